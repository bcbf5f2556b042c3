/* The values of settings, as people type them. Each reader leaves its field alone if it fails. */
#ifndef PROTO_CONFIG_VALUE_H
#define PROTO_CONFIG_VALUE_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/addr.h"
#include "proto/base/text.h"

struct range {
    uint32_t least;
    uint32_t most;
};

struct endpoint {
    struct addr addr;
    uint16_t port;
};

enum unit {
    UNIT_MS = 1,
    UNIT_SECONDS = 1000,
};

bool value_number(uint32_t *field, const char *value, struct range range, struct complaint *why);

/* A number that is followed by ms or s, or else is in the usual unit. The range is in ms. */
bool value_duration(uint32_t *field_ms, const char *value, enum unit usual, struct range range,
                    struct complaint *why);

bool value_flag(bool *field, const char *value, struct complaint *why);
bool value_string(char *field, size_t size, struct span value, struct complaint *why);

/* A domain name, kept in lower case and with no dot at either end. */
bool value_domain(char *field, size_t size, const char *value, struct complaint *why);

/* ADDRESS or ADDRESS:PORT, where an IPv6 address needs brackets if it has a port. */
bool value_endpoint(struct endpoint *field, const char *value, uint16_t usual_port,
                    struct complaint *why);
struct addr_text value_format_endpoint(struct endpoint endpoint);

/* As text_trim, and also the invisible characters that come with text from a web page. */
struct span value_trim(struct span text);

/* Cuts off a comment. A # inside a word, as in a path, starts none. */
struct span value_before_comment(struct span text);

/* Takes off the comment, and the quotes, be they straight or curly. */
bool value_unwrap(struct span *value, struct complaint *why);

/* Takes off the brackets of a list that is written as in JSON. */
struct span value_open_list(struct span list);

/* The next item, or an empty one at the end. Blanks, commas, semicolons and quotes part them. */
struct span value_next_item(struct span *rest);

#endif
