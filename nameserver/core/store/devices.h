/*
 * The machines that are known only by multicast DNS, and the names that were asked for in vain.
 * nameserver/mdns does the talking. A name that is in use is asked for again before it runs out.
 */
#ifndef NAMESERVER_CORE_STORE_DEVICES_H
#define NAMESERVER_CORE_STORE_DEVICES_H

#include "nameserver/core/base/index.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/store/dns_verdicts.h"
#include "nameserver/core/store/own.h"

struct devices {
    struct context *context;
    struct changes *changes;
    const struct own *own;
    const struct dns_verdicts *dns_verdicts;

    struct map by_name;
    struct index by_addr;
    struct list overheard; /* that no program has asked for; the longest silent first */
    struct list used;      /* the longest unused first */
    uint64_t serial;
    struct rate_bucket queries;
};

/* One address of a device, for a listing. */
struct device_row {
    struct host host;
    uint64_t heard_ms;
};

void devices_init(struct devices *devices, struct context *context, struct changes *changes,
                  const struct own *own, const struct dns_verdicts *dns_verdicts);
void devices_release(struct devices *devices);

/* The records of one datagram. */
void devices_hear(struct devices *devices, uint32_t interface, const struct device_record *records,
                  size_t count);

/*
 * A program wants the name. Returns until when it should wait, or 0. With `after_dns`, the network
 * is not asked before DNS has had some time to claim the name, or another use comes without it.
 */
uint64_t devices_use(struct devices *devices, const struct term *name, bool after_dns);

/* On a name without .local, or an address. It is not known if nothing is stored about that. */
void devices_verdict(const struct devices *devices, const struct term *term,
                     struct verdict *verdict);

/* The row after *cursor, which starts at 0 and stays valid through any change. False at the end. */
bool devices_next(const struct devices *devices, uint64_t *cursor, struct device_row *row);

/* What was heard on the interface, or on each if that is 0; and all that was not found. */
void devices_forget(struct devices *devices, uint32_t interface);

/* Forgets the one that has this name or address. False if there is none. */
bool devices_delete(struct devices *devices, const struct term *term);

/* After a change of our networks or settings. */
void devices_review(struct devices *devices);

#endif
