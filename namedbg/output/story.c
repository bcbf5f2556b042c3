#include "namedbg/output/story.h"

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

struct story story_of_dispute(const struct row *row)
{
    const char *name = row->host.names[0];
    const struct addr_text where = output_addr(row->host.addr);

    if (addr_equal(row->holder_addr, row->host.addr))
        return (struct story){
            output_phrase("conflict: %s holds the address %s, and another host, %s, has it too",
                          row->holder_name, where.text, name),
            output_phrase("give %s another address, or switch it off", name),
        };
    return (struct story){
        output_phrase("conflict: %s holds the name %s, and %s claims it too",
                      output_addr(row->holder_addr).text, name, where.text),
        output_phrase(
            "rename the host at %s, with hostnamectl set-hostname; nothing needs a restart",
            where.text),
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
