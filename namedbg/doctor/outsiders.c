/*
 * The hosts that the daemon hears and cannot believe, for want of a common key. Any machine can
 * be among them under any name, so no remedy says outright that one should get the key.
 */
#include "namedbg/doctor/doctor.h"

#include <string.h>

#include "namedbg/output/naming.h"

#define BEWARE "never give the key to a machine that you do not know, whatever name it claims"

static const struct mismatch {
    const char *fact;
    const char *of_one;
    const char *of_several;
    const char *remedy;
} mismatches[] = {
    {"last-unsigned", "uses no key, so this host ignores it",
     "use no key, so this host ignores them",
     "if a host is yours, run namedbg sign FILE there with this LAN's key, or list it in the hosts "
     "file if it cannot sign; " BEWARE},
    {"last-wrong-key", "signs with another key, so this host ignores it",
     "sign with another key, so this host ignores them",
     "if a host is yours, make the two key files the same and reload the daemon; " BEWARE},
    {"last-signed", "signs with a key, and this host has none",
     "sign with a key, and this host has none",
     "to join a signed LAN, get its key file from a host that you trust, and run namedbg sign FILE "
     "here"},
};

/* A host with IPv4 is also heard from its link-local address, and is named only once. */
static bool is_named_elsewhere(const struct facts *facts, const struct fact *host)
{
    const char *name = facts_name_at(facts, host->addr);

    if (host->addr.zone == 0 || name[0] == '\0')
        return false;
    for (const struct fact *other = NULL; (other = facts_next_recent(facts, host->name, other));)
        if (other->addr.zone == 0 && name_equal(name, facts_name_at(facts, other->addr)))
            return true;
    return false;
}

static void report(struct findings *findings, const struct mismatch *mismatch, struct series *hosts)
{
    if (hosts->count > 0)
        findings_add(findings, "key", LEVEL_FAULT, mismatch->remedy, "%s %s", hosts->joined.text,
                     hosts->count == 1 ? mismatch->of_one : mismatch->of_several);
    *hosts = (struct series){0};
}

bool doctor_outsiders(struct findings *findings, const struct facts *facts)
{
    const unsigned faults_before = findings->faults;

    for (size_t i = 0; i < sizeof mismatches / sizeof *mismatches; i++) {
        const struct mismatch *mismatch = &mismatches[i];
        struct series hosts = {0};

        for (const struct fact *host = NULL;
             (host = facts_next_recent(facts, mismatch->fact, host));)
            if (!is_named_elsewhere(facts, host) &&
                naming_add(&hosts, naming_host(facts, host->addr).text))
                report(findings, mismatch, &hosts);
        report(findings, mismatch, &hosts);
    }
    return findings->faults > faults_before;
}
