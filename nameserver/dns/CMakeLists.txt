# All that the front decides. It does no I/O, so that tests and the fuzzer can drive it.
add_library(dns_front STATIC front.c query.c reply.c subject.c)
target_link_libraries(dns_front PUBLIC core resolv)

# It also calls into config/, io/ and process/, and so links only as a part of the daemon.
add_library(dns STATIC dns.c listener.c streams.c upstream.c inquiry.c check.c resolv_conf.c
    setup_watch.c sockets.c)
target_link_libraries(dns PUBLIC dns_front PkgConfig::CARES PkgConfig::LIBUV PkgConfig::MNL)
# What later releases of c-ares offer in place of these calls is not in Debian 12's.
target_compile_definitions(dns PRIVATE CARES_NO_DEPRECATED)
