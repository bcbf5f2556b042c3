foreach(name addr envelope ifaddress name records settings wire)
    add_cmocka_test(${name} proto nsclient_static)
endforeach()

add_cmocka_test(clock)
target_sources(unit_clock PRIVATE ${PROJECT_SOURCE_DIR}/nameserver/process/clock.c)
add_cmocka_test(containers core)
add_cmocka_test(hosts core)
add_cmocka_test(nsswitch nsswitch)
add_cmocka_test(table core nsclient_static Threads::Threads)

add_library(fake_daemon STATIC fake_daemon.c)
target_link_libraries(fake_daemon PUBLIC core nsclient_static Threads::Threads)
add_cmocka_test(client nsclient fake_daemon)
add_cmocka_test(module nss_tekname fake_daemon)

# Any test that is not named above needs no more than these.
file(GLOB sources CONFIGURE_DEPENDS test_*.c)
foreach(source ${sources})
    string(REGEX REPLACE ".*/test_(.*)\\.c" "\\1" name ${source})
    if(NOT TARGET unit_${name})
        add_cmocka_test(${name} sim mdns_engine)
    endif()
endforeach()

# In a sanitized build it would find the sanitizer's own libraries and symbols.
if(NOT TEKNAME_SANITIZE)
    add_test(NAME unit.layout COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layout.sh
             ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} $<CONFIG>)
    set_tests_properties(unit.layout PROPERTIES LABELS unit)
endif()
