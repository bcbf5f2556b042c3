#include "namedbg/doctor/doctor.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/mapping.h"
#include "namedbg/machine/daemon.h"
#include "namedbg/output/output.h"
#include "proto/base/addr.h"

enum {
    RECENT_S = 150, /* two periods of announcements: a live neighbour has spoken by then */
    PERIOD_S = 70,
    MAX_CONFLICTS_SHOWN = 20,
};

static bool is_recent(struct contact contact)
{
    return !addr_is_none(contact.peer) && contact.age_s < RECENT_S;
}

static void check_table(struct findings *findings, const struct invocation *invocation,
                        const struct setup *setup)
{
    const struct term term = term_of_name(setup->name);
    struct mapping mapping = {0};
    struct answer answer;

    if (mapping_find(&mapping, invocation->socket, &term, &answer) == READING_ASK)
        findings_add(findings, "table", LEVEL_REMARK,
                     "see the daemon's log; the file system may be full",
                     "%s" TABLE_SUFFIX " cannot be used, so lookups take the slower socket",
                     invocation->socket);
}

/* Returns whether anybody was heard, if not understood. */
static bool check_keys(struct findings *findings, const struct setup *setup)
{
    const struct {
        struct contact contact;
        const char *what;
        const char *remedy;
    } mismatches[] = {
        {setup->heard_wrong_key, "signs with another key",
         "give both hosts the same key file, and reload them"},
        {setup->heard_unsigned, "uses no key, so its datagrams are dropped",
         "give it the key file; or, if it cannot sign, list it in the hosts file"},
        {setup->heard_signed, "signs with a key, and this host has none",
         "copy the LAN's key file here, set key-file, and restart the daemon"},
    };
    bool any = false;

    for (size_t i = 0; i < sizeof mismatches / sizeof *mismatches; i++) {
        if (!is_recent(mismatches[i].contact))
            continue;
        findings_add(findings, "key", LEVEL_FAULT, mismatches[i].remedy, "the neighbour %s %s",
                     addr_format(mismatches[i].contact.peer).text, mismatches[i].what);
        any = true;
    }
    if (!any && setup->settings.key_file[0] != '\0')
        findings_add(findings, "key", LEVEL_OK, NULL, "signing with %s", setup->settings.key_file);
    return any;
}

static void check_neighbours(struct findings *findings, const struct setup *setup)
{
    char remedy[OUTPUT_LINE_SIZE];

    if (check_keys(findings, setup) && !is_recent(setup->heard))
        return;
    if (is_recent(setup->heard)) {
        findings_add(findings, "neighbours", LEVEL_OK, NULL, "last heard %s, %u s ago",
                     addr_format(setup->heard.peer).text, setup->heard.age_s);
        return;
    }
    snprintf(remedy, sizeof remedy,
             "%sopen UDP port %u in the firewall, and run nameserver on another host too",
             setup->uptime_s < PERIOD_S ? "hosts announce once a minute, so try again; else " : "",
             setup->settings.port);
    findings_add(findings, "neighbours", LEVEL_FAULT, remedy, "no neighbour heard in the last %u s",
                 setup->uptime_s < RECENT_S ? setup->uptime_s : RECENT_S);
}

static void check_conflicts(struct findings *findings, const struct invocation *invocation)
{
    struct database database = {0};
    const enum tekname_status status = daemon_read_database(invocation, &database);
    size_t conflicts = 0;

    for (size_t i = 0; i < database.count && conflicts < MAX_CONFLICTS_SHOWN; i++) {
        const struct row *row = &database.rows[i];

        if (strcmp(row->state, "conflict") != 0)
            continue;
        conflicts++;
        findings_add(findings, "claims", LEVEL_FAULT,
                     "give one of the two hosts another name or address",
                     "conflict: %s at %s shares its name or address with another host",
                     row->host.names[0], addr_format(row->host.addr).text);
    }
    if (status != TEKNAME_OK)
        findings_add(findings, "claims", LEVEL_FAULT, "run namedbg doctor again",
                     "cannot read the database: %s", tekname_strerror(status));
    else if (conflicts == 0)
        findings_add(findings, "claims", LEVEL_OK, NULL, "no two hosts share a name or an address");
    free(database.rows);
}

void doctor_daemon(struct findings *findings, const struct invocation *invocation,
                   const struct setup *setup)
{
    if (setup->daemon != TEKNAME_OK) {
        findings_add(findings, "daemon", LEVEL_FAULT,
                     "systemctl restart tekname; or run nameserver -f to see why it does not start",
                     "%s: %s", invocation->socket, tekname_strerror(setup->daemon));
        return;
    }
    findings_add(findings, "daemon", LEVEL_OK, NULL, "answers on %s", invocation->socket);
    check_table(findings, invocation, setup);

    if (setup->link_count == 0) {
        findings_add(findings, "network", LEVEL_FAULT,
                     "bring up an IPv4 interface that can broadcast, or name an ignored one with "
                     "--interface",
                     "no network is served");
        return;
    }
    findings_add(findings, "network", LEVEL_OK, NULL, "serving %zu %s on UDP port %u",
                 setup->link_count, setup->link_count == 1 ? "address" : "addresses",
                 setup->settings.port);
    check_neighbours(findings, setup);
    check_conflicts(findings, invocation);
}
