# Programs that the tests run inside their hosts. The client and the station know only the 1989 header.
foreach(name client resolver station)
    add_executable(lan_${name} tools/${name}.c)
    target_include_directories(lan_${name} PRIVATE ${PROJECT_SOURCE_DIR}/libnsclient/include)
endforeach()
target_link_libraries(lan_client PRIVATE PkgConfig::CMOCKA)
target_link_libraries(lan_resolver PRIVATE nss_tekname)

file(GLOB scripts CONFIGURE_DEPENDS test_*.sh)
foreach(script ${scripts})
    string(REGEX REPLACE ".*/test_(.*)\\.sh" "lan.\\1" name ${script})
    add_test(NAME ${name} COMMAND bash ${script} ${PROJECT_BINARY_DIR})
    set_tests_properties(${name} PROPERTIES LABELS lan SKIP_RETURN_CODE 77 TIMEOUT 900)
endforeach()
