#include "nameserver/core/store/hosts.h"

#include <netinet/in.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/list.h"
#include "proto/local/hosts_text.h"

/* One line's use of a name or an address. */
struct mention {
    struct map_node node;
    struct hosts_line *line; /* NULL if that line gave no entry */
    size_t number;
};

/* A million items are freed in a moment if they come in blocks. */
struct hosts_block {
    struct hosts_block *earlier;
    size_t used;
    alignas(max_align_t) char bytes[16 * 1024];
};

struct hosts *hosts_new(const struct hash_seed *seed)
{
    struct hosts *hosts = calloc(1, sizeof *hosts);

    for (size_t i = 0; hosts && i < HOSTS_SHARDS; i++)
        map_init(&hosts->mentions[i], seed);
    return hosts;
}

void hosts_free(struct hosts *hosts)
{
    if (!hosts)
        return;
    for (struct hosts_block *block = hosts->blocks, *earlier; block; block = earlier) {
        earlier = block->earlier;
        free(block);
    }
    for (size_t i = 0; i < HOSTS_SHARDS; i++)
        map_release(&hosts->mentions[i]);
    free(hosts->lines);
    free(hosts);
}

/* For a line or a mention. NULL if memory is short. */
static void *allocate(struct hosts *hosts, size_t size)
{
    struct hosts_block *block = hosts->blocks;

    size += -size % alignof(void *);
    if (!block || block->used + size > sizeof block->bytes) {
        block = malloc(sizeof *block);
        if (!block)
            return NULL;
        block->earlier = hosts->blocks;
        block->used = 0;
        hosts->blocks = block;
    }
    block->used += size;
    return block->bytes + block->used - size;
}

/* By the high bits of the hash, since a map goes by the low ones. */
static size_t shard_of(const struct hosts *hosts, const struct term *term)
{
    return term_hash(term, &hosts->mentions[0].seed) / (UINT32_MAX / HOSTS_SHARDS + 1);
}

/* Keeps no more mentions of one term than it takes to answer for it. */
static bool mention(struct hosts *hosts, const struct term *term, struct hosts_line *line,
                    size_t number)
{
    size_t count = 0;
    size_t entries = 0;

    MAP_EACH (node, &hosts->mentions[shard_of(hosts, term)], term) {
        const struct mention *earlier = OWNER_OF(node, struct mention, node);

        if (earlier->number == number)
            return true;
        count++;
        entries += earlier->line != NULL;
    }
    if (line ? entries == ANSWER_MAX_ADDRS : count >= 2)
        return true;

    struct mention *added = allocate(hosts, sizeof *added);
    if (!added)
        return false;
    *added = (struct mention){.node.term = *term, .line = line, .number = number};
    map_insert(&hosts->mentions[shard_of(hosts, term)], &added->node);
    hosts->mention_count++;
    hosts->term_count += count == 0;
    return true;
}

/* Leaves *line NULL if none of the names can be carried. False if memory is short. */
static bool add_entry(struct hosts *hosts, struct addr addr, struct span names,
                      struct hosts_line **line)
{
    struct host host = {0};
    const bool whole = hosts_text_names(&host, names);

    if (host.name_count == 0)
        return true;

    if (hosts->line_count == hosts->line_capacity) {
        const size_t capacity = 2 * hosts->line_capacity + 1;
        struct hosts_line **lines = realloc(hosts->lines, capacity * sizeof(struct hosts_line *));

        if (!lines)
            return false;
        hosts->lines = lines;
        hosts->line_capacity = capacity;
    }

    const size_t names_size = (size_t)host.name_count * NAME_SIZE;
    *line = allocate(hosts, sizeof **line + names_size);
    if (!*line)
        return false;
    **line = (struct hosts_line){hosts->line_count, addr, (uint8_t)host.name_count, whole, false};
    memcpy((*line)->names, host.names, names_size);
    hosts->lines[hosts->line_count++] = *line;
    return true;
}

/* Only a line that `may_be_entry` can give one; any other is just remembered. */
static bool index_line(struct hosts *hosts, struct addr addr, bool may_be_entry, struct span names,
                       size_t number)
{
    struct term term = term_of_addr(addr);
    struct hosts_line *line = NULL;

    /* A later line for an address changes nothing, unless `files` gives it for another family. */
    if (!may_be_entry || !hosts_mentions(hosts, &term)) {
        if (may_be_entry && !add_entry(hosts, addr, names, &line))
            return false;
        if (!mention(hosts, &term, line, number))
            return false;
    }

    size_t carried = 0;
    for (struct span word; (word = text_word(&names)).length > 0;) {
        char name[NAME_SIZE];

        if (!name_parse(name, word))
            continue;
        term = term_of_name(name);
        if (!mention(hosts, &term, ++carried <= HOST_MAX_NAMES ? line : NULL, number))
            return false;
    }
    return true;
}

static bool fits(const struct hosts *hosts, struct span text, size_t number, struct complaint *why)
{
    if (text.length > HOSTS_MAX_LINE_SIZE)
        return text_complain(why, "line %zu is longer than %d KiB", number,
                             HOSTS_MAX_LINE_SIZE / 1024);
    return hosts->mention_count <= HOSTS_MAX_MENTIONS ||
           text_complain(why, "more than %d names and addresses", HOSTS_MAX_MENTIONS);
}

/* To `files` the mark is part of the address, so the line is lost to it, and we must agree. */
static enum hosts_fault check_start(struct span *text, struct complaint *why)
{
    const char *start = text->start;

    if (!text_begin(text, why))
        return HOSTS_BAD_FILE;

    struct span rest = *text;
    if (text->start == start || hosts_text_split(&rest).length == 0)
        return HOSTS_OK;
    why->line = 1;
    text_complain(why, "a byte-order mark hides this line from glibc (save the file without it)");
    return HOSTS_BAD_LINE;
}

/* The IPv6 lines that every system starts with name no host, and a line cannot give a zone. */
static bool can_be_entry(struct addr addr, enum hosts_form form)
{
    return form == HOSTS_FORM_SINGLE && (addr_family(addr) == FAMILY_IPV4 ||
                                         (addr_is_unicast(addr) && !addr_is_link_local(addr)));
}

static enum hosts_fault add_words(struct hosts *hosts, struct span text, size_t number,
                                  struct complaint *why)
{
    const bool one_line = text_is_one_line(text, why);
    const struct span word = hosts_text_split(&text);
    struct addr addr;

    if (word.length == 0)
        return one_line ? HOSTS_OK : HOSTS_BAD_LINE;

    const enum hosts_form form = hosts_text_address(&addr, word);
    const int shown = word.length < INET6_ADDRSTRLEN ? (int)word.length : INET6_ADDRSTRLEN;
    if (form == HOSTS_FORM_BAD) {
        text_complain(why, "\"%.*s\" is not an address", shown, word.start);
        return HOSTS_BAD_LINE;
    }
    if (!index_line(hosts, addr, one_line && can_be_entry(addr, form), text, number)) {
        text_complain(why, "out of memory");
        return HOSTS_NO_MEMORY;
    }
    if (text_word(&text).length == 0) {
        text_complain(why, "no name follows %.*s", shown, word.start);
        return HOSTS_BAD_LINE;
    }
    return one_line ? HOSTS_OK : HOSTS_BAD_LINE;
}

enum hosts_fault hosts_add_line(struct hosts *hosts, struct span text, size_t number,
                                struct complaint *why)
{
    enum hosts_fault fault = number == 1 ? check_start(&text, why) : HOSTS_OK;

    if (fault != HOSTS_OK)
        return fault;
    why->line = number;
    if (text.length <= HOSTS_MAX_LINE_SIZE)
        fault = add_words(hosts, text, number, why);
    return fits(hosts, text, number, why) ? fault : HOSTS_TOO_LARGE;
}

bool hosts_mentions(const struct hosts *hosts, const struct term *term)
{
    return map_find(&hosts->mentions[shard_of(hosts, term)], term) != NULL;
}

bool hosts_next_term(const struct hosts *hosts, struct hosts_cursor *cursor, struct term *term)
{
    while (cursor->shard < HOSTS_SHARDS) {
        cursor->last = map_walk(&hosts->mentions[cursor->shard], cursor->last);
        if (!cursor->last) {
            cursor->shard++;
        } else if (!map_find_next(cursor->last)) {
            *term = cursor->last->term;
            return true;
        }
    }
    return false;
}

size_t hosts_term_count(const struct hosts *hosts)
{
    return hosts->term_count;
}

size_t hosts_find(const struct hosts *hosts, const struct term *term,
                  struct hosts_line *lines[ANSWER_MAX_ADDRS])
{
    size_t count = 0;

    MAP_EACH (node, &hosts->mentions[shard_of(hosts, term)], term) {
        struct hosts_line *line = OWNER_OF(node, struct mention, node)->line;

        if (!line || line->deleted)
            continue;
        size_t at = count++;
        for (; at > 0 && lines[at - 1]->position > line->position; at--)
            lines[at] = lines[at - 1];
        lines[at] = line;
    }
    return count;
}

const struct hosts_line *hosts_find_plain(const struct hosts *hosts, const struct term *term)
{
    struct map_node *node = map_find(&hosts->mentions[shard_of(hosts, term)], term);

    if (!node || map_find_next(node))
        return NULL;

    const struct hosts_line *line = OWNER_OF(node, struct mention, node)->line;
    return line && line->whole && !line->deleted ? line : NULL;
}

void hosts_entry(const struct hosts_line *line, struct host *host)
{
    *host = (struct host){.addr = line->addr, .name_count = line->name_count};
    memcpy(host->names, line->names, (size_t)line->name_count * NAME_SIZE);
}
