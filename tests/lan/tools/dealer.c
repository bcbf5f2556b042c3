/*
 * Floods a test network with the daemon's own messages, each as costly to hold as it can be.
 *
 *   lan_dealer TO FROM COUNT    the cards of so many made-up hosts, and the pages of their lists
 */
#include <arpa/inet.h>
#include <unistd.h>

#include "proto/lan/card.h"
#include "tests/support/must.h"

enum {
    PORT = 515,
    PAGES_PER_LIST = 4,
    WORDS_PER_LIST = PAGES_PER_LIST * PAGE_MAX_WORDS,
};

static void transmit(int fd, struct tagged_writer *writer)
{
    const size_t size = tagged_seal(writer, NULL);

    MUST(send(fd, writer->bytes, size, 0) >= 0);
}

static void fill_with_entries(struct card *card, uint32_t number)
{
    struct host host = {.name_count = HOST_MAX_NAMES};

    snprintf(host.names[0], NAME_SIZE, "card%u", number);
    do {
        const uint32_t entry = (uint32_t)card->entry_count;

        host.addr = addr_from_ipv4(0x0c000001 + number * CARD_MAX_ENTRIES + entry);
        for (unsigned n = 1; n < HOST_MAX_NAMES; n++)
            snprintf(host.names[n], NAME_SIZE, "%x-%x-%x", number, entry, n);
    } while (card_add_entry(card, &host));
}

static void deal(int fd, struct addr from, uint32_t number)
{
    uint32_t words[WORDS_PER_LIST];
    struct tagged_writer writer;

    for (uint32_t i = 0; i < WORDS_PER_LIST; i++)
        words[i] = number * WORDS_PER_LIST + i;

    struct card card = {
        .sender = {.id = number + UINT64_C(1), .source = from, .has_ipv4 = true},
        .serial = 1,
        .calling = true,
        .card_count = 1,
        .lines = {card_checksum(words, WORDS_PER_LIST), WORDS_PER_LIST},
        .challenge = number,
    };
    fill_with_entries(&card, number);
    card_write(&writer, &card);
    transmit(fd, &writer);

    struct page page = {.checksum = card.lines.checksum, .count = PAGE_MAX_WORDS};
    for (; page.number < PAGES_PER_LIST; page.number++) {
        for (size_t i = 0; i < PAGE_MAX_WORDS; i++)
            page.words[i] = words[(size_t)page.number * PAGE_MAX_WORDS + i];
        card_write_page(&writer, &page);
        transmit(fd, &writer);
    }
}

int main(int argc, char **argv)
{
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    struct addr from;

    MUST(argc == 4 && addr_parse(&from, argv[2]));
    const struct sockaddr_in to = {AF_INET, htons(PORT), {inet_addr(argv[1])}, {0}};
    const unsigned long count = strtoul(argv[3], NULL, 10);

    MUST(setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) == 0);
    MUST(connect(fd, (const struct sockaddr *)&to, sizeof to) == 0);
    for (uint32_t i = 0; i < count; i++) {
        deal(fd, from, i);
        /* A flood that the receiver's kernel throws away would test nothing. */
        if (i % 10 == 9)
            usleep(2000);
    }
    return EXIT_SUCCESS;
}
