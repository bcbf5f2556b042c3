/* What our own cards say: the entries, the rest that we answer for, and what we forward to. */
#ifndef NAMESERVER_CORE_PICTURE_SUMMARIES_H
#define NAMESERVER_CORE_PICTURE_SUMMARIES_H

#include "nameserver/core/picture/picture.h"
#include "nameserver/core/store/store.h"

/* Puts our entries on a card for the segment, as many as fit. */
void summaries_add_entries(const struct own *own, const struct segment *segment, struct card *card);

/* The digests of the lines that we share, and of the entries that did not fit. */
struct list_name summaries_lines(const struct store *store, struct picture *picture,
                                 const struct segment *segment);

/* The routes that a request from the segment would take through us. *has_doubt is for any. */
struct list_name summaries_beyond(const struct store *store, struct picture *picture,
                                  const struct segment *segment, bool *has_doubt);

#endif
