#include "nameserver/dns/check.h"

#include <netdb.h>
#include <string.h>

#include "nameserver/dns/subject.h"

static void note_status(struct check_form *form, int status, int timeouts)
{
    enum dns_result *result = &form->finding.result;

    form->open_queries--;
    form->is_denied |= status == ARES_ENOTFOUND || status == ARES_EBADNAME;
    if (status == ARES_SUCCESS)
        *result = DNS_FOUND;
    else if (*result == DNS_FOUND || status == ARES_ENODATA)
        return;
    else if (form->is_denied)
        *result = DNS_DENIED;
    else if (timeouts > 0)
        *result = DNS_TIMED_OUT;
    else
        *result =
            status == ARES_ECONNREFUSED && !form->check->has_heard ? DNS_UNREACHABLE : DNS_FAILED;
}

/* Frees the entry. One with no address is of a CNAME that leads to none. */
static int take_entry(struct dns_finding *finding, enum family family, struct hostent *entry)
{
    const bool has_any = entry->h_addr_list[0] != NULL;

    for (char **bytes = entry->h_addr_list; *bytes && finding->addr_count < ANSWER_MAX_ADDRS;
         bytes++)
        finding->addrs[finding->addr_count++] = addr_from_bytes(family, *bytes);
    name_parse_full(finding->name, text_span(entry->h_name));
    ares_free_hostent(entry);
    return has_any ? ARES_SUCCESS : ARES_ENODATA;
}

static void on_ipv4(void *data, int status, int timeouts, unsigned char *bytes, int size)
{
    struct check_form *form = data;
    struct hostent *entry = NULL;

    if (status == ARES_SUCCESS)
        status = ares_parse_a_reply(bytes, size, &entry, NULL, NULL);
    if (status == ARES_SUCCESS)
        status = take_entry(&form->finding, FAMILY_IPV4, entry);
    note_status(form, status, timeouts);
}

static void on_ipv6(void *data, int status, int timeouts, unsigned char *bytes, int size)
{
    struct check_form *form = data;
    struct hostent *entry = NULL;

    if (status == ARES_SUCCESS)
        status = ares_parse_aaaa_reply(bytes, size, &entry, NULL, NULL);
    if (status == ARES_SUCCESS)
        status = take_entry(&form->finding, FAMILY_IPV6, entry);
    note_status(form, status, timeouts);
}

static void on_name(void *data, int status, int timeouts, unsigned char *bytes, int size)
{
    struct check_form *form = data;
    struct hostent *entry = NULL;

    /* It wants an address only to put it in the entry. */
    if (status == ARES_SUCCESS)
        status = ares_parse_ptr_reply(bytes, size, &(struct in_addr){0}, sizeof(struct in_addr),
                                      AF_INET, &entry);
    if (status == ARES_SUCCESS) {
        if (name_is_within(entry->h_name, form->check->zone))
            status = ARES_ENODATA;
        ares_free_hostent(entry);
    }
    note_status(form, status, timeouts);
}

static struct check_form *add_form(struct check *check, unsigned queries)
{
    struct check_form *form = &check->forms[check->form_count++];

    *form = (struct check_form){check, .open_queries = queries, .finding.result = DNS_DENIED};
    return form;
}

void check_start(struct check *check, ares_channel channel, const struct resolv_conf *conf,
                 const char *zone, const struct dns_check *asked)
{
    const struct term *term = &asked->term;
    const char *text = term_is_dotted(term) ? asked->dotted : term->name;
    char name[NS_MAXDNAME];

    check->zone = zone;
    if (!term_is_name(term)) {
        subject_write_reverse(term_addr(term), name);
        ares_query(channel, name, ns_c_in, ns_t_ptr, on_name, add_form(check, 1));
        return;
    }
    for (size_t step = 0; resolv_conf_form(conf, text, step, name); step++) {
        if (name_is_within(name, zone))
            continue;

        struct check_form *form = add_form(check, 2);
        form->is_last_resort = check->form_count > 1 && !strchr(name, '.');
        ares_query(channel, name, ns_c_in, ns_t_a, on_ipv4, form);
        ares_query(channel, name, ns_c_in, ns_t_aaaa, on_ipv6, form);
    }
}

/* A server that has only the site's zones refuses every bare name, and that is no outage. */
bool check_conclude(const struct check *check, struct dns_finding *finding)
{
    bool is_final = true;

    *finding = (struct dns_finding){.result = DNS_DENIED};
    for (size_t i = 0; i < check->form_count; i++) {
        const struct check_form *form = &check->forms[i];
        const bool is_open = form->open_queries > 0 && !form->is_denied;

        is_final &= !is_open;
        if (form->finding.result == DNS_FOUND) {
            *finding = form->finding;
            break;
        }
        if (!form->is_last_resort && finding->result == DNS_DENIED)
            finding->result = is_open ? DNS_TIMED_OUT : form->finding.result;
    }
    return is_final;
}
