/*
 * Requests and answers in the frame of version 4. They say what those of version 3 do, for an
 * address of either family and a name of any length, and an answer also says who gives it.
 */
#ifndef PROTO_LAN_EXCHANGE_H
#define PROTO_LAN_EXCHANGE_H

#include "proto/lan/sender.h"

/* What a message has beyond version 3. */
struct extras {
    bool forwarded; /* a request: a gateway has passed it on */
    bool hearsay;   /* an answer: it is a line of the sender's hosts file */
    struct sender sender;
};

/* Whether version 3 cannot carry this request, over that family. */
bool exchange_is_needed(const struct host *question, enum family family);

void exchange_write(struct tagged_writer *writer, const struct envelope *envelope,
                    const struct extras *extras);

/* `kind` is TAGGED_REQUEST or TAGGED_ANSWER. False if the message is malformed. */
bool exchange_read(struct envelope *envelope, struct extras *extras, uint16_t kind,
                   struct tagged_reader *reader);

#endif
