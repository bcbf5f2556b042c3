/* What we say of the names that we hold, to whom, and how often (RFC 6762, sections 5 to 7). */
#ifndef NAMESERVER_MDNS_ANSWERS_H
#define NAMESERVER_MDNS_ANSWERS_H

#include "nameserver/mdns/link.h"

enum {
    MDNS_TTL_S = 120 /* section 10, for records that hold a host name */
};

/* Replies by unicast at once. What must be multicast is left for mdns_answers_send. */
void mdns_answers_hear(struct mdns_link *link, struct mdns_message *query,
                       const struct datagram *datagram);

/* Has the name's addresses multicast, as soon as the rate limit allows. */
void mdns_answers_announce(const struct mdns_link *link, struct mdns_claim *claim);

/* Multicasts what is due. Returns when more will be. */
uint64_t mdns_answers_send(struct mdns_link *link);

/* Withdraws the claim's addresses, and its PTRs if it is the host's and they are ours to give. */
void mdns_answers_take_back(struct mdns_batch *batch, const struct mdns_claim *claim, bool is_host);

#endif
