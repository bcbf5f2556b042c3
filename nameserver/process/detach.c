#include "nameserver/process/detach.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

bool detach_fill_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) != fd)
            return false;
    return true;
}

static _Noreturn void await_child(pid_t child, int from_child)
{
    char ready;
    int status;

    if (read(from_child, &ready, sizeof ready) == sizeof ready)
        _exit(EXIT_SUCCESS);
    if (waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) != 0)
        _exit(WEXITSTATUS(status));
    _exit(EXIT_FAILURE);
}

int detach_begin(struct log *log)
{
    int ends[2];
    const pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;

    if (child < 0) {
        log_error(log, "cannot detach: %s (-f stays in the foreground)", strerror(errno));
        return -1;
    }
    close(ends[child > 0 ? 1 : 0]);
    if (child > 0)
        await_child(child, ends[0]);

    setsid();
    log_open_syslog(log);
    return ends[1];
}

void detach_finish(int to_parent, struct log *log)
{
    const int null = open("/dev/null", O_RDWR | O_CLOEXEC);

    log->detached = true;
    if (null >= 0) {
        for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
            dup2(null, fd);
        close(null);
    }
    if (write(to_parent, "", 1) != 1)
        log_say(log, LOG_INFO, "the process that started us has gone");
    close(to_parent);
}

/* The protocol is one datagram; libsystemd would double our resident size to send it. */
void detach_notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (!path || strlen(path) >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, strlen(path));
    if (path[0] == '@')
        address.sun_path[0] = '\0';

    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    sendto(fd, state, strlen(state), MSG_NOSIGNAL, (const struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)));
    close(fd);
}
