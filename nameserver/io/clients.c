#include "nameserver/io/clients.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "nameserver/core/base/quota.h"
#include "nameserver/core/local/session.h"
#include "nameserver/dns/dns.h"

enum {
    MAX_CONNECTIONS = 4096,
    USER_SHARE = 4, /* one user, root too, gets a quarter of them */
    /* Kept back for the hosts file, the interface list, DNS and the daemon's own sockets. */
    SPARE_DESCRIPTORS = 32 + DNS_MAX_DESCRIPTORS,

    STALL_MS = 30000, /* in mid-request, or with a reply unread */
    IDLE_MS = 600000, /* between requests; a 1989 program may hold its connection for long */
};

struct client {
    uv_pipe_t pipe;
    struct clients *clients;
    struct list link;
    struct list woken;
    struct session *session;
    uint32_t uid;
    uint64_t progress_ms;
    bool reading;
    bool input_ended;

    uv_write_t write;
    char *unsent; /* at most one batch is on its way */
};

static void serve(struct client *client);

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void hang_up(struct client *client)
{
    struct clients *clients = client->clients;

    if (uv_is_closing((uv_handle_t *)&client->pipe))
        return;
    session_close(client->session);
    list_remove(&client->link);
    list_remove(&client->woken);
    quota_return(&clients->by_user, term_of_number(client->uid));
    clients->count--;
    uv_close((uv_handle_t *)&client->pipe, on_closed);
}

static void on_written(uv_write_t *write, int status)
{
    struct client *client = write->handle->data;

    free(client->unsent);
    client->unsent = NULL;
    if (status < 0 || uv_is_closing((uv_handle_t *)&client->pipe))
        hang_up(client);
    else
        serve(client);
}

static bool send_frames(struct client *client, const struct frames *frames)
{
    const size_t size = frames->count * WIRE_REQ_SIZE;

    client->unsent = malloc(size);
    if (!client->unsent) {
        core_count(client->clients->core, COUNTER_LIMIT_MEMORY);
        return false;
    }
    memcpy(client->unsent, frames->bytes, size);

    const uv_buf_t buffer = uv_buf_init(client->unsent, (unsigned)size);
    client->progress_ms = clock_now_ms();
    if (uv_write(&client->write, (uv_stream_t *)&client->pipe, &buffer, 1, on_written) == 0)
        return true;
    free(client->unsent);
    client->unsent = NULL;
    return false;
}

static void offer_inbox(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    const struct client *client = handle->data;

    (void)suggested;
    buffer->base = (char *)session_inbox(client->session, &buffer->len);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer)
{
    struct client *client = stream->data;

    (void)buffer;
    if (count < 0 && count != UV_EOF) {
        hang_up(client);
        return;
    }

    /* A client may close its half and still want its replies. */
    if (count == UV_EOF)
        client->input_ended = true;
    else if (count > 0 && session_state(client->session) == SESSION_IDLE && !client->unsent)
        client->progress_ms = clock_now_ms();
    session_received(client->session, count > 0 ? (size_t)count : 0);
    serve(client);
}

/* A full inbox stops the reading, and the kernel then stops the client. */
static bool regulate_input(struct client *client)
{
    uv_stream_t *stream = (uv_stream_t *)&client->pipe;
    size_t room;

    session_inbox(client->session, &room);
    const bool wanted = room > 0 && !client->input_ended;
    if (wanted == client->reading)
        return true;
    client->reading = wanted;
    return (wanted ? uv_read_start(stream, offer_inbox, on_read) : uv_read_stop(stream)) == 0;
}

static void serve(struct client *client)
{
    struct frames frames;

    frames.count = 0;
    if (!client->unsent)
        core_pump(client->clients->core, client->session, clock_read(client->clients->clock),
                  &frames);

    const bool sent = frames.count == 0 || send_frames(client, &frames);
    const bool finished =
        client->input_ended && !client->unsent && session_state(client->session) != SESSION_LOOKING;
    if (!sent || finished || !regulate_input(client))
        hang_up(client);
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

static struct client *new_client(struct clients *clients, uv_loop_t *loop, uid_t uid)
{
    struct client *client = calloc(1, sizeof *client);

    if (client)
        client->session =
            core_open_session(clients->core, uid, uid == 0 || uid == geteuid(), client);
    if (!client || !client->session) {
        free(client);
        return NULL;
    }
    client->clients = clients;
    client->uid = uid;
    client->progress_ms = clock_now_ms();
    list_init(&client->woken);
    list_append(&clients->all, &client->link);
    clients->count++;
    uv_pipe_init(loop, &client->pipe, false);
    client->pipe.data = client;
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

    struct client *client = new_client(clients, loop, peer.uid);
    if (!client) {
        quota_return(&clients->by_user, term_of_number(peer.uid));
        refuse(clients, fd, COUNTER_LIMIT_MEMORY);
    } else if (uv_pipe_open(&client->pipe, fd) != 0) {
        close(fd);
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

    if (client->unsent || state == SESSION_PARTIAL)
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
