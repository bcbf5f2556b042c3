/* A switch module that does nothing but give a constant: what remains is glibc's own cost. */
#include <netdb.h>
#include <nss.h>

nss_gethostbyname4_r _nss_floor_gethostbyname4_r;

enum nss_status _nss_floor_gethostbyname4_r(const char *name, struct gaih_addrtuple **pat,
                                            char *buffer, size_t size, int *errnop, int *h_errnop,
                                            int32_t *ttlp)
{
    static char constant[] = "b";
    struct gaih_addrtuple *tuple = (struct gaih_addrtuple *)(void *)buffer;

    (void)name, (void)size, (void)errnop, (void)h_errnop, (void)ttlp;
    *tuple =
        (struct gaih_addrtuple){.name = constant, .family = AF_INET, .addr = {htonl(0x0a000102)}};
    *pat = tuple;
    return NSS_STATUS_SUCCESS;
}
