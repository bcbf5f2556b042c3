/* The list of hosts whose key is not ours, as `namedbg doctor` and `namedbg sign` get it. */
#include "nameserver/core/base/limits.h"
#include "tests/sim/scenario.h"

#define assert_fact(node, name, text) assert_string_equal(fact_of(node, name), text)

static struct node *add_with_keys(struct sim *sim, const char *name, const char *links,
                                  const char *keys)
{
    struct node *node = node_add(sim, name, links);

    node_set_keys(node, keys);
    return node;
}

static void host_without_the_key_is_named_until_it_signs(void **state)
{
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.1/24");
    struct node *plain = add_with_keys(sim, "plain", "10.0.1.2/24", "");

    settle(sim);
    assert_fact(member, "calls-itself", "plain");
    node_set_keys(plain, "1");
    sim_run(sim, SECONDS(1));
    assert_fact(member, "last-unsigned", "absent");
}

static void host_that_says_goodbye_is_forgotten_at_once_and_a_silent_one_later(void **state)
{
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.1/24");
    struct node *plain = add_with_keys(sim, "plain", "10.0.1.2/24", "");
    struct node *other = add_with_keys(sim, "other", "10.0.1.3/24", "2");

    settle(sim);
    node_stop(plain);
    node_switch_off(other);
    sim_run(sim, SECONDS(1));
    assert_fact(member, "last-unsigned", "absent");
    assert_string_not_equal(fact_of(member, "last-wrong-key"), "absent");
    sim_run(sim, SECONDS(150));
    assert_fact(member, "last-wrong-key", "absent");
}

static void reload_of_the_right_key_clears_both_sides(void **state)
{
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.1/24");
    struct node *other = add_with_keys(sim, "other", "10.0.1.2/24", "2");

    settle_long(sim);
    /* Alone with its key, it tells nobody its name. */
    assert_fact(member, "calls-itself", sim->protocol_1989 ? "other" : "absent");
    assert_string_not_equal(fact_of(member, "last-wrong-key"), "absent");
    assert_string_not_equal(fact_of(other, "last-wrong-key"), "absent");
    node_set_keys(other, "1");
    sim_run(sim, SECONDS(1));
    assert_fact(member, "last-wrong-key", "absent");
    assert_fact(other, "last-wrong-key", "absent");
}

static void newcomer_learns_at_once_that_the_lan_is_signed(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 5);
    settle_long(sim);
    sim->signing = false;

    struct node *newcomer = node_add(sim, "newcomer", "10.0.1.9/24");
    sim_run(sim, 100);
    assert_fact(newcomer, "last-signed", "0");
    assert_int_equal(counter(newcomer, COUNTER_DROPPED_SIGNED), 1);
}

static void first_host_to_sign_learns_at_once_who_has_no_key(void **state)
{
    struct sim *sim = *state;
    struct node *first = node_add(sim, "first", "10.0.1.1/24");

    node_add(sim, "rest", "10.0.1.2/24");
    settle_long(sim);
    node_set_keys(first, "1");
    sim_run(sim, 100);
    assert_fact(first, "calls-itself", "rest");
}

static void outsider_with_a_long_name_is_named_in_full(void **state)
{
    static const char name[] = "a-name-that-is-too-long-for-the-messages-of-1989";
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.1/24");

    add_with_keys(sim, name, "10.0.1.2/24", "");
    settle(sim);
    assert_fact(member, "calls-itself", name);
}

static void flood_of_outsiders_leaves_room_for_the_latest(void **state)
{
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.250/24 10.0.2.250/24 10.0.3.250/24");

    sim->signing = false;
    for (unsigned i = 0; i < MAX_OUTSIDERS + 1; i++) {
        char addr[ADDR_TEXT_SIZE];

        snprintf(addr, sizeof addr, "10.0.%u.%u", 1 + i / 200, 1 + i % 200);
        station_announce(sim, addr, "10.0.9.9 hearsay");
        sim_run(sim, 1);
    }
    assert_int_equal(counter(member, COUNTER_DROPPED_UNSIGNED), MAX_OUTSIDERS + 1);
    assert_fact(member, "calls-itself", "absent");
    station_announce(sim, "10.0.3.240", "10.0.3.240 latest");
    sim_run(sim, 10);
    assert_fact(member, "calls-itself", "latest");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SIGNED(host_without_the_key_is_named_until_it_signs),
        SIGNED_V3(host_without_the_key_is_named_until_it_signs),
        SIGNED(host_that_says_goodbye_is_forgotten_at_once_and_a_silent_one_later),
        SIGNED(reload_of_the_right_key_clears_both_sides),
        SIGNED_V3(reload_of_the_right_key_clears_both_sides),
        SIGNED(newcomer_learns_at_once_that_the_lan_is_signed),
        UNSIGNED(first_host_to_sign_learns_at_once_who_has_no_key),
        SIGNED(outsider_with_a_long_name_is_named_in_full),
        SIGNED(flood_of_outsiders_leaves_room_for_the_latest),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
