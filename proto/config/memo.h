/*
 * The text of the files that the daemon leaves for its next run: a title, which names the format
 * and its version, and then a name and maybe a number to a line.
 */
#ifndef PROTO_CONFIG_MEMO_H
#define PROTO_CONFIG_MEMO_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/name.h"

enum {
    MEMO_MAX_ITEMS = 24,
    MEMO_MAX_SIZE = 2048, /* a title of a line's length, and that many of the longest lines */
};

struct memo_item {
    char name[NAME_SIZE];
    uint64_t number;
};

struct memo {
    size_t count;
    struct memo_item items[MEMO_MAX_ITEMS];
};

/* Does nothing if the memo is full or the name is not a valid one. */
void memo_add(struct memo *memo, const char *name, uint64_t number);

/* Returns the length of the text. */
size_t memo_format(char text[MEMO_MAX_SIZE], const char *title, const struct memo *memo);

/* False if the file has another title, or is damaged in any way. */
bool memo_parse(struct memo *memo, const char *title, struct span file);

#endif
