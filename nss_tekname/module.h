/* The entry points. They are written out, since <nss.h> has their types only from glibc 2.32. */
#ifndef NSS_TEKNAME_MODULE_H
#define NSS_TEKNAME_MODULE_H

#include <netdb.h>
#include <nss.h>
#include <stddef.h>
#include <stdint.h>

enum nss_status _nss_tekname_gethostbyname_r(const char *name, struct hostent *host, char *buffer,
                                             size_t size, int *errnop, int *h_errnop);
enum nss_status _nss_tekname_gethostbyname2_r(const char *name, int family, struct hostent *host,
                                              char *buffer, size_t size, int *errnop,
                                              int *h_errnop);
enum nss_status _nss_tekname_gethostbyname3_r(const char *name, int family, struct hostent *host,
                                              char *buffer, size_t size, int *errnop, int *h_errnop,
                                              int32_t *ttlp, char **canonp);
enum nss_status _nss_tekname_gethostbyname4_r(const char *name, struct gaih_addrtuple **pat,
                                              char *buffer, size_t size, int *errnop, int *h_errnop,
                                              int32_t *ttlp);
enum nss_status _nss_tekname_gethostbyaddr_r(const void *addr, socklen_t length, int family,
                                             struct hostent *host, char *buffer, size_t size,
                                             int *errnop, int *h_errnop);
enum nss_status _nss_tekname_gethostbyaddr2_r(const void *addr, socklen_t length, int family,
                                              struct hostent *host, char *buffer, size_t size,
                                              int *errnop, int *h_errnop, int32_t *ttlp);
enum nss_status _nss_tekname_sethostent(int stay_open);
enum nss_status _nss_tekname_gethostent_r(struct hostent *host, char *buffer, size_t size,
                                          int *errnop, int *h_errnop);
enum nss_status _nss_tekname_endhostent(void);

#endif
