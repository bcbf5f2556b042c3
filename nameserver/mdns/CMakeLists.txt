# All that is decided in multicast DNS. It does no I/O, so that tests and the fuzzer can drive it.
add_library(mdns_engine STATIC answers.c claims.c engine.c link.c message.c)
target_link_libraries(mdns_engine PUBLIC dns_front)

# It also calls into io/ and process/, and so links only as a part of the daemon.
add_library(mdns STATIC mdns.c)
target_link_libraries(mdns PUBLIC mdns_engine PkgConfig::LIBUV PkgConfig::SODIUM)
