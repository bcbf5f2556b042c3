#include "proto/base/dotted.h"

#include <string.h>

bool dotted_parse(char out[DNS_NAME_SIZE], struct span text)
{
    size_t label = 0;

    if (text.length > 0 && text.start[text.length - 1] == '.')
        text.length--;
    if (text.length >= DNS_NAME_SIZE)
        return false;
    for (size_t i = 0; i < text.length; i++) {
        const char c = text.start[i];

        if (name_allows(c) && label < NAME_SIZE - 1)
            label++;
        else if (c == '.' && label > 0)
            label = 0;
        else
            return false;
        out[i] = name_fold(c);
    }
    out[text.length] = '\0';
    return label > 0 && label < text.length;
}

bool dotted_split(struct dotted *dotted, const char *text, const struct suffixes *suffixes)
{
    const size_t length = strlen(text);
    size_t longest = 0;

    for (enum suffix suffix = 0; suffix < SUFFIX_COUNT; suffix++) {
        const size_t size = strlen(suffixes->items[suffix]);

        if (size > longest && size <= length &&
            (size == length || text[length - size - 1] == '.') &&
            memcmp(text + length - size, suffixes->items[suffix], size) == 0) {
            longest = size;
            dotted->suffix = suffix;
        }
    }
    if (longest == 0 || longest == length)
        return false;

    const char *end = text + length - longest - 1;
    const char *dot = memrchr(text, '.', (size_t)(end - text));
    const char *start = dot ? dot + 1 : text;
    dotted->is_below = dot != NULL;
    if (dotted->is_below && dotted->suffix == SUFFIX_LOCAL)
        return false;
    return name_parse(dotted->name, (struct span){start, (size_t)(end - start)}) &&
           !name_is_reserved(dotted->name);
}
