#include "proto/local/local.h"

#include <string.h>

#include "proto/base/bytes.h"

enum {
    AT_LABEL = WIRE_AT_NAMES,
    AT_TEXT = AT_LABEL + NAME_SIZE,
};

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
    text_escape((char *)out + AT_LABEL, NAME_SIZE, label);
    text_escape((char *)out + AT_TEXT, LOCAL_TEXT_SIZE, text);
}

void local_encode_note_about(uint8_t out[WIRE_REQ_SIZE], enum local_type type, struct addr addr,
                             const char *label, const char *text)
{
    local_encode_note(out, type, addr_to_ipv4(addr), label, text);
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
    frame->addr = (frame->type == LOCAL_VALUE || frame->type == LOCAL_EVENT) && frame->number != 0
                      ? addr_from_ipv4(frame->number)
                      : ADDR_NONE;
    return frame->type >= LOCAL_END && decode_text(frame->label, in + AT_LABEL, NAME_SIZE) &&
           decode_text(frame->text, in + AT_TEXT, LOCAL_TEXT_SIZE);
}
