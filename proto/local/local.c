#include "proto/local/local.h"

#include <stdio.h>
#include <string.h>

#include "proto/base/bytes.h"

enum {
    AT_LABEL = WIRE_AT_NAMES,
    AT_TEXT = AT_LABEL + LOCAL_LABEL_SIZE,
    AT_ZONE = WIRE_REQ_SIZE - sizeof(uint32_t),
    AT_IPV6 = AT_ZONE - ADDR_SIZE,
};

bool local_later_path(char *out, size_t size, const char *socket_path)
{
    return (size_t)snprintf(out, size, "%s.later", socket_path) < size;
}

static bool is_ipv6(struct addr addr)
{
    return addr_family(addr) == FAMILY_IPV6 && !addr_is_none(addr);
}

/* Cuts short any text that would be in the way. */
static void put_ipv6(uint8_t out[WIRE_REQ_SIZE], struct addr addr)
{
    out[AT_IPV6 - 1] = '\0';
    memcpy(out + AT_IPV6, addr.bytes, ADDR_SIZE);
    bytes_put32(out + AT_ZONE, addr.zone);
}

static struct addr get_ipv6(const uint8_t in[WIRE_REQ_SIZE])
{
    return addr_on_interface(addr_from_bytes(FAMILY_IPV6, in + AT_IPV6), bytes_get32(in + AT_ZONE));
}

static struct addr get_addr(const uint8_t in[WIRE_REQ_SIZE])
{
    if (bytes_get32(in + WIRE_AT_ADDR) != 0)
        return addr_from_bytes(FAMILY_IPV4, in + WIRE_AT_ADDR);
    return in[AT_IPV6 - 1] == '\0' ? get_ipv6(in) : ADDR_NONE;
}

void local_encode_request(uint8_t out[WIRE_REQ_SIZE], unsigned type, enum family families,
                          const struct host *question)
{
    wire_encode_req(out, (uint16_t)(families == FAMILY_BOTH ? type + LOCAL_BOTH : type), question);
    if (type & LOCAL_LONG)
        memcpy(out + WIRE_AT_NAMES, question->names[0], NAME_SIZE);
    if (is_ipv6(question->addr))
        put_ipv6(out, question->addr);
}

static struct span get_long_name(const uint8_t in[WIRE_REQ_SIZE])
{
    const char *start = (const char *)in + WIRE_AT_NAMES;

    return (struct span){start, strnlen(start, WIRE_REQ_SIZE - WIRE_AT_NAMES)};
}

bool local_decode_question(struct host *question, const uint8_t in[WIRE_REQ_SIZE], bool by_name)
{
    const unsigned type = bytes_get16(in + WIRE_AT_TYPE);

    if (!wire_decode_question(question, in, by_name))
        return (type & LOCAL_LONG) && host_add_name(question, get_long_name(in));
    if (!by_name && (type & LOCAL_BOTH) && is_ipv6(get_addr(in)))
        question->addr = get_addr(in);
    return true;
}

void local_put_dotted(uint8_t request[WIRE_REQ_SIZE], const char *text)
{
    snprintf((char *)request + WIRE_AT_NAMES, WIRE_REQ_SIZE - WIRE_AT_NAMES, "%s", text);
}

bool local_decode_dotted(char text[DNS_NAME_SIZE], const uint8_t in[WIRE_REQ_SIZE])
{
    return (bytes_get16(in + WIRE_AT_TYPE) & LOCAL_LONG) && dotted_parse(text, get_long_name(in));
}

size_t local_encode_names(uint8_t (*out)[WIRE_REQ_SIZE], enum local_type type, const char *names,
                          size_t count)
{
    size_t frame_count = 0;

    for (size_t i = 0; i < count;) {
        char text[LOCAL_TEXT_SIZE];

        for (size_t used = 0; i < count && used + NAME_SIZE < sizeof text; i++)
            used += (size_t)snprintf(text + used, sizeof text - used, "%s%s", used > 0 ? " " : "",
                                     names + i * NAME_SIZE);
        local_encode_note(out[frame_count++], type, 0, "", text);
    }
    return frame_count;
}

size_t local_encode_entry(uint8_t (*out)[WIRE_REQ_SIZE], const struct host *host)
{
    size_t count = 0;

    if (!wire_fits(host)) {
        count = local_encode_names(out, LOCAL_NAMES, (const char *)host->names, host->name_count);
        local_encode_note_about(out[count++], LOCAL_ENTRY, host->addr, "", "");
        return count;
    }
    if (is_ipv6(host->addr))
        local_encode_note_about(out[count++], LOCAL_ADDRESS, host->addr, "", "");
    wire_encode_req(out[count++], WIRE_ANSWER, host);
    return count;
}

static bool decode_text(char *out, const uint8_t *in, size_t size)
{
    if (!memchr(in, 0, size))
        return false;
    text_escape(out, size, (const char *)in);
    return true;
}

void local_encode_note(uint8_t out[WIRE_REQ_SIZE], enum local_type type, uint32_t number,
                       const char *label, const char *text)
{
    wire_encode_req(out, (uint16_t)type, &(struct host){0});
    bytes_put32(out + WIRE_AT_ADDR, number);
    text_escape((char *)out + AT_LABEL, LOCAL_LABEL_SIZE, label);
    text_escape((char *)out + AT_TEXT, LOCAL_TEXT_SIZE, text);
}

void local_encode_note_about(uint8_t out[WIRE_REQ_SIZE], enum local_type type, struct addr addr,
                             const char *label, const char *text)
{
    local_encode_note(out, type, addr_to_ipv4(addr), label, text);
    if (is_ipv6(addr))
        put_ipv6(out, addr);
}

bool local_decode_reply(struct local_frame *frame, const uint8_t in[WIRE_REQ_SIZE])
{
    if (bytes_get16(in + WIRE_AT_VERSION) != WIRE_VERSION)
        return false;

    frame->type = bytes_get16(in + WIRE_AT_TYPE);
    if (frame->type == WIRE_ERROR)
        return true;
    if (frame->type == WIRE_ANSWER)
        return wire_decode_entry(&frame->host, in);

    frame->number = bytes_get32(in + WIRE_AT_ADDR);
    frame->addr =
        (frame->type >= LOCAL_VALUE && frame->type <= LOCAL_ADDRESS) || frame->type == LOCAL_ENTRY
            ? get_addr(in)
            : ADDR_NONE;
    return frame->type >= LOCAL_END && decode_text(frame->label, in + AT_LABEL, LOCAL_LABEL_SIZE) &&
           decode_text(frame->text, in + AT_TEXT, LOCAL_TEXT_SIZE);
}

bool local_join(struct local_frame *frame, struct host *held)
{
    if (frame->type == LOCAL_NAMES) {
        for (struct span rest = text_span(frame->text); rest.length > 0;)
            host_add_name(held, text_word(&rest));
        return false;
    }
    if (frame->type == LOCAL_ENTRY && held->name_count > 0) {
        frame->type = WIRE_ANSWER;
        frame->host = *held;
        frame->host.addr = frame->addr;
    } else if (frame->type == WIRE_ANSWER && !addr_is_none(held->addr)) {
        frame->host.addr = held->addr;
    }
    *held = (struct host){.addr = frame->type == LOCAL_ADDRESS ? frame->addr : ADDR_NONE};
    return frame->type != LOCAL_ADDRESS;
}

void local_take_names(const struct local_frame *frame, struct names *names)
{
    if (frame->type == WIRE_ANSWER) {
        names->count = frame->host.name_count;
        memcpy(names->items, frame->host.names, names->count * NAME_SIZE);
    } else if (frame->type == LOCAL_ALIASES && names->count > 0) {
        for (struct span rest = text_span(frame->text);
             rest.length > 0 && names->count < NAMES_MAX;)
            names->count += name_parse(names->items[names->count], text_word(&rest));
    }
}
