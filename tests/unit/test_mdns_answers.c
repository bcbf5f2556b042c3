/* What a host says of its own names by multicast DNS, and when it keeps quiet. */
#include "tests/unit/mdns_bench.h"

#define ONLY_A   "NSEC:000140"
#define NAS      "an nas 10.0.1.1 120 flush; ar nas " ONLY_A " 120 flush"
#define QUESTION "q nas ANY; q 10.0.1.1 PTR"
#define PROBE    QUESTION "; ns nas 10.0.1.1 120"
#define RIVAL    "an nas 10.0.1.9 120 flush"

static struct node *start_holding(void **state, const char *links)
{
    struct node *nas = bench_start(state, "answer", links);

    sent_within(SECONDS(5));
    return nas;
}

static const char *answer_to(const char *query)
{
    sent_within(SECONDS(1));
    hear("10.0.1.2", query);
    return sent_within(0);
}

static const char *one_shot_reply(const char *from, const char *query)
{
    struct mdns_writer writer = bench_message(query);

    bytes_put16(writer.bytes, 77);
    hear_bytes(from, 4000, writer.bytes, mdns_writer_size(&writer));
    return sent_within(0);
}

static void no_socket_is_open_while_the_setting_is_off(void **state)
{
    struct node *nas = bench_start(state, "no", "10.0.1.1/24,fe80::1/64 !172.17.0.1/16");

    assert_string_equal(sent_within(SECONDS(5)), "");
    assert_int_equal(bench->open_sockets, 0);

    node_set(nas, "mdns", "ask");
    assert_string_equal(sent_within(SECONDS(5)), "");
    assert_int_equal(bench->open_sockets, 2);

    node_set(nas, "mdns", "yes");
    assert_non_null(strstr(sent_within(SECONDS(5)), NAS));
    node_set(nas, "mdns", "no");
    assert_string_equal(sent_within(0), "an nas 10.0.1.1 0; an 10.0.1.1 nas 0");
    assert_int_equal(bench->open_sockets, 0);
}

static void tunnel_that_is_used_only_for_a_peer_gets_no_socket(void **state)
{
    struct sim *sim = *state;

    sim->signing = true;
    node_set(node_add(sim, "laptop", "!wg0=10.8.0.2/24 10.0.5.2/24"), "peer", "10.8.0.1");

    struct node *nas = start_holding(state, "10.0.1.1/24 !wg0=10.8.0.1/24");
    sent_within(SECONDS(30));
    assert_resolves(nas, "10.8.0.1", "10.8.0.1 nas");
    assert_int_equal(bench->open_sockets, 1);
}

static void name_is_asked_for_probed_thrice_and_announced_twice(void **state)
{
    static const struct {
        const char *message;
        uint64_t after_ms;
    } steps[] = {{PROBE, 500}, {PROBE, 250}, {PROBE, 250}, {NAS, 250}, {NAS, 1000}};

    bench_start(state, "answer", "10.0.1.1/24");
    assert_string_equal(sent_next(), QUESTION);
    assert_in_range(bench->sim->waited_ms, 0, 250);
    hear("10.0.1.2", "q nas A");
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        assert_string_equal(sent_next(), steps[i].message);
        assert_int_equal(bench->sim->waited_ms, steps[i].after_ms);
    }
    assert_string_equal(sent_within(MINUTES(5)), "");
}

static void answer_has_the_best_addresses_of_the_link_in_both_families(void **state)
{
    start_holding(state, "10.0.1.1/24,fe80::1/64,fd00:1::1/64 10.0.2.1/24");

    assert_string_equal(answer_to("q NAS AAAA"), "an nas 10.0.1.1 120 flush; "
                                                 "an nas fd00:1::1 120 flush; "
                                                 "ar nas NSEC:000440000008 120 flush");
    assert_string_equal(one_shot_reply("10.0.2.2", "q nas A"),
                        "to 10.0.2.2#4000 id 77: q nas A; an nas 10.0.2.1 10");
}

static void link_local_address_is_given_only_where_there_is_no_other(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24,fe80::1/64");
    const char *asker = sim_text(nas->sim, "fe80::2%%%u", nas->links[0].index);
    char from[ADDR_TEXT_SIZE];

    snprintf(from, sizeof from, "%.60s", asker);
    assert_string_equal(one_shot_reply(from, "q nas AAAA"),
                        "to fe80::2#4000 id 77: q nas AAAA; an nas " ONLY_A " 10");

    node_set_links(nas, "fe80::1/64");
    sent_within(SECONDS(5));
    assert_string_equal(one_shot_reply(from, "q nas AAAA"),
                        "to fe80::2#4000 id 77: q nas AAAA; an nas fe80::1 10");
}

static void configured_alias_answers_but_has_no_reverse_name(void **state)
{
    node_set(start_holding(state, "10.0.1.1/24"), "alias", "grafana");
    sent_within(SECONDS(5));

    assert_string_equal(answer_to("q grafana A"),
                        "an grafana 10.0.1.1 120 flush; ar grafana " ONLY_A " 120 flush");
    assert_string_equal(answer_to("q 10.0.1.1 PTR"), "an 10.0.1.1 nas 120 flush");
    assert_string_equal(answer_to("q nas0 A; q naseth0 A; q nobody ANY; q 10.0.1.2 PTR"), "");
    assert_string_equal(answer_to("q nas TXT"), NAS);
}

static void most_and_longest_aliases_are_spread_over_datagrams(void **state)
{
    struct node *nas = bench_start(state, "answer", "10.0.1.1/24");
    char alias[NAME_SIZE];

    for (int i = 0; i < SETTINGS_MAX_ALIASES; i++)
        node_set(nas, "alias", sim_text(nas->sim, "a%0*d", NAME_SIZE - 2, i));

    const char *sent = sent_within(SECONDS(5));
    for (int i = 0; i < SETTINGS_MAX_ALIASES; i++) {
        snprintf(alias, sizeof alias, "a%0*d", NAME_SIZE - 2, i);
        assert_non_null(strstr(sent, sim_text(nas->sim, "ns %s 10.0.1.1 120", alias)));
        assert_non_null(strstr(sent, sim_text(nas->sim, "an %s 10.0.1.1 120 flush", alias)));
    }
    assert_not_logged(nas, "leaving");
}

static void record_is_multicast_once_a_second_but_sooner_against_a_probe(void **state)
{
    start_holding(state, "10.0.1.1/24");
    assert_string_equal(answer_to("q nas A"), NAS);

    for (int i = 0; i < 100; i++)
        hear("10.0.1.2", "q nas A");
    assert_string_equal(sent_next(), NAS);
    assert_int_equal(bench->sim->waited_ms, 1000);

    hear("10.0.1.9", "qu nas ANY; ns nas 10.0.1.9 120");
    assert_string_equal(sent_next(), NAS);
    assert_int_equal(bench->sim->waited_ms, 250);
}

static void answer_that_the_asker_knows_well_is_left_out(void **state)
{
    start_holding(state, "10.0.1.1/24");

    assert_string_equal(answer_to("q nas A; an nas 10.0.1.1 60"), "");
    assert_string_equal(answer_to("q 10.0.1.1 PTR; an 10.0.1.1 nas 60"), "");
    assert_string_equal(answer_to("q nas A; an nas 10.0.1.1 59"), NAS);
    assert_string_equal(answer_to("q nas A; an nas 10.0.1.7 120"), NAS);
    assert_string_equal(answer_to("q 10.0.1.1 PTR; an 10.0.1.1 old 120"),
                        "an 10.0.1.1 nas 120 flush");
}

static void unicast_goes_only_to_the_link_and_at_a_limited_rate(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24");

    assert_string_equal(answer_to("qu nas A"), "to 10.0.1.2#5353 id 0: " NAS);
    sent_within(SECONDS(30));
    assert_string_equal(answer_to("qu nas A"), NAS);
    assert_string_equal(one_shot_reply("192.0.2.7", "q nas A"), "");

    bench->sent_by_family[FAMILY_IPV4] = 0;
    for (int i = 0; i < 1000; i++)
        one_shot_reply("10.0.1.2", "q nas A");
    assert_in_range(bench->sent_by_family[FAMILY_IPV4], 300, 500);
    assert_int_equal(counter(nas, COUNTER_LIMIT_MDNS_RATE),
                     1000 - bench->sent_by_family[FAMILY_IPV4]);
}

static void old_address_and_old_name_get_a_goodbye(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24");

    node_set_links(nas, "10.0.1.5/24");
    assert_string_equal(sent_within(0), "an nas 10.0.1.1 0; an 1.1.0.10.in-addr.arpa nas 0 | "
                                        "an nas 10.0.1.5 120 flush; ar nas " ONLY_A " 120 flush");
    sent_within(SECONDS(5));
    node_rename(nas, "vault");
    assert_string_equal(sent_within(0), "an nas 10.0.1.5 0; an 10.0.1.5 nas 0");
    assert_string_equal(sent_next(), "q vault ANY; q 10.0.1.5 PTR");
}

static void name_is_probed_again_after_a_loss_of_carrier_or_a_suspend(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24");

    nas->carrier_changes += 2;
    node_set_links(nas, "10.0.1.1/24");
    assert_string_equal(sent_next(), QUESTION);
    sent_within(SECONDS(5));

    mdns_engine_lose_track(&bench->engine);
    assert_string_equal(sent_next(), QUESTION);
}

static void name_that_another_machine_has_is_reported_and_never_probed(void **state)
{
    struct node *nas = bench_start(state, "answer", "10.0.1.1/24");

    for (int round = 0; round < 3; round++) {
        assert_string_equal(sent_next(), QUESTION);
        hear("10.0.1.9", RIVAL);
        assert_string_equal(answer_to("q nas A; q 10.0.1.1 PTR"), "");
    }
    assert_logged(nas, "conflict: 10.0.1.9 has nas.local on eth0");
    assert_int_equal(counter(nas, COUNTER_MDNS_CONFLICTS), 1);
    assert_string_equal(fact_of(nas, "mdns-conflict"), "nas.local at 10.0.1.9 on eth0");

    assert_non_null(strstr(sent_within(SECONDS(65)), NAS));
    assert_string_equal(fact_of(nas, "mdns-conflict"), "absent");
}

static void machine_that_had_the_name_first_gets_it_back_unopposed(void **state)
{
    bench_start(state, "answer", "10.0.1.1/24");
    sent_next();
    hear("10.0.1.9", RIVAL);
    hear("10.0.1.9", "an nas 10.0.1.9 0");
    assert_non_null(strstr(sent_within(SECONDS(5)), NAS));

    hear("10.0.1.9", "q nas ANY; ns nas 10.0.1.9 120");
    assert_string_equal(sent_within(SECONDS(1)), "");
}

static void probe_that_meets_ours_wins_whatever_its_address(void **state)
{
    bench_start(state, "answer", "10.0.1.200/24");
    sent_within(900);

    hear("10.0.1.9", "q nas ANY; ns nas 10.0.1.9 120");
    assert_string_equal(sent_next(), "q nas ANY; q 10.0.1.200 PTR");
    assert_in_range(bench->sim->waited_ms, 2000, 2250);
}

static void one_stray_answer_makes_us_probe_again_and_is_no_conflict(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24 10.0.2.1/24");

    hear("10.0.1.254", "an nas 10.0.2.1 120 flush");
    assert_string_equal(sent_within(SECONDS(5)), "");

    hear("10.0.1.9", RIVAL "; an nas fd00:1::9 120 flush");
    assert_string_equal(sent_next(), QUESTION);
    assert_non_null(strstr(sent_within(SECONDS(5)), NAS));
    assert_int_equal(counter(nas, COUNTER_MDNS_CONFLICTS), 0);
}

static void name_that_we_yield_to_another_host_is_not_offered(void **state)
{
    node_add(*state, "nas", "10.0.1.9/24");
    settle_long(*state);
    start_holding(state, "10.0.1.1/24");

    assert_string_equal(answer_to("q nas A"), "");
}

static void responder_on_this_host_gets_the_name_and_the_reverse_without_a_goodbye(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24,fe80::1/64");

    node_set(nas, "alias", "grafana");
    sent_within(SECONDS(5));
    hear("10.0.1.1", "q nas ANY; ns nas fe80::1 120; ns nas 10.0.1.1 120");
    assert_string_equal(sent_within(MINUTES(3)), "");
    assert_string_equal(answer_to("q nas AAAA; q 10.0.1.1 PTR"), "");
    assert_non_null(strstr(answer_to("q grafana A"), "an grafana 10.0.1.1"));
    assert_string_equal(fact_of(nas, "mdns-shared"), "nas.local at 10.0.1.1 on eth0");
    assert_int_equal(counter(nas, COUNTER_MDNS_CONFLICTS), 0);

    mdns_engine_stop(&bench->engine);
    assert_string_equal(sent_within(0), "an grafana 10.0.1.1 0");
}

static void responder_under_another_name_gets_only_the_reverse(void **state)
{
    start_holding(state, "10.0.1.1/24");

    hear("10.0.1.1", "an media 10.0.1.1 120 flush");
    assert_string_equal(answer_to("q 10.0.1.1 PTR"), "an 10.0.1.1 nas 120 flush");
    sent_within(SECONDS(1));
    hear("10.0.1.1", "q 10.0.1.1 PTR; ns 10.0.1.1 media 120");
    assert_string_equal(answer_to("q 10.0.1.1 PTR; q nas A"), NAS);

    hear("10.0.1.1", "an 10.0.1.1 media 0");
    sent_within(SECONDS(5));
    assert_string_equal(answer_to("q 10.0.1.1 PTR"), "an 10.0.1.1 nas 120 flush");
}

static void name_comes_back_when_the_responder_here_stops_answering(void **state)
{
    start_holding(state, "10.0.1.1/24");

    hear("10.0.1.2", "q nas A");
    hear("10.0.1.1", "an nas 10.0.1.1 120 flush");
    sent_within(0);
    hear("10.0.1.2", "q nas A");
    hear("10.0.1.1", "an nas 10.0.1.1 120 flush");
    assert_string_equal(sent_within(MINUTES(1)), "");

    hear("10.0.1.2", "q nas A");
    assert_string_equal(sent_next(), QUESTION);
    assert_non_null(strstr(sent_within(SECONDS(5)), NAS));
}

static void malformed_datagram_is_counted_and_dropped(void **state)
{
    struct node *nas = start_holding(state, "10.0.1.1/24");
    struct mdns_writer writer = bench_message("q nas A; an other 10.0.1.7 120");
    const size_t size = mdns_writer_size(&writer);

    for (size_t cut = 0; cut < size; cut++)
        hear_bytes("10.0.1.2", MDNS_PORT, writer.bytes, cut);
    /* An address of three bytes. */
    writer.bytes[size - NS_INADDRSZ - 1]--;
    hear_bytes("10.0.1.2", MDNS_PORT, writer.bytes, size - 1);
    writer = bench_message("q nas A");
    writer.bytes[NS_INT16SZ] |= DNS_OPCODE >> 8;
    hear_bytes("10.0.1.2", MDNS_PORT, writer.bytes, mdns_writer_size(&writer));
    writer = bench_message(RIVAL);
    hear_bytes("10.0.1.9", 4000, writer.bytes, mdns_writer_size(&writer));

    assert_string_equal(sent_within(SECONDS(5)), "");
    assert_int_equal(counter(nas, COUNTER_DROPPED_MDNS_MALFORMED), size + 3);
}

static void firewall_shows_by_the_missing_echo(void **state)
{
    bench->has_firewall = true;

    struct node *nas = start_holding(state, "10.0.1.1/24");
    assert_string_equal(fact_of(nas, "mdns-unheard"), "eth0");
    bench->has_firewall = false;
    answer_to("q nas A");
    sent_within(SECONDS(1));
    assert_string_equal(fact_of(nas, "mdns-unheard"), "absent");
}

static void links_past_the_cap_are_left_out_and_reported(void **state)
{
    char links[SIM_TEXT_SIZE] = "";

    for (int i = 0; i <= MDNS_MAX_LINKS; i++)
        snprintf(links + strlen(links), sizeof links - strlen(links), "10.0.%d.1/24 ", i + 1);

    struct node *nas = start_holding(state, links);
    assert_int_equal(bench->open_sockets, MDNS_MAX_LINKS);
    assert_string_equal(fact_of(nas, "mdns-left-out"), "eth32");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BENCH(no_socket_is_open_while_the_setting_is_off),
        ON_BENCH(tunnel_that_is_used_only_for_a_peer_gets_no_socket),
        ON_BENCH(name_is_asked_for_probed_thrice_and_announced_twice),
        ON_BENCH(answer_has_the_best_addresses_of_the_link_in_both_families),
        ON_BENCH(link_local_address_is_given_only_where_there_is_no_other),
        ON_BENCH(configured_alias_answers_but_has_no_reverse_name),
        ON_BENCH(most_and_longest_aliases_are_spread_over_datagrams),
        ON_BENCH(record_is_multicast_once_a_second_but_sooner_against_a_probe),
        ON_BENCH(answer_that_the_asker_knows_well_is_left_out),
        ON_BENCH(unicast_goes_only_to_the_link_and_at_a_limited_rate),
        ON_BENCH(old_address_and_old_name_get_a_goodbye),
        ON_BENCH(name_is_probed_again_after_a_loss_of_carrier_or_a_suspend),
        ON_BENCH(name_that_another_machine_has_is_reported_and_never_probed),
        ON_BENCH(machine_that_had_the_name_first_gets_it_back_unopposed),
        ON_BENCH(probe_that_meets_ours_wins_whatever_its_address),
        ON_BENCH(one_stray_answer_makes_us_probe_again_and_is_no_conflict),
        ON_BENCH(name_that_we_yield_to_another_host_is_not_offered),
        ON_BENCH(responder_on_this_host_gets_the_name_and_the_reverse_without_a_goodbye),
        ON_BENCH(responder_under_another_name_gets_only_the_reverse),
        ON_BENCH(name_comes_back_when_the_responder_here_stops_answering),
        ON_BENCH(malformed_datagram_is_counted_and_dropped),
        ON_BENCH(firewall_shows_by_the_missing_echo),
        ON_BENCH(links_past_the_cap_are_left_out_and_reported),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
