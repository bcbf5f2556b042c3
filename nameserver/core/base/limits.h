/* Every cap of the core. They are sized for 2,500 hosts, and listed in docs/limits.md. */
#ifndef NAMESERVER_CORE_BASE_LIMITS_H
#define NAMESERVER_CORE_BASE_LIMITS_H

#include "nameserver/core/base/rate.h"

enum {
    MAX_LEARNED = 10240,
    /* So many entries are never evicted for a newcomer: half, so that newcomers have room too. */
    MAX_ESTABLISHED = MAX_LEARNED / 2,
    MAX_ESTABLISHED_PER_SOURCE = 32, /* as many as one name can have */

    MAX_MISSES = 4096,
    MAX_SEARCHES = 4096,
    MAX_SEARCHES_PER_USER = 1024,
    MAX_QUESTIONS = 8192, /* ids that await an answer; two for each search */
    MAX_DNS_FALLBACKS = 256,
    MAX_DELAYED_ANSWERS = 1024,
    MAX_REPEATS = 8192, /* over half a second at the rates below */

    MAX_CARDS = 2048,
    MAX_CARD_DIGESTS = 8 * MAX_CARDS, /* a card with one address has five */
    MAX_ECHOES = 1024,                /* on each network */
    MAX_ROUTES = 512,
    MAX_LISTS = 4096,
    MAX_LIST_WORDS = 512 * 1024, /* of all lists together */
    MAX_DUE_LISTS = 1024,
    MAX_STRANGERS = 64,

    MAX_FACTS = 48, /* one for each setting, and as many again */
    MAX_WATCHERS_PER_USER = 4,
    MAX_UNREAD_EVENTS = 512, /* one turn of the event loop can bring half as many */

    /* All users, sources or destinations together get this many times the rate of one. */
    RATE_PARTIES = 8,
};

#define PER_SECOND(count) ((count)*60)

/* For each user. */
#define RATE_SEARCHES ((struct rate){PER_SECOND(1000), 4000})
/* For each asker. */
#define RATE_ANSWERS  ((struct rate){PER_SECOND(1000), 4000})
#define RATE_FORWARDS ((struct rate){PER_SECOND(250), 2000})
/* For each nb_from that is not the datagram's source, and so may be a victim. */
#define RATE_THIRD_PARTY ((struct rate){PER_SECOND(100), 256})
/* For each source of the entries that are checked, or of signed announcements. */
#define RATE_CHECKS  ((struct rate){PER_SECOND(50), 400})
#define RATE_PROMPTS ((struct rate){PER_SECOND(50), 400})
/* Questions to DNS: of all 1989 programs together, and of all stations. */
#define RATE_DNS_FALLBACKS ((struct rate){PER_SECOND(100), 400})
/* On each network: cards that others have asked for, and changes that we pass on without doubt. */
#define RATE_REPLIES ((struct rate){60, 30})
#define RATE_RELAYS  ((struct rate){PER_SECOND(4), 20})
/* On all networks together. */
#define RATE_PAGES ((struct rate){PER_SECOND(500), 2000})
/* Asking for our own names because a distant host says that it has one of them. */
#define RATE_OWN_PROBES ((struct rate){30, 3})

#endif
