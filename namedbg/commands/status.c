/* namedbg status: the database as a table. */
#include <stdio.h>
#include <string.h>

#include "namedbg/machine/database.h"
#include "namedbg/output/json.h"
#include "namedbg/output/peers.h"
#include "namedbg/output/picture.h"

enum {
    MOST_SECONDS_SHOWN = 180 /* beyond the age at which an entry goes stale */
};

enum column {
    COLUMN_ADDRESS,
    COLUMN_NAME,
    COLUMN_ALIASES,
    COLUMN_SOURCE,
    COLUMN_AGE,
    COLUMN_STATE,
    COLUMN_COUNT,
};

struct cells {
    char text[COLUMN_COUNT][sizeof(struct names_text)];
};

static const struct cells heading = {{"ADDRESS", "NAME", "ALIASES", "SOURCE", "AGE", "STATE"}};

static struct cells cells_of(const struct row *row)
{
    const size_t size = sizeof(struct names_text);
    const bool in_seconds = row->age_s < MOST_SECONDS_SHOWN;
    struct cells cells = {.text[COLUMN_ALIASES] = "-", .text[COLUMN_AGE] = "-"};

    snprintf(cells.text[COLUMN_ADDRESS], size, "%s", output_addr(row->host.addr).text);
    snprintf(cells.text[COLUMN_NAME], size, "%s", row->host.names[0]);
    if (row->host.name_count > 1)
        snprintf(cells.text[COLUMN_ALIASES], size, "%.*s%s", (int)(size - sizeof " ..."),
                 output_names(&row->host, 1).text, row->more_aliases ? " ..." : "");
    snprintf(cells.text[COLUMN_SOURCE], size, "%s", row->source);
    if (database_is_learned(row))
        snprintf(cells.text[COLUMN_AGE], size, "%u%c", in_seconds ? row->age_s : row->age_s / 60,
                 in_seconds ? 's' : 'm');
    snprintf(cells.text[COLUMN_STATE], size, "%s", row->state);
    return cells;
}

static enum tone tone_of(const char *state)
{
    if (strcmp(state, "conflict") == 0)
        return TONE_BAD;
    if (strcmp(state, "down") == 0)
        return TONE_DOUBTFUL;
    return strcmp(state, "ok") == 0 ? TONE_GOOD : TONE_PLAIN;
}

static void widen(int widths[COLUMN_COUNT], struct cells cells)
{
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        if ((int)strlen(cells.text[i]) > widths[i])
            widths[i] = (int)strlen(cells.text[i]);
}

static void print_row(const int widths[COLUMN_COUNT], struct cells cells)
{
    for (size_t i = 0; i < COLUMN_STATE; i++)
        printf("%-*s  ", widths[i], cells.text[i]);
    output_word(cells.text[COLUMN_STATE], 0, tone_of(cells.text[COLUMN_STATE]));
    putchar('\n');
}

static void print_table(const struct database *database)
{
    int widths[COLUMN_COUNT] = {0};

    widen(widths, heading);
    for (size_t i = 0; i < database->count; i++)
        widen(widths, cells_of(&database->rows[i]));
    print_row(widths, heading);
    for (size_t i = 0; i < database->count; i++)
        print_row(widths, cells_of(&database->rows[i]));
}

static void add_entries(struct json *json, const struct database *database, enum family family)
{
    json_open_family(json, "entries", family);
    for (size_t i = 0; i < database->count; i++)
        if (addr_family(database->rows[i].host.addr) == family)
            json_row(json, NULL, &database->rows[i]);
    json_close(json, ']');
}

static void add_picture(struct json *json, const struct picture *picture)
{
    json_open(json, "picture", '{');
    json_bool(json, "whole", picture->state && !picture->in_doubt);
    json_string(json, "state", picture->state);
    json_addr(json, "address", picture->about);
    json_bool(json, "beyond", picture->beyond);
    json_story(json, picture->in_doubt ? &picture->story : NULL);
    json_close(json, '}');
}

static void add_peers(struct json *json, const struct peers *peers)
{
    json_open(json, "peers", '[');
    for (const struct peer *peer = peers->items; peer < peers->items + peers->count; peer++) {
        json_open(json, NULL, '{');
        json_addr(json, "address", peer->end.addr);
        json_integer(json, "port", peer->end.port);
        json_bool(json, "up", peer->is_up);
        json_story(json, peer->is_up ? NULL : &peer->story);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void print_json(const struct database *database, const struct conflicts *conflicts,
                       const struct picture *picture, const struct peers *peers)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    add_entries(&json, database, FAMILY_IPV4);
    add_entries(&json, database, FAMILY_IPV6);
    json_open(&json, "conflicts", '[');
    for (size_t i = 0; i < conflicts->count; i++) {
        const struct story story = story_of_conflict(&conflicts->items[i]);

        json_open(&json, NULL, '{');
        json_story(&json, &story);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    add_picture(&json, picture);
    add_peers(&json, peers);
    json_close(&json, '}');
}

static void print_text(const struct database *database, const struct conflicts *conflicts,
                       const struct picture *picture, const struct peers *peers)
{
    print_table(database);
    for (size_t i = 0; i < conflicts->count; i++)
        story_tell(story_of_conflict(&conflicts->items[i]));
    if (picture->in_doubt)
        story_tell(picture->story);
    for (size_t i = 0; i < peers->count; i++)
        if (!peers->items[i].is_up)
            story_tell(peers->items[i].story);
}

enum exit_status command_status(const struct invocation *invocation)
{
    struct database database;
    struct facts facts;
    struct conflicts conflicts;
    enum tekname_status status = database_read_with_devices(&database, invocation);

    if (status == TEKNAME_OK)
        status = facts_read(&facts, invocation);
    if (status == TEKNAME_OK) {
        const struct picture picture = picture_of(&facts);
        const struct peers peers = peers_of(&facts);

        conflicts_find(&conflicts, &database, &facts);
        (invocation->json ? print_json : print_text)(&database, &conflicts, &picture, &peers);
    }
    database_release(&database);
    return daemon_exit_status(invocation, status);
}
