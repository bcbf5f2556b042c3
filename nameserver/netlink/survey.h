/* This machine's interfaces and addresses, as rtnetlink lists them. namedbg links this too. */
#ifndef NAMESERVER_NETLINK_SURVEY_H
#define NAMESERVER_NETLINK_SURVEY_H

#include <stdbool.h>
#include <stddef.h>

#include "proto/config/ifaddress.h"

/* Start from all zeros. */
struct survey {
    struct ifaddress *links; /* every address, served or not; those of IPv4 come first */
    size_t count;
    struct device *devices; /* by rising index */
    size_t device_count;
};

/* Replaces what the survey held. False, with errno set and the survey as it was. */
bool survey_take(struct survey *survey, const struct settings *settings);

/* Whether a pattern of the settings matches any interface or address at all. */
bool survey_matches(const struct survey *survey, const char *pattern);

void survey_release(struct survey *survey);

#endif
