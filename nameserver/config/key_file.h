/* Reads the key file of a signed LAN, at the start and at each reload. */
#ifndef NAMESERVER_CONFIG_KEY_FILE_H
#define NAMESERVER_CONFIG_KEY_FILE_H

#include <stdbool.h>

#include "nameserver/process/log.h"
#include "proto/config/keyring.h"
#include "proto/config/settings.h"

/* Start with fd at -1. */
struct key_file {
    int fd; /* kept open, so that a file which only root can open can still be read again */
    char path[SETTINGS_PATH_SIZE];
    struct keyring keyring;
    struct keyring_stamp stamp; /* of the file as the keys were read from it */
};

/* On failure it logs why, and keeps the keys that it had. */
bool key_file_load(struct key_file *file, const char *path, struct log *log);
void key_file_close(struct key_file *file);

#endif
