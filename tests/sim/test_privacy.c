/* With a key, a network is told no name until a key holder has answered there. */
#include "tests/sim/scenario.h"

#define AWAY "wlan0=10.0.1.7/24@cafe"

static bool says(const struct packet *packets, size_t count, const struct wire *wire,
                 const char *word)
{
    for (const struct packet *packet = packets; packet < packets + count; packet++)
        if (packet->sender && packet->wire == wire &&
            memmem(packet->bytes, packet->size, word, strlen(word)))
            return true;
    return false;
}

static bool was_said_in_the_cafe(struct sim *sim, const char *word)
{
    const struct wire *cafe = sim_wire(sim, "cafe");

    return says(sim->sent, sim->sent_count, cafe, word) ||
           says(sim->cards, sim->card_count, cafe, word);
}

/* Plays every recorded datagram of that sender into the cafe, from where it came and from `from`.
 */
static void play_in_the_cafe(struct sim *sim, const struct node *sender, const char *from)
{
    struct packet *const *const recordings[] = {&sim->sent, &sim->cards};
    const size_t counts[] = {sim->sent_count, sim->card_count};

    for (size_t kind = 0; kind < 2; kind++) {
        for (size_t i = 0; i < counts[kind] * 2; i++) {
            struct packet packet = (*recordings[kind])[i / 2];

            if (packet.sender != sender)
                continue;
            packet.sender = NULL;
            packet.wire = sim_wire(sim, "cafe");
            packet.from = i % 2 == 0 ? packet.from : sim_addr(from);
            packet.to = packet.broadcast ? packet.to : sim_addr("10.0.1.7");
            sim_transmit(sim, &packet);
        }
    }
    sim_run(sim, 100);
}

static void lone_host_tells_neither_its_name_nor_its_lookups(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);

    struct node *laptop = node_add(sim, "laptop", "wlan0=10.0.1.7/24,fe80::7/64@cafe");
    assert_resolves(laptop, "secret", "NOT_FOUND");
    assert_string_equal(ask(laptop, WIRE_GETNAME, "secret"), "ERROR");
    sim_run(sim, MINUTES(3));
    node_stop(laptop);
    assert_true(was_said_in_the_cafe(sim, CARD_NO_NAME));
    assert_false(was_said_in_the_cafe(sim, "laptop"));
    assert_false(was_said_in_the_cafe(sim, "secret"));
}

static void reflections_open_nothing(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);

    const struct node *laptop = node_add(sim, "laptop", AWAY);
    for (int i = 0; i < 5; i++) {
        sim_run(sim, 1);
        play_in_the_cafe(sim, laptop, "10.0.1.66");
    }
    sim_run(sim, MINUTES(2));
    assert_false(was_said_in_the_cafe(sim, "laptop"));
}

/* The cafe has the numbers of home, and a recording of it that is a moment old. */
static void leave_home_and_stay_closed(struct sim *sim, bool by_suspend)
{
    sim_record(sim);

    struct node *server = node_add(sim, "server", "10.0.1.1/24@home");
    struct node *laptop = node_add(sim, "laptop", "wlan0=10.0.1.7/24@home");
    sim->protocol_1989 = true;

    struct node *old = node_add(sim, "oldtimer", "10.0.1.2/24@home");
    sim_run(sim, SECONDS(3));
    assert_resolves(old, "laptop", "10.0.1.7 laptop");
    assert_resolves(laptop, "server", "10.0.1.1 server");

    if (by_suspend) {
        wires_plug(laptop, AWAY);
        node_lose_track(laptop);
    } else {
        laptop->carrier_changes++;
        node_set_links(laptop, AWAY);
    }
    for (int i = 0; i < 3; i++) {
        play_in_the_cafe(sim, server, "10.0.1.66");
        play_in_the_cafe(sim, old, "10.0.1.67");
        assert_resolves(laptop, "server", "NOT_FOUND");
        sim_run(sim, SECONDS(2));
    }
    assert_false(was_said_in_the_cafe(sim, "laptop"));
    assert_false(was_said_in_the_cafe(sim, "server"));
    assert_false(was_said_in_the_cafe(sim, "oldtimer"));
}

static void loss_of_carrier_closes_a_network_and_recordings_do_not_open_it(void **state)
{
    leave_home_and_stay_closed(*state, false);
}

static void suspend_closes_a_network_and_recordings_do_not_open_it(void **state)
{
    leave_home_and_stay_closed(*state, true);
}

static void lookups_of_the_hosts_at_home_are_not_relayed(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    node_add(sim, "server", "192.168.1.1/24@home ~wg0=10.8.0.1/24@tunnel")->routes = true;
    /* Its default route leads into the cafe. */
    node_set(node_add(sim, "laptop", AWAY " ~wg0=10.8.0.2/24@tunnel"), "peer", "10.8.0.1");
    sim->protocol_1989 = true;

    struct node *old = node_add(sim, "oldtimer", "192.168.1.2/24@home");
    sim_run(sim, SECONDS(3));
    assert_resolves(old, "laptop", "10.8.0.2 laptop");
    assert_resolves(old, "secret", "NOT_FOUND");
    assert_true(says(sim->cards, sim->card_count, sim_wire(sim, "tunnel"), "secret"));
    assert_false(was_said_in_the_cafe(sim, "secret"));
    assert_false(was_said_in_the_cafe(sim, "laptop"));
    assert_false(was_said_in_the_cafe(sim, "server"));
}

static void key_holders_find_each_other_within_a_second_in_either_order(void **state)
{
    for (unsigned way = 0; way < 8; way++) {
        struct sim *sim = sim_like(*state, way);

        sim->protocol_1989 = way & 1;

        struct node *first = node_add(sim, "first", "10.0.1.1/24");
        sim_run(sim, way & 4 ? MINUTES(5) : 0);
        sim->protocol_1989 = way & 2;

        struct node *second = node_add(sim, "second", "10.0.1.2/24");
        sim_run(sim, 600);
        assert_resolves(first, "second", "10.0.1.2 second");
        assert_resolves(second, "first", "10.0.1.1 first");
        assert_resolves(second, CARD_NO_NAME, "NOT_FOUND");
        assert_resolves(first, CARD_NO_NAME, "NOT_FOUND");
        sim_free(sim);
    }
}

static void host_that_has_shown_a_card_and_now_speaks_version_3_opens_a_network(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "first", "10.0.1.1/24");
    settle(sim);

    struct node *second = node_add(sim, "second", "10.0.1.2/24");
    sim_run(sim, 0);
    node_set(second, "protocol", "1989");
    node_restart(second);
    sim_run(sim, 600);
    assert_resolves(second, "first", "10.0.1.1 first");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SIGNED(lone_host_tells_neither_its_name_nor_its_lookups),
        SIGNED(reflections_open_nothing),
        SIGNED(loss_of_carrier_closes_a_network_and_recordings_do_not_open_it),
        SIGNED(suspend_closes_a_network_and_recordings_do_not_open_it),
        SIGNED(lookups_of_the_hosts_at_home_are_not_relayed),
        SIGNED(key_holders_find_each_other_within_a_second_in_either_order),
        SIGNED(host_that_has_shown_a_card_and_now_speaks_version_3_opens_a_network),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
