/*
 * A machine on the wire that is not our daemon. It is written from the 1989 structures alone.
 *
 *   lan_station ask TO FROM NAME            prints the size, id, address and names of the answer
 *   lan_station announce TO ADDRESS NAME...
 *   lan_station names TO COUNT              announces so many distinct hosts
 *   lan_station junk TO COUNT               sends so many malformed datagrams
 */
#include <arpa/inet.h>
#include <poll.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

#include <tekname/nameserver.h>

#include "tests/support/must.h"

enum {
    ANSWER_SIZE = offsetof(struct nb_broad, nb_from),
    PORT = 515,
};

struct station {
    int fd;
    struct sockaddr_in to;
    unsigned sent;
};

static void transmit(struct station *station, const void *bytes, size_t size)
{
    MUST(sendto(station->fd, bytes, size, 0, (struct sockaddr *)&station->to, sizeof station->to) >=
         0);
    /* A flood that the receiver's kernel throws away would test nothing. */
    if (++station->sent % 100 == 0)
        usleep(2000);
}

static struct nb_broad message_of(uint16_t type, in_addr_t addr, const char *name)
{
    struct nb_broad message = {.nb_req = {htons(NS_VERSION), htons(type), addr, "", {""}}};

    snprintf(message.nb_req.nr_host, MAXHOSTNAMESIZE, "%s", name);
    return message;
}

static void ask(struct station *station, const char *from, const char *name)
{
    struct nb_broad message = message_of(NSR_GETNAME, 0, name);

    message.nb_reqid = htonl(1989);
    message.nb_from = inet_addr(from);
    message.nb_nets[0] = inet_addr(from) & inet_addr("255.255.255.0");
    transmit(station, &message, offsetof(struct nb_broad, nb_nets[1]));

    MUST(poll(&(struct pollfd){.fd = station->fd, .events = POLLIN}, 1, 10000) == 1);
    const ssize_t size = recv(station->fd, &message, sizeof message, 0);
    MUST(ntohs(message.nb_req.nr_vers) == NS_VERSION &&
         ntohs(message.nb_req.nr_type) == NSR_ANSWER);
    printf("%zd %u %s %s", size, ntohl(message.nb_reqid),
           inet_ntoa((struct in_addr){message.nb_req.nr_addr}), message.nb_req.nr_host);
    for (size_t i = 0; i < MAXALIASES && message.nb_req.nr_aliases[i][0] != '\0'; i++)
        printf(" %s", message.nb_req.nr_aliases[i]);
    putchar('\n');
}

static void announce(struct station *station, const char *addr, char **names)
{
    struct nb_broad message = message_of(NSR_ANSWER, inet_addr(addr), names[0]);

    for (size_t i = 0; i < MAXALIASES && names[i + 1]; i++)
        snprintf(message.nb_req.nr_aliases[i], MAXHOSTNAMESIZE, "%s", names[i + 1]);
    transmit(station, &message, ANSWER_SIZE);
}

/* With every alias in use and at its longest, which costs the receiver most. */
static void flood_with_names(struct station *station, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        struct nb_broad message = message_of(NSR_ANSWER, htonl(0x0b000001 + i), "");

        snprintf(message.nb_req.nr_host, MAXHOSTNAMESIZE, "junk%u", i);
        for (unsigned n = 0; n < MAXALIASES; n++)
            snprintf(message.nb_req.nr_aliases[n], MAXHOSTNAMESIZE, "a%u-%028u", n, i);
        transmit(station, &message, ANSWER_SIZE);
    }
}

static void flood_with_junk(struct station *station, uint32_t count)
{
    uint64_t random_state = 1;

    for (uint32_t i = 0; i < count; i++) {
        struct {
            struct nb_broad message;
            char excess[100];
        } junk = {message_of(NSR_ANSWER, inet_addr("10.9.9.9"), "junk"), ""};
        struct ns_req *request = &junk.message.nb_req;
        size_t size = ANSWER_SIZE;

        if (i % 6 == 0)
            size = seeded_below(&random_state, ANSWER_SIZE);
        else if (i % 6 == 1)
            size = sizeof junk.message + 1 + seeded_below(&random_state, sizeof junk.excess);
        else if (i % 6 == 2)
            request->nr_vers = htons((uint16_t)(4 + seeded_below(&random_state, 1000)));
        else if (i % 6 == 3)
            request->nr_type = htons((uint16_t)(4 + seeded_below(&random_state, 1000)));
        else if (i % 6 == 4)
            memset(request->nr_host, 'x', MAXHOSTNAMESIZE);
        else
            request->nr_host[1] = '\033';
        transmit(station, &junk, size);
    }
}

int main(int argc, char **argv)
{
    struct station station = {.fd = socket(AF_INET, SOCK_DGRAM, 0)};

    MUST(argc >= 4);
    MUST(setsockopt(station.fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) == 0);
    station.to = (struct sockaddr_in){AF_INET, htons(PORT), {inet_addr(argv[2])}, {0}};

    if (strcmp(argv[1], "ask") == 0 && argc == 5)
        ask(&station, argv[3], argv[4]);
    else if (strcmp(argv[1], "announce") == 0 && argc >= 5)
        announce(&station, argv[3], argv + 4);
    else if (strcmp(argv[1], "names") == 0)
        flood_with_names(&station, (uint32_t)strtoul(argv[3], NULL, 10));
    else if (strcmp(argv[1], "junk") == 0)
        flood_with_junk(&station, (uint32_t)strtoul(argv[3], NULL, 10));
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
