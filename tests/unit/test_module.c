/* The entry points of libnss_tekname.so.2, called as glibc and nscd call them. */
#include "nss_tekname/module.h"

#include <arpa/inet.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"
#include "tests/unit/fake_daemon.h"

/* Where glibc declares the types of the entry points, ours must be the same. */
#if __GLIBC_PREREQ(2, 32)
NSS_DECLARE_MODULE_FUNCTIONS(tekname)
#endif

#define LONG_NAME "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"

struct call {
    enum nss_status status;
    int error;
    int host_error;
    struct hostent host;
    char buffer[1024];
};

static void by_name(struct call *call, const char *name, int family)
{
    call->status =
        _nss_tekname_gethostbyname2_r(name, family, &call->host, call->buffer, sizeof call->buffer,
                                      &call->error, &call->host_error);
}

static void by_addr(struct call *call, const char *text, int family)
{
    struct in6_addr addr;

    inet_pton(family, text, &addr);
    call->status = _nss_tekname_gethostbyaddr_r(&addr, family == AF_INET ? 4 : 16, family,
                                                &call->host, call->buffer, sizeof call->buffer,
                                                &call->error, &call->host_error);
}

static uint32_t first_address(const struct hostent *host)
{
    return ntohl(((const struct in_addr *)(const void *)host->h_addr_list[0])->s_addr);
}

/* 0 unless found. */
static uint32_t address_of(const char *name)
{
    struct call call;

    by_name(&call, name, AF_INET);
    return call.status == NSS_STATUS_SUCCESS ? first_address(&call.host) : 0;
}

static void assert_failure(const struct call *call, enum nss_status status, int error,
                           int host_error)
{
    assert_int_equal(call->status, status);
    assert_int_equal(call->error, error);
    assert_int_equal(call->host_error, host_error);
}

static void known_host_is_given_whole_and_errno_is_left_alone(void **state)
{
    struct call call;
    char *canonical = NULL;
    int32_t ttl = 99;

    (void)state;
    memset(&call, 0xff, sizeof call);
    errno = EDOM;
    assert_int_equal(_nss_tekname_gethostbyname3_r("LP", AF_INET, &call.host, call.buffer,
                                                   sizeof call.buffer, &errno, &call.host_error,
                                                   &ttl, &canonical),
                     NSS_STATUS_SUCCESS);
    assert_int_equal(errno, EDOM);
    assert_string_equal(canonical, "lp");
    assert_int_equal(ttl, 0);
    assert_null(call.host.h_aliases[0]);
    assert_int_equal(call.host.h_addrtype, AF_INET);
    assert_int_equal(call.host.h_length, 4);
    assert_int_equal(first_address(&call.host), 0x0a000109);
    assert_null(call.host.h_addr_list[1]);
}

static void what_cannot_be_ours_is_unavail_without_a_word_to_the_daemon(void **state)
{
    static const char *const names[] = {"",          "lp.",  "a.b",      (LONG_NAME "a"),
                                        "LocalHost", "WPAD", "_gateway", "caf\xe9"};
    const struct fake_daemon *daemon = *state;
    struct call call;

    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        by_name(&call, names[i], i % 2 ? AF_INET : AF_INET6);
        assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
    }
    by_addr(&call, "127.0.1.1", AF_INET);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
    by_addr(&call, "::ffff:127.0.0.1", AF_INET6);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
    assert_int_equal(daemon->connections, 0);
}

static void every_other_failure_has_the_codes_of_the_manual(void **state)
{
    struct fake_daemon *daemon = *state;
    struct call call;

    by_name(&call, "short", AF_INET);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
    by_addr(&call, "8.8.8.8", AF_INET);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
    by_name(&call, "nobody", AF_INET);
    assert_failure(&call, NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND);
    by_name(&call, "nobody", AF_INET6);
    assert_failure(&call, NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND);
    by_name(&call, "lp", AF_INET6);
    assert_failure(&call, NSS_STATUS_NOTFOUND, ENOENT, NO_DATA);

    for (enum manner manner = MANNER_SILENT; manner <= MANNER_WRONG_HOST; manner++) {
        daemon->manner = manner;
        by_name(&call, "lp", AF_INET);
        if (manner == MANNER_REFUSE)
            assert_failure(&call, NSS_STATUS_TRYAGAIN, EAGAIN, TRY_AGAIN);
        else
            assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, NO_RECOVERY);
    }
    unlink(daemon->socket);
    by_name(&call, "lp", AF_INET);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, NO_RECOVERY);
}

/* Returns whether the answer fitted. */
static bool try_buffer(struct call *call, int entry_point, size_t offset, size_t size)
{
    const struct in_addr addr = {htonl(0x0a000108)};
    char *buffer = call->buffer + offset;
    struct gaih_addrtuple *tuple = NULL;

    memset(call->buffer, '#', sizeof call->buffer);
    if (entry_point == 0)
        call->status = _nss_tekname_gethostbyname_r(LONG_NAME, &call->host, buffer, size,
                                                    &call->error, &call->host_error);
    else if (entry_point == 1)
        call->status = _nss_tekname_gethostbyaddr2_r(&addr, 4, AF_INET, &call->host, buffer, size,
                                                     &call->error, &call->host_error, NULL);
    else
        call->status = _nss_tekname_gethostbyname4_r(LONG_NAME, &tuple, buffer, size, &call->error,
                                                     &call->host_error, NULL);

    for (size_t i = 0; i < sizeof call->buffer; i++)
        assert_true((i >= offset && i < offset + size) || call->buffer[i] == '#');
    if (call->status != NSS_STATUS_SUCCESS) {
        assert_failure(call, NSS_STATUS_TRYAGAIN, ERANGE, NETDB_INTERNAL);
        assert_null(tuple);
        return false;
    }

    if (tuple) {
        assert_int_equal((uintptr_t)tuple % _Alignof(struct gaih_addrtuple), 0);
        assert_string_equal(tuple->name, LONG_NAME);
    } else {
        assert_int_equal((uintptr_t)call->host.h_aliases % _Alignof(char *), 0);
        assert_string_equal(call->host.h_aliases[6], "hhhhhhhhhhhhhhhhhhhhhhhhhhhhhhh");
        assert_null(call->host.h_aliases[7]);
        assert_int_equal(first_address(&call->host), 0x0a000108);
    }
    return true;
}

static void buffer_of_any_size_and_alignment_gives_erange_or_the_whole_answer(void **state)
{
    struct call call;

    (void)state;
    for (int entry_point = 0; entry_point < 3; entry_point++) {
        for (size_t offset = 0; offset < 8; offset++) {
            bool fitted = false;

            for (size_t size = 0; size < 800; size++) {
                const bool fits = try_buffer(&call, entry_point, offset, size);

                assert_true(fits || !fitted);
                fitted = fits;
            }
            assert_true(fitted);
        }
    }
}

static void tuple_that_the_caller_supplies_is_filled_in(void **state)
{
    struct gaih_addrtuple supplied;
    struct gaih_addrtuple *list = memset(&supplied, 0xff, sizeof supplied);
    struct call call;

    (void)state;
    assert_int_equal(_nss_tekname_gethostbyname4_r("lp", &list, call.buffer, sizeof call.buffer,
                                                   &call.error, &call.host_error, NULL),
                     NSS_STATUS_SUCCESS);
    assert_ptr_equal(list, &supplied);
    assert_string_equal(supplied.name, "lp");
    assert_int_equal(supplied.family, AF_INET);
    assert_int_equal(ntohl(supplied.addr[0]), 0x0a000109);
    assert_int_equal(supplied.scopeid, 0);
    assert_null(supplied.next);
}

static void tuples_have_both_families_and_the_scope(void **state)
{
    struct fake_daemon *daemon = *state;
    struct gaih_addrtuple *tuple = NULL;
    struct call call;

    daemon->manner = MANNER_DUAL;
    assert_int_equal(_nss_tekname_gethostbyname4_r("dual", &tuple, call.buffer, sizeof call.buffer,
                                                   &call.error, &call.host_error, NULL),
                     NSS_STATUS_SUCCESS);
    assert_int_equal(tuple->family, AF_INET6);
    assert_addr_is(addr_from_bytes(FAMILY_IPV6, tuple->addr), "fe80::5");
    assert_int_equal(tuple->scopeid, 7);
    assert_int_equal(tuple->next->family, AF_INET);
    assert_addr_is(addr_from_bytes(FAMILY_IPV4, tuple->next->addr), "10.0.1.5");
    assert_addr_is(addr_from_bytes(FAMILY_IPV6, tuple->next->next->addr), "fd00::5");
    assert_int_equal(tuple->next->next->scopeid, 0);
}

static void hostent_has_one_family_and_nothing_that_needs_a_scope(void **state)
{
    struct fake_daemon *daemon = *state;
    struct call call;

    daemon->manner = MANNER_DUAL;
    assert_int_equal(address_of("dual"), 0x0a000105);
    by_name(&call, "dual", AF_INET6);
    assert_int_equal(call.status, NSS_STATUS_SUCCESS);
    assert_int_equal(call.host.h_addrtype, AF_INET6);
    assert_int_equal(call.host.h_length, 16);
    assert_addr_is(addr_from_bytes(FAMILY_IPV6, call.host.h_addr_list[0]), "fd00::5");
    assert_null(call.host.h_addr_list[1]);

    by_addr(&call, "fe80::5", AF_INET6);
    assert_int_equal(call.status, NSS_STATUS_SUCCESS);
    assert_string_equal(call.host.h_name, "dual");
}

static void daemon_that_knows_only_ipv4_is_asked_in_its_own_words(void **state)
{
    struct fake_daemon *daemon = *state;
    struct call call;

    daemon->manner = MANNER_IPV4_ONLY;
    assert_int_equal(address_of("lp"), 0x0a000109);
    by_name(&call, "lp", AF_INET6);
    assert_failure(&call, NSS_STATUS_NOTFOUND, ENOENT, NO_DATA);
    by_addr(&call, "fd00::99", AF_INET6);
    assert_failure(&call, NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND);
}

static void enumeration_repeats_an_entry_after_erange_and_keeps_no_descriptor(void **state)
{
    static const uint32_t expected[] = {0x0a000109, 0x0a000108, 0};
    const size_t descriptors = fake_daemon_count_other_descriptors(*state);
    struct call call;

    for (size_t i = 0; i < 6; i++) {
        size_t size = 0;

        if (i % 3 == 0)
            assert_int_equal(_nss_tekname_sethostent(true), NSS_STATUS_SUCCESS);
        do
            call.status = _nss_tekname_gethostent_r(&call.host, call.buffer, size++, &call.error,
                                                    &call.host_error);
        while (call.status == NSS_STATUS_TRYAGAIN && call.error == ERANGE);

        if (expected[i % 3] != 0)
            assert_int_equal(first_address(&call.host), expected[i % 3]);
        else
            assert_failure(&call, NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND);
        assert_int_equal(fake_daemon_count_other_descriptors(*state), descriptors);
    }
    assert_int_equal(_nss_tekname_endhostent(), NSS_STATUS_SUCCESS);
}

/* In these the table and the socket disagree on purpose, to show which of them was used. */
static void table_answers_without_the_socket_and_follows_a_restart(void **state)
{
    struct fake_daemon *daemon = *state;
    const size_t descriptors = fake_daemon_count_other_descriptors(daemon);

    for (uint32_t addr = 1; addr <= 3; addr++) {
        fake_daemon_publish(daemon, "lp", addr);
        assert_int_equal(address_of("lp"), addr);
    }
    assert_int_equal(daemon->connections, 0);
    assert_int_equal(fake_daemon_count_other_descriptors(daemon), descriptors);
}

static void table_that_others_can_write_or_that_is_cut_short_means_the_socket(void **state)
{
    struct fake_daemon *daemon = *state;

    fake_daemon_publish(daemon, "lp", 1);
    assert_int_equal(chmod(daemon->table_path, 0646), 0);
    assert_int_equal(address_of("lp"), 0x0a000109);
    assert_int_equal(chmod(daemon->table_path, 0664), 0);
    assert_int_equal(address_of("lp"), 0x0a000109);

    assert_int_equal(chmod(daemon->table_path, 0644), 0);
    assert_int_equal(truncate(daemon->table_path, 100), 0);
    assert_int_equal(address_of("lp"), 0x0a000109);
}

static void only_a_host_of_the_table_waits_for_a_successor_and_only_under_a_lease(void **state)
{
    struct fake_daemon *daemon = *state;

    fake_daemon_publish(daemon, "lp", 1);
    fake_daemon_make_stale(daemon, "lp");
    daemon->hang_ups = 3;
    assert_int_equal(address_of("nobody"), 0);
    assert_int_equal(daemon->connections, 1);
    assert_int_equal(address_of("lp"), 0x0a000109);
    assert_int_equal(daemon->connections, 4);

    daemon->manner = MANNER_HANG_UP;
    table_writer_leave(&daemon->table, deadline_now() - TABLE_LAST_LEASE_MS + 300);
    assert_int_equal(address_of("lp"), 0);
    daemon->connections = 0;
    assert_int_equal(address_of("lp"), 0);
    assert_int_equal(daemon->connections, 1);
}

static void *look_up_until_told(void *context)
{
    const atomic_bool *stop = context;

    while (!*stop) {
        const uint32_t addr = address_of("lp");

        MUST(addr == 1 || addr == 0x0a000109);
    }
    return NULL;
}

static void threads_and_forks_go_on_while_the_table_is_replaced(void **state)
{
    struct fake_daemon *daemon = *state;
    pthread_t threads[3];
    atomic_bool stop = false;

    for (size_t i = 0; i < 3; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, look_up_until_told, &stop), 0);
    for (int round = 0; round < 300; round++) {
        int status;

        fake_daemon_publish(daemon, "lp", 1);
        const pid_t child = fork();
        if (child == 0) {
            /* The other threads' connections must end when they close them. */
            closefrom(STDERR_FILENO + 1);
            _exit(address_of("lp") == 0);
        }
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(status, 0);
    }
    stop = true;
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(known_host_is_given_whole_and_errno_is_left_alone),
        WITH_DAEMON(what_cannot_be_ours_is_unavail_without_a_word_to_the_daemon),
        WITH_DAEMON(every_other_failure_has_the_codes_of_the_manual),
        WITH_DAEMON(buffer_of_any_size_and_alignment_gives_erange_or_the_whole_answer),
        WITH_DAEMON(tuple_that_the_caller_supplies_is_filled_in),
        WITH_DAEMON(tuples_have_both_families_and_the_scope),
        WITH_DAEMON(hostent_has_one_family_and_nothing_that_needs_a_scope),
        WITH_DAEMON(daemon_that_knows_only_ipv4_is_asked_in_its_own_words),
        WITH_DAEMON(enumeration_repeats_an_entry_after_erange_and_keeps_no_descriptor),
        WITH_DAEMON(table_answers_without_the_socket_and_follows_a_restart),
        WITH_DAEMON(table_that_others_can_write_or_that_is_cut_short_means_the_socket),
        WITH_DAEMON(only_a_host_of_the_table_waits_for_a_successor_and_only_under_a_lease),
        WITH_DAEMON(threads_and_forks_go_on_while_the_table_is_replaced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
