/* The files that the daemon leaves for its next run. */
#include "proto/config/state_text.h"
#include "tests/support/cmocka_all.h"

static void fullest_state_text_is_read_back(void **state)
{
    struct state_text state_text = {0};
    struct state_text back;
    char text[STATE_TEXT_MAX_SIZE];

    (void)state;
    for (uint64_t i = 0; i <= STATE_TEXT_MAX_ITEMS; i++)
        state_text_add(&state_text, "a-name-of-thirty-one-characters", UINT64_MAX - i);
    assert_true(state_text_parse(
        &back, "title", (struct span){text, state_text_format(text, "title", &state_text)}));
    assert_int_equal(back.count, STATE_TEXT_MAX_ITEMS);
    assert_memory_equal(back.items, state_text.items, sizeof state_text.items);
}

static void state_text_survives_an_editor(void **state)
{
    struct state_text state_text;

    (void)state;
    assert_true(state_text_parse(&state_text, "t 1",
                                 text_span("\xef\xbb\xbft 1\r\ndb\r\n\r\n db0\t7 \r\n")));
    assert_int_equal(state_text.count, 2);
    assert_int_equal(state_text.items[0].number, 0);
    assert_string_equal(state_text.items[1].name, "db0");
    assert_int_equal(state_text.items[1].number, 7);
}

static void damage_or_another_version_is_refused(void **state)
{
    static const char *const files[] = {
        "",           "t 2\ndb\n",    "db\n",          "t 1\ndb",
        "t 1\nd!b\n", "t 1\ndb -1\n", "t 1\ndb 1 2\n", "t 1\ndb 18446744073709551616\n"};
    struct state_text state_text;

    (void)state;
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_false(state_text_parse(&state_text, "t 1", text_span(files[i])));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fullest_state_text_is_read_back),
        cmocka_unit_test(state_text_survives_an_editor),
        cmocka_unit_test(damage_or_another_version_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
