/*
 * Seeded histories of a small LAN, against a model that is only a list of who is where. Hosts
 * start, stop, move, gain a second address and are renamed, and the observer's hosts file is
 * edited, with so few names and addresses that they are reused all the time.
 */
#include "tests/sim/scenario.h"

#include <stdlib.h>

enum {
    HOSTS = 4,
    NAMES = 6,
    ADDRS = 10, /* 10.0.1.10 and up */
    NONE = -1,
};

struct model {
    struct sim *sim;
    struct node *observer;
    struct node *nodes[HOSTS];
    int host_named[NAMES]; /* kept for a host that is off, until somebody takes it */
    int host_at[ADDRS];
    int name_in_file; /* at 10.0.1.200 */
};

static int pick_free(struct sim *sim, const int *owners, int count)
{
    int index = (int)sim_random(sim, (uint32_t)count);

    while (owners[index] != NONE)
        index = (index + 1) % count;
    return index;
}

static void release(int *owners, int count, int host)
{
    for (int i = 0; i < count; i++)
        if (owners[i] == host)
            owners[i] = NONE;
}

static void rename_host(struct model *model, int host)
{
    const int name = pick_free(model->sim, model->host_named, NAMES);

    release(model->host_named, NAMES, host);
    model->host_named[name] = host;
    node_rename(model->nodes[host], sim_text(model->sim, "n%c", 'a' + name));
}

static void move_host(struct model *model, int host)
{
    release(model->host_at, ADDRS, host);

    const int first = pick_free(model->sim, model->host_at, ADDRS);
    model->host_at[first] = host;
    const int second =
        sim_random(model->sim, 3) ? first : pick_free(model->sim, model->host_at, ADDRS);
    model->host_at[second] = host;
    node_set_links(model->nodes[host],
                   sim_text(model->sim, "e=10.0.1.%d/24 e=10.0.1.%d/24", 10 + first, 10 + second));
}

static void change_something(struct model *model)
{
    struct sim *sim = model->sim;
    const int host = (int)sim_random(sim, HOSTS);

    switch (sim_random(sim, 6)) {
    case 0:
        rename_host(model, host);
        break;
    case 1:
    case 2:
        move_host(model, host);
        break;
    case 3:
        node_switch_off(model->nodes[host]);
        sim_run(sim, sim_random(sim, 400000));
        move_host(model, host);
        node_switch_on(model->nodes[host]);
        break;
    case 4:
        model->name_in_file = (int)sim_random(sim, NAMES + 1) - 1;
        node_set_hosts(model->observer,
                       model->name_in_file == NONE
                           ? ""
                           : sim_text(sim, "10.0.1.200 n%c", 'a' + model->name_in_file));
        break;
    default:
        ask(model->observer, WIRE_DELNAME,
            model->nodes[host]->name[1] - 'a' == model->name_in_file ? "nobody"
                                                                     : model->nodes[host]->name);
    }
}

/* Every address that we are given must be the named host's, and a live host must be given. */
static void check_name(const struct model *model, int name)
{
    const char text[] = {'n', (char)('a' + name), '\0'};
    const int host = model->host_named[name];
    struct span reply = text_span(ask(model->observer, LOCAL_FIND_NAME, text));

    if (name == model->name_in_file) {
        assert_true(text_is(text_word(&reply), "10.0.1.200"));
    } else if (host == NONE) {
        assert_true(text_is(text_word(&reply), "NOT_FOUND"));
        return;
    } else {
        do {
            const int addr =
                (int)strtol(text_word(&reply).start + strlen("10.0.1."), NULL, 10) - 10;

            assert_in_range(addr, 0, ADDRS - 1);
            assert_int_equal(model->host_at[addr], host);
        } while (reply.start[1] == '1');
    }
    assert_true(text_is(text_word(&reply), text));
    resolve(model->observer, text);
}

static void run_history(const struct sim *kind, uint64_t seed)
{
    struct model model = {.sim = sim_like(kind, seed), .name_in_file = NONE};

    model.sim->jitter_ms = 3;
    model.observer = node_add(model.sim, "observer", "10.0.1.1/24");
    model.observer->settings.timeout_ms = 20;
    model.observer->settings.nss_wait_ms = 20;
    memset(model.host_named, NONE, sizeof model.host_named);
    memset(model.host_at, NONE, sizeof model.host_at);
    for (int host = 0; host < HOSTS; host++) {
        model.nodes[host] = node_add(model.sim, "unnamed", "");
        rename_host(&model, host);
        move_host(&model, host);
    }

    for (int step = 0; step < 100; step++) {
        sim_run(model.sim, SECONDS(2));
        for (int name = 0; name < NAMES; name++)
            check_name(&model, name);
        change_something(&model);
    }
    for (size_t i = 0; i < model.sim->node_count; i++)
        assert_int_equal(counter(model.sim->nodes[i], COUNTER_CONFLICTS), 0);
    sim_free(model.sim);
}

static void two_seconds_after_any_change_every_answer_is_right(void **state)
{
    for (uint64_t seed = 0; seed < 5; seed++)
        run_history(*state, seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(two_seconds_after_any_change_every_answer_is_right),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
