#include "proto/lan/wire.h"

#include <string.h>

#include "proto/base/bytes.h"

_Static_assert((int)HOST_MAX_NAMES == (int)WIRE_MAX_NAMES, "an entry has a field for each name");

/* A field without a NUL has length WIRE_NAME_SIZE. */
static struct span name_field(const uint8_t *in, size_t index)
{
    const char *start = (const char *)in + WIRE_AT_NAMES + index * WIRE_NAME_SIZE;

    return (struct span){start, strnlen(start, WIRE_NAME_SIZE)};
}

static bool add_name(struct host *host, struct span field)
{
    return field.length < WIRE_NAME_SIZE && host_add_name(host, field);
}

static struct addr addr_field(const uint8_t *at)
{
    return addr_from_bytes(FAMILY_IPV4, at);
}

uint32_t wire_net_number(struct network network)
{
    return addr_to_ipv4(network.base);
}

bool wire_fits_name(const char *name)
{
    return strlen(name) < WIRE_NAME_SIZE;
}

bool wire_fits(const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        if (!wire_fits_name(host->names[i]))
            return false;
    return true;
}

struct host wire_part(const struct host *host)
{
    struct host part = {.addr = host->addr};

    for (uint32_t i = 0; i < host->name_count; i++)
        if (wire_fits_name(host->names[i]))
            memcpy(part.names[part.name_count++], host->names[i], NAME_SIZE);
    return part;
}

void wire_encode_req(uint8_t out[WIRE_REQ_SIZE], uint16_t type, const struct host *host)
{
    const struct host part = wire_part(host);

    memset(out, 0, WIRE_REQ_SIZE);
    bytes_put16(out + WIRE_AT_VERSION, WIRE_VERSION);
    bytes_put16(out + WIRE_AT_TYPE, type);
    bytes_put32(out + WIRE_AT_ADDR, addr_to_ipv4(host->addr));
    for (size_t i = 0; i < part.name_count; i++)
        memcpy(out + WIRE_AT_NAMES + i * WIRE_NAME_SIZE, part.names[i], WIRE_NAME_SIZE);
}

bool wire_decode_entry(struct host *host, const uint8_t in[WIRE_REQ_SIZE])
{
    *host = (struct host){.addr = addr_field(in + WIRE_AT_ADDR)};
    if (!add_name(host, name_field(in, 0)))
        return false;
    for (size_t i = 1; i < WIRE_MAX_NAMES && name_field(in, i).length > 0; i++)
        add_name(host, name_field(in, i));
    return true;
}

bool wire_decode_question(struct host *question, const uint8_t in[WIRE_REQ_SIZE], bool by_name)
{
    *question = (struct host){.addr = by_name ? ADDR_NONE : addr_field(in + WIRE_AT_ADDR)};
    return !by_name || add_name(question, name_field(in, 0));
}

bool wire_decode_dotted(struct host *question, const uint8_t in[WIRE_REQ_SIZE])
{
    const struct span field = name_field(in, 0);
    char label[NAME_SIZE];

    if (field.length == 0 || field.length == WIRE_NAME_SIZE)
        return false;
    for (struct span rest = field; rest.length > 0;)
        if (!name_parse(label, text_cut(&rest, '.')))
            return false;
    *question = (struct host){.name_count = 1};
    memcpy(question->names[0], field.start, field.length);
    return true;
}

size_t wire_encode(uint8_t out[WIRE_MAX_SIZE], const struct message *message)
{
    wire_encode_req(out, (uint16_t)message->type, &message->host);
    bytes_put32(out + WIRE_AT_ID, message->id);
    if (message->type == WIRE_ANSWER)
        return WIRE_ANSWER_SIZE;

    bytes_put32(out + WIRE_AT_FROM, addr_to_ipv4(message->from));

    /* A station may look for a zero at the end of the list, and not at the datagram's size. */
    const size_t count = message->net_count + (message->net_count < WIRE_MAX_NETS);
    for (size_t i = 0; i < count; i++)
        bytes_put32(out + WIRE_AT_NETS + 4 * i, i < message->net_count ? message->nets[i] : 0);
    return WIRE_AT_NETS + 4 * count;
}

static enum wire_fault decode_request(struct message *message, const uint8_t *in, size_t size)
{
    if (size < WIRE_AT_NETS || size % 4 != 0)
        return WIRE_BAD_SIZE;
    message->dotted = !wire_decode_question(&message->host, in, message->type == WIRE_GETNAME);
    if (message->dotted && !wire_decode_dotted(&message->host, in))
        return WIRE_BAD_NAME;

    message->from = addr_field(in + WIRE_AT_FROM);
    for (size_t at = WIRE_AT_NETS; at < size && bytes_get32(in + at) != 0; at += 4)
        message->nets[message->net_count++] = bytes_get32(in + at);
    return WIRE_OK;
}

enum wire_fault wire_decode(struct message *message, const uint8_t *in, size_t size)
{
    if (size < WIRE_REQ_SIZE || size > WIRE_MAX_SIZE)
        return WIRE_BAD_SIZE;
    if (bytes_get16(in + WIRE_AT_VERSION) != WIRE_VERSION)
        return WIRE_BAD_VERSION;

    const uint16_t type = bytes_get16(in + WIRE_AT_TYPE);
    if (type != WIRE_ANSWER && type != WIRE_GETNAME && type != WIRE_GETADDR)
        return WIRE_BAD_TYPE;

    message->type = (enum wire_type)type;
    message->id = size < WIRE_ANSWER_SIZE ? 0 : bytes_get32(in + WIRE_AT_ID);
    message->from = ADDR_NONE;
    message->dotted = false;
    message->net_count = 0;
    if (type != WIRE_ANSWER)
        return decode_request(message, in, size);
    return wire_decode_entry(&message->host, in) ? WIRE_OK : WIRE_BAD_NAME;
}
