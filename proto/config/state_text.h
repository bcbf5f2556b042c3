/*
 * The text of the files that the daemon leaves for its next run: a title, which names the format
 * and its version, and then a name and maybe a number to a line.
 */
#ifndef PROTO_CONFIG_STATE_TEXT_H
#define PROTO_CONFIG_STATE_TEXT_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/name.h"

enum {
    STATE_TEXT_MAX_ITEMS = 72,
    STATE_TEXT_MAX_SIZE = 8192, /* a title of a line's length, and that many of the longest lines */
};

struct state_text_item {
    char name[NAME_SIZE];
    uint64_t number;
};

struct state_text {
    size_t count;
    struct state_text_item items[STATE_TEXT_MAX_ITEMS];
};

/* Does nothing if the text is full or the name is not a valid one. */
void state_text_add(struct state_text *state_text, const char *name, uint64_t number);

/* Returns the length of the text. */
size_t state_text_format(char text[STATE_TEXT_MAX_SIZE], const char *title,
                         const struct state_text *state_text);

/* Steps over the title. False if the file has another, or has been cut short. */
bool state_text_begin(struct span *file, const char *title);

/* False if the file has another title, or is damaged in any way. */
bool state_text_parse(struct state_text *state_text, const char *title, struct span file);

#endif
