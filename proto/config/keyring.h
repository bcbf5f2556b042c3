/* The secrets of a signed LAN, and the text of the file that holds them. */
#ifndef PROTO_CONFIG_KEYRING_H
#define PROTO_CONFIG_KEYRING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

#include "proto/base/text.h"

/* A key is one line: this prefix, which names the format, and 64 hexadecimal digits. */
#define KEYRING_PREFIX "tekname1:"

enum {
    KEYRING_SECRET_SIZE = 32,
    KEYRING_MAX_SECRETS = 8, /* a change of key needs two; each costs a forged datagram a MAC */
    KEYRING_MAX_FILE_SIZE = 16384,
};

/*
 * The first secret signs and all of them verify. The program supplies libsodium's
 * crypto_auth_hmacsha512256 and its _verify, so that this folder needs libc alone.
 */
struct keyring {
    int (*sign)(unsigned char *tag, const unsigned char *data, unsigned long long size,
                const unsigned char *secret);
    int (*verify)(const unsigned char *tag, const unsigned char *data, unsigned long long size,
                  const unsigned char *secret);
    size_t count;
    uint8_t secrets[KEYRING_MAX_SECRETS][KEYRING_SECRET_SIZE];
};

struct keyring_stamp {
    char text[80];
};

/* Fills in count and secrets. The complaint never quotes the file. */
bool keyring_parse(struct keyring *keyring, struct span file, struct complaint *why);

/* Tells one edition of a key file from another, by what stat shows to anybody. */
struct keyring_stamp keyring_stamp(const struct stat *file);

#endif
