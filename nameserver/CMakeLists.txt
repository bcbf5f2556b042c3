file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS core/*.c)
add_library(core STATIC ${core_sources})
target_link_libraries(core PUBLIC proto)

# Apart from the program, so that namedbg reads the interfaces the same way.
add_library(netlink STATIC netlink/survey.c)
target_link_libraries(netlink PUBLIC proto PkgConfig::MNL)

add_subdirectory(dns)

file(GLOB shell_sources CONFIGURE_DEPENDS *.c config/*.c io/*.c process/*.c)
add_executable(nameserver ${shell_sources})
target_link_libraries(nameserver PRIVATE core dns netlink PkgConfig::LIBUV PkgConfig::SODIUM)

install(TARGETS nameserver DESTINATION ${CMAKE_INSTALL_SBINDIR})
