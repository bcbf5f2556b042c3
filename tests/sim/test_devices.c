/* Devices that are known only by multicast DNS. Each test plays them itself. */
#include "tests/sim/scenario.h"

#include "nameserver/core/base/limits.h"

enum {
    NSS_WAIT_MS = 300,
    GLANCE_MS = 4,
    ROUND_TRIP_MS = 20,
};

#define MAC "10.0.1.50 mac.local"

/* What is on the wire: one device, which answers with one address. */
static struct wire_state {
    const char *name; /* NULL while it is off */
    const char *addr;
    uint32_t ttl_s;
    uint64_t answer_ms; /* 0 unless it is about to */
    unsigned questions; /* for any name */
    unsigned to_lose;
} device;

static void say(struct node *node, size_t link, const char *name, const char *addr, uint32_t ttl_s,
                bool flushes)
{
    struct device_record record = {.addr = sim_addr(addr), .ttl_s = ttl_s, .flushes = flushes};

    assert_true(name_parse(record.name, text_span(name)));
    core_hear_devices(node->core, node->links[link].index, &record, 1, node_now(node));
    sim_note_deadline(node);
}

static void announce(struct node *node, const char *name, const char *addr)
{
    say(node, 0, name, addr, 120, true);
}

static void take_question(struct node *node, const char *name)
{
    device.questions++;
    if (device.to_lose > 0)
        device.to_lose--;
    else if (device.name && name_equal(name, device.name))
        device.answer_ms = node->sim->now_ms + ROUND_TRIP_MS;
}

/* sim_run, with the device. */
static void run(struct node *node, uint64_t ms)
{
    struct sim *sim = node->sim;

    for (const uint64_t end_ms = sim->now_ms + ms; sim->now_ms < end_ms;) {
        sim_run(sim, 1);
        if (sim->now_ms == device.answer_ms)
            say(node, 0, device.name, device.addr, device.ttl_s, true);
    }
}

/* As a program would: the table, and the socket only if that does not settle it. */
static const char *use(struct node *node, const char *query)
{
    static char reply[SIM_TEXT_SIZE];
    struct sim *sim = node->sim;
    const uint64_t start_ms = sim->now_ms;
    const uint16_t type = LOCAL_BOTH + LOCAL_LONG + LOCAL_SWITCH_NAME;
    const char *from_table = table_says(node, query);

    if (!from_table) {
        struct session *session = client_begin(node, 0, type, query);

        while (!client_poll(node, session, type))
            run(node, 1);
    }
    sim->waited_ms = sim->now_ms - start_ms;
    snprintf(reply, sizeof reply, "%s", from_table ? from_table : sim->text);
    return reply;
}

#define assert_gives(node, query, expected, ms)                                                    \
    do {                                                                                           \
        assert_string_equal(use(node, query), expected);                                           \
        assert_int_equal((node)->sim->waited_ms, ms);                                              \
    } while (0)

static struct node *add_young_asker(struct sim *sim, const char *links)
{
    struct node *a = node_add(sim, "a", links);

    device = (struct wire_state){"mac", "10.0.1.50", .ttl_s = 120};
    a->ask_devices = take_question;
    node_set(a, "mdns", "ask");
    return a;
}

static struct node *add_asker(struct sim *sim, const char *links)
{
    struct node *a = add_young_asker(sim, links);

    settle_long(sim);
    return a;
}

/* What a name that we have overheard waits for the hosts. */
static uint64_t glance_ms(const struct sim *sim)
{
    return sim->signing ? 0 : GLANCE_MS;
}

static void first_lookup_takes_one_round_trip_and_then_the_table_has_it(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    assert_gives(a, "Mac", MAC, ROUND_TRIP_MS);
    assert_string_equal(table_says(a, "mac"), MAC);
    assert_string_equal(table_says(a, "10.0.1.50"), MAC);
    assert_resolves(a, "mac", MAC);
    assert_string_equal(state_of(a, "mac", "10.0.1.50"), "ok");
    run(a, SECONDS(10));
    assert_int_equal(device.questions, 1);
}

static void name_under_local_is_a_devices_and_waits_for_no_host(void **state)
{
    node_add(*state, "mac", "10.0.1.2/24");

    struct node *a = add_young_asker(*state, "10.0.1.1/24");
    assert_gives(a, "Mac.Local.", MAC, ROUND_TRIP_MS);
    assert_string_equal(table_says(a, "mac.local"), MAC);
    assert_resolves(a, "10.0.1.50", MAC);
    assert_int_equal(a->sim->waited_ms, 0);
    assert_resolves(a, "mac", "10.0.1.2 mac");

    assert_gives(a, "nobody.local", "NOT_FOUND", NSS_WAIT_MS);
    assert_gives(a, "nobody.local", "NOT_FOUND", 0);
    assert_string_equal(table_says(a, "www.mac.local"), "NOT_OURS");
    announce(a, "nobody", "10.0.1.51");
    assert_string_equal(table_says(a, "nobody.local"), "10.0.1.51 nobody.local");
    say(a, 0, "mac", "10.0.1.50", 0, false);
    assert_gives(a, "mac.local", "NOT_FOUND", 0);

    node_set(a, "mdns", "answer");
    assert_string_equal(table_says(a, "nobody.local"), "NOT_OURS");
}

static void device_has_no_name_in_the_domain_or_the_zone(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    node_set(a, "domain", "corp.local");
    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);
    assert_string_equal(use(a, "mac.corp.local"), "NOT_FOUND");
    assert_string_equal(use(a, "mac.lan.internal"), "NOT_FOUND");
    assert_gives(a, "a.corp.local", "10.0.1.1 a.corp.local", 0);
}

static void nothing_is_asked_or_kept_unless_the_setting_says_so(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);
    node_set(a, "mdns", "answer");
    assert_resolves(a, "mac", "NOT_FOUND");
    assert_resolves(a, "10.0.1.50", "NOT_FOUND");
    assert_int_equal(device.questions, 1);

    node_set(a, "mdns", "yes");
    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);
}

static void name_that_nobody_has_waits_once_also_while_the_picture_is_in_doubt(void **state)
{
    struct node *a = add_young_asker(*state, "10.0.1.1/24");

    assert_gives(a, "nobody", "NOT_FOUND", NSS_WAIT_MS);
    run(a, SECONDS(80));
    assert_gives(a, "noone", "NOT_FOUND", NSS_WAIT_MS);
    device.questions = 0;
    for (int second = 0; second < 300; second++) {
        assert_gives(a, "noone", "NOT_FOUND", 0);
        run(a, SECONDS(1));
    }
    assert_in_range(device.questions, 25, 60);

    device.name = "noone";
    run(a, SECONDS(10));
    use(a, "noone");
    run(a, ROUND_TRIP_MS);
    assert_gives(a, "noone", "10.0.1.50 noone.local", 0);
}

static void lost_question_is_repeated_after_a_second(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    device.to_lose = 1;
    assert_gives(a, "mac", "NOT_FOUND", NSS_WAIT_MS);
    run(a, 1000 - NSS_WAIT_MS + ROUND_TRIP_MS);
    assert_gives(a, "mac", MAC, 0);
    assert_int_equal(device.questions, 2);
}

static void overheard_device_needs_no_question_and_has_a_reverse_name(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24,fe80::1/64,fd00:1::1/64");

    announce(a, "lp", "10.0.1.60");
    announce(a, "lp", "fd00:1::60");
    announce(a, "made-up-by-a-browser", "10.0.1.60");
    assert_string_equal(table_says(a, "10.0.1.60"), "10.0.1.60 lp.local");
    assert_string_equal(table_says(a, "fd00:1::60"), "fd00:1::60 lp.local");
    assert_resolves(a, "10.0.1.50", "NOT_FOUND");
    assert_int_equal(a->sim->waited_ms, 0);
    assert_gives(a, "lp", "10.0.1.60 lp.local", glance_ms(a->sim));
    assert_int_equal(device.questions, 0);

    node_set(a, "ipv6", "yes");
    assert_resolves(a, "lp", "10.0.1.60 fd00:1::60 lp.local");
}

static void ipv6_waits_briefly_for_ipv4(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24,fe80::1/64,fd00:1::1/64");

    announce(a, "mac", "fe80::50");
    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);

    device = (struct wire_state){"lamp", "fd00:1::70", .ttl_s = 120};
    assert_gives(a, "lamp", "fd00:1::70 lamp.local", ROUND_TRIP_MS + 50);
}

static void only_an_address_on_the_link_where_it_was_heard_is_believed(void **state)
{
    static const char *const addrs[] = {"192.0.2.1", "10.0.2.50",   "10.0.1.255", "127.0.0.1",
                                        "fd00:2::5", "169.254.1.1", "10.0.1.200", "::1"};
    struct node *a = add_asker(*state, "10.0.1.1/24,fe80::1/64 10.0.2.1/24 !10.0.1.193/28");

    for (size_t i = 0; i < sizeof addrs / sizeof *addrs; i++)
        announce(a, "liar", addrs[i]);
    assert_gives(a, "liar", "NOT_FOUND", NSS_WAIT_MS);
    assert_int_equal(counter(a, COUNTER_DROPPED_MDNS_OFF_LINK), sizeof addrs / sizeof *addrs);
}

static void namesakes_on_two_links_are_never_mixed(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24 10.0.2.1/24");

    say(a, 1, "lp", "10.0.2.60", 120, true);
    run(a, SECONDS(2));
    announce(a, "lp", "10.0.1.60");
    assert_string_equal(use(a, "lp"), "10.0.2.60 lp.local");

    node_set_links(a, "10.0.1.1/24");
    assert_resolves(a, "10.0.2.60", "NOT_FOUND");
    announce(a, "lp", "10.0.1.60");
    assert_string_equal(use(a, "lp"), "10.0.1.60 lp.local");
}

static void host_keeps_its_name_and_address_from_a_device_even_while_down(void **state)
{
    struct node *nas = node_add(*state, "nas", "10.0.1.2/24");
    struct node *a = add_asker(*state, "10.0.1.1/24");

    node_set_hosts(a, "10.0.1.3 lp\n");
    announce(a, "nas", "10.0.1.66");
    announce(a, "lp", "10.0.1.67");
    announce(a, "a", "10.0.1.68");
    announce(a, "liar", "10.0.1.2");
    assert_resolves(a, "nas", "10.0.1.2 nas");
    assert_resolves(a, "10.0.1.2", "10.0.1.2 nas");
    assert_resolves(a, "lp", "10.0.1.3 lp");
    assert_resolves(a, "a", "10.0.1.1 a");

    node_stop(nas);
    run(a, SECONDS(5));
    assert_resolves(a, "nas", "NOT_FOUND");
    assert_resolves(a, "10.0.1.2", "NOT_FOUND");
    assert_int_equal(device.questions, 0);
}

static void host_that_comes_later_takes_over_the_name(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);
    node_add(*state, "mac", "10.0.1.2/24");
    run(a, SECONDS(2));
    assert_resolves(a, "mac", "10.0.1.2 mac");
}

static void station_that_was_never_heard_beats_a_faster_device(void **state)
{
    station_add(*state, "vax", "10.0.1.2/24")->delay_ms = 100;
    sim_run(*state, SECONDS(1));

    struct node *a = add_young_asker(*state, "10.0.1.1/24");
    announce(a, "vax", "10.0.1.66");
    assert_string_equal(use(a, "vax"), "10.0.1.2 vax");
}

static void device_is_not_passed_to_other_hosts_or_to_programs_of_1989(void **state)
{
    struct node *b = node_add(*state, "b", "10.0.1.2/24");
    struct node *a = add_asker(*state, "10.0.1.1/24");

    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);
    assert_string_equal(ask(b, LOCAL_FIND_NAME, "mac"), "NOT_FOUND");
    assert_string_equal(ask(a, WIRE_GETNAME, "mac"), "ERROR");
    assert_null(strstr(ask(a, WIRE_STATUS, ""), "mac"));
}

static void goodbye_flush_and_time_to_live_each_end_an_address(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    device.name = NULL;
    announce(a, "lp", "10.0.1.60");
    announce(a, "lp", "10.0.1.61");
    run(a, SECONDS(2));
    say(a, 0, "lp", "10.0.1.62", 120, false);
    assert_string_equal(use(a, "lp"), "10.0.1.60 10.0.1.61 10.0.1.62 lp.local");
    say(a, 0, "lp", "10.0.1.61", 0, true);
    assert_resolves(a, "lp", "10.0.1.60 10.0.1.62 lp.local");

    run(a, SECONDS(2));
    say(a, 0, "lp", "10.0.1.63", 5, true);
    assert_resolves(a, "lp", "10.0.1.63 lp.local");
    assert_resolves(a, "10.0.1.60", "NOT_FOUND");
    run(a, SECONDS(5) - 1);
    assert_resolves(a, "lp", "10.0.1.63 lp.local");
    run(a, 1);
    assert_resolves(a, "lp", "NOT_FOUND");

    say(a, 0, "lp", "10.0.1.64", UINT32_MAX, true);
    run(a, SECONDS(120));
    assert_resolves(a, "10.0.1.64", "NOT_FOUND");
}

static void name_in_use_is_renewed_ahead_of_time_and_an_idle_one_is_not(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    use(a, "mac");
    for (int round = 0; round < 20; round++) {
        device.to_lose = round % 5 == 0 ? 3 : device.to_lose;
        run(a, SECONDS(45));
        assert_gives(a, "mac", MAC, 0);
    }
    assert_in_range(device.questions, 8, 22);

    run(a, MINUTES(7));
    device.questions = 0;
    assert_string_equal(state_of(a, "mac", "10.0.1.50"), "absent");
    run(a, MINUTES(2));
    assert_int_equal(device.questions, 0);
}

static void devices_are_forgotten_with_the_carrier_and_on_request(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");

    use(a, "mac");
    assert_string_equal(ask(a, LOCAL_DELETE_NAME, "mac"), "DONE");
    assert_gives(a, "mac", MAC, ROUND_TRIP_MS);

    a->carrier_changes += 2;
    node_set_links(a, "10.0.1.1/24");
    assert_resolves(a, "mac", "NOT_FOUND");
}

static void chatter_of_200_devices_costs_no_memory_and_no_question(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24");
    size_t table_words = 0;

    for (int round = 0; round < 20; round++) {
        for (int i = 0; i < 200; i++) {
            char name[NAME_SIZE];

            snprintf(name, sizeof name, "device%d", i);
            announce(a, name, sim_text(a->sim, "10.0.1.%d", 10 + i));
        }
        sim_run(a->sim, SECONDS(30));
        table_words = round == 0 ? a->table.used_words : table_words;
        assert_int_equal(a->table.used_words, table_words);
    }
    sim_run(a->sim, MINUTES(2));
    assert_string_equal(state_of(a, "device7", "10.0.1.17"), "absent");
    assert_int_equal(device.questions, 0);
}

static void flood_of_names_stays_within_the_cap_and_spares_those_in_use(void **state)
{
    struct node *a = add_asker(*state, "10.0.1.1/24,fe80::1/64");

    use(a, "mac");
    for (int i = 0; i < 2 * MAX_DEVICES; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "flood%d", i);
        announce(a, name, "10.0.1.66");
    }
    assert_int_equal(counter(a, COUNTER_LIMIT_MDNS_DEVICES), MAX_DEVICES + 1);
    assert_gives(a, "mac", MAC, 0);

    for (int i = 0; i < 2 * MAX_ADDRESSES_PER_DEVICE; i++)
        announce(a, "many", sim_text(a->sim, "fe80::%d", 100 + i));
    announce(a, "many", "10.0.1.77");
    assert_string_equal(use(a, "many"), "10.0.1.77 many.local");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(first_lookup_takes_one_round_trip_and_then_the_table_has_it),
        BOTH(name_under_local_is_a_devices_and_waits_for_no_host),
        BOTH(device_has_no_name_in_the_domain_or_the_zone),
        BOTH(nothing_is_asked_or_kept_unless_the_setting_says_so),
        BOTH(name_that_nobody_has_waits_once_also_while_the_picture_is_in_doubt),
        BOTH(lost_question_is_repeated_after_a_second),
        BOTH(overheard_device_needs_no_question_and_has_a_reverse_name),
        BOTH(ipv6_waits_briefly_for_ipv4),
        BOTH(only_an_address_on_the_link_where_it_was_heard_is_believed),
        BOTH(namesakes_on_two_links_are_never_mixed),
        BOTH(host_keeps_its_name_and_address_from_a_device_even_while_down),
        BOTH(host_that_comes_later_takes_over_the_name),
        UNSIGNED(station_that_was_never_heard_beats_a_faster_device),
        BOTH(device_is_not_passed_to_other_hosts_or_to_programs_of_1989),
        BOTH(goodbye_flush_and_time_to_live_each_end_an_address),
        BOTH(name_in_use_is_renewed_ahead_of_time_and_an_idle_one_is_not),
        BOTH(devices_are_forgotten_with_the_carrier_and_on_request),
        BOTH(chatter_of_200_devices_costs_no_memory_and_no_question),
        BOTH(flood_of_names_stays_within_the_cap_and_spares_those_in_use),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
