/* nsswitch.conf. tests/lan/test_nsswitch.sh holds the same reading against glibc itself. */
#include <stdlib.h>
#include <string.h>

#include "namedbg/nsswitch/nsswitch_edit.h"
#include "proto/config/nsswitch.h"
#include "tests/support/cmocka_all.h"

/* Each source, with the first letters of its actions for SUCCESS, NOTFOUND, UNAVAIL, TRYAGAIN. */
static void assert_reads_as(const char *file, const char *expected)
{
    struct nsswitch_rule rule;
    char text[256] = "";

    nsswitch_hosts_rule(text_span(file), &rule);
    for (size_t i = 0; i < rule.count; i++) {
        const struct nsswitch_source *source = &rule.sources[i];

        snprintf(text + strlen(text), sizeof text - strlen(text), "%.*s:%c%c%c%c ",
                 (int)source->name.length, source->name.start, "crm"[source->actions[0]],
                 "crm"[source->actions[1]], "crm"[source->actions[2]], "crm"[source->actions[3]]);
    }
    assert_string_equal(text, expected);
}

static void assert_edits(void (*edit)(struct span, FILE *), const char *before, const char *after)
{
    for (int again = 0; again <= 1; again++) {
        char *bytes = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&bytes, &size);

        edit(text_span(again ? after : before), out);
        assert_int_equal(fclose(out), 0);
        assert_string_equal(bytes, after);
        free(bytes);
    }
}

static void action_items_follow_the_grammar_of_glibc(void **state)
{
    (void)state;
    assert_reads_as("hosts: files dns\n", "files:rccc dns:rccc ");
    assert_reads_as(" hosts\t:a[ notfound = RETURN\tSuccess=Merge ]b\r\n", "a:mrcc b:rccc ");
    assert_reads_as("hosts: a [!UNAVAIL=return] b [!SUCCESS=return success=continue]\n",
                    "a:rrcr b:crrr ");
}

static void last_whole_line_counts_and_none_means_files_dns(void **state)
{
    (void)state;
    assert_reads_as("hosts: a\nhosts b\n#hosts: c\nHOSTS: d\nhosts: e", "b:rccc ");
    assert_reads_as("passwd: files\n", "files:rccc dns:rccc ");
    assert_reads_as("", "files:rccc dns:rccc ");
}

static void flaws_are_graded_and_foreign_syntax_is_named(void **state)
{
    static const struct {
        const char *file;
        enum nsswitch_flaw flaw;
        const char *words;
    } cases[] = {
        {"\nhosts: files # dns\n", NSSWITCH_ODD, "starts no comment"},
        {"\nhosts: files \\\n dns\n", NSSWITCH_MISREAD, "FreeBSD"},
        {"\nhosts: a [NOTFOUND=return] [UNAVAIL=return] b\n", NSSWITCH_MISREAD,
         "follows no source"},
        {"\nhosts: files", NSSWITCH_MISREAD, "without a newline"},
        {"\n\xef\xbb\xbfhosts: files\n", NSSWITCH_MISREAD, "byte-order mark"},
        {"\nhosts:\xc2\xa0tekname\n", NSSWITCH_MISREAD, "no-break space"},
        {"\nhosts: tekname\xe2\x80\x8b\n", NSSWITCH_MISREAD, "zero-width space"},
        {"\n# comment\rhosts: files\r", NSSWITCH_MISREAD, "bare CR"},
        {"\nhosts: a [TRYAGAIN=forever] b\n", NSSWITCH_REJECTED, "Solaris"},
        {"\ngroup: a [TRYAGAIN=3]\nhosts: files\n", NSSWITCH_REJECTED, "Solaris"},
        {"\nhosts: a [FOUND=return]\n", NSSWITCH_REJECTED, "\"FOUND\" is not a status"},
        {"\nhosts: a [NOTFOUND=stop]\n", NSSWITCH_REJECTED, "\"stop\" is not an action"},
        {"\nhosts: a [NOTFOUND]\n", NSSWITCH_REJECTED, "lacks its =action"},
        {"\nhosts: a [NOTFOUND=return\n", NSSWITCH_REJECTED, "closing ]"},
        {"\nhosts: a []\n", NSSWITCH_REJECTED, "not a status"},
    };
    struct nsswitch_rule rule;

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        nsswitch_hosts_rule(text_span(cases[i].file), &rule);
        assert_int_equal(rule.flaw, cases[i].flaw);
        assert_int_equal(rule.why.line, 2);
        assert_non_null(strstr(rule.why.text, cases[i].words));
    }
    nsswitch_hosts_rule(text_span("sudoers: a [TRYAGAIN=3]\nhosts: files\n"), &rule);
    assert_int_equal(rule.flaw, NSSWITCH_SOUND);
}

static void only_the_opening_comments_say_that_a_file_is_generated(void **state)
{
    (void)state;
    assert_true(text_is(nsswitch_generator_notice(text_span("#\n\n# DO NOT EDIT \r\nhosts: a\n")),
                        "DO NOT EDIT"));
    assert_int_equal(nsswitch_generator_notice(text_span("hosts: a\n# managed by us\n")).length, 0);
}

static void disable_undoes_enable_to_the_byte(void **state)
{
    static const char *const cases[][2] = {
        {"a: b\nhosts:          files dns\nc: d\n",
         "a: b\nhosts:          tekname files dns\nc: d\n"},
        {"\thosts:files\t[NOTFOUND=return]  dns \r\n",
         "\thosts:tekname files\t[NOTFOUND=return]  dns \r\n"},
        {"#hosts: x\nhosts: files # tekname", "#hosts: x\nhosts: tekname files # tekname"},
        {"hosts: tekname2 mytekname\n", "hosts: tekname tekname2 mytekname\n"},
        {"hosts: a\nhosts: b\n", "hosts: tekname a\nhosts: tekname b\n"},
        {"passwd: files\n",
         "passwd: files\n# Added by namedbg enable.\nhosts: tekname files dns\n"},
        {"", "# Added by namedbg enable.\nhosts: tekname files dns\n"},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_edits(nsswitch_edit_enable, cases[i][0], cases[i][1]);
        assert_edits(nsswitch_edit_disable, cases[i][1], cases[i][0]);
    }
}

static void enable_moves_tekname_to_the_front_with_its_action_item(void **state)
{
    (void)state;
    assert_edits(nsswitch_edit_enable, "hosts: files tekname [NOTFOUND=return] dns\n",
                 "hosts: tekname [NOTFOUND=return] files dns\n");
    assert_edits(nsswitch_edit_enable, "hosts: files [NOTFOUND=return] tekname\n",
                 "hosts: tekname files [NOTFOUND=return]\n");
    assert_edits(nsswitch_edit_enable, "hosts:\n", "hosts: tekname files dns\n");
    assert_edits(nsswitch_edit_enable, "passwd: files",
                 "passwd: files\n# Added by namedbg enable.\nhosts: tekname files dns\n");
}

static void disable_takes_the_action_item_along_and_never_empties_the_line(void **state)
{
    (void)state;
    assert_edits(nsswitch_edit_disable,
                 "hosts: a tekname [!UNAVAIL=return] b tekname tekname # c\n", "hosts: a b # c\n");
    assert_edits(nsswitch_edit_disable, "hosts: tekname [NOTFOUND=return]\n", "hosts: files dns\n");
    assert_edits(nsswitch_edit_disable, "hosts: tekname :\n", "hosts: files dns :\n");
    assert_edits(nsswitch_edit_disable, "hosts: tekname : tekname\n", "hosts: files dns :\n");
    assert_edits(nsswitch_edit_disable, "hosts: tekname tekname :tekname a\n",
                 "hosts: files dns :tekname a\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(action_items_follow_the_grammar_of_glibc),
        cmocka_unit_test(last_whole_line_counts_and_none_means_files_dns),
        cmocka_unit_test(flaws_are_graded_and_foreign_syntax_is_named),
        cmocka_unit_test(only_the_opening_comments_say_that_a_file_is_generated),
        cmocka_unit_test(disable_undoes_enable_to_the_byte),
        cmocka_unit_test(enable_moves_tekname_to_the_front_with_its_action_item),
        cmocka_unit_test(disable_takes_the_action_item_along_and_never_empties_the_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
