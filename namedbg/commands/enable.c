/* namedbg enable and disable. */
#include <stdlib.h>
#include <string.h>

#include "namedbg/machine/file.h"
#include "namedbg/nsswitch/nsswitch_edit.h"
#include "namedbg/nsswitch/switch_file.h"
#include "namedbg/output/json.h"
#include "namedbg/output/output.h"
#include "proto/config/nsswitch.h"

static void report(const struct invocation *invocation, struct span content, bool changed)
{
    const char *path = invocation->nsswitch_path;
    const struct span notice = nsswitch_generator_notice(content);
    struct nsswitch_rule rule;
    struct json json = {0};
    char line[OUTPUT_LINE_SIZE];

    nsswitch_hosts_rule(content, &rule);
    if (rule.flaw >= NSSWITCH_MISREAD)
        output_error("warning: %s: %s", output_place(path, rule.why.line).text, rule.why.text);
    if (changed && notice.length > 0)
        output_error("warning: %s says \"%.*s\", so this change may be undone; %s", path,
                     (int)notice.length, notice.start, NSSWITCH_GENERATED_REMEDY);
    snprintf(line, sizeof line, "%.*s", (int)rule.list.length, rule.list.start);
    if (!invocation->json) {
        output_line("%s %s; in effect: hosts: %s", path, changed ? "changed" : "unchanged", line);
        return;
    }
    json_open(&json, NULL, '{');
    json_string(&json, "file", path);
    json_bool(&json, "changed", changed);
    json_string(&json, "hosts", line);
    json_bool(&json, "generated", notice.length > 0);
    json_close(&json, '}');
}

static bool is_same(struct span a, struct span b)
{
    return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

static void stamp(struct span text, FILE *out)
{
    switch_file_write_stamp(text, out);
    fwrite(text.start, 1, text.length, out);
}

/* Replaces *text by its edited form. Returns the bytes of that, to be freed; or NULL. */
static char *apply(void (*edit)(struct span, FILE *), struct span *text)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&bytes, &size);

    if (!out)
        return NULL;
    edit(*text, out);

    const bool written = !ferror(out);
    if (fclose(out) != 0 || !written) {
        free(bytes);
        return NULL;
    }
    *text = (struct span){bytes, size};
    return bytes;
}

static enum exit_status store(const struct invocation *invocation, struct span old, struct span new)
{
    const bool changed = !is_same(old, new);

    if (changed && !file_replace(invocation->nsswitch_path, new))
        return output_file_error("replace", invocation->nsswitch_path);
    report(invocation, new, changed);
    return EXIT_DONE;
}

static enum exit_status refuse(const struct switch_file *file, const struct complaint *why)
{
    output_error("%s: %s", output_place(file->path, why->line).text, why->text);
    return EXIT_FAILED;
}

static enum exit_status enable(const struct invocation *invocation, const struct switch_file *file,
                               const struct switch_file *origin)
{
    struct span text = origin->content;
    struct complaint why;

    if (!nsswitch_is_legible(text, &why))
        return refuse(origin, &why);

    char *edited = apply(nsswitch_edit_enable, &text);
    const bool is_copy = edited && origin->is_vendors && !is_same(text, origin->content);
    char *stamped = is_copy ? apply(stamp, &text) : NULL;
    const enum exit_status status = (is_copy ? stamped : edited)
                                        ? store(invocation, file->content, text)
                                        : output_file_error("edit", file->path);
    free(edited);
    free(stamped);
    return status;
}

static enum exit_status disable(const struct invocation *invocation, const struct switch_file *file,
                                const struct switch_file *origin)
{
    struct span text = origin->content;
    struct span unused = text;
    struct complaint why;

    if (!text_begin(&unused, &why))
        return refuse(origin, &why);

    char *edited = apply(nsswitch_edit_disable, &text);
    enum exit_status status = EXIT_DONE;
    if (!edited)
        status = output_file_error("edit", file->path);
    else if (origin != file && is_same(text, origin->content) &&
             file_remove(invocation->nsswitch_path))
        report(invocation, text, true);
    else
        status = store(invocation, file->content, text);
    free(edited);
    return status;
}

/* The edit starts from `origin`: the file itself, or what it hides if we made it. */
static enum exit_status edit_file(const struct invocation *invocation,
                                  enum exit_status (*edit)(const struct invocation *,
                                                           const struct switch_file *file,
                                                           const struct switch_file *origin))
{
    struct switch_file file;
    struct switch_file hidden = {0};
    enum exit_status status;

    if (!switch_file_read(&file, invocation->nsswitch_path))
        status = output_file_error("read", file.path);
    else if (!switch_file_is_ours(&file))
        status = edit(invocation, &file, &file);
    else if (!switch_file_read_fallback(&hidden, invocation->nsswitch_path))
        status = output_file_error("read", hidden.path);
    else
        status = edit(invocation, &file, &hidden);
    switch_file_release(&file);
    switch_file_release(&hidden);
    return status;
}

enum exit_status command_enable(const struct invocation *invocation)
{
    return edit_file(invocation, enable);
}

enum exit_status command_disable(const struct invocation *invocation)
{
    return edit_file(invocation, disable);
}
