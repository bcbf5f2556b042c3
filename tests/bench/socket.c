/* bench_socket NAME CLIENTS: GETNAME transactions a second, each client on its own connection. */
#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <tekname/nameserver.h>

#include "tests/bench/load.h"

struct client {
    int fd;
    struct ns_req request;
};

static void transact(void *context)
{
    const struct client *client = context;
    struct ns_req reply;

    MUST(write(client->fd, &client->request, sizeof reply) == sizeof reply);
    MUST(recv(client->fd, &reply, sizeof reply, MSG_WAITALL) == sizeof reply);
    MUST(ntohs(reply.nr_type) == NSR_ANSWER);
}

int main(int argc, char **argv)
{
    const struct sockaddr_un address = {AF_UNIX, "/run/tekname/socket"};
    struct client clients[LOAD_MAX_THREADS];
    void *contexts[LOAD_MAX_THREADS];
    const size_t count = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;

    MUST(count >= 1 && count <= LOAD_MAX_THREADS);
    for (size_t i = 0; i < count; i++) {
        clients[i] = (struct client){socket(AF_UNIX, SOCK_STREAM, 0),
                                     {.nr_vers = htons(NS_VERSION), .nr_type = htons(NSR_GETNAME)}};
        snprintf(clients[i].request.nr_host, MAXHOSTNAMESIZE, "%s", argv[1]);
        MUST(connect(clients[i].fd, (const struct sockaddr *)&address, sizeof address) == 0);
        contexts[i] = &clients[i];
    }
    printf("%.0f\n", load_run(transact, contexts, count, 1));
    return EXIT_SUCCESS;
}
