/* One address of this machine, and the rules for whether we serve its network. */
#ifndef PROTO_CONFIG_IFADDRESS_H
#define PROTO_CONFIG_IFADDRESS_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/addr.h"
#include "proto/config/settings.h"

enum {
    IFADDRESS_LABEL_SIZE = 16 /* IFNAMSIZ */
};

struct ifaddress {
    char label[IFADDRESS_LABEL_SIZE];  /* the address's: eth0, eth0:1, or anything at all */
    char device[IFADDRESS_LABEL_SIZE]; /* the interface's name */
    uint32_t index;                    /* the kernel's number for the interface */
    uint32_t lower;                    /* the same, or that of the interface whose wire it shares */
    uint32_t carrier_changes;          /* if it differs, the interface may be on another wire now */
    struct addr addr;
    struct network net;
    struct network peer;   /* the far end of a point-to-point address; its base may be none */
    struct addr broadcast; /* for IPv6: our multicast group, with the interface as its zone */
    bool is_virtual;       /* its interface has no hardware of its own */
    bool is_tunnel;        /* its interface is up and point-to-point, and is not ignored */
    bool floats;           /* its interface is a virtual router's */
    bool deprecated;       /* IPv6: still valid, but on its way out */
    bool secondary;        /* it may move to another machine, so our name does not lead to it */
    bool preferred;        /* by the `primary` setting */
    bool served;
};

/* What the kernel says of an interface. */
struct device {
    char name[IFADDRESS_LABEL_SIZE];
    uint32_t index;
    uint32_t flags; /* IFF_ */
    uint32_t carrier_changes;
    bool is_port; /* of a bridge or a bond, which takes what arrives on it */
    bool is_virtual;
    bool is_virtual_router; /* by its hardware address */
    uint32_t lower;         /* the interface that a macvlan or an ipvlan is on, or 0 */
};

/* What the kernel says of an address that is assigned to an interface. */
struct assignment {
    char label[IFADDRESS_LABEL_SIZE]; /* empty: the interface's name */
    struct addr addr;
    uint32_t prefix_length;
    struct addr peer;      /* may be none */
    struct addr broadcast; /* may be none */
    uint32_t flags;        /* IFA_F_ */
};

/* Why none of an interface's addresses is served. */
enum unserved {
    UNSERVED_FOR_NO_REASON, /* by these rules it would be */
    UNSERVED_DOWN,
    UNSERVED_NO_CARRIER,
    UNSERVED_NO_BROADCAST,
    UNSERVED_PORT,
    UNSERVED_NO_ADDRESS,
    UNSERVED_IGNORED,
    UNSERVED_UNLISTED,
    UNSERVED_PLUMBING,
    UNSERVED_NO_IPV6,
    UNSERVED_BARE,
    UNSERVED_COUNT,
};

/* The result is marked as served if it could be. */
struct ifaddress ifaddress_describe(const struct device *device,
                                    const struct assignment *assignment);

/* A /32 or a /128, whose network has room for nobody else. */
bool ifaddress_is_host_prefix(const struct ifaddress *ifaddress);

/* Whether it is in an IPv4 network whose first and last addresses are no host's. */
bool ifaddress_has_directed_broadcast(const struct ifaddress *ifaddress);

/* Whether broadcasts or multicasts can be sent from it to a network. */
bool ifaddress_can_speak(const struct ifaddress *ifaddress);

/* Given all addresses of the machine, takes the mark off those that are not to be served. */
void ifaddress_choose(struct ifaddress *ifaddresses, size_t count, const struct settings *settings);

/* For `namedbg doctor`, given the addresses as ifaddress_choose has left them. */
enum unserved ifaddress_explain(const struct device *device, const struct ifaddress *ifaddresses,
                                size_t count, const struct settings *settings);

/* Whether a pattern of the settings stands for the address, which is one of `ifaddresses`. */
bool ifaddress_matches(const struct ifaddress *ifaddress, const char *pattern,
                       const struct ifaddress *ifaddresses, size_t count);

#endif
