/* What `namedbg hosts`, `watch` and `wait` are told as machines come and go. */
#include <stdlib.h>

#include "tests/sim/scenario.h"
#include "tests/support/must.h"

enum {
    MAX_FRAMES = 4096
};

/* Reads what the session has to say now, into a buffer that lasts until the next call. */
static size_t read_frames(struct node *node, struct session *session,
                          const struct local_frame **frames)
{
    static struct local_frame read[MAX_FRAMES];
    struct frames batch;
    size_t count = 0;

    do {
        core_pump(node->core, session, node_now(node), &batch);
        for (size_t i = 0; i < batch.count; i++)
            MUST(count < MAX_FRAMES && local_decode_reply(&read[count++], batch.bytes[i]));
    } while (batch.count > 0);
    sim_note_deadline(node);
    *frames = read;
    return count;
}

static size_t request(struct node *node, uint16_t type, const char *query,
                      const struct local_frame **frames)
{
    struct session *session = client_begin(node, 0, LOCAL_BOTH + type, query);
    const size_t count = read_frames(node, session, frames);

    session_close(session);
    assert_int_equal((*frames)[count - 1].type, LOCAL_END);
    return count - 1;
}

static void append(char text[SIM_TEXT_SIZE], const char *before, const char *word,
                   const char *after)
{
    const size_t used = strlen(text);

    snprintf(text + used, SIM_TEXT_SIZE - used, "%s%s%s", before, word, after);
}

struct rows {
    char text[SIM_TEXT_SIZE]; /* "alias... address... state;", with (these) not given */
    uint32_t age_s;
};

static struct rows rows_of(struct node *node, const char *name)
{
    const struct local_frame *frames;
    struct rows rows = {0};
    bool is_wanted = false;

    for (size_t i = 0, count = request(node, LOCAL_HOSTS, "", &frames); i < count; i++) {
        const struct local_frame *frame = &frames[i];
        const bool is_given = strcmp(frame->text, "given") == 0;

        if (strcmp(frame->label, "name") == 0) {
            is_wanted = strcmp(frame->text, name) == 0;
        } else if (is_wanted && strcmp(frame->label, "address") == 0) {
            append(rows.text, is_given ? "" : "(", addr_format(frame->addr).text,
                   is_given ? " " : ") ");
        } else if (is_wanted) {
            append(rows.text, "", frame->text, frame->type == LOCAL_DETAIL ? ";" : " ");
            rows.age_s = frame->number;
        }
    }
    return rows;
}

#define assert_rows(node, name, expected) assert_string_equal(rows_of(node, name).text, expected)

/* The comings and goings since the last call, as "up web; down db; ". */
static const char *news(struct node *node, struct session *watch)
{
    const struct local_frame *frames;
    char *text = node->sim->text;

    text[0] = '\0';
    for (size_t i = 0, count = read_frames(node, watch, &frames); i < count; i++) {
        const char *kind = frames[i].label;

        assert_string_not_equal(kind, "lost");
        if (strcmp(kind, "up") == 0 || strcmp(kind, "down") == 0 || strcmp(kind, "unknown") == 0) {
            append(text, kind, " ", frames[i].text);
            append(text, "", ";", " ");
        }
    }
    return text;
}

static struct session *begin_watch(struct node *node)
{
    struct session *watch = client_begin(node, 0, LOCAL_BOTH + LOCAL_WATCH, "");

    news(node, watch);
    return watch;
}

/* Polls as `namedbg wait` does. Gives "answered", or the last word of the daemon's. */
static const char *wait_for(struct node *node, const char *name, uint64_t ms)
{
    for (uint64_t waited_ms = 0;; waited_ms += 100) {
        const struct local_frame *frames;
        const size_t count = request(node, LOCAL_PING_NAME, name, &frames);

        if (count > 0 && frames[0].number <= waited_ms)
            return "answered";
        if (waited_ms >= ms)
            return sim_text(node->sim, "%s", count > 0 ? frames[0].text : "nothing");
        sim_run(node->sim, 100);
    }
}

/* `near` is on the first network, and `far` on the second. */
struct site {
    struct node *asker;
    struct node *near;
    struct node *gateway;
    struct node *far;
};

static struct site add_site(struct sim *sim)
{
    struct site site;

    site.asker = node_add(sim, "asker", "10.0.1.1/24");
    site.near = node_add(sim, "near", "10.0.1.2/24");
    site.gateway = node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
    site.far = node_add(sim, "far", "10.0.2.3/24");
    settle_long(sim);
    return site;
}

static void list_has_each_machine_once_and_asks_nobody(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    node_set(site.far, "alias", "git wiki");
    settle(sim);
    assert_rows(site.asker, "asker", "10.0.1.1 up;");
    assert_rows(site.asker, "gw", "10.0.1.254 (10.0.2.254) up;");
    assert_rows(site.asker, "far", "git wiki 10.0.2.3 up;");
    assert_rows(site.far, "gw", "(10.0.1.254) 10.0.2.254 up;");
    sim_run(sim, 100);
    assert_int_equal(count_tagged(sim, NULL, TAGGED_PROBE), 0);
}

static void list_says_since_when_also_to_a_latecomer(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    node_stop(site.far);
    sim_run(sim, MINUTES(10));
    assert_rows(site.asker, "far", "10.0.2.3 down;");
    assert_in_range(rows_of(site.asker, "far").age_s, 599, 600);

    node_start(site.far);
    sim_run(sim, SECONDS(30));
    assert_in_range(rows_of(site.asker, "far").age_s, 28, 30);

    node_restart(site.near);
    struct node *late = node_add(sim, "late", "10.0.1.9/24");
    sim_run(sim, SECONDS(10));
    assert_in_range(rows_of(site.asker, "near").age_s, 718, 721);
    assert_in_range(rows_of(late, "near").age_s, 718, 721);
}

static void machine_that_has_booted_again_is_one_row_and_one_event(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);
    struct session *watch = begin_watch(site.asker);

    node_switch_off(site.far);
    sim_run(sim, SECONDS(10));
    node_switch_on(site.far);
    sim_run(sim, SECONDS(100));
    assert_rows(site.asker, "far", "10.0.2.3 up;");
    assert_rows(site.far, "far", "10.0.2.3 up;");
    assert_string_equal(news(site.asker, watch), "up far; ");

    node_stop(site.far);
    sim_run(sim, SECONDS(10));
    assert_rows(site.asker, "far", "10.0.2.3 down;");
    session_close(watch);
}

static void lines_are_listed_once_each_and_never_beside_their_machine(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    node_set_hosts(site.asker, "127.0.0.1 localhost\n10.0.1.7 nas\n10.0.2.3 far\n");
    node_set_hosts(site.near, "10.0.1.9 printer lp\n10.0.1.8 scope\n10.0.1.66 gw\n");
    node_set_hosts(site.far, "10.0.2.9 printer\n10.0.1.8 scope\n10.0.2.8 plotter\n");
    settle(sim);
    assert_rows(site.asker, "localhost", "");
    assert_rows(site.asker, "nas", "10.0.1.7 line;");
    assert_rows(site.asker, "scope", "10.0.1.8 line;");
    assert_rows(site.asker, "plotter", "10.0.2.8 line;");
    assert_rows(site.asker, "printer", "lp 10.0.1.9 line;");
    assert_rows(site.asker, "far", "10.0.2.3 up;");
    assert_rows(site.asker, "gw", "10.0.1.254 (10.0.2.254) up;");

    node_stop(site.far);
    settle(sim);
    assert_rows(site.asker, "plotter", "");
}

static void address_that_may_be_another_machines_is_not_given(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    node_stop(site.far);
    node_switch_off(site.far);
    node_add(sim, "heir", "10.0.2.3/24");
    settle(sim);
    assert_rows(site.asker, "far", "(10.0.2.3) down;");
    assert_rows(site.asker, "heir", "10.0.2.3 up;");
}

static void both_sides_of_a_conflict_list_it_alike_and_each_goodbye_is_told(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);
    struct node *rival = node_add(sim, "near", "10.0.2.4/24");

    settle(sim);
    for (size_t i = 0; i < sim->node_count; i++) {
        assert_non_null(strstr(rows_of(sim->nodes[i], "near").text, "10.0.1.2 up;"));
        assert_non_null(strstr(rows_of(sim->nodes[i], "near").text, "10.0.2.4 conflict;"));
    }
    assert_string_equal(wait_for(rival, "near", 0), "answered");

    struct session *watch = begin_watch(site.asker);
    node_stop(site.near);
    settle(sim);
    assert_string_equal(news(site.asker, watch), "down near; ");
    assert_rows(site.asker, "near", "10.0.2.4 up;");
    session_close(watch);
}

static void host_behind_a_firewall_is_listed_as_unreachable_once_it_has_been_tried(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    site.far->hidden_from = site.asker;
    assert_string_equal(wait_for(site.asker, "far", SECONDS(3)), "up");
    assert_rows(site.asker, "far", "(10.0.2.3) unreachable;");

    site.far->hidden_from = NULL;
    assert_string_equal(wait_for(site.asker, "far", SECONDS(2)), "answered");
}

static void watch_tells_once_of_a_start_and_a_goodbye_within_2_s(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);
    struct session *watch = begin_watch(site.asker);
    static const char *const links[] = {"10.0.1.5/24,fe80::5/64 10.0.9.5/24", "10.0.2.5/24"};

    for (size_t i = 0; i < 2; i++) {
        struct node *web = node_add(sim, "web", links[i]);

        sim_run(sim, 1900);
        assert_string_equal(news(site.asker, watch), "up web; ");
        sim_run(sim, SECONDS(200));
        assert_string_equal(news(site.asker, watch), "");
        node_stop(web);
        sim_run(sim, 100);
        assert_string_equal(news(site.asker, watch), "down web; ");
        sim_run(sim, SECONDS(200));
        assert_string_equal(news(site.asker, watch), "");
    }
    node_rename(site.far, "renamed");
    sim_run(sim, 100);
    assert_string_equal(news(site.asker, watch), "up renamed; ");
    session_close(watch);
}

static void host_whose_announcement_overtakes_its_card_comes_up_once(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);
    struct session *watch = begin_watch(site.asker);

    station_announce(sim, "10.0.1.5", "10.0.1.5 web");
    sim_run(sim, 1);
    assert_string_equal(news(site.asker, watch), "up web; ");
    node_add(sim, "web", "10.0.1.5/24");
    settle(sim);
    assert_string_equal(news(site.asker, watch), "");
    assert_rows(site.asker, "web", "10.0.1.5 up;");
    session_close(watch);
}

/* The first of them is the hub, and the next ones are those that would take over in turn. */
static void watch_tells_of_silent_deaths_within_90_s(void **state)
{
    static const unsigned ranges[][2] = {{5, 5}, {0, 0}, {0, 1}, {0, 9}, {3, 11}};

    for (size_t trial = 0; trial < 4 * sizeof ranges / sizeof *ranges; trial++) {
        const unsigned *dying = ranges[trial / 4];
        struct sim *sim = sim_like(*state, trial);

        for (unsigned number = 1; number <= 12; number++) {
            add_crowd(sim, 2, number, number);
            sim_run(sim, SECONDS(2));
        }
        add_gateway(sim, 1, 2);
        struct node *asker = node_add(sim, "asker", "10.0.1.1/24");
        sim_run(sim, SECONDS(100) + sim_random(sim, SECONDS(60)));

        struct session *watch = begin_watch(asker);
        for (unsigned i = dying[0]; i <= dying[1]; i++)
            node_switch_off(sim->nodes[i]);
        sim_run(sim, SECONDS(89));

        const char *told = news(asker, watch);
        for (unsigned i = 0; i < 12; i++) {
            char event[SIM_TEXT_SIZE] = "";

            append(event, "down ", sim->nodes[i]->name, ";");
            if ((strstr(told, event) != NULL) != (i >= dying[0] && i <= dying[1]))
                fail_msg("in trial %zu, of %s: %s", trial, sim->nodes[i]->name, told);
        }
        session_close(watch);
        sim_free(sim);
    }
}

static void hosts_beyond_a_dead_gateway_are_unknown_and_not_up(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);
    struct session *watch = begin_watch(site.asker);

    node_switch_off(site.gateway);
    sim_run(sim, SECONDS(89));
    assert_non_null(strstr(news(site.asker, watch), "down gw; "));
    assert_non_null(strstr(sim->text, "unknown far; "));
    assert_rows(site.asker, "far", "10.0.2.3 unknown;");

    node_switch_on(site.gateway);
    sim_run(sim, SECONDS(5));
    assert_non_null(strstr(news(site.asker, watch), "up far; "));
    assert_in_range(rows_of(site.asker, "far").age_s, 170, 175);
    session_close(watch);
}

static void wait_takes_no_earlier_word_for_an_answer(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    assert_string_equal(wait_for(site.asker, "asker", 0), "answered");
    assert_string_equal(wait_for(site.asker, "far", 300), "answered");
    assert_string_equal(wait_for(site.asker, "near", 300), "answered");

    node_switch_off(site.near);
    sim_run(sim, 1);
    assert_resolves(site.asker, "near", "10.0.1.2 near");
    assert_string_not_equal(wait_for(site.asker, "near", SECONDS(5)), "answered");
    node_switch_on(site.near);
    assert_string_equal(wait_for(site.asker, "near", SECONDS(1)), "answered");
}

static void wait_tells_a_machine_from_a_line_a_generated_alias_and_a_device(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    node_set_hosts(site.asker, "10.0.2.3 far\n10.0.1.7 nas\n");
    node_set_hosts(site.near, "10.0.1.9 printer\n");
    node_set(site.near, "alias", "git");
    settle(sim);
    assert_string_equal(wait_for(site.asker, "far", 300), "answered");
    assert_string_equal(wait_for(site.asker, "git", 300), "answered");
    assert_string_equal(wait_for(site.asker, "nas", 300), "line");
    assert_string_equal(wait_for(site.asker, "printer", 300), "line");
    assert_resolves(site.asker, "neareth0", "10.0.1.2 near");
    assert_string_equal(wait_for(site.asker, "neareth0", 300), "nothing");

    const struct device_record mac = {.name = "mac", .addr = sim_addr("10.0.1.50"), .ttl_s = 120};
    node_set(site.asker, "mdns", "yes");
    core_hear_devices(site.asker->core, site.asker->links[0].index, &mac, 1, node_now(site.asker));
    assert_string_equal(wait_for(site.asker, "mac", 300), "device");
    assert_rows(site.asker, "mac", "");
}

static void long_wait_for_a_silent_host_costs_a_probe_a_second_and_no_lookup_its_time(void **state)
{
    struct sim *sim = *state;
    const struct site site = add_site(sim);

    site.far->hidden_from = site.asker;
    wait_for(site.asker, "far", SECONDS(2));
    sim_record(sim);
    wait_for(site.asker, "far", SECONDS(20));
    assert_in_range(count_tagged(sim, site.asker, TAGGED_PROBE), 10, 25);
    assert_resolves(site.asker, "far", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, 10);
}

static void station_is_up_only_while_it_is_heard(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "asker", "10.0.1.1/24");
    struct session *watch = begin_watch(asker);
    struct node *station = station_add(sim, "tek", "10.0.1.2/24");

    settle(sim);
    assert_rows(asker, "tek", "10.0.1.2 up;");
    sim_run(sim, MINUTES(3));
    assert_rows(asker, "tek", "10.0.1.2 unknown;");
    assert_string_equal(wait_for(asker, "tek", 300), "answered");

    node_switch_off(station);
    sim_run(sim, 1);
    assert_string_equal(wait_for(asker, "tek", SECONDS(5)), "down");
    assert_string_equal(news(asker, watch), "up tek; down tek; ");
    session_close(watch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(list_has_each_machine_once_and_asks_nobody),
        BOTH(list_says_since_when_also_to_a_latecomer),
        BOTH(machine_that_has_booted_again_is_one_row_and_one_event),
        BOTH(lines_are_listed_once_each_and_never_beside_their_machine),
        BOTH(address_that_may_be_another_machines_is_not_given),
        BOTH(both_sides_of_a_conflict_list_it_alike_and_each_goodbye_is_told),
        BOTH(host_behind_a_firewall_is_listed_as_unreachable_once_it_has_been_tried),
        BOTH(watch_tells_once_of_a_start_and_a_goodbye_within_2_s),
        UNSIGNED(host_whose_announcement_overtakes_its_card_comes_up_once),
        BOTH(watch_tells_of_silent_deaths_within_90_s),
        BOTH(hosts_beyond_a_dead_gateway_are_unknown_and_not_up),
        BOTH(wait_takes_no_earlier_word_for_an_answer),
        BOTH(wait_tells_a_machine_from_a_line_a_generated_alias_and_a_device),
        BOTH(long_wait_for_a_silent_host_costs_a_probe_a_second_and_no_lookup_its_time),
        UNSIGNED(station_is_up_only_while_it_is_heard),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
