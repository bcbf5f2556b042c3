/*
 * The lines of other hosts' hosts files. A record names its node's list of lines by a checksum, so
 * a list that many nodes share is held once, and nobody can pass off another for it. A list may end
 * in a line without names, and then the aliases that its node's record had no room for.
 *
 * There can be tens of thousands of lines. So the shared table has an answer only for those that a
 * program has used, and only those are noted as changed when their holders are.
 */
#ifndef NAMESERVER_CORE_STORE_LINES_H
#define NAMESERVER_CORE_STORE_LINES_H

#include "nameserver/core/base/index.h"
#include "nameserver/core/store/changes.h"
#include "proto/lan/update.h"

enum {
    LINES_MAX_LINE_SIZE = ADDR_SIZE + 1 + HOST_MAX_NAMES * NAME_SIZE
};

struct node;

struct line_list {
    struct map_node by_checksum;
    struct lines_name name;
    struct list holders;
    struct list incomplete; /* empty once all of it is here */
    struct addr source;     /* the neighbour that told us of it last */
    uint8_t *bytes;
    size_t filled;
    size_t names_at;          /* where the lines end, once it is complete */
    struct posting *postings; /* for each line in turn, one for each of its terms */
    size_t posting_count;
    bool is_in_use;
};

/* A node's share in a list. */
struct holder {
    struct list link;
    struct node *node;
    struct line_list *list; /* NULL if it shares no lines */
};

struct lines {
    struct context *context;
    struct changes *changes;
    struct map by_checksum;
    struct index index;
    struct list incomplete;
    size_t bytes;
    struct lines_name own_name;
    uint8_t *own; /* the lines that we share, or NULL */
    bool
        are_trusted; /* the picture is whole, so no owner that we have not heard of outranks them */
    bool have_grown; /* by a list that must be fetched */
};

void lines_init(struct lines *lines, struct context *context, struct changes *changes);
void lines_release(struct lines *lines);

/* Appends a line to a list that is being made. Returns how many bytes it took. */
size_t lines_encode(uint8_t out[LINES_MAX_LINE_SIZE], const struct host *line);

/* Takes over the list of our own lines. */
void lines_set_own(struct lines *lines, uint8_t *bytes, size_t size);

/* Set holder->node first. False if memory is short. */
bool lines_hold(struct lines *lines, struct holder *holder, struct lines_name name,
                struct addr source);
void lines_let_go(struct lines *lines, struct holder *holder);

struct line_list *lines_find(const struct lines *lines, uint64_t checksum);
bool lines_is_complete(const struct line_list *list);
bool lines_has_room_for(const struct lines *lines, const struct line_list *list);

/* False unless it is the next piece of a list that we lack. */
bool lines_fill(struct lines *lines, const struct piece *piece);

/* Fills in the piece at its offset, of our own list or of any that we hold whole. */
void lines_get_piece(const struct lines *lines, struct piece *piece);

/* The line that a posting of lines->index is for. False if it does not have the term after all. */
bool lines_read(const struct posting *posting, const struct term *term, struct host *line);

/* Whether the list has a line with this address and first name. */
bool lines_has(const struct lines *lines, const struct line_list *list, const struct host *line);

/* Marks the lines that have the term as used, or as not. Returns whether any was. */
bool lines_set_used(struct lines *lines, const struct term *term, bool used);
bool lines_has_unused(const struct lines *lines, const struct term *term);

/* The next line from *position on, which starts at 0. Returns its list, or NULL. */
const struct line_list *lines_next(const struct lines *lines, bool unused_too, size_t *position,
                                   struct host *line);

void lines_set_trusted(struct lines *lines, bool trusted);

/* These note the used lines as changed: of a list, that have a term, and of all lists. */
void lines_note_list(const struct lines *lines, const struct line_list *list);
void lines_note_term(const struct lines *lines, const struct term *term);
void lines_note_all(const struct lines *lines, bool unused_too);

#endif
