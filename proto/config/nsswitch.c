#include "proto/config/nsswitch.h"

#include <string.h>
#include <strings.h>

const char *const nsswitch_status_names[] = {"SUCCESS", "NOTFOUND", "UNAVAIL", "TRYAGAIN"};
const char *const nsswitch_action_names[] = {"continue", "return", "merge"};

/* Lines for any other, such as sudoers, are not glibc's to parse. */
static const char *const databases[] = {
    "aliases",    "ethers",   "group",    "group_compat", "gshadow",       "hosts",
    "initgroups", "netgroup", "networks", "passwd",       "passwd_compat", "protocols",
    "publickey",  "rpc",      "services", "shadow",       "shadow_compat",
};

static bool is_next(struct span text, char c)
{
    return text.length > 0 && text.start[0] == c;
}

/* Steps over c, if it is next. */
static bool accept(struct span *rest, char c)
{
    if (!is_next(*rest, c))
        return false;
    text_cut(rest, c);
    return true;
}

/* Takes what precedes a blank or one of the stops, and the blanks after it. */
static struct span take_token(struct span *rest, const char *stops)
{
    struct span token = {rest->start, 0};

    while (token.length < rest->length && !text_is_blank(token.start[token.length]) &&
           !strchr(stops, token.start[token.length]))
        token.length++;
    *rest = text_trim((struct span){token.start + token.length, rest->length - token.length});
    return token;
}

static bool is_word(struct span token, const char *word)
{
    return token.length == strlen(word) && strncasecmp(token.start, word, token.length) == 0;
}

/* Returns `count` if the token is none of the words. */
static size_t index_of(struct span token, const char *const *words, size_t count)
{
    size_t i = 0;

    while (i < count && !is_word(token, words[i]))
        i++;
    return i;
}

/* Returns false. */
static bool note_flaw(struct nsswitch_rule *rule, enum nsswitch_flaw flaw, struct span culprit,
                      const char *cause)
{
    if (flaw > rule->flaw) {
        rule->flaw = flaw;
        rule->why.line = rule->line;
        text_complain(&rule->why, "\"%.*s\" %s", culprit.length < 40 ? (int)culprit.length : 40,
                      culprit.start, cause);
    }
    return false;
}

static bool refuse_action(struct nsswitch_rule *rule, struct span word)
{
    const bool number = word.length > 0 && word.start[0] >= '0' && word.start[0] <= '9';

    return note_flaw(rule, NSSWITCH_REJECTED, word,
                     number || is_word(word, "forever")
                         ? "is a Solaris retry action, foreign to glibc"
                         : "is not an action: return, continue or merge");
}

static bool parse_criterion(struct span *rest, struct nsswitch_rule *rule,
                            struct nsswitch_source *source)
{
    const bool negated = accept(rest, '!');
    const struct span status_word = take_token(rest, "=]");
    const size_t status = index_of(status_word, nsswitch_status_names, NSSWITCH_STATUS_COUNT);

    if (status == NSSWITCH_STATUS_COUNT)
        return note_flaw(rule, NSSWITCH_REJECTED, status_word,
                         "is not a status: SUCCESS, NOTFOUND, UNAVAIL or TRYAGAIN");
    if (!accept(rest, '='))
        return note_flaw(rule, NSSWITCH_REJECTED, status_word, "lacks its =action");

    *rest = text_trim(*rest);
    const struct span action_word = take_token(rest, "=]");
    const size_t action = index_of(action_word, nsswitch_action_names, NSSWITCH_ACTION_COUNT);
    if (action == NSSWITCH_ACTION_COUNT)
        return refuse_action(rule, action_word);

    for (size_t i = 0; i < NSSWITCH_STATUS_COUNT; i++)
        if ((i == status) != negated)
            source->actions[i] = (enum nsswitch_action)action;
    return true;
}

/* Goes on after a bad item, so that the line can still be edited. */
static void parse_item(struct span *rest, struct nsswitch_rule *rule,
                       struct nsswitch_source *source)
{
    const bool closed = memchr(rest->start, ']', rest->length) != NULL;
    struct span item = text_trim(text_cut(rest, ']'));

    source->whole.length = (size_t)(rest->start - source->whole.start);
    if (!closed)
        note_flaw(rule, NSSWITCH_REJECTED, source->whole, "lacks its closing ]");
    while (parse_criterion(&item, rule, source) && item.length > 0)
        continue;
    *rest = text_trim(*rest);
}

static void parse_sources(struct nsswitch_rule *rule)
{
    struct span rest = rule->list;
    bool after_hash = false;

    while (rest.length > 0 && rule->count < NSSWITCH_MAX_SOURCES && !is_next(rest, '[')) {
        struct nsswitch_source *source = &rule->sources[rule->count++];
        const struct span name = take_token(&rest, "[");

        if (is_next(name, '#') && !after_hash)
            note_flaw(rule, NSSWITCH_ODD, name,
                      "starts no comment here: glibc takes the words after it for sources");
        after_hash |= is_next(name, '#');
        *source = (struct nsswitch_source){name, name, {NSSWITCH_RETURN}, after_hash};
        if (accept(&rest, '['))
            parse_item(&rest, rule, source);
    }

    if (rest.length > 0)
        note_flaw(rule, NSSWITCH_MISREAD, rest,
                  is_next(rest, '[') ? "follows no source, so glibc ignores it"
                                     : "is more than namedbg can follow");
    if (rule->list.length > 0 && rule->list.start[rule->list.length - 1] == '\\')
        note_flaw(rule, NSSWITCH_MISREAD, text_span("\\"),
                  "continues a line on FreeBSD, but is foreign to glibc, which ignores the next");
}

static bool is_a_database(struct span name)
{
    for (size_t i = 0; i < sizeof databases / sizeof *databases; i++)
        if (text_is(name, databases[i]))
            return true;
    return false;
}

bool nsswitch_next_rule(struct span *rest, struct nsswitch_rule *rule)
{
    for (size_t number = rule->line + 1; rest->length > 0; number++) {
        const size_t before = rest->length;
        struct span line = text_cut(rest, '\n');
        const bool terminated = line.length < before;

        line = text_trim(text_cut(&line, '\0'));
        const struct span database = take_token(&line, ":");
        if (!is_a_database(database))
            continue;
        while (accept(&line, ':'))
            line = text_trim(line);

        *rule = (struct nsswitch_rule){
            .line = number, .database = database, .list = line, .terminated = terminated};
        parse_sources(rule);
        return true;
    }
    return false;
}

static bool contains(struct span text, const char *words)
{
    const size_t length = strlen(words);

    for (size_t i = 0; i + length <= text.length; i++)
        if (is_word((struct span){text.start + i, length}, words))
            return true;
    return false;
}

/* What an editor shows as a blank or not at all, and glibc takes for part of a word. */
static const char *find_invisible(struct span text)
{
    if (contains(text, "\xef\xbb\xbf"))
        return "a byte-order mark";
    if (contains(text, "\xc2\xa0"))
        return "a no-break space";
    return contains(text, "\xe2\x80\x8b") ? "a zero-width space" : NULL;
}

bool nsswitch_is_dns(const struct nsswitch_source *source)
{
    return text_is(source->name, "dns") || text_is(source->name, "resolve");
}

bool nsswitch_is_legible(struct span file, struct complaint *why)
{
    struct span unused = file;

    if (!text_begin(&unused, why))
        return false;
    for (why->line = 1; file.length > 0; why->line++) {
        struct span line = text_cut(&file, '\n');

        if (contains(line, "hosts") && !text_is_one_line(line, why))
            return false;
        line = text_cut(&line, '#');

        const char *invisible = contains(line, "hosts") ? find_invisible(line) : NULL;
        if (invisible)
            return text_complain(why, "%s makes glibc misread this hosts: line (remove it)",
                                 invisible);
    }
    return true;
}

struct span nsswitch_generator_notice(struct span file)
{
    static const char *const phrases[] = {"generated by", "autogenerated",   "auto-generated",
                                          "managed by",   "ansible managed", "do not edit",
                                          "do not modify"};
    struct complaint ignored;

    text_begin(&file, &ignored);
    while (file.length > 0) {
        struct span line = text_trim(text_cut(&file, '\n'));

        if (line.length > 0 && !accept(&line, '#'))
            break;
        for (size_t i = 0; i < sizeof phrases / sizeof *phrases; i++)
            if (contains(line, phrases[i]))
                return text_trim(line);
    }
    return text_span("");
}

static void inherit_flaw(struct nsswitch_rule *rule, const struct nsswitch_rule *other)
{
    if (other->flaw > rule->flaw) {
        rule->flaw = other->flaw;
        rule->why = other->why;
    }
}

void nsswitch_hosts_rule(struct span file, struct nsswitch_rule *rule)
{
    struct nsswitch_rule next = {0};
    struct nsswitch_rule others = {0}; /* only its flaw is used */

    *rule = (struct nsswitch_rule){.list = text_span(NSSWITCH_DEFAULT_HOSTS)};
    parse_sources(rule);
    if (!nsswitch_is_legible(file, &others.why))
        others.flaw = NSSWITCH_MISREAD;

    while (nsswitch_next_rule(&file, &next)) {
        const bool for_hosts = text_is(next.database, "hosts");

        if (next.terminated && for_hosts) {
            *rule = next;
        } else if (for_hosts) {
            next.flaw = NSSWITCH_SOUND;
            note_flaw(&next, NSSWITCH_MISREAD, next.database,
                      "is on a last line without a newline, which glibc ignores (add one)");
        }
        if (next.terminated ? next.flaw == NSSWITCH_REJECTED : for_hosts)
            inherit_flaw(&others, &next);
    }
    inherit_flaw(rule, &others);
}
