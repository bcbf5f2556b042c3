/*
 * The machines that we know of, each stored once with its names and its addresses. This file keeps,
 * indexes and counts them. belief/ decides what goes in and out, and selection.h what they mean.
 */
#ifndef NAMESERVER_CORE_STORE_NODES_H
#define NAMESERVER_CORE_STORE_NODES_H

#include "nameserver/core/base/ids.h"
#include "nameserver/core/store/lines.h"

/* What a node speaks, and so how we know of it. The first two have ids that we make up. */
enum node_kind {
    NODE_LINE,        /* no machine's own word, but an answer from somebody's hosts file */
    NODE_VERSION_3,   /* announcements and answers */
    NODE_RELEASE_0_2, /* also cards, and answers with its id */
    NODE_CURRENT,     /* also a record, and echoes of our probes */
};

enum node_state {
    NODE_UP,
    NODE_LEAVING, /* it is said to have gone, but may be restarting, or about to deny it */
    NODE_DOWN,
};

/* What people are told of a machine. See belief/presence.h. */
enum presence {
    PRESENCE_UNKNOWN, /* nobody watches it for us, and we have not heard it lately */
    PRESENCE_UP,
    PRESENCE_DOWN,
};

/* Whether an address leads from here to its node. belief/reachability.c makes the transitions. */
enum reach {
    REACH_BARRED, /* here it would mean another machine, or none */
    REACH_STALE,
    REACH_REACHABLE,
    REACH_PROBING, /* it stays in use meanwhile if it is still fresh */
    REACH_DOWN,
};

/* How we came to have an address. */
enum origin {
    ORIGIN_UNHEARD, /* from a record alone, and `namedbg status` leaves it out */
    ORIGIN_ASKED,
    ORIGIN_ANNOUNCED,
};

/* A node's claim to a name or an address, against another node's. See belief/contests.c. */
struct contest {
    uint64_t claimed_ms;  /* when we learned of the claim */
    uint64_t defended_ms; /* when we found the holder alive after that, or 0 */
    bool was_put_to_holder;
    bool is_conflict;
};

/* The official name or a configured alias. Unless it floats, it stands for all the node's
 * addresses. */
struct node_name {
    struct posting posting;
    char text[NAME_SIZE];
    int64_t since_ms; /* from when the node has had it; may precede our boot */
    struct contest contest;
    struct scope scope;
    bool has_tenure; /* since_ms is the node's own word, not the time when we first heard it */
    bool yields;
    bool asked; /* the node was the answer when we asked for this name */
};

/* A generated alias, which stands for one address or a few. */
struct address_alias {
    struct posting posting;
    char text[NAME_SIZE];
};

struct address {
    struct address *next;
    struct node *node;
    struct posting posting;
    struct addr addr;
    uint32_t alias_count;
    struct address_alias *aliases;
    bool primary;       /* the node's names lead to it */
    bool declared;      /* by the node's record */
    bool preferred;     /* there, by the node's `primary` setting */
    bool is_in_dns;     /* there, under the node's full name */
    uint8_t position;   /* among the addresses of that record */
    uint8_t attachment; /* the index of its link's in that record */
    uint8_t prefix_length;
    uint8_t distance; /* in links, by the site; see DISTANCE_ */

    /* How we last heard of it. */
    enum origin origin;
    struct addr via;    /* the datagram's source */
    struct network net; /* ours that it came in by */
    uint32_t interface;
    bool near;  /* both the address and the source are on that network */
    bool asked; /* it was the answer when we asked for a name */
    uint64_t heard_ms;
    struct contest contest;

    enum reach reach;
    uint64_t usable_from_ms; /* until then a better answer has its chance */
    uint64_t fresh_until_ms;
    struct round {
        struct term wanted; /* by the lookup that caused it; all zeros for a check */
        unsigned sent;
        unsigned delays;
        uint64_t due_ms;
        uint64_t retry_until_ms; /* while it is down */
    } round;
    struct timer timer;
};

enum {
    DISTANCE_UNKNOWN = UINT8_MAX - 1,
    DISTANCE_ISOLATED = UINT8_MAX, /* on a network where its node is alone */
};

struct record;

struct node {
    uint64_t id;
    enum node_kind kind;
    enum node_state state;
    size_t name_count; /* 0 only for this host */
    struct node_name *names;
    char *full_name; /* what its record says that DNS calls it, or NULL */
    uint64_t domain; /* as in struct sender */
    struct address *addresses;
    size_t address_count;

    struct record *record; /* or NULL; see picture/site.h */
    struct holder holder;
    uint64_t serial;         /* of the record or card that its names and addresses are from */
    bool has_all_told;       /* that was a record, so it has no others */
    bool has_ipv4;           /* unless it has said that it serves none */
    bool is_beyond_peer;     /* the site reaches it only through a pair of peers */
    bool has_other_lines;    /* than holder.list, for all we know */
    bool announces_again;    /* as a daemon does, and a 1989 station does not */
    struct nonce generation; /* of the signed announcement that we last followed up */

    enum presence presence;
    enum presence reported; /* to those who watch */
    int64_t went_down_ms;
    int64_t came_back_ms; /* 0 unless we have seen it do so */

    uint64_t ordinal; /* the later we learned of it, the higher */
    uint64_t created_ms;
    uint64_t heard_ms; /* from the node itself; 0 if never */
    uint64_t clock_ms; /* its own, then */
    int64_t offset_ms; /* our clock less its own */
    struct timer timer;

    /* The store's own. */
    size_t bytes;
    size_t record_bytes;
    struct addr sponsor; /* the source whose quota protects it, if any */
    struct list surplus; /* empty while it is protected from eviction */
};

struct nodes {
    struct context *context;
    struct changes *changes;
    struct lines *lines;
    struct ids by_id;
    struct index index;
    struct map protected_by_source;
    struct list surplus; /* oldest first */
    size_t bytes;
    size_t protected_bytes;
    uint64_t last_ordinal;
};

/* One node's use of a term. */
struct use {
    struct node *node;
    struct node_name *name;  /* if it is one of the node's names */
    struct address *address; /* if it is this address, or an alias of it */
};

/* Visits each use of a term, in no particular order. */
#define NODES_EACH_USE(use, nodes, term)                                                           \
    for (struct posting *at_##use = index_find(&(nodes)->index, term);                             \
         nodes_next_use(&at_##use, term, &(use));)

#define NODES_EACH_ADDRESS(item, node)                                                             \
    for (struct address * (item) = (node)->addresses; (item); (item) = (item)->next)

void nodes_init(struct nodes *nodes, struct context *context, struct changes *changes,
                struct lines *lines);
void nodes_release(struct nodes *nodes);

struct node *nodes_find(const struct nodes *nodes, uint64_t id);

/* The one with the lowest id from this on, or NULL. */
struct node *nodes_from(const struct nodes *nodes, uint64_t id);
struct node *nodes_after(const struct nodes *nodes, uint64_t id);

bool nodes_next_use(struct posting **posting, const struct term *term, struct use *use);
bool nodes_is_official(const struct use *use);

/* Returns a node without an address, or NULL if memory is short. `names` are as below. */
struct node *nodes_add(struct nodes *nodes, uint64_t id, enum node_kind kind,
                       const struct node_name *names, size_t count);

/* The node must have no record left. */
void nodes_remove(struct nodes *nodes, struct node *node);

/*
 * Reads the text, the scope, `yields` and any tenure of each name. One that the node had keeps the
 * rest. False, with the node unchanged, if memory is short.
 */
bool nodes_set_names(struct nodes *nodes, struct node *node, const struct node_name *names,
                     size_t count);
struct node_name *nodes_find_name(const struct node *node, const char *name);

void nodes_set_domain(const struct nodes *nodes, struct node *node, uint64_t domain);

/* An empty one is none. False, with the node left without one, if memory is short. */
bool nodes_set_full_name(struct nodes *nodes, struct node *node, const char *name);

/* Adds the entry's address, barred, or updates it. Names that are not the node's become aliases. */
struct address *nodes_put_address(struct nodes *nodes, struct node *node, const struct host *entry);
struct address *nodes_find_address(const struct node *node, struct addr addr);
void nodes_remove_address(struct nodes *nodes, struct address *address);
bool nodes_has_alias(const struct address *address, const char *name);

/* Tells `namedbg watch`, unless we have the address from a record alone. */
void nodes_report(const struct nodes *nodes, const char *kind, const struct address *address);

/* The address with as many of its names as an entry holds. */
struct host nodes_entry(const struct address *address);

/*
 * Whether the address is neither on a network that we share nor one that the node has spoken from.
 * It may be on a private network, of which there are many with the same numbers.
 */
bool nodes_is_aside(const struct address *address);

/* Whether the node's record puts the address on one network with `addr`. */
bool nodes_is_beside(const struct address *address, struct addr addr);

/* Spares the node from eviction if there is room: on a source's quota, or as part of the site. */
void nodes_protect_for(struct nodes *nodes, struct node *node, struct addr source);
void nodes_protect(struct nodes *nodes, struct node *node);
void nodes_unprotect(struct nodes *nodes, struct node *node);
void nodes_set_record_bytes(struct nodes *nodes, struct node *node, size_t bytes);

/* The node that must go for the rest to be within their memory, or NULL. */
struct node *nodes_next_to_evict(const struct nodes *nodes);

/* These note as changed all that depends on an address, on a node, and on any node. */
void nodes_note_address(const struct nodes *nodes, const struct address *address);
void nodes_note(const struct nodes *nodes, const struct node *node);
void nodes_note_all(const struct nodes *nodes);

/* Only its names, for when no more than its presence may have changed. */
void nodes_note_names(const struct nodes *nodes, const struct node *node);

/* Only the address's own terms, for when it is merely fresh for longer. */
void nodes_note_renewal(const struct nodes *nodes, const struct address *address);

#endif
