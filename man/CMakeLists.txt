foreach(page libnsclient.3 namedbg.8 nameserver.8 nss_tekname.8 tekname-protocol.7 tekname.conf.5)
    string(REGEX MATCH "[0-9]$" section ${page})
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()
