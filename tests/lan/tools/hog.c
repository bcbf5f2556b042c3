/*
 * A user who takes all that the local socket allows.
 *
 *   lan_hog COUNT   starts more searches than one user may have; then opens so many connections,
 *                   which ask for events or listings and never read them; prints "stalled" and
 *                   waits to be killed
 */
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "nameserver/core/base/limits.h"
#include "proto/local/defaults.h"
#include "proto/local/local.h"
#include "tests/support/must.h"

enum {
    PIPELINED = 16, /* more than the daemon reads ahead */
};

/* Returns the connection once the reply has begun. */
static int request(enum local_type type, const struct host *question, size_t count)
{
    const struct sockaddr_un address = {AF_UNIX, DEFAULT_SOCKET};
    const int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    uint8_t frames[PIPELINED][WIRE_REQ_SIZE];

    MUST(connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    for (size_t i = 0; i < count; i++)
        local_encode_request(frames[i], type, FAMILY_BOTH, question);
    MUST(send(fd, frames, count * WIRE_REQ_SIZE, MSG_NOSIGNAL) > 0);
    MUST(recv(fd, frames, 1, 0) == 1);
    return fd;
}

int main(int argc, char **argv)
{
    struct host question = {.name_count = 1};

    MUST(argc == 2);
    for (unsigned i = 0; i <= MAX_SEARCHES_PER_USER; i++) {
        snprintf(question.names[0], NAME_SIZE, "nobody%u-%u", getuid(), i);
        close(request(LOCAL_FIND_NAME, &question, 1));
    }
    for (unsigned long i = 0; i < strtoul(argv[1], NULL, 10); i++)
        request(i < MAX_WATCHERS_PER_USER ? LOCAL_WATCH : LOCAL_LIST, &question, PIPELINED);
    puts("stalled");
    fflush(stdout);
    for (;;)
        pause();
}
