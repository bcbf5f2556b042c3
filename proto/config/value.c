#include "proto/config/value.h"

#include <stdio.h>
#include <string.h>

#include "proto/base/name.h"

enum {
    MAX_DNS_LABEL = 63
};

/* Sets of characters in UTF-8. Here: the no-break space, its narrow form, and two of no width. */
static const char *const blanks[] = {
    " ",        "\t",           "\r",           "\n",           "\v", "\f",
    "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf", NULL};
static const char *const curly_quotes[] = {"\xe2\x80\x98", "\xe2\x80\x99", "\xe2\x80\x9c",
                                           "\xe2\x80\x9d", "\xe2\x80\x9e", NULL};
static const char *const double_quote[] = {"\"", NULL};
static const char *const single_quote[] = {"'", NULL};
static const char *const punctuation[] = {",", ";", "\"", "'", NULL};

static struct span after(struct span text, size_t count)
{
    return (struct span){text.start + count, text.length - count};
}

/* The length of the member of the set that the text starts with, or 0. */
static size_t leading(struct span text, const char *const set[])
{
    for (; *set; set++)
        if (text.length >= strlen(*set) && memcmp(text.start, *set, strlen(*set)) == 0)
            return strlen(*set);
    return 0;
}

static size_t trailing(struct span text, const char *const set[])
{
    for (; *set; set++)
        if (text.length >= strlen(*set) && text_is(after(text, text.length - strlen(*set)), *set))
            return strlen(*set);
    return 0;
}

bool value_number(uint32_t *field, const char *value, struct range range, struct complaint *why)
{
    uint64_t number;

    if (!text_number(&number, text_span(value), range.most) || number < range.least)
        return text_complain(why, "\"%.64s\" is not a whole number from %u to %u", value,
                             range.least, range.most);
    *field = (uint32_t)number;
    return true;
}

/* Not strtod, which would take "nan", "0x1p3" and the locale's decimal comma. */
static uint64_t read_thousandths(const char **text)
{
    const struct span digits = {*text, strspn(*text, "0123456789")};
    uint64_t whole = 0;

    if (digits.length > 0 && !text_number(&whole, digits, UINT32_MAX))
        whole = UINT32_MAX; /* beyond every range */
    *text += digits.length;

    uint64_t thousandths = whole * 1000;
    if (**text == '.')
        for (uint64_t place = 100; *++*text >= '0' && **text <= '9'; place /= 10)
            thousandths += place * (uint64_t)(**text - '0');
    return thousandths;
}

static bool read_unit(enum unit *unit, const char *text)
{
    static const struct {
        const char *word;
        enum unit unit;
    } units[] = {{"ms", UNIT_MS},          {"msec", UNIT_MS},        {"milliseconds", UNIT_MS},
                 {"s", UNIT_SECONDS},      {"sec", UNIT_SECONDS},    {"secs", UNIT_SECONDS},
                 {"second", UNIT_SECONDS}, {"seconds", UNIT_SECONDS}};

    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (name_equal(value_trim(text_span(text)).start, units[i].word)) {
            *unit = units[i].unit;
            return true;
        }
    }
    return text[0] == '\0';
}

bool value_duration(uint32_t *field_ms, const char *value, enum unit usual, struct range range,
                    struct complaint *why)
{
    const char *end = value;
    const uint64_t thousandths = read_thousandths(&end);
    const bool has_digit = strcspn(value, "0123456789") < (size_t)(end - value);
    enum unit unit = usual;
    const bool has_form = has_digit && read_unit(&unit, end);
    const uint64_t ms = thousandths * unit / 1000;

    /* Whoever writes 0.3, 1.0 or 1.000 for milliseconds is thinking of seconds, or of 1000. */
    if (!has_form || (unit == UNIT_MS && strchr(value, '.')) || ms < range.least || ms > range.most)
        return text_complain(why, "\"%.64s\" is not a number of %s, or a time from %ums to %us",
                             value, usual == UNIT_MS ? "milliseconds" : "seconds", range.least,
                             range.most / UNIT_SECONDS);
    *field_ms = (uint32_t)ms;
    return true;
}

bool value_flag(bool *field, const char *value, struct complaint *why)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};

    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (name_equal(value, words[i])) {
            *field = i % 2 == 1;
            return true;
        }
    }
    return text_complain(why, "\"%.64s\" is neither yes nor no", value);
}

bool value_string(char *field, size_t size, struct span value, struct complaint *why)
{
    if (value.length == 0)
        return text_complain(why, "the value is empty");
    if (value.length >= size)
        return text_complain(why, "\"%.*s...\" is longer than %zu bytes",
                             value.length < 32 ? (int)value.length : 32, value.start, size - 1);
    memcpy(field, value.start, value.length);
    field[value.length] = '\0';
    return true;
}

static bool is_domain(struct span text)
{
    size_t label = 0;

    for (size_t i = 0; i < text.length; i++) {
        if (text.start[i] == '.' ? label == 0 : !name_allows(text.start[i]))
            return false;
        label = text.start[i] == '.' ? 0 : label + 1;
        if (label > MAX_DNS_LABEL)
            return false;
    }
    return label > 0;
}

bool value_domain(char *field, size_t size, const char *value, struct complaint *why)
{
    struct span domain = text_span(value[0] == '.' ? value + 1 : value);

    if (domain.length > 0 && domain.start[domain.length - 1] == '.')
        domain.length--;
    if (!is_domain(domain))
        return text_complain(why,
                             "\"%.64s\" is not a domain name: that is labels of 1 to %d letters, "
                             "digits, _ and -, with dots between them",
                             value, MAX_DNS_LABEL);
    if (!value_string(field, size, domain, why))
        return false;
    for (; *field != '\0'; field++)
        *field = name_fold(*field);
    return true;
}

/* Returns the address, and leaves *port at the port or NULL. */
static struct span split_endpoint(const char *value, const char **port)
{
    const char *bracket = value[0] == '[' ? strchr(value, ']') : NULL;
    const char *colon = strchr(bracket ? bracket : value, ':');

    *port = colon && !strchr(colon + 1, ':') ? colon + 1 : NULL;
    if (bracket && bracket[1] == (*port ? ':' : '\0'))
        return (struct span){value + 1, (size_t)(bracket - value - 1)};
    return (struct span){value, *port ? (size_t)(colon - value) : strlen(value)};
}

bool value_endpoint(struct endpoint *field, const char *value, uint16_t usual_port,
                    struct complaint *why)
{
    char address[ADDR_TEXT_SIZE];
    const char *port_text;
    uint32_t port = usual_port;
    struct addr addr;

    if (!value_string(address, sizeof address, split_endpoint(value, &port_text), why) ||
        !addr_parse(&addr, address))
        return text_complain(why,
                             "\"%.64s\" is not an address such as 127.0.0.1, 127.0.0.1:5300 "
                             "or [::1]:5300",
                             value);
    if (port_text && !value_number(&port, port_text, (struct range){1, UINT16_MAX}, why))
        return false;
    *field = (struct endpoint){addr, (uint16_t)port};
    return true;
}

struct addr_text value_format_endpoint(struct endpoint endpoint)
{
    const bool is_ipv6 = addr_family(endpoint.addr) == FAMILY_IPV6;
    struct addr_text out;

    if (endpoint.port == 0)
        return addr_format(endpoint.addr);
    snprintf(out.text, sizeof out.text, "%s%.48s%s:%u", is_ipv6 ? "[" : "",
             addr_format(endpoint.addr).text, is_ipv6 ? "]" : "", endpoint.port);
    return out;
}

struct span value_trim(struct span text)
{
    for (size_t length; (length = leading(text, blanks)) > 0;)
        text = after(text, length);
    for (size_t length; (length = trailing(text, blanks)) > 0;)
        text.length -= length;
    return text;
}

struct span value_before_comment(struct span text)
{
    struct span kept = {text.start, 0};

    while (kept.length < text.length &&
           !(text.start[kept.length] == '#' && (kept.length == 0 || trailing(kept, blanks) > 0)))
        kept.length++;
    return value_trim(kept);
}

/* The set whose member opens the text, or NULL. Any curly quote closes any other. */
static const char *const *quotes_of(struct span text)
{
    if (leading(text, double_quote) > 0)
        return double_quote;
    if (leading(text, single_quote) > 0)
        return single_quote;
    return leading(text, curly_quotes) > 0 ? curly_quotes : NULL;
}

bool value_unwrap(struct span *value, struct complaint *why)
{
    const char *const *quotes = quotes_of(*value);

    if (!quotes) {
        *value = value_before_comment(*value);
        return true;
    }

    const struct span inside = after(*value, leading(*value, quotes));
    struct span rest = inside;
    while (rest.length > 0 && leading(rest, quotes) == 0)
        rest = after(rest, 1);
    if (rest.length == 0)
        return text_complain(why, "the closing quote is missing");
    if (value_before_comment(after(rest, leading(rest, quotes))).length > 0)
        return text_complain(why, "text follows the closing quote");
    *value = (struct span){inside.start, inside.length - rest.length};
    return true;
}

static size_t leading_separator(struct span text)
{
    return leading(text, blanks) + leading(text, punctuation) + leading(text, curly_quotes);
}

struct span value_open_list(struct span list)
{
    if (list.length < 2 || list.start[0] != '[' || list.start[list.length - 1] != ']')
        return list;

    /* A glob such as [ew]th[01] has no separator before its first ]. */
    const struct span inside = {list.start + 1, list.length - 2};
    for (size_t i = 0; i < inside.length && inside.start[i] != ']'; i++)
        if (leading_separator(after(inside, i)) > 0)
            return inside;
    return list;
}

struct span value_next_item(struct span *rest)
{
    for (size_t length; (length = leading_separator(*rest)) > 0;)
        *rest = after(*rest, length);

    struct span item = {rest->start, 0};
    bool in_brackets = false; /* as the comma of eth[0,1] is */
    for (; rest->length > 0 && (in_brackets || leading_separator(*rest) == 0); item.length++) {
        in_brackets = rest->start[0] == '[' || (in_brackets && rest->start[0] != ']');
        *rest = after(*rest, 1);
    }
    return item;
}
