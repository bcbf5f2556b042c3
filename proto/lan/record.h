/*
 * A record: what a node says of itself to the whole site. Others pass its body on byte for byte, so
 * a later release can add fields. Only the head changes on the way.
 */
#ifndef PROTO_LAN_RECORD_H
#define PROTO_LAN_RECORD_H

#include "proto/base/scope.h"
#include "proto/lan/tagged.h"

enum {
    RECORD_MAX_BODY = 1024, /* so that any record fits a datagram */
    RECORD_HEAD_SIZE = TAGGED_HEADER_SIZE + sizeof(uint64_t) + 1 + 3 * TAGGED_TIME_SIZE,
    RECORD_MAX_NAME_SIZE =
        TAGGED_HEADER_SIZE + TAGGED_TIME_SIZE + 1 + NAME_SIZE + SCOPE_MAX_ADDRS * ADDR_SIZE,
    RECORD_MAX_ADDRESSES = 32,
    RECORD_MAX_ATTACHMENTS = 48,
    RECORD_NO_ATTACHMENT = UINT8_MAX,
};

#define RECORD_MAX_SERIAL ((UINT64_C(1) << 8 * TAGGED_TIME_SIZE) - 1)

enum record_state {
    RECORD_UP = 0,
    RECORD_LEFT = 1,   /* the node has said goodbye */
    RECORD_SILENT = 2, /* it has not answered its hub */
};

/* All times in a record are on its node's clock, so the body need not change as they age. */
struct record_head {
    uint64_t id;
    uint64_t serial;
    enum record_state state;
    uint64_t clock_ms; /* now, as well as the sender knows */
    uint64_t down_ms;  /* when it stopped being up */
};

/* The official name, or a configured alias. */
struct record_name {
    char text[NAME_SIZE];
    uint64_t since_ms;
    bool yields;
    struct scope scope;
};

struct record_address {
    struct host host; /* its names are the aliases that are generated for this address */
    bool secondary;
    bool preferred; /* whoever can reach it is to be given no address that is not */
    bool is_in_dns; /* under the full name */
    uint8_t prefix_length;
    uint8_t attachment; /* the index of the one on its link, or RECORD_NO_ATTACHMENT */
};

struct record_attachment {
    uint64_t segment;
    uint8_t doubt;   /* why hosts there or beyond may be missing from the site, or 0 */
    bool is_peering; /* its members are peers, and need share no network */
};

/* Names the lines of a hosts file that a node shares. All zeros if there are none. */
struct lines_name {
    uint64_t checksum;
    uint32_t size;
};

struct record_body {
    bool forwards;
    bool has_ipv4;
    bool partial;        /* more addresses follow among its lines */
    bool has_more_names; /* after its lines */
    struct lines_name lines;
    uint64_t domain;                /* as in struct sender */
    char full_name[FULL_NAME_SIZE]; /* what DNS calls the node, or empty */
    size_t name_count;
    size_t attachment_count;
    size_t address_count;
    struct record_name names[NODE_MAX_NAMES];
    struct record_attachment attachments[RECORD_MAX_ATTACHMENTS];
    struct record_address addresses[RECORD_MAX_ADDRESSES];
};

/* A record in a datagram or in somebody's store. */
struct record_view {
    struct record_head head;
    const uint8_t *bytes; /* of the body */
    size_t size;
};

/* False if the body has no room left for it. Add all else first, then names, and addresses last. */
bool record_add_name(struct record_body *body, const struct record_name *name);
bool record_add_address(struct record_body *body, const struct record_address *address);

bool record_has_name(const struct record_body *body, const char *text);

/* Returns the size. */
size_t record_encode_body(uint8_t out[RECORD_MAX_BODY], const struct record_body *body);
bool record_decode_body(struct record_body *body, const uint8_t *bytes, size_t size);

/* For the names that a body had no room for. The first returns the size. */
size_t record_encode_name(uint8_t out[RECORD_MAX_NAME_SIZE], const struct record_name *name);
void record_decode_names(struct record_body *body, const uint8_t *bytes, size_t size);

/* False, having written nothing, if it does not fit. */
bool record_write(struct tagged_writer *writer, const struct record_view *record);

/* Reads a TAG_RECORD field. The body is not looked at. */
bool record_read(struct record_view *record, struct tagged_reader *field);

/* Of two copies of one node's record, the higher version is the newer. */
uint64_t record_version(const struct record_view *record);

/* Of all that it says but where its node is attached, so that it outlasts the loss of a gateway. */
uint64_t record_digest(const struct record_view *record);

uint64_t record_checksum(const uint8_t *bytes, size_t size);

#endif
