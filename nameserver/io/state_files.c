#include "nameserver/io/state_files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "nameserver/process/clock.h"
#include "proto/config/state_text.h"
#include "proto/local/defaults.h"
#include "proto/local/hosts_text.h"

#define TEMPORARY_SUFFIX ".XXXXXX"

/* A node identity's file begins with the items of describe_place and the id. Its names follow. */
enum {
    PLACE_ITEMS = 3,
    ID_ITEM = PLACE_ITEMS,
    YIELDS_ITEM, /* a bit for each name; one past those is contested afresh */
    FIRST_NAME_ITEM,
    YIELDS_BITS = 64,
};

_Static_assert(1 + YIELDED_MAX_ALIASES <= STATE_TEXT_MAX_ITEMS &&
                   FIRST_NAME_ITEM + NODE_MAX_NAMES <= STATE_TEXT_MAX_ITEMS,
               "a state file holds either");

void state_files_open(struct state_files *state_files, const char *socket_path, bool debug,
                      const struct account *account, struct log *log)
{
    *state_files = (struct state_files){
        .account = account,
        .log = log,
        .yielded = {DEFAULT_STATE_DIR "/aliases", "tekname aliases given up, version 1", false},
        .identity.title = "tekname badge, version 1",
        .full_name = {DEFAULT_STATE_DIR "/full-name", "tekname full name, version 1", false},
    };
    snprintf(state_files->identity.path, sizeof state_files->identity.path,
             "%s" STATE_FILES_NODE_IDENTITY_SUFFIX, socket_path);
    if (debug)
        state_files->yielded.path[0] = state_files->full_name.path[0] = '\0';
    else
        privilege_make_directory(account, DEFAULT_STATE_DIR);
}

/* Beside a socket in /tmp, another user may have been before us. */
static bool is_foreign(const struct state_files *state_files, const char *path)
{
    struct stat file;

    return lstat(path, &file) == 0 &&
           !(S_ISREG(file.st_mode) && privilege_may_replace(state_files->account, path, &file));
}

typedef bool parser(void *out, const char *title, struct span content);

static bool read_file(const struct state_files *state_files, const struct state_file *state_file,
                      parser *parse, void *out)
{
    char buffer[STATE_TEXT_MAX_SIZE];
    struct span content;
    struct stat file;
    const int fd = open(state_file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);

    if (fd < 0)
        return false;

    const bool good = fstat(fd, &file) == 0 &&
                      privilege_may_replace(state_files->account, state_file->path, &file) &&
                      small_file_read(fd, buffer, sizeof buffer, &content) &&
                      parse(out, state_file->title, content);
    close(fd);
    if (!good)
        log_say(state_files->log, LOG_NOTICE, "ignoring %s: it is damaged, or not ours",
                state_file->path);
    return good;
}

static bool parse_state_text(void *out, const char *title, struct span content)
{
    return state_text_parse(out, title, content);
}

/* Returns 0 or the error. There is no fsync, which would hold up lookups to save very little. */
static int replace(const struct state_files *state_files, const char *path, struct span text)
{
    char temporary[sizeof state_files->identity.path + sizeof TEMPORARY_SUFFIX];

    if (is_foreign(state_files, path))
        return EEXIST;
    snprintf(temporary, sizeof temporary, "%s" TEMPORARY_SUFFIX, path);
    const int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd < 0)
        return errno;

    privilege_hand_over(state_files->account, fd, "");
    errno = ENOSPC; /* what a short write means */
    const bool done =
        write(fd, text.start, text.length) == (ssize_t)text.length && rename(temporary, path) == 0;
    const int error = done ? 0 : errno;
    if (!done)
        unlink(temporary);
    close(fd);
    return error;
}

static void write_file(const struct state_files *state_files, struct state_file *state_file,
                       struct span text)
{
    if (state_file->path[0] == '\0')
        return;

    const int error = replace(state_files, state_file->path, text);
    if (error != 0 && !state_file->complained)
        log_limited(state_files->log, LOG_WARNING,
                    "cannot write %s: %s; a restart will do without it", state_file->path,
                    strerror(error));
    state_file->complained = error != 0;
}

static void write_state_text(const struct state_files *state_files, struct state_file *state_file,
                             const struct state_text *state_text)
{
    char text[STATE_TEXT_MAX_SIZE];
    const size_t length = state_text_format(text, state_file->title, state_text);

    write_file(state_files, state_file, (struct span){text, length});
}

/* The host's name comes first. */
const struct yielded *state_files_read_yielded(const struct state_files *state_files,
                                               struct yielded *out)
{
    struct state_text state_text;

    if (!read_file(state_files, &state_files->yielded, parse_state_text, &state_text) ||
        state_text.count == 0)
        return NULL;
    *out = (struct yielded){0};
    memcpy(out->name, state_text.items[0].name, NAME_SIZE);
    for (size_t i = 1; i < state_text.count && out->count < YIELDED_MAX_ALIASES; i++)
        memcpy(out->aliases[out->count++], state_text.items[i].name, NAME_SIZE);
    return out;
}

void state_files_write_yielded(struct state_files *state_files, const struct yielded *yielded)
{
    struct state_text state_text = {0};

    state_text_add(&state_text, yielded->name, 0);
    for (size_t i = 0; i < yielded->count; i++)
        state_text_add(&state_text, yielded->aliases[i], 0);
    write_state_text(state_files, &state_files->yielded, &state_text);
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
static struct state_text describe_place(const struct state_file *identity)
{
    char path[sizeof identity->path];
    struct stat directory;
    struct state_text state_text = {0};

    if (stat(dirname(memcpy(path, identity->path, sizeof path)), &directory) != 0)
        directory = (struct stat){0};
    state_text_add(&state_text, "boot", read_boot_id());
    state_text_add(&state_text, "device", directory.st_dev);
    state_text_add(&state_text, "inode", directory.st_ino);
    return state_text;
}

const struct node_identity *state_files_read_node_identity(const struct state_files *state_files,
                                                           struct node_identity *out)
{
    const struct state_text place = describe_place(&state_files->identity);
    struct state_text state_text;

    if (!read_file(state_files, &state_files->identity, parse_state_text, &state_text) ||
        state_text.count < FIRST_NAME_ITEM)
        return NULL;
    /* What the writer could not find out says nothing against it. */
    for (size_t i = 0; i < PLACE_ITEMS; i++)
        if (state_text.items[i].number != 0 && state_text.items[i].number != place.items[i].number)
            return NULL;

    *out = (struct node_identity){.id = state_text.items[ID_ITEM].number};
    for (size_t i = FIRST_NAME_ITEM; i < state_text.count && out->count < NODE_MAX_NAMES; i++) {
        if (state_text.items[i].number > clock_now_ms())
            return NULL;
        memcpy(out->names[out->count].name, state_text.items[i].name, NAME_SIZE);
        out->names[out->count].yields =
            out->count < YIELDS_BITS && (state_text.items[YIELDS_ITEM].number >> out->count & 1);
        out->names[out->count++].since_ms = state_text.items[i].number;
    }
    return out->id != 0 ? out : NULL;
}

void state_files_write_node_identity(struct state_files *state_files,
                                     const struct node_identity *identity)
{
    struct state_text state_text = describe_place(&state_files->identity);
    uint64_t yields = 0;

    for (size_t i = 0; i < identity->count && i < YIELDS_BITS; i++)
        yields |= (uint64_t)identity->names[i].yields << i;
    state_text_add(&state_text, "id", identity->id);
    state_text_add(&state_text, "yields", yields);
    for (size_t i = 0; i < identity->count; i++)
        state_text_add(&state_text, identity->names[i].name, identity->names[i].since_ms);
    write_state_text(state_files, &state_files->identity, &state_text);
}

/* After the title, one line: the host's name, its full name and the addresses; or a blank one. */
static bool parse_full_name(void *out, const char *title, struct span content)
{
    struct full_name *full_name = out;

    *full_name = (struct full_name){0};
    if (!state_text_begin(&content, title))
        return false;
    if (text_trim(content).length == 0)
        return true;
    if (!name_parse(full_name->host, text_word(&content)) ||
        !name_parse_full(full_name->text, text_word(&content)))
        return false;
    for (struct span word; (word = text_word(&content)).length > 0;)
        if (full_name->addr_count == ANSWER_MAX_ADDRS ||
            hosts_text_address(&full_name->addrs[full_name->addr_count++], word) == HOSTS_FORM_BAD)
            return false;
    return true;
}

const struct full_name *state_files_read_full_name(const struct state_files *state_files,
                                                   struct full_name *out)
{
    return read_file(state_files, &state_files->full_name, parse_full_name, out) ? out : NULL;
}

void state_files_write_full_name(struct state_files *state_files, const struct full_name *full_name)
{
    char text[STATE_TEXT_MAX_SIZE];
    size_t length =
        (size_t)snprintf(text, sizeof text, "%.80s\n%s %s", state_files->full_name.title,
                         full_name->host, full_name->text);

    for (size_t i = 0; i < full_name->addr_count; i++)
        length += (size_t)snprintf(text + length, sizeof text - length, " %.45s",
                                   addr_format(full_name->addrs[i]).text);
    text[length++] = '\n';
    write_file(state_files, &state_files->full_name, (struct span){text, length});
}
