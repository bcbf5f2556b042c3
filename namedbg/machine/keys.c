#include "namedbg/machine/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "namedbg/machine/file.h"
#include "namedbg/output/output.h"

enum {
    LINE_SIZE = sizeof KEYRING_PREFIX + 2 * KEYRING_SECRET_SIZE /* with its newline */
};

static enum exit_status blame_errno(const char *name, struct complaint *why)
{
    const bool forbidden = errno == EACCES;

    text_complain(why, "cannot read the key file %s: %s", name, strerror(errno));
    return forbidden ? EXIT_NOT_PERMITTED : EXIT_FAILED;
}

static bool read_all(int fd, char buffer[KEYRING_MAX_FILE_SIZE], size_t *length)
{
    for (*length = 0; *length < KEYRING_MAX_FILE_SIZE;) {
        const ssize_t count = read(fd, buffer + *length, KEYRING_MAX_FILE_SIZE - *length);

        if (count <= 0)
            return count == 0;
        *length += (size_t)count;
    }
    errno = EFBIG;
    return false;
}

enum exit_status keys_read_from(struct keyring *keyring, int fd, const char *name,
                                struct complaint *why)
{
    char buffer[KEYRING_MAX_FILE_SIZE];
    struct span content = {buffer, 0};
    struct complaint cause;
    enum exit_status status = EXIT_DONE;

    keyring->sign = crypto_auth_hmacsha512256;
    keyring->verify = crypto_auth_hmacsha512256_verify;
    if (!read_all(fd, buffer, &content.length)) {
        status = blame_errno(name, why);
    } else if (!keyring_parse(keyring, content, &cause)) {
        text_complain(why, "%s: %s", output_place(name, cause.line).text, cause.text);
        status = EXIT_FAILED;
    }
    sodium_memzero(buffer, sizeof buffer);
    return status;
}

enum exit_status keys_read(struct keyring *keyring, const char *path, struct complaint *why)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

    if (fd < 0)
        return blame_errno(path, why);

    const enum exit_status status = keys_read_from(keyring, fd, path, why);
    close(fd);
    return status;
}

enum exit_status keys_make(struct keyring *keyring)
{
    if (sodium_init() < 0) {
        output_error("cannot initialise libsodium");
        return EXIT_FAILED;
    }
    keyring->count = 1;
    randombytes_buf(keyring->secrets[0], KEYRING_SECRET_SIZE);
    return EXIT_DONE;
}

static bool write_lines(int fd, const struct keyring *keyring)
{
    const size_t prefix = strlen(KEYRING_PREFIX);
    char text[KEYRING_MAX_SECRETS * LINE_SIZE];

    for (size_t i = 0; i < keyring->count; i++) {
        char *line = text + i * LINE_SIZE;

        memcpy(line, KEYRING_PREFIX, sizeof KEYRING_PREFIX);
        sodium_bin2hex(line + prefix, LINE_SIZE - prefix, keyring->secrets[i], KEYRING_SECRET_SIZE);
        line[LINE_SIZE - 1] = '\n';
    }

    const bool written = file_write(fd, (struct span){text, keyring->count * LINE_SIZE});
    sodium_memzero(text, sizeof text);
    return written;
}

enum exit_status keys_write(const struct keyring *keyring, const char *path)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

    if (fd < 0 && errno == EEXIST) {
        output_error("%s exists, and a key is never overwritten (choose another name)", path);
        return EXIT_FAILED;
    }
    if (fd < 0)
        return output_file_error("create", path);

    const enum exit_status status = fchmod(fd, 0600) == 0 && write_lines(fd, keyring)
                                        ? EXIT_DONE
                                        : output_file_error("write", path);
    close(fd);
    if (status != EXIT_DONE)
        unlink(path);
    return status;
}
