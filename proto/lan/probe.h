/*
 * A PROBE asks whether a node is at an address, and an ECHO from there says that it is. Both have
 * the same fields, so the reply is never larger than the request.
 */
#ifndef PROTO_LAN_PROBE_H
#define PROTO_LAN_PROBE_H

#include "proto/lan/tagged.h"

struct probe {
    uint64_t id;
    struct addr addr; /* without a zone */
    uint64_t challenge;

    /* Zero in a PROBE. */
    uint64_t serial;
    uint64_t clock_ms;
    uint64_t settled_ms; /* how long ago the node last took up an address */
    uint64_t digest;     /* see record_digest */
};

/* `kind` is TAGGED_PROBE or TAGGED_ECHO. */
void probe_write(struct tagged_writer *writer, enum tagged_kind kind, const struct probe *probe);
bool probe_read(struct probe *probe, struct tagged_reader *reader);

#endif
