/* nsswitch.conf, into the parser and the two edits. */
#include "tests/fuzz/input.h"

#include "namedbg/nsswitch/nsswitch_edit.h"
#include "proto/config/nsswitch.h"

static struct span edited(struct span file, void (*edit)(struct span, FILE *), char **bytes)
{
    size_t size = 0;
    FILE *out = open_memstream(bytes, &size);

    MUST(out != NULL);
    edit(file, out);
    MUST(fclose(out) == 0);
    return (struct span){*bytes, size};
}

/* A stray backslash may come to end its line in an edit: the same to glibc, but we warn of it. */
static enum nsswitch_flaw worst_allowed(const struct nsswitch_rule *rule, bool is_edited)
{
    const struct span list = rule->list;

    return is_edited && list.length > 0 && list.start[list.length - 1] == '\\' ? NSSWITCH_MISREAD
                                                                               : NSSWITCH_ODD;
}

static bool is_sound(struct span file, size_t most_sources, bool is_edited)
{
    struct nsswitch_rule rule = {0};

    while (nsswitch_next_rule(&file, &rule))
        if (rule.flaw > worst_allowed(&rule, is_edited) || !rule.terminated ||
            rule.count > most_sources)
            return false;
    return true;
}

static void check_edit(struct span file, void (*edit)(struct span, FILE *), bool enabled)
{
    char *bytes[2];
    const struct span once = edited(file, edit, &bytes[0]);
    const struct span twice = edited(once, edit, &bytes[1]);
    struct nsswitch_rule rule;

    nsswitch_hosts_rule(once, &rule);
    /* An edit adds up to three sources. */
    if (is_sound(file, NSSWITCH_MAX_SOURCES - 3, false)) {
        MUST(is_sound(once, NSSWITCH_MAX_SOURCES, true));
        MUST(once.length == twice.length && memcmp(once.start, twice.start, once.length) == 0);
        MUST((rule.count > 0 && text_is(rule.sources[0].name, NSSWITCH_OUR_SOURCE)) == enabled);
    }
    free(bytes[0]);
    free(bytes[1]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct span file = {(const char *)data, size};
    const struct span notice = nsswitch_generator_notice(file);

    MUST(notice.length == 0 || !memchr(notice.start, '\n', notice.length));
    check_edit(file, nsswitch_edit_enable, true);
    check_edit(file, nsswitch_edit_disable, false);
    return 0;
}
