#include "namedbg/output/picture.h"

#include <string.h>

/* The cause follows the host that it is about, unless `subject` stands in for one. */
static const struct doubt {
    const char *word;
    const char *subject;
    const char *cause;
    const char *remedy;
} doubts[] = {
    {"starting", "this host", "has not yet watched its networks for long enough",
     "this passes 70 s after a network is first served"},
    {"stranger", "a host", "speaks only the protocol of 1989, or runs release 0.2",
     "upgrade it, or take protocol = 1989 out of its settings"},
    {"too-much", "a host", "answers for more than there is room for",
     "shorten the hosts file there, or set no-share-hosts"},
    {"silent", "this host", "receives no broadcasts on one of its networks",
     "look for a firewall, a switch or an access point that drops them"},
    {"disagree", "a neighbour", "is our hub, and holds other records than we do",
     "this passes within seconds, unless many messages are lost"},
    {"fetching", "a host", "shares lines of its hosts file that are still to come",
     "this passes within seconds"},
    {"off", "this host", "has protocol = 1989", "take that out of its settings, and restart it"},
    {NULL, "a host", "is in a state that this namedbg does not know", "upgrade namedbg"},
};

static void explain(struct picture *picture)
{
    const struct doubt *doubt = doubts;
    const struct addr_text where = output_addr(picture->about);

    while (doubt->word && strcmp(doubt->word, picture->state) != 0)
        doubt++;

    const struct phrase who =
        picture->beyond
            ? output_phrase("a host known to %s", where.text)
            : output_phrase("%s", addr_is_none(picture->about) ? doubt->subject : where.text);
    picture->cause = output_phrase("%s %s", who.text, doubt->cause);
    picture->story = (struct story){
        output_phrase("misses wait, since %s", picture->cause.text),
        output_phrase("%s", picture->beyond ? "run namedbg status there" : doubt->remedy),
    };
}

struct picture picture_of(const struct facts *facts)
{
    const struct fact *fact = facts_next(facts, "picture", NULL);
    struct picture picture = {0};

    if (!fact)
        return picture;
    picture.state = fact->text;
    picture.in_doubt = strcmp(fact->text, "whole") != 0;
    picture.about = fact->addr;
    picture.beyond = facts_next(facts, "picture-beyond", NULL) != NULL;
    if (picture.in_doubt)
        explain(&picture);
    return picture;
}
