#include "proto/base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void advance(struct span *text, size_t count)
{
    text->start += count;
    text->length -= count;
}

static bool starts_with(struct span text, const char *prefix)
{
    return text.length >= strlen(prefix) && memcmp(text.start, prefix, strlen(prefix)) == 0;
}

struct span text_span(const char *string)
{
    return (struct span){string, strlen(string)};
}

bool text_is(struct span text, const char *string)
{
    return text.length == strlen(string) && starts_with(text, string);
}

bool text_is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

struct span text_trim(struct span text)
{
    while (text.length > 0 && text_is_blank(text.start[0]))
        advance(&text, 1);
    while (text.length > 0 && text_is_blank(text.start[text.length - 1]))
        text.length--;
    return text;
}

struct span text_cut(struct span *rest, char stop)
{
    const char *found = memchr(rest->start, stop, rest->length);
    const struct span head = {rest->start, found ? (size_t)(found - rest->start) : rest->length};

    advance(rest, found ? head.length + 1 : head.length);
    return head;
}

struct span text_word(struct span *rest)
{
    *rest = text_trim(*rest);

    struct span word = {rest->start, 0};
    while (word.length < rest->length && !text_is_blank(word.start[word.length]))
        word.length++;
    advance(rest, word.length);
    return word;
}

bool text_number(uint64_t *number, struct span digits, uint64_t most)
{
    *number = 0;
    for (size_t i = 0; i < digits.length; i++) {
        const uint64_t digit = (uint64_t)(digits.start[i] - '0');

        if (digit > 9 || *number > (UINT64_MAX - digit) / 10)
            return false;
        *number = 10 * *number + digit;
    }
    return digits.length > 0 && *number <= most;
}

bool text_begin(struct span *file, struct complaint *why)
{
    static const char utf8_mark[] = "\xef\xbb\xbf";

    /* Without a mark, UTF-16 shows by the zero half of its first character. */
    const bool half_zero = file->length >= 2 && (file->start[0] == 0) != (file->start[1] == 0);
    why->line = 0;
    if (half_zero || starts_with(*file, "\xff\xfe") || starts_with(*file, "\xfe\xff"))
        return text_complain(why, "the file is UTF-16 (save it as UTF-8)");
    if (starts_with(*file, utf8_mark))
        advance(file, strlen(utf8_mark));
    return true;
}

bool text_is_one_line(struct span line, struct complaint *why)
{
    line = text_trim(line);
    return !memchr(line.start, '\r', line.length) ||
           text_complain(why, "lines end in a bare CR (save the file with LF or CRLF)");
}

bool text_complain(struct complaint *why, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(why->text, sizeof why->text, format, arguments);
    va_end(arguments);
    return false;
}

void text_escape(char *out, size_t size, const char *string)
{
    size_t used = 0;

    for (; *string != '\0'; string++) {
        const unsigned char c = (unsigned char)*string;
        const bool printable = c >= ' ' && c <= '~';

        if (used + (printable ? 1 : strlen("\\xNN")) >= size)
            break;
        if (printable)
            out[used++] = *string;
        else
            used += (size_t)snprintf(out + used, size - used, "\\x%02x", c);
    }
    out[used] = '\0';
}
