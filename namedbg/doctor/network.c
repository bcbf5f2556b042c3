/* Which interfaces the daemon serves, and why it leaves out each of the others. */
#include "namedbg/doctor/doctor.h"

#include <net/if.h>
#include <string.h>

#include "namedbg/output/naming.h"
#include "nameserver/netlink/survey.h"

static const char *const reasons[UNSERVED_COUNT] = {
    [UNSERVED_FOR_NO_REASON] = "the daemon could not use it; its log says why",
    [UNSERVED_DOWN] = "it is down",
    [UNSERVED_NO_CARRIER] = "it has no carrier",
    [UNSERVED_NO_BROADCAST] = "it cannot broadcast; for a tunnel or VPN, use the setting peer",
    [UNSERVED_PORT] = "it is a port of a bridge or bond",
    [UNSERVED_NO_ADDRESS] = "it has no address that can be used",
    [UNSERVED_IGNORED] = "the setting ignore-interface leaves it out",
    [UNSERVED_UNLISTED] = "the setting interface does not list it",
    [UNSERVED_PLUMBING] = "it is named like a container or VM network; set interface to serve it",
    [UNSERVED_NO_IPV6] = "it has only IPv6, which the settings turn off",
    [UNSERVED_BARE] = "it is virtual, with only a link-local address; set interface to serve it",
};

static bool is_first_on_its_interface(const struct facts *facts, const struct fact *link)
{
    const struct fact *first = facts_next(facts, "interface", NULL);

    while (strcmp(first->text, link->text) != 0)
        first = facts_next(facts, "interface", first);
    return first == link;
}

static struct phrase describe(const struct facts *facts, const struct fact *first)
{
    struct series addresses = {0};

    for (const struct fact *link = first; link; link = facts_next(facts, "interface", link))
        if (strcmp(link->text, first->text) == 0 && link->addr.zone == 0 &&
            naming_add(&addresses, output_addr(link->addr).text))
            return output_phrase("%s (%s, ...)", first->text, addresses.joined.text);
    return output_phrase("%s (%s)", first->text,
                         addresses.count > 0 ? addresses.joined.text : "IPv6 link-local only");
}

static bool is_served(const struct facts *facts, const struct survey *survey,
                      const struct device *device)
{
    for (const struct fact *link = NULL; (link = facts_next(facts, "interface", link));)
        for (size_t i = 0; i < survey->count; i++)
            if (survey->links[i].index == device->index &&
                addr_equal(survey->links[i].addr, link->addr) &&
                strcmp(survey->links[i].label, link->text) == 0)
                return true;
    return false;
}

static void report(struct findings *findings, enum unserved reason, struct series *devices)
{
    if (devices->count > 0)
        findings_add(findings, "network", LEVEL_OK, NULL, "not serving %s%s: %s",
                     devices->count > 1 ? "any of " : "", devices->joined.text, reasons[reason]);
    *devices = (struct series){0};
}

/* By reason, so that a host full of containers takes a few lines. */
static void check_unserved(struct findings *findings, const struct setup *setup)
{
    struct series by_reason[UNSERVED_COUNT] = {{0}};
    struct survey survey = {0};

    if (!survey_take(&survey, &setup->settings))
        return;
    for (size_t i = 0; i < survey.device_count; i++) {
        const struct device *device = &survey.devices[i];

        if ((device->flags & IFF_LOOPBACK) || is_served(&setup->facts, &survey, device))
            continue;

        const enum unserved reason =
            ifaddress_explain(device, survey.links, survey.count, &setup->settings);
        if (naming_add(&by_reason[reason], device->name))
            report(findings, reason, &by_reason[reason]);
    }
    for (enum unserved reason = 0; reason < UNSERVED_COUNT; reason++)
        report(findings, reason, &by_reason[reason]);
    survey_release(&survey);
}

bool doctor_network(struct findings *findings, const struct setup *setup)
{
    const struct facts *facts = &setup->facts;
    const bool serves_any = facts_next(facts, "interface", NULL) != NULL;

    for (const struct fact *link = NULL; (link = facts_next(facts, "interface", link));)
        if (is_first_on_its_interface(facts, link))
            findings_add(findings, "network", LEVEL_OK, NULL, "serving %s on UDP port %u",
                         describe(facts, link).text, facts_number(facts, "port"));
    if (!serves_any)
        findings_add(findings, "network", LEVEL_FAULT,
                     "connect this host to a network; any interface that it has is listed below, "
                     "with the reason",
                     "no network is served");
    check_unserved(findings, setup);
    return serves_any;
}
