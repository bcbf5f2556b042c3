#include "libnsclient/own_hosts.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "proto/local/hosts_text.h"

enum {
    /* A stat takes a thousandth of this, and nobody edits a file and tries it sooner. */
    STAMP_PERIOD_MS = 10,
    /* File times are coarse, so a file that is younger may change again under the same stamp. */
    SETTLED_S = 2,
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

static void keep_filter(struct own_hosts *own, const struct filter *filter, uint32_t stamp)
{
    if (atomic_exchange(&own->filling, true))
        return;
    table_store(&own->filter_stamp, HOSTS_STAMP_NONE);
    table_copy_in(own->filter, filter, FILTER_WORDS);
    table_store(&own->filter_stamp, stamp);
    atomic_store(&own->filling, false);
}

static table_word *slot_of(struct own_hosts *own, const struct term *dotted)
{
    return &own->lacked[dotted->words[TERM_WORDS - 1] % OWN_HOSTS_LACKED];
}

/* Never 0, which an unused slot has. */
static uint32_t mark_of(const struct term *dotted, uint32_t stamp)
{
    return (dotted->words[TERM_WORDS - 2] ^ stamp) | 1;
}

static bool scan_open_file(struct own_hosts *own, struct hosts_scan *scan, int fd)
{
    struct stat file;

    if (fstat(fd, &file) != 0)
        return false;
    if (!S_ISREG(file.st_mode))
        return true;

    const uint32_t stamp = hosts_text_stamp(&file);
    const bool is_settled = llabs(time(NULL) - file.st_ctime) >= SETTLED_S;
    if (!scan->dotted && atomic_exchange(&own->scanned_stamp, stamp) == stamp &&
        table_load(&own->filter_stamp) != stamp && is_settled)
        scan->filter = calloc(1, sizeof *scan->filter);

    const bool whole = hosts_scan_file(scan, fd);
    if (whole && scan->filter)
        keep_filter(own, scan->filter, stamp);
    if (whole && scan->dotted && is_settled && scan->mention == MENTION_NONE)
        table_store(slot_of(own, scan->term), mark_of(scan->term, stamp));
    free(scan->filter);
    return whole;
}

/* False if we cannot tell what `files` will find. What we may not open, it may not either. */
static bool scan_file(struct own_hosts *own, struct hosts_scan *scan)
{
    int cancel_state;

    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    const int fd = open(_PATH_HOSTS, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    const bool told =
        fd >= 0 ? scan_open_file(own, scan, fd)
                : errno == ENOENT || errno == ENOTDIR || errno == EACCES || errno == EPERM;
    if (fd >= 0)
        close(fd);
    pthread_setcancelstate(cancel_state, NULL);
    return told;
}

static bool filter_rules_out(const struct own_hosts *own, uint32_t stamp, const struct term *term)
{
    return table_load(&own->filter_stamp) == stamp &&
           !filter_may_hold(own->filter, term_digest(term)) &&
           table_load(&own->filter_stamp) == stamp;
}

enum mention own_hosts_find(struct own_hosts *own, uint32_t stamp, const struct term *term,
                            struct host *entry)
{
    struct hosts_scan scan = {.term = term};

    if (filter_rules_out(own, stamp, term))
        return MENTION_NONE;

    const bool told = scan_file(own, &scan);
    *entry = scan.entry;
    return told ? scan.mention : MENTION_OTHER;
}

bool own_hosts_may_have(struct own_hosts *own, uint32_t stamp, const char *dotted,
                        const struct term *term)
{
    if (table_load(slot_of(own, term)) == mark_of(term, stamp))
        return false;

    struct hosts_scan scan = {.term = term, .dotted = dotted};
    return !scan_file(own, &scan) || scan.mention != MENTION_NONE;
}
