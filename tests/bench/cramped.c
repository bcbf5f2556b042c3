/*
 * Preloaded into a daemon, gives it the socket buffers of one that may not pass the usual
 * net.core.rmem_max. That setting is the whole machine's, so the benchmark cannot lower it.
 */
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int setsockopt(int fd, int level, int option, const void *value, socklen_t size)
{
    static const int usual_ceiling = 212992;

    if (level == SOL_SOCKET && (option == SO_RCVBUFFORCE || option == SO_SNDBUFFORCE)) {
        option = option == SO_RCVBUFFORCE ? SO_RCVBUF : SO_SNDBUF;
        value = &usual_ceiling;
    }
    return (int)syscall(SYS_setsockopt, fd, level, option, value, size);
}
