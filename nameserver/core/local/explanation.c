#include "nameserver/core/local/explanation.h"

#include <stdio.h>

#include "nameserver/core/store/deference.h"
#include "nameserver/core/store/ways.h"

/* One each for this host, DNS and a device, and END. */
_Static_assert(SELECTION_MAX_CANDIDATES + 4 <= FRAMES_MAX - FRAMES_BATCH, "it must fit one batch");

/* The words are part of namedbg's JSON, so they never change. */
static const char *const title_words[] = {
    [TITLE_ALIAS] = "generated-alias",
    [TITLE_LINE] = "line",
    [TITLE_CONFIGURED] = "alias",
    [TITLE_OWN] = "host",
};

static const char *const fallback_words[] = {
    [FALLBACK_LINK_LOCAL] = "link-local",
    [FALLBACK_IPV6] = "ipv6-only",
    [FALLBACK_OTHER_DOMAIN] = "other-domain",
};

static const char *const reason_words[] = {
    [REASON_SELECTED] = "won",
    [REASON_LESSER_TITLE] = "lesser-title",
    [REASON_SHORTER_TENURE] = "shorter-tenure",
    [REASON_OTHER_DOMAIN] = "other-domain",
    [REASON_YIELDS] = "yields",
    [REASON_OUTNAMED] = "outnamed",
    [REASON_OUTRANKED] = "outranked",
    [REASON_AMBIGUOUS] = "ambiguous",
    [REASON_DOWN] = "down",
    [REASON_NO_ADDRESS] = "no-address",
};

static const char *const dns_words[] = {
    [VERDICT_AWAITED] = "unasked",  [VERDICT_HAS] = "won",          [VERDICT_LACKS] = "nothing",
    [VERDICT_MAY_HAVE] = "no-news", [VERDICT_NO_DNS] = "no-server",
};

static void add(struct frames *out, const char *source, const char *fate, const char *teller,
                struct addr addr)
{
    char text[2 * NAME_SIZE];

    snprintf(text, sizeof text, "%s %s", fate, teller);
    frames_add_value(out, addr, source, text);
}

/* Of what would be given if there were no DNS. */
static const char *fate_of_best(const struct ruling *ruling, const struct verdict *verdict)
{
    if (verdict->outcome == OUTCOME_DONE)
        return "won";
    if (ruling->source == SOURCE_NONE)
        return verdict->outcome == OUTCOME_NOT_OURS ? "not-under" : "held-here";
    return ruling->defers && ruling->dns != VERDICT_LACKS && ruling->dns != VERDICT_NO_DNS
               ? "after-dns"
               : "unconfirmed";
}

/* Empty if we know no host there. */
static const char *name_at(const struct store *store, struct addr addr)
{
    const struct term term = term_of_addr(addr);
    struct use use;

    NODES_EACH_USE (use, &store->nodes, &term)
        if (use.node->kind != NODE_LINE && ways_is_open(use.address))
            return use.node->names[0].text;
    return "";
}

static void add_candidate(const struct store *store, const struct candidate *candidate,
                          enum fallback fallback, const char *fate, struct frames *out)
{
    const struct address *address = candidate->address;
    const char *source = title_words[candidate->is_shared_line ? TITLE_LINE : candidate->title];

    if (candidate->node->kind == NODE_LINE) {
        const struct addr via = address ? address->via : ADDR_NONE;

        add(out, title_words[TITLE_LINE], fate, name_at(store, via), via);
    } else {
        add(out, fallback >= FALLBACK_LINK_LOCAL ? fallback_words[fallback] : source, fate,
            candidate->node->names[0].text, address ? address->addr : ADDR_NONE);
    }
}

static void add_device(const struct store *store, const struct term *term, const char *fate,
                       struct frames *out)
{
    const struct term device_term = deference_device_term(store, term);
    struct verdict verdict;

    devices_verdict(&store->devices, &device_term, &verdict);
    if (verdict.outcome == OUTCOME_DONE)
        add(out, "mdns", fate, verdict.answer.host.names[0], verdict.answer.host.addr);
}

void explanation_give(const struct store *store, const struct term *term, struct frames *out)
{
    struct selection selection;
    struct verdict verdict;
    const struct ruling ruling = deference_verdict(store, term, &verdict, &selection);
    const char *fate = fate_of_best(&ruling, &verdict);

    if (ruling.defers)
        add(out, "dns", dns_words[ruling.dns], "", ADDR_NONE);
    if (ruling.source == SOURCE_HOSTS)
        add(out, "hosts", ruling.defers ? fate : "won", "", ADDR_NONE);
    else if (ruling.source == SOURCE_OWN)
        add(out, ruling.fallback == FALLBACK_ALIAS ? title_words[TITLE_ALIAS] : "own", fate,
            store->own.name, ADDR_NONE);
    for (size_t i = 0; i < selection.candidate_count; i++) {
        const struct candidate *candidate = &selection.candidates[i];

        if (candidate == selection.winner)
            add_candidate(store, candidate, selection.fallback,
                          ruling.source == SOURCE_OWN || ruling.source == SOURCE_HOSTS ? "held-here"
                                                                                       : fate,
                          out);
        else
            add_candidate(store, candidate, FALLBACK_NONE, reason_words[candidate->reason], out);
    }
    add_device(store, term, ruling.source == SOURCE_DEVICE ? fate : "lowest-rank", out);
}
