/* The files that the daemon leaves for its next run. */
#include "proto/config/memo.h"
#include "tests/support/cmocka_all.h"

static void fullest_memo_is_read_back(void **state)
{
    struct memo memo = {0};
    struct memo back;
    char text[MEMO_MAX_SIZE];

    (void)state;
    for (uint64_t i = 0; i <= MEMO_MAX_ITEMS; i++)
        memo_add(&memo, "a-name-of-thirty-one-characters", UINT64_MAX - i);
    assert_true(memo_parse(&back, "title", (struct span){text, memo_format(text, "title", &memo)}));
    assert_int_equal(back.count, MEMO_MAX_ITEMS);
    assert_memory_equal(back.items, memo.items, sizeof memo.items);
}

static void memo_survives_an_editor(void **state)
{
    struct memo memo;

    (void)state;
    assert_true(memo_parse(&memo, "t 1", text_span("\xef\xbb\xbft 1\r\ndb\r\n\r\n db0\t7 \r\n")));
    assert_int_equal(memo.count, 2);
    assert_int_equal(memo.items[0].number, 0);
    assert_string_equal(memo.items[1].name, "db0");
    assert_int_equal(memo.items[1].number, 7);
}

static void damage_or_another_version_is_refused(void **state)
{
    static const char *const files[] = {
        "",           "t 2\ndb\n",    "db\n",          "t 1\ndb",
        "t 1\nd!b\n", "t 1\ndb -1\n", "t 1\ndb 1 2\n", "t 1\ndb 18446744073709551616\n"};
    struct memo memo;

    (void)state;
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_false(memo_parse(&memo, "t 1", text_span(files[i])));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fullest_memo_is_read_back),
        cmocka_unit_test(memo_survives_an_editor),
        cmocka_unit_test(damage_or_another_version_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
