/*
 * Seeded histories of random sites, in which hosts join, leave, boot, move and are cut off. A live
 * host in reach is never denied without being asked for, and no name leads to the wrong machine.
 * SIM_SEEDS in the environment asks for more histories.
 */
#include "tests/sim/scenario.h"

enum {
    MAX_NETS = 6,
    HOSTS = 8,
    NUMBERS = 4, /* on each network, so few that they are reused all the time */
    STEPS = 30,

    /* The stated times after a change. */
    NEWS_MS = 100,
    SETTLED_MS = 2000,
    ECHO_MS = 3000,    /* in which a host ignores requests from the address that it has left */
    PERIOD_MS = 70000, /* for a host to be heard again, after loss or a silent heal */
    FRESH_MS = 150000, /* for one that has gone without a word */
};

struct resident {
    struct node *node;
    unsigned net;
    unsigned number;
    uint64_t changed_ms;
    uint64_t denied_ms;     /* when it last was */
    uint64_t known_from_ms; /* its card is everywhere by then */
    uint64_t found_from_ms; /* it may be denied until then */
    uint64_t right_from_ms; /* and its name may lead to where it was */
};

struct site {
    struct sim *sim;
    uint64_t seed;
    enum family family;
    unsigned nets;
    struct resident residents[HOSTS];
};

static const char *addr_of(const struct site *site, unsigned net, unsigned number)
{
    return sim_text(site->sim, site->family & FAMILY_IPV4 ? "10.0.%u.%u" : "fd00:%u::%u", net + 1,
                    number + 1);
}

static void add_link(const struct site *site, char *links, unsigned net, unsigned number)
{
    size_t used = strlen(links);

    if (site->family & FAMILY_IPV4)
        used += (size_t)snprintf(links + used, SIM_TEXT_SIZE - used, "10.0.%u.%u/24,", net + 1,
                                 number + 1);
    if (site->family & FAMILY_IPV6)
        used += (size_t)snprintf(links + used, SIM_TEXT_SIZE - used, "fd00:%u::%u/64,fe80::%u/64,",
                                 net + 1, number + 1, number + 1);
    links[used - 1] = ' ';
}

static void join_nets(struct site *site, unsigned left, unsigned right)
{
    const unsigned number = 100 + (unsigned)site->sim->node_count;
    char links[SIM_TEXT_SIZE] = "";

    add_link(site, links, left, number);
    add_link(site, links, right, number);
    node_add(site->sim, sim_text(site->sim, "gw%u", number), links);
}

static bool is_taken(const struct site *site, unsigned net, unsigned number)
{
    for (size_t i = 0; i < HOSTS; i++)
        if (site->residents[i].node && site->residents[i].net == net &&
            site->residents[i].number == number)
            return true;
    return false;
}

static void move(struct site *site, struct resident *resident)
{
    char links[SIM_TEXT_SIZE] = "";
    unsigned net;
    unsigned number;

    do {
        net = sim_random(site->sim, site->nets);
        number = sim_random(site->sim, NUMBERS);
    } while (is_taken(site, net, number));
    resident->node->carrier_changes += net != resident->net;
    resident->net = net;
    resident->number = number;
    add_link(site, links, net, number);
    node_set_links(resident->node, links);
}

static void build(struct site *site)
{
    struct sim *sim = site->sim;

    site->nets = 3 + sim_random(sim, MAX_NETS - 2);
    for (unsigned net = 1; net < site->nets; net++)
        join_nets(site, net, sim_random(sim, net));
    for (unsigned rings = sim_random(sim, 3); rings > 0; rings--) {
        const unsigned left = sim_random(sim, site->nets);

        join_nets(site, left, (left + 1 + sim_random(sim, site->nets - 1)) % site->nets);
    }
    for (size_t i = 0; i < HOSTS; i++) {
        site->residents[i].node = node_add(sim, sim_text(sim, "h%zu", i), "");
        move(site, &site->residents[i]);
    }
}

static void excuse(uint64_t *until_ms, const struct sim *sim, uint64_t ms)
{
    const uint64_t end_ms = sim->now_ms + (sim->loss_percent > 0 && ms < FRESH_MS ? PERIOD_MS : ms);

    if (end_ms > *until_ms)
        *until_ms = end_ms;
}

static bool is_in_reach(const struct resident *resident)
{
    return resident->node->is_on && resident->node->side == 0;
}

static void change(struct site *site, struct resident *resident)
{
    struct sim *sim = site->sim;
    struct node *node = resident->node;
    const uint32_t choice = sim_random(sim, 5);

    resident->changed_ms = sim->now_ms;
    if (node->side != 0) {
        node->side = 0;
        excuse(&resident->found_from_ms, sim, PERIOD_MS);
        excuse(&resident->known_from_ms, sim, PERIOD_MS);
        return;
    }
    if (!node->is_on) {
        move(site, resident);
        (node->identity.id != 0 ? node_start : node_switch_on)(node);
    } else if (choice == 0) {
        node_stop(node);
    } else if (choice == 1) {
        node_switch_off(node);
        excuse(&resident->right_from_ms, sim, FRESH_MS);
    } else if (choice == 2) {
        node->side = 1;
    } else {
        move(site, resident);
    }
    /* If it falls silent before its card is everywhere, the news is as good as lost. */
    if (!is_in_reach(resident) && sim->now_ms < resident->known_from_ms)
        excuse(&resident->right_from_ms, sim, FRESH_MS);
    excuse(&resident->known_from_ms, sim, SETTLED_MS);
    /* A miss that was asked for stands until the news is through, which a doubt slows. */
    excuse(&resident->found_from_ms, sim,
           sim->now_ms < resident->denied_ms + PERIOD_MS ? SETTLED_MS : NEWS_MS);
    excuse(&resident->right_from_ms, sim, sim->loss_percent > 0 ? FRESH_MS : SETTLED_MS);
}

/* An asker that has waited has asked, or has a miss on record from when it did. */
static void check(struct site *site, const struct resident *asker, struct resident *target)
{
    struct sim *sim = site->sim;
    const uint64_t began_ms = sim->now_ms;
    char reply[SIM_TEXT_SIZE];
    char right[SIM_TEXT_SIZE];

    snprintf(right, sizeof right, "%s %s", addr_of(site, target->net, target->number),
             target->node->name);
    snprintf(reply, sizeof reply, "%s", resolve(asker->node, target->node->name));
    /* A neighbour's link-local address may be the first that we hear of. */
    if (asker->net == target->net && strstr(reply, sim_text(sim, "fe80::%u%%", target->number + 1)))
        return;
    if (began_ms < asker->found_from_ms && asker->found_from_ms - began_ms > NEWS_MS)
        return;

    const bool denied = strcmp(reply, "NOT_FOUND") == 0;
    if (denied)
        target->denied_ms = sim->now_ms;
    /* In doubt, every miss on record has been asked for, if only by a check in the background. */
    if (denied && began_ms < target->changed_ms + SETTLED_MS &&
        strcmp(fact_of(asker->node, "picture"), "whole") != 0)
        return;
    if (denied && (sim->loss_percent > 0 || began_ms < target->changed_ms + ECHO_MS) &&
        sim->waited_ms >= asker->node->settings.nss_wait_ms)
        excuse(&target->found_from_ms, sim, PERIOD_MS);
    if (denied ? is_in_reach(target) && began_ms >= target->found_from_ms
               : began_ms >= target->right_from_ms &&
                     (!target->node->is_on || strcmp(reply, right) != 0))
        fail_msg("seed %u at %u ms: %s is given %s for %s", (unsigned)site->seed,
                 (unsigned)began_ms, asker->node->name, reply, right);
}

static void run_histories(const struct sim *kind, enum family family, unsigned loss_percent)
{
    static const uint64_t pauses_ms[] = {NEWS_MS, NEWS_MS, SETTLED_MS, SETTLED_MS, 20000, 80000};
    const char *wanted = getenv("SIM_SEEDS");

    for (uint64_t seed = 0; seed < (wanted ? strtoul(wanted, NULL, 10) : 2); seed++) {
        struct site site = {.sim = sim_like(kind, seed), .seed = seed, .family = family};

        site.sim->loss_percent = loss_percent;
        build(&site);
        sim_run(site.sim, SECONDS(80));
        for (int step = 0; step < STEPS; step++) {
            struct resident *changed = &site.residents[sim_random(site.sim, HOSTS)];

            change(&site, changed);
            sim_run(site.sim,
                    pauses_ms[sim_random(site.sim, sizeof pauses_ms / sizeof *pauses_ms)]);
            for (size_t i = 0; i < HOSTS; i++) {
                if (!is_in_reach(&site.residents[i]))
                    continue;
                check(&site, &site.residents[i], changed);
                check(&site, &site.residents[i], &site.residents[sim_random(site.sim, HOSTS)]);
            }
        }
        if (loss_percent == 0)
            assert_int_equal(count_conflicts(site.sim), 0);
        sim_free(site.sim);
    }
}

static void histories_over_ipv4_hold(void **state)
{
    run_histories(*state, FAMILY_IPV4, 0);
}

static void histories_over_ipv6_hold(void **state)
{
    run_histories(*state, FAMILY_IPV6, 0);
}

static void histories_over_both_families_hold(void **state)
{
    run_histories(*state, FAMILY_BOTH, 0);
}

static void histories_with_a_tenth_lost_hold(void **state)
{
    run_histories(*state, FAMILY_IPV4, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(histories_over_ipv4_hold),
        BOTH(histories_over_ipv6_hold),
        BOTH(histories_over_both_families_hold),
        BOTH(histories_with_a_tenth_lost_hold),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
