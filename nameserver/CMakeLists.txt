add_library(core STATIC
    core/announce.c core/asks.c core/checks.c core/claims.c core/core.c core/disputes.c
    core/hosts.c core/identity.c core/keymap.c core/learned.c core/listing.c core/lookups.c
    core/misses.c core/own.c core/publish.c core/rate.c core/receive.c core/report.c
    core/requests.c core/resolve.c core/responder.c core/seen.c core/session.c
    core/table_writer.c core/tally.c core/timer.c core/transmit.c)
target_link_libraries(core PUBLIC proto)

add_executable(nameserver
    clients.c clock.c detach.c hosts_file.c interfaces.c key_file.c log.c main.c options.c
    privilege.c reload.c server.c small_file.c socket_file.c table_file.c udp.c)
target_link_libraries(nameserver PRIVATE core PkgConfig::LIBUV PkgConfig::SODIUM)

install(TARGETS nameserver DESTINATION ${CMAKE_INSTALL_SBINDIR})
