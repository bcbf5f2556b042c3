/*
 * Finds out whether glibc would get anything from DNS for a term. Every form of a name is asked for
 * at once, in both families, so that it takes one round trip however long the search list is.
 */
#ifndef NAMESERVER_DNS_CHECK_H
#define NAMESERVER_DNS_CHECK_H

#include <ares.h>

#include "nameserver/core/base/dns.h"
#include "nameserver/dns/resolv_conf.h"

/* Start from all zeros. It must outlive the channel. */
struct check {
    const char *zone;
    bool has_heard; /* the caller sets it on any reply: c-ares takes REFUSED for a closed port */
    size_t form_count;
    struct check_form {
        struct check *check;
        bool is_last_resort; /* the bare name, after the search list */
        bool is_denied;      /* in all families at one stroke */
        unsigned open_queries;
        struct dns_finding finding;
    } forms[MAXDNSRCH + 1];
};

/* Names within `zone` are not asked for, and count for nothing. */
void check_start(struct check *check, ares_channel channel, const struct resolv_conf *conf,
                 const char *zone, const struct dns_check *asked);

/* False while an open query could change the finding, which is then the best so far. */
bool check_conclude(const struct check *check, struct dns_finding *finding);

#endif
