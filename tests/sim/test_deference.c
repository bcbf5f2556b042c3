/* Fallbacks come after DNS, and hosts have its full names. Each test plays the DNS server itself.
 */
#include "tests/sim/scenario.h"

enum {
    NSS_WAIT_MS = 300,
    ROUND_TRIP_MS = 20,
    TIMEOUT_MS = 3000,
    MAX_OPEN = 64,
};

static struct server {
    const char *records[5]; /* "query address [full name]" */
    enum dns_result otherwise;
    const char *broken; /* a query that times out */
    unsigned delay_ms;
    unsigned asked; /* but for hosts' own names */
    size_t open_count;
    struct open_check {
        struct node *node;
        struct dns_check check;
        struct dns_finding finding;
        uint64_t due_ms;
    } open[MAX_OPEN];
} dns;

static struct dns_finding finding_for(const char *query)
{
    struct dns_finding finding = {.result = dns.otherwise};

    if (dns.broken && strcmp(dns.broken, query) == 0)
        finding.result = DNS_TIMED_OUT;
    for (size_t i = 0; dns.otherwise == DNS_DENIED && dns.records[i]; i++) {
        char key[ADDR_TEXT_SIZE] = "";
        char addr[ADDR_TEXT_SIZE] = "";

        sscanf(dns.records[i], "%63s %63s", key, addr);
        if (strcmp(key, query) == 0) {
            sscanf(dns.records[i], "%*s %*s %127s", finding.name);
            finding.result = DNS_FOUND;
            finding.addrs[finding.addr_count++] = sim_addr(addr);
        }
    }
    return finding;
}

static bool take_check(struct node *node, const struct dns_check *check)
{
    const struct term *term = &check->term;
    const char *name = term_is_dotted(term) ? check->dotted : term->name;
    const struct dns_finding finding =
        finding_for(term_is_name(term) ? name : addr_format(term_addr(term)).text);
    const unsigned delay_ms = finding.result == DNS_TIMED_OUT ? TIMEOUT_MS : dns.delay_ms;

    assert_true(dns.open_count < MAX_OPEN);
    dns.open[dns.open_count++] =
        (struct open_check){node, *check, finding, node->sim->now_ms + delay_ms};
    dns.asked += !name_equal(term->name, node->name);
    return true;
}

/* sim_run, with the server. */
static void run(struct sim *sim, uint64_t ms)
{
    for (const uint64_t end_ms = sim->now_ms + ms; sim->now_ms < end_ms;) {
        sim_run(sim, 1);
        for (size_t i = dns.open_count; i-- > 0;) {
            if (dns.open[i].due_ms > sim->now_ms)
                continue;

            const struct open_check open = dns.open[i];
            dns.open[i] = dns.open[--dns.open_count];
            core_hear_dns_check(open.node->core, &open.check, &open.finding, node_now(open.node));
            sim_note_deadline(open.node);
        }
    }
}

static void set_dns(struct node *node, enum dns_place place, const char *domain)
{
    struct dns_setup setup = {.place = place, .domain_count = 1};

    snprintf(setup.domains[0], sizeof setup.domains[0], "%s", domain);
    node->check_dns = take_check;
    core_set_dns(node->core, &setup, node_now(node));
    sim_note_deadline(node);
}

/* As `resolve`, which then has the table agree. */
static const char *use(struct node *node, const char *query)
{
    static char reply[SIM_TEXT_SIZE];
    struct sim *sim = node->sim;
    const uint64_t start_ms = sim->now_ms;
    struct addr addr;
    const uint16_t type = LOCAL_BOTH + LOCAL_LONG +
                          (addr_parse(&addr, query) ? LOCAL_SWITCH_ADDR : LOCAL_SWITCH_NAME);
    struct session *session = client_begin(node, 0, type, query);

    while (!client_poll(node, session, type))
        run(sim, 1);
    sim->waited_ms = sim->now_ms - start_ms;
    memcpy(reply, sim->text, sizeof reply);

    const char *from_table = table_says(node, query);
    if (from_table)
        assert_string_equal(from_table, reply);
    return reply;
}

#define assert_gives(node, query, expected) assert_string_equal(use(node, query), expected)

/* Host a, which has DNS behind it; and a laptop with two lines, which is the second node. */
static struct node *add_site(struct sim *sim, enum dns_result otherwise)
{
    struct node *a = node_add(sim, "a", "10.0.1.1/24");
    struct node *laptop = node_add(sim, "laptop", "10.0.1.7/24");

    dns = (struct server){{"db 10.9.0.1"}, otherwise, .delay_ms = ROUND_TRIP_MS};
    node_set_hosts(laptop, "192.168.56.10 db\n192.168.56.11 vm\n");
    node_set(laptop, "alias", "wiki");
    settle_long(sim);
    set_dns(a, DNS_BEHIND, "corp.example");
    run(sim, 2 * ROUND_TRIP_MS);
    return a;
}

static void first_use_of_a_fallback_takes_one_round_trip_and_then_the_table_has_it(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);
    static const char *const cases[][2] = {
        {"db", "NOT_OURS"},
        {"vm", "192.168.56.11 vm"},
        {"192.168.56.11", "192.168.56.11 vm"},
        {"laptop0", "10.0.1.7 laptop"},
        {"aeth0", "10.0.1.1 a"},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_null(table_says(a, cases[i][0]));
        assert_gives(a, cases[i][0], cases[i][1]);
        assert_int_equal(sim->waited_ms, ROUND_TRIP_MS);
        assert_non_null(table_says(a, cases[i][0]));
        assert_int_equal(dns.asked, i + 1);
    }
}

static void own_word_never_waits_for_dns(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    dns.records[1] = "laptop 10.9.0.2";
    dns.records[2] = "wiki 10.9.0.3";
    assert_gives(a, "laptop", "10.0.1.7 laptop");
    assert_gives(a, "wiki", "10.0.1.7 laptop");
    assert_gives(a, "10.0.1.7", "10.0.1.7 laptop");
    assert_gives(a, "a", "10.0.1.1 a");
    assert_gives(a, "nobody", "NOT_FOUND");
    assert_int_equal(dns.asked, 0);
}

static void host_that_only_link_local_or_ipv6_reaches_is_a_fallback(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a", "fe80::1/64,fd00:1::1/64@lan");

    node_add(sim, "bare", "fe80::2/64@lan");
    node_add(sim, "six", "fe80::3/64,fd00:1::3/64@lan");
    node_add(sim, "dual", "10.0.5.4/24,fe80::4/64,fd00:1::4/64@lan");
    dns = (struct server){
        {"bare 10.9.0.2", "six 10.9.0.3", "dual 10.9.0.4"}, DNS_DENIED, .delay_ms = 1};
    settle_long(sim);
    set_dns(a, DNS_BEHIND, "corp.example");
    assert_gives(a, "bare", "NOT_OURS");
    assert_gives(a, "six", "fd00:1::3 six");
    assert_gives(a, "dual", "NOT_OURS");

    dns.records[0] = NULL;
    core_doubt_dns(a->core, node_now(a));
    assert_gives(a, "dual", "fd00:1::4 dual");
    assert_non_null(strstr(use(a, "bare"), "fe80::2%"));
}

static void answer_from_an_older_hosts_file_is_a_fallback(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    assert_gives(a, "db", "NOT_OURS");
    assert_gives(a, "vm", "192.168.56.11 vm");
    assert_gives(a, "laptop", "10.0.1.7 laptop");
    assert_int_equal(dns.asked, 2);
}

static void verdict_is_renewed_in_the_background_unless_it_has_long_been_unused(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    assert_gives(a, "aeth0", "10.0.1.1 a");
    assert_gives(a, "a0", "10.0.1.1 a");
    dns.records[0] = "aeth0 10.9.0.1";
    dns.records[1] = "a0 10.9.0.2";
    run(sim, SECONDS(31));
    assert_gives(a, "aeth0", "10.0.1.1 a");
    assert_int_equal(sim->waited_ms, 0);
    run(sim, ROUND_TRIP_MS);
    assert_string_equal(table_says(a, "aeth0"), "NOT_OURS");

    run(sim, MINUTES(5));
    assert_int_equal(dns.asked, 3);
    assert_gives(a, "a0", "NOT_OURS");
}

static void silent_server_costs_one_wait_and_is_asked_until_it_answers(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_TIMED_OUT);

    assert_gives(a, "vm", "192.168.56.11 vm");
    assert_int_equal(sim->waited_ms, NSS_WAIT_MS);
    assert_gives(a, "db", "192.168.56.10 db");
    assert_true(sim->waited_ms < ROUND_TRIP_MS);
    run(sim, MINUTES(2));
    assert_gives(a, "a0", "10.0.1.1 a");
    assert_int_equal(sim->waited_ms, 0);

    dns.otherwise = DNS_DENIED;
    run(sim, SECONDS(10));
    assert_string_equal(table_says(a, "db"), "NOT_OURS");
}

static void verdicts_outlast_any_outage(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    assert_gives(a, "db", "NOT_OURS");
    assert_gives(a, "vm", "192.168.56.11 vm");
    for (dns.otherwise = DNS_FAILED; dns.otherwise <= DNS_UNREACHABLE; dns.otherwise++) {
        for (int i = 0; i < 3; i++) {
            run(sim, SECONDS(40));
            assert_gives(a, "db", "NOT_OURS");
            assert_gives(a, "vm", "192.168.56.11 vm");
        }
    }
}

static void server_that_has_just_failed_has_a_minute_of_grace(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    dns.otherwise = DNS_FAILED;
    assert_gives(a, "vm", "NOT_OURS");
    run(sim, SECONDS(50));
    assert_gives(a, "vm", "NOT_OURS");
    run(sim, SECONDS(20));
    assert_gives(a, "vm", "192.168.56.11 vm");
}

/* A kernel reports a closed port only about once a second, and is silent in between. */
static void server_whose_port_is_closed_has_no_grace(void **state)
{
    struct node *a = add_site(*state, DNS_DENIED);

    dns.otherwise = DNS_UNREACHABLE;
    assert_gives(a, "vm", "192.168.56.11 vm");
    dns.otherwise = DNS_TIMED_OUT;
    assert_gives(a, "db", "192.168.56.10 db");
}

static void slow_server_or_broken_zone_is_not_taken_for_an_outage(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    dns.broken = "192.168.56.11";
    run(sim, MINUTES(6));
    assert_gives(a, "192.168.56.11", "NOT_OURS");
    run(sim, SECONDS(4));
    assert_gives(a, "vm", "192.168.56.11 vm");

    dns.delay_ms = 2 * NSS_WAIT_MS;
    assert_gives(a, "db", "NOT_OURS");
    assert_int_equal(sim->waited_ms, NSS_WAIT_MS);
}

static void new_address_or_setup_voids_verdicts_and_open_checks(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    assert_gives(a, "vm", "192.168.56.11 vm");
    run(sim, SECONDS(31));
    assert_gives(a, "vm", "192.168.56.11 vm");
    dns.records[0] = "vm 10.9.0.1";
    node_set_links(a, "10.0.1.1/24 !tun0=10.8.0.2/24");
    assert_null(table_says(a, "vm"));
    assert_gives(a, "vm", "NOT_OURS");

    dns.records[0] = NULL;
    set_dns(a, DNS_BEHIND, "home.example");
    assert_gives(a, "vm", "192.168.56.11 vm");
}

static void nothing_is_asked_where_nothing_is_hidden(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    assert_string_equal(ask(a, WIRE_GETNAME, "db"), "192.168.56.10 db");
    set_dns(a, DNS_APART, "corp.example");
    assert_gives(a, "db", "192.168.56.10 db");
    set_dns(a, DNS_UNUSED, "corp.example");
    assert_gives(a, "db", "192.168.56.10 db");
    assert_int_equal(dns.asked, 0);

    set_dns(a, DNS_BEHIND, "corp.example");
    assert_gives(a, "db", "NOT_OURS");
    assert_string_equal(ask(a, WIRE_GETNAME, "db"), "192.168.56.10 db");
    node_set(a, "defer-to-dns", "no");
    assert_gives(a, "db", "192.168.56.10 db");
}

static struct node *add_web(struct sim *sim)
{
    struct node *web = node_add(sim, "web", "10.0.1.2/24 10.0.2.2/24");

    dns.records[0] = "web 10.0.1.2 web.corp.example";
    set_dns(web, DNS_BEHIND, "corp.example");
    run(sim, SECONDS(10));
    return web;
}

static void host_has_its_full_name_where_dns_has_its_address(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);
    struct node *web = add_web(sim);

    assert_gives(a, "web", "10.0.1.2 web.corp.example");
    assert_gives(a, "10.0.1.2", "10.0.1.2 web.corp.example");
    assert_gives(web, "web", "10.0.1.2 10.0.2.2 web.corp.example");
    assert_gives(web, "10.0.2.2", "10.0.2.2 web");
    assert_int_equal(dns.asked, 0);
    assert_string_equal(ask(a, WIRE_GETADDR, "10.0.1.2"), "10.0.1.2 web web0 webeth0");

    set_dns(a, DNS_BEHIND, "orp.example");
    assert_gives(a, "web", "10.0.1.2 web");
    set_dns(a, DNS_BEHIND, "example");
    assert_gives(a, "web", "10.0.1.2 web.corp.example");
    node_set(a, "defer-to-dns", "no");
    assert_gives(a, "web", "10.0.1.2 web");
}

static void full_name_outlasts_an_outage_but_not_its_record_or_a_renaming(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);
    struct node *web = add_web(sim);

    dns.otherwise = DNS_UNREACHABLE;
    core_doubt_dns(web->core, node_now(web));
    run(sim, MINUTES(10));
    assert_gives(a, "10.0.1.2", "10.0.1.2 web.corp.example");
    node_rename(web, "www");
    run(sim, SECONDS(3));
    assert_gives(a, "10.0.1.2", "10.0.1.2 www");

    dns.otherwise = DNS_DENIED;
    dns.records[0] = "www 10.0.1.2 www.corp.example";
    run(sim, SECONDS(10));
    assert_gives(a, "10.0.1.2", "10.0.1.2 www.corp.example");
    dns.records[0] = "www 10.9.0.2 www.corp.example";
    run(sim, MINUTES(5));
    assert_gives(a, "10.0.1.2", "10.0.1.2 www");
}

static void full_name_is_taken_only_as_a_host_name(void **state)
{
    static const char *const bad[] = {"",     "web",   "web.",  ".web",    "a..b",
                                      "-a.b", "a.b c", "a.b\n", "a.\033[b"};
    char name[FULL_NAME_SIZE];
    char longest[FULL_NAME_SIZE];

    (void)state;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(name_parse_full(name, text_span(bad[i])));
    memset(longest, 'x', sizeof longest);
    longest[1] = '.';
    assert_false(name_parse_full(name, (struct span){longest, sizeof longest}));
    assert_true(name_parse_full(name, (struct span){longest, sizeof longest - 1}));
}

static unsigned device_questions;

static void count_device_question(struct node *node, const char *name)
{
    (void)node, (void)name;
    device_questions++;
}

static void device_comes_after_dns_and_is_not_asked_for_a_name_that_dns_has(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);
    const struct device_record records[] = {{"www", sim_addr("10.0.1.50"), .ttl_s = 120},
                                            {"mac", sim_addr("10.0.1.51"), .ttl_s = 120}};

    device_questions = 0;
    dns.records[1] = "www 10.9.0.2";
    dns.records[2] = "mail 10.9.0.3";
    dns.records[3] = "10.0.1.50 10.0.1.50";
    a->ask_devices = count_device_question;
    node_set(a, "mdns", "ask");
    core_hear_devices(a->core, a->links[0].index, records, 2, node_now(a));

    assert_gives(a, "www", "NOT_OURS");
    assert_gives(a, "10.0.1.50", "NOT_OURS");
    assert_gives(a, "mac", "10.0.1.51 mac.local");
    assert_int_equal(sim->waited_ms, ROUND_TRIP_MS);
    assert_gives(a, "10.0.1.51", "10.0.1.51 mac.local");
    assert_gives(a, "mail", "NOT_OURS");
    assert_int_equal(sim->waited_ms, ROUND_TRIP_MS);
    run(sim, SECONDS(5));
    assert_string_equal(table_says(a, "mail"), "NOT_OURS");
    assert_int_equal(device_questions, 0);

    assert_gives(a, "nobody", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, NSS_WAIT_MS);
    assert_int_equal(device_questions, 1);

    /* The devices need not wait for all of DNS's silence. */
    dns.broken = "noone";
    use(a, "noone");
    assert_int_equal(sim->waited_ms, NSS_WAIT_MS);
    assert_int_equal(device_questions, 2);
}

static void dotted_name_is_ours_only_where_dns_lacks_it_but_the_zone_always(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    dns.records[1] = "wiki.corp.example 10.9.0.2";
    dns.records[2] = "laptop.lan.internal 10.9.0.3";
    node_set(a, "domain", "corp.example");
    assert_gives(a, "laptop.lan.internal", "10.0.1.7 laptop.corp.example");
    assert_resolves(a, "nobody.corp.example", "NOT_OURS");
    assert_int_equal(dns.asked, 0);
    assert_gives(a, "wiki.corp.example", "NOT_OURS");
    assert_gives(a, "wiki", "10.0.1.7 laptop.corp.example");
    assert_gives(a, "laptop.corp.example", "10.0.1.7 laptop.corp.example");
    assert_gives(a, "a.corp.example", "10.0.1.1 a.corp.example");
    assert_int_equal(dns.asked, 3);

    /* DNS has the short name db, which says nothing of this one. */
    assert_gives(a, "db", "NOT_OURS");
    assert_gives(a, "db.lan.internal", "192.168.56.10 db.corp.example");
}

static void host_of_another_domain_leaves_its_short_name_to_dns(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_site(sim, DNS_DENIED);

    node_set_hosts(sim->nodes[1], "");
    node_add(sim, "db.staging.example", "10.0.1.8/24");
    node_add(sim, "web.staging.example", "10.0.1.9/24");
    run(sim, SECONDS(4));
    assert_gives(a, "db", "10.0.1.8 db");

    node_rename(a, "a.corp.example");
    assert_gives(a, "db", "NOT_OURS");
    assert_gives(a, "web", "10.0.1.9 web");
    assert_gives(a, "web.staging.example", "NOT_OURS");
    assert_gives(a, "web.corp.example", "NOT_OURS");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(dotted_name_is_ours_only_where_dns_lacks_it_but_the_zone_always),
        UNSIGNED(host_of_another_domain_leaves_its_short_name_to_dns),
        BOTH(first_use_of_a_fallback_takes_one_round_trip_and_then_the_table_has_it),
        UNSIGNED(own_word_never_waits_for_dns),
        UNSIGNED(host_that_only_link_local_or_ipv6_reaches_is_a_fallback),
        UNSIGNED_V3(answer_from_an_older_hosts_file_is_a_fallback),
        UNSIGNED(verdict_is_renewed_in_the_background_unless_it_has_long_been_unused),
        UNSIGNED(silent_server_costs_one_wait_and_is_asked_until_it_answers),
        UNSIGNED(verdicts_outlast_any_outage),
        UNSIGNED(server_that_has_just_failed_has_a_minute_of_grace),
        UNSIGNED(server_whose_port_is_closed_has_no_grace),
        UNSIGNED(slow_server_or_broken_zone_is_not_taken_for_an_outage),
        UNSIGNED(new_address_or_setup_voids_verdicts_and_open_checks),
        UNSIGNED(nothing_is_asked_where_nothing_is_hidden),
        BOTH(host_has_its_full_name_where_dns_has_its_address),
        UNSIGNED(full_name_outlasts_an_outage_but_not_its_record_or_a_renaming),
        cmocka_unit_test(full_name_is_taken_only_as_a_host_name),
        BOTH(device_comes_after_dns_and_is_not_asked_for_a_name_that_dns_has),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
