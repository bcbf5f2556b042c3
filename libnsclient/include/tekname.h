/*
 * libnsclient: asks the local tekname daemon. See libnsclient(3).
 *
 * Every call blocks for at most timeout_ms, raises no signal and prints nothing. Pass NULL for
 * the handle to make a single call over a connection of its own. A handle belongs to one thread
 * of one process at a time.
 */
#ifndef TEKNAME_H
#define TEKNAME_H

#include <netinet/in.h>
#include <stddef.h>
#include <sys/socket.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The limits of tekname_host and tekname_host2, which leave out the names that do not fit. */
#define TEKNAME_NAME_SIZE   32
#define TEKNAME_MAX_ALIASES 7
#define TEKNAME_MAX_ADDRS   32

enum tekname_status {
    TEKNAME_OK = 0,
    TEKNAME_NOT_FOUND = 1,
    TEKNAME_NO_DAEMON = 2,
    TEKNAME_TIMEOUT = 3,
    TEKNAME_BUSY = 4,      /* the daemon is over a limit; try later */
    TEKNAME_DENIED = 5,    /* only root and the daemon's user may delete */
    TEKNAME_BAD_REPLY = 6, /* whatever answered does not speak the protocol */
    TEKNAME_SYSTEM = 7     /* see errno */
};

struct tekname_host {
    char name[TEKNAME_NAME_SIZE];
    char aliases[TEKNAME_MAX_ALIASES][TEKNAME_NAME_SIZE];
    size_t alias_count;
    size_t addr_count;
    struct in_addr addrs[TEKNAME_MAX_ADDRS]; /* those on this machine's networks first */
};

/* Once its port is set, connect takes &address.any and sizeof address. */
union tekname_address {
    struct sockaddr any; /* any.sa_family says which of the others it is */
    struct sockaddr_in in;
    struct sockaddr_in6 in6; /* a link-local one has its sin6_scope_id */
};

/* A tekname_host with addresses of both families. */
struct tekname_host2 {
    char name[TEKNAME_NAME_SIZE];
    char aliases[TEKNAME_MAX_ALIASES][TEKNAME_NAME_SIZE];
    size_t alias_count;
    size_t addr_count;
    union tekname_address addrs[TEKNAME_MAX_ADDRS];
};

/* A host with all its names, of any length. Only the library makes one, so it may grow at the end.
 */
struct tekname_entry {
    const char *name;
    const char *const *aliases;
    size_t alias_count;
    const union tekname_address *addrs;
    size_t addr_count;
};

struct tekname;

/*
 * Makes a handle, which connects at its first call and again whenever the daemon has hung up.
 * A NULL path means $TEKNAME_SOCKET, or else /run/tekname/socket. Returns NULL, with errno set,
 * if the path is too long or memory is short. Free the handle with tekname_close.
 */
struct tekname *tekname_open(const char *socket_path);
void tekname_close(struct tekname *handle);

/* An unknown host takes the daemon's tries x timeout, by default 9 s, to be TEKNAME_NOT_FOUND. */
enum tekname_status tekname_by_name(struct tekname *handle, const char *name, unsigned timeout_ms,
                                    struct tekname_host *host);
enum tekname_status tekname_by_addr(struct tekname *handle, struct in_addr addr,
                                    unsigned timeout_ms, struct tekname_host *host);

/* Calls visit for each entry of the database. The entry is valid during the call only. */
enum tekname_status tekname_list(struct tekname *handle, unsigned timeout_ms,
                                 void (*visit)(const struct tekname_host *entry, void *context),
                                 void *context);

enum tekname_status tekname_delete_name(struct tekname *handle, const char *name,
                                        unsigned timeout_ms);
enum tekname_status tekname_delete_addr(struct tekname *handle, struct in_addr addr,
                                        unsigned timeout_ms);

/*
 * The functions above know IPv4 alone, and these both families. A family is AF_INET, AF_INET6 or
 * AF_UNSPEC, and an address a sockaddr_in or sockaddr_in6; any other is TEKNAME_SYSTEM, with
 * EAFNOSUPPORT.
 */
enum tekname_status tekname_by_name2(struct tekname *handle, const char *name, int family,
                                     unsigned timeout_ms, struct tekname_host2 *host);
enum tekname_status tekname_by_addr2(struct tekname *handle, const struct sockaddr *addr,
                                     unsigned timeout_ms, struct tekname_host2 *host);
enum tekname_status tekname_list2(struct tekname *handle, unsigned timeout_ms,
                                  void (*visit)(const struct tekname_host2 *entry, void *context),
                                  void *context);
enum tekname_status tekname_delete_addr2(struct tekname *handle, const struct sockaddr *addr,
                                         unsigned timeout_ms);

/*
 * The same again, with no limit on the names. On TEKNAME_OK the caller frees *entry with
 * tekname_free_entry; otherwise it is NULL. An entry that visit is shown stays the library's.
 */
enum tekname_status tekname_entry_by_name(struct tekname *handle, const char *name, int family,
                                          unsigned timeout_ms, struct tekname_entry **entry);
enum tekname_status tekname_entry_by_addr(struct tekname *handle, const struct sockaddr *addr,
                                          unsigned timeout_ms, struct tekname_entry **entry);
enum tekname_status tekname_list_entries(struct tekname *handle, unsigned timeout_ms,
                                         void (*visit)(const struct tekname_entry *entry,
                                                       void *context),
                                         void *context);
void tekname_free_entry(struct tekname_entry *entry);

/* A constant phrase in English. */
const char *tekname_strerror(enum tekname_status status);

#ifdef __cplusplus
}
#endif

#endif
