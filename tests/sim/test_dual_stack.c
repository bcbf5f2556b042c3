/* Hosts with both families, and which of them a name gives. */
#include "tests/sim/scenario.h"

static const char *dual_link(struct sim *sim, unsigned net, unsigned number)
{
    return sim_text(sim, "10.0.%u.%u/24,fd00:%u::%u/64,fe80::%u/64", net, number, net, number,
                    number);
}

static struct node *add_dual(struct sim *sim, const char *name, unsigned net, unsigned number)
{
    return node_add(sim, name, dual_link(sim, net, number));
}

static struct node *add_dual_gateway(struct sim *sim)
{
    return node_add(sim, "gw",
                    "10.0.1.9/24,fd00:1::9/64,fe80::9/64 10.0.2.9/24,fd00:2::9/64,fe80::9/64");
}

static void assert_gives_both(struct node *asker, const char *name, unsigned net)
{
    char ipv4[ADDR_TEXT_SIZE];
    char ipv6[ADDR_TEXT_SIZE];
    const char *reply = resolve(asker, name);

    snprintf(ipv4, sizeof ipv4, "10.0.%u.2 ", net);
    snprintf(ipv6, sizeof ipv6, "fd00:%u::2 ", net);
    if (!strstr(reply, ipv4) || !strstr(reply, ipv6) || strstr(reply, "fe80"))
        fail_msg("%s gives %s", name, reply);
}

static void with_auto_a_dual_stack_host_stays_on_ipv4_near_and_far(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "near", 1, 2);
    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    sim->jitter_ms = 20;
    for (int i = 0; i < 10; i++) {
        assert_always_resolves(asker, "near", "10.0.1.2 near");
        assert_always_resolves(asker, "far", "10.0.2.2 far");
        assert_resolves(asker, "fd00:1::2", "fd00:1::2 near");
    }
    assert_resolves(asker, "a", "10.0.1.1 a");
    assert_int_equal(count_conflicts(sim), 0);
}

static void with_auto_loss_moves_hardly_any_lookup_to_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    int moved = 0;

    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    sim->loss_percent = 10;
    for (int i = 0; i < 200; i++) {
        sim_run(sim, SECONDS(40));
        if (i % 2)
            ask(asker, WIRE_DELNAME, "far");
        moved += strchr(resolve(asker, "far"), ':') != NULL;
    }
    assert_in_range(moved, 0, 2);
}

static void with_auto_ipv6_is_given_where_there_is_no_ipv4_way(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *only = node_add(sim, "only", "fd00:1::2/64,fe80::2/64@10.0.1.0");

    node_add(sim, "apart", "fd00:1::3/64,fe80::3/64@10.0.1.0 192.168.7.3/24@theirs");
    settle(sim);
    assert_always_resolves(asker, "only", "fd00:1::2 only");
    assert_always_resolves(only, "a", "fd00:1::1 a");
    assert_always_resolves(asker, "apart", "fd00:1::3 apart");
    assert_int_equal(count_conflicts(sim), 0);
}

static void with_auto_a_host_that_gains_or_loses_ipv4_is_followed_within_two_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = add_dual(sim, "b", 1, 2);

    for (int i = 0; i < 2; i++) {
        settle(sim);
        node_set_links(host, "fd00:1::2/64,fe80::2/64@10.0.1.0");
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "b", "fd00:1::2 b");
        node_set_links(host, dual_link(sim, 1, 2));
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "b", "10.0.1.2 b");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void loss_of_ipv4_is_followed_however_soon_after_a_card(void **state)
{
    static const char *const remains[] = {
        "fd00:1::2/64,fe80::2/64@10.0.1.0",
        "fd00:1::2/64,fe80::2/64@10.0.1.0 10.0.7.2/24@private",
    };
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = add_dual(sim, "b", 1, 2);

    for (uint64_t gap_ms = 0; gap_ms < 100; gap_ms += 5) {
        settle(sim);
        node_set_links(host, dual_link(sim, 1, 2));
        sim_run(sim, gap_ms);
        node_set_links(host, remains[gap_ms % 2]);
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "b", "fd00:1::2 b");
    }
}

static void loss_of_ipv4_is_followed_though_the_cards_cross(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = add_dual(sim, "b", 1, 2);

    settle(sim);
    asker->delay_ms = 20;
    node_set(host, "alias", "www");
    sim_run(sim, 5);
    asker->delay_ms = 0;
    node_set_links(host, "fd00:1::2/64,fe80::2/64@10.0.1.0");
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "b", "fd00:1::2 b");
}

static void host_that_trades_ipv4_for_ipv6_is_followed(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = node_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    node_set_links(host, "fd00:1::2/64,fe80::2/64@10.0.1.0");
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "b", "fd00:1::2 b");
}

static void change_that_is_told_in_both_families_draws_no_question(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = add_dual(sim, "b", 1, 2);

    settle(sim);
    node_set(host, "alias", "www");
    sim_run(sim, SECONDS(4));
    assert_resolves(asker, "www", "10.0.1.2 b");
    assert_int_equal(count_sent(sim, asker, WIRE_GETADDR, NULL), 0);
}

static void with_yes_a_name_gives_both_families(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "near", 1, 2);
    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    settle(sim);
    assert_resolves(asker, "near", "10.0.1.2 near");
    node_set(asker, "ipv6", "yes");
    assert_gives_both(asker, "near", 1);
    for (int i = 0; i < 3; i++) {
        resolve(asker, "far");
        sim_run(sim, 10);
        assert_gives_both(asker, "far", 2);
        sim_run(sim, SECONDS(40));
    }
    node_set(asker, "ipv6", "auto");
    assert_resolves(asker, "near", "10.0.1.2 near");
}

static void with_yes_a_program_that_takes_ipv4_alone_still_gets_it(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    node_set(asker, "ipv6", "yes");
    sim->jitter_ms = 20;
    settle(sim);
    for (int i = 0; i < 40; i++) {
        if (i % 4 < 2)
            ask(asker, WIRE_DELNAME, "far");
        else
            sim_run(sim, SECONDS(40));
        assert_non_null(
            strstr(ask(asker, i % 2 ? WIRE_GETNAME : LOCAL_SWITCH_NAME, "far"), "10.0.2.2 far"));
        sim_run(sim, SECONDS(1));
    }
}

static void with_no_nothing_is_sent_or_given_over_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "");

    node_set(asker, "ipv6", "no");
    sim_record(sim);
    node_set_links(asker, dual_link(sim, 1, 1));
    struct node *other = add_dual(sim, "b", 1, 2);
    node_add(sim, "only", "fd00:1::3/64,fe80::3/64@10.0.1.0");
    sim_run(sim, SECONDS(80));
    assert_resolves(asker, "only", "NOT_FOUND");
    assert_resolves(asker, "fd00:1::2", "NOT_OURS");
    assert_resolves(asker, "b", "10.0.1.2 b");
    assert_resolves(other, "a", "10.0.1.1 a");
    assert_picture(other, "whole");
    for (size_t i = 0; i < sim->card_count; i++)
        if (sim->cards[i].sender == asker)
            assert_int_equal(addr_family(sim->cards[i].to), FAMILY_IPV4);
}

static void version_3_never_carries_or_sees_ipv6(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *only = node_add(sim, "only", "fd00:1::2/64,fe80::2/64@10.0.1.0");
    node_set_hosts(add_dual(sim, "keeper", 1, 3), "fd00:1::77 lp\n");
    sim_run(sim, SECONDS(4));
    assert_resolves(asker, "lp", "fd00:1::77 lp");
    assert_resolves(asker, "only", "fd00:1::2 only");
    assert_string_equal(ask(asker, WIRE_GETNAME, "only"), "ERROR");
    assert_string_equal(ask(only, WIRE_STATUS, ""), "ERROR");
    assert_null(strstr(ask(asker, WIRE_STATUS, ""), "only"));
    for (size_t i = 0; i < sim->sent_count; i++) {
        const struct message message = packet_message(&sim->sent[i]);

        assert_int_equal(addr_family(sim->sent[i].to), FAMILY_IPV4);
        assert_true(message.type == WIRE_GETNAME || addr_to_ipv4(message.host.addr) != 0);
    }
}

static void host_without_ipv4_is_not_merged_with_a_namesake_without_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    node_set(asker, "ipv6", "yes");
    node_add(sim, "pi", "fd00:1::5/64,fe80::5/64@10.0.1.0");
    settle(sim);
    node_add(sim, "pi", "10.0.1.6/24");
    settle(sim);
    assert_resolves(asker, "pi", "fd00:1::5 pi");
    assert_string_equal(state_of(asker, "pi", "10.0.1.6"), "conflict");
}

static void firewall_that_drops_ipv6_costs_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "e=10.0.1.1/24 e=fd00:1::1/64,fe80::1/64@dropped");

    add_dual(sim, "b", 1, 2);
    settle_long(sim);
    asker->log[0] = '\0';
    assert_resolves(asker, "b", "10.0.1.2 b");
    assert_int_equal(sim->waited_ms, 0);
    assert_picture(asker, "whole");
    sim_run(sim, MINUTES(10));
    assert_string_equal(asker->log, "");
    assert_in_range(sim->sent_count + sim->card_count, 1, 2 * 2 * 30);
}

static void host_that_cannot_send_over_ipv6_still_has_the_whole_picture(void **state)
{
    struct sim *sim = *state;
    struct node *mute = node_add(sim, "a", "");

    mute->sends_no_ipv6 = true;
    node_set_links(mute, dual_link(sim, 1, 1));
    add_dual(sim, "b", 1, 2);
    add_dual(sim, "c", 1, 3);
    sim_run(sim, MINUTES(3));
    assert_picture(mute, "whole");
}

static void twins_on_one_ipv4_address_are_not_logged_over_and_over(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "b", 1, 2);
    settle(sim);
    node_add(sim, "b", "10.0.1.2/24,fd00:1::3/64,fe80::3/64");
    sim_run(sim, MINUTES(5));
    assert_in_range(counter(asker, COUNTER_CONFLICTS), 1, 4);
    assert_resolves(asker, "b", "10.0.1.2 b");
}

static void clone_is_shown_beside_the_holders_nearest_address(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "b", 1, 2);
    sim->jitter_ms = 20;
    sim_run(sim, SECONDS(10));
    add_dual(sim, "b", 1, 3);
    for (int i = 0; i < 10; i++) {
        sim_run(sim, SECONDS(20));
        assert_string_equal(holder_of(asker, "b", "10.0.1.3"), "10.0.1.2 b");
        assert_string_equal(holder_of(asker, "b", "fd00:1::3"), "fd00:1::2 b");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(with_auto_a_dual_stack_host_stays_on_ipv4_near_and_far),
        BOTH(with_auto_loss_moves_hardly_any_lookup_to_ipv6),
        BOTH(with_auto_ipv6_is_given_where_there_is_no_ipv4_way),
        BOTH(with_auto_a_host_that_gains_or_loses_ipv4_is_followed_within_two_seconds),
        BOTH(loss_of_ipv4_is_followed_however_soon_after_a_card),
        BOTH(loss_of_ipv4_is_followed_though_the_cards_cross),
        BOTH(host_that_trades_ipv4_for_ipv6_is_followed),
        BOTH(change_that_is_told_in_both_families_draws_no_question),
        BOTH(with_yes_a_name_gives_both_families),
        BOTH(with_yes_a_program_that_takes_ipv4_alone_still_gets_it),
        BOTH(with_no_nothing_is_sent_or_given_over_ipv6),
        UNSIGNED(version_3_never_carries_or_sees_ipv6),
        BOTH(host_without_ipv4_is_not_merged_with_a_namesake_without_ipv6),
        BOTH(firewall_that_drops_ipv6_costs_nothing),
        BOTH(host_that_cannot_send_over_ipv6_still_has_the_whole_picture),
        BOTH(twins_on_one_ipv4_address_are_not_logged_over_and_over),
        BOTH(clone_is_shown_beside_the_holders_nearest_address),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
