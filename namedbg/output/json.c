#include "namedbg/output/json.h"

#include <inttypes.h>
#include <stdio.h>

#include "namedbg/output/output.h"

static void quote(const char *string)
{
    char printable[OUTPUT_LINE_SIZE];

    text_escape(printable, sizeof printable, string);
    putchar('"');
    for (const char *c = printable; *c != '\0'; c++) {
        if (*c == '"' || *c == '\\')
            putchar('\\');
        putchar(*c);
    }
    putchar('"');
}

static void begin_value(struct json *json, const char *key)
{
    if (json->after_value)
        putchar(',');
    json->after_value = true;
    if (key) {
        quote(key);
        putchar(':');
    }
}

void json_open(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    putchar(bracket);
    json->depth++;
    json->after_value = false;
}

void json_close(struct json *json, char bracket)
{
    putchar(bracket);
    json->after_value = --json->depth > 0;
    if (json->depth == 0)
        putchar('\n');
}

void json_string(struct json *json, const char *key, const char *value)
{
    begin_value(json, key);
    if (value)
        quote(value);
    else
        printf("null");
}

void json_integer(struct json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    printf("%" PRIu64, value);
}

void json_decimal(struct json *json, const char *key, double value)
{
    begin_value(json, key);
    printf("%.3f", value);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    printf("%s", value ? "true" : "false");
}

void json_addr(struct json *json, const char *key, struct addr value)
{
    json_string(json, key, addr_is_none(value) ? NULL : output_addr(value).text);
}

void json_open_family(struct json *json, const char *key, enum family family)
{
    json_open(json, output_phrase("%s%s", key, family == FAMILY_IPV6 ? "6" : "").text, '[');
}

void json_host(struct json *json, const struct host *host, const char *more_aliases)
{
    json_addr(json, "address", host->addr);
    json_string(json, "name", host->names[0]);
    json_open(json, "aliases", '[');
    for (uint32_t i = 1; i < host->name_count; i++)
        json_string(json, NULL, host->names[i]);
    for (struct span rest = text_span(more_aliases ? more_aliases : ""); rest.length > 0;) {
        char name[NAME_SIZE];

        if (name_parse(name, text_word(&rest)))
            json_string(json, NULL, name);
    }
    json_close(json, ']');
}

void json_row(struct json *json, const char *key, const struct row *row)
{
    if (!row) {
        json_string(json, key, NULL);
        return;
    }
    json_open(json, key, '{');
    json_host(json, &row->host, row->more_aliases);
    json_string(json, "source", row->source);
    json_integer(json, "age", row->age_s);
    json_string(json, "state", row->state);
    if (addr_is_none(row->holder_addr)) {
        json_string(json, "holder", NULL);
    } else {
        json_open(json, "holder", '{');
        json_addr(json, "address", row->holder_addr);
        json_string(json, "name", row->holder_name);
        json_close(json, '}');
    }
    json_close(json, '}');
}

void json_story(struct json *json, const struct story *story)
{
    json_string(json, "problem", story ? story->what.text : NULL);
    json_string(json, "remedy", story ? story->remedy.text : NULL);
}
