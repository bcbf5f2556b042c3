/* The configuration file, the key file, and the daemon's state files. */
#include "tests/fuzz/input.h"

#include "proto/config/keyring.h"
#include "proto/config/settings.h"
#include "proto/config/state_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct span file = {(const char *)data, size};
    struct settings settings;
    struct keyring keyring;
    struct complaint why = {0};

    settings_init(&settings);
    if (settings_parse(&settings, file, &why))
        MUST(settings.tries > 0 && settings.timeout_ms > 0 && settings.port <= UINT16_MAX &&
             memchr(settings.socket, '\0', sizeof settings.socket) &&
             settings.interfaces.count <= SETTINGS_MAX_GLOBS);
    else
        MUST(why.text[0] != '\0');

    for (size_t i = 0; i < SETTING_COUNT; i++)
        MUST(!strchr(settings_show(&settings, &setting_table[i]).text, '\n'));
    for (size_t i = 0; i < settings.interfaces.count; i++)
        MUST(pattern_flaw(settings.interfaces.patterns[i]) ||
             settings.interfaces.patterns[i][0] != '\0');

    if (keyring_parse(&keyring, file, &why))
        MUST(keyring.count >= 1 && keyring.count <= KEYRING_MAX_SECRETS);

    struct state_text state_text;
    char text[STATE_TEXT_MAX_SIZE];
    if (state_text_parse(&state_text, "state", file))
        MUST(state_text_parse(&state_text, "state",
                              (struct span){text, state_text_format(text, "state", &state_text)}));
    return 0;
}
