add_library(sim STATIC client.c node.c sim.c station.c)
target_link_libraries(sim PUBLIC core nsclient_static PkgConfig::SODIUM)

foreach(name ageing answering change conflicts database gateways limits lookups model signing switch)
    add_cmocka_test(${name} sim)
endforeach()

add_cmocka_test(memory sim)
target_link_options(sim_memory PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
