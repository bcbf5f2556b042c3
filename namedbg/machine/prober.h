/* Asks the network directly, as a daemon would, and gathers every answer. */
#ifndef NAMEDBG_MACHINE_PROBER_H
#define NAMEDBG_MACHINE_PROBER_H

#include <stdbool.h>
#include <stdint.h>

#include "namedbg/commands/command.h"
#include "proto/base/host.h"
#include "proto/config/settings.h"

enum {
    PROBER_OWNERS_ROUND_MS = 70 /* where only owners matter, who answer at once */
};

struct sighting {
    size_t question;    /* its index */
    struct network net; /* on which it was asked */
    struct addr from;
    struct host host;
    double delay_ms;
    uint64_t domain; /* as in struct sender */
    bool is_own;     /* the sender speaks of itself, as far as its version shows */
    bool yields;     /* it leaves the name that was asked for to an older holder */
    uint64_t sender; /* its id; 0 in version 3 */
};

struct probe {
    const struct settings *settings; /* the port, the key file and the interfaces */
    const struct host *questions;
    size_t question_count;
    unsigned round_ms; /* there are three rounds */
    struct addr link;  /* to ask only where we have that address; else ADDR_NONE */
    bool whole_wire;   /* to 255.255.255.255, which a host hears whatever its mask; IPv4 only */

    /* Called for each answer, so for the same one at least once in each round. */
    void (*answered)(const struct sighting *sighting, void *context);
    void *context;
};

/* EXIT_DONE whether or not anybody answers; otherwise the complaint is set. */
enum exit_status prober_run(const struct probe *probe, struct complaint *why);

#endif
