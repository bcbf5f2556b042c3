/* Text for people. Whatever came from outside is escaped on its way to a terminal. */
#ifndef NAMEDBG_OUTPUT_OUTPUT_H
#define NAMEDBG_OUTPUT_OUTPUT_H

#include <stdbool.h>

#include "namedbg/commands/command.h"
#include "proto/base/host.h"

enum {
    OUTPUT_LINE_SIZE = 2048 /* a path and a sentence */
};

enum tone {
    TONE_PLAIN,
    TONE_GOOD,
    TONE_DOUBTFUL,
    TONE_BAD,
};

/* These are returned by value, to be arguments of printf. */
struct names_text {
    char text[HOST_MAX_NAMES * NAME_SIZE];
};

struct phrase {
    char text[OUTPUT_LINE_SIZE];
};

/* One line, on standard error or standard output. */
__attribute__((format(printf, 1, 2))) void output_error(const char *format, ...);
__attribute__((format(printf, 1, 2))) void output_line(const char *format, ...);

__attribute__((format(printf, 1, 2))) struct phrase output_phrase(const char *format, ...);

/* PATH:LINE, or only the path if the line is 0. */
struct phrase output_place(const char *path, size_t line);

/* Reports errno after "cannot <verb> <path>", and returns the exit status that fits it. */
enum exit_status output_file_error(const char *verb, const char *path);

/* Padded to the width; coloured only on a terminal, and never with NO_COLOR. */
void output_word(const char *word, int width, enum tone tone);

/* With its zone, if it has one: fe80::1%eth0. */
struct addr_text output_addr(struct addr addr);

/* The names from index `first` on, separated by blanks. */
struct names_text output_names(const struct host *host, uint32_t first);

#endif
