#include "namedbg/output/output.h"

#include <errno.h>
#include <net/if.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/addr.h"

__attribute__((format(printf, 3, 0))) static void write_line(FILE *stream, const char *prefix,
                                                             const char *format, va_list arguments)
{
    char raw[OUTPUT_LINE_SIZE];
    char line[OUTPUT_LINE_SIZE];

    vsnprintf(raw, sizeof raw, format, arguments);
    text_escape(line, sizeof line, raw);
    fprintf(stream, "%s%s\n", prefix, line);
}

void output_error(const char *format, ...)
{
    va_list arguments;

    fflush(stdout);
    va_start(arguments, format);
    write_line(stderr, "namedbg: ", format, arguments);
    va_end(arguments);
}

void output_line(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(stdout, "", format, arguments);
    va_end(arguments);
}

struct phrase output_phrase(const char *format, ...)
{
    struct phrase phrase;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

struct phrase output_place(const char *path, size_t line)
{
    return line > 0 ? output_phrase("%s:%zu", path, line) : output_phrase("%s", path);
}

enum exit_status output_file_error(const char *verb, const char *path)
{
    const bool forbidden = errno == EACCES || errno == EPERM;

    output_error("cannot %s %s: %s%s", verb, path, strerror(errno),
                 forbidden ? " (run as root)" : "");
    return forbidden ? EXIT_NOT_PERMITTED : EXIT_FAILED;
}

static bool colour_is_welcome(void)
{
    const char *no_color = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");

    return isatty(STDOUT_FILENO) && !(no_color && no_color[0] != '\0') &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

void output_word(const char *word, int width, enum tone tone)
{
    static const int colours[] = {[TONE_GOOD] = 32, [TONE_DOUBTFUL] = 33, [TONE_BAD] = 31};

    if (tone != TONE_PLAIN && colour_is_welcome())
        printf("\033[%dm%-*s\033[0m", colours[tone], width, word);
    else
        printf("%-*s", width, word);
}

struct addr_text output_addr(struct addr addr)
{
    struct addr_text shown = addr_format(addr);
    const size_t length = strlen(shown.text);
    char interface[IF_NAMESIZE];

    if (addr.zone == 0)
        return shown;
    if (!if_indextoname(addr.zone, interface))
        snprintf(interface, sizeof interface, "%u", addr.zone);
    shown.text[length] = '%';
    text_escape(shown.text + length + 1, sizeof shown.text - length - 1, interface);
    return shown;
}

struct names_text output_names(const struct host *host, uint32_t first)
{
    struct names_text names = {""};
    size_t used = 0;

    for (uint32_t i = first; i < host->name_count; i++)
        used += (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%s",
                                 i > first ? " " : "", host->names[i]);
    return names;
}
