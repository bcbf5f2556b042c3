/*
 * A machine on the wire that is not our daemon. It is written from the 1989 structures alone.
 * It is as careless as the page of 1989 allows: it does not clear the fields that it has no use
 * for, and its announcements end before the id.
 *
 *   lan_station ask TO FROM NAME            prints the size, id, address and names of the answer
 *   lan_station announce TO ADDRESS NAME...
 *   lan_station serve TO DELAY_MS ADDRESS NAME...
 *                                           answers for this entry until it is killed, and prints
 *                                           "ready" first; it announces to TO, unless that is -
 *   lan_station names TO COUNT              announces so many distinct hosts
 *   lan_station junk TO COUNT               sends so many malformed datagrams
 */
#include <arpa/inet.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include <tekname/nameserver.h>

#include "tests/support/must.h"

enum {
    ANSWER_SIZE = offsetof(struct nb_broad, nb_from),
    PORT = 515,
    RUBBISH = 0xa5,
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
    struct nb_broad message;

    memset(&message, RUBBISH, sizeof message);
    message.nb_req.nr_vers = htons(NS_VERSION);
    message.nb_req.nr_type = htons(type);
    message.nb_req.nr_addr = addr;
    snprintf(message.nb_req.nr_host, MAXHOSTNAMESIZE, "%s", name);
    return message;
}

static void ask(struct station *station, const char *from, const char *name)
{
    struct nb_broad message = message_of(NSR_GETNAME, INADDR_NONE, name);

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

/* The words are an address and its names. */
static struct nb_broad answer_of(char **words)
{
    struct nb_broad message = message_of(NSR_ANSWER, inet_addr(words[0]), words[1]);

    for (size_t i = 0; i < MAXALIASES && words[i + 1]; i++)
        snprintf(message.nb_req.nr_aliases[i], MAXHOSTNAMESIZE, "%s",
                 words[i + 2] ? words[i + 2] : "");
    return message;
}

static void announce(struct station *station, char **words)
{
    const struct nb_broad message = answer_of(words);

    transmit(station, &message, sizeof message.nb_req);
}

static bool asks_for(const struct ns_req *request, char **words)
{
    if (ntohs(request->nr_vers) != NS_VERSION)
        return false;
    if (ntohs(request->nr_type) == NSR_GETADDR)
        return request->nr_addr == inet_addr(words[0]);
    for (size_t i = 1; ntohs(request->nr_type) == NSR_GETNAME && words[i]; i++)
        if (strncasecmp(request->nr_host, words[i], MAXHOSTNAMESIZE) == 0)
            return true;
    return false;
}

/* A process for each answer, so that the delays of several do not add up. */
static void answer_later(struct station *station, const struct nb_broad *request, unsigned delay_ms,
                         char **words)
{
    struct nb_broad answer = answer_of(words);

    if (fork() != 0)
        return;
    usleep(delay_ms * 1000);
    answer.nb_reqid = request->nb_reqid;
    station->to.sin_addr.s_addr = request->nb_from;
    transmit(station, &answer, ANSWER_SIZE);
    _exit(EXIT_SUCCESS);
}

static void serve(struct station *station, unsigned delay_ms, char **words)
{
    const struct sockaddr_in port = {AF_INET, htons(PORT), {INADDR_ANY}, {0}};

    MUST(bind(station->fd, (const struct sockaddr *)&port, sizeof port) == 0);
    signal(SIGCHLD, SIG_IGN);
    if (station->to.sin_addr.s_addr != INADDR_NONE)
        announce(station, words);
    puts("ready");
    fflush(stdout);

    for (;;) {
        struct nb_broad request;
        const ssize_t size = recv(station->fd, &request, sizeof request, 0);

        if (size >= (ssize_t)offsetof(struct nb_broad, nb_nets) && asks_for(&request.nb_req, words))
            answer_later(station, &request, delay_ms, words);
    }
}

/* With every alias in use and at its longest, which costs the receiver most. */
static void flood_with_names(struct station *station, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        struct nb_broad message = message_of(NSR_ANSWER, htonl(0x0b000001 + i), "");

        snprintf(message.nb_req.nr_host, MAXHOSTNAMESIZE, "junk%u", i);
        for (unsigned n = 0; n < MAXALIASES; n++)
            snprintf(message.nb_req.nr_aliases[n], MAXHOSTNAMESIZE, "a%u-%028u", n, i);
        transmit(station, &message, sizeof message.nb_req);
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
            size = seeded_below(&random_state, sizeof *request);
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
        announce(&station, argv + 3);
    else if (strcmp(argv[1], "serve") == 0 && argc >= 6)
        serve(&station, (unsigned)strtoul(argv[3], NULL, 10), argv + 4);
    else if (strcmp(argv[1], "names") == 0)
        flood_with_names(&station, (uint32_t)strtoul(argv[3], NULL, 10));
    else if (strcmp(argv[1], "junk") == 0)
        flood_with_junk(&station, (uint32_t)strtoul(argv[3], NULL, 10));
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
