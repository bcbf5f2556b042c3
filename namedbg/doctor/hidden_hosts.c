/*
 * A line of the hosts file always wins over the network, so one that has gone out of date leads
 * to the wrong machine without a sign. We ask the network for each name, and for the file's
 * address too, in case that is just the same host's other one.
 */
#include "namedbg/doctor/doctor.h"

#include "namedbg/machine/prober.h"

enum {
    MAX_NAMES = 256, /* each costs six broadcasts */
};

/* Question 2n is a name of the file, and question 2n + 1 the address that the file gives it. */
struct inquiry {
    size_t count;
    bool cut_short;
    struct host questions[2 * MAX_NAMES];
    struct {
        size_t line;
        struct addr live_addr; /* where the owner of the name says it is */
        struct addr witness;   /* who says that the name is at the file's address */
        bool confirmed;        /* and it speaks of itself */
    } names[MAX_NAMES];
};

static void add_line(struct inquiry *inquiry, const struct hosts_line *line, const char *own_name)
{
    struct span rest = line->names;

    for (struct span name; (name = text_word(&rest)).length > 0;) {
        struct host question = {0};

        if (!host_add_name(&question, name) || name_is_localhost(question.names[0]) ||
            name_equal(question.names[0], own_name))
            continue;
        inquiry->cut_short = inquiry->count == MAX_NAMES;
        if (inquiry->cut_short)
            return;
        inquiry->questions[2 * inquiry->count] = question;
        inquiry->questions[2 * inquiry->count + 1].addr = line->addr;
        inquiry->names[inquiry->count++].line = line->number;
    }
}

static const char *name_at(const struct inquiry *inquiry, size_t index)
{
    return inquiry->questions[2 * index].names[0];
}

/* A host that answers only in IPv4 may still have the IPv6 address that the file gives it. */
static bool is_better(const struct inquiry *inquiry, size_t index, struct addr live_addr)
{
    const enum family family = addr_family(inquiry->questions[2 * index + 1].addr);

    return addr_family(live_addr) == family ||
           (family == FAMILY_IPV4 && addr_is_none(inquiry->names[index].live_addr));
}

static void note_answer(const struct sighting *sighting, void *context)
{
    struct inquiry *inquiry = context;
    const size_t index = sighting->question / 2;

    if (!name_equal(sighting->host.names[0], name_at(inquiry, index)))
        return;
    if (sighting->question % 2 == 0) {
        if (sighting->is_own && is_better(inquiry, index, sighting->host.addr))
            inquiry->names[index].live_addr = sighting->host.addr;
        return;
    }
    /* Hosts files answer too, our own among them; an owner's word comes first. */
    if (addr_is_none(inquiry->names[index].witness))
        inquiry->names[index].witness = sighting->from;
    inquiry->names[index].confirmed |= sighting->is_own;
}

static bool is_hidden(const struct inquiry *inquiry, size_t index)
{
    const struct addr live_addr = inquiry->names[index].live_addr;

    for (size_t i = 0; i < inquiry->count; i++)
        if (name_equal(name_at(inquiry, i), name_at(inquiry, index)) &&
            (addr_equal(inquiry->questions[2 * i + 1].addr, live_addr) ||
             addr_equal(inquiry->names[i].witness, live_addr) || inquiry->names[i].confirmed))
            return false;
    return !addr_is_none(live_addr);
}

static void report(struct findings *findings, const struct inquiry *inquiry, const char *path)
{
    const unsigned faults_before = findings->faults;

    for (size_t i = 0; i < inquiry->count; i++)
        if (is_hidden(inquiry, i))
            findings_add(findings, "hosts", LEVEL_FAULT, "remove the line, or correct its address",
                         "%s:%zu gives %s as %s, which hides the live host at %s", path,
                         inquiry->names[i].line, name_at(inquiry, i),
                         output_addr(inquiry->questions[2 * i + 1].addr).text,
                         output_addr(inquiry->names[i].live_addr).text);
    if (inquiry->cut_short)
        findings_add(findings, "hosts", LEVEL_REMARK, "check any other with namedbg probe NAME",
                     "only the first %zu short names of %s were checked", inquiry->count, path);
    else if (findings->faults == faults_before)
        findings_add(findings, "hosts", LEVEL_OK, NULL, "%s agrees with the network", path);
}

void doctor_hidden_hosts(struct findings *findings, const struct setup *setup,
                         const struct hosts_lines *lines)
{
    struct inquiry inquiry = {0};
    struct complaint why;

    for (size_t i = 0; i < lines->count && !inquiry.cut_short; i++)
        if (addr_family(lines->items[i].addr) == FAMILY_IPV4 ||
            !addr_is_link_local(lines->items[i].addr))
            add_line(&inquiry, &lines->items[i], facts_text(&setup->facts, "name"));
    inquiry.cut_short |= lines->cut_short;

    const struct probe probe = {
        .settings = &setup->settings,
        .questions = inquiry.questions,
        .question_count = 2 * inquiry.count,
        .round_ms = PROBER_OWNERS_ROUND_MS,
        .answered = note_answer,
        .context = &inquiry,
    };
    if (inquiry.count > 0 && prober_run(&probe, &why) != EXIT_DONE)
        findings_add(findings, "hosts", LEVEL_REMARK, "run namedbg doctor as root",
                     "%s was not checked: %s", setup->settings.hosts, why.text);
    else
        report(findings, &inquiry, setup->settings.hosts);
}
