configure_file(tekname.service.in tekname.service @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tekname.service DESTINATION lib/systemd/system)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME tekname.conf)
install(FILES tmpfiles.conf DESTINATION lib/tmpfiles.d RENAME tekname.conf)

# AppArmor and ufw read /etc alone, and an install to another prefix must stay within it.
if(CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    set(etc ${CMAKE_INSTALL_FULL_SYSCONFDIR})
else()
    set(etc ${CMAKE_INSTALL_SYSCONFDIR})
endif()
foreach(abstraction nameservice nameservice-strict)
    install(FILES profiles/apparmor DESTINATION ${etc}/apparmor.d/abstractions/${abstraction}.d
            RENAME tekname)
endforeach()
install(DIRECTORY DESTINATION ${etc}/tekname.conf.d)
install(FILES profiles/ufw DESTINATION ${etc}/ufw/applications.d RENAME tekname)
install(FILES profiles/firewalld.xml DESTINATION lib/firewalld/services RENAME tekname.xml)

install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME namedbg)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME nameserver)
install(FILES ssh-completion.bash tekname.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/tekname)

# Only as a sample: a plain install must not write over /etc/tekname.conf.
install(FILES tekname.conf DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)

include(debian/package.cmake)
