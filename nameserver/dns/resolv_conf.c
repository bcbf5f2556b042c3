#include "nameserver/dns/resolv_conf.h"

#include <stdio.h>
#include <string.h>

#include "proto/base/socket_address.h"

enum {
    RESOLVED_STUB = 0x7f000035 /* 127.0.0.53 */
};

/* An IPv6 address has no room in the old list, and leaves a gap there. */
static struct addr server_of(const struct __res_state *state, int index)
{
    union socket_address address = {.ipv4 = state->nsaddr_list[index]};

    if (address.any.sa_family != AF_INET)
        address.ipv6 = *state->_u._ext.nsaddrs[index];
    return socket_address_addr(&address);
}

static void drop_final_dots(char *name)
{
    for (size_t length = strlen(name); length > 0 && name[length - 1] == '.'; length--)
        name[length - 1] = '\0';
}

bool resolv_conf_read(struct resolv_conf *conf)
{
    struct __res_state state = {0};

    if (res_ninit(&state) != 0)
        return false;
    *conf = (struct resolv_conf){
        .ndots = state.ndots,
        .no_tld_query = (state.options & RES_NOTLDQUERY) != 0,
        .use_tcp = (state.options & RES_USEVC) != 0,
    };
    for (int i = 0; i < state.nscount; i++)
        conf->servers[conf->server_count++] = server_of(&state, i);
    /* glibc passes over a leading dot. */
    for (char **domain = state.dnsrch; *domain; domain++) {
        char *copy = conf->domains[conf->domain_count++];

        snprintf(copy, sizeof *conf->domains, "%s", *domain + (**domain == '.'));
        drop_final_dots(copy);
    }
    res_nclose(&state);
    return true;
}

bool resolv_conf_equal(const struct resolv_conf *a, const struct resolv_conf *b)
{
    return a->server_count == b->server_count && a->domain_count == b->domain_count &&
           memcmp(a->servers, b->servers, sizeof a->servers) == 0 &&
           memcmp(a->domains, b->domains, sizeof a->domains) == 0 && a->ndots == b->ndots &&
           a->no_tld_query == b->no_tld_query && a->use_tcp == b->use_tcp;
}

static bool is_resolved_stub(const struct resolv_conf *conf)
{
    return conf->server_count > 0 && addr_to_ipv4(conf->servers[0]) == RESOLVED_STUB;
}

bool resolv_conf_form(const struct resolv_conf *conf, const char *name, size_t step,
                      char form[static NS_MAXDNAME])
{
    const size_t searched = name[strlen(name) - 1] == '.' ? 0 : conf->domain_count;
    const char *domains[MAXDNSRCH + 1];
    size_t count = 0;
    size_t dots = 0;

    for (const char *c = name; *c != '\0'; c++)
        dots += *c == '.';

    const bool may_be_bare = dots > 0 || !is_resolved_stub(conf);
    if (may_be_bare && dots >= conf->ndots)
        domains[count++] = "";
    for (size_t i = 0; i < searched; i++)
        if (may_be_bare || conf->domains[i][0] != '\0')
            domains[count++] = conf->domains[i];
    if (may_be_bare && dots < conf->ndots && (dots > 0 || searched == 0 || !conf->no_tld_query))
        domains[count++] = "";
    if (step >= count)
        return false;

    snprintf(form, NS_MAXDNAME, "%s.%s", name, domains[step]);
    drop_final_dots(form);
    return true;
}
