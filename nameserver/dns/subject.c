#include "nameserver/dns/subject.h"

#include <stdio.h>
#include <string.h>

#include "nameserver/core/store/own.h"

enum {
    MAX_LABELS = NS_MAXCDNAME / 2
};

struct labels {
    size_t count;
    struct span items[MAX_LABELS];
};

/* How a family spells its addresses as names: one digit a label, the last first. */
struct spelling {
    const char *suffix;
    enum family family;
    uint32_t base;
    uint32_t digit_bits;
    uint32_t digits;
    uint32_t zone_digits;
};

static const struct spelling spellings[] = {
    {"in-addr.arpa", FAMILY_IPV4, 10, 8, 4, 3},
    {"ip6.arpa", FAMILY_IPV6, 16, 4, 32, 16},
};

static void split(struct labels *labels, const uint8_t *name)
{
    labels->count = 0;
    for (; *name != 0; name += 1 + *name)
        labels->items[labels->count++] = (struct span){(const char *)name + 1, *name};
}

static bool label_is(struct span label, struct span lower_case)
{
    if (label.length != lower_case.length)
        return false;
    for (size_t i = 0; i < label.length; i++)
        if (name_fold(label.start[i]) != lower_case.start[i])
            return false;
    return true;
}

/* Takes the domain off the end of the labels, if that is how they end. */
static bool strip(struct labels *labels, const char *domain)
{
    struct span rest = text_span(domain);
    size_t count = 1;

    for (const char *c = domain; *c != '\0'; c++)
        count += *c == '.';
    if (count > labels->count)
        return false;
    for (size_t i = labels->count - count; i < labels->count; i++)
        if (!label_is(labels->items[i], text_cut(&rest, '.')))
            return false;
    labels->count -= count;
    return true;
}

static size_t size_of_first(const struct labels *labels, size_t count)
{
    size_t size = 0;

    for (size_t i = 0; i < count; i++)
        size += 1 + labels->items[i].length;
    return size;
}

/* Only the one spelling of each number counts, so 010 is none. */
static bool parse_digit(uint32_t *digit, struct span label, const struct spelling *spelling)
{
    static const char figures[] = "0123456789abcdef";

    *digit = 0;
    for (size_t i = 0; i < label.length; i++) {
        const char *figure = memchr(figures, name_fold(label.start[i]), spelling->base);

        if (!figure || (i > 0 && *digit == 0))
            return false;
        *digit = *digit * spelling->base + (uint32_t)(figure - figures);
        if (*digit >> spelling->digit_bits != 0)
            return false;
    }
    return true;
}

/* Reads labels from the last for as long as they are digits, and counts those. The rest is zero. */
static uint32_t parse_addr(struct addr *addr, const struct labels *labels,
                           const struct spelling *spelling)
{
    uint8_t bytes[ADDR_SIZE] = {0};
    uint32_t count = 0;

    for (uint32_t digit; count < labels->count && count < spelling->digits; count++) {
        const uint32_t bit = count * spelling->digit_bits;

        if (!parse_digit(&digit, labels->items[labels->count - 1 - count], spelling))
            break;
        bytes[bit / 8] |= (uint8_t)(digit << (8 - spelling->digit_bits - bit % 8));
    }
    *addr = addr_from_bytes(spelling->family, bytes);
    return count;
}

void subject_write_reverse(struct addr addr, char name[static NS_MAXDNAME])
{
    const bool is_ipv4 = addr_family(addr) == FAMILY_IPV4;
    uint8_t bytes[ADDR_SIZE];
    size_t used = 0;

    for (uint32_t i = addr_to_bytes(addr, bytes); i-- > 0;)
        used += (size_t)(is_ipv4 ? snprintf(name + used, NS_MAXDNAME - used, "%u.", bytes[i])
                                 : snprintf(name + used, NS_MAXDNAME - used, "%x.%x.",
                                            bytes[i] & 0xfU, (unsigned)bytes[i] >> 4));
    snprintf(name + used, NS_MAXDNAME - used, "%s.arpa", is_ipv4 ? "in-addr" : "ip6");
}

/* On a LAN, a longer IPv6 prefix is that of an address from DHCPv6; in a tunnel it is meant. */
struct network subject_net_of(const struct ifaddress *link)
{
    return link->served ? own_prefix_of(link) : link->net;
}

static bool meets_served_net(const struct site *site, struct network network)
{
    for (size_t i = 0; i < site->link_count; i++) {
        const struct network net = subject_net_of(&site->links[i]);

        if (site->links[i].served &&
            (network_contains(net, network.base) || network_contains(network, net.base)))
            return true;
    }
    return false;
}

static void read_reverse(struct subject *subject, const struct labels *labels,
                         const struct spelling *spelling, const struct site *site)
{
    struct addr addr;
    const uint32_t digits = parse_addr(&addr, labels, spelling);

    if (digits < spelling->zone_digits || addr_family(addr) != spelling->family ||
        !addr_is_unicast(addr))
        return;

    subject->tree = TREE_REVERSE;
    subject->ours =
        meets_served_net(site, network_of(addr, spelling->zone_digits * spelling->digit_bits));
    subject->apex_at = size_of_first(labels, labels->count - spelling->zone_digits);
    subject->question.addr = addr;
    if (digits < labels->count)
        return;
    if (digits == spelling->digits)
        subject->kind = SUBJECT_HOST;
    else if (subject->ours)
        subject->kind = digits == spelling->zone_digits ? SUBJECT_APEX : SUBJECT_BRANCH;
}

/* False if a label is no name: it could have a dot in it. */
static bool join(char text[DNS_NAME_SIZE], const struct labels *labels, const char *zone)
{
    char whole[NS_MAXDNAME];
    size_t used = 0;

    for (size_t i = 0; i < labels->count; i++) {
        char name[NAME_SIZE];

        if (!name_parse(name, labels->items[i]))
            return false;
        used += (size_t)snprintf(whole + used, sizeof whole - used, "%s.", name);
    }
    snprintf(whole + used, sizeof whole - used, "%s", zone);
    return dotted_parse(text, text_span(whole));
}

void subject_of(struct subject *subject, const struct query *query, const struct site *site)
{
    struct labels labels = {0};

    *subject = (struct subject){.kind = SUBJECT_NOTHING, .tree = TREE_BARE};
    if (query->class != ns_c_in || query->type == ns_t_axfr || query->type == ns_t_ixfr)
        return;

    split(&labels, query->name);
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        if (strip(&labels, spellings[i].suffix)) {
            read_reverse(subject, &labels, &spellings[i], site);
            return;
        }
    }

    if (strip(&labels, site->zone)) {
        subject->tree = TREE_ZONE;
        subject->ours = true;
        subject->apex_at = size_of_first(&labels, labels.count);
    }
    if (labels.count == 0 && subject->ours)
        subject->kind = SUBJECT_APEX;
    if (labels.count == 1 && host_add_name(&subject->question, labels.items[0]))
        subject->kind = SUBJECT_HOST;
    if (labels.count > 1 && subject->ours && join(subject->dotted, &labels, site->zone))
        subject->kind = SUBJECT_HOST;
}
