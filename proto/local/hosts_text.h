/* The hosts file as glibc's `files` reads it, for the daemon and the module alike. */
#ifndef PROTO_LOCAL_HOSTS_TEXT_H
#define PROTO_LOCAL_HOSTS_TEXT_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/host.h"

enum {
    HOSTS_STAMP_NONE = 0
};

enum hosts_form {
    HOSTS_FORM_BAD,    /* `files` skips the line */
    HOSTS_FORM_SINGLE, /* an address of one family */
    HOSTS_FORM_DOUBLE, /* ::1 or ::ffff:a.b.c.d, which `files` gives for either family */
};

struct stat;

/* Stands for one state of one file, or for a missing one if all zeros. Never HOSTS_STAMP_NONE. */
uint32_t hosts_text_stamp(const struct stat *file);

/* Returns the first word, which is empty on a blank line, and leaves the names in *line. */
struct span hosts_text_split(struct span *line);

enum hosts_form hosts_text_address(struct addr *addr, struct span word);

/* Adds those of the names that an entry can carry. False if any was left out. */
bool hosts_text_names(struct host *host, struct span names);

#endif
