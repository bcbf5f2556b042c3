/* The entry points, declared by glibc's own function types (2.32 and later). */
#ifndef NSS_TEKNAME_MODULE_H
#define NSS_TEKNAME_MODULE_H

#include <netdb.h>
#include <nss.h>

nss_gethostbyname_r _nss_tekname_gethostbyname_r;
nss_gethostbyname2_r _nss_tekname_gethostbyname2_r;
nss_gethostbyname3_r _nss_tekname_gethostbyname3_r;
nss_gethostbyname4_r _nss_tekname_gethostbyname4_r;
nss_gethostbyaddr_r _nss_tekname_gethostbyaddr_r;
nss_gethostbyaddr2_r _nss_tekname_gethostbyaddr2_r;
nss_sethostent _nss_tekname_sethostent;
nss_gethostent_r _nss_tekname_gethostent_r;
nss_endhostent _nss_tekname_endhostent;

#endif
