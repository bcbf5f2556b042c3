/*
 * Seeded histories of random sites. Hosts join, leave, boot, move, sleep, stall, are cut off,
 * copied and taken back to snapshots; some are on two networks, and some pairs cannot hear each
 * other. No name leads to the wrong machine and no live host is denied, but for the times that the
 * manual states. SIM_SEEDS=N in the environment asks for more histories, and SIM_SEEDS=fresh for
 * new ones.
 */
#include <inttypes.h>
#include <sodium.h>

#include "tests/sim/scenario.h"

enum {
    MAX_NETS = 6,
    HOSTS = 8,
    NUMBERS = 6, /* on each network, so few that they are reused all the time */
    STEPS = 30,

    /* The stated times after a change. */
    SETTLED_MS = 2000,
    PERIOD_MS = 80000, /* for a host to be heard again, after loss or a silent heal */
    FRESH_MS = 150000, /* for one that has gone without a word */

    USUAL_SEEDS = 6,
    FRESH_SEEDS = 300,
    STALL_MS = 1100,
    TRANSIT_MS = 50,
    NO_NET = MAX_NETS,
};

struct resident {
    struct node *node;
    unsigned net;
    unsigned second_net; /* or NO_NET */
    unsigned number;

    uint64_t heard_from_ms; /* after a silent heal, its news may be old until then */
    uint64_t found_from_ms; /* it may be denied until then, and may deny others */
    uint64_t right_from_ms; /* its name may lead to where it was */
};

struct site {
    struct sim *sim;
    uint64_t seed;
    uint64_t random_state; /* apart from the cores', so that a change to them keeps the history */
    enum family family;
    unsigned nets;
    bool has_copies;
    struct resident residents[HOSTS];
};

static uint32_t draw(struct site *site, uint32_t bound)
{
    return seeded_below(&site->random_state, bound);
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

static bool is_on_net(const struct resident *resident, unsigned net)
{
    return net != NO_NET && (resident->net == net || resident->second_net == net);
}

static bool is_taken(const struct site *site, unsigned net, unsigned number)
{
    for (size_t i = 0; i < HOSTS; i++)
        if (site->residents[i].node && is_on_net(&site->residents[i], net) &&
            site->residents[i].number == number)
            return true;
    return false;
}

static void move(struct site *site, struct resident *resident)
{
    char links[SIM_TEXT_SIZE] = "";
    unsigned net;
    unsigned second_net;
    unsigned number;

    do {
        net = draw(site, site->nets);
        second_net = draw(site, 4) == 0 ? draw(site, site->nets) : NO_NET;
        number = draw(site, NUMBERS);
    } while (net == second_net || is_taken(site, net, number) ||
             is_taken(site, second_net, number));
    resident->node->carrier_changes += net != resident->net || second_net != resident->second_net;
    resident->net = net;
    resident->second_net = second_net;
    resident->number = number;
    add_link(site, links, net, number);
    if (second_net != NO_NET)
        add_link(site, links, second_net, number);
    node_set_links(resident->node, links);
}

static void build(struct site *site)
{
    struct sim *sim = site->sim;

    site->nets = 3 + draw(site, MAX_NETS - 2);
    for (unsigned net = 1; net < site->nets; net++)
        join_nets(site, net, draw(site, net));
    for (unsigned rings = draw(site, 3); rings > 0; rings--) {
        const unsigned left = draw(site, site->nets);
        const unsigned right = draw(site, site->nets - 1) + left + 1;

        join_nets(site, left, right < site->nets ? right : right - site->nets);
    }
    for (size_t i = 0; i < HOSTS; i++) {
        site->residents[i].node = node_add(sim, sim_text(sim, "h%zu", i), "");
        move(site, &site->residents[i]);
    }
    if (draw(site, 2) == 0)
        site->residents[0].node->hidden_from = site->residents[1].node;
}

static bool is_lossy(const struct sim *sim)
{
    return sim->loss_percent > 0 || sim->broadcast_loss_percent > 0;
}

static void excuse(uint64_t *until_ms, const struct sim *sim, uint64_t ms)
{
    if (sim->now_ms + ms > *until_ms)
        *until_ms = sim->now_ms + ms;
}

static bool is_in_reach(const struct resident *resident)
{
    return resident->node->is_on && resident->node->side == 0;
}

/* The copy has the original's name for a while, until its administrator gives it its own. */
static void start_as_copy(struct site *site, struct resident *copy, const struct resident *original)
{
    char name[NAME_SIZE];

    memcpy(name, copy->node->name, NAME_SIZE);
    node_rename(copy->node, original->node->name);
    node_start_as_copy(copy->node, original->node);
    sim_run(site->sim, SETTLED_MS);
    node_rename(copy->node, name);
    site->has_copies = true;
}

static void bring_back(struct site *site, struct resident *resident)
{
    struct node *node = resident->node;
    struct resident *other = &site->residents[draw(site, HOSTS)];

    if (node->side != 0) {
        node->side = 0;
        excuse(&resident->heard_from_ms, site->sim, PERIOD_MS);
    } else if (node->core) {
        node_resume(node);
    } else if (node->identity.id != 0) {
        move(site, resident);
        node_start(node);
    } else if (is_in_reach(other) && !other->node->hidden_from && !node->hidden_from &&
               draw(site, 2) == 0) {
        move(site, resident);
        start_as_copy(site, resident, other);
        excuse(&other->found_from_ms, site->sim, is_lossy(site->sim) ? PERIOD_MS : SETTLED_MS);
        excuse(&other->right_from_ms, site->sim, is_lossy(site->sim) ? FRESH_MS : SETTLED_MS);
    } else {
        move(site, resident);
        node_switch_on(node);
    }
}

/* Returns whether it has gone without a word. */
static bool disturb(struct site *site, struct resident *resident)
{
    struct node *node = resident->node;

    switch (draw(site, 9)) {
    case 0:
        node_stop(node);
        return false;
    case 1:
        node_switch_off(node);
        return true;
    case 2:
        node->side = 1;
        return true;
    case 3:
        node_suspend(node);
        return true;
    case 4:
        node_sleep(node, STALL_MS);
        sim_run(site->sim, STALL_MS);
        return false;
    case 5:
        node_revert(node, node_now(node) / 2);
        move(site, resident);
        return false;
    default:
        move(site, resident);
        return false;
    }
}

static void change(struct site *site, struct resident *resident)
{
    struct sim *sim = site->sim;
    bool is_silent = false;

    if (is_in_reach(resident))
        is_silent = disturb(site, resident) || sim->now_ms < resident->heard_from_ms;
    else
        bring_back(site, resident);
    excuse(&resident->found_from_ms, sim, is_lossy(sim) ? PERIOD_MS : SETTLED_MS);
    excuse(&resident->right_from_ms, sim, is_silent || is_lossy(sim) ? FRESH_MS : SETTLED_MS);
    /* The time for a restart runs from when the goodbye arrives. */
    if (!resident->node->is_on)
        excuse(&resident->right_from_ms, sim, SETTLED_MS + TRANSIT_MS);
}

static bool is_an_address_of(const struct site *site, const struct resident *target,
                             struct span word)
{
    const unsigned nets[] = {target->net, target->second_net};
    const unsigned number = target->number + 1;
    char text[SIM_TEXT_SIZE];

    snprintf(text, sizeof text, "%.*s", (int)strcspn(word.start, "% "), word.start);
    for (size_t i = 0; i < 2 && nets[i] != NO_NET; i++)
        if (strcmp(text, sim_text(site->sim, "10.0.%u.%u", nets[i] + 1, number)) == 0 ||
            strcmp(text, sim_text(site->sim, "fd00:%u::%u", nets[i] + 1, number)) == 0)
            return true;
    return strcmp(text, sim_text(site->sim, "fe80::%u", number)) == 0;
}

static bool leads_to(const struct site *site, const struct resident *target, const char *reply)
{
    struct span rest = text_span(reply);
    struct span word = text_word(&rest);

    for (; rest.length > 0; word = text_word(&rest))
        if (!is_an_address_of(site, target, word))
            return false;
    return target->node->is_on && text_is(word, target->node->name);
}

static void check(struct site *site, const struct resident *asker, struct resident *target)
{
    struct sim *sim = site->sim;
    const uint64_t began_ms = sim->now_ms;
    const bool is_hidden =
        asker->node->hidden_from == target->node || target->node->hidden_from == asker->node;
    char reply[SIM_TEXT_SIZE];

    snprintf(reply, sizeof reply, "%s", resolve(asker->node, target->node->name));
    if (began_ms < asker->heard_from_ms || began_ms < asker->found_from_ms)
        return;
    if (strcmp(reply, "NOT_FOUND") != 0) {
        if (began_ms >= target->right_from_ms && !leads_to(site, target, reply))
            fail_msg("seed %" PRIu64 " at %" PRIu64 " ms: %s is given %s", site->seed, began_ms,
                     asker->node->name, reply);
    } else if (sim->loss_percent > 0 && sim->waited_ms >= asker->node->settings.nss_wait_ms) {
        /* All of its tries were lost. */
        excuse(&target->found_from_ms, sim, PERIOD_MS);
    } else if (is_in_reach(target) && !is_hidden && began_ms >= target->found_from_ms &&
               began_ms >= target->heard_from_ms) {
        fail_msg("seed %" PRIu64 " at %" PRIu64 " ms: %s is denied %s", site->seed, began_ms,
                 asker->node->name, target->node->name);
    }
}

static void run_history(const struct sim *kind, enum family family, uint64_t seed)
{
    static const uint64_t pauses_ms[] = {100, SETTLED_MS, SETTLED_MS, SETTLED_MS, 20000, 80000};
    struct site site = {
        .sim = sim_like(kind, seed), .seed = seed, .random_state = ~seed, .family = family};

    site.sim->loss_percent = kind->loss_percent;
    site.sim->broadcast_loss_percent = kind->broadcast_loss_percent;
    build(&site);
    sim_run(site.sim, SECONDS(80));
    for (int step = 0; step < STEPS; step++) {
        struct resident *changed = &site.residents[draw(&site, HOSTS)];

        change(&site, changed);
        sim_run(site.sim, pauses_ms[draw(&site, sizeof pauses_ms / sizeof *pauses_ms)]);
        for (size_t i = 0; i < HOSTS; i++) {
            if (!is_in_reach(&site.residents[i]))
                continue;
            check(&site, &site.residents[i], changed);
            check(&site, &site.residents[i], &site.residents[draw(&site, HOSTS)]);
        }
    }
    if (!is_lossy(site.sim) && !site.has_copies && count_conflicts(site.sim) != 0)
        fail_msg("seed %" PRIu64 ": a conflict is reported", seed);
    sim_free(site.sim);
}

/* SIM_FIRST_SEED repeats what a fresh run has printed. */
static void run_histories(const struct sim *kind, enum family family)
{
    const char *wanted = getenv("SIM_SEEDS");
    const char *first = getenv("SIM_FIRST_SEED");
    uint64_t count = wanted ? strtoull(wanted, NULL, 10) : USUAL_SEEDS;
    uint64_t seed = first ? strtoull(first, NULL, 10) : 0;

    if (wanted && strcmp(wanted, "fresh") == 0) {
        count = FRESH_SEEDS;
        seed = randombytes_random();
        print_message("SIM_FIRST_SEED=%" PRIu64 " SIM_SEEDS=%" PRIu64 "\n", seed, count);
    }
    assert_true(count > 0);
    while (count-- > 0)
        run_history(kind, family, seed++);
}

static void histories_over_ipv4_hold(void **state)
{
    run_histories(*state, FAMILY_IPV4);
}

static void histories_over_ipv6_hold(void **state)
{
    run_histories(*state, FAMILY_IPV6);
}

static void histories_over_both_families_hold(void **state)
{
    run_histories(*state, FAMILY_BOTH);
}

/* In these a host moves between two networks of one gateway, which still has its old card. */
static void histories_in_which_a_gateway_must_relay_a_move_hold(void **state)
{
    run_history(*state, FAMILY_IPV4, 2375752680);
    run_history(*state, FAMILY_IPV6, 2251229589);
    run_history(*state, FAMILY_BOTH, 2107184943);
}

static void histories_with_a_tenth_lost_hold(void **state)
{
    ((struct sim *)*state)->loss_percent = 10;
    run_histories(*state, FAMILY_IPV4);
}

static void histories_with_a_tenth_of_broadcasts_lost_hold(void **state)
{
    ((struct sim *)*state)->broadcast_loss_percent = 10;
    run_histories(*state, FAMILY_BOTH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(histories_over_ipv4_hold),
        BOTH(histories_over_ipv6_hold),
        BOTH(histories_over_both_families_hold),
        BOTH(histories_in_which_a_gateway_must_relay_a_move_hold),
        BOTH(histories_with_a_tenth_lost_hold),
        BOTH(histories_with_a_tenth_of_broadcasts_lost_hold),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
