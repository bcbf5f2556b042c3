#include "nameserver/core/net/proof.h"

#include "proto/base/bytes.h"

enum {
    VALID_MS = 4000, /* of a challenge: several rounds of replies, in case some are lost */
    WARY_MS = 1000,  /* ample to read all that was queued on the socket before we lost track */
    CLOCK_SLACK_MS = 1000,
    CLOCK_DRIFT_RATIO = 2000, /* 500 ppm, the most that NTP will slew */
};

void proof_init(struct proof *proof, struct context *context)
{
    *proof = (struct proof){.context = context, .base = context_random_id(context)};
}

void proof_start_over(struct proof *proof)
{
    proof_init(proof, proof->context);
    proof->lost_track_ms = proof->context->now_ms;
}

uint64_t proof_challenge(const struct proof *proof)
{
    return proof->base + proof->context->now_ms;
}

static uint64_t salt_of(const struct proof *proof, struct endpoint end)
{
    const struct term addr = term_of_addr(end.addr);
    const struct term port = term_of_number(end.port);

    return bytes_mix((uint64_t)term_hash(&addr, &proof->context->seed) << 32 |
                     term_hash(&port, &proof->context->seed));
}

uint64_t proof_challenge_for(const struct proof *proof, struct endpoint end)
{
    return proof_challenge(proof) + salt_of(proof, end);
}

uint64_t proof_weigh_echo_from(const struct proof *proof, const struct datagram *datagram,
                               uint64_t echo)
{
    echo -= salt_of(proof, (struct endpoint){datagram->peer, datagram->port});
    return proof_weigh(proof, datagram, 0, &echo, 1).asked_ms;
}

static bool is_wary(const struct proof *proof)
{
    return proof->lost_track_ms != 0 && proof->context->now_ms < proof->lost_track_ms + WARY_MS;
}

bool proof_is_needed(const struct proof *proof)
{
    return proof->context->config.keyring || is_wary(proof);
}

/* A message is no older for our being slow to read it. */
struct evidence proof_weigh(const struct proof *proof, const struct datagram *datagram,
                            uint64_t clock_ms, const uint64_t *echoes, size_t echo_count)
{
    const uint64_t now_ms = proof->context->now_ms;
    struct evidence evidence = {
        .clock_ms = clock_ms,
        .arrived_ms = datagram->waited_ms < now_ms ? now_ms - datagram->waited_ms : now_ms,
    };

    for (size_t i = 0; i < echo_count; i++) {
        const uint64_t made_ms = echoes[i] - proof->base;

        if (made_ms <= now_ms && made_ms + VALID_MS >= evidence.arrived_ms &&
            made_ms > evidence.asked_ms)
            evidence.asked_ms = made_ms;
    }
    return evidence;
}

bool proof_goes_back(const struct node *node, const struct evidence *evidence)
{
    return node && evidence->clock_ms + CLOCK_SLACK_MS < node->clock_ms;
}

static int64_t lateness_ms(const struct node *node, const struct evidence *evidence)
{
    return (int64_t)evidence->arrived_ms - (int64_t)evidence->clock_ms - node->offset_ms;
}

static int64_t clamp(int64_t number, int64_t bound)
{
    if (number > bound)
        return bound;
    return number < -bound ? -bound : number;
}

bool proof_holds(const struct proof *proof, const struct node *node,
                 const struct evidence *evidence)
{
    /* A virtual machine that was taken back to a snapshot, if this was made after all we heard. */
    if (proof_goes_back(node, evidence))
        return evidence->asked_ms > node->heard_ms;
    if (evidence->asked_ms != 0 || !proof_is_needed(proof))
        return true;
    return node && node->clock_ms != 0 && !is_wary(proof) &&
           clamp(lateness_ms(node, evidence), CLOCK_SLACK_MS) == lateness_ms(node, evidence);
}

void proof_note(const struct proof *proof, struct node *node, const struct evidence *evidence)
{
    const uint64_t now_ms = proof->context->now_ms;
    const int64_t late_ms = lateness_ms(node, evidence);

    /* Recordings that each come a little later must not walk the offset away. */
    node->offset_ms += evidence->asked_ms != 0 || !proof_is_needed(proof)
                           ? late_ms
                           : clamp(late_ms, (int64_t)(now_ms - node->heard_ms) / CLOCK_DRIFT_RATIO);
    if (evidence->clock_ms > node->clock_ms || proof_goes_back(node, evidence))
        node->clock_ms = evidence->clock_ms;
    node->heard_ms = now_ms;
}
