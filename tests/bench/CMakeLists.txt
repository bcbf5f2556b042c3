add_library(nss_floor SHARED floor.c)
set_target_properties(nss_floor PROPERTIES SOVERSION 2)

foreach(name lookup simulated socket)
    add_executable(bench_${name} ${name}.c)
    target_link_libraries(bench_${name} PRIVATE Threads::Threads)
endforeach()
target_link_libraries(bench_simulated PRIVATE sim)
target_include_directories(bench_socket PRIVATE ${PROJECT_SOURCE_DIR}/libnsclient/include)
