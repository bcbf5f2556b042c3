#include "nameserver/dns/streams.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "proto/base/bytes.h"

enum {
    /* From one whole query to the next: seconds, as RFC 7766 advises. */
    IDLE_MS = 10000,
    /* Some thousand replies. The kernel keeps no more for a client that does not read. */
    UNREAD_SIZE = 64 * 1024,
    FRAME_MAX_SIZE = NS_INT16SZ + DNS_MAX_SIZE,
};

struct stream {
    uv_poll_t poll;
    int fd;
    struct streams *streams;
    struct list link;
    struct channel channel;
    struct addr peer;
    uint64_t idle_at_ms; /* on the loop's clock */
    size_t size;
    uint8_t inbox[FRAME_MAX_SIZE];
};

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void hang_up(struct stream *stream)
{
    front_forget(stream->streams->front, &stream->channel);
    list_remove(&stream->link);
    uv_close((uv_handle_t *)&stream->poll, on_closed);
    close(stream->fd);
}

static void on_idle(uv_timer_t *timer)
{
    struct streams *streams = timer->data;
    const uint64_t now_ms = uv_now(timer->loop);

    LIST_EACH (item, &streams->all) {
        struct stream *stream = OWNER_OF(item, struct stream, link);

        if (stream->idle_at_ms > now_ms) {
            uv_timer_start(timer, on_idle, stream->idle_at_ms - now_ms, 0);
            return;
        }
        core_count(streams->front->core, COUNTER_LIMIT_IDLE);
        hang_up(stream);
    }
}

static void note_progress(struct stream *stream)
{
    struct streams *streams = stream->streams;

    stream->idle_at_ms = uv_now(streams->timer.loop) + IDLE_MS;
    list_remove(&stream->link);
    list_append(&streams->all, &stream->link);
    if (!uv_is_active((uv_handle_t *)&streams->timer))
        uv_timer_start(&streams->timer, on_idle, IDLE_MS, 0);
}

/* False if the client is not worth keeping. */
static bool serve_inbox(struct stream *stream, uint64_t now_ms)
{
    const struct asker asker = {.channel = &stream->channel, .addr = stream->peer};
    size_t at = 0;

    while (stream->size - at >= NS_INT16SZ) {
        const size_t size = bytes_get16(stream->inbox + at);

        if (size > DNS_MAX_SIZE) {
            core_count(stream->streams->front->core, COUNTER_DROPPED_DNS_MALFORMED);
            return false;
        }
        if (stream->size - at < NS_INT16SZ + size)
            break;
        if (!front_serve(stream->streams->front, &asker, stream->inbox + at + NS_INT16SZ, size,
                         now_ms))
            return false;
        note_progress(stream);
        at += NS_INT16SZ + size;
    }
    stream->size -= at;
    memmove(stream->inbox, stream->inbox + at, stream->size);
    return true;
}

/* One read a turn, so that no client keeps the loop to itself. */
static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct stream *stream = poll->data;
    const ssize_t count =
        recv(stream->fd, stream->inbox + stream->size, sizeof stream->inbox - stream->size, 0);

    (void)events;
    if (count > 0 && status == 0) {
        stream->size += (size_t)count;
        if (!serve_inbox(stream, clock_read(stream->streams->clock)))
            hang_up(stream);
    } else if (count == 0 && stream->channel.waiting > 0) {
        /* A client may close its half and still want its replies. */
        uv_poll_stop(poll);
    } else if (count == 0 || status < 0 || errno != EAGAIN) {
        hang_up(stream);
    }
}

/* The front may not be called from here, so it is left to on_readable to hang up. */
static void send_frame(const struct asker *asker, const struct reply *reply)
{
    struct stream *stream = OWNER_OF(asker->channel, struct stream, channel);
    const size_t size = NS_INT16SZ + reply->size;
    uint8_t frame[FRAME_MAX_SIZE];

    bytes_put16(frame, (uint16_t)reply->size);
    memcpy(frame + NS_INT16SZ, reply->bytes, reply->size);
    if (send(stream->fd, frame, size, MSG_NOSIGNAL) != (ssize_t)size)
        shutdown(stream->fd, SHUT_RDWR);
    if (!uv_is_active((uv_handle_t *)&stream->poll))
        uv_poll_start(&stream->poll, UV_READABLE, on_readable);
}

static void make_way(struct streams *streams, struct addr peer)
{
    struct stream *idlest_of_peer = NULL;
    size_t count_of_peer = 0;
    size_t count = 0;

    LIST_EACH (item, &streams->all) {
        struct stream *stream = OWNER_OF(item, struct stream, link);

        count++;
        if (addr_equal(stream->peer, peer) && count_of_peer++ == 0)
            idlest_of_peer = stream;
    }
    if (count < STREAMS_MAX && count_of_peer < STREAMS_MAX_PER_ADDR)
        return;
    core_count(streams->front->core, COUNTER_LIMIT_DNS_CONNECTIONS);
    hang_up(count_of_peer < STREAMS_MAX_PER_ADDR ? OWNER_OF(streams->all.next, struct stream, link)
                                                 : idlest_of_peer);
}

static bool open_stream(struct streams *streams, int fd, struct addr peer)
{
    struct stream *stream = malloc(sizeof *stream);

    if (!stream)
        return false;
    *stream = (struct stream){
        .fd = fd,
        .streams = streams,
        .channel = {.send = send_frame, .is_stream = true},
        .peer = peer,
    };
    if (uv_poll_init(streams->timer.loop, &stream->poll, fd) != 0) {
        free(stream);
        return false;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){UNREAD_SIZE}, sizeof(int));

    make_way(streams, peer);
    stream->poll.data = stream;
    list_init(&stream->link);
    note_progress(stream);
    uv_poll_start(&stream->poll, UV_READABLE, on_readable);
    return true;
}

void streams_admit(struct streams *streams, int fd, struct addr peer)
{
    const bool stranger = front_origin(streams->front, peer) == ORIGIN_STRANGER;

    if (!stranger && open_stream(streams, fd, peer))
        return;
    core_count(streams->front->core,
               stranger ? COUNTER_DROPPED_DNS_STRANGER : COUNTER_LIMIT_MEMORY);
    close(fd);
}

void streams_init(struct streams *streams, uv_loop_t *loop, struct front *front,
                  struct clock *clock)
{
    *streams = (struct streams){.front = front, .clock = clock};
    list_init(&streams->all);
    uv_timer_init(loop, &streams->timer);
    streams->timer.data = streams;
}

void streams_stop(struct streams *streams)
{
    LIST_EACH (item, &streams->all)
        hang_up(OWNER_OF(item, struct stream, link));
}
