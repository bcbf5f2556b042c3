/*
 * Times getaddrinfo, and fails unless each call finds the name, or for "miss" does not.
 *
 *   bench_lookup steady hit|miss NAME [THREADS]   microseconds for a call, once all is warm
 *   bench_lookup first hit|miss NAME OTHER        the same for the first call, after one for OTHER
 *                                                 has loaded the module
 */
#include <netdb.h>
#include <string.h>

#include "tests/bench/load.h"

struct query {
    const char *name;
    bool found;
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

int main(int argc, char **argv)
{
    MUST(argc >= 4);

    struct query query = {argv[3], strcmp(argv[2], "hit") == 0};
    void *contexts[] = {&query, &query};
    if (strcmp(argv[1], "first") == 0) {
        MUST(argc == 5 && is_found(argv[4]));
        printf("%.2f\n", 1e6 / load_run(look_up, contexts, 1, 0));
    } else {
        look_up(&query);
        printf("%.3f\n",
               1e6 / load_run(look_up, contexts, argc == 5 && argv[4][0] == '2' ? 2 : 1, 0.1));
    }
    return EXIT_SUCCESS;
}
