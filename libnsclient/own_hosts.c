#include "libnsclient/own_hosts.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "proto/local/hosts_text.h"

enum {
    /* A stat takes a thousandth of this, and nobody edits a file and tries it sooner. */
    STAMP_PERIOD_MS = 10,
    /* File times are coarse, so a file that is younger may change again under the same stamp. */
    SETTLED_S = 2,
    /* A census of more would hold nearly everything, so the rest are not worth counting. */
    MAX_COUNTED = 100000,
};

struct scan {
    const struct term *term;
    size_t name_length;
    enum mention mention;
    struct host *entry;
    struct census *census; /* NULL unless we are counting */
    size_t counted;
};

uint32_t own_hosts_stamp(struct own_hosts *own, uint64_t now_ms)
{
    const uint32_t period = (uint32_t)(now_ms / STAMP_PERIOD_MS);
    struct stat file;

    if (table_load(&own->stamped_in) == period && table_load(&own->stamp) != HOSTS_STAMP_NONE)
        return table_load(&own->stamp);

    const uint32_t stamp =
        hosts_text_stamp(stat(_PATH_HOSTS, &file) == 0 ? &file : &(struct stat){0});
    table_store(&own->stamp, stamp);
    table_store(&own->stamped_in, period);
    return stamp;
}

static bool has_name(const struct scan *scan, struct span names)
{
    char name[NAME_SIZE];

    /* From the end, where the names of a long file are likeliest to differ. */
    for (struct span word; (word = text_word(&names)).length > 0;)
        if (word.length == scan->name_length &&
            name_fold(word.start[word.length - 1]) == scan->term->name[word.length - 1] &&
            name_parse(name, word) && name_equal(name, scan->term->name))
            return true;
    return false;
}

static void match_line(struct scan *scan, struct span address, struct span names)
{
    struct addr addr;

    if (scan->name_length > 0 && !has_name(scan, names))
        return;

    const enum hosts_form form = hosts_text_address(&addr, address);
    if (form == HOSTS_FORM_BAD ||
        (scan->name_length == 0 && !addr_equal(addr, term_addr(scan->term))))
        return;

    *scan->entry = (struct host){.addr = addr};
    const bool plain = hosts_text_names(scan->entry, names) && form == HOSTS_FORM_SINGLE;
    scan->mention = plain && scan->mention == MENTION_NONE ? MENTION_PLAIN : MENTION_OTHER;
}

static void count_term(struct scan *scan, struct term term)
{
    census_add(scan->census, term_digest(&term));
    scan->counted++;
}

static void count_line(struct scan *scan, struct span address, struct span names)
{
    char name[NAME_SIZE];
    struct addr addr;

    if (hosts_text_address(&addr, address) == HOSTS_FORM_BAD)
        return;
    if (addr_is_unicast(addr))
        count_term(scan, term_of_addr(addr));
    for (struct span word; (word = text_word(&names)).length > 0;)
        if (name_parse(name, word))
            count_term(scan, term_of_name(name));
}

/* False unless the file was read to its end. */
static bool read_lines(struct scan *scan, FILE *stream)
{
    char *line = NULL;
    size_t size = 0;

    for (ssize_t length; (length = getline(&line, &size, stream)) >= 0;) {
        struct span names = {line, (size_t)length};
        const struct span address = hosts_text_split(&names);

        match_line(scan, address, names);
        if (scan->census && scan->counted < MAX_COUNTED)
            count_line(scan, address, names);
    }
    free(line);
    return feof(stream);
}

static void keep_census(struct own_hosts *own, const struct scan *scan, uint32_t stamp)
{
    if (atomic_exchange(&own->counting, true))
        return;
    if (scan->counted >= MAX_COUNTED)
        memset(scan->census, 0xff, sizeof *scan->census);
    table_store(&own->census_stamp, HOSTS_STAMP_NONE);
    table_copy_in(own->census, scan->census, CENSUS_WORDS);
    table_store(&own->census_stamp, stamp);
    atomic_store(&own->counting, false);
}

static bool read_stream(struct own_hosts *own, struct scan *scan, FILE *stream)
{
    struct stat file;

    if (fstat(fileno(stream), &file) != 0)
        return false;
    if (!S_ISREG(file.st_mode))
        return true;

    const uint32_t stamp = hosts_text_stamp(&file);
    if (stamp != table_load(&own->census_stamp) && llabs(time(NULL) - file.st_ctime) >= SETTLED_S)
        scan->census = calloc(1, sizeof *scan->census);

    const bool whole = read_lines(scan, stream);
    if (whole && scan->census)
        keep_census(own, scan, stamp);
    free(scan->census);
    return whole;
}

/* False if we cannot tell what `files` will find. What we may not open, it may not either. */
static bool read_file(struct own_hosts *own, struct scan *scan)
{
    const int fd = open(_PATH_HOSTS, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);

    if (fd < 0)
        return errno == ENOENT || errno == ENOTDIR || errno == EACCES || errno == EPERM;

    FILE *stream = fdopen(fd, "r");
    if (!stream) {
        close(fd);
        return false;
    }

    const bool told = read_stream(own, scan, stream);
    fclose(stream);
    return told;
}

static bool census_rules_out(const struct own_hosts *own, uint32_t stamp, const struct term *term)
{
    return table_load(&own->census_stamp) == stamp &&
           !census_may_hold(own->census, term_digest(term)) &&
           table_load(&own->census_stamp) == stamp;
}

enum mention own_hosts_find(struct own_hosts *own, uint32_t stamp, const struct term *term,
                            struct host *entry)
{
    struct scan scan = {.term = term, .name_length = strlen(term->name), .entry = entry};
    int cancel_state;

    if (census_rules_out(own, stamp, term))
        return MENTION_NONE;

    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    const bool told = read_file(own, &scan);
    pthread_setcancelstate(cancel_state, NULL);
    return told ? scan.mention : MENTION_OTHER;
}
