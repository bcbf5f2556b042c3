/*
 * The field that ends each message between peers. It shows that the sender can receive at the
 * address that it sends from, and that the message is no recording. A HELLO has no other field, so
 * it names nobody, and no message between peers is smaller.
 */
#ifndef PROTO_LAN_HELLO_H
#define PROTO_LAN_HELLO_H

#include "proto/lan/tagged.h"

struct hello {
    uint64_t challenge;
    uint64_t echo;     /* of the receiver's latest challenge, or 0 */
    uint64_t sequence; /* begins at random, and rises by one with each message but a HELLO */
    bool is_reply;     /* a HELLO that answers another message */
};

/* Any message has room for it, once. */
void hello_append(struct tagged_writer *writer, const struct hello *hello);

/* Looks through a message's fields. False if it is not from a peer. */
bool hello_find(struct hello *hello, struct tagged_reader message);

#endif
