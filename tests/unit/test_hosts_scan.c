/* The module's own pass over a hosts file. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "libnsclient/hosts_scan.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

/* The file is `padding` blanks, and then the text. */
static enum mention scan_after(size_t padding, const char *text, const char *query)
{
    const int fd = memfd_create("hosts", MFD_CLOEXEC);
    struct addr addr;
    const struct term term = addr_parse(&addr, query) ? term_of_addr(addr) : term_of_name(query);
    struct hosts_scan scan = {.term = &term};

    assert_true(dprintf(fd, "%*s%s", (int)padding, "", text) >= 0);
    assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
    assert_true(hosts_scan_file(&scan, fd));
    assert_true(scan.mention != MENTION_PLAIN || term_leads_to(&term, &scan.entry));
    close(fd);
    return scan.mention;
}

static void term_is_found_however_it_is_written_and_only_where_files_finds_it(void **state)
{
    static const struct {
        const char *text;
        const char *query;
        enum mention expected;
    } cases[] = {
        {"", "db", MENTION_NONE},
        {"10.0.0.1\tx\tD_B\r\n", "d_b", MENTION_PLAIN},
        {"10.0.0.1 db#note", "db", MENTION_PLAIN},
        {"10.0.0.1 dbs adb db.lab db", "db", MENTION_OTHER},
        {"10.0.0.1 dbs adb db.lab # db\n", "db", MENTION_NONE},
        {"10.0.0.1 db\nfd00::1 db\n", "db", MENTION_OTHER},
        {"::1 db\n", "db", MENTION_OTHER},
        {"10.0.0.256 db\ndb\n", "db", MENTION_NONE},
        {"\357\273\27710.0.0.1 db\n", "db", MENTION_NONE},
        {"10.0.0.11 a\n10.0.0.1 b\n", "10.0.0.1", MENTION_PLAIN},
        {"10.0.0.11 10.0.0.1\n", "10.0.0.1", MENTION_NONE},
        {"::FFFF:a00:1 a\n", "10.0.0.1", MENTION_OTHER},
        {"FD00:0:0::01 a\n", "fd00::1", MENTION_PLAIN},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_int_equal(scan_after(0, cases[i].text, cases[i].query), cases[i].expected);
}

static void line_is_found_across_the_edge_of_a_block_and_at_any_length(void **state)
{
    const char *text = "\n10.0.0.1 db\n10.0.0.2 other\n";

    (void)state;
    for (size_t back = 0; back <= strlen(text); back++)
        assert_int_equal(scan_after((size_t)16 * 1024 - back, text, "db"), MENTION_PLAIN);
    assert_int_equal(scan_after(1000000, "10.0.0.1 db", "db"), MENTION_PLAIN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(term_is_found_however_it_is_written_and_only_where_files_finds_it),
        cmocka_unit_test(line_is_found_across_the_edge_of_a_block_and_at_any_length),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
