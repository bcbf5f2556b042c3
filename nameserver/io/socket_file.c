#include "nameserver/io/socket_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "proto/local/defaults.h"

#define LINK_OF_1989 "/tmp/name_socket"

static struct sockaddr_un address_of(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    memcpy(address.sun_path, path, strnlen(path, sizeof address.sun_path - 1));
    return address;
}

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* Only a refusal proves that nobody listens: a daemon that is busy or stopped gives EAGAIN. */
static bool is_abandoned(const char *path)
{
    const struct sockaddr_un address = address_of(path);
    const int fd = new_socket();

    if (fd < 0)
        return false;

    const bool refused = connect(fd, (const struct sockaddr *)&address, sizeof address) != 0 &&
                         errno == ECONNREFUSED;
    close(fd);
    return refused;
}

bool socket_file_is_free(const char *path, const struct account *account, struct log *log)
{
    struct stat file;

    if (lstat(path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return log_error(log, "%s exists and is not a socket (move it, or choose another with -l)",
                         path);
    if (!is_abandoned(path))
        return log_error(log,
                         "another nameserver is already running on %s (stop it, or choose "
                         "another socket with -l)",
                         path);
    if (!privilege_may_replace(account, path, &file))
        return log_error(log, "%s belongs to uid %u (remove it, or choose another with -l)", path,
                         file.st_uid);
    return true;
}

static bool link_leads_to(const char *path)
{
    char target[SETTINGS_SOCKET_SIZE] = "";

    return readlink(LINK_OF_1989, target, sizeof target - 1) > 0 && strcmp(target, path) == 0;
}

/* It stays root's, since fs.protected_symlinks lets nobody follow another user's link in /tmp. */
static void make_link(const char *path, struct log *log)
{
    if (!link_leads_to(path) && symlink(path, LINK_OF_1989) != 0)
        log_say(log, LOG_NOTICE, "cannot link " LINK_OF_1989 " for 1989 programs: %s",
                strerror(errno));
}

static bool bind_for_everyone(int fd, const char *path)
{
    const struct sockaddr_un address = address_of(path);
    /* Not chmod afterwards, which would follow a link that was put there in between. */
    const mode_t saved_umask = umask(S_IXUSR | S_IXGRP | S_IXOTH);
    const bool bound = bind(fd, (const struct sockaddr *)&address, sizeof address) == 0;

    umask(saved_umask);
    return bound;
}

int socket_file_listen(const char *path, const struct account *account, struct stat *made,
                       struct log *log)
{
    if (!socket_file_is_free(path, account, log))
        return -1;
    unlink(path);

    const int fd = new_socket();
    if (fd < 0 || !bind_for_everyone(fd, path) || lstat(path, made) != 0 ||
        listen(fd, SOMAXCONN) != 0) {
        log_error(log, "cannot listen on %s: %s (%schoose another socket with -l)", path,
                  strerror(errno), geteuid() != 0 ? "run as root, or " : "");
        if (fd >= 0)
            close(fd);
        return -1;
    }

    privilege_hand_over(account, AT_FDCWD, path);
    if (strcmp(path, DEFAULT_SOCKET) == 0)
        make_link(path, log);
    return fd;
}

void socket_file_remove(const char *path, const struct stat *made)
{
    struct stat file;

    if (link_leads_to(path) && lstat(LINK_OF_1989, &file) == 0 && file.st_uid == geteuid())
        unlink(LINK_OF_1989);
    if (lstat(path, &file) == 0 && file.st_dev == made->st_dev && file.st_ino == made->st_ino)
        unlink(path);
}
