#include "nameserver/config/key_file.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "proto/lan/envelope.h"

_Static_assert(crypto_auth_hmacsha512256_KEYBYTES == KEYRING_SECRET_SIZE &&
                   crypto_auth_hmacsha512256_BYTES == ENVELOPE_TAG_SIZE,
               "the envelope is laid out for this MAC");

/* Where we may not even look, the path that we opened counts until its file is removed. */
static bool leads_to_open_file(const struct key_file *file, const char *path)
{
    struct stat held;
    struct stat named;

    if (fstat(file->fd, &held) != 0 || held.st_nlink == 0)
        return false;
    if (stat(path, &named) != 0)
        return strcmp(path, file->path) == 0;
    return named.st_dev == held.st_dev && named.st_ino == held.st_ino;
}

static int reopen(const struct key_file *file, const char *path)
{
    const int fd = small_file_open(path);

    if (fd >= 0 || errno != EACCES || file->fd < 0)
        return fd;
    if (leads_to_open_file(file, path))
        return fcntl(file->fd, F_DUPFD_CLOEXEC, 0);
    errno = EACCES;
    return -1;
}

static bool read_keys(struct key_file *file, struct complaint *why)
{
    char buffer[KEYRING_MAX_FILE_SIZE];
    struct span content;
    struct stat status;

    why->line = 0;
    const bool was_read =
        fstat(file->fd, &status) == 0 && small_file_read(file->fd, buffer, sizeof buffer, &content);
    const bool good = was_read ? keyring_parse(&file->keyring, content, why)
                               : text_complain(why, "%s", strerror(errno));
    sodium_memzero(buffer, sizeof buffer);
    if (!was_read)
        return false;
    file->stamp = keyring_stamp(&status);
    if ((status.st_mode & (S_IROTH | S_IWOTH)) == 0)
        return good;

    why->line = 0;
    return text_complain(why, "the key file is %s by everyone (chmod o= it)",
                         status.st_mode & S_IROTH ? "readable" : "writable");
}

bool key_file_load(struct key_file *file, const char *path, struct log *log)
{
    struct complaint why;
    struct key_file next = {
        .fd = reopen(file, path),
        .keyring = {.sign = crypto_auth_hmacsha512256, .verify = crypto_auth_hmacsha512256_verify},
    };

    if (next.fd < 0)
        return log_error(log, "cannot read the key file %s: %s (%s)", path, strerror(errno),
                         errno == EACCES ? "give it the daemon's group and mode 0640"
                                         : "install the LAN's key with namedbg sign FILE");

    const bool good = read_keys(&next, &why);
    if (good) {
        key_file_close(file);
        *file = next;
        snprintf(file->path, sizeof file->path, "%s", path);
    } else {
        close(next.fd);
    }
    sodium_memzero(&next, sizeof next);
    return good || log_complaint(log, path, &why);
}

void key_file_close(struct key_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    file->fd = -1;
    sodium_memzero(&file->keyring, sizeof file->keyring);
}
