/* When the core asks DNS, and for whom. Each test plays the DNS server itself. */
#include "nameserver/core/base/limits.h"
#include "proto/base/bytes.h"
#include "tests/sim/scenario.h"

/* The questions go into the node's log, where a test can look for them. */
static bool note_question(struct node *node, const struct host *question)
{
    char line[SIM_TEXT_SIZE];

    snprintf(line, sizeof line, "DNS? %s;",
             question->name_count > 0 ? question->names[0] : addr_format(question->addr).text);
    node_log(node, line);
    return true;
}

static void forget_questions(struct node *node)
{
    node->log[0] = '\0';
}

static struct node *add_asker(struct sim *sim)
{
    struct node *a = node_add(sim, "a", "10.0.1.1/24");

    a->settings.ask_dns = true;
    a->ask_dns = note_question;
    settle(sim);
    forget_questions(a);
    return a;
}

/* Unlike sim_request, it takes a dotted name. */
static struct host host_of(const char *name, const char *addr)
{
    struct host host = {.addr = addr ? sim_addr(addr) : ADDR_NONE, .name_count = name != NULL};

    snprintf(host.names[0], NAME_SIZE, "%s", name ? name : "");
    return host;
}

static void hear(struct node *node, struct host question, const struct host *result)
{
    struct answer answer = {0};

    if (result)
        host_add_to_answer(result, &answer);
    core_hear_dns(node->core, &question, result ? &answer : NULL, node_now(node));
    sim_note_deadline(node);
}

/* With no address, that there is no such name. */
static void dns_says(struct node *node, const char *name, const char *addr)
{
    const struct host result = host_of(name, addr);

    hear(node, host_of(name, NULL), addr ? &result : NULL);
}

static struct session *program_asks(struct node *node, uint16_t type, const char *query)
{
    struct session *session = client_begin(node, 0, type, query);

    assert_null(client_poll(node, session, type));
    return session;
}

/* Unlike client_poll, it takes a reply with a dotted name. */
static const char *reply_to(struct node *node, struct session *session)
{
    struct frames frames;

    core_pump(node->core, session, node_now(node), &frames);
    session_close(session);
    assert_int_equal(frames.count, 1);
    return sim_text(node->sim, "%s %.*s",
                    addr_format(addr_from_bytes(FAMILY_IPV4, frames.bytes[0] + WIRE_AT_ADDR)).text,
                    WIRE_NAME_SIZE, (const char *)frames.bytes[0] + WIRE_AT_NAMES);
}

static void station_asks(struct sim *sim, const char *query, uint32_t id)
{
    struct message request = sim_request(query, "10.0.1.89", "10.0.1.0");

    request.id = id;
    station_send(sim, "10.0.1.89", SIM_PORT, NULL, &request);
}

/* Such as "7 10.9.0.1 vax. vax;", id first. Unlike count_sent, it takes a dotted name. */
static const char *answers_to_station(struct sim *sim, const struct node *sender)
{
    const char *all = "";

    for (size_t i = 0; i < sim->sent_count; i++) {
        const struct packet *packet = &sim->sent[i];
        const char *names = (const char *)packet->bytes + WIRE_AT_NAMES;

        if (packet->sender == sender && addr_equal(packet->to, sim_addr("10.0.1.89")) &&
            bytes_get16(packet->bytes + WIRE_AT_TYPE) == WIRE_ANSWER)
            all = sim_text(
                sim, "%s%u %s %s %s;", all, bytes_get32(packet->bytes + WIRE_AT_ID),
                addr_format(addr_from_bytes(FAMILY_IPV4, packet->bytes + WIRE_AT_ADDR)).text, names,
                names + WIRE_NAME_SIZE);
    }
    return all;
}

static void pass_the_lans_turn(const struct node *node)
{
    sim_run(node->sim, node->settings.nss_wait_ms + 5);
}

static void short_name_goes_to_dns_after_the_lans_turn_and_is_not_learned(void **state)
{
    struct node *a = add_asker(*state);
    struct session *session = program_asks(a, WIRE_GETNAME, "vax");

    sim_run(*state, a->settings.nss_wait_ms - 1);
    assert_not_logged(a, "DNS?");
    sim_run(*state, 5);
    assert_logged(a, "DNS? vax;");
    dns_says(a, "vax", "10.9.0.1");
    assert_string_equal(client_poll(a, session, WIRE_GETNAME), "10.9.0.1 vax");

    assert_resolves(a, "vax", "NOT_FOUND");
    assert_resolves(a, "10.9.0.1", "NOT_FOUND");
    assert_string_equal(state_of(a, "vax", "10.9.0.1"), "absent");
}

static void dotted_name_goes_to_dns_at_once_and_never_to_the_lan(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);
    struct session *session = program_asks(a, WIRE_GETNAME, "no.example.org");

    sim_run(sim, 1);
    assert_logged(a, "DNS? no.example.org;");
    dns_says(a, "no.example.org", NULL);
    assert_string_equal(client_poll(a, session, WIRE_GETNAME), "ERROR");
    assert_int_equal(sim->sent_count, 0);
}

static void switch_neither_asks_dns_nor_gets_its_answer(void **state)
{
    struct node *a = add_asker(*state);

    assert_resolves(a, "other", "NOT_FOUND");
    sim_run(*state, SECONDS(1));
    assert_not_logged(a, "DNS?");

    struct session *old = program_asks(a, WIRE_GETNAME, "vax");
    struct session *new = program_asks(a, LOCAL_FIND_NAME, "vax");
    pass_the_lans_turn(a);
    dns_says(a, "vax", "10.9.0.1");
    assert_null(client_poll(a, new, LOCAL_FIND_NAME));
    assert_resolves(a, "vax", "NOT_FOUND");
    session_close(old);
    session_close(new);
}

static void host_that_comes_while_dns_is_asked_wins(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);
    struct session *session = program_asks(a, WIRE_GETNAME, "vax");

    station_asks(sim, "vax", 1);
    pass_the_lans_turn(a);
    assert_logged(a, "DNS? vax;");
    node_add(sim, "vax", "10.0.1.2/24");
    sim_run(sim, SECONDS(2));
    dns_says(a, "vax", "10.9.0.1");
    assert_non_null(strstr(client_poll(a, session, WIRE_GETNAME), "10.0.1.2 vax"));
    assert_string_equal(answers_to_station(sim, a), "");
}

static void address_is_not_given_the_name_of_a_host_on_the_lan(void **state)
{
    static const char *const names[] = {"b", "localhost"};
    struct sim *sim = *state;
    struct node *a = add_asker(sim);

    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    for (uint32_t i = 0; i < sizeof names / sizeof *names; i++) {
        const struct host result = host_of(names[i], "10.9.0.2");

        forget_questions(a);
        station_asks(sim, "10.9.0.2", i + 1);
        pass_the_lans_turn(a);
        assert_logged(a, "DNS? 10.9.0.2;");
        hear(a, host_of(NULL, "10.9.0.2"), &result);
        assert_string_equal(answers_to_station(sim, a), "");
    }
}

static void new_question_does_not_take_the_result_from_those_who_waited(void **state)
{
    struct node *a = add_asker(*state);
    struct session *first = program_asks(a, WIRE_GETNAME, "www.example.org");

    sim_run(*state, 1);
    dns_says(a, "www.example.org", "192.0.2.80");
    struct session *second = program_asks(a, WIRE_GETNAME, "www.example.org");
    assert_string_equal(reply_to(a, first), "192.0.2.80 www.example.org");

    sim_run(*state, 1);
    dns_says(a, "www.example.org", "192.0.2.81");
    assert_string_equal(reply_to(a, second), "192.0.2.81 www.example.org");
}

static void station_that_tries_again_gets_one_answer_with_its_last_id(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);

    station_asks(sim, "vax", 1);
    station_asks(sim, "vax", 1);
    sim_run(sim, SECONDS(1));
    station_asks(sim, "vax", 2);
    sim_run(sim, 5);
    dns_says(a, "vax", "10.9.0.1");
    assert_int_equal(counter(a, COUNTER_ASKED_DNS), 1);
    assert_string_equal(answers_to_station(sim, a), "2 10.9.0.1 vax. vax;");
}

/* It would learn the answer, and give it to its switch and its front. */
static void daemon_is_not_answered_from_dns_even_just_after_its_start(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);
    struct node *b = node_add(sim, "b", "10.0.1.2/24");

    assert_resolves(b, "vax", "NOT_FOUND");
    pass_the_lans_turn(a);
    dns_says(a, "vax", "10.9.0.1");
    sim_run(sim, SECONDS(5));
    assert_string_equal(state_of(b, "vax", "10.9.0.1"), "absent");

    forget_questions(a);
    assert_string_equal(ask(b, WIRE_GETNAME, "other"), "ERROR");
    assert_not_logged(a, "DNS?");
}

/* It sends no card, and was there first: for two minutes, nothing tells it from a station. */
static void daemon_that_passes_for_a_station_does_not_learn_the_answer(void **state)
{
    struct sim *sim = *state;
    struct node *b = node_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    struct node *a = add_asker(sim);
    struct session *session = program_asks(b, WIRE_GETNAME, "vax");

    pass_the_lans_turn(a);
    assert_logged(a, "DNS? vax;");
    dns_says(a, "vax", "10.9.0.1");
    sim_run(sim, SECONDS(1));
    assert_string_equal(state_of(b, "vax", "10.9.0.1"), "absent");
    session_close(session);
}

static void program_gets_error_in_time_though_the_shell_never_reports(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);

    assert_string_equal(ask(a, WIRE_GETNAME, "www.example.org"), "ERROR");
    assert_in_range(sim->waited_ms, SECONDS(5), SECONDS(7));
}

static void flood_of_questions_is_capped(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);

    for (uint32_t i = 1; i <= 2 * MAX_DNS_FALLBACKS; i++)
        station_asks(sim, sim_text(sim, "n%u", i), i);
    sim_run(sim, SECONDS(1));
    assert_int_equal(counter(a, COUNTER_ASKED_DNS), MAX_DNS_FALLBACKS / 2);

    struct session *session = program_asks(a, WIRE_GETNAME, "vax");
    sim_run(sim, SECONDS(1));
    dns_says(a, "vax", "10.9.0.1");
    assert_string_equal(reply_to(a, session), "10.9.0.1 vax");
}

static void denial_by_dns_leaves_a_short_schedule_short(void **state)
{
    struct sim *sim = *state;
    struct node *a = add_asker(sim);

    a->settings.tries = 1;
    a->settings.timeout_ms = 1000;
    struct session *session = program_asks(a, WIRE_GETNAME, "vax");
    sim_run(sim, 400);
    dns_says(a, "vax", NULL);
    sim_run(sim, 599);
    assert_null(client_poll(a, session, WIRE_GETNAME));
    sim_run(sim, 1);
    assert_non_null(client_poll(a, session, WIRE_GETNAME));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(short_name_goes_to_dns_after_the_lans_turn_and_is_not_learned),
        UNSIGNED(dotted_name_goes_to_dns_at_once_and_never_to_the_lan),
        UNSIGNED(switch_neither_asks_dns_nor_gets_its_answer),
        UNSIGNED(host_that_comes_while_dns_is_asked_wins),
        UNSIGNED(address_is_not_given_the_name_of_a_host_on_the_lan),
        UNSIGNED(new_question_does_not_take_the_result_from_those_who_waited),
        UNSIGNED(station_that_tries_again_gets_one_answer_with_its_last_id),
        UNSIGNED(daemon_is_not_answered_from_dns_even_just_after_its_start),
        UNSIGNED_V3(daemon_is_not_answered_from_dns_even_just_after_its_start),
        UNSIGNED_V3(daemon_that_passes_for_a_station_does_not_learn_the_answer),
        UNSIGNED(program_gets_error_in_time_though_the_shell_never_reports),
        UNSIGNED(flood_of_questions_is_capped),
        UNSIGNED(denial_by_dns_leaves_a_short_schedule_short),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
