#include "nameserver/mdns/answers.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/store/store.h"
#include "nameserver/dns/subject.h"

enum {
    GAP_MS = 1000,        /* between two multicasts of a record */
    DEFENCE_GAP_MS = 250, /* the same, if the second answers a probe */
    /* An asker who would take unicast gets it, unless the other caches are due a renewal. */
    FRESH_MS = MDNS_TTL_S * 1000 / 4,
    ONE_SHOT_TTL_S = 10, /* such an asker would not hear a goodbye */
};

#define ALL_ADDRS UINT32_MAX

/* For all askers together. */
#define RATE_UNICASTS ((struct rate){PER_SECOND(200), 400})

static const struct mdns_style answer_style = {ns_s_an, MDNS_TTL_S, true};
static const struct mdns_style goodbye_style = {ns_s_an, 0, false};

/* The part of our records that a question or a known answer is about. */
struct match {
    struct mdns_claim *claim;
    struct mdns_set *set;
    uint32_t addrs; /* a bit for each; none if the name has no record of that type */
};

static enum family families_of(const struct mdns_claim *claim)
{
    unsigned families = 0;

    for (size_t i = 0; i < claim->addr_count; i++)
        families |= addr_family(claim->addrs[i]);
    return (enum family)families;
}

static void write_each(struct mdns_writer *writer, struct mdns_style style,
                       const struct mdns_claim *claim, uint32_t addrs, bool in_reverse)
{
    for (size_t i = 0; i < claim->addr_count; i++)
        if (addrs >> i & 1)
            (in_reverse ? mdns_write_pointer : mdns_write_address)(writer, style, claim->name,
                                                                   claim->addrs[i]);
}

static void write_addresses(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    write_each(writer, answer_style, claim, ALL_ADDRS, false);
    mdns_write_types(writer, (struct mdns_style){ns_s_ar, MDNS_TTL_S, true}, claim->name,
                     families_of(claim));
}

static void write_pointers(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    write_each(writer, answer_style, claim, ALL_ADDRS, true);
}

static void write_goodbye(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    write_each(writer, goodbye_style, claim, ALL_ADDRS, false);
}

static void write_reverse_goodbye(struct mdns_writer *writer, const struct mdns_claim *claim)
{
    write_each(writer, goodbye_style, claim, ALL_ADDRS, true);
}

static bool gives_pointers(const struct mdns_link *link)
{
    return link->host && link->host->is_held && !link->leaves_pointers;
}

static bool is_about(const struct mdns_item *item, struct addr addr)
{
    const uint16_t type = item->record.type;
    char reverse[NS_MAXDNAME];

    if (item->is_reverse) {
        subject_write_reverse(addr, reverse);
        return (type == ns_t_ptr || type == ns_t_any) && name_equal(item->record.name, reverse);
    }
    if (!addr_is_none(item->addr))
        return addr_equal(item->addr, addr);
    return type == ns_t_any || type == (addr_family(addr) == FAMILY_IPV4 ? ns_t_a : ns_t_aaaa);
}

/* False if we have nothing to say about the item, not even no. */
static bool find_match(struct mdns_link *link, const struct mdns_item *item, struct match *match)
{
    struct mdns_claim *claim = item->is_reverse ? link->host : mdns_link_claim(link, item->label);

    if (!claim || !claim->is_held || (item->is_reverse && link->leaves_pointers))
        return false;
    *match = (struct match){claim, item->is_reverse ? &link->pointers : &claim->set, 0};
    for (size_t i = 0; i < claim->addr_count; i++)
        match->addrs |= (uint32_t)is_about(item, claim->addrs[i]) << i;
    return match->addrs != 0 || !item->is_reverse;
}

static void note_known_answers(struct mdns_link *link, struct mdns_message *query)
{
    struct mdns_item item;
    struct match match;

    link->pointers.known = 0;
    for (size_t i = 0; i < link->claim_count; i++)
        link->claims[i].set.known = 0;
    for (int at = 0; mdns_message_next(query, ns_s_an, &at, &item);)
        if (item.record.ttl >= MDNS_TTL_S / 2 && find_match(link, &item, &match) &&
            name_equal(item.label, match.claim->name))
            match.set->known |= match.addrs;
}

static void schedule(const struct mdns_link *link, struct mdns_set *set, uint64_t gap_ms)
{
    const uint64_t now_ms = link->context->now_ms;
    const uint64_t due_ms = set->sent_ms + gap_ms > now_ms ? set->sent_ms + gap_ms : now_ms;

    if (due_ms < set->due_ms)
        set->due_ms = due_ms;
}

/* Section 6.7: a one-shot asker is a plain DNS client, and gets a plain reply. */
static void write_one_shot(struct mdns_writer *writer, const struct mdns_item *question,
                           const struct match *match)
{
    const struct mdns_style style = {ns_s_an, ONE_SHOT_TTL_S, false};

    mdns_repeat_question(writer, question);
    write_each(writer, style, match->claim, match->addrs, question->is_reverse);
    if (match->addrs == 0)
        mdns_write_types(writer, style, match->claim->name, families_of(match->claim));
}

static void reply(struct mdns_link *link, const struct mdns_message *query,
                  const struct datagram *datagram, const struct mdns_item *question,
                  const struct match *match)
{
    struct mdns_context *context = link->context;
    struct mdns_writer writer;

    if (!rate_allows(&context->unicasts, RATE_UNICASTS, context->now_ms)) {
        core_count(context->core, COUNTER_LIMIT_MDNS_RATE);
        return;
    }
    mdns_writer_begin(&writer, ns_msg_id(query->parsed), true);
    if (datagram->port != MDNS_PORT)
        write_one_shot(&writer, question, match);
    else
        (question->is_reverse ? write_pointers : write_addresses)(&writer, match->claim);
    mdns_link_reply(link, &writer, datagram);
}

void mdns_answers_hear(struct mdns_link *link, struct mdns_message *query,
                       const struct datagram *datagram)
{
    const struct mdns_context *context = link->context;
    const bool is_probe = ns_msg_count(query->parsed, ns_s_ns) > 0;
    /* The source may be made up, and a unicast to it must not leave the link. */
    const bool is_near =
        own_is_neighbour(&core_store(context->core)->own, link->interface, datagram->peer);
    struct mdns_item question;
    struct match match;

    note_known_answers(link, query);
    for (int at = 0; mdns_message_next(query, ns_s_qd, &at, &question);) {
        if (!find_match(link, &question, &match) ||
            (match.addrs != 0 && (match.addrs & ~match.set->known) == 0))
            continue;

        const bool takes_unicast = question.top_bit && !is_probe && match.set->sent_ms != 0 &&
                                   context->now_ms < match.set->sent_ms + FRESH_MS;
        if (is_near && (takes_unicast || datagram->port != MDNS_PORT))
            reply(link, query, datagram, &question, &match);
        else if (datagram->port == MDNS_PORT)
            schedule(link, match.set, is_probe ? DEFENCE_GAP_MS : GAP_MS);
    }
}

void mdns_answers_announce(const struct mdns_link *link, struct mdns_claim *claim)
{
    schedule(link, &claim->set, GAP_MS);
}

/* Whether to multicast the set now. If it is due later, *next_ms is no later than that. */
static bool take_turn(struct mdns_set *set, bool is_ours, uint64_t now_ms, uint64_t *next_ms)
{
    const bool is_due = is_ours && set->due_ms <= now_ms;

    if (is_due)
        set->sent_ms = now_ms;
    if (is_due || !is_ours)
        set->due_ms = CORE_NEVER;
    if (set->due_ms < *next_ms)
        *next_ms = set->due_ms;
    return is_due;
}

uint64_t mdns_answers_send(struct mdns_link *link)
{
    const uint64_t now_ms = link->context->now_ms;
    uint64_t next_ms = CORE_NEVER;
    struct mdns_batch batch;

    mdns_batch_begin(&batch, link, true);
    for (size_t i = 0; i < link->claim_count; i++) {
        struct mdns_claim *claim = &link->claims[i];

        if (take_turn(&claim->set, claim->is_held, now_ms, &next_ms))
            mdns_batch_add(&batch, write_addresses, claim);
    }
    if (take_turn(&link->pointers, gives_pointers(link), now_ms, &next_ms))
        mdns_batch_add(&batch, write_pointers, link->host);
    mdns_batch_end(&batch);
    return next_ms;
}

void mdns_answers_take_back(struct mdns_batch *batch, const struct mdns_claim *claim, bool is_host)
{
    mdns_batch_add(batch, write_goodbye, claim);
    if (is_host && gives_pointers(batch->link))
        mdns_batch_add(batch, write_reverse_goodbye, claim);
}
