/*
 * Which node or line a name or an address leads to, at which addresses, and why each other
 * candidate has lost. This is the one place that ranks claims. It only reads.
 *
 * The best candidate wins unless it is known to be down. If it has not been confirmed yet the
 * selection is pending, and says what to probe. resolve.h puts our own entries and hosts file
 * first.
 */
#ifndef NAMESERVER_CORE_STORE_SELECTION_H
#define NAMESERVER_CORE_STORE_SELECTION_H

#include "nameserver/core/store/store.h"

enum {
    SELECTION_MAX_CANDIDATES = 32, /* of more, the best are kept */
    SELECTION_MAX_LINES = 2,       /* one of each family */
};

/* What a candidate has to a term, weakest first. */
enum title {
    TITLE_ALIAS,      /* a generated one, or a later name of a line */
    TITLE_LINE,       /* the first name or the address of a line in somebody's hosts file */
    TITLE_CONFIGURED, /* an alias that the node's administrator has chosen */
    TITLE_OWN,        /* the node's official name, or its address */
};

enum reason {
    REASON_SELECTED,
    REASON_LESSER_TITLE,
    REASON_SHORTER_TENURE,
    REASON_OTHER_DOMAIN, /* than ours, where a host of ours has the name */
    REASON_YIELDS,       /* by its own word */
    REASON_OUTNAMED,     /* its official name is another host's, so none of its terms counts */
    REASON_OUTRANKED,    /* a line whose name or address is a live host's */
    REASON_AMBIGUOUS,    /* several hosts have the address, each on a network of its own */
    REASON_DOWN,         /* by its goodbye, its hub or our probes */
    REASON_NO_ADDRESS,   /* that could lead to it from here */
};

struct candidate {
    struct node *node;       /* for a shared line, the node that vouches for it */
    struct address *address; /* its best; NULL if it has none */
    struct contest *contest; /* NULL unless the title is its own word and more than an alias */
    struct scope scope;      /* of the name, if it is one of the node's */
    enum title title;
    int64_t since_ms;
    bool is_shared_line;
    bool is_foreign; /* to a name, from another domain than ours */
    enum reason reason;
};

/* Why an answer is only our guess at what a program means, so that DNS goes first. */
enum fallback {
    FALLBACK_NONE,
    FALLBACK_ALIAS, /* a generated one */
    FALLBACK_LINE,
    FALLBACK_DOTTED,
    FALLBACK_DEVICE,
    /* The name is a node's own, but many services will not be found where it leads. */
    FALLBACK_LINK_LOCAL,
    FALLBACK_IPV6, /* alone, although the node has IPv4 */
    FALLBACK_OTHER_DOMAIN,
};

enum selected {
    SELECTED_NOTHING,
    SELECTED_PENDING,
    SELECTED_ANSWER,
};

struct selection {
    struct term term; /* for a dotted name, the name before its suffix */
    enum selected result;
    const struct candidate *winner; /* NULL for SELECTED_NOTHING */
    enum fallback fallback;         /* of the winner */
    struct answer answer;
    uint64_t renew_ms; /* from then on, a use of the answer should be confirmed again */
    bool must_ask;     /* a host may have the term at an address that it has not told us of */

    size_t candidate_count;
    struct candidate candidates[SELECTION_MAX_CANDIDATES];

    /* The addresses whose state could change the answer. */
    size_t address_count;
    struct address *addresses[ANSWER_MAX_ADDRS];
};

void selection_select(const struct store *store, const struct term *term,
                      struct selection *selection);

/* The shared lines that stand for a name, even while the picture is in doubt. Returns how many. */
size_t selection_find_lines(const struct store *store, const struct term *name,
                            struct host lines[SELECTION_MAX_LINES]);

/* Whether our hosts file or the system has the name, so that we ignore a host of that name. */
bool selection_ignores(const struct store *store, const char *name);

/* Whether another host, or this one, holds the node's official name. */
bool selection_is_outnamed(const struct store *store, const struct node *node);

/* Whether a live node other than `except` has the entry's official name or its address. */
bool selection_has_live_owner(const struct store *store, const struct host *entry,
                              const struct node *except);

/* A line counts for nothing against a host that speaks for itself. `holder` may be NULL. */
bool selection_is_outranked(const struct store *store, const struct host *line,
                            const struct node *holder);

/* The address with those of its names that are the network's to give. */
struct host selection_entry(const struct store *store, const struct address *address);

/* Whether a name may be taken from the network: not if our hosts file or the system has it. */
bool selection_is_learnable(const struct store *store, const char *name);

/* Whether we must yield our name with that number to the candidate, if it is alive. */
bool selection_beats_us(const struct store *store, size_t number, const struct candidate *rival);

#endif
