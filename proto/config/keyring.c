#include "proto/config/keyring.h"

#include <stdio.h>
#include <string.h>

#include "proto/base/name.h"
#include "proto/config/value.h"

static int hex_value(char c)
{
    c = name_fold(c);
    if (c >= '0' && c <= '9')
        return c - '0';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

static bool parse_secret(uint8_t secret[KEYRING_SECRET_SIZE], struct span line)
{
    const size_t prefix = strlen(KEYRING_PREFIX);

    if (line.length != prefix + 2 * KEYRING_SECRET_SIZE ||
        memcmp(line.start, KEYRING_PREFIX, prefix) != 0)
        return false;

    for (size_t i = 0; i < KEYRING_SECRET_SIZE; i++) {
        const int high = hex_value(line.start[prefix + 2 * i]);
        const int low = hex_value(line.start[prefix + 2 * i + 1]);

        if (high < 0 || low < 0)
            return false;
        secret[i] = (uint8_t)(high << 4 | low);
    }
    return true;
}

bool keyring_parse(struct keyring *keyring, struct span file, struct complaint *why)
{
    keyring->count = 0;
    if (!text_begin(&file, why))
        return false;

    while (file.length > 0) {
        struct span line = text_cut(&file, '\n');

        why->line++;
        if (!text_is_one_line(line, why))
            return false;
        line = value_trim(text_cut(&line, '#'));
        if (line.length == 0)
            continue;
        if (keyring->count == KEYRING_MAX_SECRETS)
            return text_complain(why, "more than %d keys", KEYRING_MAX_SECRETS);
        if (!parse_secret(keyring->secrets[keyring->count++], line))
            return text_complain(why, "malformed key: expected " KEYRING_PREFIX
                                      " and 64 hexadecimal digits, as namedbg keygen writes");
    }

    why->line = 0;
    return keyring->count > 0 || text_complain(why, "holds no key (make one with namedbg keygen)");
}

struct keyring_stamp keyring_stamp(const struct stat *file)
{
    struct keyring_stamp stamp;

    snprintf(stamp.text, sizeof stamp.text, "%ju %jd %jd.%09ld", (uintmax_t)file->st_ino,
             (intmax_t)file->st_size, (intmax_t)file->st_mtim.tv_sec, (long)file->st_mtim.tv_nsec);
    return stamp;
}
