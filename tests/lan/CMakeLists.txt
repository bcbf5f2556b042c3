# Programs that the tests run inside their hosts. The client and the station know only the 1989 header.
file(GLOB tools CONFIGURE_DEPENDS tools/*.c)
foreach(tool ${tools})
    get_filename_component(name ${tool} NAME_WE)
    add_executable(lan_${name} ${tool})
    target_include_directories(lan_${name} PRIVATE ${PROJECT_SOURCE_DIR}/libnsclient/include)
endforeach()
target_link_libraries(lan_client PRIVATE PkgConfig::CMOCKA)
target_link_libraries(lan_advertiser PRIVATE core)
target_link_libraries(lan_hog PRIVATE proto)
target_link_libraries(lan_reloader PRIVATE ${CMAKE_DL_LIBS})
target_link_libraries(lan_resolver PRIVATE nss_tekname)

add_shell_tests(lan.dns_asking lan.mixed lan.picture)
