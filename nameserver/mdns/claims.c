#include "nameserver/mdns/claims.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/store/resolve.h"
#include "nameserver/mdns/answers.h"
#include "proto/base/bytes.h"

enum {
    JITTER_MS = 250, /* so that machines which start together do not probe together */
    LISTEN_MS = 500, /* after our question: time to hear two of another's probes */
    PROBE_GAP_MS = 250,
    ANNOUNCE_GAP_MS = 1000,
    DEFER_MS = 2000, /* by then another's probes or answer are over, even if it deferred too */
    RETRY_MS = 60000,
    LINE_SIZE = 256,
};

enum step {
    STEP_ASK,
    STEP_FIRST_PROBE,
    STEP_HOLD = STEP_FIRST_PROBE + 3,
    STEP_LAST_ANNOUNCEMENT,
};

__attribute__((format(printf, 3, 4))) static void
say(const struct mdns_link *link, enum core_level level, const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    link->context->io->log(link->context->owner, level, line);
}

/* The jitter is the same for all claims that begin at one time, so that they share datagrams. */
static void begin(const struct mdns_link *link, struct mdns_claim *claim, uint64_t delay_ms)
{
    const struct mdns_context *context = link->context;

    claim->is_held = false;
    claim->step = STEP_ASK;
    claim->step_ms =
        context->now_ms + delay_ms + bytes_mix(context->dice + context->now_ms) % JITTER_MS;
}

/* Following the core. */

/* What the name gives an asker on the interface; but an address elsewhere is not for us to give. */
static void choose_addresses(const struct store *store, uint32_t interface,
                             struct mdns_claim *claim)
{
    const struct term term = term_of_name(claim->name);
    struct candidates found;

    resolve_own_on(store, &term, interface, &found);
    for (size_t i = 0; i < found.count && i < MDNS_MAX_ADDRS; i++)
        claim->addrs[claim->addr_count++] = addr_on_interface(found.hosts[i].addr, 0);
}

static bool has_addr(const struct mdns_claim *claim, struct addr addr)
{
    for (size_t i = 0; claim && i < claim->addr_count; i++)
        if (addr_equal(claim->addrs[i], addr))
            return true;
    return false;
}

/* Section 8.4: a name that we hold needs no new probes for new addresses. */
static void take_up(const struct mdns_link *link, struct mdns_claim *claim)
{
    const struct mdns_claim *before = mdns_link_claim(link, claim->name);
    const struct mdns_claim chosen = *claim;

    if (!before) {
        claim->set.due_ms = CORE_NEVER;
        begin(link, claim, 0);
        return;
    }
    *claim = *before;
    claim->addr_count = chosen.addr_count;
    memcpy(claim->addrs, chosen.addrs, sizeof claim->addrs);
    if (claim->is_held && memcmp(before->addrs, chosen.addrs, sizeof chosen.addrs) != 0) {
        claim->step = STEP_HOLD;
        claim->step_ms = link->context->now_ms;
    }
}

/* Puts the claims in the place of the link's, with a goodbye for each record that is lost by it. */
static void replace(struct mdns_link *link, struct mdns_claim *claims, size_t count)
{
    const struct mdns_link next = {.claims = claims, .claim_count = count};
    struct mdns_batch batch;

    mdns_batch_begin(&batch, link, true);
    for (size_t i = 0; i < link->claim_count; i++) {
        const struct mdns_claim *old = &link->claims[i];
        const struct mdns_claim *new = mdns_link_claim(&next, old->name);
        struct mdns_claim gone = *old;

        gone.addr_count = 0;
        for (size_t j = 0; j < old->addr_count; j++)
            if (!has_addr(new, old->addrs[j]))
                gone.addrs[gone.addr_count++] = old->addrs[j];
        if (old->is_held)
            mdns_answers_take_back(&batch, &gone, old == link->host);
    }
    mdns_batch_end(&batch);

    free(link->claims);
    link->claims = claims;
    link->claim_count = count;
    link->host = mdns_link_claim(link, core_store(link->context->core)->own.name);
}

bool mdns_claims_follow(struct mdns_link *link)
{
    const struct store *store = core_store(link->context->core);
    const struct node_identity *names = &store->identity.kept;
    struct mdns_claim *claims = calloc(names->count + 1, sizeof *claims);
    size_t count = 0;

    if (!claims)
        return false;
    for (size_t i = 0; i < names->count; i++) {
        struct mdns_claim *claim = &claims[count];

        if (names->names[i].yields || !name_parse(claim->name, text_span(names->names[i].name)))
            continue;
        choose_addresses(store, link->interface, claim);
        if (claim->addr_count > 0) {
            take_up(link, claim);
            count++;
        }
    }
    replace(link, claims, count);
    return true;
}

void mdns_claims_withdraw(struct mdns_link *link)
{
    replace(link, NULL, 0);
}

void mdns_claims_probe_again(struct mdns_link *link)
{
    for (size_t i = 0; i < link->claim_count; i++)
        if (addr_is_none(link->claims[i].holder))
            begin(link, &link->claims[i], 0);
}

/* Hearing others. */

static void leave(struct mdns_link *link, struct mdns_claim *claim, struct addr source)
{
    if (!claim->is_left)
        say(link, CORE_NOTICE, "leaving %s.local on %s to another responder on this host",
            claim->name, link->device);
    claim->is_held = false;
    claim->step = STEP_ASK;
    claim->step_ms = CORE_NEVER;
    claim->holder = source;
    claim->is_left = true;
}

static void lose(struct mdns_link *link, struct mdns_claim *claim, struct addr rival)
{
    if (addr_is_none(claim->holder)) {
        core_count(link->context->core, COUNTER_MDNS_CONFLICTS);
        say(link, CORE_WARNING,
            "conflict: %s has %s.local on %s, so this host does not answer to it (rename one)",
            addr_format(rival).text, claim->name, link->device);
        claim->holder = rival;
    }
    claim->was_lost = true;
    begin(link, claim, RETRY_MS);
}

/* A responder on this machine that goes on after a goodbye will answer our question. */
static void hear_from_here(struct mdns_link *link, const struct mdns_item *record, bool is_goodbye,
                           struct addr source)
{
    struct mdns_claim *claim = mdns_link_claim(link, record->label);

    if (record->is_reverse && record->record.type == ns_t_ptr) {
        if (!is_goodbye)
            link->leaves_pointers = true;
        else if (link->leaves_pointers && link->host)
            begin(link, link->host, 0);
    } else if (claim && !addr_is_none(record->addr)) {
        if (!is_goodbye)
            leave(link, claim, source);
        else
            begin(link, claim, 0);
    }
}

static void hear_from_elsewhere(struct mdns_link *link, const struct mdns_item *record,
                                bool is_goodbye, bool is_probe)
{
    const struct own *own = &core_store(link->context->core)->own;
    struct mdns_claim *claim = mdns_link_claim(link, record->label);

    if (!claim || claim->is_left || addr_is_none(record->addr))
        return;
    if (own_has_addr_anywhere(own, record->addr)) {
        /* A relay repeats us, or the last holder of a floating address takes it back. */
        if (is_goodbye && has_addr(claim, record->addr))
            mdns_answers_announce(link, claim);
    } else if (is_goodbye) {
        if (!addr_is_none(claim->holder))
            begin(link, claim, DEFER_MS);
    } else if (is_probe) {
        /* Whoever had the name before us may only have been switched off. */
        if (!claim->is_held || claim->was_lost)
            begin(link, claim, DEFER_MS);
    } else if (claim->is_held) {
        begin(link, claim, 0);
    } else if (claim->step > STEP_ASK) {
        lose(link, claim, record->addr);
    }
}

/* A responder that is killed says no goodbye. It shows by not answering what it would multicast. */
static void expect_answers(struct mdns_link *link, struct mdns_message *query)
{
    struct mdns_item question;

    for (int at = 0; mdns_message_next(query, ns_s_qd, &at, &question);) {
        struct mdns_claim *claim = mdns_link_claim(link, question.label);

        if (claim && claim->is_left && claim->step_ms == CORE_NEVER && !question.top_bit &&
            question.record.type == (mdns_link_has(link, FAMILY_IPV4) ? ns_t_a : ns_t_aaaa))
            begin(link, claim, DEFER_MS);
    }
}

void mdns_claims_hear(struct mdns_link *link, struct mdns_message *message, struct addr source)
{
    const struct mdns_context *context = link->context;
    const bool is_from_here =
        own_had_addr(&core_store(context->core)->own, source, context->now_ms);
    const bool is_probe = !message->is_response;
    struct mdns_item record;

    if (!message->is_response && !is_from_here && ns_msg_count(message->parsed, ns_s_an) == 0)
        expect_answers(link, message);
    for (ns_sect section = ns_s_an; section <= ns_s_ar; section++) {
        if ((section == ns_s_ns) != is_probe)
            continue;
        for (int at = 0; mdns_message_next(message, section, &at, &record);) {
            const bool is_goodbye = !is_probe && record.record.ttl == 0;

            if (is_from_here)
                hear_from_here(link, &record, is_goodbye, source);
            else
                hear_from_elsewhere(link, &record, is_goodbye, is_probe);
        }
    }
}

/* Taking steps. No question of ours takes unicast, which would go to whoever has bound 0.0.0.0. */

static void write_question(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    mdns_write_question(writer, claim->name, ns_t_any);
}

static void write_probe(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    write_question(writer, claim);
    for (size_t i = 0; i < claim->addr_count; i++)
        mdns_write_address(writer, (struct mdns_style){ns_s_ns, MDNS_TTL_S, false}, claim->name,
                           claim->addrs[i]);
}

/* A PTR needs no probe, as the address is ours. But a responder here may give it already. */
static void write_reverse_questions(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    for (size_t i = 0; i < claim->addr_count; i++)
        mdns_write_reverse_question(writer, claim->addrs[i]);
}

static void hold(struct mdns_link *link, struct mdns_claim *claim)
{
    if (!addr_is_none(claim->holder))
        say(link, CORE_NOTICE, "answering to %s.local on %s, now that nobody else does",
            claim->name, link->device);
    claim->is_held = true;
    claim->holder = ADDR_NONE;
    claim->is_left = false;
    mdns_answers_announce(link, claim);
}

static void take_step(struct mdns_link *link, struct mdns_claim *claim, struct mdns_batch *batch)
{
    const uint64_t now_ms = link->context->now_ms;
    const unsigned step = claim->step++;

    if (step >= STEP_HOLD) {
        hold(link, claim);
        claim->step_ms = step < STEP_LAST_ANNOUNCEMENT ? now_ms + ANNOUNCE_GAP_MS : CORE_NEVER;
        return;
    }
    mdns_batch_add(batch, step == STEP_ASK ? write_question : write_probe, claim);
    claim->step_ms = now_ms + (step == STEP_ASK ? LISTEN_MS : PROBE_GAP_MS);
    if (claim == link->host) {
        link->leaves_pointers &= step != STEP_ASK;
        mdns_batch_add(batch, write_reverse_questions, claim);
    }
}

uint64_t mdns_claims_advance(struct mdns_link *link)
{
    uint64_t next_ms = CORE_NEVER;
    struct mdns_batch batch;

    mdns_batch_begin(&batch, link, false);
    for (size_t i = 0; i < link->claim_count; i++) {
        struct mdns_claim *claim = &link->claims[i];

        if (claim->step_ms <= link->context->now_ms)
            take_step(link, claim, &batch);
        if (claim->step_ms < next_ms)
            next_ms = claim->step_ms;
    }
    mdns_batch_end(&batch);
    return next_ms;
}
