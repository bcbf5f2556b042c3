/* How the core's questions go out by multicast DNS, and what it is told of responses. */
#include "tests/unit/mdns_bench.h"

static void ask_engine(struct node *node, const char *name)
{
    mdns_engine_ask(&bench->engine, name, node_now(node));
}

static struct node *start_asking(void **state, const char *links)
{
    struct node *nas = bench_start(state, "ask", links);

    nas->ask_devices = ask_engine;
    sent_within(SECONDS(80));
    return nas;
}

static void question_is_multicast_on_each_link_in_each_family_that_it_has(void **state)
{
    struct node *nas = start_asking(state, "10.0.1.1/24,fe80::1/64 10.0.2.1/24 !10.0.3.1/24");

    assert_resolves(nas, "Mac", "NOT_FOUND");
    assert_string_equal(sent_within(0), "q mac A; q mac AAAA");
    assert_int_equal(bench->sent_by_family[FAMILY_IPV4], 2);
    assert_int_equal(bench->sent_by_family[FAMILY_IPV6], 1);
}

static void addresses_are_taken_from_responses_alone(void **state)
{
    struct node *nas = start_asking(state, "10.0.1.1/24");

    hear("10.0.1.9", "an Mac 10.0.1.50 120 flush; ns lp 10.0.1.51 120; ar tv 10.0.1.52 120");
    hear("10.0.1.9", "q phone ANY; an phone 10.0.1.53 120; ns phone 10.0.1.54 120");
    hear("10.0.1.9", "an 10.0.1.55 lamp 120");
    assert_resolves(nas, "mac", "10.0.1.50 mac.local");
    assert_resolves(nas, "tv", "10.0.1.52 tv.local");
    assert_resolves(nas, "lp", "NOT_FOUND");
    assert_resolves(nas, "phone", "NOT_FOUND");
    assert_resolves(nas, "10.0.1.55", "NOT_FOUND");
}

static void only_one_plain_label_under_local_is_a_name(void **state)
{
    static const char *const labels[] = {"a.b",    "a\\.b",         "a\\027[2J",
                                         "a\\000", "caf\\195\\169", "wpad"};
    struct node *nas = start_asking(state, "10.0.1.1/24");

    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
        hear("10.0.1.9", sim_text(nas->sim, "an %s 10.0.1.50 120", labels[i]));
    assert_resolves(nas, "10.0.1.50", "NOT_FOUND");
    assert_int_equal(counter(nas, COUNTER_DROPPED_MDNS_MALFORMED), 0);
}

static void flood_of_lookups_is_asked_at_a_limited_rate(void **state)
{
    struct node *nas = start_asking(state, "10.0.1.1/24");

    bench->has_firewall = true;
    for (int i = 0; i < 500; i++) {
        struct session *session =
            client_begin(nas, 0, LOCAL_SWITCH_NAME, sim_text(nas->sim, "n%d", i));

        assert_null(client_poll(nas, session, LOCAL_SWITCH_NAME));
        session_close(session);
    }
    assert_int_equal(bench->sent_by_family[FAMILY_IPV4], 400);
    assert_int_equal(counter(nas, COUNTER_LIMIT_MDNS_RATE), 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BENCH(question_is_multicast_on_each_link_in_each_family_that_it_has),
        ON_BENCH(addresses_are_taken_from_responses_alone),
        ON_BENCH(only_one_plain_label_under_local_is_a_name),
        ON_BENCH(flood_of_lookups_is_asked_at_a_limited_rate),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
