/* The hosts file by itself: can the daemon use it, and does each line do what it seems to? */
#include "namedbg/doctor/doctor.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "namedbg/machine/file.h"
#include "proto/local/defaults.h"
#include "proto/local/hosts_text.h"

enum {
    MAX_UNSHARED_SHOWN = 10 /* enough to show the pattern */
};

static void check_mark(struct findings *findings, const char *path, struct span content)
{
    struct span rest = content;
    struct complaint ignored;

    if (!text_begin(&rest, &ignored) || rest.length == content.length)
        return;

    struct span line = text_cut(&rest, '\n');
    if (hosts_text_split(&line).length > 0)
        findings_add(findings, "hosts", LEVEL_FAULT, "save the file as UTF-8 without the mark",
                     "%s:1: a byte-order mark makes glibc and the daemon skip this line", path);
}

/* Blocklists have lines by the million: dotted names at loopback, or any at 0.0.0.0. */
static bool may_matter(const struct hosts_line *line)
{
    struct host host = {0};

    hosts_text_names(&host, line->names);
    return addr_is_unicast(line->addr) || (addr_to_ipv4(line->addr) != 0 && host.name_count > 0);
}

static void gather(struct hosts_lines *lines, struct span content)
{
    for (size_t number = 1; content.length > 0 && !lines->cut_short; number++) {
        struct hosts_line line = {.number = number, .names = text_cut(&content, '\n')};

        if (hosts_text_address(&line.addr, hosts_text_split(&line.names)) == HOSTS_FORM_BAD ||
            !may_matter(&line))
            continue;
        lines->cut_short = lines->count == DOCTOR_MAX_HOSTS_LINES;
        if (!lines->cut_short)
            lines->items[lines->count++] = line;
    }
}

static const struct hosts_line *first_for(const struct hosts_lines *lines, struct addr addr)
{
    const struct hosts_line *line = lines->items;

    while (!addr_equal(line->addr, addr))
        line++;
    return line;
}

/* A short name of the line that the first line for its address lacks; or an empty span. */
static struct span unshared_name(const struct hosts_line *line, const struct hosts_line *first,
                                 const char *own_name)
{
    struct span rest = line->names;
    struct host shared = {0};
    char name[NAME_SIZE];

    hosts_text_names(&shared, first->names);
    for (struct span word; (word = text_word(&rest)).length > 0;)
        if (name_parse(name, word) && !host_has_name(&shared, name) && !name_equal(name, own_name))
            return word;
    return text_span("");
}

static void check_sharing(struct findings *findings, const struct setup *setup,
                          const struct hosts_lines *lines)
{
    size_t shown = 0;

    for (size_t i = 0; i < lines->count && shown < MAX_UNSHARED_SHOWN; i++) {
        const struct hosts_line *line = &lines->items[i];
        const struct hosts_line *first = first_for(lines, line->addr);

        if (first == line || !addr_is_unicast(line->addr))
            continue;

        const struct span name = unshared_name(line, first, facts_text(&setup->facts, "name"));
        if (name.length == 0)
            continue;
        shown++;
        findings_add(findings, "hosts", LEVEL_REMARK,
                     output_phrase("move the name to line %zu", first->number).text,
                     "%s:%zu: %.*s is not shared with the LAN: as in 1989, only the first line for "
                     "%s counts",
                     setup->settings.hosts, line->number, (int)name.length, name.start,
                     output_addr(line->addr).text);
    }
}

static void report_unreadable(struct findings *findings, const char *path, int error)
{
    if (error != ENOENT)
        findings_add(findings, "hosts", LEVEL_REMARK, "run namedbg doctor as root",
                     "%s was not checked: %s", path, strerror(error));
    else if (strcmp(path, DEFAULT_HOSTS) == 0)
        findings_add(findings, "hosts", LEVEL_REMARK, "make one, with \"127.0.0.1 localhost\"",
                     "%s is missing", path);
    else
        findings_add(findings, "hosts", LEVEL_FAULT, "make the file, or correct the setting",
                     "%s, which the hosts setting names, is missing", path);
}

void doctor_hosts_file(struct findings *findings, const struct setup *setup)
{
    const char *path = setup->settings.hosts;
    const char *unread = facts_text(&setup->facts, "hosts-unread");
    struct hosts_lines lines = {0};
    struct span content;

    if (unread[0] != '\0') {
        findings_add(findings, "hosts", LEVEL_FAULT,
                     strcmp(unread, strerror(EACCES)) == 0
                         ? output_phrase("chmod a+r %s", path).text
                         : "mend or shorten it; or name a small file for the LAN with hosts = FILE",
                     "the daemon has not read %s, so it shares none of its lines: %s", path,
                     unread);
        return;
    }

    char *bytes = file_read(path, &content);
    if (!bytes) {
        report_unreadable(findings, path, errno);
        return;
    }
    check_mark(findings, path, content);
    gather(&lines, content);
    if (!setup->settings.no_share_hosts)
        check_sharing(findings, setup, &lines);
    if (facts_next(&setup->facts, "interface", NULL))
        doctor_hidden_hosts(findings, setup, &lines);
    free(bytes);
}
