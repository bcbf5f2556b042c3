# Programs that the tests run inside their hosts. The client and the station know only the 1989 header.
foreach(name client resolver station)
    add_executable(lan_${name} tools/${name}.c)
    target_include_directories(lan_${name} PRIVATE ${PROJECT_SOURCE_DIR}/libnsclient/include)
endforeach()
target_link_libraries(lan_client PRIVATE PkgConfig::CMOCKA)
target_link_libraries(lan_resolver PRIVATE nss_tekname)

add_shell_tests()
