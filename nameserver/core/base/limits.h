/* Every cap of the core. They are sized for 2,500 hosts, and listed in docs/limits.md. */
#ifndef NAMESERVER_CORE_BASE_LIMITS_H
#define NAMESERVER_CORE_BASE_LIMITS_H

#include "nameserver/core/base/rate.h"

enum {
    /* All nodes, with their names, addresses and records. One with two addresses takes 1.5 KiB. */
    MAX_NODES_BYTES = 8 * 1024 * 1024,
    /* So much is never evicted for a newcomer; half of it for hosts that are outside the site. */
    MAX_PROTECTED_BYTES = 6 * 1024 * 1024,
    MAX_PROTECTED_PER_SOURCE = 32,
    MAX_NAMESAKES = 32,           /* without a record, that claim one name or one address */
    MAX_ADDRESSES_PER_NODE = 256, /* as many as a daemon serves */

    MAX_LIST_BYTES = 192 * 1024,       /* the shared lines of one host: some 6,000 */
    MAX_LINES_BYTES = 3 * 1024 * 1024, /* of all hosts, with their index: some 35,000 */

    MAX_MISSES = 4096,
    MAX_SEARCHES = 4096,
    MAX_SEARCHES_PER_USER = 1024,
    MAX_QUERIES = 8192, /* ids that await an answer; two for each search */
    MAX_DNS_FALLBACKS = 256,
    MAX_DNS_VERDICTS = 4096,
    MAX_DOTTED_NAMES = 4096,
    MAX_DELAYED_ANSWERS = 1024,
    MAX_REPEATS = 8192, /* over half a second at the rates below */

    MAX_DEVICES = 1024, /* names of multicast DNS, found or not */
    MAX_ADDRESSES_PER_DEVICE = 8,

    MAX_NEIGHBOURS = 2048,
    MAX_PEERS = 512, /* those that we name, and those that name us */
    MAX_V3_HOSTS = 64,
    MAX_OUTSIDERS = 512, /* a network of hosts, each with an address of either family */

    MAX_FACTS = 64, /* one for each setting, and as many again */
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
/* Questions by multicast DNS, of all programs together. */
#define RATE_DEVICE_QUERIES ((struct rate){PER_SECOND(50), 400})
/* On each link: volleys of cards that others have asked for. */
#define RATE_REPLIES ((struct rate){60, 120})
/* For each source of probes or of SYNCs. */
#define RATE_ECHOES ((struct rate){PER_SECOND(100), 400})
#define RATE_SYNCS  ((struct rate){PER_SECOND(1000), 2000})
/* Probing a host that seems to have our id, and outbidding its record. */
#define RATE_TWINS ((struct rate){PER_SECOND(2), 16})
/* Asking for our own names because a distant host says that it has one of them. */
#define RATE_OWN_NAMES ((struct rate){30, 3})

#endif
