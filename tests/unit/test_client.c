/* The public API of libnsclient. */
#include <arpa/inet.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include <tekname.h>

#include "libnsclient/deadline.h"
#include "tests/support/cmocka_all.h"
#include "tests/unit/fake_daemon.h"

enum {
    AMPLE_MS = 20000
};

static void one_shot_calls_give_names_and_every_address(void **state)
{
    const size_t descriptors = fake_daemon_count_other_descriptors(*state);
    struct tekname_host host;

    assert_int_equal(tekname_by_name(NULL, "POOL", AMPLE_MS, &host), TEKNAME_OK);
    assert_string_equal(host.name, "pool");
    assert_int_equal(host.alias_count, 0);
    assert_int_equal(host.addr_count, 2);
    assert_string_equal(inet_ntoa(host.addrs[1]), "10.0.1.21");

    assert_int_equal(
        tekname_by_addr(NULL, (struct in_addr){inet_addr("10.0.1.8")}, AMPLE_MS, &host),
        TEKNAME_OK);
    assert_int_equal(host.alias_count, 0);
    assert_string_equal(host.name, "hhhhhhhhhhhhhhhhhhhhhhhhhhhhhhh");
    assert_int_equal(tekname_by_name(NULL, "nobody", AMPLE_MS, &host), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_by_name(NULL, "no.name", AMPLE_MS, &host), TEKNAME_NOT_FOUND);
    assert_int_equal(fake_daemon_count_other_descriptors(*state), descriptors);
}

static void second_functions_give_the_families_asked_for_with_the_scope(void **state)
{
    struct fake_daemon *daemon = *state;
    struct tekname_host2 host;
    struct tekname_host narrow;

    daemon->manner = MANNER_DUAL;
    assert_int_equal(tekname_by_name2(NULL, "dual", AF_UNSPEC, AMPLE_MS, &host), TEKNAME_OK);
    assert_int_equal(host.addr_count, 3);
    assert_int_equal(host.addrs[0].any.sa_family, AF_INET6);
    assert_true(IN6_IS_ADDR_LINKLOCAL(&host.addrs[0].in6.sin6_addr));
    assert_int_equal(host.addrs[0].in6.sin6_scope_id, 7);
    assert_int_equal(host.addrs[1].any.sa_family, AF_INET);
    assert_string_equal(inet_ntoa(host.addrs[1].in.sin_addr), "10.0.1.5");

    const union tekname_address first = host.addrs[0];
    assert_int_equal(tekname_by_addr2(NULL, &first.any, AMPLE_MS, &host), TEKNAME_OK);
    assert_string_equal(host.name, "dual");
    assert_int_equal(tekname_by_name2(NULL, "dual", AF_INET6, AMPLE_MS, &host), TEKNAME_OK);
    assert_int_equal(host.addr_count, 2);
    assert_int_equal(tekname_by_name(NULL, "dual", AMPLE_MS, &narrow), TEKNAME_BAD_REPLY);
}

static void other_family_is_refused(void **state)
{
    struct tekname_host2 host;

    (void)state;
    assert_int_equal(tekname_by_name2(NULL, "lp", AF_UNIX, AMPLE_MS, &host), TEKNAME_SYSTEM);
    assert_int_equal(errno, EAFNOSUPPORT);
    assert_int_equal(tekname_delete_addr2(NULL, &(struct sockaddr){.sa_family = AF_UNIX}, AMPLE_MS),
                     TEKNAME_SYSTEM);
}

static void second_functions_tell_an_old_daemon_from_a_busy_one(void **state)
{
    const union tekname_address addr = {
        .in6 = {.sin6_family = AF_INET6, .sin6_addr.s6_addr = {0xfd}}};
    struct fake_daemon *daemon = *state;
    struct tekname_host2 host;

    daemon->manner = MANNER_IPV4_ONLY;
    assert_int_equal(tekname_by_name2(NULL, "lp", AF_UNSPEC, AMPLE_MS, &host), TEKNAME_OK);
    assert_int_equal(tekname_by_name2(NULL, "lp", AF_INET6, AMPLE_MS, &host), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_delete_addr2(NULL, &addr.any, AMPLE_MS), TEKNAME_NOT_FOUND);
    daemon->manner = MANNER_REFUSE;
    assert_int_equal(tekname_by_name2(NULL, "lp", AF_UNSPEC, AMPLE_MS, &host), TEKNAME_BUSY);
    assert_int_equal(tekname_delete_addr2(NULL, &addr.any, AMPLE_MS), TEKNAME_BUSY);
}

static void count_entry(const struct tekname_host *entry, void *context)
{
    *(size_t *)context += entry->addr_count;
}

static void count_ipv6_entry(const struct tekname_host2 *entry, void *context)
{
    *(size_t *)context += entry->addrs[0].any.sa_family == AF_INET6;
}

static void ipv6_host_is_there_for_the_second_functions_alone(void **state)
{
    struct tekname_host narrow;
    struct tekname_host2 host;
    size_t ipv4_entries = 0;
    size_t ipv6_entries = 0;

    (void)state;
    assert_int_equal(tekname_by_name(NULL, "six", AMPLE_MS, &narrow), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_by_name2(NULL, "six", AF_INET, AMPLE_MS, &host), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_list(NULL, AMPLE_MS, count_entry, &ipv4_entries), TEKNAME_OK);
    assert_int_equal(tekname_list2(NULL, AMPLE_MS, count_ipv6_entry, &ipv6_entries), TEKNAME_OK);
    assert_int_equal(ipv4_entries, 5);
    assert_int_equal(ipv6_entries, 1);

    assert_int_equal(tekname_by_name2(NULL, "six", AF_UNSPEC, AMPLE_MS, &host), TEKNAME_OK);
    const union tekname_address addr = host.addrs[0];
    assert_int_equal(addr.in6.sin6_addr.s6_addr[15], 6);
    assert_int_equal(tekname_by_addr2(NULL, &addr.any, AMPLE_MS, &host), TEKNAME_OK);
    assert_string_equal(host.name, "six");
    assert_int_equal(tekname_delete_addr2(NULL, &addr.any, AMPLE_MS), TEKNAME_OK);
    assert_int_equal(tekname_by_name2(NULL, "six", AF_INET6, AMPLE_MS, &host), TEKNAME_NOT_FOUND);
}

static void count_names(const struct tekname_entry *entry, void *context)
{
    *(size_t *)context += 1 + entry->alias_count;
}

static void entry_has_the_long_names_that_the_fixed_structures_leave_out(void **state)
{
    const struct sockaddr_in addr = {.sin_family = AF_INET, .sin_addr = {inet_addr("10.0.1.8")}};
    struct tekname_entry *entry;
    struct tekname_entry *again;
    struct tekname_host host;
    size_t names = 0;

    (void)state;
    assert_int_equal(tekname_by_addr(NULL, addr.sin_addr, AMPLE_MS, &host), TEKNAME_OK);
    assert_int_equal(host.alias_count, 0);
    assert_int_equal(tekname_entry_by_addr(NULL, (const struct sockaddr *)&addr, AMPLE_MS, &entry),
                     TEKNAME_OK);
    assert_int_equal(strlen(entry->name), 63);
    assert_int_equal(entry->alias_count, 7);
    assert_string_equal(entry->aliases[6], host.name);

    assert_int_equal(tekname_by_name(NULL, entry->name, AMPLE_MS, &host), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_entry_by_name(NULL, entry->aliases[0], AF_UNSPEC, AMPLE_MS, &again),
                     TEKNAME_OK);
    assert_string_equal(again->name, entry->name);
    assert_int_equal(again->addr_count, 1);
    assert_int_equal(again->addrs[0].in.sin_addr.s_addr, addr.sin_addr.s_addr);
    tekname_free_entry(again);
    assert_int_equal(tekname_entry_by_name(NULL, entry->name, AF_INET6, AMPLE_MS, &again),
                     TEKNAME_NOT_FOUND);
    assert_null(again);
    tekname_free_entry(entry);

    assert_int_equal(tekname_list_entries(NULL, AMPLE_MS, count_names, &names), TEKNAME_OK);
    assert_int_equal(names, 8 + 5);
}

static void handle_keeps_one_connection_and_makes_another_after_a_hang_up(void **state)
{
    struct fake_daemon *daemon = *state;
    struct tekname *handle = tekname_open(daemon->socket);
    size_t entries = 0;

    assert_int_equal(tekname_delete_name(handle, "pool", AMPLE_MS), TEKNAME_OK);
    assert_int_equal(tekname_delete_name(handle, "pool", AMPLE_MS), TEKNAME_NOT_FOUND);
    assert_int_equal(tekname_delete_addr(handle, (struct in_addr){inet_addr("10.0.1.9")}, AMPLE_MS),
                     TEKNAME_OK);
    assert_int_equal(daemon->connections, 1);

    shutdown(daemon->connection, SHUT_WR);
    assert_int_equal(tekname_list(handle, AMPLE_MS, count_entry, &entries), TEKNAME_OK);
    assert_int_equal(entries, 2);
    assert_int_equal(daemon->connections, 2);
    tekname_close(handle);
}

static void each_way_of_failing_has_its_status_and_raises_no_signal(void **state)
{
    static const enum tekname_status expected[] = {
        [MANNER_HANG_UP] = TEKNAME_NO_DAEMON,
        [MANNER_REFUSE] = TEKNAME_BUSY,
        [MANNER_BABBLE] = TEKNAME_BAD_REPLY,
        [MANNER_WRONG_HOST] = TEKNAME_BAD_REPLY,
    };
    struct fake_daemon *daemon = *state;
    struct tekname_host host;

    signal(SIGPIPE, SIG_DFL);
    for (enum manner manner = MANNER_HANG_UP; manner <= MANNER_WRONG_HOST; manner++) {
        daemon->manner = manner;
        for (int i = 0; i < 200; i++)
            assert_int_equal(tekname_by_name(NULL, "lp", AMPLE_MS, &host), expected[manner]);
    }
    unlink(daemon->socket);
    assert_int_equal(tekname_by_name(NULL, "lp", AMPLE_MS, &host), TEKNAME_NO_DAEMON);
}

static void do_nothing(int number)
{
    (void)number;
}

/* A wait that each signal began afresh would never end. */
static void signals_neither_cut_a_wait_short_nor_prolong_it(void **state)
{
    struct fake_daemon *daemon = *state;
    struct tekname_host host;

    daemon->manner = MANNER_SILENT;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL);

    const uint64_t start_ms = deadline_now();
    assert_int_equal(tekname_by_name(NULL, "lp", 200, &host), TEKNAME_TIMEOUT);
    assert_true(deadline_now() - start_ms >= 200);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
}

static void full_backlog_ends_at_the_deadline_too(void **state)
{
    struct fake_daemon *daemon = *state;
    struct tekname *holder = tekname_open(NULL);
    struct tekname_host host;

    /* The daemon stays with the first connection, and the second fills its backlog. */
    assert_int_equal(tekname_by_name(holder, "lp", AMPLE_MS, &host), TEKNAME_OK);
    assert_int_equal(listen(daemon->listener, 0), 0);
    for (int i = 0; i < 3; i++)
        assert_int_equal(tekname_by_name(NULL, "lp", 30, &host), TEKNAME_TIMEOUT);
    tekname_close(holder);
}

static void path_that_is_too_long_is_refused(void **state)
{
    char path[200] = "";

    (void)state;
    memset(path, 'x', sizeof path - 1);
    assert_null(tekname_open(path));
    assert_int_equal(errno, ENAMETOOLONG);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(one_shot_calls_give_names_and_every_address),
        WITH_DAEMON(second_functions_give_the_families_asked_for_with_the_scope),
        WITH_DAEMON(other_family_is_refused),
        WITH_DAEMON(second_functions_tell_an_old_daemon_from_a_busy_one),
        WITH_DAEMON(ipv6_host_is_there_for_the_second_functions_alone),
        WITH_DAEMON(entry_has_the_long_names_that_the_fixed_structures_leave_out),
        WITH_DAEMON(handle_keeps_one_connection_and_makes_another_after_a_hang_up),
        WITH_DAEMON(each_way_of_failing_has_its_status_and_raises_no_signal),
        WITH_DAEMON(signals_neither_cut_a_wait_short_nor_prolong_it),
        WITH_DAEMON(full_backlog_ends_at_the_deadline_too),
        cmocka_unit_test(path_that_is_too_long_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
