# Apart from the program, so that the tests and the fuzzer can link it.
add_library(nsswitch STATIC nsswitch.c nsswitch_edit.c)
target_link_libraries(nsswitch PUBLIC proto)

add_executable(namedbg
    daemon.c doctor.c doctor_daemon.c doctor_hosts.c doctor_switch.c enable.c file.c findings.c
    json.c keygen.c lookup.c main.c output.c probe.c prober.c setup.c source.c stats.c status.c
    tap.c trace.c watch.c)
target_link_libraries(namedbg PRIVATE nsswitch nsclient_static PkgConfig::SODIUM ${CMAKE_DL_LIBS})

install(TARGETS namedbg)
