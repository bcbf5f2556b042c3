#include "nameserver/io/keepsakes.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "nameserver/process/clock.h"
#include "proto/config/memo.h"
#include "proto/local/defaults.h"

#define TEMPORARY_SUFFIX ".XXXXXX"

/* A node identity's memo begins with the items of describe_place and the id. Its names follow. */
enum {
    PLACE_ITEMS = 3,
    ID_ITEM = PLACE_ITEMS,
    YIELDS_ITEM, /* a bit for each name */
    FIRST_NAME_ITEM,
};

_Static_assert(1 + YIELDED_MAX_ALIASES <= MEMO_MAX_ITEMS &&
                   FIRST_NAME_ITEM + NODE_IDENTITY_MAX_NAMES <= MEMO_MAX_ITEMS,
               "a memo holds either");

void keepsakes_open(struct keepsakes *keepsakes, const char *socket_path, bool debug,
                    const struct account *account, struct log *log)
{
    *keepsakes = (struct keepsakes){
        .account = account,
        .log = log,
        .yielded = {DEFAULT_STATE_DIR "/aliases", "tekname aliases given up, version 1", false},
        .identity.title = "tekname badge, version 1",
    };
    snprintf(keepsakes->identity.path, sizeof keepsakes->identity.path,
             "%s" KEEPSAKES_NODE_IDENTITY_SUFFIX, socket_path);
    if (debug)
        keepsakes->yielded.path[0] = '\0';
    else
        privilege_make_directory(account, DEFAULT_STATE_DIR);
}

/* Beside a socket in /tmp, another user may have been before us. */
static bool is_foreign(const struct keepsakes *keepsakes, const char *path)
{
    struct stat file;

    return lstat(path, &file) == 0 &&
           !(S_ISREG(file.st_mode) && privilege_may_replace(keepsakes->account, path, &file));
}

static bool read_memo(const struct keepsakes *keepsakes, const struct keepsake *keepsake,
                      struct memo *memo)
{
    char buffer[MEMO_MAX_SIZE];
    struct span content;
    struct stat file;
    const int fd = open(keepsake->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);

    if (fd < 0)
        return false;

    const bool good = fstat(fd, &file) == 0 &&
                      privilege_may_replace(keepsakes->account, keepsake->path, &file) &&
                      small_file_read(fd, buffer, sizeof buffer, &content) &&
                      memo_parse(memo, keepsake->title, content);
    close(fd);
    if (!good)
        log_say(keepsakes->log, LOG_NOTICE, "ignoring %s: it is damaged, or not ours",
                keepsake->path);
    return good;
}

/* Returns 0 or the error. There is no fsync, which would hold up lookups to save very little. */
static int replace(const struct keepsakes *keepsakes, const char *path, struct span text)
{
    char temporary[sizeof keepsakes->identity.path + sizeof TEMPORARY_SUFFIX];

    if (is_foreign(keepsakes, path))
        return EEXIST;
    snprintf(temporary, sizeof temporary, "%s" TEMPORARY_SUFFIX, path);
    const int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd < 0)
        return errno;

    privilege_hand_over(keepsakes->account, fd, "");
    errno = ENOSPC; /* what a short write means */
    const bool done =
        write(fd, text.start, text.length) == (ssize_t)text.length && rename(temporary, path) == 0;
    const int error = done ? 0 : errno;
    if (!done)
        unlink(temporary);
    close(fd);
    return error;
}

static void write_memo(const struct keepsakes *keepsakes, struct keepsake *keepsake,
                       const struct memo *memo)
{
    char text[MEMO_MAX_SIZE];
    const size_t length = memo_format(text, keepsake->title, memo);

    if (keepsake->path[0] == '\0')
        return;

    const int error = replace(keepsakes, keepsake->path, (struct span){text, length});
    if (error != 0 && !keepsake->complained)
        log_limited(keepsakes->log, LOG_WARNING,
                    "cannot write %s: %s; a restart will do without it", keepsake->path,
                    strerror(error));
    keepsake->complained = error != 0;
}

/* The host's name comes first. */
const struct yielded *keepsakes_read_yielded(const struct keepsakes *keepsakes, struct yielded *out)
{
    struct memo memo;

    if (!read_memo(keepsakes, &keepsakes->yielded, &memo) || memo.count == 0)
        return NULL;
    *out = (struct yielded){0};
    memcpy(out->name, memo.items[0].name, NAME_SIZE);
    for (size_t i = 1; i < memo.count && out->count < YIELDED_MAX_ALIASES; i++)
        memcpy(out->aliases[out->count++], memo.items[i].name, NAME_SIZE);
    return out;
}

void keepsakes_write_yielded(struct keepsakes *keepsakes, const struct yielded *yielded)
{
    struct memo memo = {0};

    memo_add(&memo, yielded->name, 0);
    for (size_t i = 0; i < yielded->count; i++)
        memo_add(&memo, yielded->aliases[i], 0);
    write_memo(keepsakes, &keepsakes->yielded, &memo);
}

/* Part of the kernel's random id for this boot; 0 where it is hidden, as by the unit of 0.2. */
static uint64_t read_boot_id(void)
{
    char text[64] = "";
    struct span content;
    const int fd = small_file_open("/proc/sys/kernel/random/boot_id");

    if (fd < 0)
        return 0;
    small_file_read(fd, text, sizeof text - 1, &content);
    close(fd);
    return strtoull(text, NULL, 16);
}

/* The directory need not be emptied at boot, and a clone may have been given a copy of it. */
static struct memo describe_place(const struct keepsake *identity)
{
    char path[sizeof identity->path];
    struct stat directory;
    struct memo memo = {0};

    if (stat(dirname(memcpy(path, identity->path, sizeof path)), &directory) != 0)
        directory = (struct stat){0};
    memo_add(&memo, "boot", read_boot_id());
    memo_add(&memo, "device", directory.st_dev);
    memo_add(&memo, "inode", directory.st_ino);
    return memo;
}

const struct node_identity *keepsakes_read_node_identity(const struct keepsakes *keepsakes,
                                                         struct node_identity *out)
{
    const struct memo place = describe_place(&keepsakes->identity);
    struct memo memo;

    if (!read_memo(keepsakes, &keepsakes->identity, &memo) || memo.count < FIRST_NAME_ITEM)
        return NULL;
    /* What the writer could not find out says nothing against it. */
    for (size_t i = 0; i < PLACE_ITEMS; i++)
        if (memo.items[i].number != 0 && memo.items[i].number != place.items[i].number)
            return NULL;

    *out = (struct node_identity){.id = memo.items[ID_ITEM].number};
    for (size_t i = FIRST_NAME_ITEM; i < memo.count && out->count < NODE_IDENTITY_MAX_NAMES; i++) {
        if (memo.items[i].number > clock_now_ms())
            return NULL;
        memcpy(out->names[out->count].name, memo.items[i].name, NAME_SIZE);
        out->names[out->count].yields = memo.items[YIELDS_ITEM].number >> out->count & 1;
        out->names[out->count++].since_ms = memo.items[i].number;
    }
    return out->id != 0 ? out : NULL;
}

void keepsakes_write_node_identity(struct keepsakes *keepsakes,
                                   const struct node_identity *identity)
{
    struct memo memo = describe_place(&keepsakes->identity);
    uint64_t yields = 0;

    for (size_t i = 0; i < identity->count; i++)
        yields |= (uint64_t)identity->names[i].yields << i;
    memo_add(&memo, "id", identity->id);
    memo_add(&memo, "yields", yields);
    for (size_t i = 0; i < identity->count; i++)
        memo_add(&memo, identity->names[i].name, identity->names[i].since_ms);
    write_memo(keepsakes, &keepsakes->identity, &memo);
}
