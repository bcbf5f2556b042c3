/* Lookups by the rules of the switch: standing aside, the short wait, remembered misses. */
#include "tests/sim/scenario.h"

#include "nameserver/core/base/times.h"

static void what_cannot_be_ours_passes_with_nothing_sent(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24 !docker0=172.17.0.1/16");

    settle(sim);
    assert_resolves(host, "8.8.8.8", "NOT_OURS");
    assert_resolves(host, "10.0.1.255", "NOT_OURS");
    assert_resolves(host, "172.17.0.1", "NOT_OURS");
    assert_resolves(host, "localhost", "NOT_OURS");
    assert_int_equal(sim->sent_count, 0);
}

static void public_address_is_ours_when_known_or_on_our_network(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "b", "198.51.100.2/24");
    settle(sim);

    struct node *host = node_add(sim, "a", "198.51.100.1/24");
    assert_resolves(host, "198.51.100.2", "198.51.100.2 b");
    station_announce(sim, "198.51.100.3", "203.0.113.3 c");
    sim_run(sim, 1);
    assert_resolves(host, "203.0.113.3", "203.0.113.3 c");
}

static void we_stand_aside_wherever_files_would_say_something_else(void **state)
{
    static const char *const aside[] = {"a",     "dual",     "short",    "twice",    "second",
                                        "n1",    "n9",       "10.0.0.3", "10.0.0.7", "10.0.1.1",
                                        "other", "10.0.0.8", "mapped"};
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(host, "127.0.1.1 a\n"
                         "10.0.0.1 Plain alias\n"
                         "10.0.0.2 dual\nfd00::2 dual\n"
                         "10.0.0.3 short.example.org short\n"
                         "10.0.0.4 twice\n10.0.0.5 twice\n"
                         "10.0.0.1 second\n"
                         "10.0.0.7 n1 n2 n3 n4 n5 n6 n7 n8 n9\n"
                         "10.0.1.1 other\n"
                         "::ffff:10.0.0.8 mapped\n");
    for (size_t i = 0; i < sizeof aside / sizeof *aside; i++)
        assert_resolves(host, aside[i], "NOT_OURS");
    assert_resolves(host, "ALIAS", "10.0.0.1 Plain");
    assert_resolves(host, "10.0.0.1", "10.0.0.1 Plain");
    assert_resolves(host, "10.0.0.5", "10.0.0.5 twice");
    assert_string_equal(ask(host, LOCAL_SWITCH_LIST, ""), "10.0.0.1 Plain alias; DONE");
}

static void unknown_name_waits_once_for_three_quick_broadcasts(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    assert_resolves(host, "nobody", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, 300);
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 3);
    assert_resolves(host, "nobody", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, 0);
    sim_run(sim, SECONDS(30));
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 5);
}

static void wait_follows_nss_wait_whatever_the_schedule(void **state)
{
    static const uint32_t waits_ms[] = {0, 1, 50, 100, 2000};
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    host->settings.tries = 1;
    host->settings.timeout_ms = 100;
    for (size_t i = 0; i < sizeof waits_ms / sizeof *waits_ms; i++) {
        host->settings.nss_wait_ms = waits_ms[i];
        assert_resolves(host, "nobody", "NOT_FOUND");
        assert_in_range(sim->waited_ms, waits_ms[i], waits_ms[i] + 1);
        assert_resolves(host, "nobody", "NOT_FOUND");
        assert_int_equal(sim->waited_ms, 0);
        sim_run(sim, MINUTES(2));
    }
}

static void miss_is_forgotten_after_a_minute(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    resolve(host, "nobody");
    sim_run(sim, SECONDS(60));
    resolve(host, "nobody");
    assert_int_equal(sim->waited_ms, 300);
}

static void use_after_ten_seconds_asks_in_the_background_and_renews_the_miss(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    resolve(host, "nobody");
    sim_run(sim, SECONDS(9));
    sim_record(sim);
    resolve(host, "nobody");
    assert_int_equal(sim->sent_count, 0);

    for (int round = 0; round < 5; round++) {
        sim_run(sim, SECONDS(50));
        sim_record(sim);
        assert_resolves(host, "nobody", "NOT_FOUND");
        assert_int_equal(sim->waited_ms, 0);
        assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 1);
    }
}

static void late_answer_is_kept_and_cancels_the_miss(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    assert_resolves(host, "slow", "NOT_FOUND");
    sim_run(sim, SECONDS(5));
    station_answer(sim, "10.0.9.9", nth_sent(sim, host, WIRE_GETNAME, "slow", 0), "10.0.9.9 slow");
    sim_run(sim, 1);
    assert_resolves(host, "slow", "10.0.9.9 slow");
}

static void requests_of_1989_ignore_a_remembered_miss(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *other = node_add(sim, "b", "10.0.1.2/24");

    assert_resolves(host, "lp", "NOT_FOUND");
    sim_run(sim, SECONDS(9));
    node_set_hosts(other, "10.0.1.9 lp\n");
    assert_resolves(host, "lp", "NOT_FOUND");
    assert_string_equal(ask(host, WIRE_GETNAME, "lp"), "10.0.1.9 lp");
    assert_resolves(host, "lp", "10.0.1.9 lp");
}

static void peek_asks_nobody(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    station_announce(sim, "10.0.1.2", "10.0.1.2 old");
    sim_run(sim, MINUTES(10));
    sim_record(sim);
    assert_string_equal(ask(host, LOCAL_SWITCH_PEEK, "nobody"), "NOT_FOUND");
    assert_string_equal(ask(host, LOCAL_SWITCH_PEEK, "old"), "NOT_FOUND");
    sim_run(sim, SECONDS(1));
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, NULL), 0);
}

/* The daemon may have other events to see to, before it gets to a program that it has woken. */
static void answer_that_goes_stale_before_the_program_has_it_is_confirmed(void **state)
{
    static const uint16_t types[] = {LOCAL_SWITCH_NAME, LOCAL_FIND_NAME, WIRE_GETNAME};
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    add_gateway(sim, 1, 2);
    add_crowd(sim, 2, 1, 3);
    settle(sim);
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        struct session *session = client_begin(asker, 0, types[i], sim_text(sim, "n2h%zu", i + 1));

        assert_null(client_poll(asker, session, types[i]));
        sim_run(sim, 20);
        node_lose_track(asker);
        assert_null(client_poll(asker, session, types[i]));
        sim_run(sim, 20);
        assert_non_null(strstr(client_poll(asker, session, types[i]), "10.0.2."));
    }
}

static void woken_program_waits_no_longer_than_it_was_told(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *far = node_add(sim, "far", "10.0.2.1/24");

    add_gateway(sim, 1, 2);
    settle(sim);

    struct session *session = client_begin(asker, 0, LOCAL_SWITCH_NAME, "far");
    assert_null(client_poll(asker, session, LOCAL_SWITCH_NAME));
    sim_run(sim, 20);
    node_switch_off(far);
    node_lose_track(asker);
    assert_null(client_poll(asker, session, LOCAL_SWITCH_NAME));
    sim_run(sim, ROUND_MS - 20 + 1);
    assert_string_equal(client_poll(asker, session, LOCAL_SWITCH_NAME), "NOT_FOUND");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(what_cannot_be_ours_passes_with_nothing_sent),
        UNSIGNED(public_address_is_ours_when_known_or_on_our_network),
        UNSIGNED(we_stand_aside_wherever_files_would_say_something_else),
        UNSIGNED(unknown_name_waits_once_for_three_quick_broadcasts),
        UNSIGNED_V3(wait_follows_nss_wait_whatever_the_schedule),
        UNSIGNED(miss_is_forgotten_after_a_minute),
        UNSIGNED(use_after_ten_seconds_asks_in_the_background_and_renews_the_miss),
        EVERY_WAY(late_answer_is_kept_and_cancels_the_miss),
        UNSIGNED(requests_of_1989_ignore_a_remembered_miss),
        UNSIGNED(peek_asks_nobody),
        BOTH(answer_that_goes_stale_before_the_program_has_it_is_confirmed),
        BOTH(woken_program_waits_no_longer_than_it_was_told),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
