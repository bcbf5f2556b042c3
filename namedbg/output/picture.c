#include "namedbg/output/picture.h"

#include <stdlib.h>
#include <string.h>

#include "namedbg/output/naming.h"

/* The cause follows the host that it is about, unless `subject` stands in for one. */
static const struct doubt {
    const char *word;
    const char *subject;
    const char *cause;
    const char *remedy;
} doubts[] = {
    {"starting", "this host", "has been on a network for less than 70 s",
     "this passes by itself, once every host has had time to announce its name"},
    {"stranger", "a host", "runs older software, or has protocol = 1989",
     "upgrade it or take that setting out; until then each name is asked for by broadcast"},
    {"too-much", "a host", "has more names than there is room for",
     "shorten the hosts file there, or set no-share-hosts"},
    {"silent", "this host", "receives no broadcasts on one of its networks",
     "look for a firewall, a switch or an access point that drops them"},
    {"disagree", "a neighbour", "has another list of hosts than this host",
     "this passes within seconds, unless many messages are lost"},
    {"fetching", "a host", "shares lines of its hosts file that have not arrived yet",
     "this passes within seconds"},
    {"off", "this host", "has protocol = 1989", "take that out of its settings, and restart it"},
    {NULL, "a host", "is in a state that this namedbg does not know", "upgrade namedbg"},
};

static void explain(struct picture *picture, const struct facts *facts)
{
    const double wait_s = (double)strtoul(facts_setting(facts, "nss-wait"), NULL, 10) / 1000;
    const struct phrase host = naming_host(facts, picture->about);
    const struct doubt *doubt = doubts;

    while (doubt->word && strcmp(doubt->word, picture->state) != 0)
        doubt++;
    picture->cause =
        output_phrase("%s%s %s", picture->beyond ? "a neighbour of " : "",
                      addr_is_none(picture->about) ? doubt->subject : host.text, doubt->cause);
    picture->story = (struct story){
        output_phrase("unknown names take %g s, since %s", wait_s, picture->cause.text),
        output_phrase("%s", doubt->remedy),
    };
    if (strcmp(picture->state, "starting") == 0)
        picture->story.what =
            output_phrase("unknown names take %g s for the first 70 s on a network", wait_s);
    else if (picture->beyond)
        picture->story.remedy = output_phrase("run namedbg status on %s", host.text);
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
        explain(&picture, facts);
    return picture;
}
