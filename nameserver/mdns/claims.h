/*
 * Which of this host's names we hold under .local on a link: probing, announcing, conflicts and
 * goodbyes (RFC 6762, sections 8 to 10).
 *
 * Other responders rename their host when they lose a conflict, so we start none that we can
 * avoid. We ask for a name before we probe for it, give way to any probe that meets ours, and leave
 * a name to another responder on this machine. Only a name that we already hold is defended.
 */
#ifndef NAMESERVER_MDNS_CLAIMS_H
#define NAMESERVER_MDNS_CLAIMS_H

#include "nameserver/mdns/link.h"

/* Takes up the names and addresses that the core has now. False if memory is short. */
bool mdns_claims_follow(struct mdns_link *link);

/* Says goodbye for all that we hold, and frees the claims. */
void mdns_claims_withdraw(struct mdns_link *link);

/* For a link that now reaches machines which have not seen our probes. */
void mdns_claims_probe_again(struct mdns_link *link);

/* A message that we did not send. Call it before the message is answered. */
void mdns_claims_hear(struct mdns_link *link, struct mdns_message *message, struct addr source);

/* Takes the steps that are due. Returns when more will be. */
uint64_t mdns_claims_advance(struct mdns_link *link);

#endif
