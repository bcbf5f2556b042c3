/* The core's heap, map, index, ids and token bucket, against the plainest thing that does the same.
 */
#include "nameserver/core/base/ids.h"
#include "nameserver/core/base/index.h"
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

static void timers_that_are_due_together_fire_in_the_order_they_were_set(void **state)
{
    struct timer items[ITEMS] = {0};
    struct timers timers = {0};

    (void)state;
    for (size_t i = 0; i < ITEMS; i++)
        timer_set(&timers, &items[i], 1, never_called, NULL);
    for (size_t i = 0; i < ITEMS; i++) {
        assert_ptr_equal(timers.first, &items[i]);
        timer_stop(&timers, &items[i]);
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

/* Four items share each term. */
static struct term term_of_item(uint32_t item)
{
    return term_of_number(item / 4);
}

static void index_finds_each_posting_of_a_term_once(void **state)
{
    const struct hash_seed seed = FIXED_SEED;
    struct posting postings[ITEMS];
    bool is_in[ITEMS] = {0};
    uint64_t random_state = 1;
    struct index index;
    size_t count = 0;

    (void)state;
    index_init(&index, &seed);
    for (int step = 0; step < STEPS; step++) {
        const uint32_t item = seeded_below(&random_state, ITEMS);
        const uint32_t wanted = seeded_below(&random_state, ITEMS);
        const struct term term = term_of_item(item);
        const struct term wanted_term = term_of_item(wanted);
        unsigned found[ITEMS] = {0};

        if (is_in[item])
            index_remove(&index, &postings[item]);
        else
            index_insert(&index, &postings[item], &term, &is_in[item], item);
        is_in[item] = !is_in[item];
        count = is_in[item] ? count + 1 : count - 1;

        INDEX_EACH (posting, &index, &wanted_term) {
            assert_ptr_equal(posting->owner, &is_in[posting->at]);
            found[posting->at]++;
        }
        for (uint32_t i = 0; i < ITEMS; i++)
            assert_int_equal(found[i], is_in[i] && i / 4 == wanted / 4);
        assert_int_equal(index.count, count);
        assert_true(index.bucket_count >= count);
    }
    index_release(&index);
}

/* They rise, from 0 to the highest that there is. */
static uint64_t id_of_item(uint32_t item)
{
    return item == ITEMS - 1 ? UINT64_MAX : item * (UINT64_MAX / ITEMS);
}

static void ids_stay_in_order_and_keep_the_last_item_put(void **state)
{
    char values[2];
    void *held[ITEMS] = {0};
    struct ids ids = {0};
    uint64_t random_state = 1;

    (void)state;
    for (int step = 0; step < STEPS / 10; step++) {
        const uint32_t item = seeded_below(&random_state, ITEMS);
        const uint32_t action = seeded_below(&random_state, 3);
        size_t lower = 0;

        held[item] = action < 2 ? &values[action] : NULL;
        if (held[item])
            assert_true(ids_put(&ids, id_of_item(item), held[item]));
        else
            ids_remove(&ids, id_of_item(item));
        for (uint32_t i = 0; i < ITEMS; i++) {
            assert_int_equal(ids_seek(&ids, id_of_item(i)), lower);
            assert_ptr_equal(ids_find(&ids, id_of_item(i)), held[i]);
            lower += held[i] != NULL;
        }
        assert_int_equal(ids.count, lower);
    }
    ids_release(&ids);
    ids_remove(&ids, 0);
    assert_null(ids_find(&ids, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(first_timer_is_always_the_earliest),
        cmocka_unit_test(timers_that_are_due_together_fire_in_the_order_they_were_set),
        cmocka_unit_test(map_finds_every_node_of_a_term_and_walks_them_all),
        cmocka_unit_test(bucket_allows_its_burst_and_then_its_rate),
        cmocka_unit_test(index_finds_each_posting_of_a_term_once),
        cmocka_unit_test(ids_stay_in_order_and_keep_the_last_item_put),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
