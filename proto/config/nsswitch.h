/*
 * nsswitch.conf, read as glibc 2.33 and later read it. That differs from its manual: the last
 * line for a database wins, a # starts a comment only at the start of a line, a last line without
 * a newline is ignored, and one bad action item makes every database fail.
 */
#ifndef PROTO_CONFIG_NSSWITCH_H
#define PROTO_CONFIG_NSSWITCH_H

#include <stdbool.h>

#include "proto/base/text.h"

#define NSSWITCH_OUR_SOURCE    "tekname"
#define NSSWITCH_DEFAULT_HOSTS "files dns"
#define NSSWITCH_GENERATED_REMEDY                                                                  \
    "make the change in the file's template too (for authselect, in a custom profile)"

enum {
    NSSWITCH_MAX_SOURCES = 64 /* real lines have under ten */
};

enum nsswitch_status {
    NSSWITCH_SUCCESS,
    NSSWITCH_NOTFOUND,
    NSSWITCH_UNAVAIL,
    NSSWITCH_TRYAGAIN,
    NSSWITCH_STATUS_COUNT,
};

enum nsswitch_action {
    NSSWITCH_CONTINUE,
    NSSWITCH_RETURN,
    NSSWITCH_MERGE,
    NSSWITCH_ACTION_COUNT,
};

/* In rising order of harm. */
enum nsswitch_flaw {
    NSSWITCH_SOUND,
    NSSWITCH_ODD,      /* it works, but not as it looks */
    NSSWITCH_MISREAD,  /* glibc ignores some of what was meant */
    NSSWITCH_REJECTED, /* glibc refuses the whole file */
};

/* The spans point into the file. */
struct nsswitch_source {
    struct span name;
    struct span whole; /* with its action item */
    enum nsswitch_action actions[NSSWITCH_STATUS_COUNT];
    bool after_hash;
};

struct nsswitch_rule {
    size_t line; /* 0 for glibc's default */
    struct span database;
    struct span list; /* the rest of the line, trimmed */
    bool terminated;
    size_t count;
    struct nsswitch_source sources[NSSWITCH_MAX_SOURCES];
    enum nsswitch_flaw flaw; /* the worst */
    struct complaint why;
};

extern const char *const nsswitch_status_names[NSSWITCH_STATUS_COUNT];
extern const char *const nsswitch_action_names[NSSWITCH_ACTION_COUNT];

/* Reads the next line for a database that glibc knows. Start with rule->line at 0. */
bool nsswitch_next_rule(struct span *rest, struct nsswitch_rule *rule);

/* The rule that glibc follows for hosts, with the worst flaw in the file that bears on it. */
void nsswitch_hosts_rule(struct span file, struct nsswitch_rule *rule);

/* Whether the source asks DNS: glibc's own, or that of systemd-resolved. */
bool nsswitch_is_dns(const struct nsswitch_source *source);

/* False if the encoding, or a character that an editor does not show, hides a hosts: line. */
bool nsswitch_is_legible(struct span file, struct complaint *why);

/* The opening comment that says that a program writes the file; empty if there is none. */
struct span nsswitch_generator_notice(struct span file);

#endif
