# Apart from the program, so that the tests and the fuzzer can link it.
add_library(nsswitch STATIC nsswitch/nsswitch_edit.c)
target_link_libraries(nsswitch PUBLIC proto)

file(GLOB sources CONFIGURE_DEPENDS main.c commands/*.c doctor/*.c machine/*.c output/*.c)
add_executable(namedbg ${sources} nsswitch/source.c nsswitch/switch_file.c)
target_link_libraries(namedbg PRIVATE config_files netlink nsswitch nsclient_static PkgConfig::MNL
    PkgConfig::SODIUM ${CMAKE_DL_LIBS})

install(TARGETS namedbg)
