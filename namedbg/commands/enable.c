/* namedbg enable and disable. */
#include <stdlib.h>
#include <string.h>

#include "namedbg/machine/file.h"
#include "namedbg/nsswitch/nsswitch_edit.h"
#include "namedbg/nsswitch/source.h"
#include "namedbg/output/json.h"
#include "namedbg/output/output.h"

typedef void edit_fn(struct span file, FILE *out);

static void report(const struct invocation *invocation, struct span content, bool changed)
{
    struct nsswitch_rule rule;
    struct json json = {0};
    char line[OUTPUT_LINE_SIZE];

    nsswitch_hosts_rule(content, &rule);
    if (rule.flaw >= NSSWITCH_MISREAD)
        output_error("warning: %s:%zu: %s", invocation->nsswitch_path, rule.why.line,
                     rule.why.text);
    snprintf(line, sizeof line, "%.*s", (int)rule.list.length, rule.list.start);
    if (!invocation->json) {
        output_line("%s %s; in effect: hosts: %s", invocation->nsswitch_path,
                    changed ? "changed" : "unchanged", line);
        return;
    }
    json_open(&json, NULL, '{');
    json_string(&json, "file", invocation->nsswitch_path);
    json_bool(&json, "changed", changed);
    json_string(&json, "hosts", line);
    json_close(&json, '}');
}

static enum exit_status rewrite(const struct invocation *invocation, struct span old, edit_fn *edit)
{
    const char *path = invocation->nsswitch_path;
    struct span unused = old;
    struct complaint why;
    char *bytes = NULL;
    size_t size = 0;

    if (!text_begin(&unused, &why)) {
        output_error("%s: %s", path, why.text);
        return EXIT_FAILED;
    }

    FILE *out = open_memstream(&bytes, &size);
    if (!out)
        return output_file_error("edit", path);
    edit(old, out);
    const bool written = !ferror(out);
    const bool complete = fclose(out) == 0 && written;

    const struct span new = {bytes, size};
    const bool changed = complete && (size != old.length || memcmp(bytes, old.start, size) != 0);
    const bool done = complete && (!changed || file_replace(path, new));
    const enum exit_status status = done ? EXIT_DONE : output_file_error("replace", path);
    if (done)
        report(invocation, new, changed);
    free(bytes);
    return status;
}

static enum exit_status edit_file(const struct invocation *invocation, edit_fn *edit)
{
    struct span content;
    char *bytes = source_read_switch(invocation->nsswitch_path, &content);

    if (!bytes)
        return output_file_error("read", invocation->nsswitch_path);

    const enum exit_status status = rewrite(invocation, content, edit);
    free(bytes);
    return status;
}

enum exit_status command_enable(const struct invocation *invocation)
{
    return edit_file(invocation, nsswitch_edit_enable);
}

enum exit_status command_disable(const struct invocation *invocation)
{
    return edit_file(invocation, nsswitch_edit_disable);
}
