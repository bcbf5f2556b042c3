/* Key files, in and out. Wipe a keyring with sodium_memzero after use. */
#ifndef NAMEDBG_MACHINE_KEYS_H
#define NAMEDBG_MACHINE_KEYS_H

#include "namedbg/commands/command.h"
#include "proto/config/keyring.h"

/* The file may be a pipe. Unless the result is EXIT_DONE, the complaint is set. */
enum exit_status keys_read(struct keyring *keyring, const char *path, struct complaint *why);

/* The same from a descriptor that stays open; the complaint calls it by that name. */
enum exit_status keys_read_from(struct keyring *keyring, int fd, const char *name,
                                struct complaint *why);

/* One random key. This and the next report their own errors. */
enum exit_status keys_make(struct keyring *keyring);

/* A new file of mode 0600. One that exists is never overwritten. */
enum exit_status keys_write(const struct keyring *keyring, const char *path);

#endif
