#include "libnsclient/hosts_scan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/dotted.h"
#include "proto/local/hosts_text.h"

enum {
    /* Stays in the cache, and doubles for a line that is longer. */
    FIRST_BLOCK_SIZE = 16 * 1024,
    /* A filter of more would hold nearly everything, so the rest are not worth counting. */
    MAX_COUNTED = 100000,
};

/* `size` bytes of the file, and as many again to blur them into. */
struct block {
    char *bytes;
    size_t size;
    size_t used;
};

static bool has_name(struct span names, const char *wanted)
{
    char name[DNS_NAME_SIZE];

    for (struct span word; (word = text_word(&names)).length > 0;)
        if ((name_parse(name, word) || dotted_parse(name, word)) && name_equal(name, wanted))
            return true;
    return false;
}

static const char *name_wanted(const struct hosts_scan *scan)
{
    return scan->dotted ? scan->dotted : scan->term->name;
}

static void match_line(struct hosts_scan *scan, enum hosts_form form, struct addr addr,
                       struct span names)
{
    if (term_is_name(scan->term) ? !has_name(names, name_wanted(scan))
                                 : !addr_equal(addr, term_addr(scan->term)))
        return;

    scan->entry = (struct host){.addr = addr};
    const bool plain = hosts_text_names(&scan->entry, names) && form == HOSTS_FORM_SINGLE;
    scan->mention = plain && scan->mention == MENTION_NONE ? MENTION_PLAIN : MENTION_OTHER;
}

static bool is_counting(const struct hosts_scan *scan)
{
    return scan->filter && scan->counted < MAX_COUNTED;
}

static void count_term(struct hosts_scan *scan, struct term term)
{
    filter_add(scan->filter, term_digest(&term));
    if (++scan->counted == MAX_COUNTED)
        memset(scan->filter, 0xff, sizeof *scan->filter);
}

static void count_line(struct hosts_scan *scan, struct addr addr, struct span names)
{
    char name[NAME_SIZE];

    if (addr_is_unicast(addr))
        count_term(scan, term_of_addr(addr));
    for (struct span word; (word = text_word(&names)).length > 0;)
        if (name_parse(name, word))
            count_term(scan, term_of_name(name));
}

static void parse_lines(struct hosts_scan *scan, struct span lines)
{
    while (lines.length > 0) {
        struct span names = text_cut(&lines, '\n');
        struct addr addr;
        const enum hosts_form form = hosts_text_address(&addr, hosts_text_split(&names));

        if (form == HOSTS_FORM_BAD)
            continue;
        match_line(scan, form, addr, names);
        if (is_counting(scan))
            count_line(scan, addr, names);
    }
}

/* Sets the bit that tells the cases of a letter apart, eight bytes at a time. */
static void blur(char *out, struct span text)
{
    size_t done = 0;

    for (uint64_t word; done + sizeof word <= text.length; done += sizeof word) {
        memcpy(&word, text.start + done, sizeof word);
        word |= 0x2020202020202020;
        memcpy(out + done, &word, sizeof word);
    }
    for (; done < text.length; done++)
        out[done] = (char)(text.start[done] | 0x20);
}

static bool ends_a_word(char c)
{
    return text_is_blank(c) || c == '#' || c == '\0';
}

static bool may_have_word(struct span lines, char *blurred, struct span word)
{
    char needle[DNS_NAME_SIZE];

    blur(needle, word);
    blur(blurred, lines);
    for (size_t at = 0;; at++) {
        const char *found = memmem(blurred + at, lines.length - at, needle, word.length);

        if (!found)
            return false;
        at = (size_t)(found - blurred);
        if ((at == 0 || ends_a_word(lines.start[at - 1])) &&
            (at + word.length == lines.length || ends_a_word(lines.start[at + word.length])))
            return true;
    }
}

/* Most of a large file need not be parsed. Without a colon, an address has just one spelling. */
static bool may_mention(const struct hosts_scan *scan, struct span lines, char *scratch)
{
    if (term_is_name(scan->term))
        return may_have_word(lines, scratch, text_span(name_wanted(scan)));

    const struct addr_text spelling = addr_format(term_addr(scan->term));
    return memchr(lines.start, ':', lines.length) ||
           may_have_word(lines, scratch, text_span(spelling.text));
}

/* Takes the whole lines out of the block; at the end of the file, whatever is there. */
static void take_lines(struct hosts_scan *scan, struct block *block, bool at_end)
{
    const char *newline = memrchr(block->bytes, '\n', block->used);
    const size_t whole = newline ? (size_t)(newline + 1 - block->bytes) : 0;
    const struct span lines = {block->bytes, at_end ? block->used : whole};

    if (is_counting(scan) || may_mention(scan, lines, block->bytes + block->size))
        parse_lines(scan, lines);
    block->used -= lines.length;
    memmove(block->bytes, block->bytes + lines.length, block->used);
}

static bool make_room(struct block *block)
{
    if (block->used < block->size)
        return true;

    const size_t size = block->size > 0 ? 2 * block->size : FIRST_BLOCK_SIZE;
    char *bytes = reallocarray(block->bytes, 2, size);
    if (bytes)
        *block = (struct block){bytes, size, block->used};
    return bytes != NULL;
}

bool hosts_scan_file(struct hosts_scan *scan, int fd)
{
    struct block block = {0};
    bool at_end = false;

    while (!at_end && make_room(&block)) {
        const ssize_t count = read(fd, block.bytes + block.used, block.size - block.used);

        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0)
            break;
        block.used += (size_t)count;
        at_end = count == 0;
        take_lines(scan, &block, at_end);
    }
    free(block.bytes);
    return at_end;
}
