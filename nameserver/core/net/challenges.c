#include "nameserver/core/net/challenges.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"

enum {
    RENEW_MS = 1000,
    VALID_MS = CHALLENGES_KEPT * RENEW_MS, /* several rounds of replies, in case some are lost */
};

void challenges_release(struct challenges *challenges)
{
    free(challenges->owed);
    *challenges = (struct challenges){0};
}

uint64_t challenges_issue(struct challenges *challenges, const struct context *context)
{
    if (challenges->ours[0].number == 0 ||
        context->now_ms - challenges->ours[0].made_ms >= RENEW_MS) {
        memmove(&challenges->ours[1], &challenges->ours[0],
                (CHALLENGES_KEPT - 1) * sizeof *challenges->ours);
        context_random(context, &challenges->ours[0].number, sizeof challenges->ours[0].number);
        challenges->ours[0].made_ms = context->now_ms;
    }
    return challenges->ours[0].number;
}

bool challenges_are_met(const struct challenges *challenges, const struct numbers *echoes,
                        uint64_t arrived_ms)
{
    for (size_t i = 0; i < CHALLENGES_KEPT; i++) {
        if (challenges->ours[i].number == 0 || arrived_ms > challenges->ours[i].made_ms + VALID_MS)
            break;
        for (size_t n = 0; n < echoes->count; n++)
            if (echoes->items[n] == challenges->ours[i].number)
                return true;
    }
    return false;
}

static bool is_recent(const struct echo *echo, uint64_t now_ms)
{
    return now_ms - echo->heard_ms < VALID_MS;
}

/* The array grows by doubling, so its size follows from the count. */
static struct echo *append(struct challenges *challenges, struct context *context)
{
    const size_t count = challenges->owed_count;

    if (count == MAX_ECHOES) {
        context_count(context, COUNTER_LIMIT_CARDS);
        return NULL;
    }
    if ((count & (count - 1)) == 0) {
        struct echo *owed = realloc(challenges->owed, (count > 0 ? 2 * count : 1) * sizeof *owed);

        if (!owed) {
            context_count(context, COUNTER_LIMIT_MEMORY);
            return NULL;
        }
        challenges->owed = owed;
    }
    return &challenges->owed[challenges->owed_count++];
}

/* Two hosts may share an address, so only a note that is paid or says the same is replaced. */
void challenges_note(struct challenges *challenges, struct context *context, struct addr source,
                     uint64_t challenge)
{
    struct echo *place = NULL;

    for (size_t i = 0; i < challenges->owed_count; i++) {
        struct echo *echo = &challenges->owed[i];

        if ((echo->challenge == 0 || echo->challenge == challenge) &&
            addr_equal(echo->source, source)) {
            place = echo;
            break;
        }
        if (!is_recent(echo, context->now_ms))
            place = echo;
    }
    if (!place)
        place = append(challenges, context);
    if (place)
        *place = (struct echo){source, challenge, context->now_ms};
}

bool challenges_know(const struct challenges *challenges, struct addr source, uint64_t now_ms)
{
    for (size_t i = 0; i < challenges->owed_count; i++)
        if (is_recent(&challenges->owed[i], now_ms) &&
            addr_equal(challenges->owed[i].source, source))
            return true;
    return false;
}

static bool is_owed(const struct echo *echo, uint64_t now_ms)
{
    return echo->challenge != 0 && is_recent(echo, now_ms);
}

void challenges_owed(const struct challenges *challenges, struct numbers *echoes, uint64_t now_ms)
{
    echoes->count = 0;
    for (size_t i = 0; i < challenges->owed_count && echoes->count < CARD_MAX_NUMBERS; i++)
        if (is_owed(&challenges->owed[i], now_ms))
            echoes->items[echoes->count++] = challenges->owed[i].challenge;
}

void challenges_paid(struct challenges *challenges, size_t count, uint64_t now_ms)
{
    for (size_t i = 0; i < challenges->owed_count && count > 0; i++) {
        if (is_owed(&challenges->owed[i], now_ms)) {
            challenges->owed[i].challenge = 0;
            count--;
        }
    }
}
