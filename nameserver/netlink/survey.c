#include "nameserver/netlink/survey.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if_ether.h>
#include <linux/rtnetlink.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "proto/config/primaries.h"

enum {
    MAX_ITEMS = 65536, /* of each kind: many times what a host full of containers has */
    MAX_ATTEMPTS = 4,  /* a change during a dump spoils it */
    REQUEST_SIZE = 64, /* two headers and one attribute */
};

/* Doubles an array whose count has reached a power of two. NULL, with errno set, if it cannot. */
static void *make_room(void *items, size_t count, size_t item_size)
{
    if (count == MAX_ITEMS) {
        errno = E2BIG;
        return NULL;
    }
    if ((count & (count - 1)) != 0)
        return items;
    return reallocarray(items, count == 0 ? 1 : 2 * count, item_size);
}

static bool holds(const struct nlattr *attribute, uint16_t type, enum mnl_attr_data_type data_type)
{
    return mnl_attr_get_type(attribute) == type && mnl_attr_validate(attribute, data_type) == 0;
}

/* A device, and what its attributes say that means something only together. */
struct reading {
    struct device device;
    uint32_t link; /* for a veth its peer, and for a VLAN its trunk */
    bool link_is_elsewhere;
    bool shares_a_wire;
};

static int read_link_info(const struct nlattr *attribute, void *data)
{
    struct reading *reading = data;

    if (holds(attribute, IFLA_INFO_KIND, MNL_TYPE_NUL_STRING)) {
        const char *kind = mnl_attr_get_str(attribute);

        /* InfiniBand and the ports of a switch chip have a kind although they are hardware. */
        reading->device.is_virtual = strcmp(kind, "ipoib") != 0 && strcmp(kind, "dsa") != 0;
        reading->shares_a_wire = strcmp(kind, "macvlan") == 0 || strcmp(kind, "ipvlan") == 0;
    } else if (holds(attribute, IFLA_INFO_SLAVE_KIND, MNL_TYPE_NUL_STRING)) {
        /* A VRF has members too, but leaves them their own traffic. */
        reading->device.is_port = strcmp(mnl_attr_get_str(attribute), "vrf") != 0;
    }
    return MNL_CB_OK;
}

/* VRRP has 00:00:5e:00:01:xx for IPv4, and 00:00:5e:00:02:xx for IPv6. */
static bool is_of_a_virtual_router(const struct nlattr *hardware_address)
{
    static const uint8_t prefix[] = {0x00, 0x00, 0x5e, 0x00};
    const uint8_t *bytes = mnl_attr_get_payload(hardware_address);

    return mnl_attr_get_payload_len(hardware_address) == ETH_ALEN &&
           memcmp(bytes, prefix, sizeof prefix) == 0 &&
           (bytes[sizeof prefix] == 1 || bytes[sizeof prefix] == 2);
}

static int read_device(const struct nlattr *attribute, void *data)
{
    struct reading *reading = data;
    struct device *device = &reading->device;

    if (holds(attribute, IFLA_IFNAME, MNL_TYPE_NUL_STRING))
        snprintf(device->name, sizeof device->name, "%s", mnl_attr_get_str(attribute));
    else if (holds(attribute, IFLA_CARRIER_CHANGES, MNL_TYPE_U32))
        device->carrier_changes = mnl_attr_get_u32(attribute);
    else if (holds(attribute, IFLA_ADDRESS, MNL_TYPE_BINARY))
        device->is_virtual_router = is_of_a_virtual_router(attribute);
    else if (holds(attribute, IFLA_LINK, MNL_TYPE_U32))
        reading->link = mnl_attr_get_u32(attribute);
    else if (holds(attribute, IFLA_LINK_NETNSID, MNL_TYPE_U32))
        reading->link_is_elsewhere = true;
    else if (holds(attribute, IFLA_LINKINFO, MNL_TYPE_NESTED))
        mnl_attr_parse_nested(attribute, read_link_info, reading);
    return MNL_CB_OK;
}

static int add_device(const struct nlmsghdr *message, void *data)
{
    struct survey *survey = data;
    const struct ifinfomsg *header = mnl_nlmsg_get_payload(message);
    struct reading reading = {
        .device = {.index = (uint32_t)header->ifi_index, .flags = header->ifi_flags}};
    struct device *devices = make_room(survey->devices, survey->device_count, sizeof *devices);

    if (!devices)
        return MNL_CB_ERROR;
    mnl_attr_parse(message, sizeof *header, read_device, &reading);
    if (reading.shares_a_wire && !reading.link_is_elsewhere)
        reading.device.lower = reading.link;
    survey->devices = devices;
    devices[survey->device_count++] = reading.device;
    return MNL_CB_OK;
}

static int by_index(const void *a, const void *b)
{
    const struct device *first = a;
    const struct device *second = b;

    return (first->index > second->index) - (first->index < second->index);
}

static struct addr addr_in(const struct nlattr *attribute)
{
    const uint16_t size = mnl_attr_get_payload_len(attribute);

    if (size != sizeof(uint32_t) && size != ADDR_SIZE)
        return ADDR_NONE;
    return addr_from_bytes(size == ADDR_SIZE ? FAMILY_IPV6 : FAMILY_IPV4,
                           mnl_attr_get_payload(attribute));
}

static int read_assignment(const struct nlattr *attribute, void *data)
{
    struct assignment *assignment = data;
    const uint16_t type = mnl_attr_get_type(attribute);

    if (type == IFA_LOCAL)
        assignment->addr = addr_in(attribute);
    else if (type == IFA_ADDRESS)
        assignment->peer = addr_in(attribute);
    else if (type == IFA_BROADCAST)
        assignment->broadcast = addr_in(attribute);
    else if (holds(attribute, IFA_LABEL, MNL_TYPE_NUL_STRING))
        snprintf(assignment->label, sizeof assignment->label, "%s", mnl_attr_get_str(attribute));
    return MNL_CB_OK;
}

static int add_link(const struct nlmsghdr *message, void *data)
{
    struct survey *survey = data;
    const struct ifaddrmsg *header = mnl_nlmsg_get_payload(message);
    struct assignment assignment = {.prefix_length = header->ifa_prefixlen,
                                    .flags = header->ifa_flags};
    const struct device *device =
        bsearch(&(struct device){.index = header->ifa_index}, survey->devices, survey->device_count,
                sizeof *device, by_index);

    mnl_attr_parse(message, sizeof *header, read_assignment, &assignment);
    /* IFA_ADDRESS is a peer's only beside an IFA_LOCAL that differs. Otherwise it is our own. */
    if (addr_is_none(assignment.addr) || addr_equal(assignment.addr, assignment.peer)) {
        assignment.addr = assignment.peer;
        assignment.peer = ADDR_NONE;
    }
    /* An interface that came between the two dumps is left to the next survey. */
    if (!device ||
        header->ifa_family != (addr_family(assignment.addr) == FAMILY_IPV4 ? AF_INET : AF_INET6))
        return MNL_CB_OK;

    struct ifaddress *links = make_room(survey->links, survey->count, sizeof *links);
    if (!links)
        return MNL_CB_ERROR;
    survey->links = links;
    links[survey->count++] = ifaddress_describe(device, &assignment);
    return MNL_CB_OK;
}

/* A dump that fails half way says so only in its last message, where libmnl does not look. */
static int read_end(const struct nlmsghdr *message, void *data)
{
    const int *error = mnl_nlmsg_get_payload(message);

    (void)data;
    if (mnl_nlmsg_get_payload_len(message) < sizeof *error || *error >= 0)
        return MNL_CB_STOP;
    errno = -*error;
    return MNL_CB_ERROR;
}

/* A part has no bound: an interface's alternative names alone can take 64 KiB. */
static int read_part(struct mnl_socket *netlink, mnl_cb_t add, struct survey *survey)
{
    mnl_cb_t ends[] = {[NLMSG_ERROR] = read_end, [NLMSG_DONE] = read_end};
    const ssize_t size = recv(mnl_socket_get_fd(netlink), NULL, 0, MSG_PEEK | MSG_TRUNC);
    void *part = size > 0 ? malloc((size_t)size) : NULL;
    int status = MNL_CB_ERROR;

    if (part && mnl_socket_recvfrom(netlink, part, (size_t)size) == size)
        status =
            mnl_cb_run2(part, (size_t)size, 0, 0, add, survey, ends, sizeof ends / sizeof *ends);
    free(part);
    return status;
}

/* Of all families, which the kernel takes in the order of their numbers. */
static bool dump(struct mnl_socket *netlink, uint16_t type, size_t header_size, mnl_cb_t add,
                 struct survey *survey)
{
    alignas(struct nlmsghdr) char buffer[REQUEST_SIZE] = {0};
    struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
    int status = MNL_CB_OK;

    request->nlmsg_type = type;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    mnl_nlmsg_put_extra_header(request, header_size);
    /* Only if there is a mask does the kernel make its parts fit the largest interface. */
    if (type == RTM_GETLINK)
        mnl_attr_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
    if (mnl_socket_sendto(netlink, request, request->nlmsg_len) < 0)
        return false;
    while (status == MNL_CB_OK)
        status = read_part(netlink, add, survey);
    return status == MNL_CB_STOP;
}

static bool dump_both(struct mnl_socket *netlink, struct survey *survey)
{
    if (!dump(netlink, RTM_GETLINK, sizeof(struct ifinfomsg), add_device, survey))
        return false;
    if (survey->device_count == 0)
        return true;
    qsort(survey->devices, survey->device_count, sizeof *survey->devices, by_index);
    return dump(netlink, RTM_GETADDR, sizeof(struct ifaddrmsg), add_link, survey);
}

/* Returns 0, or the error with the survey empty. */
static int attempt(struct survey *survey)
{
    struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);

    if (!netlink)
        return errno;

    const int error = dump_both(netlink, survey) ? 0 : errno;
    mnl_socket_close(netlink);
    if (error != 0)
        survey_release(survey);
    return error;
}

bool survey_take(struct survey *survey, const struct settings *settings)
{
    struct survey fresh = {0};
    int error = EINTR;

    for (int i = 0; i < MAX_ATTEMPTS && error == EINTR; i++)
        error = attempt(&fresh);
    if (error != 0) {
        errno = error;
        return false;
    }
    if (fresh.count > 0) {
        ifaddress_choose(fresh.links, fresh.count, settings);
        primaries_choose(fresh.links, fresh.count, settings);
    }
    survey_release(survey);
    *survey = fresh;
    return true;
}

bool survey_matches(const struct survey *survey, const char *pattern)
{
    for (size_t i = 0; i < survey->device_count; i++)
        if (pattern_matches_name(pattern, survey->devices[i].name))
            return true;
    for (size_t i = 0; i < survey->count; i++)
        if (ifaddress_matches(&survey->links[i], pattern, survey->links, survey->count))
            return true;
    return false;
}

void survey_release(struct survey *survey)
{
    free(survey->links);
    free(survey->devices);
    *survey = (struct survey){0};
}
