/*
 * A line of the hosts file always wins over the network, so one that has gone out of date leads
 * to the wrong machine without a sign. We ask the network for each name, and for the file's
 * address too, in case that is just the same host's other one.
 */
#include "namedbg/doctor/doctor.h"

#include <stdlib.h>

#include "namedbg/machine/file.h"
#include "namedbg/machine/prober.h"
#include "proto/base/addr.h"

enum {
    MAX_NAMES = 256, /* each costs six broadcasts */
    ROUND_MS = 70,   /* only owners matter, and they answer at once */
};

/* Question 2n is a name of the file, and question 2n + 1 the address that the file gives it. */
struct survey {
    size_t count;
    bool cut_short;
    struct host questions[2 * MAX_NAMES];
    struct {
        size_t line;
        struct addr live_addr; /* where the owner of the name says it is */
        struct addr witness;   /* who says that the name is at the file's address */
    } names[MAX_NAMES];
};

static void add_line(struct survey *survey, struct span line, size_t number, const char *own_name)
{
    const struct span word = text_word(&line);
    char text[sizeof(struct addr_text)] = "";
    struct addr addr;

    for (size_t i = 0; i < word.length && word.length < sizeof text; i++)
        text[i] = word.start[i];
    /* A name at 0.0.0.0 is hidden on purpose. */
    if (!addr_parse(&addr, text) || addr_to_ipv4(addr) == 0)
        return;

    for (struct span name; (name = text_word(&line)).length > 0;) {
        struct host question = {0};

        if (!host_add_name(&question, name) || name_is_localhost(question.names[0]) ||
            name_equal(question.names[0], own_name))
            continue;
        survey->cut_short = survey->count == MAX_NAMES;
        if (survey->cut_short)
            return;
        survey->questions[2 * survey->count] = question;
        survey->questions[2 * survey->count + 1].addr = addr;
        survey->names[survey->count++].line = number;
    }
}

static void read_names(struct survey *survey, const struct setup *setup)
{
    struct span rest = text_span("");
    struct complaint ignored;
    char *bytes = file_read(setup->settings.hosts, &rest);

    if (!text_begin(&rest, &ignored))
        rest.length = 0;
    for (size_t number = 1; rest.length > 0 && !survey->cut_short; number++) {
        struct span line = text_cut(&rest, '\n');

        add_line(survey, text_cut(&line, '#'), number, setup->name);
    }
    free(bytes);
}

static const char *name_at(const struct survey *survey, size_t index)
{
    return survey->questions[2 * index].names[0];
}

static void note_answer(const struct sighting *sighting, void *context)
{
    struct survey *survey = context;
    const size_t index = sighting->question / 2;

    if (!name_equal(sighting->host.names[0], name_at(survey, index)))
        return;
    if (sighting->question % 2 == 0 && addr_equal(sighting->from, sighting->host.addr))
        survey->names[index].live_addr = sighting->from;
    /* Hosts files answer too, our own among them; an owner's word comes first. */
    if (sighting->question % 2 == 1 && addr_is_none(survey->names[index].witness))
        survey->names[index].witness = sighting->from;
}

static bool is_hidden(const struct survey *survey, size_t index)
{
    const struct addr live_addr = survey->names[index].live_addr;

    for (size_t i = 0; i < survey->count; i++)
        if (name_equal(name_at(survey, i), name_at(survey, index)) &&
            (addr_equal(survey->questions[2 * i + 1].addr, live_addr) ||
             addr_equal(survey->names[i].witness, live_addr)))
            return false;
    return !addr_is_none(live_addr);
}

static void report(struct findings *findings, const struct survey *survey, const char *path)
{
    const unsigned faults_before = findings->faults;

    for (size_t i = 0; i < survey->count; i++)
        if (is_hidden(survey, i))
            findings_add(findings, "hosts", LEVEL_FAULT, "remove the line, or correct its address",
                         "%s:%zu gives %s as %s, which hides the live host at %s", path,
                         survey->names[i].line, name_at(survey, i),
                         addr_format(survey->questions[2 * i + 1].addr).text,
                         addr_format(survey->names[i].live_addr).text);
    if (survey->cut_short)
        findings_add(findings, "hosts", LEVEL_REMARK, "check any other with namedbg probe NAME",
                     "only the first %d names of %s were checked", MAX_NAMES, path);
    else if (findings->faults == faults_before)
        findings_add(findings, "hosts", LEVEL_OK, NULL, "%s agrees with the network", path);
}

void doctor_hosts(struct findings *findings, const struct setup *setup)
{
    struct survey survey = {0};
    struct complaint why;

    if (setup->link_count == 0)
        return;
    read_names(&survey, setup);

    const struct probe probe = {&setup->settings, survey.questions, 2 * survey.count,
                                ROUND_MS,         note_answer,      &survey};
    if (survey.count > 0 && prober_run(&probe, &why) != EXIT_DONE)
        findings_add(findings, "hosts", LEVEL_REMARK, "run namedbg doctor as root",
                     "%s was not checked: %s", setup->settings.hosts, why.text);
    else
        report(findings, &survey, setup->settings.hosts);
}
