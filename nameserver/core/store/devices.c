#include "nameserver/core/store/devices.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "nameserver/core/base/limits.h"

enum {
    /* What RFC 6762 asks of devices. One that claims more may be gone, and its address reused. */
    MAX_TTL_S = 120,
    /* Section 5.2: at 80, 85, 90 and 95 percent of the time to live, and up to 2 later. */
    FIRST_RENEWAL_PERCENT = 80,
    RENEWAL_GAP_PERCENT = 5,
    RENEWAL_JITTER_PERCENT = 2,

    REPEATS = 2,
    FIRST_REPEAT_MS = 1000, /* the least that section 5.2 allows; the next gap is twice as long */
    DNS_SHARE = 3,          /* DNS gets a third of nss-wait to claim a name before we ask for it */
    FAMILY_LAG_MS = 50,     /* between a device's answers for IPv6 and for IPv4 */

    BURST_MS = 1000, /* within which a device may spread its addresses over several datagrams */

    REPORT_MS = 10000,   /* a use is reported this often */
    QUIET_MS = 5000,     /* after which such a report has a missing name asked for again */
    REMEMBER_MS = 60000, /* for so long, nobody waits again for a name that is missing */
    IDLE_MS = 300000,    /* after so long without a use, a name is left to run out */
};

struct lease {
    struct posting posting;
    struct addr addr; /* none in a free slot */
    uint64_t heard_ms;
    uint32_t ttl_ms;
};

struct entry {
    struct map_node node;
    struct list link;
    struct timer timer;
    uint64_t serial;
    uint32_t interface; /* of all its addresses: the same name on another link is another machine */
    uint32_t jitter_percent;
    struct lease leases[MAX_ADDRESSES_PER_DEVICE];

    /* Each is 0 for none. */
    uint64_t used_ms;
    uint64_t asked_ms;
    uint64_t ask_ms; /* when to ask next, apart from renewals */
    uint64_t wait_end_ms;
    unsigned repeats;  /* so far */
    bool is_after_dns; /* the first question is being held back */
};

#define EACH_LEASE(lease, entry)                                                                   \
    for (__typeof__ (&(entry)->leases[0])(lease) = (entry)->leases;                                \
         (lease) < (entry)->leases + MAX_ADDRESSES_PER_DEVICE; (lease)++)                          \
        if (!addr_is_none((lease)->addr))

void devices_init(struct devices *devices, struct context *context, struct changes *changes,
                  const struct own *own, const struct dns_verdicts *dns_verdicts)
{
    *devices = (struct devices){context, changes, own, .dns_verdicts = dns_verdicts};
    map_init(&devices->by_name, &context->seed);
    index_init(&devices->by_addr, &context->seed);
    list_init(&devices->overheard);
    list_init(&devices->used);
}

static struct entry *find_name(const struct devices *devices, const struct term *name)
{
    struct map_node *node = map_find(&devices->by_name, name);

    return node ? OWNER_OF(node, struct entry, node) : NULL;
}

/* Browsers and services make up more names for an address. The machine's own came first. */
static struct entry *find_addr(const struct devices *devices, const struct term *term,
                               struct addr *addr)
{
    struct entry *oldest = NULL;

    INDEX_EACH (posting, &devices->by_addr, term) {
        struct entry *entry = posting->owner;
        const struct addr there = entry->leases[posting->at].addr;

        if (!addr_equal(addr_on_interface(there, 0), term_addr(term)))
            continue;
        /* Two links can have the same link-local address. */
        if (oldest && oldest->interface != entry->interface && there.zone != 0)
            return NULL;
        if (!oldest || entry->serial < oldest->serial) {
            oldest = entry;
            *addr = there;
        }
    }
    return oldest;
}

static unsigned families_of(const struct entry *entry)
{
    unsigned families = 0;

    EACH_LEASE (lease, entry)
        families |= addr_family(lease->addr);
    return families;
}

/* Many programs take nothing but IPv4, so IPv6 does not go ahead of it. */
static bool is_found(const struct devices *devices, const struct entry *entry)
{
    return (families_of(entry) &
            (own_serves_family(devices->own, FAMILY_IPV4) ? FAMILY_IPV4 : FAMILY_BOTH)) != 0;
}

static void note_addr(const struct devices *devices, struct addr addr)
{
    const struct term term = term_of_addr(addr);

    changes_note(devices->changes, &term);
}

static void note_name(const struct devices *devices, const struct entry *entry)
{
    changes_note(devices->changes, &entry->node.term);
}

static void end_lease(struct devices *devices, const struct entry *entry, struct lease *lease)
{
    note_addr(devices, lease->addr);
    note_name(devices, entry);
    index_remove(&devices->by_addr, &lease->posting);
    lease->addr = ADDR_NONE;
}

static void discard(struct devices *devices, struct entry *entry)
{
    EACH_LEASE (lease, entry)
        end_lease(devices, entry, lease);
    note_name(devices, entry);
    map_remove(&devices->by_name, &entry->node);
    list_remove(&entry->link);
    timer_stop(&devices->context->timers, &entry->timer);
    free(entry);
}

/* The body may discard `entry`, but no other. */
#define EACH_ENTRY(entry, devices)                                                                 \
    for (struct entry * (entry) = entry_after(devices, NULL), *after;                              \
         (entry) && (after = entry_after(devices, entry), true); (entry) = after)

static struct entry *entry_after(const struct devices *devices, const struct entry *entry)
{
    struct map_node *node = map_walk(&devices->by_name, entry ? &entry->node : NULL);

    return node ? OWNER_OF(node, struct entry, node) : NULL;
}

void devices_forget(struct devices *devices, uint32_t interface)
{
    EACH_ENTRY (entry, devices)
        if (interface == 0 || entry->interface == interface || families_of(entry) == 0)
            discard(devices, entry);
}

void devices_release(struct devices *devices)
{
    devices_forget(devices, 0);
    map_release(&devices->by_name);
    index_release(&devices->by_addr);
}

/* What is only overheard never displaces what a program has asked for. */
static struct entry *create(struct devices *devices, const struct term *name, bool is_wanted)
{
    if (devices->by_name.count == MAX_DEVICES) {
        const bool has_overheard = !list_is_empty(&devices->overheard);

        context_count(devices->context, COUNTER_LIMIT_MDNS_DEVICES);
        if (!has_overheard && !is_wanted)
            return NULL;
        discard(devices, OWNER_OF(has_overheard ? devices->overheard.next : devices->used.next,
                                  struct entry, link));
    }

    struct entry *entry = context_allocate(devices->context, sizeof *entry);
    if (!entry)
        return NULL;
    entry->node.term = *name;
    entry->serial = ++devices->serial;
    entry->jitter_percent = context_random_between(devices->context, 0, RENEWAL_JITTER_PERCENT);
    map_insert(&devices->by_name, &entry->node);
    list_init(&entry->link);
    return entry;
}

/* Time. */

static void keep_earlier(uint64_t *kept_ms, uint64_t other_ms)
{
    if (other_ms != 0 && other_ms < *kept_ms)
        *kept_ms = other_ms;
}

/* The first of the lease's times for that which comes after our last question, or 0. */
static uint64_t renewal_of(const struct entry *entry, const struct lease *lease)
{
    for (uint32_t percent = FIRST_RENEWAL_PERCENT + entry->jitter_percent; percent < 100;
         percent += RENEWAL_GAP_PERCENT) {
        const uint64_t due_ms = lease->heard_ms + (uint64_t)lease->ttl_ms * percent / 100;

        if (due_ms >= entry->asked_ms + FIRST_REPEAT_MS)
            return due_ms < entry->used_ms + IDLE_MS ? due_ms : 0;
    }
    return 0;
}

static uint64_t next_question_ms(const struct entry *entry)
{
    uint64_t next_ms = CORE_NEVER;

    keep_earlier(&next_ms, entry->ask_ms);
    EACH_LEASE (lease, entry)
        keep_earlier(&next_ms, entry->used_ms != 0 ? renewal_of(entry, lease) : 0);
    return next_ms;
}

static void ask(struct devices *devices, struct entry *entry)
{
    struct context *context = devices->context;
    const bool is_repeated = entry->ask_ms != 0 && entry->repeats < REPEATS;

    entry->is_after_dns = false;
    entry->asked_ms = context->now_ms;
    entry->ask_ms =
        is_repeated ? context->now_ms + ((uint64_t)FIRST_REPEAT_MS << entry->repeats++) : 0;
    if (rate_allows(&devices->queries, RATE_DEVICE_QUERIES, context->now_ms))
        context->config.io->ask_devices(context->config.context, entry->node.term.name);
    else
        context_count(context, COUNTER_LIMIT_MDNS_RATE);
}

static void on_timer(void *module, struct timer *timer);

/* Does what is due, and sets the timer for the rest. It may discard the entry. */
static void advance(struct devices *devices, struct entry *entry)
{
    const uint64_t now_ms = devices->context->now_ms;
    uint64_t next_ms = CORE_NEVER;

    EACH_LEASE (lease, entry) {
        if (now_ms >= lease->heard_ms + lease->ttl_ms)
            end_lease(devices, entry, lease);
        else
            keep_earlier(&next_ms, lease->heard_ms + lease->ttl_ms);
    }
    if (entry->wait_end_ms != 0 && (now_ms >= entry->wait_end_ms || is_found(devices, entry))) {
        entry->wait_end_ms = 0;
        note_name(devices, entry);
    }
    if (is_found(devices, entry))
        entry->ask_ms = 0;
    entry->is_after_dns &= entry->ask_ms != 0;
    if (now_ms >= next_question_ms(entry))
        ask(devices, entry);

    keep_earlier(&next_ms, next_question_ms(entry));
    keep_earlier(&next_ms, entry->wait_end_ms);
    if (families_of(entry) == 0 && entry->asked_ms != 0 && now_ms < entry->asked_ms + REMEMBER_MS)
        keep_earlier(&next_ms, entry->asked_ms + REMEMBER_MS);
    if (next_ms == CORE_NEVER)
        discard(devices, entry);
    else
        timer_set(&devices->context->timers, &entry->timer, next_ms, on_timer, devices);
}

/* The network need not hear of a name that has turned out to be DNS's. */
static void on_timer(void *module, struct timer *timer)
{
    struct devices *devices = module;
    struct entry *entry = OWNER_OF(timer, struct entry, timer);
    uint64_t renew_ms;
    const enum dns_verdict dns =
        dns_verdicts_get(devices->dns_verdicts, &entry->node.term, &renew_ms);

    if (entry->is_after_dns && dns_verdicts_stand_aside(dns))
        entry->ask_ms = entry->wait_end_ms = 0;
    advance(devices, entry);
}

/* Hearing. */

/* The address's own slot, or else a free one. IPv4 takes the place of IPv6 if it must. */
static struct lease *slot_for(struct entry *entry, struct addr addr)
{
    struct lease *spare = NULL;

    for (size_t i = MAX_ADDRESSES_PER_DEVICE; i-- > 0;) {
        struct lease *lease = &entry->leases[i];

        if (addr_equal(lease->addr, addr))
            return lease;
        if (addr_is_none(lease->addr) || (!spare && addr_family(lease->addr) > addr_family(addr)))
            spare = lease;
    }
    return spare;
}

static void renew(struct devices *devices, struct entry *entry, struct addr addr, uint32_t ttl_s)
{
    const struct term term = term_of_addr(addr);
    struct lease *lease = slot_for(entry, addr);

    if (!lease || (ttl_s == 0 && !addr_equal(lease->addr, addr)))
        return;
    if (!addr_equal(lease->addr, addr)) {
        if (!addr_is_none(lease->addr))
            end_lease(devices, entry, lease);
        lease->addr = addr;
        index_insert(&devices->by_addr, &lease->posting, &term, entry,
                     (uint32_t)(lease - entry->leases));
        note_addr(devices, addr);
        note_name(devices, entry);
    }
    lease->heard_ms = devices->context->now_ms;
    lease->ttl_ms = (ttl_s < MAX_TTL_S ? ttl_s : MAX_TTL_S) * 1000;
}

static void take_record(struct devices *devices, uint32_t interface,
                        const struct device_record *record)
{
    const uint64_t lag_end_ms = devices->context->now_ms + FAMILY_LAG_MS;
    const struct addr addr = addr_on_interface(record->addr, interface);
    const struct term name = term_of_name(record->name);
    struct entry *entry = find_name(devices, &name);

    if (!own_is_neighbour(devices->own, interface, addr)) {
        context_count(devices->context, COUNTER_DROPPED_MDNS_OFF_LINK);
        return;
    }
    if (!entry && record->ttl_s > 0 && !name_is_reserved(record->name))
        entry = create(devices, &name, false);
    if (!entry || (entry->interface != interface && families_of(entry) != 0))
        return;

    entry->interface = interface;
    renew(devices, entry, addr, record->ttl_s);
    if (record->ttl_s > 0 && !entry->is_after_dns && entry->wait_end_ms > lag_end_ms)
        entry->wait_end_ms = lag_end_ms;
    if (entry->used_ms == 0) {
        list_remove(&entry->link);
        list_append(&devices->overheard, &entry->link);
    }
}

/* Section 10.2, but at once: an address that the device has given up is another's or nobody's. */
static void flush(struct devices *devices, struct entry *entry, enum family family)
{
    EACH_LEASE (lease, entry)
        if (addr_family(lease->addr) == family &&
            devices->context->now_ms > lease->heard_ms + BURST_MS)
            end_lease(devices, entry, lease);
}

void devices_hear(struct devices *devices, uint32_t interface, const struct device_record *records,
                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        take_record(devices, interface, &records[i]);
    for (size_t i = 0; i < count; i++) {
        const struct term name = term_of_name(records[i].name);
        struct entry *entry = find_name(devices, &name);

        if (!entry || entry->interface != interface)
            continue;
        if (records[i].flushes && records[i].ttl_s > 0)
            flush(devices, entry, addr_family(records[i].addr));
        advance(devices, entry);
    }
}

/* Programs. */

static void plan_question(const struct devices *devices, struct entry *entry, bool after_dns)
{
    const uint64_t now_ms = devices->context->now_ms;
    const uint32_t wait_ms = devices->context->config.settings->nss_wait_ms;

    if (entry->ask_ms != 0) {
        if (entry->is_after_dns && !after_dns)
            entry->ask_ms = now_ms;
    } else if (entry->asked_ms == 0) {
        entry->is_after_dns = after_dns;
        entry->ask_ms = now_ms + (after_dns ? wait_ms / DNS_SHARE : 0);
        entry->wait_end_ms = now_ms + wait_ms;
        note_name(devices, entry);
    } else if (now_ms >= entry->asked_ms + (families_of(entry) == 0 ? QUIET_MS : REMEMBER_MS)) {
        entry->ask_ms = now_ms;
    }
}

uint64_t devices_use(struct devices *devices, const struct term *name, bool after_dns)
{
    const uint64_t now_ms = devices->context->now_ms;
    struct entry *entry = find_name(devices, name);

    if (devices->own->entry_count == 0 || (!entry && !(entry = create(devices, name, true))))
        return 0;
    list_remove(&entry->link);
    list_append(&devices->used, &entry->link);
    if (entry->used_ms == 0 || now_ms >= entry->used_ms + REPORT_MS) {
        entry->used_ms = now_ms;
        note_name(devices, entry);
    }
    if (!is_found(devices, entry))
        plan_question(devices, entry, after_dns);
    advance(devices, entry);
    entry = find_name(devices, name);
    return entry ? entry->wait_end_ms : 0;
}

/* As for a host: link-local comes last, and IPv6 beside IPv4 only by the setting. */
static unsigned rank_of(const struct devices *devices, struct addr addr)
{
    const bool is_ipv6 = addr_family(addr) == FAMILY_IPV6;

    if (addr_is_link_local(addr))
        return is_ipv6 ? 3 : 2;
    return is_ipv6 && devices->context->config.settings->ipv6 != IPV6_YES;
}

static struct host host_of(const struct entry *entry, struct addr addr)
{
    struct host host = {.addr = addr};

    host_add_name(&host, text_span(entry->node.term.name));
    return host;
}

/* The canonical name tells a program how little the answer is worth, and always leads back. */
static void give(const struct entry *entry, struct addr addr, struct verdict *verdict)
{
    const struct host host = host_of(entry, addr);

    verdict->outcome = OUTCOME_DONE;
    host_add_to_answer(&host, &verdict->answer);
    snprintf(verdict->answer.full_name, FULL_NAME_SIZE, "%s.local", host.names[0]);
}

static void give_best(const struct devices *devices, const struct entry *entry,
                      struct verdict *verdict)
{
    unsigned best = UINT_MAX;

    EACH_LEASE (lease, entry)
        if (rank_of(devices, lease->addr) < best)
            best = rank_of(devices, lease->addr);
    for (enum family family = FAMILY_IPV4; family <= FAMILY_IPV6; family++)
        EACH_LEASE (lease, entry)
            if (rank_of(devices, lease->addr) == best && addr_family(lease->addr) == family)
                give(entry, lease->addr, verdict);
}

void devices_verdict(const struct devices *devices, const struct term *term,
                     struct verdict *verdict)
{
    struct addr addr = ADDR_NONE;
    const struct entry *entry =
        term_is_name(term) ? find_name(devices, term) : find_addr(devices, term, &addr);

    *verdict = (struct verdict){
        .known = entry != NULL, .outcome = OUTCOME_NOT_FOUND, .until_ms = CORE_NEVER};
    if (!entry)
        return;
    if (!term_is_name(term)) {
        give(entry, addr, verdict);
        return;
    }

    verdict->pending =
        entry->wait_end_ms != 0 || (entry->asked_ms == 0 && !is_found(devices, entry));
    verdict->until_ms = verdict->pending || entry->used_ms == 0 ? 0 : entry->used_ms + REPORT_MS;
    if (!verdict->pending)
        give_best(devices, entry, verdict);
}

bool devices_next(const struct devices *devices, uint64_t *cursor, struct device_row *row)
{
    uint64_t least = UINT64_MAX;

    EACH_ENTRY (entry, devices) {
        EACH_LEASE (lease, entry) {
            const uint64_t place = entry->serial * MAX_ADDRESSES_PER_DEVICE + lease->posting.at;

            if (place > *cursor && place < least) {
                least = place;
                *row = (struct device_row){host_of(entry, lease->addr), lease->heard_ms};
            }
        }
    }
    *cursor = least;
    return least != UINT64_MAX;
}

bool devices_delete(struct devices *devices, const struct term *term)
{
    struct addr addr;
    struct entry *entry =
        term_is_name(term) ? find_name(devices, term) : find_addr(devices, term, &addr);
    const bool was_found = entry && families_of(entry) != 0;

    if (entry)
        discard(devices, entry);
    return was_found;
}

void devices_review(struct devices *devices)
{
    EACH_ENTRY (entry, devices) {
        bool stays =
            (devices->context->config.settings->mdns & MDNS_ASK) && families_of(entry) != 0;

        note_name(devices, entry);
        EACH_LEASE (lease, entry) {
            note_addr(devices, lease->addr);
            stays &= own_is_neighbour(devices->own, entry->interface, lease->addr);
        }
        if (!stays)
            discard(devices, entry);
    }
}
