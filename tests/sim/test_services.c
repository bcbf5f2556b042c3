/* Many aliases, wildcards, and names for floating addresses. */
#include "tests/sim/scenario.h"

enum {
    ALIASES = 64
};

struct alias_text {
    char text[NAME_SIZE];
};

/* Every other one is as long as a name can be. */
static struct alias_text alias_of(int number)
{
    struct alias_text alias;

    snprintf(alias.text, sizeof alias.text, "s%0*d", number % 2 ? NAME_SIZE - 2 : 2, number);
    return alias;
}

static void give_aliases(struct node *node)
{
    struct complaint why;

    for (int i = 0; i < ALIASES; i++)
        assert_true(settings_set(&node->settings, "alias", alias_of(i).text, &why));
    node_reload(node);
}

/* On 10.0.1.0/24, with a gateway to 10.0.2.0/24. */
static struct node *add_proxy(struct sim *sim)
{
    node_add(sim, "near", "10.0.1.1/24");
    node_add(sim, "far", "10.0.2.3/24");
    add_gateway(sim, 1, 2)->routes = true;
    return node_add(sim, "proxy", "10.0.1.2/24");
}

#define NEAR(sim) ((sim)->nodes[0])
#define FAR(sim)  ((sim)->nodes[1])

static void each_of_64_aliases_resolves_everywhere_and_goes_when_it_is_dropped(void **state)
{
    struct sim *sim = *state;
    struct node *proxy = add_proxy(sim);

    give_aliases(proxy);
    node_set_hosts(proxy, "10.0.1.9 printer\n");
    settle_long(sim);
    for (int i = 0; i < ALIASES; i++) {
        assert_resolves(proxy, alias_of(i).text, "10.0.1.2 proxy");
        assert_resolves(NEAR(sim), alias_of(i).text, "10.0.1.2 proxy");
        assert_resolves(FAR(sim), alias_of(i).text, "10.0.1.2 proxy");
    }
    assert_resolves(FAR(sim), "printer", "10.0.1.9 printer");
    assert_picture(FAR(sim), "whole");
    assert_always_resolves(FAR(sim), "s62", "10.0.1.2 proxy");

    proxy->settings.aliases.count -= 2;
    node_reload(proxy);
    for (int ms = 0; ms < 1000; ms++) {
        sim_run(sim, 1);
        assert_string_equal(table_says(NEAR(sim), "s60"), "10.0.1.2 proxy");
    }
    assert_resolves(proxy, "s62", "NOT_FOUND");
    assert_resolves(FAR(sim), "s62", "NOT_FOUND");
    assert_resolves(FAR(sim), "s60", "10.0.1.2 proxy");
    assert_int_equal(count_conflicts(sim), 0);
}

static void last_alias_is_guarded_like_the_first(void **state)
{
    struct sim *sim = *state;
    struct node *proxy = add_proxy(sim);

    node_set(NEAR(sim), "alias", alias_of(63).text);
    settle(sim);
    give_aliases(proxy);
    settle(sim);
    node_set(FAR(sim), "alias", "s62");
    settle(sim);
    assert_logged(proxy, "10.0.1.1 has had the name s000");
    assert_logged(FAR(sim), "10.0.1.2 has had the name s62 for longer");
    for (size_t i = 0; i < sim->node_count; i++) {
        assert_resolves(sim->nodes[i], alias_of(63).text, "10.0.1.1 near");
        assert_resolves(sim->nodes[i], "s62", "10.0.1.2 proxy");
    }

    node_stop(NEAR(sim));
    settle(sim);
    assert_resolves(FAR(sim), alias_of(63).text, "10.0.1.2 proxy");
}

static void version_3_finds_any_alias_that_fits(void **state)
{
    struct sim *sim = *state;

    give_aliases(add_proxy(sim));
    settle(sim);
    node_set(FAR(sim), "protocol", "1989");
    node_restart(FAR(sim));
    settle(sim);
    for (int i = 0; i < ALIASES; i += 2)
        assert_resolves(FAR(sim), alias_of(i).text, "10.0.1.2 proxy");
}

static void wildcard_takes_in_any_depth_but_only_under_a_suffix(void **state)
{
    struct sim *sim = *state;
    struct node *proxy = add_proxy(sim);

    node_set(proxy, "alias", "web wiki *.web *.proxy *.near");
    for (size_t i = 0; i < sim->node_count; i++)
        node_set(sim->nodes[i], "domain", "example.org");
    settle(sim);
    for (size_t i = 0; i < sim->node_count; i++) {
        struct node *asker = sim->nodes[i];

        assert_resolves(asker, "app.web.example.org", "10.0.1.2 proxy.example.org");
        assert_resolves(asker, "a.b.c.Web.lan.internal.", "10.0.1.2 proxy.example.org");
        assert_resolves(asker, "app.proxy.lan.internal", "10.0.1.2 proxy.example.org");
        assert_resolves(asker, "app.web", "NOT_OURS");
        assert_resolves(asker, "app.wiki.example.org", "NOT_OURS");
        assert_resolves(asker, "app.near.example.org", "NOT_OURS");
    }

    proxy->settings.aliases.items[0].scope.has_wildcard = false;
    node_reload(proxy);
    settle(sim);
    assert_resolves(proxy, "app.web.example.org", "NOT_OURS");
    assert_resolves(FAR(sim), "app.web.example.org", "NOT_OURS");
}

/* Either of the two may have 10.0.1.100. The first has it now. */
static void add_pair(struct sim *sim, struct node **first, struct node **second)
{
    *first = add_proxy(sim);
    *second = node_add(sim, "standby", "10.0.1.4/24");
    node_set(*first, "alias", "nfs@10.0.1.100 *.nfs");
    node_set(*second, "alias", "nfs@10.0.1.100 *.nfs");
    settle_long(sim);
    assert_resolves(NEAR(sim), "nfs", "NOT_FOUND");
    assert_resolves(*first, "nfs", "NOT_FOUND");

    node_set_links(*first, "10.0.1.2/24,10.0.1.100/24");
    sim_run(sim, SECONDS(2));
    for (size_t i = 0; i < sim->node_count; i++) {
        assert_resolves(sim->nodes[i], "nfs", "10.0.1.100 proxy");
        assert_resolves(sim->nodes[i], "proxy", "10.0.1.2 proxy");
    }
}

static void floating_name_follows_its_address_to_the_other_host(void **state)
{
    struct sim *sim = *state;
    struct node *first;
    struct node *second;

    add_pair(sim, &first, &second);
    node_set_links(first, "10.0.1.2/24");
    node_set_links(second, "10.0.1.4/24,10.0.1.100/32");
    sim_run(sim, 1000);
    for (size_t i = 0; i < sim->node_count; i++) {
        assert_resolves(sim->nodes[i], "nfs", "10.0.1.100 standby");
        assert_resolves(sim->nodes[i], "x.nfs.lan.internal", "10.0.1.100 standby.lan.internal");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void floating_name_outlives_a_host_that_dies_with_it(void **state)
{
    for (uint64_t idle_s = 0; idle_s < 200; idle_s += 50) {
        struct sim *sim = sim_like(*state, idle_s);
        struct node *first;
        struct node *second;

        add_pair(sim, &first, &second);
        sim_run(sim, SECONDS(idle_s));
        node_switch_off(first);
        node_set_links(first, "10.0.1.2/24");
        node_set_links(second, "10.0.1.4/24,10.0.1.100/24");
        sim_run(sim, 500);
        for (int i = 0; i < 100; i++) {
            assert_memory_equal(resolve(FAR(sim), "nfs"), "10.0.1.100 ", 11);
            assert_memory_equal(resolve(NEAR(sim), "nfs"), "10.0.1.100 ", 11);
            sim_run(sim, SECONDS(1));
        }
        assert_resolves(FAR(sim), "nfs", "10.0.1.100 standby");
        assert_int_equal(count_conflicts(sim), 0);
        sim_free(sim);
    }
}

static void floating_name_clashes_with_one_for_another_address(void **state)
{
    struct sim *sim = *state;
    struct node *first;
    struct node *second;

    add_pair(sim, &first, &second);
    node_set(FAR(sim), "alias", "nfs@10.0.2.3");
    settle(sim);
    assert_logged(FAR(sim), "has had the name nfs for longer");
    assert_resolves(FAR(sim), "nfs", "10.0.1.100 proxy");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(each_of_64_aliases_resolves_everywhere_and_goes_when_it_is_dropped),
        BOTH(last_alias_is_guarded_like_the_first),
        BOTH(version_3_finds_any_alias_that_fits),
        BOTH(wildcard_takes_in_any_depth_but_only_under_a_suffix),
        BOTH(floating_name_follows_its_address_to_the_other_host),
        BOTH(floating_name_outlives_a_host_that_dies_with_it),
        UNSIGNED(floating_name_clashes_with_one_for_another_address),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
