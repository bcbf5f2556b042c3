/* Text as people save it, and as terminals may safely show it. */
#ifndef PROTO_BASE_TEXT_H
#define PROTO_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A view of somebody else's bytes, without a NUL at the end. */
struct span {
    const char *start;
    size_t length;
};

/* Why input was refused. The text may quote the input: escape it before showing it. */
struct complaint {
    size_t line; /* from 1, or 0 when no one line is at fault */
    char text[240];
};

struct span text_span(const char *string);
bool text_is(struct span text, const char *string);
bool text_is_blank(char c);
struct span text_trim(struct span text);

/* Returns what precedes the first `stop` in *rest, or all of it, and leaves *rest after it. */
struct span text_cut(struct span *rest, char stop);

/* Returns the next blank-separated word of *rest, which is empty at the end. */
struct span text_word(struct span *rest);

/* False unless the text is decimal digits alone, at least one, and they make at most `most`. */
bool text_number(uint64_t *number, struct span digits, uint64_t most);

/* Steps over a UTF-8 byte-order mark at the start of a file. False if the file is UTF-16. */
bool text_begin(struct span *file, struct complaint *why);

/* False if the line is really several that end in a bare CR, which a comment would swallow. */
bool text_is_one_line(struct span line, struct complaint *why);

/* Fills in the complaint and returns false, so that a parser can `return text_complain(...)`. */
__attribute__((format(printf, 2, 3))) bool text_complain(struct complaint *why, const char *format,
                                                         ...);

/* Copies a string, with each byte that is not printable ASCII as \xNN, cut to fit. */
void text_escape(char *out, size_t size, const char *string);

#endif
