/* namedbg probe: who on the network answers for a name or an address? */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "namedbg/commands/operand.h"
#include "namedbg/machine/prober.h"
#include "namedbg/machine/setup.h"
#include "namedbg/output/json.h"
#include "namedbg/output/story.h"

enum {
    ROUND_MS = 330,      /* a second in all */
    MAX_SIGHTINGS = 256, /* a whole /24 that shares one hosts file */
};

struct sightings {
    size_t count;
    struct sighting items[MAX_SIGHTINGS];
};

/* An answer that version 3 cannot carry whole comes first in version 4, and then as what fits. */
static bool repeats(const struct sighting *sighting, const struct sighting *earlier)
{
    const struct host part = wire_part(&earlier->host);

    return addr_equal(earlier->from, sighting->from) &&
           (host_equal(&earlier->host, &sighting->host) || host_equal(&part, &sighting->host));
}

static void keep_first(const struct sighting *sighting, void *context)
{
    struct sightings *sightings = context;

    for (size_t i = 0; i < sightings->count; i++)
        if (repeats(sighting, &sightings->items[i]))
            return;
    if (sightings->count < MAX_SIGHTINGS)
        sightings->items[sightings->count++] = *sighting;
}

static void print_table(const struct sightings *sightings)
{
    size_t width = strlen("255.255.255.255");

    for (size_t i = 0; i < sightings->count; i++) {
        const size_t from = strlen(output_addr(sightings->items[i].from).text);
        const size_t addr = strlen(output_addr(sightings->items[i].host.addr).text);

        width = MAX(width, MAX(from, addr));
    }
    if (sightings->count > 0)
        printf("%-*s  %10s  %-*s  %s\n", (int)width, "FROM", "DELAY", (int)width, "ADDRESS",
               "NAMES");
    for (size_t i = 0; i < sightings->count; i++) {
        const struct sighting *sighting = &sightings->items[i];

        printf("%-*s  %7.2f ms  %-*s  %s\n", (int)width, output_addr(sighting->from).text,
               sighting->delay_ms, (int)width, output_addr(sighting->host.addr).text,
               output_names(&sighting->host, 0).text);
    }
}

static void add_answers(struct json *json, const struct sightings *sightings, enum family family)
{
    json_open_family(json, "answers", family);
    for (size_t i = 0; i < sightings->count; i++) {
        const struct sighting *sighting = &sightings->items[i];

        if (addr_family(sighting->host.addr) != family)
            continue;
        json_open(json, NULL, '{');
        json_addr(json, "from", sighting->from);
        json_decimal(json, "delay_ms", sighting->delay_ms);
        json_host(json, &sighting->host, NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void print_json(const char *query, const struct sightings *sightings,
                       const struct story *problem)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_string(&json, "query", query);
    json_story(&json, problem);
    add_answers(&json, sightings, FAMILY_IPV4);
    add_answers(&json, sightings, FAMILY_IPV6);
    json_close(&json, '}');
}

static bool has_ipv4(const struct sightings *sightings)
{
    for (size_t i = 0; i < sightings->count; i++)
        if (addr_family(sightings->items[i].from) == FAMILY_IPV4)
            return true;
    return false;
}

/* Asks again, so that a host with another mask hears it too. */
static bool find_other_mask(struct probe probe, struct story *problem)
{
    struct sightings sightings = {0};
    struct complaint ignored;

    probe.whole_wire = true;
    probe.round_ms = PROBER_OWNERS_ROUND_MS;
    probe.context = &sightings;
    prober_run(&probe, &ignored);
    if (sightings.count > 0)
        *problem = story_of_masks(&sightings.items[0]);
    return sightings.count > 0;
}

/* Only the daemon knows who was first. */
static bool find_known_conflict(const struct invocation *invocation, const struct facts *facts,
                                const struct host *question, struct story *problem)
{
    struct database database;
    struct conflicts conflicts;
    bool found = false;

    database_read(&database, invocation);
    conflicts_find(&conflicts, &database, facts);
    for (size_t i = 0; i < conflicts.count && !found; i++) {
        found = conflicts_concern(&conflicts.items[i], question);
        *problem = story_of_conflict(&conflicts.items[i]);
    }
    database_release(&database);
    return found;
}

/* What version 3 says of an address on a network that we do not share tells no host apart. */
static bool are_rivals(const struct sighting *a, const struct sighting *b)
{
    if (!a->is_own || !b->is_own)
        return false;
    if (!name_equal(a->host.names[0], b->host.names[0]))
        return addr_equal(a->from, b->from) && addr_equal(a->host.addr, b->host.addr);
    if (a->domain != 0 && b->domain != 0 && a->domain != b->domain)
        return false;
    if (a->sender != 0 && b->sender != 0)
        return a->sender != b->sender;
    return network_contains(a->net, a->from) && network_contains(a->net, b->from) &&
           !addr_equal(a->from, b->from);
}

static bool find_rivals(const struct sightings *sightings, struct story *problem)
{
    for (size_t a = 0; a < sightings->count; a++) {
        for (size_t b = a + 1; b < sightings->count; b++) {
            if (are_rivals(&sightings->items[a], &sightings->items[b])) {
                *problem = story_of_rivals(&sightings->items[a], &sightings->items[b]);
                return true;
            }
        }
    }
    return false;
}

enum exit_status command_probe(const struct invocation *invocation)
{
    const char *query = invocation->operands[0];
    struct sightings sightings = {0};
    struct setup setup;
    struct host question;
    struct complaint why;
    struct story problem;

    if (!operand_parse(&question, query)) {
        if (invocation->json)
            print_json(query, &sightings, NULL);
        return EXIT_NOT_FOUND;
    }
    setup_discover(&setup, invocation);
    if (setup.config_is_bad && setup.daemon != TEKNAME_OK)
        output_error("ignoring the settings: %s: %s",
                     output_place(setup.files.bad_path, setup.files.fault.line).text,
                     setup.files.fault.text);

    const struct probe probe = {
        .settings = &setup.settings,
        .questions = &question,
        .question_count = 1,
        .round_ms = ROUND_MS,
        .answered = keep_first,
        .context = &sightings,
    };
    const enum exit_status status = prober_run(&probe, &why);
    if (status != EXIT_DONE) {
        output_error("%s", why.text);
        return status;
    }

    const bool has_problem = find_known_conflict(invocation, &setup.facts, &question, &problem) ||
                             find_rivals(&sightings, &problem) ||
                             (!has_ipv4(&sightings) && find_other_mask(probe, &problem));
    if (invocation->json) {
        print_json(query, &sightings, has_problem ? &problem : NULL);
    } else {
        print_table(&sightings);
        if (has_problem)
            story_tell(problem);
        else if (sightings.count == 0)
            output_error("%s: nobody answered on UDP port %u", query, setup.settings.port);
    }
    return sightings.count > 0 ? EXIT_DONE : EXIT_NOT_FOUND;
}
