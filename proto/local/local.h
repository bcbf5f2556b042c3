/*
 * Our additions to the local socket. Every frame is still an ns_req of 264 bytes. A reply is any
 * number of ANSWER frames and notes, closed by an END note.
 *
 * nr_addr has room for IPv4 alone. An IPv6 address leaves it zero, and takes the last 20 bytes of
 * a request or a note: the address, then its zone. An entry has no such room, so an ADDRESS note
 * comes before its ANSWER. Only a request whose type has LOCAL_BOTH added gets such entries.
 *
 * With LOCAL_LONG added, the name in a request may run on through the fields of the aliases, and an
 * entry that version 3 cannot carry comes as NAMES notes and an ENTRY note. Without it, the names
 * that do not fit are left out.
 */
#ifndef PROTO_LOCAL_LOCAL_H
#define PROTO_LOCAL_LOCAL_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/dotted.h"
#include "proto/lan/wire.h"

enum local_type {
    /* Requests. */
    LOCAL_FIND_NAME = 256, /* GETNAME, with an ANSWER for each address */
    LOCAL_FIND_ADDR = 257,
    LOCAL_SWITCH_NAME = 258, /* by the rules of the switch: short wait, remembered misses */
    LOCAL_SWITCH_ADDR = 259,
    LOCAL_SWITCH_PEEK = 260, /* SWITCH_NAME that asks nobody */
    LOCAL_SWITCH_LIST = 261, /* an ANSWER for each entry that the switch would give */
    LOCAL_ENTRIES = 262,     /* STATUS, closed by END */
    LOCAL_LIST = 263,        /* an ANSWER and a DETAIL for each entry, disputed ones too */
    LOCAL_DELETE_NAME = 264, /* DELNAME, with the reason for a refusal */
    LOCAL_DELETE_ADDR = 265,
    LOCAL_STATS = 266, /* a VALUE for each counter */
    LOCAL_INFO = 267,  /* a VALUE for each fact about the running daemon */
    LOCAL_WATCH = 268, /* EVENTs without end */
    /* A VALUE for each candidate: its source as the name, and its fate and teller as the value. */
    LOCAL_EXPLAIN_NAME = 269,
    LOCAL_EXPLAIN_ADDR = 270,
    /* For each machine and line, VALUEs for its name, aliases and addresses, and then a DETAIL. */
    LOCAL_HOSTS = 271,
    /* Probes a machine. A DETAIL at once, whose number is the milliseconds since it was heard. */
    LOCAL_PING_NAME = 272,
    LOCAL_PING_ADDR = 273,

    /* Notes:               number              label   text */
    LOCAL_END = 512,       /*  enum outcome                            */
    LOCAL_WAIT = 513,      /*  most ms until END                       */
    LOCAL_DETAIL = 514,    /*  age in seconds      source  state       */
    LOCAL_VALUE = 515,     /*  address, or 0       name    value       */
    LOCAL_EVENT = 516,     /*  address, or 0       kind    description */
    LOCAL_ADDRESS = 517,   /* of the next ANSWER                      */
    LOCAL_FULL_NAME = 518, /* 0                           name        */
    LOCAL_NAMES = 519,     /* of the next ENTRY           some names  */
    LOCAL_ENTRY = 520,     /* address                                 */
    LOCAL_ALIASES = 521,   /* that the last entry had no room for     */
};

enum {
    LOCAL_BOTH = 1024, /* added to the type of a request above: the client takes both families */
    LOCAL_LONG = 2048, /* likewise: it takes long names */
    LOCAL_LABEL_SIZE = WIRE_NAME_SIZE,
    LOCAL_TEXT_SIZE = (WIRE_MAX_NAMES - 1) * WIRE_NAME_SIZE,
    LOCAL_NAMES_PER_NOTE = LOCAL_TEXT_SIZE / NAME_SIZE,
    LOCAL_MAX_ENTRY_FRAMES = HOST_MAX_NAMES / LOCAL_NAMES_PER_NOTE + 2,
};

#define LOCAL_NEVER_HEARD UINT32_MAX

/* A decoded reply frame. The label and the text are printable ASCII. */
struct local_frame {
    uint16_t type;
    struct host host; /* ANSWER only */
    uint32_t number;  /* this field and those below: notes only */
    struct addr addr; /* what a VALUE or an EVENT is about, or ADDR_NONE */
    char label[LOCAL_LABEL_SIZE];
    char text[LOCAL_TEXT_SIZE];
};

/*
 * The daemon's second socket, for requests that nobody waits for. It is like the first, but its
 * clients are let in only now and then. False if the path does not fit; then there is none.
 */
bool local_later_path(char *out, size_t size, const char *socket_path);

/*
 * `type` may have LOCAL_LONG added. `families` is FAMILY_IPV4, which a daemon of any release
 * understands, or FAMILY_BOTH.
 */
void local_encode_request(uint8_t out[WIRE_REQ_SIZE], unsigned type, enum family families,
                          const struct host *question);

/* Like wire_decode_question, with what the frame's type adds to that. */
bool local_decode_question(struct host *question, const uint8_t in[WIRE_REQ_SIZE], bool by_name);

/* For a request by name with LOCAL_LONG, whose name may be dotted. See dotted_parse. */
void local_put_dotted(uint8_t request[WIRE_REQ_SIZE], const char *text);
bool local_decode_dotted(char text[DNS_NAME_SIZE], const uint8_t in[WIRE_REQ_SIZE]);

/* Returns how many frames it took. */
size_t local_encode_entry(uint8_t (*out)[WIRE_REQ_SIZE], const struct host *host);

/* NAMES or ALIASES notes, for names that are NAME_SIZE apart. Returns how many frames they took. */
size_t local_encode_names(uint8_t (*out)[WIRE_REQ_SIZE], enum local_type type, const char *names,
                          size_t count);

/* The label and the text are escaped, and cut to fit. */
void local_encode_note(uint8_t out[WIRE_REQ_SIZE], enum local_type type, uint32_t number,
                       const char *label, const char *text);

/* For a VALUE or an EVENT, which is about an address or about ADDR_NONE. */
void local_encode_note_about(uint8_t out[WIRE_REQ_SIZE], enum local_type type, struct addr addr,
                             const char *label, const char *text);

/* False if the frame is malformed. A note of a type that is not listed above is fine. */
bool local_decode_reply(struct local_frame *frame, const uint8_t in[WIRE_REQ_SIZE]);

/*
 * Call it on each decoded frame, with *held starting as all zeros. It makes one ANSWER of the
 * frames of an entry, and returns false for those before the last, which the caller skips.
 */
bool local_join(struct local_frame *frame, struct host *held);

/* An ANSWER replaces the names, and an ALIASES note adds to them. Other frames leave them alone. */
void local_take_names(const struct local_frame *frame, struct names *names);

#endif
