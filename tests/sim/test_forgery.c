/* Cards and updates that are recordings, lies or a flood. */
#include "nameserver/core/base/limits.h"
#include "nameserver/core/store/lines.h"
#include "proto/lan/exchange.h"
#include "proto/lan/update.h"
#include "tests/sim/misses.h"

static size_t end_recording(struct sim *sim)
{
    sim->recording = false;
    return sim->card_count;
}

static void replayed_cards_plant_no_name_even_in_a_restarted_daemon(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *dead = node_add(sim, "dead", "10.0.1.2/24");
    sim_run(sim, SECONDS(3));
    const size_t recorded = end_recording(sim);
    node_switch_off(dead);
    sim_run(sim, SECONDS(2));
    ask(host, WIRE_DELNAME, "dead");

    for (int i = 0; i < 30; i++) {
        station_replay(sim, &sim->cards, dead, recorded);
        assert_string_equal(state_of(host, "dead", "10.0.1.2"), "absent");
        if (i == 10)
            node_restart(host);
        if (i == 20)
            node_lose_track(host);
    }
}

static void replayed_cards_keep_no_dead_host_alive(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *dead = node_add(sim, "dead", "10.0.1.2/24");

    settle(sim);
    sim_run(sim, SECONDS(70));
    const size_t recorded = end_recording(sim);
    node_switch_off(dead);
    for (int i = 0; i < 1520; i++)
        station_replay(sim, &sim->cards, dead, recorded);
    assert_resolves(host, "dead", "NOT_FOUND");
}

static void replayed_goodbye_takes_no_live_host_away(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *victim = node_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    node_stop(victim);
    const size_t recorded = end_recording(sim);
    sim_run(sim, 10);
    node_start(victim);
    for (int i = 0; i < 100; i++) {
        if (i == 50) {
            node_switch_off(victim);
            node_switch_on(victim);
        }
        sim_run(sim, 100);
        station_replay(sim, &sim->cards, victim, recorded);
        assert_resolves(host, "b", "10.0.1.2 b");
        if (i < 50)
            assert_int_equal(sim->waited_ms, 0);
    }
}

static void replayed_goodbye_takes_no_host_away_that_has_no_card_now(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *victim = node_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    node_stop(victim);
    const size_t recorded = end_recording(sim);
    victim->settings.protocol_1989 = true;
    node_start(victim);
    settle(sim);
    assert_resolves(host, "b", "10.0.1.2 b");
    for (int i = 0; i < 100; i++) {
        station_replay(sim, &sim->cards, victim, recorded);
        sim_run(sim, 100);
        assert_resolves(host, "b", "10.0.1.2 b");
        assert_int_equal(sim->waited_ms, 0);
    }
}

static void replayed_cards_bring_back_no_old_address_and_hide_no_line(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *mover = node_add(sim, "b", "10.0.1.2/24");
    sim_run(sim, SECONDS(80));
    const size_t recorded = end_recording(sim);
    node_set_links(mover, "10.0.1.3/24");
    node_set_hosts(mover, "10.0.1.77 lp\n");
    for (int i = 0; i < 100; i++) {
        station_replay(sim, &sim->cards, mover, recorded);
        assert_resolves(host, "b", "10.0.1.3 b");
        assert_resolves(host, "lp", "10.0.1.77 lp");
        ask(host, WIRE_DELNAME, "lp");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static struct card made_up_card(struct sim *sim, uint32_t number)
{
    struct card card = {.clock_ms = 1, .serial = 1, .card_count = 1, .entry_count = 1};

    card.entries[0] =
        sim_host(sim_text(sim, "10.0.%u.%u junk%u", 2 + number / 250, 1 + number % 250, number));
    card.sender = (struct sender){.id = 1 + number, .source = card.entries[0].addr};
    return card;
}

static void send_card(struct sim *sim, const struct card *card)
{
    struct tagged_writer writer;

    card_write(&writer, card);
    station_send_tagged(sim, addr_format(card->sender.source).text, NULL, &writer);
}

/* Both on one wire with all the made-up cards of the first 250 numbers. */
static struct node *add_pair(struct sim *sim)
{
    struct node *host = node_add(sim, "a", "10.0.2.251/16");

    node_add(sim, "b", "10.0.2.252/16");
    settle_long(sim);
    return host;
}

static void flood_of_cards_is_a_doubt_that_passes_and_pushes_no_neighbour_out(void **state)
{
    struct sim *sim = *state;
    struct node *host = add_pair(sim);

    for (uint32_t i = 0; i < MAX_NEIGHBOURS + 500; i++) {
        struct card card = made_up_card(sim, i % 250);

        card.sender.id = 1 + i;
        card.entries[0] = made_up_card(sim, i).entries[0];
        send_card(sim, &card);
    }
    sim_run(sim, SECONDS(1));
    assert_true(counter(host, COUNTER_LIMIT_CARDS) > 0);
    assert_string_not_equal(fact_of(host, "picture"), "whole");
    assert_resolves(host, "b", "10.0.2.252 b");
    sim_run(sim, SECONDS(230));
    assert_quick_miss(host);
}

static struct card next_card_of(struct sim *sim, const struct node *node)
{
    struct card card;

    for (size_t seen = sim->card_count;; seen++) {
        while (seen == sim->card_count)
            sim_run(sim, 1);
        if (sim->cards[seen].sender == node && packet_card(&sim->cards[seen], &card))
            return card;
    }
}

/* Of a host on that segment, which shares those lines. */
static void send_record(struct sim *sim, uint32_t number, uint64_t segment, struct lines_name lines)
{
    const struct card card = made_up_card(sim, number);
    struct record_body body = {.lines = lines,
                               .name_count = 1,
                               .attachment_count = 1,
                               .attachments = {{.segment = segment}}};
    uint8_t bytes[RECORD_MAX_BODY];
    struct tagged_writer writer;

    memcpy(body.names[0].text, card.entries[0].names[0], NAME_SIZE);
    assert_true(
        record_add_address(&body, &(struct record_address){.host.addr = card.sender.source}));
    update_begin(&writer, &(struct stamp){.sender = card.sender, .clock_ms = 1});
    assert_true(
        record_write(&writer, &(struct record_view){{card.sender.id, 1, RECORD_UP, .clock_ms = 1},
                                                    bytes,
                                                    record_encode_body(bytes, &body)}));
    station_send_tagged(sim, addr_format(card.sender.source).text, NULL, &writer);
}

static void lists_that_never_come_are_a_doubt_only_for_a_time(void **state)
{
    struct sim *sim = *state;
    struct node *host = add_pair(sim);
    const uint64_t segment = next_card_of(sim, host).membership.segment;

    for (uint32_t i = 0; i < 100; i++)
        send_record(sim, i, segment, (struct lines_name){1 + i, MAX_LIST_BYTES});
    sim_run(sim, SECONDS(1));
    assert_picture(host, "fetching");
    sim_run(sim, SECONDS(160));
    assert_in_range(count_tagged(sim, host, TAGGED_SYNC), 1, 100);
    assert_quick_miss(host);
}

static void replayed_card_draws_no_lines_and_no_records(void **state)
{
    struct sim *sim = *state;
    struct node *keeper = node_add(sim, "keeper", "10.0.1.1/24");

    node_set_hosts(keeper, "10.0.1.77 lp\n");
    settle(sim);
    struct node *gone = node_add(sim, "gone", "10.0.1.2/24");
    assert_true(count_tagged(sim, keeper, TAGGED_UPDATE) == 0);
    sim_run(sim, SECONDS(3));
    assert_true(count_tagged(sim, gone, TAGGED_SYNC) > 0);
    node_switch_off(gone);
    sim_run(sim, SECONDS(10));

    const size_t recorded = sim->card_count;
    station_replay(sim, &sim->cards, gone, recorded);
    for (size_t i = recorded; i < sim->card_count; i++)
        if (sim->cards[i].sender == keeper)
            assert_null(memmem(sim->cards[i].bytes, sim->cards[i].size, "\2lp", 3));
    assert_true(sim->card_count > recorded);
}

static void endless_solicitations_get_about_one_reply_a_second(void **state)
{
    struct sim *sim = *state;
    struct node *host = add_pair(sim);
    struct card card = made_up_card(sim, 0);

    card.solicits = true;
    for (int i = 0; i < 6000; i++) {
        card.challenge = 1 + sim_random(sim, 0);
        card.serial = ++card.clock_ms;
        send_card(sim, &card);
        sim_run(sim, 10);
    }
    assert_in_range(count_cards(sim, host), 30, 300);
}

static void made_up_piece_does_not_pass_for_a_list(void **state)
{
    struct sim *sim = *state;
    struct node *host = add_pair(sim);
    struct node *keeper = sim->nodes[1];
    const struct card card = next_card_of(sim, host);
    struct tagged_writer writer;
    uint8_t true_line[LINES_MAX_LINE_SIZE];
    uint8_t false_line[LINES_MAX_LINE_SIZE];
    struct host line = sim_host("10.0.2.77 lp");
    const size_t size = lines_encode(true_line, &line);

    line.addr = sim_addr("10.0.2.66");
    lines_encode(false_line, &line);
    node_set_hosts(keeper, "10.0.2.77 lp\n");
    sim_run(sim, 1);
    update_begin(&writer,
                 &(struct stamp){{.id = keeper->identity.id, .source = keeper->links[0].addr},
                                 node_now(keeper),
                                 .echo = card.challenge});
    update_add_piece(&writer,
                     &(struct piece){record_checksum(true_line, size), 0, false_line, size});
    station_send_tagged(sim, "10.0.2.252", "10.0.2.251", &writer);
    sim_run(sim, 10);
    assert_resolves(host, "lp", "10.0.2.77 lp");
}

static void short_request_of_version_4_draws_no_answer_over_ipv4(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    const struct envelope request = {.message = sim_request("a", "10.0.1.66", "10.0.1.0")};
    struct tagged_writer writer;

    settle(sim);
    exchange_write(&writer, &request, &(struct extras){0});
    station_send_tagged(sim, "10.0.1.66", NULL, &writer);
    sim_run(sim, SECONDS(1));
    assert_int_equal(counter(host, COUNTER_ANSWERED), 0);
    assert_int_equal(counter(host, COUNTER_DROPPED_TYPE), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SIGNED(replayed_cards_plant_no_name_even_in_a_restarted_daemon),
        SIGNED(replayed_cards_keep_no_dead_host_alive),
        SIGNED(replayed_goodbye_takes_no_live_host_away),
        SIGNED(replayed_goodbye_takes_no_host_away_that_has_no_card_now),
        SIGNED(replayed_cards_bring_back_no_old_address_and_hide_no_line),
        UNSIGNED(flood_of_cards_is_a_doubt_that_passes_and_pushes_no_neighbour_out),
        UNSIGNED(lists_that_never_come_are_a_doubt_only_for_a_time),
        SIGNED(replayed_card_draws_no_lines_and_no_records),
        BOTH(endless_solicitations_get_about_one_reply_a_second),
        BOTH(made_up_piece_does_not_pass_for_a_list),
        BOTH(short_request_of_version_4_draws_no_answer_over_ipv4),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
