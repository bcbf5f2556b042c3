/* The syntax of tekname.conf. */
#include <string.h>

#include "proto/config/settings.h"

static bool find_value(struct span *text, bool is_list, struct complaint *why)
{
    struct span typed = text_trim(*text);

    *text = value_trim(typed);
    bool understood = value_unwrap(text, why);
    if (!understood && is_list) {
        *text = value_before_comment(*text); /* Each item may have quotes of its own. */
        understood = true;
    }
    if ((understood && text->length > 0) || typed.length == 0 || (typed.start[0] & 0x80) == 0)
        return understood;

    /* Release 0.1 took a stray curly quote or no-break space for the value, and so it started. */
    *text = text_word(&typed);
    return true;
}

static bool set_from_text(struct settings *settings, const char *name, struct span text,
                          struct complaint *why)
{
    const struct setting *setting = setting_named(name);
    char value[SETTINGS_VALUE_SIZE] = "";

    if (!find_value(&text, setting && setting_is_list(setting), why))
        return false;
    if (text.length >= sizeof value)
        return text_complain(why, "the value is longer than %zu bytes", sizeof value - 1);
    memcpy(value, text.start, text.length);
    return settings_set(settings, name, value, why);
}

/* A name may keep the dashes that it has on the command line. */
static bool parse_name(char name[NAME_SIZE], struct span text)
{
    while (text.length > 0 && text.start[0] == '-')
        text_cut(&text, '-');
    return name_parse(name, value_trim(text));
}

static bool is_flag(const char *name)
{
    const struct setting *setting = setting_named(name);

    return setting && setting->type == SETTING_FLAG;
}

static bool parse_line(struct settings *settings, struct span line, struct complaint *why)
{
    struct span value = line;
    char name[NAME_SIZE];
    struct complaint cause;

    if (memchr(line.start, '\0', line.length))
        return text_complain(why, "the line holds a NUL byte");
    if (parse_name(name, value_before_comment(line)) && is_flag(name))
        return settings_set(settings, name, "yes", why);
    if (!memchr(line.start, '=', line.length) || !parse_name(name, text_cut(&value, '=')))
        return text_complain(why, "expected name = value, found \"%.*s\"",
                             line.length < 64 ? (int)line.length : 64, line.start);
    return set_from_text(settings, name, value, &cause) ||
           text_complain(why, "%s: %s", name, cause.text);
}

bool settings_parse(struct settings *settings, struct span file, struct complaint *why)
{
    if (!text_begin(&file, why))
        return false;

    while (file.length > 0) {
        const struct span line = text_trim(text_cut(&file, '\n'));

        why->line++;
        if (!text_is_one_line(line, why))
            return false;
        if (value_before_comment(line).length > 0 && !parse_line(settings, line, why))
            return false;
    }
    return true;
}
