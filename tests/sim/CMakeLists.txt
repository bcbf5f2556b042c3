add_library(sim STATIC client.c invariants.c node.c sim.c station.c wires.c)
target_link_libraries(sim PUBLIC core nsclient_static PkgConfig::SODIUM)

file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.c)
foreach(file ${files})
    string(REGEX REPLACE "test_(.*)\\.c" "\\1" name ${file})
    add_cmocka_test(${name} sim)
endforeach()
target_link_options(sim_memory PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
