#include "namedbg/doctor/doctor.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "namedbg/machine/file.h"
#include "namedbg/nsswitch/source.h"
#include "namedbg/nsswitch/switch_file.h"
#include "namedbg/output/output.h"

#define NSCD_SOCKET "/var/run/nscd/socket"
#define NSCD_CONFIG "/etc/nscd.conf"

static void check_module(struct findings *findings)
{
    struct complaint why;

    if (source_loads(text_span(NSSWITCH_OUR_SOURCE), &why))
        findings_add(findings, "module", LEVEL_OK, NULL, "libnss_tekname.so.2 loads");
    else
        findings_add(findings, "module", LEVEL_FAULT,
                     "install libnss_tekname.so.2 where the loader looks, and run ldconfig",
                     "the module does not load: %s", why.text);
}

/* Whether a short name that this source does not know goes no further. */
static bool stops_short_names(const struct nsswitch_source *source)
{
    /* These answer UNAVAIL for any name outside .local, which is why they carry NOTFOUND=return. */
    const bool minimal_mdns = text_is(source->name, "mdns4_minimal") ||
                              text_is(source->name, "mdns6_minimal") ||
                              text_is(source->name, "mdns_minimal");

    return source->actions[minimal_mdns ? NSSWITCH_UNAVAIL : NSSWITCH_NOTFOUND] !=
           NSSWITCH_CONTINUE;
}

static size_t position_of(const struct nsswitch_rule *rule, const char *name)
{
    size_t i = 0;

    while (i < rule->count && !text_is(rule->sources[i].name, name))
        i++;
    return i;
}

static void check_order(struct findings *findings, const struct nsswitch_rule *rule)
{
    const size_t ours = position_of(rule, NSSWITCH_OUR_SOURCE);
    const int length = (int)rule->list.length;

    if (ours == rule->count) {
        findings_add(findings, "switch", LEVEL_FAULT, "run namedbg enable",
                     "tekname is not on the hosts: line (%.*s)", length, rule->list.start);
        return;
    }
    for (size_t i = 0; i < ours; i++) {
        const struct span blocker = rule->sources[i].whole;

        if (stops_short_names(&rule->sources[i])) {
            findings_add(findings, "switch", LEVEL_FAULT,
                         "run namedbg enable, to put tekname first",
                         "lookups never reach tekname: \"%.*s\" ends them", (int)blocker.length,
                         blocker.start);
            return;
        }
    }

    const struct nsswitch_source *source = &rule->sources[ours];
    if (source->actions[NSSWITCH_SUCCESS] != NSSWITCH_RETURN && ours + 1 < rule->count)
        findings_add(findings, "switch", LEVEL_FAULT, "remove the action item after tekname",
                     "\"%.*s\" throws our answers away", (int)source->whole.length,
                     source->whole.start);
    else if (source->actions[NSSWITCH_UNAVAIL] != NSSWITCH_CONTINUE && ours + 1 < rule->count)
        findings_add(findings, "switch", LEVEL_FAULT, "remove the action item after tekname",
                     "\"%.*s\" ends the lookup of localhost and of every dotted name",
                     (int)source->whole.length, source->whole.start);
    else if (position_of(rule, "files") == rule->count)
        findings_add(findings, "switch", LEVEL_REMARK, "add files after tekname",
                     "tekname leaves parts of the hosts file to files, which is not on the line");
    else
        findings_add(findings, "switch", LEVEL_OK, NULL, "hosts: %.*s", length, rule->list.start);
}

static void check_file(struct findings *findings, const struct switch_file *file)
{
    static const char *const remedies[] = {
        [NSSWITCH_ODD] = "keep comments on lines of their own",
        [NSSWITCH_MISREAD] = "keep each database on one whole line of plain ASCII",
        [NSSWITCH_REJECTED] = "mend it now: glibc refuses the whole file, for users and groups too",
    };
    const struct span notice = nsswitch_generator_notice(file->content);
    struct nsswitch_rule rule;

    nsswitch_hosts_rule(file->content, &rule);
    if (rule.flaw != NSSWITCH_SOUND)
        findings_add(findings, "switch", rule.flaw == NSSWITCH_ODD ? LEVEL_REMARK : LEVEL_FAULT,
                     remedies[rule.flaw], "%s: %s", output_place(file->path, rule.why.line).text,
                     rule.why.text);
    if (rule.flaw != NSSWITCH_REJECTED)
        check_order(findings, &rule);
    if (notice.length > 0)
        findings_add(findings, "switch", LEVEL_REMARK, NSSWITCH_GENERATED_REMEDY,
                     "%s says \"%.*s\", so namedbg enable may be undone", file->path,
                     (int)notice.length, notice.start);
}

/* A cache is off unless a line turns it on, and the last line counts. */
static bool nscd_caches_hosts(void)
{
    struct span rest = text_span("");
    char *bytes = file_read(NSCD_CONFIG, &rest);
    bool caches = !bytes; /* for all we know */

    while (rest.length > 0) {
        struct span line = text_cut(&rest, '\n');

        line = text_cut(&line, '#');
        if (text_is(text_word(&line), "enable-cache") && text_is(text_word(&line), "hosts"))
            caches = text_is(text_word(&line), "yes");
    }
    free(bytes);
    return caches;
}

/* Its socket outlives an nscd that was killed. */
static bool nscd_runs(void)
{
    const struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = NSCD_SOCKET};
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return false;

    const bool runs =
        connect(fd, (const struct sockaddr *)&address, sizeof address) == 0 || errno == EAGAIN;
    close(fd);
    return runs;
}

void doctor_switch(struct findings *findings, const struct invocation *invocation)
{
    struct switch_file file;

    check_module(findings);
    if (switch_file_read(&file, invocation->nsswitch_path))
        check_file(findings, &file);
    else
        findings_add(findings, "switch", LEVEL_FAULT, "make it a file that everyone can read",
                     "cannot read %s: %s", file.path, strerror(errno));
    switch_file_release(&file);

    if (nscd_runs() && nscd_caches_hosts())
        findings_add(findings, "nscd", LEVEL_REMARK,
                     "set \"enable-cache hosts no\" in " NSCD_CONFIG ", and restart nscd",
                     "nscd keeps our answers in spite of their time to live of 0, so a name can "
                     "lead to the old address of a host that has moved, and a new host shows late");
}
