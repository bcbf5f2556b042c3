/* Sends the lists that our cards name: when they are new, and when a neighbour lacks them. */
#ifndef NAMESERVER_CORE_NET_PAGES_H
#define NAMESERVER_CORE_NET_PAGES_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/picture/picture.h"
#include "nameserver/core/store/own.h"

struct pages {
    struct context *context;
    const struct own *own;
    struct picture *picture;
    struct list due;
    size_t due_count;
    struct timer timer;
    struct rate_bucket rate;
};

void pages_init(struct pages *pages, const struct own *own, struct picture *picture);
void pages_release(struct pages *pages);

/* Our card has changed from naming these two lists. Call it before they are swept away. */
void pages_push(struct pages *pages, const struct segment *segment, struct list_name old_lines,
                struct list_name old_beyond);

/* Sends those of the wanted lists that our card names, unless a neighbour is quicker. */
void pages_supply(struct pages *pages, const struct segment *segment, const struct numbers *wants);

void pages_hear(struct pages *pages, const struct segment *segment, const struct page *page);

/* The lists that the segment's cards name and that we lack. */
void pages_wanted(const struct pages *pages, const struct segment *segment, struct numbers *wants);

#endif
