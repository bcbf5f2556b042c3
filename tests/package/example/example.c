/* Prints the addresses of a host. */
#include <arpa/inet.h>
#include <stdio.h>

#include <tekname.h>

int main(int argc, char **argv)
{
    struct tekname_host host;

    if (argc != 2)
        return 64;

    const enum tekname_status status = tekname_by_name(NULL, argv[1], 10000, &host);
    if (status != TEKNAME_OK) {
        fprintf(stderr, "%s: %s\n", argv[1], tekname_strerror(status));
        return 1;
    }
    for (size_t i = 0; i < host.addr_count; i++)
        printf("%s %s\n", inet_ntoa(host.addrs[i]), host.name);
    return 0;
}
