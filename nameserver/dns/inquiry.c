#include "nameserver/dns/inquiry.h"

#include <ares.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/dns/check.h"
#include "nameserver/dns/sockets.h"

enum {
    /* For each server, and twice that in the second round. A third has its turn within our 5 s. */
    TRY_MS = 1000,
    TRIES = 2,
};

struct watch {
    uv_poll_t poll;
    ares_socket_t fd;
    struct inquiry *inquiry;
    struct list link;
};

struct inquiry {
    uv_timer_t timer;
    const struct inquirer *inquirer;
    void *owner;
    struct inquiry_task task;

    ares_channel channel;
    struct list watches;
    struct resolv_conf conf; /* less our own front, and with the servers in the order to ask them */
    size_t step;             /* how many forms of the name have been tried */
    char form[NS_MAXDNAME];  /* the last of them */
    ns_type due;             /* what it is yet to be asked for, or ns_t_invalid */
    int timeouts;            /* in the last query */
    size_t closed_ports;

    bool over;
    struct check check;
    struct inquiry_report report;
};

/* c-ares on the event loop. */

static void free_data(uv_handle_t *handle)
{
    free(handle->data);
}

void inquiry_cancel(struct inquiry *inquiry)
{
    if (inquiry->channel)
        ares_destroy(inquiry->channel);
    uv_close((uv_handle_t *)&inquiry->timer, free_data);
}

void inquiry_cut_short(struct inquiry *inquiry)
{
    const struct inquiry_report report = inquiry->report; /* a dying channel fails its queries */

    inquiry_cancel(inquiry); /* whose memory lasts until the loop goes on */
    inquiry->inquirer->ended(inquiry->owner, &report);
}

static void on_timer(uv_timer_t *timer);
static void send_query(struct inquiry *inquiry);

static void set_timer(struct inquiry *inquiry)
{
    struct timeval wait = {0};

    if (inquiry->task.is_check && !inquiry->over)
        inquiry->over = check_conclude(&inquiry->check, &inquiry->report.finding);
    if (!inquiry->over && inquiry->due == ns_t_invalid)
        ares_timeout(inquiry->channel, NULL, &wait);
    uv_timer_start(&inquiry->timer, on_timer,
                   (uint64_t)wait.tv_sec * 1000 + ((uint64_t)wait.tv_usec + 999) / 1000, 0);
}

/* From its own callback a channel can neither be destroyed nor have its servers changed. */
static void on_timer(uv_timer_t *timer)
{
    struct inquiry *inquiry = timer->data;

    if (inquiry->over) {
        inquiry_cut_short(inquiry);
        return;
    }
    if (inquiry->due != ns_t_invalid)
        send_query(inquiry);
    else
        ares_process_fd(inquiry->channel, ARES_SOCKET_BAD, ARES_SOCKET_BAD);
    set_timer(inquiry);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    const struct watch *watch = poll->data;
    struct inquiry *inquiry = watch->inquiry;

    inquiry->check.has_heard |= status == 0 && (events & UV_READABLE);
    /* A second round would only time out, since a kernel sends few ICMP errors in a second. */
    if (status < 0 && inquiry->task.is_check && !inquiry->check.has_heard &&
        ++inquiry->closed_ports == inquiry->conf.server_count) {
        inquiry->over = true;
        inquiry->report.finding.result = DNS_UNREACHABLE;
    }
    /* c-ares learns of an error, such as a closed port, by reading. */
    ares_process_fd(inquiry->channel,
                    status < 0 || (events & UV_READABLE) ? watch->fd : ARES_SOCKET_BAD,
                    events & UV_WRITABLE ? watch->fd : ARES_SOCKET_BAD);
    set_timer(inquiry);
}

static struct watch *watch_of(struct inquiry *inquiry, ares_socket_t fd)
{
    LIST_EACH (item, &inquiry->watches)
        if (OWNER_OF(item, struct watch, link)->fd == fd)
            return OWNER_OF(item, struct watch, link);

    struct watch *watch = malloc(sizeof *watch);
    if (!watch || uv_poll_init(inquiry->inquirer->loop, &watch->poll, fd) != 0) {
        free(watch);
        return NULL;
    }
    watch->poll.data = watch;
    watch->fd = fd;
    watch->inquiry = inquiry;
    list_append(&inquiry->watches, &watch->link);
    return watch;
}

/* A socket that we cannot watch is a server that does not answer. */
static void on_socket_state(void *data, ares_socket_t fd, int readable, int writable)
{
    struct watch *watch = watch_of(data, fd);
    const int events = (readable ? UV_READABLE : 0) | (writable ? UV_WRITABLE : 0);

    if (watch && events != 0) {
        uv_poll_start(&watch->poll, events, on_ready);
    } else if (watch) {
        list_remove(&watch->link);
        uv_close((uv_handle_t *)&watch->poll, free_data);
    }
}

/* Whom to ask. */

static bool is_our_front(const struct inquirer *inquirer, struct addr addr)
{
    const struct endpoints *ours = &inquirer->settings->dns_listen;
    const struct addr any = addr_from_bytes(addr_family(addr), ADDR_NONE.bytes);

    /* To send to the wildcard is to send to loopback. */
    const struct addr to = addr_equal(addr, any) ? front_loopback(addr_family(addr)) : addr;
    for (size_t i = 0; i < ours->count; i++) {
        const struct endpoint *endpoint = &ours->items[i];

        if (endpoint->port == NS_DEFAULTPORT &&
            (addr_equal(endpoint->addr, to) ||
             (addr_equal(endpoint->addr, any) && front_origin(inquirer->front, to) == ORIGIN_HERE)))
            return true;
    }
    return false;
}

static void leave_out_our_front(const struct inquirer *inquirer, struct resolv_conf *conf)
{
    size_t count = 0;

    for (size_t i = 0; i < conf->server_count; i++)
        if (!is_our_front(inquirer, conf->servers[i]))
            conf->servers[count++] = conf->servers[i];
    conf->server_count = count;
}

/* Those that have just let their time pass go last. */
static bool set_servers(struct inquiry *inquiry)
{
    const struct resolv_conf listed = inquiry->conf;
    struct ares_addr_node nodes[MAXNS];

    for (size_t i = 0; i < listed.server_count; i++) {
        const struct addr addr =
            listed.servers[(i + (size_t)inquiry->timeouts) % listed.server_count];

        inquiry->conf.servers[i] = addr;
        nodes[i] = (struct ares_addr_node){
            .next = i + 1 < listed.server_count ? &nodes[i + 1] : NULL,
            .family = addr_family(addr) == FAMILY_IPV4 ? AF_INET : AF_INET6,
        };
        addr_to_bytes(addr, &nodes[i].addr);
    }
    return ares_set_servers(inquiry->channel, nodes) == ARES_SUCCESS;
}

/* What to ask, and what to make of the reply. */

static void conclude(struct inquiry *inquiry, int status)
{
    inquiry->over = true;
    if (inquiry->report.answer.addr_count > 0)
        inquiry->report.result = INQUIRY_FOUND;
    else if (status == ARES_SUCCESS || status == ARES_ENOTFOUND || status == ARES_ENODATA)
        inquiry->report.result = INQUIRY_NOT_FOUND;
    else
        inquiry->report.result = INQUIRY_UNANSWERED;
}

/* Loopback and 0.0.0.0, as blocklists give them, would lead a station to itself. */
static void take_address(struct inquiry *inquiry, struct addr addr)
{
    struct host host = inquiry->task.question;

    host.addr = addr;
    if (!strchr(host.names[0], '.') && strchr(inquiry->form, '.') &&
        strlen(inquiry->form) < WIRE_NAME_SIZE)
        memcpy(host.names[host.name_count++], inquiry->form, strlen(inquiry->form));
    if (addr_is_unicast(addr))
        host_add_to_answer(&host, &inquiry->report.answer);
}

/* They take the place of any IPv6 addresses that an earlier form had. */
static int read_ipv4(struct inquiry *inquiry, const unsigned char *bytes, int size)
{
    struct ares_addrttl records[ANSWER_MAX_ADDRS];
    int count = ANSWER_MAX_ADDRS;
    const int status = ares_parse_a_reply(bytes, size, NULL, records, &count);

    if (status != ARES_SUCCESS)
        return status;
    if (count == 0)
        return ARES_ENODATA;
    inquiry->report.answer = (struct answer){0};
    for (int i = 0; i < count; i++)
        take_address(inquiry, addr_from_bytes(FAMILY_IPV4, &records[i].ipaddr));
    return ARES_SUCCESS;
}

static void read_ipv6(struct inquiry *inquiry, const unsigned char *bytes, int size)
{
    struct ares_addr6ttl records[ANSWER_MAX_ADDRS];
    int count = ANSWER_MAX_ADDRS;

    if (ares_parse_aaaa_reply(bytes, size, NULL, records, &count) != ARES_SUCCESS)
        return;
    for (int i = 0; i < count; i++)
        take_address(inquiry, addr_from_bytes(FAMILY_IPV6, &records[i].ip6addr));
}

/* DNS has the zone only from a front, ours or a neighbour's: it would be the LAN's old news. */
static bool is_in_zone(const struct inquiry *inquiry, const char *name)
{
    return name_is_within(name, inquiry->inquirer->settings->dns_zone);
}

/* Not ares_search, which cannot be told to leave our zone out. */
static void ask_next_form(struct inquiry *inquiry)
{
    const char *name = inquiry->task.question.names[0];

    while (resolv_conf_form(&inquiry->conf, name, inquiry->step++, inquiry->form)) {
        if (!is_in_zone(inquiry, inquiry->form)) {
            inquiry->due = ns_t_a;
            return;
        }
    }
    conclude(inquiry, ARES_ENOTFOUND);
}

/* A machine with IPv6 alone is of no use in 1989, but an alias of ours could hide it. */
static void on_ipv6(void *data, int status, int timeouts, unsigned char *bytes, int size)
{
    struct inquiry *inquiry = data;

    inquiry->timeouts = timeouts;
    if (status == ARES_SUCCESS)
        read_ipv6(inquiry, bytes, size);
    ask_next_form(inquiry);
}

/* Only a clear no leads on: after a failure, the next domain could give the wrong machine. */
static void on_ipv4(void *data, int status, int timeouts, unsigned char *bytes, int size)
{
    struct inquiry *inquiry = data;

    inquiry->timeouts = timeouts;
    if (status == ARES_SUCCESS)
        status = read_ipv4(inquiry, bytes, size);
    if (status == ARES_ENODATA && inquiry->report.answer.addr_count == 0)
        inquiry->due = ns_t_aaaa;
    else if (status == ARES_ENOTFOUND || status == ARES_ENODATA || status == ARES_EBADNAME)
        ask_next_form(inquiry);
    else
        conclude(inquiry, status);
}

static void send_query(struct inquiry *inquiry)
{
    const ns_type type = inquiry->due;

    inquiry->due = ns_t_invalid;
    if (inquiry->timeouts > 0)
        set_servers(inquiry);
    ares_query(inquiry->channel, inquiry->form, ns_c_in, (int)type,
               type == ns_t_a ? on_ipv4 : on_ipv6, inquiry);
}

/* The whole name if it fits, or else its first label. */
static bool take_name(struct host *host, const char *name)
{
    const size_t length = strlen(name) < WIRE_NAME_SIZE ? strlen(name) : strcspn(name, ".");

    if (length == 0 || length >= WIRE_NAME_SIZE)
        return false;
    for (size_t i = 0; i < length; i++)
        if (!name_allows(name[i]) && name[i] != '.')
            return false;
    memcpy(host->names[host->name_count++], name, length);
    return true;
}

static void on_name(void *data, int status, int timeouts, struct hostent *entry)
{
    struct inquiry *inquiry = data;
    struct host host = {.addr = inquiry->task.question.addr};

    (void)timeouts;
    if (status == ARES_SUCCESS && !is_in_zone(inquiry, entry->h_name) &&
        take_name(&host, entry->h_name))
        host_add_to_answer(&host, &inquiry->report.answer);
    conclude(inquiry, status);
}

static void ask(struct inquiry *inquiry)
{
    uint8_t bytes[ADDR_SIZE];
    const int size = (int)addr_to_bytes(inquiry->task.question.addr, bytes);

    leave_out_our_front(inquiry->inquirer, &inquiry->conf);
    if (inquiry->conf.server_count == 0 || !set_servers(inquiry)) {
        inquiry->over = true;
        inquiry->report.result = INQUIRY_NO_SERVER;
        inquiry->report.finding.result = DNS_UNREACHABLE;
    } else if (inquiry->task.is_check) {
        check_start(&inquiry->check, inquiry->channel, &inquiry->conf,
                    inquiry->inquirer->settings->dns_zone, &inquiry->task.check);
    } else if (inquiry->task.question.name_count > 0) {
        ask_next_form(inquiry);
    } else {
        ares_gethostbyaddr(inquiry->channel, bytes, size, AF_INET, on_name, inquiry);
    }
}

/* c-ares reads resolv.conf too, so it is told all that it might otherwise take from there. */
static bool open_channel(struct inquiry *inquiry)
{
    char dns_alone[] = "b"; /* and not the hosts file, which the core has its own rules for */
    struct ares_options options = {
        .flags = inquiry->conf.use_tcp ? ARES_FLAG_USEVC : 0,
        .timeout = TRY_MS,
        .tries = TRIES,
        .lookups = dns_alone,
        .sock_state_cb = on_socket_state,
        .sock_state_cb_data = inquiry,
    };
    const int chosen = ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_LOOKUPS |
                       ARES_OPT_SOCK_STATE_CB | ARES_OPT_NOROTATE;

    if (ares_init_options(&inquiry->channel, &options, chosen) != ARES_SUCCESS)
        return false;
    sockets_provide(inquiry->channel, &inquiry->conf);
    return true;
}

struct inquiry *inquiry_start(const struct inquirer *inquirer, const struct inquiry_task *task,
                              void *owner)
{
    struct inquiry *inquiry = malloc(sizeof *inquiry);

    if (!inquiry)
        return NULL;
    *inquiry = (struct inquiry){
        .inquirer = inquirer, .owner = owner, .task = *task, .report.result = INQUIRY_UNANSWERED};
    list_init(&inquiry->watches);
    uv_timer_init(inquirer->loop, &inquiry->timer);
    inquiry->timer.data = inquiry;
    if (!resolv_conf_read(&inquiry->conf) || !open_channel(inquiry)) {
        inquiry_cancel(inquiry);
        return NULL;
    }
    ask(inquiry);
    set_timer(inquiry);
    return inquiry;
}
