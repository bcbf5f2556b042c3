/* Multicast DNS: whether the daemon can hear it, and whether its names are its own there. */
#include "namedbg/doctor/doctor.h"

#include "proto/local/defaults.h"

enum mdns_use doctor_mdns_use(const struct facts *facts)
{
    struct settings settings = {0};
    struct complaint why;

    settings_set(&settings, "mdns", facts_setting(facts, "mdns"), &why);
    return settings.mdns;
}

void doctor_mdns(struct findings *findings, const struct setup *setup)
{
    const char *trouble = facts_text(&setup->facts, "mdns-trouble");
    const char *unheard = facts_text(&setup->facts, "mdns-unheard");
    const char *conflict = facts_text(&setup->facts, "mdns-conflict");
    const char *shared = facts_text(&setup->facts, "mdns-shared");
    const char *left_out = facts_text(&setup->facts, "mdns-left-out");
    const unsigned faults_before = findings->faults;

    if (doctor_mdns_use(&setup->facts) == MDNS_NO)
        return;
    if (trouble[0] != '\0')
        findings_add(findings, "mdns", LEVEL_FAULT, "mend that, and then: systemctl reload tekname",
                     "the daemon %s", trouble);
    if (unheard[0] != '\0')
        findings_add(findings, "mdns", LEVEL_FAULT,
                     doctor_firewall_remedy(setup, MDNS_PORT, "look for a filter on the link").text,
                     "multicast DNS does not reach the daemon on %s, not even its own", unheard);
    if (conflict[0] != '\0')
        findings_add(findings, "mdns", LEVEL_FAULT,
                     "rename one of the two; the daemon tries again each minute",
                     "another machine is %s, so this host does not answer to that name", conflict);
    if (left_out[0] != '\0')
        findings_add(findings, "mdns", LEVEL_REMARK, "name those that matter with interface =",
                     "there are too many interfaces, so multicast DNS is not used on %s", left_out);
    if (shared[0] != '\0')
        findings_add(findings, "mdns", LEVEL_OK, NULL,
                     "another responder on this host, such as Avahi, answers for %s", shared);
    else if (findings->faults == faults_before)
        findings_add(findings, "mdns", LEVEL_OK, NULL, "using multicast DNS, with mdns = %s",
                     facts_setting(&setup->facts, "mdns"));
}
