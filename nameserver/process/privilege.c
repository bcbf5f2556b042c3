#include "nameserver/process/privilege.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libgen.h>
#include <limits.h>
#include <linux/capability.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "proto/local/defaults.h"

enum {
    NOBODY = 65534 /* the kernel's own, for a system without a password file */
};

static bool look_up(struct account *account, const char *user)
{
    const struct passwd *entry = getpwnam(user);

    if (!entry)
        return false;
    account->uid = entry->pw_uid;
    account->gid = entry->pw_gid;
    snprintf(account->name, sizeof account->name, "%s", user);
    return true;
}

bool privilege_choose(struct account *account, const char *user, struct log *log)
{
    const bool named = user[0] != '\0';

    if (named && !look_up(account, user))
        return log_error(log, "no such user \"%s\" (create it, or name another with --user)", user);

    if (geteuid() != 0) {
        if (named && account->uid != geteuid())
            log_say(log, LOG_NOTICE, "cannot become %s without being root; going on as uid %u",
                    user, geteuid());
        *account = (struct account){.uid = geteuid(), .gid = getegid()};
    } else if (!named && !look_up(account, DEFAULT_USER) && !look_up(account, "nobody")) {
        *account = (struct account){"nobody", NOBODY, NOBODY};
    }
    return true;
}

bool privilege_may_replace(const struct account *account, const char *path, const struct stat *file)
{
    char copy[PATH_MAX];
    struct stat directory;

    if (file->st_uid == geteuid() || file->st_uid == account->uid)
        return true;
    snprintf(copy, sizeof copy, "%s", path);
    return stat(dirname(copy), &directory) == 0 && (directory.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

void privilege_hand_over(const struct account *account, int at, const char *path)
{
    /* Where this fails, so will the change of user, which says so. */
    (void)!fchownat(at, path, account->uid, account->gid, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH);
}

void privilege_make_directory(const struct account *account, const char *path)
{
    const mode_t saved_umask = umask(0);

    if (mkdir(path, 0755) == 0 || errno == EEXIST)
        privilege_hand_over(account, AT_FDCWD, path);
    umask(saved_umask);
}

static bool change_ids(const struct account *account, struct log *log)
{
    const uid_t uid = account->uid;
    const gid_t gid = account->gid;

    /* A user namespace may forbid setgroups and still allow the rest. */
    if ((setgroups(0, NULL) == 0 || errno == EPERM) && setresgid(gid, gid, gid) == 0 &&
        setresuid(uid, uid, uid) == 0)
        return true;
    if (errno != EINVAL && errno != EPERM)
        return log_error(log, "cannot become %s: %s", account->name, strerror(errno));

    log_say(log, LOG_NOTICE,
            "cannot become %s, as user ids cannot be changed here (%s); going on as uid %u "
            "without capabilities",
            account->name, strerror(errno), geteuid());
    return true;
}

bool privilege_drop(const struct account *account, struct log *log)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    const struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};

    /* Needs CAP_SETPCAP, so it comes first. Without that, no_new_privs does the same job. */
    for (unsigned long capability = 0; prctl(PR_CAPBSET_DROP, capability) == 0; capability++)
        continue;
    if (geteuid() == 0 && !change_ids(account, log))
        return false;
    if (syscall(SYS_capset, &header, none) != 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
        return log_error(log, "cannot give up capabilities: %s", strerror(errno));
    return true;
}
