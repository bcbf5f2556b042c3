/* The version-3 messages of 1989, ns_req and nb_broad, to and from bytes. */
#ifndef PROTO_LAN_WIRE_H
#define PROTO_LAN_WIRE_H

#include <stddef.h>
#include <stdint.h>

#include "proto/base/host.h"

enum {
    WIRE_VERSION = 3,
    WIRE_NAME_SIZE = 32, /* with the NUL; also the most that release 0.2 reads anywhere */
    WIRE_MAX_NAMES = 8,
    WIRE_MAX_NETS = 256,

    WIRE_AT_VERSION = 0,
    WIRE_AT_TYPE = 2,
    WIRE_AT_ADDR = 4,
    WIRE_AT_NAMES = 8,
    WIRE_AT_ID = 264,
    WIRE_AT_FROM = 268,
    WIRE_AT_NETS = 272,

    WIRE_REQ_SIZE = WIRE_AT_ID,
    WIRE_ANSWER_SIZE = WIRE_AT_FROM,
    WIRE_MAX_SIZE = WIRE_AT_NETS + 4 * WIRE_MAX_NETS,
};

enum wire_type {
    WIRE_ERROR = 0,
    WIRE_ANSWER = 1,
    WIRE_GETNAME = 2,
    WIRE_GETADDR = 3,
    WIRE_STATUS = 4,
    WIRE_DELNAME = 5,
    WIRE_DELADDR = 6,
};

enum wire_fault {
    WIRE_OK,
    WIRE_BAD_SIZE,
    WIRE_BAD_VERSION,
    WIRE_BAD_TYPE, /* not one that travels in a datagram */
    WIRE_BAD_NAME,
};

/* A datagram. GETNAME has one name and no address, GETADDR an address and no name. */
struct message {
    enum wire_type type;
    struct host host;
    uint32_t id;
    struct addr from; /* this field and those below: requests only */
    size_t net_count;
    uint32_t nets[WIRE_MAX_NETS]; /* see wire_net_number */
    bool dotted;                  /* the name is one that only DNS could know */
};

/* What stands for a network in nb_nets; 0, which would end the list, if nothing can. */
uint32_t wire_net_number(struct network network);

bool wire_fits_name(const char *name);
bool wire_fits(const struct host *host);

/*
 * The entry as version 3 carries it. A name is never cut: one that does not fit is left out, so an
 * alias may take the place of the official name, or no name be left at all.
 */
struct host wire_part(const struct host *host);

/* `type` is a wire_type or a local_type. It writes the wire_part of the host. */
void wire_encode_req(uint8_t out[WIRE_REQ_SIZE], uint16_t type, const struct host *host);

/*
 * Reads the address and the names of an ANSWER. The aliases end at the first empty one, and one
 * that is no name is left out. False if the official name is no name.
 */
bool wire_decode_entry(struct host *host, const uint8_t in[WIRE_REQ_SIZE]);

/* Reads only the field that a request is about. False if the name is no name. */
bool wire_decode_question(struct host *question, const uint8_t in[WIRE_REQ_SIZE], bool by_name);

/* For a GETNAME that the above refuses. False unless it holds names joined by dots. */
bool wire_decode_dotted(struct host *question, const uint8_t in[WIRE_REQ_SIZE]);

/* Returns the size of the datagram. */
size_t wire_encode(uint8_t out[WIRE_MAX_SIZE], const struct message *message);

/*
 * Reads only the fields that the type uses, since a station may leave the others uninitialised.
 * An ANSWER that ends before its id has the id 0.
 */
enum wire_fault wire_decode(struct message *message, const uint8_t *in, size_t size);

#endif
