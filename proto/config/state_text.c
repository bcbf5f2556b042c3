#include "proto/config/state_text.h"

#include <inttypes.h>
#include <stdio.h>

#include "proto/config/value.h"

void state_text_add(struct state_text *state_text, const char *name, uint64_t number)
{
    if (state_text->count < STATE_TEXT_MAX_ITEMS &&
        name_parse(state_text->items[state_text->count].name, text_span(name)))
        state_text->items[state_text->count++].number = number;
}

size_t state_text_format(char text[STATE_TEXT_MAX_SIZE], const char *title,
                         const struct state_text *state_text)
{
    size_t length = (size_t)snprintf(text, STATE_TEXT_MAX_SIZE, "%.80s\n", title);

    /* With a precision of 0, the number 0 prints as nothing. */
    for (const struct state_text_item *item = state_text->items;
         item < state_text->items + state_text->count; item++)
        length +=
            (size_t)snprintf(text + length, STATE_TEXT_MAX_SIZE - length, "%s%s%.0" PRIu64 "\n",
                             item->name, item->number != 0 ? " " : "", item->number);
    return length;
}

static bool parse_item(struct state_text_item *item, struct span line)
{
    const struct span name = text_word(&line);
    const struct span digits = text_trim(line);

    item->number = 0;
    return name_parse(item->name, name) &&
           (digits.length == 0 || text_number(&item->number, digits, UINT64_MAX));
}

bool state_text_begin(struct span *file, const char *title)
{
    /* A last line without its end may be the front of another name or number. */
    return file->length > 0 && file->start[file->length - 1] == '\n' &&
           text_is(value_trim(text_cut(file, '\n')), title);
}

bool state_text_parse(struct state_text *state_text, const char *title, struct span file)
{
    if (!state_text_begin(&file, title))
        return false;

    for (state_text->count = 0; file.length > 0;) {
        const struct span line = text_trim(text_cut(&file, '\n'));

        if (line.length > 0 && (state_text->count == STATE_TEXT_MAX_ITEMS ||
                                !parse_item(&state_text->items[state_text->count++], line)))
            return false;
    }
    return true;
}
