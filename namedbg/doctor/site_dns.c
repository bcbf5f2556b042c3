/* A host's own word goes before DNS, so where the two disagree our being there changes an answer.
 */
#include "namedbg/doctor/doctor.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/nsswitch/source.h"

enum {
    PATIENCE_MS = 3000 /* for all hosts together */
};

struct comparison {
    struct findings *findings;
    const struct invocation *invocation;
    const struct settings *settings;
    struct source_result wildcard;
    bool was_answered;
    size_t differences;
};

/* As glibc does it. What comes from our own zone is our own word. */
static bool dns_has(struct comparison *comparison, const char *query, struct source_result *result)
{
    source_call(text_span("dns"), query, result);
    comparison->was_answered |=
        result->status == NSSWITCH_SUCCESS || result->status == NSSWITCH_NOTFOUND;
    return result->status == NSSWITCH_SUCCESS &&
           !name_is_within(result->name, comparison->settings->dns_zone);
}

static bool gives(const struct source_result *result, struct addr addr)
{
    for (size_t i = 0; i < result->address_count; i++)
        if (addr_equal(result->addresses[i], addr))
            return true;
    return false;
}

static void check_wildcard(struct comparison *comparison, bool hides)
{
    const struct phrase name = output_phrase("tekname-%08x", randombytes_random());
    struct source_result *result = &comparison->wildcard;

    if (dns_has(comparison, name.text, result) && hides)
        findings_add(comparison->findings, "dns", LEVEL_REMARK,
                     "remove the wildcard, take its domain off the search list, or set "
                     "defer-to-dns = no",
                     "DNS has a wildcard, which hides every generated alias and shared line: it "
                     "gives %s for a made-up name, as %s",
                     output_addr(result->addresses[0]).text, result->name);
}

static void compare_name(struct comparison *comparison, const char *name)
{
    struct host question = {0};
    struct source_result dns;
    struct answer ours;

    if (!host_add_name(&question, text_span(name)) || !dns_has(comparison, name, &dns) ||
        gives(&comparison->wildcard, dns.addresses[0]) ||
        !daemon_ask_as_switch(comparison->invocation, &question, NULL, &ours))
        return;
    for (uint32_t i = 0; i < ours.addr_count; i++)
        if (gives(&dns, ours.addrs[i]))
            return;
    comparison->differences++;
    findings_add(comparison->findings, "dns", LEVEL_REMARK,
                 "correct the record in DNS; or rename the host, if that is another machine",
                 "%s says that it is at %s, but DNS has %s at %s", name,
                 output_addr(ours.addrs[0]).text, dns.name, output_addr(dns.addresses[0]).text);
}

static void compare_addr(struct comparison *comparison, struct addr addr)
{
    struct source_result dns;
    struct answer ours;
    char label[NAME_SIZE] = "";

    if (addr_is_link_local(addr) || !dns_has(comparison, output_addr(addr).text, &dns) ||
        !daemon_ask_as_switch(comparison->invocation, &(struct host){.addr = addr}, NULL, &ours))
        return;

    const char *name = ours.full_name[0] != '\0' ? ours.full_name : ours.host.names[0];
    name_parse(label, (struct span){dns.name, strcspn(dns.name, ".")});
    if (name_equal(name, comparison->settings->defer_to_dns ? dns.name : label))
        return;
    comparison->differences++;
    findings_add(comparison->findings, "dns", LEVEL_REMARK,
                 name_equal(ours.host.names[0], label)
                     ? "give that name this address in DNS, let both hosts search its domain, and "
                       "upgrade the host if it has release 0.2"
                     : "correct the PTR record, or rename the host",
                 "%s says that it is %s, but DNS calls it %s", output_addr(addr).text, name,
                 dns.name);
}

static bool is_live(const struct row *row)
{
    return strcmp(row->source, "hosts") != 0 && !database_is_in_state(row, "down");
}

static bool is_first_with(const struct database *database, size_t index, const char *name)
{
    for (size_t i = 0; i < index; i++)
        if (is_live(&database->rows[i]) && host_has_name(&database->rows[i].host, name))
            return false;
    return true;
}

static void compare_row(struct comparison *comparison, const struct database *database,
                        size_t index)
{
    const struct host *host = &database->rows[index].host;

    for (uint32_t i = 0; i < host->name_count; i++)
        if (is_first_with(database, index, host->names[i]))
            compare_name(comparison, host->names[i]);
    compare_addr(comparison, host->addr);
}

void doctor_site_dns(struct findings *findings, const struct invocation *invocation,
                     const struct setup *setup, const struct database *database)
{
    const char *place = facts_text(&setup->facts, "dns-place");
    const uint64_t deadline = deadline_in(PATIENCE_MS);
    struct comparison comparison = {findings, invocation, .settings = &setup->settings};
    size_t done = 0;

    if (place[0] == '\0')
        return;
    setenv("RES_OPTIONS", "timeout:1 attempts:1 no-tld-query", true);
    check_wildcard(&comparison, setup->settings.defer_to_dns && strcmp(place, "behind") == 0);
    for (; done < database->count && deadline_left(deadline) > 0; done++)
        if (is_live(&database->rows[done]))
            compare_row(&comparison, database, done);

    if (done < database->count)
        findings_add(findings, "dns", LEVEL_REMARK, "check any other with namedbg trace NAME",
                     "DNS %s; only %zu of %zu addresses were compared with it",
                     comparison.was_answered ? "takes too long" : "does not answer", done,
                     database->count);
    else if (comparison.was_answered && comparison.differences == 0)
        findings_add(findings, "dns", LEVEL_OK, NULL, "DNS agrees with the hosts that are listed");
}
