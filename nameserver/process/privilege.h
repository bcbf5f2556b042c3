/* Giving up root, and every capability, for good. */
#ifndef NAMESERVER_PROCESS_PRIVILEGE_H
#define NAMESERVER_PROCESS_PRIVILEGE_H

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/types.h>

#include "nameserver/process/log.h"
#include "proto/config/settings.h"

/* Whom we will run as. */
struct account {
    char name[SETTINGS_WORD_SIZE];
    uid_t uid;
    gid_t gid;
};

/* For root, the named user or the default; for anybody else, themselves. Logs why if it fails. */
bool privilege_choose(struct account *account, const char *user, struct log *log);

/* Whether an earlier run left the file: it is ours, or in a directory that is not shared. */
bool privilege_may_replace(const struct account *account, const char *path,
                           const struct stat *file);

/*
 * Gives a file that we have just made to the account, where the system lets us. `at` is AT_FDCWD,
 * or the open file with an empty path.
 */
void privilege_hand_over(const struct account *account, int at, const char *path);

/* Makes the directory if need be, and hands it over, so that we can write there without root. */
void privilege_make_directory(const struct account *account, const char *path);

bool privilege_drop(const struct account *account, struct log *log);

#endif
