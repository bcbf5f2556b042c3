/*
 * One interface, as multicast DNS sees it: its sockets, and the names that we claim on it.
 *
 * Whatever is multicast goes out in both families. A name must not lead to us in one family and to
 * another machine in the other, since those who ask put the two together.
 */
#ifndef NAMESERVER_MDNS_LINK_H
#define NAMESERVER_MDNS_LINK_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/core.h"
#include "nameserver/mdns/message.h"

enum {
    MDNS_MAX_LINKS = 32,
    MDNS_FAMILIES = 2,
    MDNS_MAX_ADDRS = 6,    /* of a name on a link: their PTR records fit one datagram */
    MDNS_MAX_ECHOES = 512, /* more than all links send at one go */
};

/* None of these may call back. */
struct mdns_io {
    /* A socket for the group on that link; or NULL, having logged why. */
    void *(*open)(void *context, struct addr group, const struct ifaddress *link);
    void (*close)(void *context, void *socket);
    bool (*send)(void *context, void *socket, const struct datagram *datagram);
    void (*log)(void *context, enum core_level level, const char *text);
};

/* What all links share. */
struct mdns_context {
    const struct mdns_io *io;
    void *owner; /* the context for `io` */
    struct core *core;
    uint64_t now_ms;
    uint64_t dice; /* any number, so long as each machine has another */
    struct rate_bucket unicasts;

    /* Digests of our latest multicasts, which come back to us as any program's here do. */
    uint32_t echoes[MDNS_MAX_ECHOES];
    size_t echo_count;
};

/* Records that are always multicast together: the addresses of a name, or all PTRs. */
struct mdns_set {
    uint64_t sent_ms;
    uint64_t due_ms; /* or CORE_NEVER */
    uint32_t known;  /* to the asker of the query in hand: a bit for each address */
};

struct mdns_claim {
    char name[NAME_SIZE];
    size_t addr_count;
    struct addr addrs[MDNS_MAX_ADDRS]; /* without zones */
    struct mdns_set set;

    bool is_held; /* probing is over, and we answer for it */
    unsigned step;
    uint64_t step_ms;   /* when the next is due, or CORE_NEVER */
    struct addr holder; /* who answers for the name in our place, or none */
    bool is_left;       /* that is another program on this machine */
    bool was_lost;      /* to another machine, once */
};

struct mdns_link {
    struct mdns_context *context;
    uint32_t interface;
    uint32_t carrier_changes;
    char device[IFADDRESS_LABEL_SIZE];
    struct mdns_socket {
        void *handle; /* NULL if the family is not in use */
        struct addr source;
    } sockets[MDNS_FAMILIES];
    uint64_t unheard_since_ms; /* when we first multicast after last hearing anything, or 0 */

    size_t claim_count;
    struct mdns_claim *claims;
    struct mdns_claim *host; /* the claim to the host's own name, or NULL */
    struct mdns_set pointers;
    bool leaves_pointers; /* to another program on this machine */
};

/* Opens and closes sockets to suit the interface's addresses. Returns whether it opened one. */
bool mdns_link_follow(struct mdns_link *link);
void mdns_link_close(struct mdns_link *link);
bool mdns_link_has(const struct mdns_link *link, enum family family);

/* NULL if we make no claim to that name. */
struct mdns_claim *mdns_link_claim(const struct mdns_link *link, const char *name);

/* A message with no item is not sent. */
void mdns_link_multicast(struct mdns_link *link, const struct mdns_writer *writer);
void mdns_link_reply(struct mdns_link *link, const struct mdns_writer *writer,
                     const struct datagram *query);

bool mdns_link_is_echo(const struct mdns_link *link, const struct datagram *datagram);

/* Multicasts what `write` makes of each claim that is added, in as few datagrams as it takes. */
struct mdns_batch {
    struct mdns_link *link;
    bool is_response;
    struct mdns_writer writer;
};

typedef void mdns_write_fn(struct mdns_writer *writer, const struct mdns_claim *claim);

void mdns_batch_begin(struct mdns_batch *batch, struct mdns_link *link, bool is_response);
void mdns_batch_add(struct mdns_batch *batch, mdns_write_fn *write, const struct mdns_claim *claim);
void mdns_batch_end(struct mdns_batch *batch);

#endif
