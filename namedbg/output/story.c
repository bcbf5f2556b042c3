#include "namedbg/output/story.h"

#include <string.h>

enum {
    MINUTE_S = 60,
    MOST_SECONDS_SHOWN = 2 * MINUTE_S,
};

void story_tell(struct story story)
{
    output_error("%s (%s)", story.what.text, story.remedy.text);
}

struct phrase story_of_down(const struct row *row)
{
    const bool in_seconds = row->age_s < MOST_SECONDS_SHOWN;

    return output_phrase("down, last heard %u %s ago at %s",
                         in_seconds ? row->age_s : row->age_s / MINUTE_S, in_seconds ? "s" : "min",
                         output_addr(row->host.addr).text);
}

/* This host is called that, and any other by whatever tells it from its rival. */
static const char *called(const struct row *row, const char *otherwise)
{
    return strcmp(row->source, "own") == 0 ? "this host" : otherwise;
}

static struct story story_of_claim(const char *name, const char *where, const char *holder)
{
    return (struct story){
        output_phrase("conflict: %s at %s claims the name %s, which %s holds", name, where, name,
                      holder),
        output_phrase("rename the host at %s; nothing needs a restart", where),
    };
}

static struct story story_of_yielding(const struct fact *yielded)
{
    return (struct story){
        output_phrase("conflict: this host has yielded the name %s to %s, which has held it longer",
                      yielded->text, output_addr(yielded->addr).text),
        output_phrase("give this host another name or alias; it takes this one when that is free"),
    };
}

struct story story_of_conflict(const struct conflict *conflict)
{
    if (conflict->kind == CONFLICT_YIELDED)
        return story_of_yielding(conflict->yielded);

    const struct row *loser = conflict->loser;
    const struct row *holder = conflict->holder;
    const char *name = loser->host.names[0];
    const struct addr_text where = output_addr(loser->host.addr);

    switch (conflict->kind) {
    case CONFLICT_NAME:
        return story_of_claim(name, where.text,
                              called(holder, output_addr(holder->host.addr).text));
    case CONFLICT_ALIAS:
        return (struct story){
            output_phrase("conflict: %s at %s claims %s%s, which %s holds", name, where.text,
                          conflict->name ? "the alias " : "an alias",
                          conflict->name ? conflict->name : "",
                          called(holder, holder->host.names[0])),
            output_phrase("take the alias off one of the two, and reload its daemon"),
        };
    case CONFLICT_ADDRESS:
        return (struct story){
            output_phrase("conflict: %s claims the address %s, which %s holds", name, where.text,
                          called(holder, holder->host.names[0])),
            output_phrase("give %s another address", called(loser, name)),
        };
    case CONFLICT_TWIN:
        return (struct story){
            output_phrase("conflict: %s at %s is two hosts, with one name and one address", name,
                          where.text),
            output_phrase("give one of them another name and another address"),
        };
    case CONFLICT_YIELDED:
    case CONFLICT_UNTOLD:
        break;
    }
    return (struct story){
        output_phrase("conflict: %s at %s shares its name or address with another host", name,
                      where.text),
        output_phrase("give one of the two hosts another name or address"),
    };
}

struct story story_of_rivals(const struct sighting *a, const struct sighting *b)
{
    const char *name = a->host.names[0];
    const struct addr_text first = output_addr((a->yields ? b : a)->host.addr);
    const struct addr_text second = output_addr((a->yields ? a : b)->host.addr);

    if (!name_equal(name, b->host.names[0]))
        return (struct story){
            output_phrase("conflict: both %s and %s answer at %s", name, b->host.names[0],
                          first.text),
            output_phrase("give one of them another address"),
        };
    if (a->yields != b->yields)
        return story_of_claim(name, second.text, first.text);
    return (struct story){
        output_phrase("conflict: both %s and %s answer as %s", first.text, second.text, name),
        output_phrase("rename one of them"),
    };
}

struct story story_of_masks(const struct sighting *sighting)
{
    return (struct story){
        output_phrase("%s at %s is on this wire, but does not hear the broadcasts of our network "
                      "%s: its mask or its broadcast address differs",
                      sighting->host.names[0], output_addr(sighting->from).text,
                      network_format(sighting->net).text),
        output_phrase("compare ip address on the two hosts, and give them one mask"),
    };
}
