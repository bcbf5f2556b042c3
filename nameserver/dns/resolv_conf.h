/*
 * What resolv.conf means to glibc, which reads it for us. c-ares has a parser of its own, but that
 * differs from glibc's, and from one release to the next.
 */
#ifndef NAMESERVER_DNS_RESOLV_CONF_H
#define NAMESERVER_DNS_RESOLV_CONF_H

#include <resolv.h>
#include <stdbool.h>
#include <stddef.h>

#include "proto/base/addr.h"

struct resolv_conf {
    struct addr servers[MAXNS]; /* all on port 53; a link-local one has its zone */
    size_t server_count;
    /* glibc shows the first six, as far as they fit 256 bytes together. None ends in a dot. */
    char domains[MAXDNSRCH][NS_MAXCDNAME + 1];
    size_t domain_count;
    size_t ndots;
    bool no_tld_query;
    bool use_tcp;
};

/* As the file is now. False if memory or descriptors are short. */
bool resolv_conf_read(struct resolv_conf *conf);

bool resolv_conf_equal(const struct resolv_conf *a, const struct resolv_conf *b);

/*
 * The form of a name that glibc would ask for at that step of its search, counted from 0, without
 * a final dot. False if the search is over by then. The stub of systemd-resolved is not asked for
 * a single label, which it would look for by LLMNR, for seconds.
 */
bool resolv_conf_form(const struct resolv_conf *conf, const char *name, size_t step,
                      char form[static NS_MAXDNAME]);

#endif
