/* What the name in a query stands for, before the database is asked. */
#ifndef NAMESERVER_DNS_SUBJECT_H
#define NAMESERVER_DNS_SUBJECT_H

#include <stdbool.h>
#include <stddef.h>

#include "nameserver/dns/query.h"
#include "proto/base/host.h"
#include "proto/config/ifaddress.h"

/* This machine, as the front sees it. All of it is borrowed. */
struct site {
    const char *zone;
    const char *name;
    const struct ifaddress *links;
    size_t link_count;
};

/* The network that an address of ours shows us to be on. */
struct network subject_net_of(const struct ifaddress *link);

enum subject_kind {
    SUBJECT_NOTHING, /* no host could have such a name */
    SUBJECT_APEX,
    SUBJECT_BRANCH, /* part of an address: it has no record, but names below it may */
    SUBJECT_HOST,
};

enum subject_tree {
    TREE_BARE,
    TREE_ZONE,
    TREE_REVERSE,
};

/* A reverse zone is a /24 or a /64, whatever the size of the served network that meets it. */
struct subject {
    enum subject_kind kind;
    enum subject_tree tree;
    bool ours;            /* we give the SOA of its zone, and so may say that it does not exist */
    size_t apex_at;       /* where in the query's name that of its zone begins, unless it is bare */
    struct host question; /* for SUBJECT_HOST */
    char dotted[DNS_NAME_SIZE]; /* instead, if it is further down in the zone */
};

void subject_of(struct subject *subject, const struct query *query, const struct site *site);

/* The name under which DNS has the address's PTR record, without a final dot. */
void subject_write_reverse(struct addr addr, char name[static NS_MAXDNAME]);

#endif
