/* namedbg keygen: a new key file. */
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "namedbg/machine/file.h"
#include "namedbg/output/json.h"
#include "namedbg/output/output.h"
#include "proto/config/keyring.h"

static bool write_key(int fd)
{
    uint8_t secret[KEYRING_SECRET_SIZE];
    char line[sizeof KEYRING_PREFIX + 2 * sizeof secret] = KEYRING_PREFIX;

    randombytes_buf(secret, sizeof secret);
    sodium_bin2hex(line + strlen(KEYRING_PREFIX), 2 * sizeof secret + 1, secret, sizeof secret);
    line[sizeof line - 1] = '\n';

    const bool written = fchmod(fd, 0600) == 0 && file_write(fd, (struct span){line, sizeof line});
    sodium_memzero(secret, sizeof secret);
    sodium_memzero(line, sizeof line);
    return written;
}

enum exit_status command_keygen(const struct invocation *invocation)
{
    const char *path = invocation->operands[0];

    if (sodium_init() < 0) {
        output_error("cannot initialise libsodium");
        return EXIT_FAILED;
    }

    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0 && errno == EEXIST) {
        output_error("%s exists, and a key is never overwritten (choose another name)", path);
        return EXIT_FAILED;
    }
    if (fd < 0)
        return output_file_error("create", path);

    const enum exit_status status = write_key(fd) ? EXIT_DONE : output_file_error("write", path);
    close(fd);
    if (status != EXIT_DONE) {
        unlink(path);
    } else if (invocation->json) {
        struct json json = {0};

        json_open(&json, NULL, '{');
        json_string(&json, "file", path);
        json_close(&json, '}');
    }
    return status;
}
