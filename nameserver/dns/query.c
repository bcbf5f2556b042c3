#include "nameserver/dns/query.h"

#include "proto/base/bytes.h"

enum {
    OPTION_HEADER_SIZE = 2 * NS_INT16SZ /* its code and its length */
};

static bool read_question(struct query *query, const ns_msg *message)
{
    const uint8_t *start = ns_msg_base(*message) + NS_HFIXEDSZ;

    if (ns_msg_count(*message, ns_s_qd) != 1)
        return false;

    const int used = ns_name_unpack(ns_msg_base(*message), ns_msg_end(*message), start, query->name,
                                    sizeof query->name);
    if (used < 0)
        return false;

    size_t size = 0;
    while (query->name[size] != 0)
        size += 1U + query->name[size];
    /* A pointer could only lead into the header or ahead, and no name is written so. */
    if (size + 1 != (size_t)used)
        return false;

    query->name_size = size + 1;
    query->type = bytes_get16(start + used);
    query->class = bytes_get16(start + used + NS_INT16SZ);
    return true;
}

/* We know no option, and so only step over them. */
static bool options_are_whole(const ns_rr *record)
{
    size_t at = 0;

    while (at + OPTION_HEADER_SIZE <= record->rdlength)
        at += OPTION_HEADER_SIZE + (size_t)bytes_get16(record->rdata + at + NS_INT16SZ);
    return at == record->rdlength;
}

/* RFC 6891: the class of an OPT record is a size, and its time to live a version and flags. */
static ns_rcode read_opt(struct query *query, const ns_rr *record)
{
    const uint16_t size = (uint16_t)ns_rr_class(*record);
    const bool repeated = query->edns;

    query->edns = true;
    query->dnssec_ok = (record->ttl & NS_OPT_DNSSEC_OK) != 0;
    if (size > NS_PACKETSZ)
        query->datagram_size = size < DNS_MAX_SIZE ? size : DNS_MAX_SIZE;

    if (repeated || record->name[0] != '\0')
        return ns_r_formerr;
    if ((record->ttl >> 16 & 0xff) != 0)
        return ns_r_badvers;
    return options_are_whole(record) ? ns_r_noerror : ns_r_formerr;
}

static ns_rcode read_records(struct query *query, ns_msg *message)
{
    ns_rcode fault = ns_r_noerror;
    ns_rr record;

    for (ns_sect section = ns_s_an; section <= ns_s_ar; section++) {
        for (int i = 0; i < ns_msg_count(*message, section); i++) {
            if (ns_parserr(message, section, i, &record) < 0)
                return ns_r_formerr;
            if (ns_rr_type(record) != ns_t_opt)
                continue;
            fault = section == ns_s_ar ? read_opt(query, &record) : ns_r_formerr;
            if (fault == ns_r_formerr)
                return fault;
        }
    }
    return fault;
}

static ns_rcode read_sections(struct query *query, const uint8_t *bytes, size_t size)
{
    ns_msg message;

    if (size > DNS_MAX_SIZE || ns_initparse(bytes, (int)size, &message) < 0)
        return ns_r_formerr;

    const bool asks = read_question(query, &message) && query->type != ns_t_opt;
    const ns_rcode fault = read_records(query, &message);
    return fault == ns_r_noerror && !asks ? ns_r_formerr : fault;
}

bool query_parse(struct query *query, const uint8_t *bytes, size_t size)
{
    if (size < NS_HFIXEDSZ)
        return false;
    *query = (struct query){
        .id = bytes_get16(bytes),
        .flags = bytes_get16(bytes + NS_INT16SZ),
        .datagram_size = NS_PACKETSZ,
    };
    if (query->flags & DNS_RESPONSE)
        return false;

    query->fault = read_sections(query, bytes, size);
    /* What is well formed under another opcode is not for us to say. */
    if ((query->flags & DNS_OPCODE) != 0 && query->fault != ns_r_badvers)
        query->fault = ns_r_notimpl;
    return true;
}
