/* The core's heap, map and token bucket, against the plainest thing that does the same. */
#include "nameserver/core/base/map.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/base/timer.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

enum {
    ITEMS = 200,
    STEPS = 20000,
};

static void never_called(void *module, struct timer *timer)
{
    (void)module;
    (void)timer;
    fail();
}

static void first_timer_is_always_the_earliest(void **state)
{
    struct timer items[ITEMS] = {0};
    struct timers timers = {0};
    uint64_t random_state = 1;

    (void)state;
    for (int step = 0; step < STEPS; step++) {
        struct timer *timer = &items[seeded_below(&random_state, ITEMS)];
        const uint32_t action = seeded_below(&random_state, 4);
        uint64_t earliest = UINT64_MAX;

        if (action < 2)
            timer_set(&timers, timer, seeded_below(&random_state, 1000), never_called, NULL);
        else
            timer_stop(&timers, action == 2 && timers.first ? timers.first : timer);
        for (size_t i = 0; i < ITEMS; i++)
            if (timer_is_set(&items[i]) && items[i].due_ms < earliest)
                earliest = items[i].due_ms;
        assert_int_equal(timers.first ? timers.first->due_ms : UINT64_MAX, earliest);
    }
}

static void map_finds_every_node_of_a_term_and_walks_them_all(void **state)
{
    enum {
        TERMS = 50
    };
    struct map_node nodes[ITEMS];
    bool present[ITEMS] = {false};
    size_t counts[TERMS] = {0};
    struct map map;
    uint64_t random_state = 1;

    (void)state;
    map_init(&map, &(struct hash_seed)FIXED_SEED);
    for (int step = 0; step < STEPS; step++) {
        const uint32_t i = seeded_below(&random_state, ITEMS);
        size_t found = 0;
        size_t walked = 0;

        nodes[i].term = term_of_number(i % TERMS);
        (present[i] ? map_remove : map_insert)(&map, &nodes[i]);
        counts[i % TERMS] += present[i] ? SIZE_MAX : 1;
        present[i] = !present[i];

        MAP_EACH (node, &map, &nodes[i].term)
            found++;
        for (const struct map_node *node = NULL; (node = map_walk(&map, node));)
            walked++;
        assert_int_equal(found, counts[i % TERMS]);
        assert_int_equal(walked, map.count);
    }
    map_release(&map);
}

static void bucket_allows_its_burst_and_then_its_rate(void **state)
{
    struct rate_bucket bucket = {0};
    int allowed = 0;

    (void)state;
    for (uint64_t now_ms = 5000; now_ms <= 65000; now_ms++)
        allowed += rate_allows(&bucket, (struct rate){.per_minute = 30, .burst = 7}, now_ms);
    assert_int_equal(allowed, 7 + 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(first_timer_is_always_the_earliest),
        cmocka_unit_test(map_finds_every_node_of_a_term_and_walks_them_all),
        cmocka_unit_test(bucket_allows_its_burst_and_then_its_rate),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
