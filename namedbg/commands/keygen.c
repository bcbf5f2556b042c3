/* namedbg keygen: a new key file. */
#include <sodium.h>

#include "namedbg/machine/keys.h"
#include "namedbg/output/json.h"

enum exit_status command_keygen(const struct invocation *invocation)
{
    const char *path = invocation->operands[0];
    struct keyring keyring;
    enum exit_status status = keys_make(&keyring);

    if (status == EXIT_DONE)
        status = keys_write(&keyring, path);
    sodium_memzero(&keyring, sizeof keyring);
    if (status == EXIT_DONE && invocation->json) {
        struct json json = {0};

        json_open(&json, NULL, '{');
        json_string(&json, "file", path);
        json_close(&json, '}');
    }
    return status;
}
