/* The local stream, from two clients, in pieces of any size. */
#include "tests/fuzz/input.h"

#include "tests/sim/sim.h"

static void drain(struct node *node, struct session *session)
{
    struct frames frames;
    struct local_frame frame;

    do {
        core_pump(node->core, session, node->sim->now_ms, &frames);
        MUST(frames.count <= FRAMES_MAX);
        /* The ANSWER to DELADDR repeats the request, and so has no name. */
        for (size_t i = 0; i < frames.count; i++)
            MUST(local_decode_reply(&frame, frames.bytes[i]) ||
                 (frame.type == WIRE_ANSWER && frames.bytes[i][WIRE_AT_NAMES] == 0));
    } while (frames.count > 0);
    sim_note_deadline(node);
}

static void write_request(struct session *session, struct input *input)
{
    const uint32_t code = input_below(input, 26);
    const struct host host = input_host(input);
    uint8_t frame[WIRE_REQ_SIZE];
    size_t room;

    wire_encode_req(frame, (uint16_t)(code < 8 ? code : LOCAL_FIND_NAME + code - 8), &host);
    if (code >= 8 && input_below(input, 4) == 1) {
        local_encode_request(frame, LOCAL_LONG + LOCAL_FIND_NAME + code - 8, FAMILY_BOTH, &host);
        if (input_below(input, 2))
            local_put_dotted(frame, input_below(input, 2) ? "gw.lan.internal" : "a.b.lan.internal");
    }
    input_damage(input, frame, sizeof frame);

    const size_t size =
        input_below(input, 8) == 1 ? input_below(input, sizeof frame) : sizeof frame;
    uint8_t *inbox = session_inbox(session, &room);
    memcpy(inbox, frame, size < room ? size : room);
    session_received(session, size < room ? size : room);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    struct sim *sim = sim_new(1);

    sim->without_tables = true;
    struct node *node = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    struct session *sessions[] = {core_open_session(node->core, 0, true, NULL),
                                  core_open_session(node->core, 1, false, NULL)};
    node_add(sim, "a", "10.0.1.2/24 10.0.3.2/24");
    node_set_hosts(node, "10.0.3.4 lp\n");

    for (int i = 0; i < 200 && input.left > 0; i++) {
        const uint32_t user = input_below(&input, 2);
        const uint32_t action = input_below(&input, 8);

        if (action == 0) {
            sim_run(sim, input_below(&input, 12000));
        } else if (action == 1) {
            session_close(sessions[user]);
            sessions[user] = core_open_session(node->core, user, user == 0, NULL);
        } else if (action < 5) {
            drain(node, sessions[user]);
        } else {
            write_request(sessions[user], &input);
        }
    }
    session_close(sessions[0]);
    session_close(sessions[1]);
    sim_free(sim);
    return 0;
}
