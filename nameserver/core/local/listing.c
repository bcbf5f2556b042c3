#include "nameserver/core/local/listing.h"

#include <inttypes.h>
#include <stdio.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/clashes.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/store/resolve.h"

enum section {
    SECTION_OWN,
    SECTION_HOSTS,
    SECTION_LEARNED,
    SECTION_COUNT,
};

struct row {
    struct host host;
    const char *source;
    const char *state;
    uint64_t age_ms;
    bool withheld; /* disputed, or down */
    bool in_conflict;
    struct host holder; /* who prevails in it */
};

static size_t section_size(const struct store *store, enum section section)
{
    if (section == SECTION_OWN)
        return store->own.entry_count;
    return section == SECTION_HOSTS ? store->hosts->line_count : store->learned.slot_count;
}

static const char *state_of(const struct store *store, const struct entry *entry)
{
    if (learned_is_blocked(entry))
        return "checking";
    if (entry->down)
        return "down";
    return store->context->now_ms < entry->fresh_until_ms ? "ok" : "stale";
}

static bool has_twin(const struct roster *roster, const struct host *host)
{
    const struct neighbour *neighbour = roster_find_source(roster, host->addr, NULL);

    return neighbour && neighbour->shares_address &&
           roster_find_source(roster, host->addr, neighbour);
}

static void find_conflict(const struct listings *listings, struct row *row)
{
    const struct store *store = listings->store;

    row->in_conflict = disputes_involve(store, &row->host, &row->holder) ||
                       clashes_involve(store, &row->host, &row->holder) ||
                       has_twin(&listings->picture->roster, &row->host);
    if (name_equal(row->holder.names[0], store->own.name) &&
        !addr_is_none(store->standing.yields_to[0]))
        row->holder.addr = store->standing.yields_to[0];
}

static bool read_row(const struct listings *listings, enum section section, size_t position,
                     struct row *row)
{
    const struct store *store = listings->store;
    *row = (struct row){.source = "hosts", .state = "ok"};
    if (section == SECTION_HOSTS)
        return resolve_line(store, store->hosts->lines[position], &row->host);

    if (section == SECTION_OWN) {
        row->host = store->own.entries[position].host;
        row->source = "own";
    } else {
        const struct entry *entry = store->learned.slots[position];

        if (!entry)
            return false;
        row->host = entry->host;
        row->source = entry->announced ? "announced" : "asked";
        row->state = state_of(store, entry);
        row->age_ms = store->context->now_ms - entry->heard_ms;
        row->withheld = learned_is_blocked(entry) || entry->down;
    }
    find_conflict(listings, row);
    return true;
}

static bool switch_would_give(const struct store *store, const struct host *host)
{
    const struct term term = term_of_name(host->names[0]);
    struct verdict verdict;

    resolve_verdict(store, &term, &verdict);
    if (verdict.outcome != OUTCOME_DONE || name_is_reserved(host->names[0]))
        return false;
    for (uint32_t i = 0; i < verdict.answer.addr_count; i++)
        if (addr_equal(verdict.answer.addrs[i], host->addr))
            return true;
    return false;
}

static bool belongs(const struct store *store, enum local_type type, const struct row *row)
{
    if (type == LOCAL_LIST)
        return true;
    return !row->withheld && (type != LOCAL_SWITCH_LIST || switch_would_give(store, &row->host));
}

static bool next_entry(const struct listings *listings, struct listing *listing, struct frames *out)
{
    const struct store *store = listings->store;
    for (; listing->section < SECTION_COUNT; listing->section++, listing->position = 0) {
        while (listing->position < section_size(store, listing->section)) {
            struct row row;

            if (!read_row(listings, listing->section, listing->position++, &row) ||
                (addr_family(row.host.addr) & listing->families) == 0 ||
                !belongs(store, listing->type, &row))
                continue;
            frames_add_entry(out, &row.host);
            if (listing->type == LOCAL_LIST)
                frames_add_note(out, LOCAL_DETAIL, (uint32_t)(row.age_ms / 1000), row.source,
                                row.in_conflict ? "conflict" : row.state);
            if (listing->type == LOCAL_LIST && row.in_conflict)
                frames_add_value(out, row.holder.addr, "holder", row.holder.names[0]);
            return true;
        }
    }
    return false;
}

static void add_number(struct frames *out, const char *name, uint64_t number)
{
    char text[LOCAL_TEXT_SIZE];

    snprintf(text, sizeof text, "%" PRIu64, number);
    frames_add_value(out, ADDR_NONE, name, text);
}

static bool next_counter(const struct store *store, size_t position, struct frames *out)
{
    if (position >= COUNTER_COUNT)
        return false;
    add_number(out, report_counter_name((enum counter)position),
               store->context->counters[position]);
    return true;
}

static void add_basic_facts(const struct store *store, const struct facts *facts,
                            struct frames *out)
{
    static const char *const contact_names[CONTACT_COUNT] = {"last-heard", "last-signed",
                                                             "last-unsigned", "last-wrong-key"};
    const struct settings *settings = store->context->config.settings;
    char text[LOCAL_TEXT_SIZE];

    frames_add_value(out, ADDR_NONE, "version", TEKNAME_VERSION);
    frames_add_value(out, ADDR_NONE, "name", store->own.name);
    add_number(out, "uptime", (store->context->now_ms - store->context->started_ms) / 1000);
    add_number(out, "port", store->context->config.port);
    frames_add_value(out, ADDR_NONE, "hosts", settings->hosts);
    frames_add_value(out, ADDR_NONE, "key-file", settings->key_file);
    frames_add_value(out, ADDR_NONE, "hostname", settings->hostname);

    for (size_t i = 0; i < CONTACT_COUNT; i++) {
        const struct addr peer = facts->last_contacts[i].peer;

        snprintf(text, sizeof text, "%" PRIu64,
                 (store->context->now_ms - facts->last_contacts[i].at_ms) / 1000);
        if (!addr_is_none(peer))
            frames_add_value(out, peer, contact_names[i], text);
    }
}

static void add_outlook(const struct listings *listings, struct frames *out)
{
    const struct doubt *doubt = &listings->picture->doubt;
    const struct standing *standing = &listings->store->standing;

    frames_add_value(out, doubt->about, "picture", picture_word(listings->picture));
    if (doubt->beyond)
        frames_add_value(out, doubt->about, "picture-beyond", "yes");
    for (size_t i = 0; i < standing->identity.count; i++)
        if (!addr_is_none(standing->yields_to[i]))
            frames_add_value(out, standing->yields_to[i], "yields",
                             standing->identity.names[i].name);
}

static bool next_facts(const struct listings *listings, struct listing *listing, struct frames *out)
{
    size_t position = listing->position++;
    const struct own *own = &listings->store->own;
    const struct facts *facts = listings->facts;

    if (position == 0) {
        add_basic_facts(listings->store, facts, out);
        add_outlook(listings, out);
    } else if (--position < own->entry_count) {
        const struct ifaddress *link = own->entries[position].link;

        if (addr_family(link->addr) & listing->families)
            frames_add_value(out, link->addr, "interface", link->label);
    } else if (position - own->entry_count < facts->count) {
        const struct fact *fact = &facts->items[position - own->entry_count];

        frames_add_value(out, ADDR_NONE, fact->name, fact->text);
    } else {
        return false;
    }
    return true;
}

bool listing_next(const struct listings *listings, struct listing *listing, struct frames *out)
{
    if (listing->type == LOCAL_STATS)
        return next_counter(listings->store, listing->position++, out);
    if (listing->type == LOCAL_INFO)
        return next_facts(listings, listing, out);
    return next_entry(listings, listing, out);
}
