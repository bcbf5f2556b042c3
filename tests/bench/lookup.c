/*
 * Times getaddrinfo, and fails unless each call finds the name, or for "miss" does not.
 *
 *   bench_lookup steady hit|miss NAME [THREADS]   microseconds for a call, once all is warm
 *   bench_lookup varied hit|miss PREFIX           the same, with a new name for each call
 *   bench_lookup first hit|miss NAME OTHER        the same for the first call, after one for OTHER
 *                                                 has loaded the module
 *   bench_lookup reverse A.B.C OTHER              the same for getnameinfo of 30 addresses, none of
 *                                                 which may have a name
 */
#include <arpa/inet.h>
#include <netdb.h>
#include <string.h>

#include "tests/bench/load.h"

enum {
    DEVICES = 30,
    SLICES = 10,
    TEXT_SIZE = 64,
};

/* Short, so that the samples which are compared in a round see the machine at the same speed. */
#define SLICE_S 0.002

struct query {
    const char *name;
    bool found;
    unsigned serial;
};

static bool is_found(const char *name)
{
    struct addrinfo *list;

    if (getaddrinfo(name, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &list) != 0)
        return false;
    freeaddrinfo(list);
    return true;
}

static void look_up(void *context)
{
    const struct query *query = context;

    MUST(is_found(query->name) == query->found);
}

static void look_up_new_name(void *context)
{
    struct query *query = context;
    char name[TEXT_SIZE];

    snprintf(name, sizeof name, "%s%u", query->name, query->serial++);
    MUST(is_found(name) == query->found);
}

static void look_up_devices(void *network)
{
    for (unsigned device = 1; device <= DEVICES; device++) {
        struct sockaddr_in address = {.sin_family = AF_INET};
        char text[TEXT_SIZE];

        snprintf(text, sizeof text, "%s.%u", (const char *)network, device);
        MUST(inet_pton(AF_INET, text, &address.sin_addr) == 1);
        MUST(getnameinfo((struct sockaddr *)&address, sizeof address, text, sizeof text, NULL, 0,
                         NI_NAMEREQD) == EAI_NONAME);
    }
}

/* On a shared machine, other work takes a third of the speed for moments at a time. */
static double best_rate(void (*work)(void *), void **contexts, size_t threads)
{
    double best = 0;

    for (int slice = 0; slice < SLICES; slice++) {
        const double rate = load_run(work, contexts, threads, SLICE_S);

        if (rate > best)
            best = rate;
    }
    return best;
}

static double calls_per_second(int argc, char **argv)
{
    struct query query = {.name = argv[3], .found = strcmp(argv[2], "hit") == 0};
    void *contexts[] = {&query, &query};

    if (strcmp(argv[1], "reverse") == 0) {
        MUST(is_found(argv[3]));
        return load_run(look_up_devices, (void *[]){argv[2]}, 1, 0);
    }
    if (strcmp(argv[1], "first") == 0) {
        MUST(argc == 5 && is_found(argv[4]));
        return load_run(look_up, contexts, 1, 0);
    }
    look_up(&query);
    if (strcmp(argv[1], "varied") == 0)
        return best_rate(look_up_new_name, contexts, 1);
    MUST(strcmp(argv[1], "steady") == 0);
    return best_rate(look_up, contexts, argc == 5 && argv[4][0] == '2' ? 2 : 1);
}

int main(int argc, char **argv)
{
    MUST(argc >= 4);
    printf("%.3f\n", 1e6 / calls_per_second(argc, argv));
    return EXIT_SUCCESS;
}
