/* Names where broadcast does not go: hosts that are joined by the `peer` setting. */
#include <stdlib.h>

#include "tests/sim/scenario.h"

enum {
    CLOUD_HOSTS = 12
};

static struct node *add_naming(struct sim *sim, const char *name, const char *links,
                               const char *peers)
{
    struct node *node = node_add(sim, name, links);

    node_set(node, "peer", peers);
    return node;
}

static void assert_finds(struct node *asker, const struct node *host, const char *addr)
{
    char expected[SIM_TEXT_SIZE];

    snprintf(expected, sizeof expected, "%s %s", addr, host->name);
    if (strcmp(resolve(asker, host->name), expected) != 0 ||
        strcmp(resolve(asker, addr), expected) != 0)
        fail_msg("%s is given \"%s\" for %s", asker->name, asker->sim->text, expected);
}

static void assert_all_find_all(struct sim *sim)
{
    for (size_t a = 0; a < sim->node_count; a++)
        for (size_t b = 0; b < sim->node_count; b++)
            if (sim->nodes[a]->is_on && sim->nodes[b]->is_on && a != b)
                assert_finds(sim->nodes[a], sim->nodes[b],
                             addr_format(sim->nodes[b]->links[0].addr).text);
}

static void assert_misses_at_once(struct node *node)
{
    assert_picture(node, "whole");
    assert_string_equal(table_says(node, "nobody"), "NOT_FOUND");
}

static size_t count_between(const struct sim *sim, const struct node *sender, const char *to)
{
    size_t count = 0;

    for (size_t i = 0; i < sim->card_count; i++)
        count += sim->cards[i].sender == sender && addr_equal(sim->cards[i].to, sim_addr(to));
    return count;
}

/* Two VLANs. */

static void add_vlans(struct sim *sim)
{
    add_crowd(sim, 1, 1, 3);
    add_crowd(sim, 2, 1, 3);
}

static void one_pair_of_peers_joins_two_networks_within_three_seconds(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    settle_long(sim);
    assert_resolves(sim->nodes[0], "n2h1", "NOT_FOUND");

    node_set(sim->nodes[1], "peer", "10.0.2.3");
    sim_run(sim, SECONDS(1));
    assert_all_find_all(sim);
    assert_misses_at_once(sim->nodes[0]);
    assert_misses_at_once(sim->nodes[3]);
}

static void second_pair_is_a_spare_and_makes_no_loop(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    node_set(sim->nodes[0], "peer", "10.0.2.1");
    node_set(sim->nodes[4], "peer", "10.0.1.2");
    settle_long(sim);
    sim_run(sim, MINUTES(1));
    assert_int_equal(count_tagged(sim, NULL, TAGGED_UPDATE), 0);

    node_rename(sim->nodes[2], "renamed");
    sim_run(sim, SECONDS(2));
    assert_in_range(count_tagged(sim, NULL, TAGGED_UPDATE), 2, 8);
    assert_all_find_all(sim);

    node_switch_off(sim->nodes[3]);
    node_rename(sim->nodes[2], "again");
    sim_run(sim, SECONDS(2));
    assert_all_find_all(sim);
}

static void moves_and_goodbyes_cross_a_peer_within_two_seconds(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    node_set(sim->nodes[0], "peer", "10.0.2.1");
    settle_long(sim);
    assert_resolves(sim->nodes[5], "n1h3", "10.0.1.3 n1h3");

    node_set_links(sim->nodes[2], "10.0.1.33/24");
    node_set_links(sim->nodes[0], "10.0.1.11/24");
    sim_run(sim, SECONDS(2));
    assert_all_find_all(sim);

    node_stop(sim->nodes[2]);
    sim_run(sim, SECONDS(2) + 100);
    assert_resolves(sim->nodes[5], "n1h3", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, 0);
}

static void longer_tenure_keeps_a_name_across_peers(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    node_add(sim, "nas", "10.0.2.9/24");
    settle(sim);

    const struct node *junior = node_add(sim, "nas", "10.0.1.9/24");
    settle(sim);
    node_set(sim->nodes[0], "peer", "10.0.2.1");
    sim_run(sim, SECONDS(3));
    assert_resolves(sim->nodes[1], "nas", "10.0.2.9 nas");
    assert_logged(junior, "10.0.2.9 has had the name nas for longer");
}

static void peer_that_is_no_longer_named_is_forgotten(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    node_set(sim->nodes[0], "peer", "10.0.2.1");
    settle_long(sim);
    assert_all_find_all(sim);

    sim->nodes[0]->settings.peers.count = 0;
    node_reload(sim->nodes[0]);
    assert_resolves(sim->nodes[0], "n2h2", "NOT_FOUND");
    sim_record(sim);
    sim_run(sim, MINUTES(3));
    assert_int_equal(count_between(sim, sim->nodes[0], "10.0.2.1"), 0);
    assert_string_equal(fact_of(sim->nodes[3], "peers-naming-us"), "0");
}

static void hosts_of_version_3_find_and_are_found_across_peers(void **state)
{
    struct sim *sim = *state;

    add_vlans(sim);
    node_set(sim->nodes[0], "peer", "10.0.2.1");
    sim->protocol_1989 = true;

    struct node *old = node_add(sim, "old", "10.0.2.9/24");
    settle_long(sim);
    assert_resolves(old, "n1h2", "10.0.1.2 n1h2");
    assert_resolves(old, "n1h1", "10.0.1.1 n1h1");
    assert_resolves(sim->nodes[0], "old", "10.0.2.9 old");
    assert_resolves(sim->nodes[2], "old", "10.0.2.9 old");
}

static void long_names_many_aliases_and_floating_names_cross_a_peer(void **state)
{
    static const char name[] = "runner-abcdefgh-project-1234-concurrent-0";
    struct sim *sim = *state;
    struct node *asker = add_naming(sim, "asker", "10.0.1.1/32", "10.0.2.1");
    struct node *first = node_add(sim, name, "10.0.2.1/24,10.0.2.100/24");
    struct node *second = add_naming(sim, "second", "10.0.3.1/32", "10.0.2.1");

    node_set(first, "alias", "nfs@10.0.2.100");
    for (unsigned i = 0; i < 62; i++)
        node_set(second, "alias", sim_text(sim, "service-with-a-rather-long-name-%u", i));
    node_set(second, "alias", "*.second");
    sim_run(sim, SECONDS(4));
    assert_finds(asker, first, "10.0.2.1");
    assert_resolves(asker, "service-with-a-rather-long-name-61", "10.0.3.1 second");
    assert_non_null(strstr(resolve(asker, "app.second.lan.internal"), "10.0.3.1 "));
    assert_non_null(strstr(resolve(asker, "nfs"), "10.0.2.100 "));
}

static void peers_may_speak_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a", "fd00:1::1/64,fe80::1/64");

    add_naming(sim, "b", "fd00:1::2/64,fe80::2/64", "[fd00:2::3]:515");
    node_add(sim, "c", "fd00:2::3/64,fe80::3/64");
    node_add(sim, "d", "fd00:2::4/64,fe80::4/64");
    sim_run(sim, SECONDS(3));
    assert_all_find_all(sim);
    settle(sim);
    assert_misses_at_once(a);
}

/* A cloud. */

static struct node *add_to_cloud(struct sim *sim, unsigned number, unsigned prefix_length)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "h%u", number);

    struct node *node = add_naming(sim, name, sim_text(sim, "10.0.1.%u/%u", number, prefix_length),
                                   "10.0.1.1 10.0.1.2");
    node->hears_no_broadcasts = true;
    return node;
}

static void add_cloud(struct sim *sim)
{
    for (unsigned number = 1; number <= CLOUD_HOSTS; number++)
        add_to_cloud(sim, number, 24);
    settle_long(sim);
}

static void cloud_finds_itself_in_any_order_with_either_mask_and_under_loss(void **state)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct sim *sim = sim_like(*state, seed);
        const unsigned first = sim_random(sim, CLOUD_HOSTS);

        sim->jitter_ms = 20;
        sim->copy_percent = 5;
        sim->loss_percent = seed < 4 ? 0 : 20;
        for (unsigned i = 0; i < CLOUD_HOSTS; i++) {
            add_to_cloud(sim, (first + 5 * i) % CLOUD_HOSTS + 1, seed % 2 == 0 ? 24 : 32);
            sim_run(sim, sim_random(sim, 3000));
        }
        sim_run(sim, SECONDS(30));
        if (sim->loss_percent > 0) {
            sim->loss_percent = 0;
            sim_run(sim, SECONDS(30));
        }
        assert_all_find_all(sim);
        for (size_t i = 0; i < sim->node_count; i++)
            assert_misses_at_once(sim->nodes[i]);
        sim_free(sim);
    }
}

static void newcomer_needs_one_live_seed_and_slows_nobody(void **state)
{
    struct sim *sim = *state;

    add_cloud(sim);
    node_switch_off(sim->nodes[0]);
    add_to_cloud(sim, 99, 24);
    sim_run(sim, SECONDS(1));
    assert_misses_at_once(sim->nodes[5]);
    assert_all_find_all(sim);
}

static void known_names_outlast_both_seeds_and_the_seeds_are_found_again(void **state)
{
    struct sim *sim = *state;

    add_cloud(sim);
    node_switch_off(sim->nodes[0]);
    node_stop(sim->nodes[1]);
    node_switch_off(sim->nodes[1]);
    for (int i = 0; i < 4; i++) {
        sim_run(sim, MINUTES(40));
        assert_all_find_all(sim);
        assert_misses_at_once(sim->nodes[5]);
    }
    node_rename(sim->nodes[3], "renamed");
    sim_run(sim, SECONDS(31));
    assert_resolves(sim->nodes[5], "h4", "NOT_FOUND");
    node_switch_on(sim->nodes[1]);
    sim_run(sim, SECONDS(30));
    assert_all_find_all(sim);
}

static void names_cross_a_seed_again_within_two_seconds_of_its_restart(void **state)
{
    struct sim *sim = *state;

    add_naming(sim, "a", "10.0.1.1/24", "10.0.3.1");
    add_naming(sim, "b", "10.0.2.1/24", "10.0.3.1");
    node_add(sim, "seed", "10.0.3.1/24");
    settle_long(sim);
    node_restart(sim->nodes[2]);
    node_rename(sim->nodes[0], "c");
    sim_run(sim, SECONDS(2));
    assert_all_find_all(sim);
    assert_not_logged(sim->nodes[1], "no longer answers");
}

static void seed_with_no_forward_keeps_its_callers_apart(void **state)
{
    struct sim *sim = *state;
    struct node *seed = node_add(sim, "seed", "10.0.3.1/24");
    struct node *a = add_naming(sim, "a", "10.0.1.1/24", "10.0.3.1");

    node_set(seed, "no-forward", "yes");
    add_naming(sim, "b", "10.0.2.1/24", "10.0.3.1");
    node_add(sim, "c", "10.0.3.2/24");
    settle_long(sim);
    assert_resolves(a, "seed", "10.0.3.1 seed");
    assert_resolves(seed, "b", "10.0.2.1 b");
    assert_resolves(a, "b", "NOT_FOUND");
    assert_resolves(a, "c", "NOT_FOUND");
}

static void silent_death_is_known_everywhere_within_90_seconds(void **state)
{
    struct sim *sim = *state;

    add_cloud(sim);
    node_switch_off(sim->nodes[7]);
    sim_run(sim, SECONDS(90));
    assert_resolves(sim->nodes[5], "h8", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, 0);
}

static void host_that_boots_at_another_address_is_right_within_two_seconds(void **state)
{
    struct sim *sim = *state;

    add_cloud(sim);
    assert_all_find_all(sim);
    node_switch_off(sim->nodes[7]);
    node_set_links(sim->nodes[7], "10.0.1.88/24");
    node_switch_on(sim->nodes[7]);
    sim_run(sim, SECONDS(2));
    assert_all_find_all(sim);
    assert_int_equal(count_conflicts(sim), 0);
}

static void idle_member_sends_each_peer_three_datagrams_a_minute_at_most(void **state)
{
    struct sim *sim = *state;

    add_cloud(sim);
    for (int minute = 0; minute < 5; minute++) {
        sim_record(sim);
        sim_run(sim, MINUTES(1));
        assert_in_range(count_between(sim, sim->nodes[5], "10.0.1.1"), 2, 3);
        assert_in_range(count_between(sim, sim->nodes[5], "10.0.1.2"), 2, 3);
        assert_int_equal(count_between(sim, sim->nodes[5], "10.0.1.9"), 0);
    }
}

static void unreachable_peer_delays_nothing_and_is_retried_with_growing_gaps(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 2);
    settle_long(sim);
    node_set(sim->nodes[0], "peer", "10.0.9.9");
    sim_run(sim, SECONDS(4));
    assert_misses_at_once(sim->nodes[0]);
    assert_int_equal(count_between(sim, sim->nodes[0], "10.0.9.9"), 5);
    assert_string_equal(fact_of(sim->nodes[0], "peer-state"), "515 silent");

    sim_run(sim, MINUTES(1));
    sim_record(sim);
    sim_run(sim, SECONDS(100));
    assert_int_equal(count_between(sim, sim->nodes[0], "10.0.9.9"), 4);
}

static void peer_with_another_key_gets_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *seed = node_add(sim, "seed", "10.0.3.1/24");

    node_set_keys(seed, "2");

    struct node *a = add_naming(sim, "a", "10.0.1.1/24", "10.0.3.1");
    settle(sim);
    sim_run(sim, MINUTES(1));
    assert_int_equal(count_between(sim, seed, "10.0.1.1"), 0);
    assert_resolves(a, "seed", "NOT_FOUND");
}

static void wifi_clients_find_each_other_only_if_they_can_reach_each_other(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "wired", "10.0.1.1/24");
    for (unsigned i = 0; i < 3; i++) {
        const char name[] = {(char)('a' + i), '\0'};

        add_naming(sim, name, sim_text(sim, "10.0.1.%u/24", 10 + i), "10.0.1.1")
            ->hears_no_broadcasts = true;
    }
    sim->nodes[3]->hidden_from = sim->nodes[1];
    sim_run(sim, SECONDS(2));
    assert_resolves(sim->nodes[1], "b", "10.0.1.11 b");
    assert_resolves(sim->nodes[1], "c", "NOT_FOUND");
    assert_resolves(sim->nodes[2], "c", "10.0.1.12 c");
}

/* Random faults, on two seeds, two VLANs and two hosts on their own. */

static void disturb(struct sim *sim, unsigned step)
{
    const size_t number = sim_random(sim, (uint32_t)sim->node_count);
    struct node *node = sim->nodes[number];
    const uint32_t net = addr_to_ipv4(node->links[0].addr) >> 8 & 0xff;
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "step%u", step);
    switch (sim_random(sim, 7)) {
    case 0:
        node_restart(node);
        break;
    case 1:
        node_switch_off(node);
        sim_run(sim, sim_random(sim, 100000));
        node_switch_on(node);
        break;
    case 2:
        node_suspend(node);
        sim_run(sim, sim_random(sim, 200000));
        node_resume(node);
        break;
    case 3:
        node->side = 1;
        sim_run(sim, sim_random(sim, 200000));
        node->side = 0;
        break;
    case 4:
        node_rename(node, name);
        break;
    case 5:
        sim->loss_percent = 30;
        sim_run(sim, sim_random(sim, 100000));
        sim->loss_percent = 0;
        break;
    default:
        if (number >= 2)
            node_set_links(node, sim_text(sim, "10.0.%u.%u/24", net, 100 + step));
    }
}

static void site_of_peers_is_right_and_quiet_after_any_faults(void **state)
{
    const char *first = getenv("SIM_FIRST_SEED");
    const uint64_t base = first ? strtoull(first, NULL, 10) : 0;

    for (uint64_t seed = base; seed < base + 6; seed++) {
        struct sim *sim = sim_like(*state, seed);

        sim->jitter_ms = 10;
        for (unsigned net = 1; net <= 6; net++) {
            const char name[] = {'n', (char)('0' + net), '\0'};

            add_naming(sim, name, sim_text(sim, "10.0.%u.1/24", net), "10.0.1.1 10.0.2.1");
        }
        add_crowd(sim, 1, 2, 3);
        add_crowd(sim, 3, 2, 3);
        for (unsigned step = 0; step < 60; step++) {
            disturb(sim, step);
            sim_run(sim, sim_random(sim, 3000));
            if (step % 10 != 9)
                continue;
            sim_run(sim, MINUTES(3));
            assert_all_find_all(sim);
            sim_record(sim);
            sim_run(sim, MINUTES(2));
            assert_int_equal(count_tagged(sim, NULL, TAGGED_SYNC), 0);
            for (size_t i = 0; i < sim->node_count; i++)
                assert_misses_at_once(sim->nodes[i]);
        }
        assert_int_equal(count_conflicts(sim), 0);
        sim_free(sim);
    }
}

/* Tunnels and NAT. */

#define CAFE   "wlan0=172.20.0.7/24@cafe"
#define TUNNEL "~wg0=10.8.0.2/24@tunnel "

struct home {
    struct node *hub;
    struct node *nas;
    struct node *laptop;
};

static struct home add_home(struct sim *sim, bool masquerades)
{
    const struct home home = {
        node_add(sim, "hub", "192.168.1.1/24@home ~wg0=10.8.0.1/24@tunnel"),
        node_add(sim, "nas", "192.168.1.10/24@home"),
        add_naming(sim, "laptop", TUNNEL CAFE, "10.8.0.1"),
    };

    home.hub->routes = !masquerades;
    home.hub->masquerades = masquerades;
    sim_run(sim, SECONDS(2));
    return home;
}

static void laptop_and_home_find_each_other_through_a_tunnel(void **state)
{
    const struct home home = add_home(*state, false);

    assert_finds(home.laptop, home.nas, "192.168.1.10");
    assert_finds(home.laptop, home.hub, "10.8.0.1");
    assert_finds(home.nas, home.laptop, "10.8.0.2");
    assert_finds(home.nas, home.hub, "192.168.1.1");
    assert_finds(home.hub, home.laptop, "10.8.0.2");
}

static void hosts_without_a_route_back_get_no_answer_and_do_the_laptop_no_harm(void **state)
{
    struct sim *sim = *state;
    const struct home home = add_home(sim, true);

    assert_finds(home.laptop, home.nas, "192.168.1.10");
    assert_resolves(home.nas, "laptop", "NOT_FOUND");
    settle_long(sim);
    sim_run(sim, MINUTES(5));
    assert_int_equal(count_tagged(sim, NULL, TAGGED_UPDATE), 0);
    assert_finds(home.hub, home.laptop, "10.8.0.2");
}

static void laptop_follows_its_tunnel_going_down_and_up(void **state)
{
    struct sim *sim = *state;
    const struct home home = add_home(sim, false);

    for (uint64_t minutes = 0; minutes < 100; minutes = 10 * minutes + 1) {
        assert_finds(home.laptop, home.nas, "192.168.1.10");
        node_set_links(home.laptop, "!wg0=127.0.0.9/8 " CAFE);
        assert_resolves(home.laptop, "nas", "NOT_FOUND");
        sim_run(sim, MINUTES(minutes));
        node_set_links(home.laptop, TUNNEL CAFE);
        sim_run(sim, SECONDS(2));
        assert_finds(home.nas, home.laptop, "10.8.0.2");
    }
    assert_not_logged(home.nas, "conflict");
}

static void laptop_is_back_at_once_when_the_network_under_its_tunnel_is(void **state)
{
    struct sim *sim = *state;
    const struct home home = add_home(sim, false);

    for (unsigned seconds = 10; seconds < 200; seconds += 13) {
        home.laptop->side = 1;
        node_set_links(home.laptop, TUNNEL);
        sim_run(sim, SECONDS(seconds));
        node_rename(home.nas, seconds % 2 == 0 ? "even" : "odd");
        sim_run(sim, 100);
        home.laptop->side = 0;
        node_set_links(home.laptop, TUNNEL CAFE);
        sim_run(sim, SECONDS(2));
        assert_finds(home.laptop, home.nas, "192.168.1.10");
        assert_finds(home.nas, home.laptop, "10.8.0.2");
    }
}

static void machine_behind_its_hosts_nat_finds_the_lan(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "host", "192.168.1.5/24@home !virbr0=192.168.122.1/24@nat");
    struct node *nas = node_add(sim, "nas", "192.168.1.10/24@home");
    struct node *vm = add_naming(sim, "vm", "192.168.122.7/24@nat", "192.168.122.1");

    host->masquerades = true;
    sim_run(sim, SECONDS(2));
    assert_finds(vm, nas, "192.168.1.10");
    assert_finds(host, vm, "192.168.122.7");
    assert_finds(nas, host, "192.168.1.5");
    assert_resolves(nas, "vm", "NOT_FOUND");
}

static void caller_that_nat_hides_from_its_seed_stays_in_the_site(void **state)
{
    struct sim *sim = *state;
    struct node *router = node_add(sim, "router", "192.168.1.5/24@home 10.0.2.2/24@nat");
    struct node *nas = node_add(sim, "nas", "192.168.1.10/24@home");
    struct node *vm = add_naming(sim, "vm", "10.0.2.15/24@nat", "192.168.1.10");

    router->masquerades = true;
    node_set(router, "ignore-interface", "*");
    settle_long(sim);
    assert_resolves(nas, "vm", "NOT_FOUND");
    sim_run(sim, MINUTES(5));
    assert_int_equal(count_tagged(sim, NULL, TAGGED_UPDATE), 0);
    assert_finds(vm, nas, "192.168.1.10");
}

static void sites_with_the_same_numbers_each_keep_their_own(void **state)
{
    struct sim *sim = *state;
    struct node *east = node_add(sim, "east", "192.168.1.1/24@east ~wg0=10.8.0.1/24@tunnel");

    node_add(sim, "nas", "192.168.1.10/24@east");
    node_add(sim, "printer", "192.168.1.20/24@east");
    node_set_hosts(east, "192.168.1.50 camera");
    settle(sim);

    struct node *west =
        add_naming(sim, "west", "192.168.1.1/24@west ~wg0=10.8.0.2/24@tunnel", "10.8.0.1");
    struct node *desk = node_add(sim, "desk", "192.168.1.20/24@west");
    const struct node *nas = node_add(sim, "nas", "192.168.1.11/24@west");
    node_add(sim, "tv", "192.168.1.10/24@west");
    settle_long(sim);

    for (int trial = 0; trial < TRIALS; trial++) {
        pass_to_trial(desk, trial);
        assert_resolves(desk, "nas", "192.168.1.11 nas");
        assert_in_range(sim->waited_ms, 0, 10);
        assert_resolves(desk, "192.168.1.10", "192.168.1.10 tv");
        assert_resolves(desk, "printer", "NOT_FOUND");
        assert_resolves(desk, "camera", "NOT_FOUND");
        assert_resolves(west, "camera", "NOT_FOUND");
        assert_resolves(west, "east", "10.8.0.1 east");
        assert_resolves(east, "nas", "192.168.1.10 nas");
    }
    assert_not_logged(nas, "conflict");
}

static void line_crosses_a_peer_only_if_its_holder_is_reached_on_its_network(void **state)
{
    struct sim *sim = *state;
    const struct home home = add_home(sim, false);

    node_set_hosts(home.hub, "192.168.1.50 camera\n192.168.56.10 db");
    assert_resolves(home.laptop, "db", "NOT_FOUND");
    settle_long(sim);
    assert_resolves(home.laptop, "camera", "192.168.1.50 camera");
    assert_resolves(home.laptop, "db", "NOT_FOUND");
    assert_resolves(home.nas, "db", "192.168.56.10 db");
}

/* Recordings. */

static size_t bytes_to(const struct sim *sim, size_t first, struct addr to)
{
    size_t bytes = 0;

    for (size_t i = first; i < sim->card_count; i++)
        bytes += sim->cards[i].sender && addr_equal(sim->cards[i].to, to) ? sim->cards[i].size : 0;
    return bytes;
}

/* Each datagram of a join is played from where it came, and from a victim's address. */
static void recorded_datagram_draws_no_more_bytes_than_it_has(void **state)
{
    static const char *const sources[] = {"10.0.2.1", "10.0.7.7"};
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 20);
    settle_long(sim);

    struct node *caller = add_naming(sim, "caller", "10.0.2.1/24", "10.0.1.1");
    sim_run(sim, 400);
    assert_resolves(caller, "n1h1", "10.0.1.1 n1h1");
    node_switch_off(caller);

    const size_t count = sim->card_count;
    size_t played = 0;
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < count * 2; i++) {
            struct packet packet = sim->cards[i / 2];
            const size_t first = sim->card_count;

            if (packet.sender != caller || packet.broadcast)
                continue;
            packet.sender = NULL;
            packet.from = sim_addr(sources[i % 2]);
            sim_transmit(sim, &packet);
            sim_run(sim, 2);
            assert_in_range(bytes_to(sim, first, packet.from), 0, packet.size);
            played++;
        }
        node_restart(sim->nodes[0]);
    }
    assert_in_range(played, 20, 200);
    assert_string_equal(fact_of(sim->nodes[0], "peers-naming-us"), "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SIGNED(one_pair_of_peers_joins_two_networks_within_three_seconds),
        SIGNED(second_pair_is_a_spare_and_makes_no_loop),
        SIGNED(moves_and_goodbyes_cross_a_peer_within_two_seconds),
        SIGNED(longer_tenure_keeps_a_name_across_peers),
        SIGNED(peer_that_is_no_longer_named_is_forgotten),
        SIGNED(hosts_of_version_3_find_and_are_found_across_peers),
        SIGNED(long_names_many_aliases_and_floating_names_cross_a_peer),
        SIGNED(peers_may_speak_ipv6),
        SIGNED(cloud_finds_itself_in_any_order_with_either_mask_and_under_loss),
        SIGNED(newcomer_needs_one_live_seed_and_slows_nobody),
        SIGNED(known_names_outlast_both_seeds_and_the_seeds_are_found_again),
        SIGNED(names_cross_a_seed_again_within_two_seconds_of_its_restart),
        SIGNED(seed_with_no_forward_keeps_its_callers_apart),
        SIGNED(silent_death_is_known_everywhere_within_90_seconds),
        SIGNED(host_that_boots_at_another_address_is_right_within_two_seconds),
        SIGNED(idle_member_sends_each_peer_three_datagrams_a_minute_at_most),
        SIGNED(unreachable_peer_delays_nothing_and_is_retried_with_growing_gaps),
        SIGNED(peer_with_another_key_gets_nothing),
        SIGNED(wifi_clients_find_each_other_only_if_they_can_reach_each_other),
        SIGNED(site_of_peers_is_right_and_quiet_after_any_faults),
        SIGNED(laptop_and_home_find_each_other_through_a_tunnel),
        SIGNED(hosts_without_a_route_back_get_no_answer_and_do_the_laptop_no_harm),
        SIGNED(laptop_follows_its_tunnel_going_down_and_up),
        SIGNED(laptop_is_back_at_once_when_the_network_under_its_tunnel_is),
        SIGNED(machine_behind_its_hosts_nat_finds_the_lan),
        SIGNED(caller_that_nat_hides_from_its_seed_stays_in_the_site),
        SIGNED(sites_with_the_same_numbers_each_keep_their_own),
        SIGNED(line_crosses_a_peer_only_if_its_holder_is_reached_on_its_network),
        SIGNED(recorded_datagram_draws_no_more_bytes_than_it_has),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
