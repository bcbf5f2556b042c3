/* What the daemon takes for a gap. No test can suspend the machine, so the readings are made up. */
#include "nameserver/process/clock.h"

#include "tests/support/cmocka_all.h"

static void note_gap(void *context, uint64_t gap_ms)
{
    *(uint64_t *)context += gap_ms;
}

/* Last read at 100 s and due at 107 s, it is read twice at this time. Gives the gaps, or 0. */
static uint64_t gap_at(uint64_t now_ms, int64_t suspended_ms)
{
    uint64_t gap_ms = 0;
    struct clock clock = {.woke = note_gap, .context = &gap_ms};

    clock_note(&clock, (struct clock_sample){100000, 50000});
    clock.due_ms = 107000;
    clock_note(&clock, (struct clock_sample){now_ms, 50000 + suspended_ms});
    clock_note(&clock, (struct clock_sample){now_ms + 1, 50000 + suspended_ms});
    return gap_ms;
}

static void idleness_is_a_gap_only_when_it_makes_us_late(void **state)
{
    (void)state;
    assert_int_equal(gap_at(107000, 0), 0);
    assert_int_equal(gap_at(108900, 0), 0);
    assert_int_equal(gap_at(109100, 0), 9100);
}

static void suspend_is_a_gap_even_if_it_ends_before_we_are_due(void **state)
{
    (void)state;
    assert_int_equal(gap_at(103000, 1900), 0);
    assert_int_equal(gap_at(103000, 2100), 3000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(idleness_is_a_gap_only_when_it_makes_us_late),
        cmocka_unit_test(suspend_is_a_gap_even_if_it_ends_before_we_are_due),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
