#include "nameserver/core/belief/claims.h"

#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

static bool has_an_id(const struct node *node)
{
    return node->kind >= NODE_RELEASE_0_2;
}

static bool is_near(const struct own *own, const struct claim *claim)
{
    return own_is_on(own, claim->net, claim->host.addr) && own_is_on(own, claim->net, claim->via);
}

static bool is_in_place(const struct own *own, const struct claim *claim)
{
    return own_sees_as_host(own, claim->host.addr) &&
           own_is_in_place(own, claim->host.addr, claim->via, claim->net);
}

/* Which node a claim is about. */

/* In version 3, a node whose official name is too long goes by one of its aliases. */
static bool goes_by(const struct node *node, const char *name)
{
    return wire_fits_name(node->names[0].text) ? name_equal(node->names[0].text, name)
                                               : nodes_find_name(node, name) != NULL;
}

static bool speaks_from(const struct node *node, struct addr source)
{
    NODES_EACH_ADDRESS (address, node)
        if (addr_equal(address->via, source) && (!has_an_id(node) || address->near))
            return true;
    return nodes_find_address(node, source);
}

/* After a boot two nodes have one name and one address, and it is the later that speaks. */
static bool is_likelier(const struct node *node, const struct node *other)
{
    if (!other || has_an_id(node) != has_an_id(other))
        return !other || has_an_id(node);
    return has_an_id(node) ? node->ordinal > other->ordinal : node->ordinal < other->ordinal;
}

/*
 * No version-3 message says which addresses belong together. But a host announces all of them, and
 * answers for all of them, from the one source address that faces us.
 */
static struct node *find_speaker(const struct claims *claims, const struct claim *claim)
{
    const struct term name = term_of_name(claim->host.names[0]);
    struct node *found = NULL;
    struct use use;

    NODES_EACH_USE (use, &claims->store->nodes, &name)
        if (goes_by(use.node, name.name) && use.node->kind != NODE_LINE &&
            use.node->state == NODE_UP && speaks_from(use.node, claim->via) &&
            is_likelier(use.node, found))
            found = use.node;
    return found;
}

/* A guessed node of that kind and name, other than `except`, that is at the claimed address. */
static struct node *find_at_address(const struct claims *claims, const struct host *entry,
                                    enum node_kind kind, const struct node *except)
{
    const struct term term = term_of_addr(entry->addr);
    struct use use;

    NODES_EACH_USE (use, &claims->store->nodes, &term)
        if (use.node != except && use.node->kind == kind &&
            name_equal(use.node->names[0].text, entry->names[0]) &&
            (kind == NODE_LINE || addr_equal(use.address->via, entry->addr)))
            return use.node;
    return NULL;
}

struct node *claims_speaker_at(const struct claims *claims, struct addr source)
{
    const struct term term = term_of_addr(source);
    struct node *found = NULL;
    struct use use;

    NODES_EACH_USE (use, &claims->store->nodes, &term)
        if (has_an_id(use.node) && ways_is_open(use.address) &&
            addr_equal(use.address->addr, source) && is_likelier(use.node, found))
            found = use.node;
    return found;
}

/* Makes way if it can, by forgetting one that is down. */
static bool has_room_for(struct claims *claims, struct term term)
{
    struct node *down = NULL;
    size_t count = 0;
    struct use use;

    NODES_EACH_USE (use, &claims->store->nodes, &term) {
        if (use.node->record || (term_is_name(&term) && !nodes_is_official(&use)))
            continue;
        count++;
        if (!ways_has_open(use.node))
            down = use.node;
    }
    if (count < MAX_NAMESAKES)
        return true;
    context_count(claims->context, COUNTER_LIMIT_ADDRESSES);
    if (down)
        site_remove(claims->site, down);
    return down;
}

/* Names. */

static bool is_on_an_entry(const char *name, const struct host *entries, size_t entry_count)
{
    for (size_t i = 0; i < entry_count; i++)
        if (host_has_name(&entries[i], name))
            return true;
    return false;
}

/* A configured alias that is on no entry has been given up to a host of that name. */
size_t claims_names_of(const struct claims *claims, const struct sender *sender,
                       const struct host *entries, size_t entry_count,
                       struct node_name names[HOST_MAX_NAMES])
{
    size_t count = 1;

    names[0] = (struct node_name){0};
    memcpy(names[0].text, entries[0].names[0], NAME_SIZE);
    for (size_t i = 0; i < sender->tenure_count; i++) {
        const struct tenure *tenure = &sender->tenures[i];
        const bool is_official = name_equal(tenure->name, names[0].text);

        if (!is_official && count == HOST_MAX_NAMES)
            continue;

        struct node_name *name = &names[is_official ? 0 : count++];
        *name = (struct node_name){
            .since_ms = (int64_t)claims->context->now_ms - (int64_t)tenure->held_ms,
            .has_tenure = true,
            .yields = tenure->yields || !is_on_an_entry(tenure->name, entries, entry_count),
        };
        memcpy(name->text, tenure->name, NAME_SIZE);
    }
    return count;
}

/* A generated alias begins with the official name. A line has none. */
static size_t guess_names(const struct host *entry, enum node_kind kind,
                          struct node_name names[HOST_MAX_NAMES])
{
    struct host chosen = {0};

    for (uint32_t i = 0; i < entry->name_count; i++) {
        if (host_has_name(&chosen, entry->names[i]) ||
            (i > 0 && kind != NODE_LINE &&
             strncmp(entry->names[i], entry->names[0], strlen(entry->names[0])) == 0))
            continue;
        names[chosen.name_count] = (struct node_name){0};
        memcpy(names[chosen.name_count].text, entry->names[i], NAME_SIZE);
        host_add_name(&chosen, text_span(entry->names[i]));
    }
    return chosen.name_count;
}

/* Addresses. */

/* The last alias names the interface: dbeth0, or dbeth0-1 for an address labelled eth0:1. */
static bool is_on_another_interface(const struct address *address, const struct address *speaker)
{
    if (address->alias_count == 0 || !speaker || speaker->alias_count == 0)
        return false;

    const char *ours = address->aliases[address->alias_count - 1].text;
    const char *theirs = speaker->aliases[speaker->alias_count - 1].text;
    const size_t length = strlen(theirs);
    return !nodes_has_alias(speaker, ours) &&
           !(strncmp(ours, theirs, length) == 0 && ours[length] == '-');
}

static const char *name_asked(const struct claim *claim)
{
    return claim->match && term_is_name(&claim->match->term) ? claim->match->term.name : NULL;
}

/*
 * Without a record, a name leads to an address that the host speaks from, or has given when asked
 * for that name; and to a neighbour's other interface. Over IPv6 a host speaks from its link-local
 * address for all that it has on the link.
 */
static bool is_primary(const struct own *own, const struct address *address,
                       const struct claim *claim)
{
    if (addr_equal(address->addr, claim->via) ||
        (name_asked(claim) && nodes_find_name(address->node, name_asked(claim))))
        return true;
    if (!is_near(own, claim) || !claim->announced)
        return address->primary;
    return addr_family(address->addr) == FAMILY_IPV6 ||
           is_on_another_interface(address, nodes_find_address(address->node, claim->via));
}

static struct address *put_address(struct claims *claims, struct node *node,
                                   const struct claim *claim)
{
    struct store *store = claims->store;

    if (node->address_count >= MAX_ADDRESSES_PER_NODE &&
        !addr_equal(claim->host.addr, claim->via) && !nodes_find_address(node, claim->host.addr)) {
        context_count(claims->context, COUNTER_LIMIT_ADDRESSES);
        return NULL;
    }

    struct address *address = nodes_put_address(&store->nodes, node, &claim->host);
    if (address && !address->declared && is_in_place(&store->own, claim) &&
        address->primary != is_primary(&store->own, address, claim)) {
        address->primary = !address->primary;
        nodes_note(&store->nodes, node);
    }
    return address;
}

/*
 * An owner may be slower than somebody's hosts file, and IPv4 slower than IPv6. So a first answer
 * of the lesser kind is held back for half of the switch's wait.
 */
static void note_answer(struct claims *claims, struct address *address, const struct claim *claim)
{
    const struct store *store = claims->store;
    struct node *node = address->node;
    struct node_name *name = name_asked(claim) ? nodes_find_name(node, name_asked(claim)) : NULL;
    const bool is_first = address->heard_ms == 0 || address->reach == REACH_DOWN;

    if ((is_first && node->kind == NODE_LINE) ||
        (name_asked(claim) && (is_first || !address->asked) && ways_may_have_ipv4(store, address)))
        address->usable_from_ms =
            claim->match->began_ms + claims->context->config.settings->nss_wait_ms / 2;
    address->asked |= name_asked(claim) != NULL;
    if (name)
        name->asked = true;
}

static void confirm(struct claims *claims, struct address *address, const struct claim *claim)
{
    if (claim->match)
        note_answer(claims, address, claim);
    /* If this one goes, IPv6 must not take over before IPv4 has been asked for again. */
    NODES_EACH_ADDRESS (other, address->node)
        if (addr_family(address->addr) == FAMILY_IPV4 && addr_family(other->addr) == FAMILY_IPV6)
            other->asked = false;
    reachability_confirm(claims->reachability, address, claim->via, claim->net,
                         claim->announced ? ORIGIN_ANNOUNCED : ORIGIN_ASKED);
    nodes_protect_for(&claims->store->nodes, address->node, claim->via);
}

void claims_absorb(struct claims *claims, struct node *node)
{
    const struct store *store = claims->store;

    NODES_EACH_ADDRESS (address, node) {
        const struct host whole = nodes_entry(address);
        const struct host entry = wire_part(&whole);
        struct node *guessed = find_at_address(claims, &entry, NODE_VERSION_3, node);

        if (!guessed)
            continue;

        const struct address *heard = nodes_find_address(guessed, address->addr);
        const struct ifaddress *net = own_speaker_on(&store->own, heard->net);
        /* A program may just have been woken for it. */
        if (net && address->reach == REACH_STALE && ways_is_usable(store, heard) &&
            claims->context->now_ms < heard->heard_ms + ROUND_MS)
            reachability_confirm(claims->reachability, address, heard->via, net, ORIGIN_ASKED);
        /* Those who watch have been told of this machine already. */
        if (guessed->reported == PRESENCE_UP)
            node->reported = PRESENCE_UP;
        site_remove(claims->site, guessed);
    }
}

/* Announcements and answers. */

/* A version-3 host tells of an address that it has lost only by leaving it out. */
static void check_the_rest(struct claims *claims, const struct node *node)
{
    NODES_EACH_ADDRESS (address, node)
        if (ways_is_open(address) && (address->heard_ms + VOLLEY_MS < claims->context->now_ms ||
                                      claims->context->config.keyring))
            reachability_check(claims->reachability, address, VOLLEY_MS);
}

static void note_announcement(struct claims *claims, struct node *node, const struct claim *claim)
{
    const uint64_t now_ms = claims->context->now_ms;

    /* With a key we hear of each generation once. */
    if (!claims->context->config.keyring ||
        memcmp(&node->generation, &claim->generation, sizeof node->generation) != 0)
        check_the_rest(claims, node);
    node->announces_again |= node->heard_ms != 0 && now_ms > node->heard_ms + VOLLEY_MS;
    node->generation = claim->generation;
    node->heard_ms = now_ms;
}

/* Beyond a gateway, a rival without a record has heard nothing of us. */
static void tell_far_rival(struct claims *claims, const struct claim *claim)
{
    for (uint32_t i = 0; i < claim->host.name_count; i++) {
        const struct identity *identity = &claims->store->identity;

        if (identity_number_of(identity, claim->host.names[i]) < identity->kept.count) {
            announce_to(claims->announce, claim->via);
            return;
        }
    }
}

/* Returns the node with the claim's names: `node`, or a new one for NULL. NULL if there is no room.
 */
static struct node *put_node(struct claims *claims, struct node *node, enum node_kind kind,
                             const struct claim *claim)
{
    struct node_name names[HOST_MAX_NAMES];
    const size_t count = kind >= NODE_RELEASE_0_2
                             ? claims_names_of(claims, claim->sender, &claim->host, 1, names)
                             : guess_names(&claim->host, kind, names);

    if (node)
        return nodes_set_names(&claims->store->nodes, node, names, count) ? node : NULL;
    if (!has_room_for(claims, term_of_name(claim->host.names[0])) ||
        !has_room_for(claims, term_of_addr(claim->host.addr)))
        return NULL;
    if (kind != NODE_LINE && !claim->announced)
        tell_far_rival(claims, claim);
    return lifetime_begin(claims->lifetime, kind >= NODE_RELEASE_0_2 ? claim->sender->id : 0, kind,
                          names, count);
}

static void put_and_confirm(struct claims *claims, struct node *node, const struct claim *claim)
{
    struct address *address = put_address(claims, node, claim);

    /* One that is misplaced is kept barred, as it may show two nodes to be one host. */
    if (address && is_in_place(&claims->store->own, claim))
        confirm(claims, address, claim);
    else if (address && address->reach == REACH_BARRED)
        report_drop(claims->context, COUNTER_DROPPED_MISPLACED, claim->via);
}

static void believe_version_3(struct claims *claims, struct node *node, const struct claim *claim)
{
    struct node *same = find_at_address(claims, &claim->host, NODE_VERSION_3, node);

    if (same && node) {
        const bool keeps_same = is_likelier(same, node);

        site_remove(claims->site, keeps_same ? node : same);
        node = keeps_same ? same : node;
    }
    /* A host that comes back has had its name only since then. */
    if (node && !ways_has_open(node)) {
        site_remove(claims->site, node);
        node = NULL;
    }
    node = put_node(claims, node, NODE_VERSION_3, claim);
    if (node && claim->announced)
        note_announcement(claims, node, claim);
    if (node)
        put_and_confirm(claims, node, claim);
}

/* A record says more than an answer can, and so does a card. */
static void believe_known(struct claims *claims, struct node *node, const struct claim *claim)
{
    struct address *address = nodes_find_address(node, claim->host.addr);

    /* A request may cross a peer where we have no route, so there only a probe counts. */
    if (claim->announced || node->is_beyond_peer || node->state != NODE_UP ||
        !goes_by(node, claim->host.names[0]))
        return;
    if (!address || !address->declared) {
        if (!node->has_all_told || node->has_other_lines)
            put_and_confirm(claims, node, claim);
    } else if (address->reach != REACH_BARRED && is_in_place(&claims->store->own, claim) &&
               (addr_equal(address->addr, claim->via) || is_near(&claims->store->own, claim))) {
        confirm(claims, address, claim);
    }
}

static void believe_sender(struct claims *claims, const struct claim *claim)
{
    struct node *node = nodes_find(&claims->store->nodes, claim->sender->id);

    if (node && node->record && node->record->is_inside && node->state != NODE_DOWN) {
        believe_known(claims, node, claim);
        return;
    }
    if (node && node->state == NODE_LEAVING)
        return;
    /* Outside the site, nothing keeps its record up to date. */
    if (node && node->record) {
        site_remove(claims->site, node);
        node = NULL;
    }
    node = put_node(claims, node, NODE_RELEASE_0_2, claim);
    if (!node)
        return;
    node->has_ipv4 = claim->sender->has_ipv4;
    nodes_set_domain(&claims->store->nodes, node, claim->sender->domain);
    lifetime_set_up(claims->lifetime, node);
    put_and_confirm(claims, node, claim);
    claims_absorb(claims, node);
}

/* A host behind NAT seems to be a line of its gateway's, but the gateway has told us its lines. */
static bool is_denied_by_source(const struct claims *claims, const struct claim *claim)
{
    const struct node *source = claims_speaker_at(claims, claim->via);
    const struct line_list *list = source ? source->holder.list : NULL;

    if (!source || claim->sender)
        return false;
    if (list)
        return lines_is_complete(list) && !lines_has(&claims->store->lines, list, &claim->host);
    return !source->has_other_lines;
}

/* The rule for shared lines holds for an answer too. */
static bool is_out_of_place_beyond_peer(const struct claims *claims, const struct claim *claim)
{
    const struct node *source = claims_speaker_at(claims, claim->via);

    return source && source->is_beyond_peer &&
           !nodes_is_beside(nodes_find_address(source, claim->via), claim->host.addr);
}

static void believe_line(struct claims *claims, const struct claim *claim)
{
    if (!is_in_place(&claims->store->own, claim) || is_out_of_place_beyond_peer(claims, claim)) {
        report_drop(claims->context, COUNTER_DROPPED_MISPLACED, claim->via);
    } else if (is_denied_by_source(claims, claim)) {
        claims_refute(claims, claim);
    } else if (selection_is_outranked(claims->store, &claim->host, NULL)) {
        report_drop(claims->context, COUNTER_DROPPED_HEARSAY, claim->via);
    } else {
        struct node *node = put_node(claims, find_at_address(claims, &claim->host, NODE_LINE, NULL),
                                     NODE_LINE, claim);

        if (node)
            put_and_confirm(claims, node, claim);
    }
}

/* An announcement that may be a recording is only a reason to ask. */
static void follow_up(struct claims *claims, const struct node *node, const struct claim *claim)
{
    const struct store *store = claims->store;
    const struct address *address = node ? nodes_find_address(node, claim->host.addr) : NULL;
    const struct term term = term_of_addr(claim->host.addr);
    const struct query query = {
        .about.addr = claim->host.addr, .prompter = claim->via, .generation = claim->generation};
    bool is_shared = false;
    struct use use;

    if (claims->context->config.keyring && address &&
        memcmp(&node->generation, &claim->generation, sizeof node->generation) == 0 &&
        (!is_in_place(&store->own, claim) ||
         (ways_is_open(address) && claims->context->now_ms < address->heard_ms + LIFETIME_MS / 2)))
        return;
    if (!rate_allows_party(&claims->prompt_rates, rate_party(claim->via), RATE_PROMPTS,
                           RATE_PARTIES, claims->context->now_ms)) {
        report_drop(claims->context, COUNTER_LIMIT_CHECKS, claim->via);
        return;
    }
    /* Only a broadcast reaches both of two hosts that share an address. */
    NODES_EACH_USE (use, &store->nodes, &term)
        is_shared |= use.node != node && ways_is_open(use.address) && is_near(&store->own, claim);
    queries_ask(claims->queries, &query, is_shared ? ADDR_NONE : claim->via);
}

/* A host that has taken a name which we may not learn has still left its old one. */
static void drop_reserved(struct claims *claims, const struct claim *claim)
{
    const struct term term = term_of_addr(claim->host.addr);
    struct use use;

    report_drop(claims->context, COUNTER_DROPPED_RESERVED, claim->via);
    NODES_EACH_USE (use, &claims->store->nodes, &term)
        if (claim->announced && !has_an_id(use.node) && ways_is_open(use.address))
            reachability_check(claims->reachability, use.address, VOLLEY_MS);
}

void claims_hear(struct claims *claims, const struct claim *told)
{
    const struct store *store = claims->store;
    struct claim claim = *told;

    claim.host.addr = addr_on_interface(claim.host.addr, claim.net->index);
    if (name_equal(claim.host.names[0], store->own.name) &&
        own_had_addr(&store->own, claim.host.addr, claims->context->now_ms))
        return;
    if (!own_sees_as_host(&store->own, claim.host.addr) ||
        selection_ignores(store, claim.host.names[0])) {
        drop_reserved(claims, &claim);
        return;
    }

    struct node *node = claim.sender ? NULL : find_speaker(claims, &claim);
    if (node && has_an_id(node))
        believe_known(claims, node, &claim);
    else if (!claim.match && proof_is_needed(claims->proof))
        follow_up(claims, node, &claim);
    else if (claim.sender && !claim.hearsay)
        believe_sender(claims, &claim);
    else if (!claim.sender && (node || claim.announced || addr_equal(claim.host.addr, claim.via)))
        believe_version_3(claims, node, &claim);
    else
        believe_line(claims, &claim);
}

void claims_review(struct claims *claims)
{
    const struct ids *all = &claims->store->nodes.by_id;

    for (size_t i = all->count; i-- > 0;) {
        struct node *node = all->slots[i].item;

        if (!has_an_id(node) && selection_ignores(claims->store, node->names[0].text))
            site_remove(claims->site, node);
    }
}

void claims_refute(struct claims *claims, const struct claim *claim)
{
    struct node *line = find_at_address(claims, &claim->host, NODE_LINE, NULL);

    report_drop(claims->context, COUNTER_DROPPED_TRANSLATED, claim->via);
    if (line && addr_equal(line->addresses->via, claim->via))
        site_remove(claims->site, line);
}

/* Cards. */

static bool is_on_card(const struct card *card, const struct address *address,
                       const struct ifaddress *net)
{
    for (size_t i = 0; i < card->entry_count; i++)
        if (addr_equal(addr_on_interface(card->entries[i].addr, net->index), address->addr))
            return true;
    return false;
}

/*
 * What the card would have and has not is gone. It cannot show the loss of an address in the other
 * family or of the one that the last card came from, so there we must ask.
 */
static void withdraw_the_rest(struct claims *claims, struct node *node, const struct card *card,
                              const struct claim *claim, enum card_novelty novelty)
{
    for (struct address *address = node->addresses, *next; address; address = next) {
        next = address->next;
        if (is_on_card(card, address, claim->net) || (address->declared && node->has_all_told))
            continue;
        if (!card->partial && addr_family(address->addr) == addr_family(claim->via) &&
            (!addr_is_link_local(address->addr) || addr_equal(address->via, claim->via)))
            nodes_remove_address(&claims->store->nodes, address);
        else if (novelty == CARD_NEWS && ways_is_open(address) &&
                 (node->kind != NODE_CURRENT || network_equal(address->net, claim->net->net)))
            reachability_check(claims->reachability, address, VOLLEY_MS);
    }
}

/* A node that can be probed must be, for any address that is not on the card's own link. */
static void hear_entry(struct claims *claims, struct node *node, const struct claim *claim,
                       bool may_add, bool has_several)
{
    const struct own *own = &claims->store->own;
    struct address *address = nodes_find_address(node, claim->host.addr);

    if (may_add && !(address && address->declared && node->has_all_told))
        address = put_address(claims, node, claim);
    if (!address)
        return;
    /* Only the record says which of several addresses the name gives, and it is on its way. */
    if (has_several && node->kind == NODE_CURRENT && address->heard_ms == 0)
        address->usable_from_ms = claims->context->now_ms + TRY_GAP_MS;
    if (is_in_place(own, claim) && (node->kind != NODE_CURRENT || is_near(own, claim))) {
        confirm(claims, address, claim);
    } else if (node->kind == NODE_CURRENT) {
        reachability_open(claims->reachability, address);
        if (is_in_place(own, claim) && address->origin == ORIGIN_UNHEARD)
            address->origin = ORIGIN_ANNOUNCED;
    }
}

void claims_hear_card(struct claims *claims, struct node *node, const struct card *card,
                      struct addr source, const struct ifaddress *net, enum card_novelty novelty)
{
    struct claim claim = {.via = source, .net = net, .announced = true, .sender = &card->sender};
    struct node_name names[HOST_MAX_NAMES];

    if (novelty != CARD_OVERTAKEN && !(node->has_all_told && node->serial == card->serial)) {
        /* If the card cannot tell all the names, they stay until the record does. */
        if (!(card->sender.has_more_names && node->record &&
              name_equal(node->names[0].text, card->entries[0].names[0])) &&
            !nodes_set_names(
                &claims->store->nodes, node, names,
                claims_names_of(claims, &card->sender, card->entries, card->entry_count, names)))
            return;
        node->serial = card->serial;
        node->has_all_told = false;
        node->has_ipv4 = card->sender.has_ipv4;
        nodes_set_domain(&claims->store->nodes, node, card->sender.domain);
        node->has_other_lines = card->has_lines;
    }
    for (size_t i = 0; i < card->entry_count; i++) {
        claim.host = card->entries[i];
        claim.host.addr = addr_on_interface(claim.host.addr, net->index);
        if (addr_family(claim.host.addr) == addr_family(source))
            hear_entry(claims, node, &claim, novelty != CARD_OVERTAKEN, card->entry_count > 1);
    }
    if (novelty != CARD_OVERTAKEN)
        withdraw_the_rest(claims, node, card, &claim, novelty);
    claims_absorb(claims, node);
}
