#include "namedbg/nsswitch/nsswitch_edit.h"

#include <string.h>

struct editor {
    const char *copied; /* the old text has been dealt with up to here */
    FILE *out;
};

static const char *end_of(struct span text)
{
    return text.start + text.length;
}

static void copy_to(struct editor *editor, const char *end)
{
    if (end <= editor->copied)
        return;
    fwrite(editor->copied, 1, (size_t)(end - editor->copied), editor->out);
    editor->copied = end;
}

static bool is_ours(const struct nsswitch_source *source)
{
    return text_is(source->name, NSSWITCH_OUR_SOURCE) && !source->after_hash;
}

/* Whether a source other than ours stands at or after `first`, before any comment. */
static bool has_other_source(const struct nsswitch_rule *rule, size_t first)
{
    for (size_t i = first; i < rule->count; i++)
        if (!is_ours(&rule->sources[i]) && !rule->sources[i].after_hash)
            return true;
    return false;
}

/* A source goes with the blanks after it; the last of a line, with those before it. */
static void drop_ours(struct editor *editor, const struct nsswitch_rule *rule)
{
    for (size_t i = 0; i < rule->count; i++) {
        const struct nsswitch_source *source = &rule->sources[i];
        const bool last = !has_other_source(rule, i);

        if (!is_ours(source))
            continue;
        copy_to(editor, last && i > 0 ? end_of(rule->sources[i - 1].whole) : source->whole.start);
        editor->copied = last ? end_of(source->whole) : rule->sources[i + 1].whole.start;
    }
}

static void enable_in(struct editor *editor, const struct nsswitch_rule *rule)
{
    struct span ours = text_span(NSSWITCH_OUR_SOURCE);

    if (rule->count > 0 && is_ours(&rule->sources[0]))
        return;
    for (size_t i = rule->count; i-- > 0;)
        if (is_ours(&rule->sources[i]))
            ours = rule->sources[i].whole;

    copy_to(editor, rule->list.start);
    if (rule->list.length == 0)
        fputc(' ', editor->out);
    fwrite(ours.start, 1, ours.length, editor->out);
    /* Alone on the line, we would leave nobody to answer for localhost. */
    if (!has_other_source(rule, 0))
        fputs(" " NSSWITCH_DEFAULT_HOSTS, editor->out);
    if (rule->list.length > 0)
        fputc(' ', editor->out);
    drop_ours(editor, rule);
}

/* At the head of a line glibc skips colons, so a word that starts with one would change there. */
static bool keeps_a_head(const struct nsswitch_rule *rule)
{
    for (size_t i = 0; i < rule->count; i++)
        if (!is_ours(&rule->sources[i]))
            return !rule->sources[i].after_hash && rule->sources[i].name.start[0] != ':';
    return false;
}

static void disable_in(struct editor *editor, const struct nsswitch_rule *rule)
{
    /* An empty line would make every lookup fail. */
    if (rule->count > 0 && is_ours(&rule->sources[0]) && !keeps_a_head(rule)) {
        copy_to(editor, rule->list.start);
        fputs(NSSWITCH_DEFAULT_HOSTS, editor->out);
        if (has_other_source(rule, 0))
            fputc(' ', editor->out);
    }
    drop_ours(editor, rule);
}

/* Returns whether there was a line to edit. */
static bool edit_hosts_lines(struct span file, FILE *out,
                             void (*edit)(struct editor *, const struct nsswitch_rule *))
{
    struct editor editor = {file.start, out};
    struct nsswitch_rule rule = {0};
    bool found = false;

    for (struct span rest = file; nsswitch_next_rule(&rest, &rule);) {
        if (text_is(rule.database, "hosts")) {
            edit(&editor, &rule);
            found = true;
        }
    }
    copy_to(&editor, end_of(file));
    return found;
}

void nsswitch_edit_enable(struct span file, FILE *out)
{
    if (edit_hosts_lines(file, out, enable_in))
        return;
    if (file.length > 0 && file.start[file.length - 1] != '\n')
        fputc('\n', out);
    fputs(NSSWITCH_EDIT_ADDED_LINES, out);
}

void nsswitch_edit_disable(struct span file, FILE *out)
{
    const struct span lines = text_span(NSSWITCH_EDIT_ADDED_LINES);
    const char *added = memmem(file.start, file.length, lines.start, lines.length);

    if (added && (added == file.start || added[-1] == '\n')) {
        const char *after = added + lines.length;

        edit_hosts_lines((struct span){file.start, (size_t)(added - file.start)}, out, disable_in);
        file = (struct span){after, (size_t)(end_of(file) - after)};
    }
    edit_hosts_lines(file, out, disable_in);
}
