/*
 * What is too large for real daemons.
 *
 *   bench_simulated unsigned|signed   2,500 cores on 50 networks
 *   bench_simulated misses            how many wait, where hosts sleep or are heard in part
 *   bench_simulated costs             of a join, and of a restart in a rack
 *   bench_simulated cloud             250 hosts without broadcast that name two seeds
 *   bench_simulated table             updates of a very full table
 */
#include <malloc.h>
#include <string.h>
#include <time.h>

#include "tests/bench/load.h"
#include "tests/sim/sim.h"
#include "tests/support/addrs.h"

enum {
    NETS = 50,
    HOSTS_PER_NET = 50,
    SAMPLES = 50,
    UNSIGNED_MISSES = 200,
    SIGNED_MISSES = 10000, /* nearly all cost nothing, so it takes many to meet those that do */
    IDLE_MS = 5 * 60 * 1000,
    HOUR_S = 3600,
    CROWD = 100,
    CLOUD = 250,
    RESTARTS = 40,
    TABLE_SIZE = 32 * 1024 * 1024,
};

/* A binary tree: host 1 of each network but the first is the gateway to its parent. */
static struct sim *build_campus(bool signing)
{
    struct sim *sim = sim_new(1);

    sim->signing = signing;
    sim->without_tables = true;
    for (unsigned net = 0; net < NETS; net++) {
        for (unsigned host = 1; host <= HOSTS_PER_NET; host++) {
            char name[NAME_SIZE];

            snprintf(name, sizeof name, "net%uhost%u", net, host);
            node_add(sim, name,
                     net > 0 && host == 1 ? sim_text(sim, "10.0.%u.1/24 10.0.%u.%u/24", net,
                                                     (net - 1) / 2, 100 + net)
                                          : sim_text(sim, "10.0.%u.%u/24", net, host));
            sim_run(sim, 1);
        }
    }
    sim_run(sim, MINUTES(2));
    return sim;
}

/* Announcements and cards go on meanwhile, so only what is about the name is counted. */
static double datagrams_per_lookup(struct sim *sim)
{
    size_t sent = 0;

    for (uint32_t i = 0; i < SAMPLES; i++) {
        const uint32_t far_net = (i + 1 + sim_random(sim, NETS - 1)) % NETS;
        struct node *asker = sim->nodes[i % NETS * HOSTS_PER_NET + 1];
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "net%uhost%u", far_net, 2 + sim_random(sim, 49));
        sim_record(sim);
        MUST(strstr(resolve(asker, name), name) != NULL);
        sim_run(sim, 50);
        sent += count_sent(sim, NULL, WIRE_GETNAME, name) +
                count_sent(sim, NULL, WIRE_ANSWER, name) + count_tagged(sim, NULL, TAGGED_PROBE) +
                count_tagged(sim, NULL, TAGGED_ECHO);
    }
    sim->recording = false;
    return (double)sent / SAMPLES;
}

static size_t all_sent(const struct sim *sim)
{
    return sim->sent_count + sim->card_count;
}

static double idle_datagrams_per_ms(struct sim *sim)
{
    const size_t before = all_sent(sim);

    sim_run(sim, IDLE_MS);
    return (double)(all_sent(sim) - before) / IDLE_MS;
}

/* All that is sent, less what an idle site would have. Each miss is of a new name. */
static double datagrams_per_miss(struct sim *sim, double idle_per_ms)
{
    const unsigned count = sim->signing ? SIGNED_MISSES : UNSIGNED_MISSES;
    const uint64_t start_ms = sim->now_ms;
    const size_t before = all_sent(sim);

    for (unsigned i = 0; i < count; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "nobody%u", i);
        MUST(!strstr(resolve(sim->nodes[sim_random(sim, NETS * HOSTS_PER_NET)], name), name));
    }
    /* To a whole number of periods, since the hosts began at nearly the same time. */
    sim_run(sim, MINUTES(2) - (sim->now_ms - start_ms) % MINUTES(1));

    const double excess =
        (double)(all_sent(sim) - before) - idle_per_ms * (double)(sim->now_ms - start_ms);
    return excess > 0 ? excess / count : 0;
}

static double heap_kib(void)
{
    const struct mallinfo2 info = mallinfo2();

    return (double)(info.uordblks + info.hblkhd) / 1024;
}

/* By freeing the cores, so that the simulation's own memory is left out. */
static double kib_per_core(struct sim *sim, size_t first, size_t count)
{
    const double before = heap_kib();

    for (size_t i = first; i < first + count; i++)
        node_switch_off(sim->nodes[i]);
    return (before - heap_kib()) / (double)count;
}

static bool has_missed_a_target;

static void report(const char *what, double figure, double most)
{
    printf("%-56s %8.2f  (at most %g)\n", what, figure, most);
    has_missed_a_target |= figure > most;
}

static void measure_campus(bool signing)
{
    struct sim *sim = build_campus(signing);

    printf("datagrams for the start of a host, in 2 minutes  %8.0f\n",
           (double)all_sent(sim) / (double)sim->node_count);

    const double idle_per_ms = idle_datagrams_per_ms(sim);
    printf("idle, datagrams sent by a host in a minute       %8.2f\n",
           idle_per_ms * (double)MINUTES(1) / (double)sim->node_count);
    printf("datagrams for a miss                             %8.2f\n",
           datagrams_per_miss(sim, idle_per_ms));
    report("datagrams for a first lookup on another network", datagrams_per_lookup(sim), 4);

    struct node *last = sim->nodes[sim->node_count - 1];
    for (size_t i = 0; i < sim->node_count; i++)
        MUST(strstr(resolve(last, sim->nodes[i]->name), sim->nodes[i]->name) != NULL);
    report("KiB in the core of a host that knows all 2,500",
           kib_per_core(sim, sim->node_count - 1, 1), 4096);
    printf("KiB in the core of any other, on average         %8.0f\n",
           kib_per_core(sim, 0, sim->node_count - 1));
    sim_free(sim);
}

static struct node *add_host(struct sim *sim, unsigned net, unsigned number)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "net%uhost%u", net, number);
    return node_add(sim, name, sim_text(sim, "10.0.%u.%u/24", net, number));
}

/* Those hosts on network 1, each older than the next, and a gateway to one more on network 2. */
static struct sim *build_office(unsigned hosts)
{
    struct sim *sim = sim_new(1);

    for (unsigned number = 1; number <= hosts; number++) {
        add_host(sim, 1, number);
        sim_run(sim, SECONDS(1));
    }
    node_add(sim, "gateway", "10.0.1.254/24 10.0.2.254/24");
    add_host(sim, 2, 1);
    return sim;
}

/* Of a miss each second for an hour. A laptop, if any, closes its lid for half of each period. */
static double percent_that_wait(struct sim *sim, struct node *asker, struct node *laptop,
                                unsigned period_s)
{
    unsigned waits = 0;

    sim_run(sim, MINUTES(2));
    for (unsigned second = 0; second < HOUR_S; second++) {
        char name[NAME_SIZE];

        if (laptop && second % period_s == 0)
            node_suspend(laptop);
        else if (laptop && second % period_s == period_s / 2)
            node_resume(laptop);
        snprintf(name, sizeof name, "nobody%u", second);
        resolve(asker, name);
        waits += sim->waited_ms >= asker->settings.nss_wait_ms;
        sim_run(sim, SECONDS(1) - sim->waited_ms);
    }
    sim_free(sim);
    return 100.0 * waits / HOUR_S;
}

static void measure_misses(void)
{
    struct sim *sim = build_office(3);
    report("% that wait, a lid closed every 4 minutes",
           percent_that_wait(sim, sim->nodes[4], sim->nodes[0], 240), 2);

    sim = build_office(3);
    report("% that wait, a lid closed every minute",
           percent_that_wait(sim, sim->nodes[4], sim->nodes[0], 60), 2);

    sim = build_office(9);
    sim->broadcast_loss_percent = 10;
    report("% that wait, 10 hosts lose a tenth of broadcasts",
           percent_that_wait(sim, sim->nodes[4], NULL, 0), 2);

    sim = build_office(2);
    add_host(sim, 1, 3)->hidden_from = sim->nodes[0];
    report("% that wait, beside a macvlan guest and its host",
           percent_that_wait(sim, sim->nodes[1], NULL, 0), 0);
}

/* In the ten seconds that follow, idle traffic included. */
static double datagrams_for_a_join(bool after_a_departure)
{
    struct sim *sim = build_office(CROWD);

    sim_run(sim, MINUTES(3));
    if (after_a_departure)
        node_switch_off(sim->nodes[CROWD / 2]);
    sim_run(sim, SECONDS(20));

    const size_t before = all_sent(sim);
    add_host(sim, 1, CROWD + 1);
    sim_run(sim, SECONDS(10));

    const size_t sent = all_sent(sim) - before;
    sim_free(sim);
    return (double)sent;
}

static double cpu_ms(void)
{
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

/* For each server of a rack in which all are on three networks; less what an idle rack takes. */
static double cpu_ms_for_a_restart(unsigned servers)
{
    struct sim *sim = sim_new(1);
    double spent_ms = 0;

    sim->without_tables = true;
    for (unsigned n = 1; n <= servers; n++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "server%u", n);
        node_add(sim, name, sim_text(sim, "10.0.1.%u/24 10.0.2.%u/24 10.0.3.%u/24", n, n, n));
        sim_run(sim, SECONDS(1));
    }
    sim_run(sim, MINUTES(3));
    for (unsigned i = 0; i < RESTARTS; i++) {
        const double began_ms = cpu_ms();

        node_restart(sim->nodes[servers - 1 - i % 2]);
        sim_run(sim, SECONDS(3));

        const double restarted_ms = cpu_ms();
        sim_run(sim, SECONDS(3));
        spent_ms += (restarted_ms - began_ms) - (cpu_ms() - restarted_ms);
    }
    sim_free(sim);
    return spent_ms / RESTARTS / servers;
}

static void measure_costs(void)
{
    const double alone = datagrams_for_a_join(false);
    const double small_ms = cpu_ms_for_a_restart(CROWD / 4);
    const double large_ms = cpu_ms_for_a_restart(CROWD);

    printf("datagrams for a join among 100 hosts %28.0f\n", alone);
    report("the same after a silent departure, to that", datagrams_for_a_join(true) / alone, 1.5);
    printf("ms of CPU for each server when one restarts, of 25 and 100: %.3f, %.3f\n", small_ms,
           large_ms);
    report("the second to the first", large_ms / small_ms, 2);
}

static void add_to_cloud(struct sim *sim, unsigned number)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "host%u", number);
    node_set(node_add(sim, name, sim_text(sim, "10.0.1.%u/32", number)), "peer",
             "10.0.1.1 10.0.1.2");
}

/* The lookups take simulated time too, so each host is first only asked what it has heard of. */
static bool have_all_heard_of_all(const struct sim *sim)
{
    for (size_t i = 0; i < sim->node_count; i++)
        if (node_count_known(sim->nodes[i]) < sim->node_count)
            return false;
    return true;
}

static void measure_cloud(void)
{
    struct sim *sim = sim_new(1);
    const uint64_t began_ms = sim->now_ms;

    sim->signing = sim->without_tables = true;
    for (unsigned number = 1; number <= CLOUD; number++)
        add_to_cloud(sim, number);
    while (!have_all_heard_of_all(sim))
        sim_run(sim, 10);
    report("s until each of 250 has heard of all", (double)(sim->now_ms - began_ms) / 1000, 3);
    sim_run(sim, SECONDS(10));
    printf("datagrams for the start of a host %31.0f\n", (double)all_sent(sim) / CLOUD);
    for (size_t a = 0; a < CLOUD; a++)
        for (size_t b = 0; b < CLOUD; b++)
            MUST(strstr(resolve(sim->nodes[a], sim->nodes[b]->name), sim->nodes[b]->name) != NULL);

    const double idle_per_ms = idle_datagrams_per_ms(sim);
    const size_t before = all_sent(sim);
    printf("datagrams of all in an idle minute %30.0f\n", idle_per_ms * (double)MINUTES(1));
    add_to_cloud(sim, CLOUD + 1);
    sim_run(sim, SECONDS(25));
    printf("datagrams of all for a join, less idle traffic %18.0f\n",
           (double)(all_sent(sim) - before) - idle_per_ms * (double)SECONDS(25));
    sim_free(sim);
}

struct updates {
    struct table_writer writer;
    uint32_t terms;
    uint64_t random_state;
};

static void put_key(struct updates *updates, uint32_t number)
{
    const struct term term = term_of_addr(addr_from_ipv4(number));
    struct verdict verdict = {.known = true, .outcome = OUTCOME_DONE};

    host_add_to_answer(&(struct host){term_addr(&term), 2, {"name", "alias"}}, &verdict.answer);
    MUST(table_writer_put(&updates->writer, &term, &verdict));
}

static void update_any_key(void *context)
{
    struct updates *updates = context;

    put_key(updates, seeded_below(&updates->random_state, updates->terms));
}

static void measure_updates(uint32_t terms)
{
    struct updates updates = {.terms = terms};
    void *memory = calloc(1, TABLE_SIZE);

    MUST(memory != NULL);
    table_writer_init(&updates.writer, memory, TABLE_SIZE, &(struct hash_seed)FIXED_SEED);
    for (uint32_t i = 0; i < terms; i++)
        put_key(&updates, i);
    printf("ns for an update of a table of %6u terms       %8.0f\n", terms,
           1e9 / load_run(update_any_key, (void *[]){&updates}, 1, 0.5));
    free(memory);
}

int main(int argc, char **argv)
{
    MUST(argc == 2);
    if (strcmp(argv[1], "misses") == 0)
        measure_misses();
    else if (strcmp(argv[1], "costs") == 0)
        measure_costs();
    else if (strcmp(argv[1], "cloud") == 0)
        measure_cloud();
    else if (strcmp(argv[1], "table") == 0)
        for (uint32_t terms = 1000; terms <= 100000; terms *= 10)
            measure_updates(terms);
    else
        measure_campus(strcmp(argv[1], "signed") == 0);
    return has_missed_a_target ? EXIT_FAILURE : EXIT_SUCCESS;
}
