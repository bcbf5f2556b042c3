#include "nameserver/core/belief/record.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/store/reach.h"

enum {
    ANNOUNCED_FRESH_MS = 150000, /* two periods of announcements, with their jitter */
    ASKED_FRESH_MS = 30000,      /* such a host may not tell us when it moves */
};

bool record_is_near(const struct own *own, const struct ifaddress *net, struct addr addr,
                    struct addr via)
{
    return own_is_on(own, net, addr) && own_is_on(own, net, via);
}

static void record_source(struct store *store, struct entry *entry, const struct claim *claim)
{
    entry->via = claim->via;
    entry->net = claim->net->net;
    entry->interface = claim->net->index;
    entry->near = record_is_near(&store->own, claim->net, claim->host.addr, claim->via);
    if (claim->announced) {
        entry->announced_again |=
            entry->announced && store->context->now_ms - entry->heard_ms > CONFIRM_VOLLEY_MS;
        entry->announced = true;
        entry->generation = claim->generation;
    } else if (!own_is_on(&store->own, claim->net, claim->via)) {
        entry->announced = false;
    }
    learned_establish(&store->learned, entry);
}

static void record_sender(struct entry *entry, const struct claim *claim, uint64_t now_ms)
{
    const struct sender *sender = claim->hearsay ? NULL : claim->sender;

    entry->has_ipv4 = !claim->sender || claim->sender->has_ipv4;
    /*
     * A neighbour with a card still answers in version 3, so such an answer leaves its id and
     * tenures standing; unless it was down, and may have booted again.
     */
    if (!claim->sender && !claim->announced && !entry->down)
        return;

    entry->host_id = sender ? sender->id : 0;
    for (uint32_t i = 0; i < entry->host.name_count; i++) {
        const struct tenure *tenure = sender ? sender_tenure(sender, entry->host.names[i]) : NULL;

        /* It has found the holder gone, so we must look at that one again. */
        if (entry->namings[i].yielded && tenure && !tenure->yields) {
            entry->namings[i].clashes = false;
            entry->namings[i].learned_ms = now_ms;
        }
        entry->namings[i].has_tenure = tenure != NULL;
        entry->namings[i].yielded = tenure && tenure->yields;
        if (tenure)
            entry->namings[i].since_ms = (int64_t)now_ms - (int64_t)tenure->held_ms;
    }
}

/*
 * An owner may be slower than somebody's hosts file, and IPv4 slower than IPv6. So a first answer
 * of the lesser kind is held back for half of the switch's wait.
 */
static void record_question(const struct store *store, struct entry *entry,
                            const struct match *match)
{
    const bool by_name =
        term_is_name(&match->term) && host_has_name(&entry->host, match->term.name);
    struct naming *naming =
        &entry->namings[by_name ? learned_name_number(entry, match->term.name) : 0];
    const bool is_first = entry->down || entry->heard_ms == 0;

    if ((is_first && !entry->firsthand) ||
        (by_name && (is_first || !naming->asked) && reach_may_have_ipv4(store, entry)))
        entry->usable_from_ms = match->began_ms + store->context->config.settings->nss_wait_ms / 2;
    naming->asked |= by_name;
}

static void record_time(struct context *context, struct entry *entry, bool announced)
{
    const uint64_t fresh_ms = announced ? ANNOUNCED_FRESH_MS : ASKED_FRESH_MS;

    if (entry->down)
        report_entry(context, "up", &entry->host);
    entry->down = false;
    entry->heard_ms = context->now_ms;
    if (context->now_ms + fresh_ms >= entry->fresh_until_ms) {
        entry->fresh_until_ms = context->now_ms + fresh_ms;
        /* Any earlier, and an answer would not make it last longer. */
        entry->renew_after_ms = entry->fresh_until_ms - ASKED_FRESH_MS / 2;
    }
}

void record_claim(struct store *store, struct entry *entry, const struct claim *claim,
                  bool firsthand)
{
    if (firsthand && !entry->firsthand)
        entry->usable_from_ms = 0;
    entry->firsthand = firsthand;
    record_source(store, entry, claim);
    record_sender(entry, claim, store->context->now_ms);
    if (claim->match)
        record_question(store, entry, claim->match);
    record_time(store->context, entry, claim->announced);
}
