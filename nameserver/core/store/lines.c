#include "nameserver/core/store/lines.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"

enum {
    /* In a posting, beside the line's offset. */
    AT_USED = 1 << 30,
    AT_FIRST = 1 << 29, /* of the line's postings */
    AT_OFFSET = AT_FIRST - 1,

    USUAL_COST = 4, /* of a byte of a list, with its share of the index */
};

void lines_init(struct lines *lines, struct context *context, struct changes *changes)
{
    *lines = (struct lines){.context = context, .changes = changes};
    map_init(&lines->by_checksum, &context->seed);
    index_init(&lines->index, &context->seed);
    list_init(&lines->incomplete);
}

void lines_release(struct lines *lines)
{
    map_release(&lines->by_checksum);
    index_release(&lines->index);
    free(lines->own);
}

void lines_set_own(struct lines *lines, uint8_t *bytes, size_t size)
{
    free(lines->own);
    lines->own = bytes;
    lines->own_name =
        (struct lines_name){size > 0 ? record_checksum(bytes, size) : 0, (uint32_t)size};
}

size_t lines_encode(uint8_t out[LINES_MAX_LINE_SIZE], const struct host *line)
{
    size_t size = ADDR_SIZE;

    memcpy(out, line->addr.bytes, ADDR_SIZE);
    out[size++] = (uint8_t)line->name_count;
    for (uint32_t i = 0; i < line->name_count; i++) {
        const size_t length = strlen(line->names[i]);

        out[size++] = (uint8_t)length;
        memcpy(out + size, line->names[i], length);
        size += length;
    }
    return size;
}

/* Steps *offset over the line. False at the end of the list, or at a line that is malformed. */
static bool decode(const struct line_list *list, size_t *offset, struct host *line)
{
    struct tagged_reader reader = {list->bytes + *offset, list->name.size - *offset, false};

    *line = (struct host){.addr = tagged_get_addr(&reader)};

    const uint64_t count = tagged_get(&reader, 1);
    while (line->name_count < count && line->name_count < HOST_MAX_NAMES)
        tagged_get_name(&reader, line->names[line->name_count++]);
    *offset = list->name.size - reader.size;
    return !reader.failed && count > 0 && count <= HOST_MAX_NAMES;
}

static struct host line_at(const struct posting *posting)
{
    size_t offset = posting->at & AT_OFFSET;
    struct host line;

    decode(posting->owner, &offset, &line);
    return line;
}

bool lines_read(const struct posting *posting, const struct term *term, struct host *line)
{
    *line = line_at(posting);
    return term_leads_to(term, line);
}

static void note_line(const struct lines *lines, const struct posting *posting)
{
    const struct host line = line_at(posting);

    changes_note_host(lines->changes, &line);
}

static void note_lines(const struct lines *lines, const struct line_list *list, uint32_t marks)
{
    for (size_t i = 0; i < list->posting_count; i++)
        if ((list->postings[i].at & marks) == marks)
            note_line(lines, &list->postings[i]);
}

void lines_note_list(const struct lines *lines, const struct line_list *list)
{
    if (list && list->is_in_use)
        note_lines(lines, list, AT_FIRST | AT_USED);
}

void lines_note_term(const struct lines *lines, const struct term *term)
{
    INDEX_EACH (posting, &lines->index, term)
        if (posting->at & AT_USED)
            note_line(lines, posting);
}

static struct line_list *next_list(const struct lines *lines, const struct line_list *list)
{
    struct map_node *node = map_walk(&lines->by_checksum, list ? &list->by_checksum : NULL);

    return node ? OWNER_OF(node, struct line_list, by_checksum) : NULL;
}

void lines_note_all(const struct lines *lines, bool unused_too)
{
    for (const struct line_list *list = NULL; (list = next_list(lines, list));)
        if (unused_too || list->is_in_use)
            note_lines(lines, list, unused_too ? AT_FIRST : AT_FIRST | AT_USED);
}

void lines_set_trusted(struct lines *lines, bool trusted)
{
    if (lines->are_trusted != trusted)
        lines_note_all(lines, false);
    lines->are_trusted = trusted;
}

struct line_list *lines_find(const struct lines *lines, uint64_t checksum)
{
    const struct term term = term_of_number(checksum);
    struct map_node *node = map_find(&lines->by_checksum, &term);

    return node ? OWNER_OF(node, struct line_list, by_checksum) : NULL;
}

bool lines_hold(struct lines *lines, struct holder *holder, struct lines_name name,
                struct addr source)
{
    struct line_list *list = lines_find(lines, name.checksum);

    if (name.size == 0)
        return true;
    if (!list) {
        list = context_allocate(lines->context, sizeof *list);
        if (!list)
            return false;
        list->by_checksum.term = term_of_number(name.checksum);
        list->name = name;
        list_init(&list->holders);
        list_append(&lines->incomplete, &list->incomplete);
        map_insert(&lines->by_checksum, &list->by_checksum);
    }
    if (name.checksum == lines->own_name.checksum)
        lines_fill(lines, &(struct piece){name.checksum, 0, lines->own, lines->own_name.size});
    list->source = source;
    lines->have_grown |= !lines_is_complete(list);
    holder->list = list;
    list_append(&list->holders, &holder->link);
    return true;
}

static void empty(struct lines *lines, struct line_list *list)
{
    note_lines(lines, list, AT_FIRST);
    for (size_t i = 0; i < list->posting_count; i++)
        index_remove(&lines->index, &list->postings[i]);
    lines->bytes -=
        (list->bytes ? list->name.size : 0) + list->posting_count * sizeof *list->postings;
    free(list->postings);
    free(list->bytes);
    list->bytes = NULL;
    list->filled = 0;
}

void lines_let_go(struct lines *lines, struct holder *holder)
{
    struct line_list *list = holder->list;

    if (!list)
        return;
    holder->list = NULL;
    list_remove(&holder->link);
    if (!list_is_empty(&list->holders))
        return;
    empty(lines, list);
    list_remove(&list->incomplete);
    map_remove(&lines->by_checksum, &list->by_checksum);
    free(list);
    /* One that there was no room for may fit now. */
    lines->have_grown = true;
}

bool lines_is_complete(const struct line_list *list)
{
    return list_is_empty(&list->incomplete);
}

bool lines_has_room_for(const struct lines *lines, const struct line_list *list)
{
    return list->bytes || (list->name.size <= MAX_LIST_BYTES &&
                           lines->bytes + USUAL_COST * (size_t)list->name.size <= MAX_LINES_BYTES);
}

static bool index_list(struct lines *lines, struct line_list *list)
{
    struct host line;
    size_t count = 0;

    for (list->names_at = 0; decode(list, &list->names_at, &line);)
        count += 1 + line.name_count;
    list->postings = context_allocate(lines->context, (count + 1) * sizeof *list->postings);
    if (!list->postings)
        return false;

    for (size_t start = 0, end = 0; decode(list, &end, &line); start = end) {
        struct term terms[TERM_MAX_PER_HOST];

        for (size_t i = 0, term_count = term_list(terms, &line); i < term_count; i++)
            index_insert(&lines->index, &list->postings[list->posting_count++], &terms[i], list,
                         (uint32_t)start | (i == 0 ? AT_FIRST : 0));
    }
    lines->bytes += count * sizeof *list->postings;
    note_lines(lines, list, AT_FIRST);
    list_remove(&list->incomplete);
    return true;
}

bool lines_fill(struct lines *lines, const struct piece *piece)
{
    struct line_list *list = lines_find(lines, piece->checksum);

    if (!list || piece->size == 0 || piece->offset != list->filled ||
        piece->size > list->name.size - list->filled || !lines_has_room_for(lines, list))
        return false;
    if (!list->bytes) {
        list->bytes = context_allocate(lines->context, list->name.size);
        if (!list->bytes)
            return false;
        lines->bytes += list->name.size;
    }
    memcpy(list->bytes + list->filled, piece->bytes, piece->size);
    list->filled += piece->size;
    if (list->filled < list->name.size ||
        (record_checksum(list->bytes, list->filled) == list->name.checksum &&
         index_list(lines, list)))
        return true;
    empty(lines, list);
    return false;
}

void lines_get_piece(const struct lines *lines, struct piece *piece)
{
    const struct line_list *list = lines_find(lines, piece->checksum);
    const bool is_held = list && lines_is_complete(list);
    const struct lines_name name = is_held ? list->name : lines->own_name;

    if (name.checksum != piece->checksum || piece->offset >= name.size)
        return;
    piece->bytes = (is_held ? list->bytes : lines->own) + piece->offset;
    piece->size = name.size - piece->offset;
    if (piece->size > UPDATE_PIECE_SIZE)
        piece->size = UPDATE_PIECE_SIZE;
}

bool lines_has(const struct lines *lines, const struct line_list *list, const struct host *line)
{
    const struct term term = term_of_addr(line->addr);
    struct host held;

    INDEX_EACH (posting, &lines->index, &term)
        if (posting->owner == list && lines_read(posting, &term, &held) &&
            host_has_name(&held, line->names[0]))
            return true;
    return false;
}

static void mark_line(struct posting *posting, bool used)
{
    struct line_list *list = posting->owner;
    const struct posting *end = list->postings + list->posting_count;

    while (!(posting->at & AT_FIRST))
        posting--;
    do
        posting->at = used ? posting->at | AT_USED : posting->at & ~(uint32_t)AT_USED;
    while (++posting < end && !(posting->at & AT_FIRST));
    list->is_in_use |= used;
}

bool lines_set_used(struct lines *lines, const struct term *term, bool used)
{
    bool any_was = false;

    INDEX_EACH (posting, &lines->index, term) {
        any_was |= (posting->at & AT_USED) != 0;
        mark_line(posting, used);
        note_line(lines, posting);
    }
    return any_was;
}

bool lines_has_unused(const struct lines *lines, const struct term *term)
{
    INDEX_EACH (posting, &lines->index, term)
        if (!(posting->at & AT_USED))
            return true;
    return false;
}

const struct line_list *lines_next(const struct lines *lines, bool unused_too, size_t *position,
                                   struct host *line)
{
    const uint32_t marks = unused_too ? AT_FIRST : AT_FIRST | AT_USED;
    size_t before = 0;

    for (const struct line_list *list = NULL; (list = next_list(lines, list));) {
        const size_t count = unused_too || list->is_in_use ? list->posting_count : 0;

        for (; *position - before < count; ++*position) {
            const struct posting *posting = &list->postings[*position - before];

            if ((posting->at & marks) == marks) {
                *line = line_at(posting);
                ++*position;
                return list;
            }
        }
        before += count;
    }
    return NULL;
}
