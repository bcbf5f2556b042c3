/*
 * Whether DNS has the terms for which we hold only a fallback. A verdict is sought at the first
 * use, and renewed in the background for as long as the term is in use.
 *
 * A check that brings no news leaves a verdict as it was. Without one, what counts is whether the
 * server works at all, which a check of this host's own name finds out.
 */
#ifndef NAMESERVER_CORE_STORE_DNS_VERDICTS_H
#define NAMESERVER_CORE_STORE_DNS_VERDICTS_H

#include "nameserver/core/store/domain.h"

enum dns_verdict {
    VERDICT_AWAITED, /* or not even sought */
    VERDICT_HAS,
    VERDICT_LACKS,
    VERDICT_MAY_HAVE, /* no news, from a server that works */
    VERDICT_NO_DNS,   /* no news, from one that does not */
};

struct dns_verdicts {
    struct context *context;
    struct changes *changes;
    const struct domain *domain;
    const char *own_name;

    struct map index;
    struct list by_use;    /* the longest unused first */
    struct list unsettled; /* whose last check brought no news; they take turns */
    struct timer retry;
    uint32_t epoch;

    /* The servers of resolv.conf, as one. */
    struct dns_health {
        bool has_answered;
        uint64_t answered_ms;
        bool has_failed_since;    /* on our own name */
        uint64_t silent_until_ms; /* nobody waits for it until then */
    } health;
    bool asks_own_name;
};

/* What `own_name` points to may change. */
void dns_verdicts_init(struct dns_verdicts *verdicts, struct context *context,
                       struct changes *changes, const struct domain *domain, const char *own_name);
void dns_verdicts_release(struct dns_verdicts *verdicts);

/* *renew_ms is when a use must next be reported. */
enum dns_verdict dns_verdicts_get(const struct dns_verdicts *verdicts, const struct term *term,
                                  uint64_t *renew_ms);

/* Whether the term is left to DNS. */
bool dns_verdicts_stand_aside(enum dns_verdict verdict);

/* A program wants the term. Returns until when it should wait for the verdict, or 0. */
uint64_t dns_verdicts_use(struct dns_verdicts *verdicts, const struct term *term);

/* Unless that is under way. */
void dns_verdicts_check_own_name(struct dns_verdicts *verdicts);

/* False if the check is from before dns_verdicts_forget, and so means nothing. */
bool dns_verdicts_hear(struct dns_verdicts *verdicts, const struct dns_check *check,
                       enum dns_result result);

/* DNS may look different from here now. */
void dns_verdicts_forget(struct dns_verdicts *verdicts);

#endif
