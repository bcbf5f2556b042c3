/* A large hosts file reaches the shared table in slices, and no reader sees a change half made. */
#include "tests/sim/scenario.h"

enum {
    LINES = 6000,
    LINE_SIZE = 32,
};

/* Lines from `first` on read "10.NET.x.y nN". */
static void set_large_file(struct node *node, unsigned net, unsigned first)
{
    char *file = must_resize(NULL, LINES, LINE_SIZE);
    size_t used = 0;

    for (unsigned i = first; i < first + LINES; i++)
        used += (size_t)snprintf(file + used, LINE_SIZE, "10.%u.%u.%u n%u\n", net, i / 250,
                                 i % 250 + 1, i);
    node_set_hosts(node, file);
    free(file);
}

static void finish_publishing(struct node *node)
{
    while (core_is_publishing(node->core))
        sim_run(node->sim, 1);
}

static bool table_has_line(struct node *node, unsigned net, unsigned i)
{
    char name[NAME_SIZE];
    char line[LINE_SIZE];

    snprintf(name, sizeof name, "n%u", i);
    snprintf(line, sizeof line, "10.%u.%u.%u n%u", net, i / 250, i % 250 + 1, i);

    const char *reply = table_says(node, name);
    return reply && strcmp(reply, line) == 0;
}

static void assert_table_has_only(struct node *node, unsigned net, unsigned first)
{
    for (unsigned i = 0; i < first + LINES; i++)
        if (i >= first)
            assert_true(table_has_line(node, net, i));
        else
            assert_null(table_says(node, sim_text(node->sim, "n%u", i)));
}

static void each_name_goes_from_its_old_answer_straight_to_its_new_one(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");
    int slices = 0;

    set_large_file(node, 1, 0);
    finish_publishing(node);
    set_large_file(node, 2, LINES / 2);
    for (; core_is_publishing(node->core); slices++) {
        for (unsigned i = LINES / 2; i < LINES; i++)
            assert_true(table_has_line(node, 1, i) || table_has_line(node, 2, i));
        sim_run(*state, 1);
    }
    assert_in_range(slices, 3, 100);
    assert_table_has_only(node, 2, LINES / 2);
}

static void file_that_overtakes_another_leaves_nothing_of_either_behind(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");

    set_large_file(node, 1, 0);
    for (unsigned round = 1; round <= 4; round++) {
        sim_run(*state, 2 * (uint64_t)round);
        set_large_file(node, 1 + round, round * LINES / 3);
    }
    node_rename(node, "b");
    finish_publishing(node);
    assert_table_has_only(node, 5, 4 * LINES / 3);
}

static void socket_and_neighbours_are_served_from_the_new_file_between_slices(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "b", "10.0.1.2/24");
    settle(*state);
    ask(node, WIRE_DELNAME, "b");
    set_large_file(node, 1, 0);
    assert_string_equal(ask(node, LOCAL_SWITCH_NAME, "n5999"), "10.1.23.250 n5999");
    assert_string_equal(ask(node, LOCAL_SWITCH_NAME, "b"), "10.0.1.2 b");
    assert_true(core_is_publishing(node->core));
}

static void new_line_displaces_a_learned_name_and_a_miss_in_the_first_slice(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "n4000", "10.0.1.2/24");
    settle(*state);
    assert_resolves(node, "n4000", "10.0.1.2 n4000");
    assert_resolves(node, "n4001", "NOT_FOUND");
    set_large_file(node, 1, 0);
    assert_true(table_has_line(node, 1, 4000));
    finish_publishing(node);
    assert_resolves(node, "n4001", "10.1.16.2 n4001");
}

static void waiting_program_gets_the_line_that_arrives_in_a_late_slice(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");
    struct session *session = client_begin(node, 0, WIRE_GETNAME, "n4000");

    assert_null(client_poll(node, session, WIRE_GETNAME));
    set_large_file(node, 1, 0);
    finish_publishing(node);
    assert_string_equal(client_poll(node, session, WIRE_GETNAME), "10.1.16.1 n4000");
}

static void table_gives_a_moving_host_at_every_moment(void **state)
{
    struct node *node = node_add(*state, "a", "10.0.1.1/24");
    struct node *mover = node_add(*state, "b", "10.0.1.2/24");

    settle(*state);
    node_set_links(mover, "10.0.1.3/24");
    for (int ms = 0; ms < 2000; ms++) {
        sim_run(*state, 1);
        assert_non_null(strstr(resolve(node, "b"), " b"));
    }
    assert_string_equal(table_says(node, "b"), "10.0.1.3 b");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED_V3(each_name_goes_from_its_old_answer_straight_to_its_new_one),
        UNSIGNED_V3(file_that_overtakes_another_leaves_nothing_of_either_behind),
        EVERY_WAY(socket_and_neighbours_are_served_from_the_new_file_between_slices),
        EVERY_WAY(new_line_displaces_a_learned_name_and_a_miss_in_the_first_slice),
        EVERY_WAY(waiting_program_gets_the_line_that_arrives_in_a_late_slice),
        EVERY_WAY(table_gives_a_moving_host_at_every_moment),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
