/* Prints the addresses of a name. It is POSIX alone, so that a test can build it with musl. */
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    struct addrinfo *found;
    char text[INET6_ADDRSTRLEN];

    if (argc != 2)
        return EXIT_FAILURE;

    const int status = getaddrinfo(argv[1], NULL, &hints, &found);
    if (status != 0) {
        fprintf(stderr, "%s\n", gai_strerror(status));
        return EXIT_FAILURE;
    }
    for (const struct addrinfo *item = found; item; item = item->ai_next)
        if (getnameinfo(item->ai_addr, item->ai_addrlen, text, sizeof text, NULL, 0,
                        NI_NUMERICHOST) == 0)
            puts(text);
    freeaddrinfo(found);
    return EXIT_SUCCESS;
}
