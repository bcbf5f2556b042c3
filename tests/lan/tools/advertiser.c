/*
 * Floods a test network with the daemon's own messages, each as costly to hold as it can be. The
 * made-up hosts attach to the segment of the first daemon that answers, and so join its site.
 *
 *   lan_advertiser hosts TO FROM COUNT    the cards and records of so many hosts
 *   lan_advertiser lines TO FROM COUNT    so many hosts that each share other lines, which it
 *                                         then supplies until it is killed
 */
#include <arpa/inet.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/core/store/lines.h"
#include "proto/lan/card.h"
#include "tests/support/must.h"

enum {
    PORT = 515,
    LINES_PER_LIST = 400,
    FIRST_SHARER = 1 << 19, /* above the number of any other host */
    OWN_SEGMENT = 1, /* until a daemon has told of its own; a card with none is of release 0.2 */
    MAX_SOLICITS = 100,
    PATIENCE_MS = 300,
};

struct advertiser {
    int fd;
    struct sockaddr_in to;
    struct addr from;
    uint64_t segment;
};

struct shared {
    struct lines_name name;
    uint8_t bytes[LINES_PER_LIST * LINES_MAX_LINE_SIZE];
};

struct received {
    struct sockaddr_in source;
    uint8_t bytes[TAGGED_MAX_SIZE];
    struct tagged_reader reader;
};

static void transmit(int fd, const struct sockaddr_in *to, struct tagged_writer *writer)
{
    const size_t size = tagged_seal(writer, NULL);

    MUST(sendto(fd, writer->bytes, size, 0, (const struct sockaddr *)to, sizeof *to) >= 0);
}

/* False if the next datagram is of another kind. */
static bool receive(int fd, enum tagged_kind wanted, struct received *in)
{
    socklen_t length = sizeof in->source;
    const ssize_t size =
        recvfrom(fd, in->bytes, sizeof in->bytes, 0, (struct sockaddr *)&in->source, &length);
    uint16_t kind;

    MUST(size >= 0);
    return tagged_open(&in->reader, &kind, in->bytes, (size_t)size, NULL) == ENVELOPE_OK &&
           kind == wanted;
}

static struct sender sender_of(const struct advertiser *advertiser, uint32_t number)
{
    return (struct sender){
        .id = card_share(number, 1), .source = advertiser->from, .has_ipv4 = true};
}

static struct host entry_of(uint32_t number, uint32_t index)
{
    struct host host = {
        addr_from_ipv4(0x0c000001 + number * RECORD_MAX_ADDRESSES + index), HOST_MAX_NAMES, {""}};

    snprintf(host.names[0], NAME_SIZE, "card%u", number);
    for (unsigned n = 1; n < HOST_MAX_NAMES; n++)
        snprintf(host.names[n], NAME_SIZE, "%x-%x-%x", number, index, n);
    return host;
}

static void send_card(const struct advertiser *advertiser, uint32_t number)
{
    struct card card = {
        .sender = sender_of(advertiser, number),
        .serial = 1,
        .solicits = true,
        .membership.segment = advertiser->segment,
        .card_count = 1,
        .challenge = number,
    };
    struct tagged_writer writer;
    struct host entry;

    do
        entry = entry_of(number, (uint32_t)card.entry_count);
    while (card_add_entry(&card, &entry));
    card_write(&writer, &card);
    transmit(advertiser->fd, &advertiser->to, &writer);
}

static void send_record(const struct advertiser *advertiser, uint32_t number,
                        struct lines_name lines)
{
    const struct stamp stamp = {.sender = sender_of(advertiser, number)};
    struct record_body body = {
        .has_ipv4 = true,
        .lines = lines,
        .name_count = 1,
        .attachment_count = 1,
        .attachments = {{.segment = advertiser->segment}},
    };
    struct record_address address = {0};
    struct tagged_writer writer;
    uint8_t bytes[RECORD_MAX_BODY];

    memcpy(body.names[0].text, entry_of(number, 0).names[0], NAME_SIZE);
    do
        address.host = entry_of(number, (uint32_t)body.address_count);
    while (record_add_address(&body, &address));

    const struct record_view view = {
        {.id = stamp.sender.id, .serial = 1}, bytes, record_encode_body(bytes, &body)};
    update_begin(&writer, &stamp);
    MUST(record_write(&writer, &view));
    transmit(advertiser->fd, &advertiser->to, &writer);
}

static void learn_segment(struct advertiser *advertiser)
{
    struct pollfd readable = {.fd = advertiser->fd, .events = POLLIN};
    struct received in;
    struct card card;

    for (int i = 0; advertiser->segment == OWN_SEGMENT; i++) {
        MUST(i < MAX_SOLICITS);
        send_card(advertiser, FIRST_SHARER - 1);
        while (advertiser->segment == OWN_SEGMENT && poll(&readable, 1, PATIENCE_MS) == 1)
            if (receive(advertiser->fd, TAGGED_CARD, &in) && card_read(&card, &in.reader))
                advertiser->segment = card.membership.segment;
    }
}

static void flood_with_hosts(const struct advertiser *advertiser, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        send_card(advertiser, i);
        send_record(advertiser, i, (struct lines_name){0});
        /* A flood that the receiver's kernel throws away would test nothing. */
        if (i % 10 == 9)
            usleep(2000);
    }
}

/* Short names cost most, for their share of the index. */
static void make_list(struct shared *list, uint32_t number)
{
    size_t size = 0;

    for (uint32_t i = number * LINES_PER_LIST; i < (number + 1) * LINES_PER_LIST; i++) {
        struct host line = {addr_from_ipv4(0x0e000001 + i), HOST_MAX_NAMES, {""}};

        for (unsigned n = 0; n < HOST_MAX_NAMES; n++)
            snprintf(line.names[n], NAME_SIZE, "%c%x", 'k' + n, i);
        size += lines_encode(list->bytes + size, &line);
    }
    list->name = (struct lines_name){record_checksum(list->bytes, size), (uint32_t)size};
}

static void answer_fetch(const struct advertiser *advertiser, const struct shared *lists,
                         uint32_t count)
{
    struct sync_request request;
    struct tagged_writer writer;
    struct received in;
    struct stamp theirs;

    if (!receive(advertiser->fd, TAGGED_SYNC, &in) ||
        !update_read_sync(&theirs, &request, &in.reader) || request.step != SYNC_FETCH)
        return;
    for (uint32_t i = 0; i < count; i++) {
        if (lists[i].name.checksum != request.checksum || request.offset >= lists[i].name.size)
            continue;

        const size_t left = lists[i].name.size - request.offset;
        update_begin(&writer, &(struct stamp){sender_of(advertiser, FIRST_SHARER + i),
                                              .echo = theirs.challenge});
        update_add_piece(&writer,
                         &(struct piece){request.checksum, request.offset,
                                         lists[i].bytes + request.offset,
                                         left < UPDATE_PIECE_SIZE ? left : UPDATE_PIECE_SIZE});
        transmit(advertiser->fd, &in.source, &writer);
    }
}

static void share_lines(const struct advertiser *advertiser, uint32_t count)
{
    struct shared *lists = must_resize(NULL, count, sizeof *lists);

    for (uint32_t i = 0; i < count; i++) {
        make_list(&lists[i], i);
        send_record(advertiser, FIRST_SHARER + i, lists[i].name);
    }
    for (;;)
        answer_fetch(advertiser, lists, count);
}

int main(int argc, char **argv)
{
    const struct sockaddr_in port = {AF_INET, htons(PORT), {INADDR_ANY}, {0}};
    struct advertiser advertiser = {.fd = socket(AF_INET, SOCK_DGRAM, 0), .segment = OWN_SEGMENT};

    MUST(argc == 5 && addr_parse(&advertiser.from, argv[3]));
    advertiser.to = (struct sockaddr_in){AF_INET, htons(PORT), {inet_addr(argv[2])}, {0}};
    MUST(setsockopt(advertiser.fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) == 0);
    MUST(bind(advertiser.fd, (const struct sockaddr *)&port, sizeof port) == 0);
    learn_segment(&advertiser);

    const uint32_t count = (uint32_t)strtoul(argv[4], NULL, 10);
    if (strcmp(argv[1], "hosts") == 0)
        flood_with_hosts(&advertiser, count);
    else if (strcmp(argv[1], "lines") == 0)
        share_lines(&advertiser, count);
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
