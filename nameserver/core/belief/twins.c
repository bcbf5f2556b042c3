#include "nameserver/core/belief/twins.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"

static bool is_foreign(const struct twins *twins, struct addr addr)
{
    return !own_has_addr_anywhere(twins->own, addr) &&
           !own_had_addr(twins->own, addr, twins->context->now_ms);
}

/* It may be a recording, so probe its source. If not, the neighbours need our card again. */
void twins_suspect(struct twins *twins, struct addr source)
{
    if (!twins->site->self || !is_foreign(twins, source) ||
        !rate_allows(&twins->sightings, RATE_TWINS, twins->context->now_ms))
        return;
    probes_send(twins->probes, twins->site->self->id, source, false);
    LINKS_EACH (link, twins->links)
        cards_follow_up(twins->cards, link);
}

/* A hub that calls us silent again and again, and is heard, is on a link that has split in two. */
static void hear_denial(struct twins *twins, const struct record_head *head)
{
    const uint64_t now_ms = twins->context->now_ms;

    if (head->state != RECORD_SILENT || head->clock_ms > head->down_ms + RESTART_MS)
        return;
    if (twins->denied_ms != 0 && now_ms < twins->denied_ms + LAPSE_MS)
        hubs_draw_segments(twins->hubs);
    twins->denied_ms = now_ms;
}

void twins_hear_record(struct twins *twins, const struct record_view *view)
{
    const struct node *self = twins->site->self;
    struct record_body body;

    if (!self || !self->record || record_version(view) <= self->record->version ||
        !record_decode_body(&body, view->bytes, view->size))
        return;
    hear_denial(twins, &view->head);
    for (size_t i = 0; i < body.address_count && view->head.state == RECORD_UP; i++) {
        if (is_foreign(twins, body.addresses[i].host.addr)) {
            twins_suspect(twins, body.addresses[i].host.addr);
            break;
        }
    }
    if (view->head.serial > RECORD_MAX_SERIAL / 2 ||
        (view->head.state == RECORD_UP &&
         !rate_allows(&twins->bids, RATE_TWINS, twins->context->now_ms)))
        twins->verdict = TWINS_NEW_ID;
    else
        own_record_outbid(twins->own_record, view->head.serial);
}

/* Transit makes each twin seem newer to the other. Near a tie both draw an id, which is safe. */
void twins_hear_echo(struct twins *twins, const struct probe *echo, const struct datagram *datagram)
{
    const uint64_t settled_ms = twins->context->now_ms - twins->own->settled_ms;

    if (!is_foreign(twins, datagram->peer) ||
        proof_weigh(twins->proof, datagram, echo->clock_ms, &echo->challenge, 1).asked_ms == 0)
        return;
    if (settled_ms >= echo->settled_ms + VOLLEY_MS) {
        own_record_outbid(twins->own_record, echo->serial);
        return;
    }
    report_news(twins->context, CORE_WARNING, "changed", datagram->peer,
                "this machine is a copy of the one at %s, and counts as a new host from now on",
                addr_format(datagram->peer).text);
    twins->verdict = TWINS_NEW_MACHINE;
}
