#include "nameserver/core/local/listing.h"

#include <inttypes.h>
#include <stdio.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/contests.h"
#include "nameserver/core/store/deference.h"
#include "nameserver/core/store/ways.h"

enum section {
    SECTION_OWN,
    SECTION_HOSTS,
    SECTION_NODES,
    SECTION_LINES,
    SECTION_DEVICES,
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

/* What became of a step through a section. */
enum step {
    STEP_ROW,
    STEP_SKIPPED,
    STEP_END,
};

static void find_conflict(const struct store *store, const struct node *node, struct row *row)
{
    row->in_conflict = contests_involve(store, node, &row->host, &row->holder);
    if (name_equal(row->holder.names[0], store->own.name) &&
        !addr_is_none(store->identity.yields_to[0]))
        row->holder.addr = store->identity.yields_to[0];
}

static enum step read_own(const struct listings *listings, struct listing *listing, struct row *row)
{
    const struct store *store = listings->store;

    if (listing->position >= store->own.entry_count)
        return STEP_END;
    row->host = store->own.entries[listing->position++].host;
    row->source = "own";
    find_conflict(store, NULL, row);
    return STEP_ROW;
}

static enum step read_hosts(const struct listings *listings, struct listing *listing,
                            struct row *row)
{
    const struct store *store = listings->store;

    if (listing->position >= store->hosts->line_count)
        return STEP_END;
    row->source = "hosts";
    return resolve_line(store, store->hosts->lines[listing->position++], &row->host) ? STEP_ROW
                                                                                     : STEP_SKIPPED;
}

/* Whether a live host has taken the entry's place, so that it would only confuse. */
static bool is_superseded(const struct store *store, const struct address *address,
                          const struct host *entry)
{
    if (address->node->kind == NODE_LINE)
        return selection_is_outranked(store, entry, NULL);
    return !ways_is_open(address) && selection_has_live_owner(store, entry, address->node);
}

static enum step describe(const struct listings *listings, const struct address *address,
                          struct row *row)
{
    const struct store *store = listings->store;
    const struct node *node = address->node;
    const struct term term = term_of_addr(address->addr);
    struct selection selection;

    if (address->origin == ORIGIN_UNHEARD || address->reach == REACH_BARRED ||
        selection_ignores(store, node->names[0].text))
        return STEP_SKIPPED;
    row->host = selection_entry(store, address);
    selection_select(store, &term, &selection);

    const struct candidate *other = selection.winner;
    if (other && (other->node == node || other->is_shared_line || nodes_is_aside(address) ||
                  !addr_equal(other->address->addr, address->addr)))
        other = NULL;
    /* Two hosts with one name and one address are one row. */
    if (is_superseded(store, address, &row->host) ||
        (other && name_equal(other->node->names[0].text, row->host.names[0])))
        return STEP_SKIPPED;

    row->source = address->origin == ORIGIN_ANNOUNCED ? "announced" : "asked";
    row->age_ms =
        listings->context->now_ms - (address->heard_ms != 0 ? address->heard_ms : node->heard_ms);
    row->withheld = true;
    if (!ways_is_open(address)) {
        row->state = "down";
    } else if (other || own_has_addr(&store->own, address->addr) ||
               (node->kind != NODE_LINE && selection_is_outnamed(store, node))) {
        row->state = "checking";
    } else {
        row->state = listings->context->now_ms < address->fresh_until_ms ? "ok" : "stale";
        row->withheld = false;
    }
    find_conflict(store, node, row);
    return STEP_ROW;
}

static enum step read_node(const struct listings *listings, struct listing *listing,
                           struct row *row)
{
    const struct node *node = nodes_from(&listings->store->nodes, listing->id);

    if (!node)
        return STEP_END;
    if (node->id != listing->id)
        listing->position = 0;
    listing->id = node->id;

    const struct address *address = node->addresses;
    for (size_t i = 0; address && i < listing->position; i++)
        address = address->next;
    if (address) {
        listing->position++;
        return describe(listings, address, row);
    }
    listing->position = 0;
    return ++listing->id == 0 ? STEP_END : STEP_SKIPPED;
}

/* Of other hosts' lines, only those that a program has been given. */
static enum step read_line(const struct listings *listings, struct listing *listing,
                           struct row *row)
{
    const struct line_list *list =
        lines_next(&listings->store->lines, false, &listing->position, &row->host);
    struct selection selection;

    if (!list)
        return STEP_END;

    const struct term term = term_of_addr(row->host.addr);
    selection_select(listings->store, &term, &selection);
    if (!selection.winner || !selection.winner->is_shared_line ||
        selection.winner->node->holder.list != list)
        return STEP_SKIPPED;
    row->source = "asked";
    row->state = selection.result == SELECTED_ANSWER ? "ok" : "stale";
    row->age_ms = listings->context->now_ms - selection.winner->address->heard_ms;
    return STEP_ROW;
}

/* Only namedbg is shown these. A host that speaks multicast DNS too has its row already. */
static enum step read_device(const struct listings *listings, struct listing *listing,
                             struct row *row)
{
    struct device_row device;
    struct answer known;

    if (listing->type != LOCAL_LIST ||
        !devices_next(&listings->store->devices, &listing->device_cursor, &device))
        return STEP_END;

    const struct term term = term_of_addr(device.host.addr);
    if (resolve_answer(listings->store, &term, &known))
        return STEP_SKIPPED;
    row->host = device.host;
    row->source = "mdns";
    row->age_ms = listings->context->now_ms - device.heard_ms;
    return STEP_ROW;
}

static bool switch_would_give(const struct store *store, const struct host *host)
{
    const struct term term = term_of_name(host->names[0]);
    struct selection selection;
    struct verdict verdict;

    deference_verdict(store, &term, &verdict, &selection);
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

void listing_add_aliases(const struct store *store, const struct host *entry, struct frames *out)
{
    struct names more;

    resolve_more_aliases(store, entry, &more);
    out->count += local_encode_names(&out->bytes[out->count], LOCAL_ALIASES,
                                     (const char *)more.items, more.count);
}

static bool next_entry(const struct listings *listings, struct listing *listing, struct frames *out)
{
    static enum step (*const readers[SECTION_COUNT])(
        const struct listings *, struct listing *, struct row *) = {read_own, read_hosts, read_node,
                                                                    read_line, read_device};

    while (listing->section < SECTION_COUNT) {
        struct row row = {.state = "ok"};
        const enum step step = readers[listing->section](listings, listing, &row);

        if (step == STEP_END) {
            listing->section++;
            listing->position = 0;
        }
        if (step != STEP_ROW || (addr_family(row.host.addr) & listing->families) == 0 ||
            !belongs(listings->store, listing->type, &row))
            continue;
        if (!listing->long_names)
            row.host = wire_part(&row.host);
        if (row.host.name_count == 0)
            continue;
        frames_add_entry(out, &row.host);
        if (listing->long_names)
            listing_add_aliases(listings->store, &row.host, out);
        if (listing->type == LOCAL_LIST)
            frames_add_note(out, LOCAL_DETAIL, (uint32_t)(row.age_ms / 1000), row.source,
                            row.in_conflict ? "conflict" : row.state);
        if (listing->type == LOCAL_LIST && row.in_conflict)
            frames_add_value(out, row.holder.addr, "holder", row.holder.names[0]);
        return true;
    }
    return false;
}

static void add_number(struct frames *out, const char *name, uint64_t number)
{
    char text[LOCAL_TEXT_SIZE];

    snprintf(text, sizeof text, "%" PRIu64, number);
    frames_add_value(out, ADDR_NONE, name, text);
}

static bool next_counter(const struct context *context, size_t position, struct frames *out)
{
    if (position >= COUNTER_COUNT)
        return false;
    add_number(out, report_counter_name((enum counter)position), context->counters[position]);
    return true;
}

/* So that namedbg can name the host behind a fact. Of two at one address, it names neither. */
static void add_name_at(const struct store *store, struct addr addr, struct frames *out)
{
    const struct term term = term_of_addr(addr);
    const char *name = NULL;
    struct use use;

    NODES_EACH_USE (use, &store->nodes, &term) {
        if (use.node->state != NODE_UP || use.node->kind == NODE_LINE ||
            use.node->name_count == 0 || !addr_equal(use.address->addr, addr))
            continue;
        if (name && !name_equal(name, use.node->names[0].text))
            return;
        name = use.node->names[0].text;
    }
    if (name)
        frames_add_value(out, addr, "calls-itself", name);
}

static void add_contact(const struct context *context, const char *name, struct contact contact,
                        struct frames *out)
{
    char age[LOCAL_TEXT_SIZE];

    snprintf(age, sizeof age, "%" PRIu64, (context->now_ms - contact.at_ms) / 1000);
    frames_add_value(out, contact.peer, name, age);
}

static void add_basic_facts(const struct context *context, const struct store *store,
                            const struct facts *facts, struct frames *out)
{
    const struct settings *settings = context->config.settings;

    frames_add_value(out, ADDR_NONE, "version", TEKNAME_VERSION);
    frames_add_value(out, ADDR_NONE, "name", store->own.name);
    add_number(out, "uptime", (context->now_ms - context->started_ms) / 1000);
    add_number(out, "port", context->config.port);
    frames_add_value(out, ADDR_NONE, "hosts", settings->hosts);
    frames_add_value(out, ADDR_NONE, "key-file", settings->key_file);
    frames_add_value(out, ADDR_NONE, "hostname", settings->hostname);
    if (!addr_is_none(facts->last_heard.peer)) {
        add_contact(context, "last-heard", facts->last_heard, out);
        add_name_at(store, facts->last_heard.peer, out);
    }
}

static void add_outsider(const struct context *context, const struct outsider *outsider,
                         struct frames *out)
{
    static const char *const names[] = {[ENVELOPE_SIGNED] = "last-signed",
                                        [ENVELOPE_UNSIGNED] = "last-unsigned",
                                        [ENVELOPE_BAD_TAG] = "last-wrong-key"};

    add_contact(context, names[outsider->fault],
                (struct contact){outsider->addr, outsider->heard_ms}, out);
    if (outsider->name[0] != '\0')
        frames_add_value(out, outsider->addr, "calls-itself", outsider->name);
}

static void add_picture(const struct listings *listings, struct frames *out)
{
    const struct doubt *doubt = &listings->picture->doubt;
    const struct identity *identity = &listings->store->identity;

    frames_add_value(out, doubt->about, "picture", picture_word(listings->picture));
    if (!addr_is_none(doubt->about))
        add_name_at(listings->store, doubt->about, out);
    if (doubt->beyond)
        frames_add_value(out, doubt->about, "picture-beyond", "yes");
    for (size_t i = 0; i < identity->kept.count; i++)
        if (!addr_is_none(identity->yields_to[i]))
            frames_add_value(out, identity->yields_to[i], "yields", identity->kept.names[i].name);
}

/* Those that the settings name, with what we know of each; the others are only counted. */
static void add_peers(const struct links *links, struct frames *out)
{
    uint64_t callers = 0;

    LINKS_EACH (link, links) {
        char text[LOCAL_TEXT_SIZE];

        if (!link->peer)
            continue;
        callers += !link->peer->is_named && link->card_count > 0;
        snprintf(text, sizeof text, "%u %s", link->peer->end.port, link->hub ? "up" : "silent");
        if (link->peer->is_named)
            frames_add_value(out, link->peer->end.addr, "peer-state", text);
    }
    add_number(out, "peers-naming-us", callers);
}

static bool next_facts(const struct listings *listings, struct listing *listing, struct frames *out)
{
    size_t position = listing->position++;
    const struct own *own = &listings->store->own;
    const struct facts *facts = listings->facts;

    if (position == 0) {
        add_basic_facts(listings->context, listings->store, facts, out);
        add_picture(listings, out);
    } else if (position == 1) {
        add_peers(listings->picture->links, out);
    } else if ((position -= 2) < own->entry_count) {
        const struct ifaddress *link = own->entries[position].link;

        if (addr_family(link->addr) & listing->families)
            frames_add_value(out, link->addr, "interface", link->label);
    } else if (position - own->entry_count < facts->count) {
        const struct fact *fact = &facts->items[position - own->entry_count];

        frames_add_value(out, ADDR_NONE, fact->name, fact->text);
    } else if ((position -= own->entry_count + facts->count) < listings->outsiders->count) {
        const struct outsider *outsider = &listings->outsiders->items[position];

        if (outsiders_is_listed(listings->outsiders, outsider))
            add_outsider(listings->context, outsider, out);
    } else {
        return false;
    }
    return true;
}

bool listing_next(const struct listings *listings, struct listing *listing, struct frames *out)
{
    if (listing->type == LOCAL_STATS)
        return next_counter(listings->context, listing->position++, out);
    if (listing->type == LOCAL_INFO)
        return next_facts(listings, listing, out);
    return next_entry(listings, listing, out);
}
