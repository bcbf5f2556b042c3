/*
 * The constants and structures of UTek's <sys/nameserver.h>, under their 1989 names, for programs
 * that speak to the daemon's socket themselves. Every integer is in network byte order. u_short
 * and u_long are spelled with the widths that they had then.
 *
 * New programs are better served by <tekname.h>.
 */
#ifndef TEKNAME_NAMESERVER_H
#define TEKNAME_NAMESERVER_H

#include <stdint.h>

#define MAXHOSTNAMESIZE 32
#define MAXALIASES      7
#define MAXNETS         256
#define NS_VERSION      3

#define NSR_ERROR   0 /* no such host, or a request that makes no sense */
#define NSR_ANSWER  1
#define NSR_GETNAME 2 /* look up nr_host */
#define NSR_GETADDR 3 /* look up nr_addr */
#define NSR_STATUS  4 /* one NSR_ANSWER for each entry, then NSR_ERROR */
#define NSR_DELNAME 5 /* forget the entries that have the name nr_host */
#define NSR_DELADDR 6 /* forget the entry that has the address nr_addr */

/* What travels on the local socket, in both directions. */
struct ns_req {
    uint16_t nr_vers;
    uint16_t nr_type;
    uint32_t nr_addr;
    char nr_host[MAXHOSTNAMESIZE];
    char nr_aliases[MAXALIASES][MAXHOSTNAMESIZE];
};

/* What travels on the network. An answer ends after nb_reqid, a request after its last net. */
struct nb_broad {
    struct ns_req nb_req;
    uint32_t nb_reqid;
    uint32_t nb_from;
    uint32_t nb_nets[MAXNETS];
};

#endif
