/*
 * Asks as in 1989 for a name, which may be dotted, or an address. Prints "ADDRESS NAME" or "ERROR".
 *
 *   lan_inquirer QUERY             as a program, on the local socket
 *   lan_inquirer QUERY FROM TO     as a station of a /24, on the wire
 */
#include <arpa/inet.h>
#include <stddef.h>
#include <sys/un.h>

#include <tekname/nameserver.h>

#include "tests/support/must.h"

enum {
    PORT = 515
};

static struct ns_req request_for(const char *query)
{
    struct ns_req request = {.nr_vers = htons(NS_VERSION), .nr_type = htons(NSR_GETADDR)};

    if (inet_pton(AF_INET, query, &request.nr_addr) != 1) {
        request.nr_type = htons(NSR_GETNAME);
        snprintf(request.nr_host, sizeof request.nr_host, "%s", query);
    }
    return request;
}

static int open_socket(int family, int type)
{
    const struct timeval patience = {.tv_sec = 30};
    const int fd = socket(family, type, 0);

    MUST(setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
    return fd;
}

static struct ns_req ask_daemon(struct ns_req message)
{
    const struct sockaddr_un address = {AF_UNIX, "/tmp/name_socket"};
    const int fd = open_socket(AF_UNIX, SOCK_STREAM);

    MUST(connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    MUST(send(fd, &message, sizeof message, 0) == sizeof message);
    MUST(recv(fd, &message, sizeof message, MSG_WAITALL) == sizeof message);
    return message;
}

static struct ns_req ask_wire(struct ns_req request, in_addr_t from, in_addr_t to)
{
    const struct sockaddr_in address = {AF_INET, htons(PORT), {to}, {0}};
    const int fd = open_socket(AF_INET, SOCK_DGRAM);
    struct nb_broad message = {request, htonl(1989), from, {from & inet_addr("255.255.255.0")}};

    MUST(setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) == 0);
    MUST(sendto(fd, &message, offsetof(struct nb_broad, nb_nets[1]), 0,
                (const struct sockaddr *)&address, sizeof address) > 0);
    MUST(recv(fd, &message, sizeof message, 0) == offsetof(struct nb_broad, nb_from));
    MUST(ntohl(message.nb_reqid) == 1989);
    return message.nb_req;
}

int main(int argc, char **argv)
{
    MUST(argc == 2 || argc == 4);

    const struct ns_req request = request_for(argv[1]);
    const struct ns_req reply =
        argc == 2 ? ask_daemon(request) : ask_wire(request, inet_addr(argv[2]), inet_addr(argv[3]));

    MUST(ntohs(reply.nr_vers) == NS_VERSION);
    if (ntohs(reply.nr_type) == NSR_ANSWER)
        printf("%s %s\n", inet_ntoa((struct in_addr){reply.nr_addr}), reply.nr_host);
    else
        puts("ERROR");
    return EXIT_SUCCESS;
}
