/* Our domain and zone, and the dotted names under them that programs have asked for. */
#ifndef NAMESERVER_CORE_STORE_DOMAIN_H
#define NAMESERVER_CORE_STORE_DOMAIN_H

#include "nameserver/core/base/index.h"
#include "nameserver/core/store/changes.h"
#include "proto/base/dotted.h"

struct domain {
    struct context *context;
    struct changes *changes;

    char of_hostname[DOMAIN_SIZE]; /* for domain_update */
    struct suffixes suffixes;
    uint64_t id; /* what stands for the domain on the wire; 0 if we have none */
    bool is_set; /* by the setting, and not only by the host name */

    /* Such names are without number, so only those in use have a verdict. */
    struct map in_use;
    struct index by_name;
    struct list by_use; /* the longest unused first */
};

void domain_init(struct domain *domain, struct context *context, struct changes *changes);
void domain_release(struct domain *domain);

/* Follows the settings and the host name. Returns whether anything has changed. */
bool domain_update(struct domain *domain);

/* Of another host's domain: whether it differs from ours, and both have one. */
bool domain_is_foreign(const struct domain *domain, uint64_t id);

/* Whether such a host has a full name in our domain. */
bool domain_includes(const struct domain *domain, uint64_t id);

/* A program wants a result of dotted_parse. False if it is not ours, or memory is short. */
bool domain_use(struct domain *domain, const char *text, struct dotted *dotted);

/* The text of a dotted term, and what it means; or NULL if it is not in use. */
const char *domain_find(const struct domain *domain, const struct term *term,
                        struct dotted *dotted);

/* Notes as changed the dotted names that depend on this term. */
void domain_note(const struct domain *domain, const struct term *name);

#endif
