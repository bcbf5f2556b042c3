/* The envelope: as it comes, and with a good tag added, as a member of the LAN could. */
#include "tests/fuzz/input.h"

#include "tests/sim/sim.h"

static void must_survive_a_round_trip(const struct envelope *opened, const struct keyring *keyring)
{
    uint8_t first[ENVELOPE_MAX_SIZE];
    uint8_t second[ENVELOPE_MAX_SIZE];
    struct envelope again;
    const size_t size = envelope_seal(first, opened, keyring);

    MUST(envelope_open(&again, first, size, keyring) == ENVELOPE_OK);
    MUST(envelope_seal(second, &again, keyring) == size && memcmp(first, second, size) == 0);
    if (opened->message.type != WIRE_GETADDR && !opened->message.dotted)
        must_be_valid(&opened->message.host);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct keyring keyring;
    struct envelope envelope;

    sim_make_keyring(&keyring, "12");
    MUST(envelope_open(&envelope, data, size, &keyring) != ENVELOPE_OK);
    if (envelope_open(&envelope, data, size, NULL) == ENVELOPE_OK)
        must_survive_a_round_trip(&envelope, NULL);

    uint8_t *tagged = must_resize(NULL, size + ENVELOPE_TAG_SIZE, 1);
    memcpy(tagged, data, size);
    keyring.sign(tagged + size, tagged, size, keyring.secrets[1]);
    if (envelope_open(&envelope, tagged, size + ENVELOPE_TAG_SIZE, &keyring) == ENVELOPE_OK)
        must_survive_a_round_trip(&envelope, &keyring);
    free(tagged);
    return 0;
}
