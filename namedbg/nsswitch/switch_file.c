#include "namedbg/nsswitch/switch_file.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "namedbg/machine/file.h"
#include "namedbg/nsswitch/nsswitch_edit.h"

/* Both below one root, which --file may put anywhere. */
#define LOCAL_PATH  "etc/nsswitch.conf"
#define VENDOR_PATH "usr/etc/nsswitch.conf"

#define STAMP_WORDS "# Copied from /usr/etc by namedbg enable; disable removes it if unedited. "

struct stamp {
    char text[sizeof STAMP_WORDS + 2 * (size_t)crypto_shorthash_BYTES];
};

bool switch_file_read_fallback(struct switch_file *file, const char *path)
{
    const size_t length = strlen(path);
    const size_t root = length > strlen(LOCAL_PATH) ? length - strlen(LOCAL_PATH) : 0;

    *file = (struct switch_file){.content = text_span("")};
    if (strcmp(path + root, LOCAL_PATH) == 0) {
        snprintf(file->path, sizeof file->path, "%.*s" VENDOR_PATH, (int)root, path);
        file->bytes = file_read(file->path, &file->content);
        file->is_vendors = file->bytes || errno != ENOENT;
    }
    if (file->is_vendors)
        return file->bytes != NULL;
    snprintf(file->path, sizeof file->path, "%s", path);
    return true;
}

bool switch_file_read(struct switch_file *file, const char *path)
{
    *file = (struct switch_file){0};
    snprintf(file->path, sizeof file->path, "%s", path);
    file->bytes = file_read(path, &file->content);
    return file->bytes || (errno == ENOENT && switch_file_read_fallback(file, path));
}

void switch_file_release(struct switch_file *file)
{
    free(file->bytes);
    file->bytes = NULL;
}

/* A comparison with the vendor's file would not do, since an upgrade changes that. */
static struct stamp stamp_of(struct span text)
{
    static const unsigned char no_key[crypto_shorthash_KEYBYTES];
    unsigned char sum[crypto_shorthash_BYTES];
    struct stamp stamp = {STAMP_WORDS};

    crypto_shorthash(sum, (const unsigned char *)text.start, text.length, no_key);
    sodium_bin2hex(stamp.text + strlen(STAMP_WORDS), 2 * sizeof sum + 1, sum, sizeof sum);
    return stamp;
}

void switch_file_write_stamp(struct span text, FILE *out)
{
    fprintf(out, "%s\n", stamp_of(text).text);
}

bool switch_file_is_ours(const struct switch_file *file)
{
    struct span rest = file->content;
    const struct span first_line = text_cut(&rest, '\n');

    return !file->is_vendors && (text_is(first_line, stamp_of(rest).text) ||
                                 text_is(file->content, NSSWITCH_EDIT_ADDED_LINES));
}
