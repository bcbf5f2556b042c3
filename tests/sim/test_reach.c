/* Which of a host's addresses its name gives: only those that lead the asker to that host. */
#include "tests/sim/scenario.h"

static void private_network_with_the_numbers_of_ours_is_not_given(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 192.168.56.1/24@ours");

    peer_add(*state, "build", "10.0.1.2/24 192.168.56.101/24@theirs");
    settle(*state);
    assert_always_resolves(asker, "build", "10.0.1.2 build");
    assert_always_resolves(asker, "192.168.56.101", "NOT_FOUND");
    assert_always_resolves(asker, "buildeth1", "NOT_FOUND");
    assert_int_equal(count_conflicts(*state), 0);
}

static void private_network_is_not_given_when_it_is_the_first_interface(void **state)
{
    struct node *asker = node_add(*state, "a", "172.20.0.1/16@ours 10.0.1.1/24");

    peer_add(*state, "build", "172.20.9.9/24@theirs 10.0.1.2/24");
    settle(*state);
    assert_resolves(asker, "build", "10.0.1.2 build");
    for (int trial = 0; trial < TRIALS; trial++) {
        pass_to_trial(asker, trial);
        assert_null(strstr(resolve(asker, "build"), "172."));
        assert_null(strstr(ask(asker, WIRE_GETNAME, "build"), "172."));
    }
}

static void network_that_we_ignore_is_still_ours(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 !virbr0=192.168.122.1/24@ours");

    peer_add(*state, "build", "10.0.1.2/24 192.168.122.7/24@theirs");
    settle(*state);
    assert_always_resolves(asker, "buildeth1", "NOT_FOUND");
    assert_always_resolves(asker, "192.168.122.7", "NOT_FOUND");
}

static void our_own_guest_keeps_an_address_that_a_neighbour_has_in_private(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 192.168.56.1/24@ours");

    peer_add(*state, "build", "10.0.1.2/24 192.168.56.101/24@theirs");
    settle(*state);
    peer_add(*state, "guest", "192.168.56.101/24@ours");
    settle(*state);
    assert_always_resolves(asker, "192.168.56.101", "192.168.56.101 guest");
    assert_always_resolves(asker, "guest", "192.168.56.101 guest");
    assert_always_resolves(asker, "build", "10.0.1.2 build");
    assert_int_equal(count_conflicts(*state), 0);
}

static void two_hosts_with_one_private_gateway_address_are_no_conflict(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 192.168.56.1/24@ours");

    peer_add(*state, "b", "10.0.1.2/24 192.168.56.1/24@theirs");
    settle(*state);
    assert_always_resolves(asker, "b", "10.0.1.2 b");
    assert_resolves(asker, "192.168.56.1", "192.168.56.1 a");
    assert_int_equal(count_conflicts(*state), 0);
}

static void address_learned_before_we_took_its_numbers_is_withdrawn(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    peer_add(*state, "build", "10.0.1.2/24 192.168.56.101/24@theirs")->routes = true;
    settle(*state);
    assert_resolves(asker, "buildeth1", "192.168.56.101 build");
    node_set_links(asker, "10.0.1.1/24 !192.168.56.1/24@ours");
    assert_resolves(asker, "buildeth1", "NOT_FOUND");
    assert_resolves(asker, "192.168.56.101", "NOT_FOUND");
    assert_resolves(asker, "build", "10.0.1.2 build");
}

static void neighbours_hosts_line_for_its_private_network_is_not_believed(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 192.168.56.1/24@ours");
    struct node *keeper = node_add(*state, "b", "10.0.1.2/24 192.168.56.1/24@theirs");

    node_set_hosts(keeper, "192.168.56.101 vm\n");
    settle(*state);
    assert_always_resolves(asker, "vm", "NOT_FOUND");
    assert_always_resolves(asker, "192.168.56.101", "NOT_FOUND");
}

static void far_host_with_the_numbers_of_our_private_network_is_not_given(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 !192.168.56.1/24@ours");
    struct node *gateway = node_add(*state, "gw", "10.0.1.2/24 192.168.56.1/24@theirs");

    gateway->routes = true;
    peer_add(*state, "vm", "192.168.56.101/24@theirs");
    settle(*state);
    assert_always_resolves(asker, "vm", "NOT_FOUND");
}

static void neighbour_on_two_of_our_networks_gives_both(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 10.0.2.1/24");

    peer_add(*state, "b", "10.0.1.2/24 10.0.2.2/24 10.0.3.2/24");
    settle(*state);
    assert_non_null(strstr(resolve(asker, "b"), "10.0.1.2 "));
    assert_non_null(strstr(resolve(asker, "b"), "10.0.2.2 "));
    assert_null(strstr(resolve(asker, "b"), "10.0.3.2 "));
    assert_int_equal(count_conflicts(*state), 0);
}

static void link_local_address_counts_only_on_its_own_link(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 169.254.1.1/16@ours");
    struct node *plain = node_add(*state, "c", "10.0.1.3/24");

    peer_add(*state, "build", "10.0.1.2/24 169.254.7.7/16@theirs");
    peer_add(*state, "scope", "169.254.9.9/16@ours");
    settle(*state);
    assert_always_resolves(asker, "build", "10.0.1.2 build");
    assert_always_resolves(asker, "169.254.7.7", "NOT_FOUND");
    assert_always_resolves(asker, "scope", "169.254.9.9 scope");
    assert_always_resolves(plain, "buildeth1", "NOT_FOUND");
    assert_always_resolves(plain, "scope", "NOT_FOUND");
}

static void of_two_link_local_links_only_the_one_with_the_route_counts(void **state)
{
    struct node *asker = node_add(*state, "a", "169.254.1.1/16@left 169.254.2.1/16@right");

    peer_add(*state, "left", "169.254.9.9/16@left");
    peer_add(*state, "right", "169.254.9.9/16@right");
    settle(*state);
    assert_always_resolves(asker, "left", "169.254.9.9 left");
    assert_always_resolves(asker, "right", "NOT_FOUND");
}

static void link_local_address_is_given_only_for_want_of_a_better_one(void **state)
{
    struct node *asker = node_add(*state, "a", "169.254.1.1/16,10.0.1.1/24@lan");
    struct node *both = node_add(*state, "b", "169.254.2.2/16,10.0.1.2/24@lan");
    struct node *bare = node_add(*state, "c", "169.254.3.3/16@lan");

    settle(*state);
    assert_always_resolves(asker, "b", "10.0.1.2 b");
    assert_resolves(both, "b", "10.0.1.2 b");
    assert_resolves(bare, "c", "169.254.3.3 c");
    assert_always_resolves(bare, "b", "169.254.2.2 b");
    assert_int_equal(count_conflicts(*state), 0);
}

static void far_host_gives_the_address_that_faces_us(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "gw", "10.0.1.2/24 10.0.2.1/24");
    node_add(*state, "far", "10.0.2.2/24 10.0.3.2/24 192.168.56.1/24@theirs");
    settle(*state);
    assert_always_resolves(asker, "far", "10.0.2.2 far");
    assert_resolves(asker, "fareth1", "10.0.3.2 far");
    assert_resolves(asker, "10.0.3.2", "10.0.3.2 far");
    /* Version 3 has no probe to show that the address is out of reach. */
    assert_resolves(asker, "192.168.56.1",
                    asker->settings.protocol_1989 ? "192.168.56.1 far" : "NOT_FOUND");
    assert_always_resolves(asker, "far", "10.0.2.2 far");
    assert_int_equal(count_conflicts(*state), 0);
}

static void far_host_known_first_by_its_other_side_still_gives_the_one_that_faces_us(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "gw", "10.0.1.2/24 10.0.2.1/24");
    node_add(*state, "far", "10.0.2.2/24 10.0.3.2/24");
    settle(*state);
    assert_resolves(asker, "fareth1", "10.0.3.2 far");
    assert_always_resolves(asker, "far", "10.0.2.2 far");
}

static void alias_of_an_interface_leads_to_that_interface(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    peer_add(*state, "gateway", "10.0.1.2/24 10.0.2.1/24");
    settle(*state);
    assert_always_resolves(asker, "gatewayeth1", "10.0.2.1 gateway");
    assert_always_resolves(asker, "gateway1", "10.0.2.1 gateway");
    assert_always_resolves(asker, "10.0.2.1", "10.0.2.1 gateway");
    assert_always_resolves(asker, "gateway", "10.0.1.2 gateway");
}

static void assert_failover_leaves_the_names(struct sim *sim, const char *active_a,
                                             const char *active_b)
{
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *lb_a = peer_add(sim, "lb-a", "10.0.1.11/24");
    struct node *lb_b = peer_add(sim, "lb-b", "10.0.1.12/24");

    settle(sim);
    node_set_links(lb_a, active_a);
    settle(sim);
    assert_resolves(asker, "10.0.1.5", "10.0.1.5 lb-a");
    assert_resolves(asker, "lb-a", "10.0.1.11 lb-a");
    assert_resolves(asker, "lb-a0", "10.0.1.11 lb-a");
    if (lb_a->core)
        assert_resolves(lb_a, "lb-a", "10.0.1.11 lb-a");
    assert_always_resolves(asker, "lb-a", "10.0.1.11 lb-a");
    node_restart(asker);
    assert_resolves(asker, "10.0.1.5", "10.0.1.5 lb-a");
    assert_resolves(asker, "lb-a", "10.0.1.11 lb-a");

    node_set_links(lb_a, "10.0.1.11/24");
    node_set_links(lb_b, active_b);
    for (int i = 0; i < 20; i++) {
        assert_resolves(asker, "lb-a", "10.0.1.11 lb-a");
        assert_resolves(asker, "lb-b", "10.0.1.12 lb-b");
        sim_run(sim, 100);
    }
    assert_resolves(asker, "10.0.1.5", "10.0.1.5 lb-b");
    assert_int_equal(count_conflicts(sim), 0);
}

static void floating_address_has_a_reverse_name_but_no_name_gives_it(void **state)
{
    assert_failover_leaves_the_names(*state, "10.0.1.11/24,10.0.1.5/24",
                                     "10.0.1.12/24,10.0.1.5/24");
}

static void floating_address_with_a_label_is_no_different(void **state)
{
    assert_failover_leaves_the_names(*state, "10.0.1.11/24 eth0:vip=10.0.1.5/24",
                                     "10.0.1.12/24 eth0:vip=10.0.1.5/24");
}

static void floating_address_is_not_given_without_generated_aliases_either(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");
    struct node *balancer = node_add(*state, "lb", "");

    balancer->settings.no_aliases = true;
    node_set_links(balancer, "10.0.1.11/24,10.0.1.5/24");
    settle(*state);
    assert_always_resolves(asker, "lb", "10.0.1.11 lb");
}

static void floating_address_is_not_given_beyond_a_gateway(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "gw", "10.0.1.2/24 10.0.2.1/24");
    node_add(*state, "lb", "10.0.2.11/24,10.0.2.5/24");
    settle(*state);
    assert_resolves(asker, "10.0.2.5", "10.0.2.5 lb");
    assert_always_resolves(asker, "lb", "10.0.2.11 lb");
}

static void secondary_address_is_given_once_it_is_promoted(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");
    struct node *host = node_add(*state, "b", "10.0.1.2/24,10.0.1.3/24");

    settle(*state);
    node_set_links(host, "10.0.1.3/24,10.0.1.2/24");
    sim_run(*state, SECONDS(2));
    assert_always_resolves(asker, "b", "10.0.1.3 b");
}

static void guests_with_the_same_private_address_are_no_conflict(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");
    struct node *first = node_add(*state, "vm1", "10.0.2.15/24@nat1 10.0.1.11/24");

    peer_add(*state, "vm2", "10.0.1.12/24 10.0.2.15/24@nat2");
    peer_add(*state, "vm3", "10.0.1.13/24 10.0.2.15/24@nat3");
    settle(*state);
    assert_string_equal(state_of(asker, "vm1", "10.0.1.11"), "ok");
    assert_string_equal(state_of(asker, "vm2", "10.0.1.12"), "ok");
    assert_resolves(asker, "10.0.2.15", "NOT_FOUND");
    assert_resolves(asker, "vm2eth1", "NOT_FOUND");
    assert_resolves(first, "10.0.2.15", "10.0.2.15 vm1");
    assert_int_equal(count_conflicts(*state), 0);
    assert_always_resolves(asker, "vm1", "10.0.1.11 vm1");
    assert_always_resolves(asker, "vm2", "10.0.1.12 vm2");
    assert_always_resolves(first, "vm3", "10.0.1.13 vm3");
    assert_int_equal(count_conflicts(*state), 0);
}

static void lost_announcements_never_let_another_address_stand_in(void **state)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *asker = node_add(sim, "a", "10.0.1.1/24");

        sim->loss_percent = 40;
        sim->jitter_ms = 5;
        node_add(sim, "b", "192.168.56.1/24@theirs 10.0.1.2/24,10.0.1.5/24");
        for (int i = 0; i < 8; i++) {
            if (strcmp(resolve(asker, "b"), "NOT_FOUND") != 0)
                assert_string_equal(sim->text, "10.0.1.2 b");
            sim_run(sim, sim_random(sim, 1U << (2 * i + 4)));
        }
        assert_int_equal(count_conflicts(sim), 0);
        sim_free(sim);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_PEER(private_network_with_the_numbers_of_ours_is_not_given),
        EVERY_PEER(private_network_is_not_given_when_it_is_the_first_interface),
        EVERY_PEER(network_that_we_ignore_is_still_ours),
        EVERY_PEER(our_own_guest_keeps_an_address_that_a_neighbour_has_in_private),
        EVERY_PEER(two_hosts_with_one_private_gateway_address_are_no_conflict),
        EVERY_PEER(address_learned_before_we_took_its_numbers_is_withdrawn),
        EVERY_WAY(neighbours_hosts_line_for_its_private_network_is_not_believed),
        EVERY_WAY(far_host_with_the_numbers_of_our_private_network_is_not_given),
        EVERY_PEER(neighbour_on_two_of_our_networks_gives_both),
        EVERY_PEER(link_local_address_counts_only_on_its_own_link),
        EVERY_PEER(of_two_link_local_links_only_the_one_with_the_route_counts),
        EVERY_WAY(link_local_address_is_given_only_for_want_of_a_better_one),
        EVERY_WAY(far_host_gives_the_address_that_faces_us),
        EVERY_WAY(far_host_known_first_by_its_other_side_still_gives_the_one_that_faces_us),
        EVERY_PEER(alias_of_an_interface_leads_to_that_interface),
        EVERY_PEER(floating_address_has_a_reverse_name_but_no_name_gives_it),
        EVERY_WAY(floating_address_with_a_label_is_no_different),
        EVERY_WAY(floating_address_is_not_given_without_generated_aliases_either),
        EVERY_WAY(floating_address_is_not_given_beyond_a_gateway),
        EVERY_WAY(secondary_address_is_given_once_it_is_promoted),
        EVERY_PEER(guests_with_the_same_private_address_are_no_conflict),
        EVERY_WAY(lost_announcements_never_let_another_address_stand_in),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
