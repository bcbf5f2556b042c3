/* What `namedbg stats` shows. The names are part of its JSON, so they never change. */
#ifndef NAMESERVER_CORE_BASE_COUNTERS_H
#define NAMESERVER_CORE_BASE_COUNTERS_H

#define COUNTERS(X)                                                                                \
    X(RECEIVED, "received")                                                                        \
    X(SENT, "sent")                                                                                \
    X(SEND_ERRORS, "send_errors")                                                                  \
    X(ANSWERED, "answered")                                                                        \
    X(FORWARDED, "forwarded")                                                                      \
    X(CONFLICTS, "conflicts")                                                                      \
    X(LOCAL_REQUESTS, "local_requests")                                                            \
    X(LOOKUPS, "lookups")                                                                          \
    X(DROPPED_SIZE, "dropped_size")                                                                \
    X(DROPPED_VERSION, "dropped_version")                                                          \
    X(DROPPED_TYPE, "dropped_type")                                                                \
    X(DROPPED_NAME, "dropped_name")                                                                \
    X(DROPPED_OFF_NETWORK, "dropped_off_network")                                                  \
    X(DROPPED_ASKER, "dropped_asker")                                                              \
    X(DROPPED_DUPLICATE, "dropped_duplicate")                                                      \
    X(DROPPED_UNSOLICITED, "dropped_unsolicited")                                                  \
    X(DROPPED_RESERVED, "dropped_reserved")                                                        \
    X(DROPPED_HEARSAY, "dropped_hearsay")                                                          \
    X(DROPPED_SIGNED, "dropped_signed")                                                            \
    X(DROPPED_UNSIGNED, "dropped_unsigned")                                                        \
    X(DROPPED_WRONG_KEY, "dropped_wrong_key")                                                      \
    X(LIMIT_LEARNED, "limit_learned")                                                              \
    X(LIMIT_ADDRESSES, "limit_addresses")                                                          \
    X(LIMIT_MISSES, "limit_misses")                                                                \
    X(LIMIT_LOOKUPS, "limit_lookups")                                                              \
    X(LIMIT_IDS, "limit_ids")                                                                      \
    X(LIMIT_CHECKS, "limit_checks")                                                                \
    X(LIMIT_ANSWERS, "limit_answers")                                                              \
    X(LIMIT_FORWARDS, "limit_forwards")                                                            \
    X(LIMIT_WATCH, "limit_watch")                                                                  \
    X(LIMIT_CONNECTIONS, "limit_connections")                                                      \
    X(LIMIT_IDLE, "limit_idle")                                                                    \
    X(LIMIT_TABLE, "limit_table")                                                                  \
    X(LIMIT_LOG, "limit_log")                                                                      \
    X(LIMIT_MEMORY, "limit_memory")                                                                \
    X(DROPPED_MISPLACED, "dropped_misplaced")                                                      \
    X(DROPPED_TRANSLATED, "dropped_translated")                                                    \
    X(DROPPED_MALFORMED, "dropped_malformed")                                                      \
    X(LIMIT_CARDS, "limit_cards")                                                                  \
    X(ASKED_DNS, "asked_dns")                                                                      \
    X(DNS_QUERIES, "dns_queries")                                                                  \
    X(DROPPED_DNS_STRANGER, "dropped_dns_stranger")                                                \
    X(DROPPED_DNS_MALFORMED, "dropped_dns_malformed")                                              \
    X(LIMIT_DNS_RATE, "limit_dns_rate")                                                            \
    X(LIMIT_DNS_WAITING, "limit_dns_waiting")                                                      \
    X(LIMIT_DNS_CONNECTIONS, "limit_dns_connections")                                              \
    X(DNS_CHECKS, "dns_checks")                                                                    \
    X(MDNS_RECEIVED, "mdns_received")                                                              \
    X(MDNS_SENT, "mdns_sent")                                                                      \
    X(MDNS_CONFLICTS, "mdns_conflicts")                                                            \
    X(DROPPED_MDNS_MALFORMED, "dropped_mdns_malformed")                                            \
    X(DROPPED_MDNS_OFF_LINK, "dropped_mdns_off_link")                                              \
    X(LIMIT_MDNS_DEVICES, "limit_mdns_devices")                                                    \
    X(LIMIT_MDNS_RATE, "limit_mdns_rate")

#define COUNTER_CONSTANT(constant, name) COUNTER_##constant,

enum counter {
    COUNTERS(COUNTER_CONSTANT) COUNTER_COUNT
};

#endif
