#include "namedbg/doctor/doctor.h"

#include <string.h>

#include "libnsclient/deadline.h"
#include "libnsclient/mapping.h"
#include "namedbg/output/naming.h"
#include "namedbg/output/peers.h"
#include "namedbg/output/picture.h"

static void check_table(struct findings *findings, const struct invocation *invocation)
{
    const struct query query = {.socket_path = invocation->socket,
                                .term = term_of_name("localhost"),
                                .now_ms = deadline_now()};
    struct mapping mapping = {0};
    struct answer answer;
    bool agreed;

    if (mapping_read(&mapping, &query, &answer, &agreed) == READING_UNUSABLE)
        findings_add(findings, "table", LEVEL_REMARK,
                     "see the daemon's log; the file system may be full",
                     "%s" TABLE_SUFFIX " cannot be used, so lookups take the slower socket",
                     invocation->socket);
}

static void check_dns(struct findings *findings, const struct facts *facts)
{
    const char *unserved = facts_text(facts, "dns-unserved");
    const char *trouble = facts_text(facts, "dns-trouble");
    const char *wanted = facts_setting(facts, "dns-listen");

    if (unserved[0] != '\0')
        findings_add(findings, "dns", LEVEL_FAULT,
                     "give this host that address, or correct dns-listen and restart the daemon",
                     "DNS is not served at %s", unserved);
    else if (wanted[0] != '\0')
        findings_add(findings, "dns", LEVEL_OK, NULL, "serving DNS at %s", wanted);
    if (trouble[0] != '\0' && strcmp(facts_setting(facts, "ask-dns"), "yes") == 0)
        findings_add(findings, "dns", LEVEL_REMARK,
                     "name a DNS server that works in /etc/resolv.conf",
                     "ask-dns finds nothing: %s", trouble);
}

static void check_conflicts(struct findings *findings, const struct database *database,
                            const struct facts *facts)
{
    struct conflicts conflicts;

    conflicts_find(&conflicts, database, facts);
    for (size_t i = 0; i < conflicts.count; i++)
        findings_add_story(findings, "claims", LEVEL_FAULT, story_of_conflict(&conflicts.items[i]));
    if (conflicts.count == 0)
        findings_add(findings, "claims", LEVEL_OK, NULL, "no two hosts share a name or an address");
}

static void check_picture(struct findings *findings, const struct facts *facts)
{
    const struct picture picture = picture_of(facts);

    if (picture.in_doubt)
        findings_add_story(findings, "picture", LEVEL_REMARK, picture.story);
    else if (picture.state)
        findings_add(findings, "picture", LEVEL_OK, NULL,
                     "every host in reach is known, so an unknown name %s",
                     doctor_mdns_use(facts) & MDNS_ASK ? "waits only for devices"
                                                       : "fails at once");
}

/* Returns whether this host has any, and so may well be alone on its own networks. */
static bool check_peers(struct findings *findings, const struct facts *facts)
{
    const struct peers peers = peers_of(facts);
    const uint32_t callers = facts_number(facts, "peers-naming-us");

    for (const struct peer *peer = peers.items; peer < peers.items + peers.count; peer++) {
        if (peer->is_up)
            findings_add(findings, "peers", LEVEL_OK, NULL, "the peer %s answers",
                         naming_host(facts, peer->end.addr).text);
        else
            findings_add_story(findings, "peers", LEVEL_FAULT, peer->story);
    }
    if (callers > 0)
        findings_add(findings, "peers", LEVEL_OK, NULL, "this host is the peer of %u other%s",
                     callers, callers == 1 ? "" : "s");
    return peers.count > 0 || callers > 0;
}

void doctor_daemon(struct findings *findings, const struct invocation *invocation,
                   const struct setup *setup)
{
    struct database database = {0};
    const enum tekname_status status =
        setup->daemon == TEKNAME_OK ? database_read(&database, invocation) : setup->daemon;

    if (status != TEKNAME_OK) {
        findings_add(findings, "daemon", LEVEL_FAULT,
                     "systemctl restart tekname; or run nameserver -f to see why it does not start",
                     "%s: %s", invocation->socket, tekname_strerror(status));
    } else {
        findings_add(findings, "daemon", LEVEL_OK, NULL, "answers on %s", invocation->socket);
        check_table(findings, invocation);
        check_dns(findings, &setup->facts);
    }

    const bool has_peers = status == TEKNAME_OK && check_peers(findings, &setup->facts);
    if (status == TEKNAME_OK && doctor_network(findings, setup)) {
        if (has_peers)
            doctor_outsiders(findings, &setup->facts);
        else
            doctor_neighbours(findings, setup, &database);
        check_conflicts(findings, &database, &setup->facts);
        check_picture(findings, &setup->facts);
        doctor_mdns(findings, setup);
        doctor_site_dns(findings, invocation, setup, &database);
    }
    database_release(&database);
}
