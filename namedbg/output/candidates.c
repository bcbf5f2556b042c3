#include "namedbg/output/candidates.h"

#include <string.h>

struct meaning {
    const char *word;
    const char *text;
};

static const struct meaning sources[] = {
    {"hosts", "this host's hosts file"},
    {"own", "this host itself"},
    {"host", "a host's own name"},
    {"alias", "a configured alias"},
    {"dns", "DNS"},
    {"generated-alias", "an alias made from a host's name and interface"},
    {"line", "a line of a hosts file"},
    {"link-local", "a host that is reached only by a link-local address"},
    {"ipv6-only", "a host that is reached only by IPv6"},
    {"other-domain", "a host of another domain"},
    {"mdns", "a device's unsigned answer by multicast DNS"},
    {NULL, NULL},
};

static const struct meaning fates[] = {
    {"after-dns", "a name of that kind comes after DNS"},
    {"lowest-rank", "a host or a hosts file has it, and comes first"},
    {"held-here", "this host has its own answer"},
    {"lesser-title", "another has it as a stronger kind of name"},
    {"shorter-tenure", "another has held it longer"},
    {"other-domain", "a host of our own domain has the name"},
    {"not-under", "it has no name under that suffix"},
    {"yields", "it leaves the name to a host that has had it longer"},
    {"outnamed", "another host holds its name"},
    {"outranked", "a live host has the line's name or address"},
    {"ambiguous", "several hosts have that address"},
    {"down", "it is down"},
    {"no-address", "none of its addresses leads to it from here"},
    {"unconfirmed", "it has not been confirmed yet"},
    {"nothing", "it has no such record"},
    {"no-server", "no server answers"},
    {"no-news", "its server works, but has not answered this"},
    {"unasked", "it has not answered yet"},
    {NULL, NULL},
};

/* A later daemon may have more words. */
static const char *meaning_of(const struct meaning *meaning, const char *word)
{
    while (meaning->word && strcmp(meaning->word, word) != 0)
        meaning++;
    return meaning->word ? meaning->text : word;
}

static struct phrase describe_teller(const struct candidate *candidate)
{
    const bool has_name = candidate->teller[0] != '\0';

    if (addr_is_none(candidate->addr))
        return output_phrase("%s%s", has_name ? ", from " : "", candidate->teller);
    return output_phrase(", from %s%s%s", candidate->teller, has_name ? " at " : "",
                         output_addr(candidate->addr).text);
}

struct phrase candidates_describe(const struct candidate *candidate)
{
    const char *source = meaning_of(sources, candidate->source);
    const struct phrase teller = describe_teller(candidate);
    const bool is_open =
        strcmp(candidate->fate, "no-news") == 0 || strcmp(candidate->fate, "unasked") == 0;

    if (strcmp(candidate->fate, "won") == 0)
        return output_phrase("won: %s%s", source, teller.text);
    return output_phrase("%s: %s%s: %s", is_open ? "open" : "lost", source, teller.text,
                         meaning_of(fates, candidate->fate));
}

void candidates_add(struct json *json, const struct explanation *explanation)
{
    json_open(json, "candidates", '[');
    for (size_t i = 0; i < explanation->count; i++) {
        const struct candidate *candidate = &explanation->candidates[i];

        json_open(json, NULL, '{');
        json_string(json, "source", candidate->source);
        json_string(json, "fate", candidate->fate);
        json_string(json, "teller", candidate->teller[0] != '\0' ? candidate->teller : NULL);
        json_addr(json, "teller_address", candidate->addr);
        json_close(json, '}');
    }
    json_close(json, ']');
}
