/*
 * This machine: its name, its addresses, its networks, and the entries made of them.
 *
 * A network is whom one broadcast reaches: an IPv4 subnet, or for IPv6 all of an interface's link.
 * It goes by the link that speaks for us there, which for IPv6 is the link-local one. A /32 is
 * on no network: others learn of it from our record, and probe it.
 */
#ifndef NAMESERVER_CORE_STORE_OWN_H
#define NAMESERVER_CORE_STORE_OWN_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/store/aliases.h"

enum {
    OWN_MAX_FORMER = 16, /* addresses lost at once whose echo we still recognise */
    OWN_MAX_LENT = 8,
    OWN_IPV6_LINK_BITS = 64, /* DHCPv6 gives an address without the length of its prefix */
};

struct own_entry {
    struct host host;
    const struct ifaddress *link;
    bool speaks; /* for us, on its network */
};

/* How fit an address is to be given for our name, the best first. */
enum own_rank {
    OWN_PREFERRED,
    OWN_PRIMARY,
    OWN_SECONDARY,
    OWN_LINK_LOCAL,
};

/* Addresses that we serve only because a peer is on their side, such as a tunnel's. */
struct lent_addrs {
    size_t count;
    struct addr items[OWN_MAX_LENT];
};

/* Start from all zeros. */
struct own {
    char name[NAME_SIZE];
    const struct identity *identity; /* has the aliases that an entry has no room for */
    struct ifaddress *links;         /* served or not */
    size_t link_count;
    struct own_entry *entries; /* one for each served or lent link, WIRE_MAX_NETS at most */
    size_t entry_count;
    uint32_t serial; /* differs after each own_derive */
    struct lent_addrs lent;
    uint64_t settled_ms; /* when we last took up an address */

    struct {
        struct addr addr;
        uint64_t until_ms;
    } former[OWN_MAX_FORMER];
    size_t former_count;
};

/* Makes *next: the same machine under this name and these links. False if memory is short. */
bool own_derive(const struct own *own, struct aliases_held *aliases, const char *name,
                const struct ifaddress *links, size_t count, struct own *next);
void own_release(struct own *own);

/* Adds an address of ours to the list, unless its interface is served in that family anyway. */
void own_lend(const struct own *own, struct lent_addrs *lent, struct addr addr);

/* It takes effect at the next own_derive. Returns whether it differs from the last. */
bool own_set_lent(struct own *own, const struct lent_addrs *lent);

enum own_rank own_rank_of(const struct ifaddress *link);
size_t own_network_count(const struct own *own);

/* Whether the neighbours would notice no difference. */
bool own_looks_alike(const struct own *a, const struct own *b);

/* Whether a link that we serve has been without carrier since we were last told of it. */
bool own_lost_carrier(const struct own *own, const struct ifaddress *link);

bool own_has_addr(const struct own *own, struct addr addr);                  /* served or not */
bool own_had_addr(const struct own *own, struct addr addr, uint64_t now_ms); /* or a moment ago */
bool own_has_addr_anywhere(const struct own *own, struct addr addr);         /* whatever its zone */
bool own_serves_addr(const struct own *own, struct addr addr);
bool own_serves_family(const struct own *own, enum family family);
bool own_entry_has_name(const struct own *own, const struct own_entry *entry, const char *name);
bool own_has_name(const struct own *own, const char *name); /* official or alias */

/* Whether no entry before the one at `index` has that entry's name with this number. */
bool own_is_first_with(const struct own *own, size_t index, uint32_t number);

/* Whether one host could have this address: not a broadcast address of our networks, say. */
bool own_sees_as_host(const struct own *own, struct addr addr);

/* The link, served or not, whose network the kernel would look for the address in; or NULL. */
const struct ifaddress *own_home_of(const struct own *own, struct addr addr);

/* The link's network, which in IPv6 is at least a /64. */
struct network own_prefix_of(const struct ifaddress *link);

/* Whether the address is on the network that `speaker` speaks on. */
bool own_is_on(const struct own *own, const struct ifaddress *speaker, struct addr addr);

/*
 * Whether an address that was told from `via`, on the network that `speaker` speaks on, means the
 * same here. One in a network of ours is what that network says it is, and no other.
 */
bool own_is_in_place(const struct own *own, struct addr addr, struct addr via,
                     const struct ifaddress *speaker);

/* Our address there that a far host can reply to; the speaker's own if there is no better. */
struct addr own_routable_addr(const struct own *own, const struct ifaddress *speaker);

/* What requests and routes call that network. 0 for an IPv6 link that has no prefix. */
uint32_t own_net_number(const struct own *own, const struct ifaddress *speaker);

/* The link that speaks for us on a network, or NULL if we do not serve it. */
const struct ifaddress *own_speaker_on(const struct own *own, struct network net);

/* The same; or where none speaks, as on a /32 or in a tunnel, any that has an entry. */
const struct ifaddress *own_link_on(const struct own *own, struct network net);

/* The link with an entry that a far host of that family most likely reaches us by; or NULL. */
const struct ifaddress *own_link_towards(const struct own *own, enum family family,
                                         uint32_t interface);

/* The speaker on the network which holds addr. */
const struct ifaddress *own_net_of(const struct own *own, struct addr addr);

/* The same, but only if that network is on the given interface. */
const struct ifaddress *own_net_of_arrival(const struct own *own, uint32_t interface,
                                           struct addr source);

/* Whether a host at the address is on that interface's link, and the kernel would look there. */
bool own_is_neighbour(const struct own *own, uint32_t interface, struct addr addr);

#endif
