#include "nameserver/core/store/hosts.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/list.h"
#include "proto/base/addr.h"

/* One line's use of a name or an address. */
struct mention {
    struct map_node node;
    struct hosts_line *line; /* NULL if that line gave no entry */
    size_t number;
};

enum form {
    FORM_NONE,
    FORM_IPV4,
    FORM_IPV6,
    FORM_MAPPED, /* ::ffff:a.b.c.d, which `files` also gives for a.b.c.d */
};

struct hosts *hosts_new(const struct hash_seed *seed)
{
    struct hosts *hosts = calloc(1, sizeof *hosts);

    if (hosts)
        map_init(&hosts->mentions, seed);
    return hosts;
}

void hosts_free(struct hosts *hosts)
{
    if (!hosts)
        return;
    for (struct map_node *node = map_walk(&hosts->mentions, NULL), *next; node; node = next) {
        next = map_walk(&hosts->mentions, node);
        free(OWNER_OF(node, struct mention, node));
    }
    map_release(&hosts->mentions);
    for (size_t i = 0; i < hosts->line_count; i++)
        free(hosts->lines[i]);
    free(hosts->lines);
    free(hosts);
}

static enum form parse_address(struct span word, struct addr *addr)
{
    char text[INET6_ADDRSTRLEN] = "";

    if (word.length >= sizeof text)
        return FORM_NONE;
    memcpy(text, word.start, word.length);
    if (!addr_parse(addr, text))
        return FORM_NONE;
    if (addr_family(*addr) == FAMILY_IPV6)
        return FORM_IPV6;
    return strchr(text, ':') ? FORM_MAPPED : FORM_IPV4;
}

/* Keeps no more mentions of one term than it takes to answer for it. */
static bool mention(struct hosts *hosts, const struct term *term, struct hosts_line *line,
                    size_t number)
{
    size_t count = 0;
    size_t entries = 0;

    MAP_EACH (node, &hosts->mentions, term) {
        const struct mention *earlier = OWNER_OF(node, struct mention, node);

        if (earlier->number == number)
            return true;
        count++;
        entries += earlier->line != NULL;
    }
    if (line ? entries == ANSWER_MAX_ADDRS : count >= 2)
        return true;

    struct mention *added = malloc(sizeof *added);
    if (!added)
        return false;
    *added = (struct mention){.node.term = *term, .line = line, .number = number};
    map_insert(&hosts->mentions, &added->node);
    hosts->term_count += count == 0;
    return true;
}

/* Leaves *line NULL if none of the names can be carried. False if memory is short. */
static bool add_entry(struct hosts *hosts, struct addr addr, struct span names,
                      struct hosts_line **line)
{
    struct host host = {0};
    bool whole = true;

    for (struct span word; (word = text_word(&names)).length > 0;)
        whole &= host_add_name(&host, word);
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
    *line = malloc(sizeof **line + names_size);
    if (!*line)
        return false;
    **line = (struct hosts_line){hosts->line_count, addr, (uint8_t)host.name_count, whole, false};
    memcpy((*line)->names, host.names, names_size);
    hosts->lines[hosts->line_count++] = *line;
    return true;
}

/* Only a line that `may_be_entry` can give one; any other is just remembered. */
static bool index_line(struct hosts *hosts, const struct addr *addr, bool may_be_entry,
                       struct span names, size_t number)
{
    struct term term = term_of_addr(addr ? *addr : ADDR_NONE);
    struct hosts_line *line = NULL;

    if (addr && !hosts_mentions(hosts, &term)) {
        if (may_be_entry && !add_entry(hosts, *addr, names, &line))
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

enum hosts_fault hosts_add_line(struct hosts *hosts, struct span text, size_t number,
                                struct complaint *why)
{
    if (number == 1 && !text_begin(&text, why))
        return HOSTS_BAD_FILE;

    why->line = number;
    const bool one_line = text_is_one_line(text, why);

    /* To `files`, too, a NUL ends the line. */
    text = text_cut(&text, '\0');
    text = text_cut(&text, '#');
    const struct span word = text_word(&text);
    if (word.length == 0)
        return one_line ? HOSTS_OK : HOSTS_BAD_LINE;

    struct addr addr = ADDR_NONE;
    const enum form form = parse_address(word, &addr);
    const int shown = word.length < INET6_ADDRSTRLEN ? (int)word.length : INET6_ADDRSTRLEN;
    if (form == FORM_NONE) {
        text_complain(why, "\"%.*s\" is not an address", shown, word.start);
        return HOSTS_BAD_LINE;
    }
    if (!index_line(hosts, form == FORM_IPV6 ? NULL : &addr, form == FORM_IPV4 && one_line, text,
                    number)) {
        text_complain(why, "out of memory");
        return HOSTS_NO_MEMORY;
    }
    if (text_word(&text).length == 0) {
        text_complain(why, "no name follows %.*s", shown, word.start);
        return HOSTS_BAD_LINE;
    }
    return one_line ? HOSTS_OK : HOSTS_BAD_LINE;
}

bool hosts_mentions(const struct hosts *hosts, const struct term *term)
{
    return map_find(&hosts->mentions, term) != NULL;
}

bool hosts_next_term(const struct hosts *hosts, struct hosts_cursor *cursor, struct term *term)
{
    for (const struct map_node *node; (node = map_walk(&hosts->mentions, cursor->last));) {
        cursor->last = node;
        if (!map_find_next(node)) {
            *term = node->term;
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

    MAP_EACH (node, &hosts->mentions, term) {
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
    struct map_node *node = map_find(&hosts->mentions, term);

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
