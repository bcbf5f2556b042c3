file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS core/*.c)
add_library(core STATIC ${core_sources})
target_link_libraries(core PUBLIC proto)

# Apart from the program, so that namedbg reads the interfaces the same way.
add_library(netlink STATIC netlink/survey.c)
target_link_libraries(netlink PUBLIC proto PkgConfig::MNL)

# The same for the settings.
add_library(config_files STATIC config/config_files.c config/small_file.c)
target_link_libraries(config_files PUBLIC proto)

add_subdirectory(dns)
add_subdirectory(mdns)

file(GLOB shell_sources CONFIGURE_DEPENDS *.c config/*.c io/*.c process/*.c)
list(FILTER shell_sources EXCLUDE REGEX "/config/(config_files|small_file)\\.c$")
add_executable(nameserver ${shell_sources})
target_link_libraries(nameserver PRIVATE core dns mdns config_files netlink PkgConfig::LIBUV
    PkgConfig::SODIUM)

install(TARGETS nameserver DESTINATION ${CMAKE_INSTALL_SBINDIR})
