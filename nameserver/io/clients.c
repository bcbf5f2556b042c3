#include "nameserver/io/clients.h"

#include <errno.h>
#include <poll.h>
#include <sodium.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "nameserver/core/base/quota.h"
#include "nameserver/core/local/session.h"
#include "nameserver/dns/dns.h"
#include "nameserver/mdns/mdns.h"

enum {
    MAX_CONNECTIONS = 4096,
    USER_SHARE = 4, /* one user, root too, gets a quarter of them */
    /* Kept back for the hosts file, the interface list, DNS and the daemon's own sockets. */
    SPARE_DESCRIPTORS = 32 + DNS_MAX_DESCRIPTORS + MDNS_MAX_DESCRIPTORS,

    STALL_MS = 30000, /* in mid-request, or with a reply unread */
    IDLE_MS = 600000, /* between requests; a 1989 program may hold its connection for long */
};

struct client {
    uv_poll_t poll;
    int fd;
    int events; /* that are being polled for */
    struct clients *clients;
    struct list link;
    struct list woken;
    struct session *session;
    uint32_t uid;
    uint64_t progress_ms;
    bool input_ended;
    bool wants_room; /* the session may have more to send */
};

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void hang_up(struct client *client)
{
    struct clients *clients = client->clients;

    session_close(client->session);
    list_remove(&client->link);
    list_remove(&client->woken);
    quota_return(&clients->by_user, term_of_number(client->uid));
    clients->count--;
    uv_close((uv_handle_t *)&client->poll, on_closed);
    close(client->fd);
}

/* False if the connection is broken. */
static bool read_requests(struct client *client)
{
    size_t room;
    uint8_t *inbox = session_inbox(client->session, &room);
    const ssize_t count = recv(client->fd, inbox, room, 0);

    if (count < 0)
        return errno == EAGAIN;
    /* A client may close its half and still want its replies. */
    client->input_ended = count == 0;
    if (count > 0 && session_state(client->session) == SESSION_IDLE && !client->wants_room)
        client->progress_ms = clock_now_ms();
    session_received(client->session, (size_t)count);
    return true;
}

/*
 * A batch is made only when the socket can take it, so a client that does not read costs us no
 * memory. Linux calls a local socket writable while three quarters of its buffer are free, which
 * is several times the largest batch. False if it has not taken the batch after all.
 */
static bool write_replies(struct client *client)
{
    struct frames frames;

    client->wants_room = poll(&(struct pollfd){.fd = client->fd, .events = POLLOUT}, 1, 0) != 1;
    if (client->wants_room)
        return true;
    core_pump(client->clients->core, client->session, clock_read(client->clients->clock), &frames);
    if (frames.count == 0)
        return true;

    const size_t size = frames.count * WIRE_REQ_SIZE;
    client->wants_room = frames.count >= FRAMES_BATCH;
    client->progress_ms = clock_now_ms();
    return send(client->fd, frames.bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
}

static void on_ready(uv_poll_t *poll, int status, int events);

/* A full inbox stops the reading, and the kernel then stops the client. */
static bool await_next(struct client *client)
{
    size_t room;

    session_inbox(client->session, &room);
    const int events = (room > 0 && !client->input_ended ? UV_READABLE : 0) |
                       (client->wants_room ? UV_WRITABLE : 0);
    if (events == client->events)
        return true;
    client->events = events;
    return (events != 0 ? uv_poll_start(&client->poll, events, on_ready)
                        : uv_poll_stop(&client->poll)) == 0;
}

static bool is_finished(const struct client *client)
{
    return client->input_ended && !client->wants_room &&
           session_state(client->session) != SESSION_LOOKING;
}

static void serve(struct client *client)
{
    if (!write_replies(client) || is_finished(client) || !await_next(client))
        hang_up(client);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct client *client = poll->data;

    if (status < 0 || ((events & client->events & UV_READABLE) && !read_requests(client)))
        hang_up(client);
    else
        serve(client);
}

static void refuse(struct clients *clients, int fd, enum counter reason)
{
    struct frames frames;

    frames.count = 0;
    frames_add_error(&frames);
    send(fd, frames.bytes, WIRE_REQ_SIZE, MSG_NOSIGNAL);
    close(fd);
    core_count(clients->core, reason);
}

static struct client *new_client(struct clients *clients, uv_loop_t *loop, int fd, uid_t uid)
{
    struct client *client = calloc(1, sizeof *client);

    if (!client)
        return NULL;
    client->session = core_open_session(clients->core, uid, uid == 0 || uid == geteuid(), client);
    if (!client->session || uv_poll_init(loop, &client->poll, fd) != 0) {
        if (client->session)
            session_close(client->session);
        free(client);
        return NULL;
    }
    client->poll.data = client;
    client->fd = fd;
    client->clients = clients;
    client->uid = uid;
    client->progress_ms = clock_now_ms();
    list_init(&client->woken);
    list_append(&clients->all, &client->link);
    clients->count++;
    return client;
}

void clients_admit(struct clients *clients, uv_loop_t *loop, int fd)
{
    struct ucred peer;
    socklen_t size = sizeof peer;

    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0 ||
        clients->count == clients->most ||
        !quota_take(&clients->by_user, term_of_number(peer.uid), clients->most / USER_SHARE)) {
        refuse(clients, fd, COUNTER_LIMIT_CONNECTIONS);
        return;
    }

    struct client *client = new_client(clients, loop, fd, peer.uid);
    if (!client) {
        quota_return(&clients->by_user, term_of_number(peer.uid));
        refuse(clients, fd, COUNTER_LIMIT_MEMORY);
    } else if (!read_requests(client)) {
        hang_up(client);
    } else {
        serve(client);
    }
}

/* Raises the limit on descriptors as far as we need and may, and fits the caps to it. */
static uint32_t affordable_connections(void)
{
    const rlim_t wanted = MAX_CONNECTIONS + SPARE_DESCRIPTORS;
    struct rlimit limit = {0};

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < wanted) {
        limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    if (limit.rlim_cur >= wanted)
        return MAX_CONNECTIONS;
    if (limit.rlim_cur / 2 >= SPARE_DESCRIPTORS)
        return (uint32_t)limit.rlim_cur - SPARE_DESCRIPTORS;
    return limit.rlim_cur / 2 > USER_SHARE ? (uint32_t)limit.rlim_cur / 2 : USER_SHARE;
}

void clients_init(struct clients *clients, struct core *core, struct clock *clock, struct log *log)
{
    struct hash_seed seed;

    randombytes_buf(&seed, sizeof seed);
    *clients = (struct clients){.core = core, .clock = clock, .log = log};
    clients->most = affordable_connections();
    list_init(&clients->all);
    list_init(&clients->woken);
    map_init(&clients->by_user, &seed);
}

void clients_wake(struct clients *clients, void *client)
{
    struct list *woken = &((struct client *)client)->woken;

    if (list_is_empty(woken))
        list_append(&clients->woken, woken);
}

bool clients_flush(struct clients *clients)
{
    const bool any = !list_is_empty(&clients->woken);

    while (!list_is_empty(&clients->woken))
        serve(OWNER_OF(list_shift(&clients->woken), struct client, woken));
    return any;
}

static uint64_t patience_ms(const struct client *client)
{
    const enum session_state state = session_state(client->session);

    if (client->wants_room || state == SESSION_PARTIAL)
        return STALL_MS;
    return state == SESSION_IDLE ? IDLE_MS : UINT64_MAX;
}

void clients_sweep(struct clients *clients)
{
    const uint64_t now_ms = clock_now_ms();

    LIST_EACH (item, &clients->all) {
        struct client *client = OWNER_OF(item, struct client, link);

        if (now_ms - client->progress_ms > patience_ms(client)) {
            core_count(clients->core, COUNTER_LIMIT_IDLE);
            hang_up(client);
        }
    }
}

void clients_stop(struct clients *clients)
{
    LIST_EACH (item, &clients->all)
        hang_up(OWNER_OF(item, struct client, link));
}

void clients_release(struct clients *clients)
{
    map_release(&clients->by_user);
}
