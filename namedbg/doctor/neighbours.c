/*
 * Does the daemon hear anybody, and if not, why? A neighbour with another mask broadcasts to
 * another address, which our kernel drops unseen, so that no counter of the daemon shows it. But
 * it still answers a request to 255.255.255.255, and that tells it from a firewall.
 */
#include "namedbg/doctor/doctor.h"

#include <stdio.h>
#include <string.h>

#include "namedbg/machine/firewall.h"
#include "namedbg/machine/prober.h"
#include "namedbg/output/naming.h"
#include "namedbg/output/story.h"

#define ARP_TABLE "/proc/net/arp"

enum {
    PERIOD_S = 70,     /* of announcements */
    SWEEP_PREFIX = 24, /* no request asks for "anybody", so we ask for the addresses near ours */
    SWEEP_SIZE = 256,
    MAX_CANDIDATES = SWEEP_SIZE + 64,
    MAX_LINKS_SWEPT = 4, /* each takes a quarter of a second */
};

struct search {
    const struct setup *setup;
    size_t count;
    struct host candidates[MAX_CANDIDATES];
    bool asked;
    struct complaint why_not;
    bool found;
    struct sighting sighting;
};

static const struct row *last_learned(const struct database *database, struct addr heard)
{
    const struct row *last = NULL;

    for (size_t i = 0; i < database->count; i++) {
        const struct row *row = &database->rows[i];

        if (database_is_learned(row) && !database_is_in_state(row, "down") &&
            (row->age_s < FACTS_RECENT_S || addr_equal(row->host.addr, heard)) &&
            (!last || row->age_s < last->age_s))
            last = row;
    }
    return last;
}

static bool is_ours(const struct setup *setup, struct addr addr)
{
    for (const struct fact *link = NULL; (link = facts_next(&setup->facts, "interface", link));)
        if (addr_equal(link->addr, addr))
            return true;
    return false;
}

static void add_candidate(struct search *search, struct addr addr)
{
    if (search->count < MAX_CANDIDATES && addr_is_unicast(addr) && !is_ours(search->setup, addr))
        search->candidates[search->count++] = (struct host){.addr = addr};
}

/* Whoever has talked to this host lately, whatever its address. */
static void add_arp_table(struct search *search)
{
    FILE *table = fopen(ARP_TABLE, "re");
    char line[OUTPUT_LINE_SIZE];
    struct addr addr;

    if (!table)
        return;
    while (fgets(line, sizeof line, table)) {
        line[strcspn(line, " ")] = '\0';
        if (addr_parse(&addr, line))
            add_candidate(search, addr);
    }
    fclose(table);
}

static void keep_owner(const struct sighting *sighting, void *context)
{
    struct search *search = context;

    if (!search->found && addr_equal(sighting->from, sighting->host.addr)) {
        search->sighting = *sighting;
        search->found = true;
    }
}

static bool anybody_answers(struct search *search, struct addr link, bool whole_wire)
{
    const struct probe probe = {.settings = &search->setup->settings,
                                .questions = search->candidates,
                                .question_count = search->count,
                                .round_ms = PROBER_OWNERS_ROUND_MS,
                                .link = link,
                                .whole_wire = whole_wire,
                                .answered = keep_owner,
                                .context = search};

    if (search->count > 0 && prober_run(&probe, &search->why_not) == EXIT_DONE)
        search->asked = true;
    return search->found;
}

static bool answers_our_broadcast(const struct setup *setup, struct addr peer)
{
    struct search search = {.setup = setup};

    add_candidate(&search, peer);
    return anybody_answers(&search, ADDR_NONE, false);
}

static bool sweep(struct search *search, struct addr heard)
{
    size_t swept = 0;

    for (const struct fact *link = NULL;
         (link = facts_next(&search->setup->facts, "interface", link));) {
        if (addr_family(link->addr) != FAMILY_IPV4 || swept++ >= MAX_LINKS_SWEPT)
            continue;

        const uint32_t first = addr_to_ipv4(network_of(link->addr, SWEEP_PREFIX).base);
        search->count = 0;
        add_candidate(search, heard);
        for (uint32_t i = 0; i < SWEEP_SIZE; i++)
            add_candidate(search, addr_from_ipv4(first + i));
        add_arp_table(search);
        if (anybody_answers(search, link->addr, true))
            return true;
    }
    return false;
}

static enum family main_family(const struct setup *setup)
{
    for (const struct fact *link = NULL; (link = facts_next(&setup->facts, "interface", link));)
        if (addr_family(link->addr) == FAMILY_IPV4)
            return FAMILY_IPV4;
    return FAMILY_IPV6;
}

struct phrase doctor_firewall_remedy(const struct setup *setup, uint16_t port,
                                     const char *otherwise)
{
    struct phrase command;

    switch (firewall_find(main_family(setup), port, &command)) {
    case FIREWALL_FOUND:
        return output_phrase("open UDP port %u in the firewall: %s", port, command.text);
    case FIREWALL_UNKNOWN:
        return output_phrase("open UDP port %u in the firewall; as root, doctor gives the command",
                             port);
    case FIREWALL_NONE:
        break;
    }
    return output_phrase("this host has no firewall; %s", otherwise);
}

static void explain_silence(struct findings *findings, const struct setup *setup, struct addr heard)
{
    const uint16_t port = (uint16_t)setup->settings.port;
    const uint32_t uptime_s = facts_number(&setup->facts, "uptime");
    const struct phrase lately = uptime_s < FACTS_RECENT_S
                                     ? output_phrase("in the %u s since its start", uptime_s)
                                     : output_phrase("in the last %d s", FACTS_RECENT_S);
    const char *compare = "run nameserver, and namedbg doctor as root, on another host too, and "
                          "compare the two hosts' networks with ip -brief address";
    struct search search = {.setup = setup};
    const bool found = sweep(&search, heard);
    const struct sighting *peer = &search.sighting;

    if (found && !answers_our_broadcast(setup, peer->from))
        findings_add_story(findings, "neighbours", LEVEL_FAULT, story_of_masks(peer));
    else if (found)
        findings_add(findings, "neighbours", LEVEL_FAULT,
                     doctor_firewall_remedy(setup, port,
                                            uptime_s < PERIOD_S
                                                ? "hosts announce once a minute, so try again"
                                                : "run namedbg doctor on that host")
                         .text,
                     "%s answers on the wire, but nothing of it has reached the daemon %s",
                     naming_at(peer->host.names[0], peer->from).text, lately.text);
    else if (!search.asked && search.why_not.text[0] != '\0')
        findings_add(findings, "neighbours", addr_is_none(heard) ? LEVEL_FAULT : LEVEL_REMARK,
                     compare,
                     "the daemon has found no neighbour %s, and doctor could not ask for one: %s",
                     lately.text, search.why_not.text);
    else if (!addr_is_none(heard))
        findings_add(findings, "neighbours", LEVEL_REMARK, compare,
                     "%s was heard, but does not answer", naming_host(&setup->facts, heard).text);
    else
        findings_add(findings, "neighbours",
                     doctor_mdns_use(&setup->facts) != MDNS_NO ? LEVEL_REMARK : LEVEL_FAULT,
                     doctor_firewall_remedy(setup, port, compare).text,
                     "the daemon has heard no neighbour %s, and none answers: no other host runs "
                     "nameserver, or it is behind a firewall or on another network",
                     lately.text);
}

void doctor_neighbours(struct findings *findings, const struct setup *setup,
                       const struct database *database)
{
    const struct fact *contact = facts_next_recent(&setup->facts, "last-heard", NULL);
    const struct addr heard = contact ? contact->addr : ADDR_NONE;
    const struct row *learned = last_learned(database, heard);
    const bool heard_in_ipv6 = !addr_is_none(heard) && addr_family(heard) == FAMILY_IPV6;
    const bool misunderstood = doctor_outsiders(findings, &setup->facts);

    if (learned)
        findings_add(findings, "neighbours", LEVEL_OK, NULL, "last heard %s, %u s ago",
                     naming_at(learned->host.names[0], learned->host.addr).text, learned->age_s);
    /* One that is in the hosts file is never learned. No mask can part two hosts in IPv6. */
    else if (heard_in_ipv6 || answers_our_broadcast(setup, heard))
        findings_add(findings, "neighbours", LEVEL_OK, NULL, "last heard %s, %u s ago",
                     naming_host(&setup->facts, heard).text,
                     facts_number(&setup->facts, "last-heard"));
    else if (!misunderstood)
        explain_silence(findings, setup, heard);
}
