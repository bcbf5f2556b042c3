/* The modules that the hosts: line names, loaded and called as glibc would. */
#ifndef NAMEDBG_NSSWITCH_SOURCE_H
#define NAMEDBG_NSSWITCH_SOURCE_H

#include <stdbool.h>

#include "proto/base/addr.h"
#include "proto/config/nsswitch.h"

enum {
    SOURCE_MAX_ADDRESSES = 32,
    SOURCE_TEXT_SIZE = 256,
};

struct source_result {
    enum nsswitch_status status;
    char note[SOURCE_TEXT_SIZE]; /* why, where the status alone does not say */
    double time_ms;
    char name[SOURCE_TEXT_SIZE];
    size_t address_count;
    struct addr addresses[SOURCE_MAX_ADDRESSES];
};

/* False, with the loader's words in the complaint, if glibc could not use the source. */
bool source_loads(struct span source, struct complaint *why);

/* Looks a name up as getaddrinfo does, or an IPv4 or IPv6 address as gethostbyaddr does. */
void source_call(struct span source, const char *query, struct source_result *result);

#endif
