/* Which of its addresses a host's name gives, and what it costs to have many. */
#include "tests/sim/scenario.h"

static void host_prefix_is_given_once_it_has_answered_a_probe(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/32,fe80::1/64");

    node_add(*state, "b", "10.0.1.2/32,fe80::2/64");
    node_add(*state, "c", "10.0.1.3/32,fd00:1::3/64,fe80::3/64");
    settle(*state);
    assert_always_resolves(asker, "b", "10.0.1.2 b");
    assert_always_resolves(asker, "c", "10.0.1.3 c");
    assert_always_resolves(asker, "10.0.1.2", "10.0.1.2 b");
    assert_resolves(asker, "a", "10.0.1.1 a");
}

static void ipv4_on_other_subnets_of_one_link_is_given(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/30,fe80::1/64");

    node_add(*state, "b", "10.0.1.5/30,fe80::2/64");
    settle(*state);
    assert_always_resolves(asker, "b", "10.0.1.5 b");
}

static void both_ends_of_a_31_find_each_other(void **state)
{
    struct node *low = node_add(*state, "low", "10.0.1.0/31");
    struct node *high = node_add(*state, "high", "10.0.1.1/31");

    settle(*state);
    assert_always_resolves(low, "high", "10.0.1.1 high");
    assert_always_resolves(high, "low", "10.0.1.0 low");
}

static void unreachable_ipv4_holds_ipv6_back_for_one_probe(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.9.1/24 fd00:1::1/64,fe80::1/64");

    node_add(sim, "b", "192.168.7.2/24@private fd00:1::2/64,fe80::2/64");
    settle_long(sim);
    assert_resolves(asker, "b", "fd00:1::2 b");
    assert_in_range(sim->waited_ms, 1, asker->settings.nss_wait_ms);
    for (int i = 0; i < 40; i++) {
        sim_run(sim, SECONDS(3));
        assert_resolves(asker, "b", "fd00:1::2 b");
        assert_int_equal(sim->waited_ms, 0);
    }
}

static void link_local_is_the_last_resort(void **state)
{
    struct node *asker = node_add(*state, "a", "usb0=169.254.3.1/16 10.0.1.1/24");
    struct node *ipv6 = node_add(*state, "c", "usb0=169.254.4.1/16 fd00:1::3/64,fe80::3/64");

    node_add(*state, "b", "169.254.3.2/16 10.0.2.2/24");
    node_add(*state, "d", "169.254.3.4/16 192.168.7.4/24@private");
    settle(*state);
    assert_resolves(asker, "a", "10.0.1.1 a");
    assert_resolves(asker, "ausb0", "169.254.3.1 a");
    assert_resolves(ipv6, "c", "fd00:1::3 c");
    assert_resolves(asker, "b", "10.0.2.2 b");
    assert_always_resolves(asker, "d", "169.254.3.4 d");
}

static void own_name_does_not_give_the_end_of_an_overlay(void **state)
{
    struct node *node = node_add(*state, "a", "flannel.1=10.244.0.0/32 10.0.1.1/24");

    assert_resolves(node, "a", "10.0.1.1 a");
}

enum {
    RACK = 41
};

/* Every third has its interfaces the other way round. */
static void assert_owners_order(struct sim *sim)
{
    char name[NAME_SIZE];
    char expected[2 * ADDR_TEXT_SIZE];

    for (unsigned owner = 1; owner <= RACK; owner++) {
        const unsigned first = owner % 3 == 0 ? 2 : 1;

        snprintf(name, sizeof name, "n%u", owner);
        snprintf(expected, sizeof expected, "10.0.%u.%u 10.0.%u.%u %s", first, owner, 3 - first,
                 owner, name);
        for (size_t asker = 0; asker < RACK; asker++)
            assert_resolves(sim->nodes[asker], name, expected);
    }
}

static void shared_networks_come_in_the_owners_order(void **state)
{
    struct sim *sim = *state;
    char name[NAME_SIZE];

    sim->jitter_ms = 5;
    for (unsigned owner = 1; owner <= RACK; owner++) {
        const unsigned first = owner % 3 == 0 ? 2 : 1;

        snprintf(name, sizeof name, "n%u", owner);
        node_add(sim, name,
                 sim_text(sim, "10.0.%u.%u/24 10.0.%u.%u/24", first, owner, 3 - first, owner));
    }
    settle(sim);
    assert_owners_order(sim);
    for (size_t i = 0; i < RACK; i += 8)
        node_restart(sim->nodes[i]);
    settle(sim);
    assert_owners_order(sim);
}

static void primary_interface_is_given_alone_to_whoever_can_reach_it(void **state)
{
    struct node *owner = node_add(*state, "b", "10.0.1.2/24 ib0=10.1.0.2/24@fabric 10.0.3.2/24");
    struct node *both = node_add(*state, "both", "10.0.1.1/24 ib0=10.1.0.1/24@fabric");
    struct node *login = node_add(*state, "login", "10.0.1.3/24");

    settle(*state);
    assert_resolves(both, "b", "10.0.1.2 10.1.0.2 b");
    node_set(owner, "primary", "ib0");
    settle(*state);
    assert_resolves(owner, "b", "10.1.0.2 b");
    assert_always_resolves(both, "b", "10.1.0.2 b");
    assert_always_resolves(both, "beth0", "10.0.1.2 b");
    assert_always_resolves(login, "b", "10.0.1.2 b");

    owner->settings.primary.count = 0;
    node_set(owner, "primary", "10.0.3.0/24");
    settle(*state);
    assert_always_resolves(login, "b", "10.0.3.2 b");
}

static void floating_addresses_have_only_their_reverse_names(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "lb", "10.0.1.50/32,10.0.1.2/24");
    settle(*state);
    assert_always_resolves(asker, "lb", "10.0.1.2 lb");
    assert_always_resolves(asker, "10.0.1.50", "10.0.1.50 lb");
}

static void second_address_in_an_ipv6_prefix_is_not_given(void **state)
{
    struct node *asker = node_add(*state, "a", "fd00:1::1/64,fe80::1/64");
    struct node *owner = node_add(*state, "lb", "fd00:1::9/64,fe80::2/64");

    settle(*state);
    node_set_links(owner, "fd00:1::5/64,fd00:1::9/64,fe80::2/64");
    for (int ms = 0; ms < 50; ms++) {
        assert_resolves(asker, "lb", "fd00:1::9 lb");
        sim_run(*state, 1);
    }
    assert_resolves(owner, "lb", "fd00:1::9 lb");
    assert_always_resolves(asker, "lb", "fd00:1::9 lb");
    assert_resolves(asker, "fd00:1::5", "fd00:1::5 lb");
}

static const char *many_links(struct sim *sim, unsigned count)
{
    size_t used = 0;

    for (unsigned net = 1; net <= count; net++)
        used += (size_t)snprintf(sim->text + used, sizeof sim->text - used,
                                 "v%u=10.0.%u.1/24,fe80::1/64 ", net, net);
    return sim->text;
}

/* All that anybody sends when a host gains a link. It has a neighbour on every fifth. */
static size_t cost_of_one_more_link(struct sim *kind, unsigned count)
{
    struct sim *sim = sim_like(kind, count);

    sim->without_tables = true;
    struct node *host = node_add(sim, "host", many_links(sim, count));

    for (unsigned net = 5; net <= count; net += 5)
        add_crowd(sim, net, 2, 2);
    settle_long(sim);
    node_set_links(host, many_links(sim, count + 1));
    sim_run(sim, SECONDS(4));

    const size_t cost = sim->sent_count + sim->card_count;
    print_message("%u links: %zu datagrams\n", count, cost);
    assert_resolves(sim->nodes[sim->node_count - 1], "host",
                    sim_text(kind, "10.0.%u.1 host", count));
    sim_free(sim);
    return cost;
}

static void one_change_costs_in_step_with_the_number_of_links(void **state)
{
    for (unsigned count = 25; count <= 100; count *= 2)
        assert_in_range(cost_of_one_more_link(*state, count), count, 40 * count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(host_prefix_is_given_once_it_has_answered_a_probe),
        BOTH(ipv4_on_other_subnets_of_one_link_is_given),
        EVERY_WAY(both_ends_of_a_31_find_each_other),
        BOTH(unreachable_ipv4_holds_ipv6_back_for_one_probe),
        BOTH(link_local_is_the_last_resort),
        UNSIGNED(own_name_does_not_give_the_end_of_an_overlay),
        BOTH(shared_networks_come_in_the_owners_order),
        BOTH(primary_interface_is_given_alone_to_whoever_can_reach_it),
        EVERY_WAY(floating_addresses_have_only_their_reverse_names),
        BOTH(second_address_in_an_ipv6_prefix_is_not_given),
        UNSIGNED(one_change_costs_in_step_with_the_number_of_links),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
