#include "proto/config/memo.h"

#include <inttypes.h>
#include <stdio.h>

#include "proto/config/value.h"

void memo_add(struct memo *memo, const char *name, uint64_t number)
{
    if (memo->count < MEMO_MAX_ITEMS && name_parse(memo->items[memo->count].name, text_span(name)))
        memo->items[memo->count++].number = number;
}

size_t memo_format(char text[MEMO_MAX_SIZE], const char *title, const struct memo *memo)
{
    size_t length = (size_t)snprintf(text, MEMO_MAX_SIZE, "%.80s\n", title);

    /* With a precision of 0, the number 0 prints as nothing. */
    for (const struct memo_item *item = memo->items; item < memo->items + memo->count; item++)
        length += (size_t)snprintf(text + length, MEMO_MAX_SIZE - length, "%s%s%.0" PRIu64 "\n",
                                   item->name, item->number != 0 ? " " : "", item->number);
    return length;
}

static bool parse_item(struct memo_item *item, struct span line)
{
    const struct span name = text_word(&line);
    const struct span digits = text_trim(line);

    item->number = 0;
    return name_parse(item->name, name) &&
           (digits.length == 0 || text_number(&item->number, digits, UINT64_MAX));
}

bool memo_parse(struct memo *memo, const char *title, struct span file)
{
    /* A last line without its end may be the front of another name or number. */
    if (file.length == 0 || file.start[file.length - 1] != '\n' ||
        !text_is(value_trim(text_cut(&file, '\n')), title))
        return false;

    for (memo->count = 0; file.length > 0;) {
        const struct span line = text_trim(text_cut(&file, '\n'));

        if (line.length > 0 &&
            (memo->count == MEMO_MAX_ITEMS || !parse_item(&memo->items[memo->count++], line)))
            return false;
    }
    return true;
}
