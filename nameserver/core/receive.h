/* The one way in for a datagram: checks it, and hands it to the module that it is for. */
#ifndef NAMESERVER_CORE_RECEIVE_H
#define NAMESERVER_CORE_RECEIVE_H

#include "nameserver/core/belief/neighbours.h"
#include "nameserver/core/local/lookup.h"
#include "nameserver/core/net/responder.h"
#include "nameserver/core/store/facts.h"

struct receive {
    const struct store *store;
    struct facts *facts;
    const struct picture *picture;
    struct pages *pages;
    struct questions *questions;
    struct responder *responder;
    struct announce *announce;
    struct confirm *confirm;
    struct claims *claims;
    struct strangers *strangers;
    struct neighbours *neighbours;
    const struct lookups *lookups;
};

void receive_datagram(const struct receive *receive, const struct datagram *datagram);

#endif
