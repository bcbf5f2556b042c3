#include "proto/base/name.h"

#include <string.h>

bool name_equal(const char *a, const char *b)
{
    for (; name_fold(*a) == name_fold(*b); a++, b++)
        if (*a == '\0')
            return true;
    return false;
}

bool name_is_localhost(const char *name)
{
    return name_equal(name, "localhost");
}

bool name_is_reserved(const char *name)
{
    /* clang-format off */
    static const char reserved[][sizeof "ipv6-mcastprefix"] = {
        /* Loopback and multicast, as the hosts files of Debian, Fedora and SUSE call them. */
        "localhost", "localhost4", "localhost6", "loopback", "broadcasthost",
        "ip6-localhost", "ip6-loopback", "ip6-localnet", "ip6-mcastprefix",
        "ip6-allnodes", "ip6-allrouters", "ip6-allhosts",
        "ipv6-localhost", "ipv6-loopback", "ipv6-localnet", "ipv6-mcastprefix",
        "ipv6-allnodes", "ipv6-allrouters", "ipv6-allhosts",
        /* What systemd makes up. */
        "_gateway", "_outbound", "_localdnsstub", "_localdnsproxy",
        /* Whoever has these is sent other machines' traffic. */
        "wpad", "isatap",
    };
    /* clang-format on */
    const char first = name_fold(name[0]);

    /* Every lookup comes this way, so most names should not cost even one comparison. */
    if (!strchr("lbi_w", first))
        return false;
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        if (reserved[i][0] == first && name_equal(reserved[i], name))
            return true;
    return false;
}

bool name_parse(char name[NAME_SIZE], struct span text)
{
    if (text.length == 0 || text.length >= NAME_SIZE)
        return false;
    for (size_t i = 0; i < text.length; i++)
        if (!name_allows(text.start[i]))
            return false;

    memset(name, 0, NAME_SIZE);
    memcpy(name, text.start, text.length);
    return true;
}

bool name_parse_full(char name[FULL_NAME_SIZE], struct span text)
{
    char last = '.';

    if (text.length == 0 || text.length >= FULL_NAME_SIZE || !memchr(text.start, '.', text.length))
        return false;
    for (size_t i = 0; i < text.length; last = text.start[i++]) {
        const char c = text.start[i];

        if ((c != '.' && !name_allows(c)) || (last == '.' && (c == '.' || c == '-')))
            return false;
    }
    if (last == '.')
        return false;

    /* GCC would make of memcpy an instruction that is slow to start, and this is in every lookup.
     */
    memmove(name, text.start, text.length);
    name[text.length] = '\0';
    return true;
}

bool name_is_within(const char *name, const char *domain)
{
    const size_t length = strlen(name);
    const size_t domain_length = strlen(domain);

    if (domain_length == 0 || length < domain_length)
        return false;

    const char *tail = name + length - domain_length;
    return (tail == name || tail[-1] == '.') && name_equal(tail, domain);
}

bool name_from_hostname(char name[NAME_SIZE], const char *hostname, struct complaint *why)
{
    const struct span label = {hostname, strcspn(hostname, ".")};
    char parsed[NAME_SIZE];
    const bool valid = name_parse(parsed, label);

    if (label.length == 0 || text_is(label, "(none)") || (valid && name_is_localhost(parsed)))
        return text_complain(why, "hostname not set!!");
    if (label.length >= NAME_SIZE)
        return text_complain(why, "invalid hostname \"%.64s\": longer than %d characters", hostname,
                             NAME_SIZE - 1);
    if (!valid)
        return text_complain(
            why, "invalid hostname \"%.64s\": only letters, digits, _ and - are allowed", hostname);

    memcpy(name, parsed, NAME_SIZE);
    return true;
}

const char *name_domain_of(const char *hostname)
{
    const char *dot = strchr(hostname, '.');
    const char *rest = dot ? dot + 1 : "";
    const char *last = dot ? strrchr(hostname, '.') + 1 : "";
    char checked[FULL_NAME_SIZE];

    if (name_equal(rest, "lan") || name_equal(rest, "home") || name_equal(rest, "internal"))
        return rest;
    /* Some systems take their address for a host name. */
    return strlen(rest) < DOMAIN_SIZE && name_parse_full(checked, text_span(rest)) &&
                   last[strspn(last, "0123456789")] != '\0' && !name_is_localhost(last)
               ? rest
               : "";
}
