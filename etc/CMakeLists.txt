configure_file(tekname.service.in tekname.service @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tekname.service DESTINATION lib/systemd/system)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME tekname.conf)

install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME namedbg)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME nameserver)
install(FILES tekname.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/tekname)

# Only as a sample: a plain install must not write over /etc/tekname.conf.
install(FILES tekname.conf DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)

include(debian/package.cmake)
