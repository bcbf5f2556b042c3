/* Floods from the network and from local users. */
#include "tests/sim/scenario.h"

#include "nameserver/core/base/limits.h"

/* Distinct names at distinct addresses, from one source or from the whole /16 in turn. */
static void flood(struct node *host, uint32_t count, bool spoofed)
{
    struct message message = {.type = WIRE_ANSWER};
    uint8_t bytes[WIRE_MAX_SIZE];

    for (uint32_t i = 0; i < count; i++) {
        message.host = sim_host(sim_text(host->sim, "11.0.0.0 junk%u", i));
        message.host.addr = addr_from_ipv4(addr_to_ipv4(message.host.addr) + i);
        core_receive(host->core,
                     &(struct datagram){bytes, wire_encode(bytes, &message),
                                        addr_from_ipv4(0x0a000201 + (spoofed ? i % 60000 : 0)),
                                        SIM_PORT, .interface = 1, .broadcast = true},
                     host->sim->now_ms);
    }
}

static void flood_pushes_no_established_neighbour_out(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/16");

    node_add(*state, "old", "10.0.1.2/16");
    settle(*state);
    for (int spoofed = 0; spoofed <= 1; spoofed++) {
        flood(host, 50000, spoofed);
        assert_true(counter(host, COUNTER_LIMIT_LEARNED) > 25000);
        assert_string_equal(state_of(host, "old", "10.0.1.2"), "ok");
    }

    node_add(*state, "new", "10.0.1.3/16");
    assert_resolves(host, "new", "10.0.1.3 new");
}

static void neighbour_that_arrives_in_a_flood_from_one_source_stays(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/16");

    flood(host, 20000, false);
    node_add(*state, "new", "10.0.1.3/16");
    settle(*state);
    flood(host, 40000, false);
    assert_string_equal(state_of(host, "new", "10.0.1.3"), "ok");
}

static void claims_against_a_live_neighbour_never_take_its_place(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    sim->recording = false;
    for (unsigned i = 0; i < 5000; i++) {
        station_announce(sim, "10.0.1.66", sim_text(sim, "11.0.%u.%u b", i / 250, i % 250 + 1));
        station_announce(sim, "10.0.1.66", sim_text(sim, "10.0.1.2 junk%u", i));
        sim_run(sim, 2);
        assert_resolves(host, "b", "10.0.1.2 b");
        assert_resolves(host, "10.0.1.2", "10.0.1.2 b");
    }
    assert_true(counter(host, COUNTER_LIMIT_ADDRESSES) > 0);
}

static void crowd_of_aliases_does_not_keep_an_official_name_out(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    for (unsigned i = 1; i <= 200; i++)
        station_announce(sim, "10.0.1.66", sim_text(sim, "11.0.0.%u junk%u www", i, i));
    sim_run(sim, 1);
    node_add(sim, "www", "10.0.1.2/24");
    sim_run(sim, 1);
    assert_resolves(host, "www", "10.0.1.2 www");
}

static const char *start_lookup(struct node *host, uint32_t uid, unsigned number)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "nobody%u", number);
    struct session *session = client_begin(host, uid, LOCAL_SWITCH_NAME, name);
    const char *reply = client_poll(host, session, LOCAL_SWITCH_NAME);
    if (!reply)
        session_close(session);
    return reply ? reply : "waiting";
}

static void user_over_the_cap_on_lookups_is_refused_and_others_are_not(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    for (unsigned i = 0; i < MAX_SEARCHES_PER_USER; i++)
        assert_string_equal(start_lookup(host, 0, i), "waiting");
    assert_string_equal(start_lookup(host, 0, 9998), "BUSY");
    assert_int_equal(counter(host, COUNTER_LIMIT_LOOKUPS), 1);
    assert_string_equal(start_lookup(host, 1000, 9999), "waiting");
    sim_run(*state, SECONDS(10));
    assert_string_equal(start_lookup(host, 0, 9998), "waiting");
}

static void oldest_miss_makes_way_for_a_new_one(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    host->settings.tries = 1;
    host->settings.timeout_ms = 300;
    for (unsigned i = 0; i <= MAX_MISSES; i++) {
        start_lookup(host, 0, i);
        sim_run(*state, 2);
    }
    sim_run(*state, 300);
    assert_int_equal(counter(host, COUNTER_LIMIT_MISSES), 1);
    assert_string_equal(start_lookup(host, 0, 1), "NOT_FOUND");
    assert_string_equal(start_lookup(host, 0, 0), "waiting");
}

/* Ten thousand requests with distinct ids, in one second. */
static void flood_with_requests(struct sim *sim, const char *name, const char *asker)
{
    struct message request = sim_request(name, asker, "10.0.1.0");

    for (request.id = 1; request.id <= 10000; request.id++) {
        station_send(sim, "10.0.1.66", SIM_PORT, NULL, &request);
        sim_run(sim, request.id % 10 == 0);
    }
}

static void answers_to_a_third_party_are_limited(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    flood_with_requests(*state, "a", "10.0.9.9");
    assert_in_range(counter(host, COUNTER_ANSWERED), 256, 256 + 100);
    assert_int_equal(counter(host, COUNTER_LIMIT_ANSWERS), 10000 - counter(host, COUNTER_ANSWERED));
}

static void asker_over_its_rates_takes_nothing_from_another(void **state)
{
    struct node *gateway = node_add(*state, "gw", "10.0.1.1/24 10.0.2.1/24");

    node_add(*state, "far", "10.0.2.2/24");
    settle(*state);
    ((struct sim *)*state)->recording = false;
    flood_with_requests(*state, "gw", "10.0.1.66");
    flood_with_requests(*state, "nobody", "10.0.1.66");
    assert_in_range(counter(gateway, COUNTER_ANSWERED), 4000, 5000);
    assert_in_range(counter(gateway, COUNTER_FORWARDED), 2000, 2300);

    struct node *near = node_add(*state, "near", "10.0.1.2/24");
    assert_resolves(near, "gw", "10.0.1.1 gw");
    assert_resolves(near, "far", "10.0.2.2 far");
}

static void watcher_that_does_not_read_is_told_that_events_were_lost(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/16");
    struct session *session = client_begin(host, 0, LOCAL_WATCH, "");
    struct local_frame frame;
    struct frames frames;
    size_t events = 0;

    assert_null(client_poll(host, session, LOCAL_WATCH));
    flood(host, 1000, false);
    do {
        core_pump(host->core, session, host->sim->now_ms, &frames);
        for (size_t i = 0; i < frames.count; i++, events++) {
            assert_true(local_decode_reply(&frame, frames.bytes[i]));
            assert_int_equal(strcmp(frame.label, "lost") == 0, events == 0);
        }
    } while (frames.count > 0);
    session_close(session);
    assert_int_equal(events, 1 + MAX_UNREAD_EVENTS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(flood_pushes_no_established_neighbour_out),
        UNSIGNED(neighbour_that_arrives_in_a_flood_from_one_source_stays),
        UNSIGNED(claims_against_a_live_neighbour_never_take_its_place),
        UNSIGNED(crowd_of_aliases_does_not_keep_an_official_name_out),
        UNSIGNED(user_over_the_cap_on_lookups_is_refused_and_others_are_not),
        UNSIGNED(oldest_miss_makes_way_for_a_new_one),
        UNSIGNED(answers_to_a_third_party_are_limited),
        UNSIGNED(asker_over_its_rates_takes_nothing_from_another),
        UNSIGNED(watcher_that_does_not_read_is_told_that_events_were_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
