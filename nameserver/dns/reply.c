#include "nameserver/dns/reply.h"

#include <string.h>

#include "proto/base/bytes.h"

enum {
    POINTER = NS_CMPRSFLGS << 8,
    OPT_SIZE = 1 + NS_RRFIXEDSZ,
    RCODE_BITS = 4, /* in the header; the OPT record has the rest */

    /* The zone cannot be transferred, so these only have to look sound. */
    SOA_SERIAL = 1,
    SOA_REFRESH_SECONDS = 3600,
    SOA_RETRY_SECONDS = 1200,
    SOA_EXPIRE_SECONDS = 604800,
};

/* Past the room it only counts, and end_record takes the whole record back. */
static void put(struct reply *reply, const void *bytes, size_t size)
{
    if (reply->size + size <= reply->room)
        memcpy(reply->bytes + reply->size, bytes, size);
    reply->size += size;
}

static void put8(struct reply *reply, uint8_t value)
{
    put(reply, &value, sizeof value);
}

static void put16(struct reply *reply, uint16_t value)
{
    put8(reply, (uint8_t)(value >> 8));
    put8(reply, (uint8_t)value);
}

static void put32(struct reply *reply, uint32_t value)
{
    put16(reply, (uint16_t)(value >> 16));
    put16(reply, (uint16_t)value);
}

static void put_pointer(struct reply *reply, size_t to)
{
    put16(reply, (uint16_t)(POINTER | to));
}

static void put_label(struct reply *reply, struct span label)
{
    put8(reply, (uint8_t)label.length);
    put(reply, label.start, label.length);
}

static void put_zone(struct reply *reply)
{
    if (reply->zone_at != 0) {
        put_pointer(reply, reply->zone_at);
        return;
    }
    reply->zone_at = reply->size;
    for (struct span rest = text_span(reply->site->zone); rest.length > 0;)
        put_label(reply, text_cut(&rest, '.'));
    put8(reply, 0);
}

static bool fits_in_zone(const struct reply *reply, const char *label)
{
    return strlen(label) + 1 + strlen(reply->site->zone) < DNS_NAME_SIZE;
}

static void put_in_zone(struct reply *reply, const char *label)
{
    put_label(reply, text_span(label));
    put_zone(reply);
}

/* What stands between a record's owner and its data. Returns where the data begins. */
static size_t put_fields(struct reply *reply, ns_type type)
{
    put16(reply, (uint16_t)type);
    put16(reply, ns_c_in);
    put32(reply, REPLY_TTL_SECONDS);
    put16(reply, 0);
    return reply->size;
}

static void end_record(struct reply *reply, ns_sect section, size_t start, size_t data_at)
{
    reply->truncated |= reply->size > reply->room;
    if (reply->truncated) {
        reply->size = start;
        return;
    }
    bytes_put16(reply->bytes + data_at - NS_INT16SZ, (uint16_t)(reply->size - data_at));
    reply->counts[section]++;
}

void reply_begin(struct reply *reply, const struct query *query, const struct subject *subject,
                 const struct site *site, size_t most)
{
    *reply = (struct reply){
        .query = query,
        .site = site,
        .zone_at = subject->tree == TREE_ZONE ? NS_HFIXEDSZ + subject->apex_at : 0,
        .room = most - (query->edns ? OPT_SIZE : 0),
        .size = NS_HFIXEDSZ,
    };
    if (query->name_size == 0)
        return;
    put(reply, query->name, query->name_size);
    put16(reply, query->type);
    put16(reply, query->class);
    reply->counts[ns_s_qd]++;
}

void reply_add_address(struct reply *reply, struct addr addr)
{
    const size_t start = reply->size;
    uint8_t bytes[ADDR_SIZE];

    put_pointer(reply, NS_HFIXEDSZ);
    const size_t data_at = put_fields(reply, addr_family(addr) == FAMILY_IPV4 ? ns_t_a : ns_t_aaaa);
    put(reply, bytes, addr_to_bytes(addr, bytes));
    end_record(reply, ns_s_an, start, data_at);
}

void reply_add_host(struct reply *reply, ns_type type, const char *name)
{
    const size_t start = reply->size;

    if (!fits_in_zone(reply, name))
        return;
    put_pointer(reply, NS_HFIXEDSZ);
    const size_t data_at = put_fields(reply, type);
    put_in_zone(reply, name);
    end_record(reply, ns_s_an, start, data_at);
}

void reply_add_soa(struct reply *reply, ns_sect section, const struct subject *subject)
{
    const size_t start = reply->size;

    if (subject->tree == TREE_BARE)
        put_zone(reply);
    else
        put_pointer(reply, NS_HFIXEDSZ + subject->apex_at);

    const size_t data_at = put_fields(reply, ns_t_soa);
    put_in_zone(reply, fits_in_zone(reply, reply->site->name) ? reply->site->name : "localhost");
    put_in_zone(reply, "hostmaster");
    put32(reply, SOA_SERIAL);
    put32(reply, SOA_REFRESH_SECONDS);
    put32(reply, SOA_RETRY_SECONDS);
    put32(reply, SOA_EXPIRE_SECONDS);
    put32(reply, REPLY_TTL_SECONDS); /* of a negative answer */
    end_record(reply, section, start, data_at);
}

static void add_opt(struct reply *reply, ns_rcode rcode)
{
    reply->room += OPT_SIZE;
    put8(reply, 0); /* the root */
    put16(reply, ns_t_opt);
    put16(reply, DNS_MAX_SIZE);
    put8(reply, (uint8_t)(rcode >> RCODE_BITS));
    put8(reply, 0); /* the version */
    put16(reply, reply->query->dnssec_ok ? NS_OPT_DNSSEC_OK : 0);
    put16(reply, 0); /* no options */
    reply->counts[ns_s_ar]++;
}

void reply_end(struct reply *reply, ns_rcode rcode)
{
    const struct query *query = reply->query;
    uint32_t flags = DNS_RESPONSE | (rcode & DNS_RCODE) |
                     (query->flags & (DNS_OPCODE | DNS_RECURSION_DESIRED | DNS_CHECKING_DISABLED));

    /* Stub resolvers distrust a server without RA; with a refusal, we want them to move on. */
    if (rcode == ns_r_noerror || rcode == ns_r_nxdomain)
        flags |= DNS_AUTHORITATIVE | DNS_RECURSION_AVAILABLE;
    if (reply->truncated)
        flags |= DNS_TRUNCATED;
    if (query->edns)
        add_opt(reply, rcode);

    bytes_put16(reply->bytes, query->id);
    bytes_put16(reply->bytes + NS_INT16SZ, (uint16_t)flags);
    for (size_t section = 0; section < ns_s_max; section++)
        bytes_put16(reply->bytes + (2 + section) * NS_INT16SZ, reply->counts[section]);
}
