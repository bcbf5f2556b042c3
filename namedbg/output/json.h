/* Writes JSON to standard output, one document to a line. Strings come out as plain ASCII. */
#ifndef NAMEDBG_OUTPUT_JSON_H
#define NAMEDBG_OUTPUT_JSON_H

#include <stdbool.h>
#include <stdint.h>

#include "namedbg/output/story.h"

/* Start from all zeros. */
struct json {
    unsigned depth;
    bool after_value;
};

/* The key is NULL outside an object. A bracket is one of { [ to open, } ] to close. */
void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);

void json_string(struct json *json, const char *key, const char *value); /* NULL gives null */
void json_integer(struct json *json, const char *key, uint64_t value);
void json_decimal(struct json *json, const char *key, double value);
void json_bool(struct json *json, const char *key, bool value);
void json_addr(struct json *json, const char *key, struct addr value); /* ADDR_NONE gives null */

/*
 * Opens the array for one family. What is IPv6 goes under a key of its own, the same with a 6, so
 * that a script which knows only IPv4 meets nothing else.
 */
void json_open_family(struct json *json, const char *key, enum family family);

/* The members "address", "name" and "aliases". */
void json_host(struct json *json, const struct host *host, const char *more_aliases); /* or NULL */

/* An object with all that the database has on an entry. NULL gives null. */
void json_row(struct json *json, const char *key, const struct row *row);

/* The members "problem" and "remedy". NULL gives null for both. */
void json_story(struct json *json, const struct story *story);

#endif
