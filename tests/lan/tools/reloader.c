/*
 * A program that loads the module by itself, as resolvers other than glibc's do.
 *
 *   lan_reloader MODULE NAME   ten times over, loads it, looks the name up and unloads it; then
 *                              prints how many mappings of the shared table are left
 */
#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <nss.h>
#include <string.h>

#include "tests/support/must.h"

static void load_and_look_up(const char *path, const char *name)
{
    enum nss_status (*look_up)(const char *, struct hostent *, char *, size_t, int *, int *);
    struct hostent host;
    char buffer[1024];
    int host_error = 0;
    void *module = dlopen(path, RTLD_NOW);

    MUST(module != NULL);
    const void *symbol = dlsym(module, "_nss_tekname_gethostbyname_r");
    MUST(symbol != NULL);
    memcpy(&look_up, &symbol, sizeof look_up);
    MUST(look_up(name, &host, buffer, sizeof buffer, &errno, &host_error) == NSS_STATUS_SUCCESS);
    MUST(dlclose(module) == 0);
}

int main(int argc, char **argv)
{
    unsigned count = 0;

    MUST(argc == 3);
    for (int i = 0; i < 10; i++)
        load_and_look_up(argv[1], argv[2]);

    FILE *maps = fopen("/proc/self/maps", "r");
    MUST(maps != NULL);
    for (char line[512]; fgets(line, sizeof line, maps);)
        count += strstr(line, "socket.table") != NULL;
    fclose(maps);
    printf("%u\n", count);
    return EXIT_SUCCESS;
}
