/* Replies into the client, over a real socket. */
#include "tests/fuzz/input.h"

#include <sys/socket.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"
#include "tests/support/addrs.h"

static void must_be_printable(const char *text)
{
    for (; *text != '\0'; text++)
        MUST(*text >= ' ' && *text <= '~');
}

static bool check_frame(const struct local_frame *frame, void *unused)
{
    (void)unused;
    if (frame->type == WIRE_ANSWER) {
        must_be_valid(&frame->host);
    } else {
        must_be_printable(frame->label);
        must_be_printable(frame->text);
    }
    return true;
}

static void write_reply(int fd, struct input *input)
{
    for (int i = 0; i < 50 && input->left > 0; i++) {
        const uint32_t kind = input_below(input, 10);
        const struct host host = input_host(input);
        uint8_t frame[WIRE_REQ_SIZE];

        if (kind < 6)
            local_encode_note(frame, LOCAL_END + kind, input_below(input, 7), "label", "text");
        else if (kind < 8)
            wire_encode_req(frame, WIRE_ANSWER, &host);
        else if (kind < 9)
            local_encode_note_about(frame, LOCAL_ADDRESS, must_parse_addr("fe80::1"), "", "");
        else
            input_take(input, frame, sizeof frame);
        input_damage(input, frame, sizeof frame);
        MUST(write(fd, frame, sizeof frame - (input_below(input, 16) == 1)) > 0);
    }
    shutdown(fd, SHUT_WR);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    struct exchange exchange = {
        .type = LOCAL_FIND_NAME,
        .question = {.name_count = 1, .names = {"gw"}},
        .both_families = input_below(&input, 2),
        .deadline = deadline_in(5000),
        .patient = true,
        .visit = check_frame,
    };
    struct connection connection = {.fd = -1};
    int ends[2];

    MUST(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    connection.fd = ends[0];
    write_reply(ends[1], &input);

    const enum tekname_status status = exchange_read_reply(&connection, &exchange);
    MUST(status != TEKNAME_TIMEOUT);
    if (status == TEKNAME_OK)
        MUST(host_has_name(&exchange.answer.host, "gw") &&
             exchange.answer.addr_count <= ANSWER_MAX_ADDRS);
    connection_close(&connection);
    close(ends[1]);
    return 0;
}
