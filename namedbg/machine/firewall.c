#include "namedbg/machine/firewall.h"

#include <arpa/inet.h>
#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "namedbg/machine/file.h"
#include "proto/local/defaults.h"

#define UFW_CONFIG      "/etc/ufw/ufw.conf"
#define FIREWALLD_FILES "/run/firewalld"
#define LEGACY_TABLES   "/proc/net/ip%s_tables_names"

enum {
    DUMP_SIZE = 32768 /* the most that the kernel puts in one part of a dump */
};

/* A chain of nftables that filters what arrives for this host. */
struct chain {
    uint8_t family;
    char table[NFT_NAME_MAXLEN];
    char name[NFT_NAME_MAXLEN];
    bool on_input;
    bool filters;
    bool drops; /* by its policy */
};

struct suspect {
    uint8_t family; /* that we care about, beside inet */
    struct chain chain;
};

static bool ufw_is_enabled(void)
{
    struct span rest = text_span("");
    char *bytes = file_read(UFW_CONFIG, &rest);
    bool enabled = false;

    while (rest.length > 0)
        enabled |= text_is(text_trim(text_cut(&rest, '\n')), "ENABLED=yes");
    free(bytes);
    return enabled;
}

static bool legacy_iptables_filters(const char *six)
{
    FILE *tables = fopen(output_phrase(LEGACY_TABLES, six).text, "re");
    char line[NFT_NAME_MAXLEN];
    bool filters = false;

    if (!tables)
        return false;
    while (!filters && fgets(line, sizeof line, tables))
        filters = strcmp(line, "filter\n") == 0;
    fclose(tables);
    return filters;
}

static int read_hook(const struct nlattr *attribute, void *context)
{
    struct chain *chain = context;

    if (mnl_attr_get_type(attribute) == NFTA_HOOK_HOOKNUM)
        chain->on_input = ntohl(mnl_attr_get_u32(attribute)) == NF_INET_LOCAL_IN;
    return MNL_CB_OK;
}

static int read_attribute(const struct nlattr *attribute, void *context)
{
    struct chain *chain = context;
    const uint16_t type = mnl_attr_get_type(attribute);

    if (type == NFTA_CHAIN_TABLE)
        snprintf(chain->table, sizeof chain->table, "%s", mnl_attr_get_str(attribute));
    if (type == NFTA_CHAIN_NAME)
        snprintf(chain->name, sizeof chain->name, "%s", mnl_attr_get_str(attribute));
    if (type == NFTA_CHAIN_TYPE)
        chain->filters = strcmp(mnl_attr_get_str(attribute), "filter") == 0;
    if (type == NFTA_CHAIN_POLICY)
        chain->drops = ntohl(mnl_attr_get_u32(attribute)) == NF_DROP;
    return type == NFTA_CHAIN_HOOK ? mnl_attr_parse_nested(attribute, read_hook, chain) : MNL_CB_OK;
}

static bool is_firewallds(const struct chain *chain)
{
    return strcmp(chain->table, "firewalld") == 0;
}

/* How likely it is that this chain is the one in our way; 0 if it cannot be. */
static int suspicion_of(const struct chain *chain)
{
    if (!chain->on_input || !chain->filters)
        return 0;
    if (is_firewallds(chain))
        return 4;
    if (chain->drops)
        return 3;
    return strcmp(chain->table, "filter") == 0 ? 2 : 1;
}

static int keep_likeliest(const struct nlmsghdr *message, void *context)
{
    const struct nfgenmsg *header = mnl_nlmsg_get_payload(message);
    struct chain chain = {.family = header->nfgen_family};
    struct suspect *suspect = context;

    mnl_attr_parse(message, sizeof *header, read_attribute, &chain);
    if ((chain.family == NFPROTO_INET || chain.family == suspect->family) &&
        suspicion_of(&chain) > suspicion_of(&suspect->chain))
        suspect->chain = chain;
    return MNL_CB_OK;
}

/* False if we may not look. A kernel without nftables just has no chain. */
static bool find_chain(struct suspect *suspect)
{
    alignas(struct nlmsghdr) char buffer[DUMP_SIZE];
    struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
    struct mnl_socket *netlink = mnl_socket_open2(NETLINK_NETFILTER, SOCK_CLOEXEC);

    if (!netlink)
        return errno == EPROTONOSUPPORT;
    request->nlmsg_type = NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_GETCHAIN;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    mnl_nlmsg_put_extra_header(request, sizeof(struct nfgenmsg));

    int state =
        mnl_socket_sendto(netlink, request, request->nlmsg_len) < 0 ? MNL_CB_ERROR : MNL_CB_OK;
    while (state == MNL_CB_OK) {
        const ssize_t size = mnl_socket_recvfrom(netlink, buffer, sizeof buffer);

        state = size < 0 ? MNL_CB_ERROR
                         : mnl_cb_run(buffer, (size_t)size, 0, 0, keep_likeliest, suspect);
    }

    const bool allowed = state == MNL_CB_STOP || errno != EPERM;
    mnl_socket_close(netlink);
    return allowed;
}

/* The profile and the service that we ship hold the default port. firewalld has its own for mDNS.
 */
static struct phrase ufw_command(uint16_t port)
{
    if (port == MDNS_PORT)
        return output_phrase("ufw allow " DEFAULT_SERVICE "-mdns");
    return port == DEFAULT_PORT ? output_phrase("ufw allow " DEFAULT_SERVICE)
                                : output_phrase("ufw allow %u/udp", port);
}

static struct phrase firewalld_command(uint16_t port)
{
    struct phrase what = output_phrase("port=%u/udp", port);

    if (port == DEFAULT_PORT || port == MDNS_PORT)
        what = output_phrase("service=%s", port == MDNS_PORT ? "mdns" : DEFAULT_SERVICE);
    return output_phrase("firewall-cmd --permanent --add-%s && firewall-cmd --reload", what.text);
}

/* A rule that nft adds to a table of iptables can leave it unreadable to iptables. */
static bool is_iptables(const struct chain *chain)
{
    return chain->family != NFPROTO_INET && strcmp(chain->table, "filter") == 0 &&
           strcmp(chain->name, "INPUT") == 0;
}

enum firewall firewall_find(enum family family, uint16_t port, struct phrase *command)
{
    const char *six = family == FAMILY_IPV6 ? "6" : "";
    struct suspect suspect = {.family = family == FAMILY_IPV6 ? NFPROTO_IPV6 : NFPROTO_IPV4};
    const bool visible = find_chain(&suspect);
    const struct chain *chain = &suspect.chain;
    const bool by_iptables = is_iptables(chain) || (!chain->drops && legacy_iptables_filters(six));

    /* The front ends come first: they would discard a rule that was added behind their backs. */
    if (ufw_is_enabled())
        *command = ufw_command(port);
    else if (is_firewallds(chain) ||
             ((by_iptables || !visible) && access(FIREWALLD_FILES, F_OK) == 0))
        *command = firewalld_command(port);
    else if (by_iptables)
        *command = output_phrase("ip%stables -I INPUT -p udp --dport %u -j ACCEPT", six, port);
    else if (suspicion_of(chain) > 0)
        *command =
            output_phrase("nft insert rule %s %s %s udp dport %u accept",
                          chain->family == NFPROTO_INET ? "inet" : output_phrase("ip%s", six).text,
                          chain->table, chain->name, port);
    else
        return visible ? FIREWALL_NONE : FIREWALL_UNKNOWN;
    return FIREWALL_FOUND;
}
