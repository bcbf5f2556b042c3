#include "nameserver/core/local/listing.h"

#include <inttypes.h>
#include <stdio.h>

#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/state.h"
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
    bool blocked;
};

static size_t section_size(const struct core *core, enum section section)
{
    if (section == SECTION_OWN)
        return core->own.entry_count;
    return section == SECTION_HOSTS ? core->hosts->line_count : core->learned.slot_count;
}

static const char *state_of(const struct core *core, const struct entry *entry)
{
    if (disputes_involve(core, &entry->host))
        return "conflict";
    if (learned_is_blocked(entry))
        return "checking";
    if (entry->down)
        return "down";
    return core->now_ms < entry->fresh_until_ms ? "ok" : "stale";
}

static bool read_row(const struct core *core, enum section section, size_t position,
                     struct row *row)
{
    *row = (struct row){.source = "hosts", .state = "ok"};
    if (section == SECTION_HOSTS)
        return resolve_line(core, core->hosts->lines[position], &row->host);

    if (section == SECTION_OWN) {
        row->host = core->own.entries[position].host;
        row->source = "own";
        row->state = disputes_involve(core, &row->host) ? "conflict" : "ok";
        return true;
    }

    const struct entry *entry = core->learned.slots[position];
    if (entry)
        *row = (struct row){entry->host, entry->announced ? "announced" : "asked",
                            state_of(core, entry), core->now_ms - entry->heard_ms,
                            learned_is_blocked(entry)};
    return entry != NULL;
}

static bool switch_would_give(const struct core *core, const struct host *host)
{
    const struct term term = term_of_name(host->names[0]);
    struct verdict verdict;

    resolve_verdict(core, &term, &verdict);
    return verdict.outcome == OUTCOME_DONE && !name_is_localhost(host->names[0]);
}

static bool belongs(const struct core *core, enum local_type type, const struct row *row)
{
    if (type == LOCAL_LIST)
        return true;
    return !row->blocked && (type != LOCAL_SWITCH_LIST || switch_would_give(core, &row->host));
}

static bool next_entry(const struct core *core, struct listing *listing, struct frames *out)
{
    for (; listing->section < SECTION_COUNT; listing->section++, listing->position = 0) {
        while (listing->position < section_size(core, listing->section)) {
            struct row row;

            if (!read_row(core, listing->section, listing->position++, &row) ||
                !belongs(core, listing->type, &row))
                continue;
            frames_add_entry(out, &row.host);
            if (listing->type == LOCAL_LIST)
                frames_add_note(out, LOCAL_DETAIL, (uint32_t)(row.age_ms / 1000), row.source,
                                row.state);
            return true;
        }
    }
    return false;
}

static void add_number(struct frames *out, const char *name, uint64_t number)
{
    char text[LOCAL_TEXT_SIZE];

    snprintf(text, sizeof text, "%" PRIu64, number);
    frames_add_note(out, LOCAL_VALUE, 0, name, text);
}

static bool next_counter(const struct core *core, size_t position, struct frames *out)
{
    if (position >= COUNTER_COUNT)
        return false;
    add_number(out, report_counter_name((enum counter)position), core->report.counters[position]);
    return true;
}

static void add_basic_facts(const struct core *core, struct frames *out)
{
    static const char *const contact_names[CONTACT_COUNT] = {"last-heard", "last-signed",
                                                             "last-unsigned", "last-wrong-key"};
    const struct settings *settings = core->config.settings;
    char text[LOCAL_TEXT_SIZE];

    frames_add_note(out, LOCAL_VALUE, 0, "version", TEKNAME_VERSION);
    frames_add_note(out, LOCAL_VALUE, 0, "name", core->own.name);
    add_number(out, "uptime", (core->now_ms - core->started_ms) / 1000);
    add_number(out, "port", core->config.port);
    frames_add_note(out, LOCAL_VALUE, 0, "hosts", settings->hosts);
    frames_add_note(out, LOCAL_VALUE, 0, "key-file", settings->key_file);
    frames_add_note(out, LOCAL_VALUE, 0, "hostname", settings->hostname);

    for (size_t i = 0; i < CONTACT_COUNT; i++) {
        const uint32_t peer = core->report.last_contacts[i].peer;

        snprintf(text, sizeof text, "%" PRIu64,
                 (core->now_ms - core->report.last_contacts[i].at_ms) / 1000);
        if (peer != 0)
            frames_add_note(out, LOCAL_VALUE, peer, contact_names[i], text);
    }
}

static bool next_facts(const struct core *core, size_t position, struct frames *out)
{
    if (position > core->own.entry_count)
        return false;
    if (position == 0) {
        add_basic_facts(core, out);
        return true;
    }

    const struct link *link = core->own.entries[position - 1].link;
    frames_add_note(out, LOCAL_VALUE, link->addr, "interface", link->label);
    return true;
}

bool listing_next(const struct core *core, struct listing *listing, struct frames *out)
{
    if (listing->type == LOCAL_STATS)
        return next_counter(core, listing->position++, out);
    if (listing->type == LOCAL_INFO)
        return next_facts(core, listing->position++, out);
    return next_entry(core, listing, out);
}
