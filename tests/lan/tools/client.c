/*
 * A 1989 program on the local socket.
 *
 *   lan_client test          runs the tests below, against a daemon on host a at 10.0.1.1 with
 *                            -r 1 -t 1, the hosts line "10.0.1.9 lp" and no neighbour
 *   lan_client stall COUNT   opens so many connections that stop in mid-request or never read their
 *                            STATUS, prints "stalled" and waits to be killed
 */
#include <arpa/inet.h>
#include <poll.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <tekname/nameserver.h>

#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

static int dial(void)
{
    const struct sockaddr_un address = {AF_UNIX, "/tmp/name_socket"};
    const int fd = socket(AF_UNIX, SOCK_STREAM, 0);

    MUST(setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){20, 0},
                    sizeof(struct timeval)) == 0);
    MUST(connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    return fd;
}

static struct ns_req request_of(uint16_t type, const char *name)
{
    struct ns_req request = {.nr_vers = htons(NS_VERSION), .nr_type = htons(type)};

    snprintf(request.nr_host, sizeof request.nr_host, "%s", name);
    return request;
}

static void put(int fd, struct ns_req request)
{
    assert_int_equal(write(fd, &request, sizeof request), sizeof request);
}

static void expect(int fd, struct ns_req expected)
{
    struct ns_req reply;

    assert_int_equal(recv(fd, &reply, sizeof reply, MSG_WAITALL), sizeof reply);
    assert_memory_equal(&reply, &expected, sizeof reply);
}

static struct ns_req printer(void)
{
    return (struct ns_req){htons(3), htons(1), inet_addr("10.0.1.9"), "lp", {""}};
}

static struct ns_req error(void)
{
    return request_of(NSR_ERROR, "");
}

static void status_is_an_answer_for_each_entry_and_then_an_error(void **state)
{
    const int fd = dial();

    (void)state;
    put(fd, request_of(NSR_STATUS, ""));
    expect(fd, (struct ns_req){htons(3), htons(1), inet_addr("10.0.1.1"), "a", {"a0", "aeth0"}});
    expect(fd, printer());
    expect(fd, error());
    close(fd);
}

static void rubbish_in_unused_fields_is_ignored(void **state)
{
    const int fd = dial();
    struct ns_req request;

    (void)state;
    memset(&request, 'x', sizeof request);
    request.nr_vers = htons(NS_VERSION);
    request.nr_type = htons(NSR_GETADDR);
    request.nr_addr = inet_addr("10.0.1.9");
    put(fd, request);
    expect(fd, printer());

    request.nr_type = htons(NSR_GETNAME);
    put(fd, request);
    expect(fd, error());
    memcpy(request.nr_host, "LP", sizeof "LP");
    put(fd, request);
    expect(fd, printer());
    close(fd);
}

static void wrong_version_or_type_gets_error_and_the_connection_goes_on(void **state)
{
    const int fd = dial();
    struct ns_req old = request_of(NSR_GETNAME, "lp");

    (void)state;
    old.nr_vers = htons(2);
    put(fd, old);
    expect(fd, error());
    put(fd, request_of(99, "lp"));
    expect(fd, error());
    put(fd, request_of(NSR_GETNAME, "lp"));
    expect(fd, printer());
    close(fd);
}

/* A round trip on the other connection shows that the daemon has seen the first part alone. */
static void request_may_be_split_at_any_byte(void **state)
{
    const struct ns_req request = request_of(NSR_GETNAME, "lp");
    const int fd = dial();
    const int other = dial();

    (void)state;
    for (size_t split = 1; split < sizeof request; split++) {
        assert_int_equal(write(fd, &request, split), split);
        put(other, request);
        expect(other, printer());
        assert_int_equal(write(fd, (const char *)&request + split, sizeof request - split),
                         sizeof request - split);
        expect(fd, printer());
    }
    close(fd);
    close(other);
}

static void requests_in_one_write_are_answered_in_order_even_after_a_half_close(void **state)
{
    struct ns_req requests[500];
    const int fd = dial();

    (void)state;
    for (size_t i = 0; i < 500; i++)
        requests[i] = request_of(NSR_GETNAME, i == 3 ? "nobody" : "lp");
    assert_int_equal(write(fd, requests, sizeof requests), sizeof requests);
    shutdown(fd, SHUT_WR);
    for (size_t i = 0; i < 500; i++)
        expect(fd, i == 3 ? error() : printer());
    assert_int_equal(read(fd, requests, 1), 0);
    close(fd);
}

static void pending_and_departed_clients_hold_nobody_up(void **state)
{
    struct pollfd waiting[200];

    (void)state;
    for (size_t i = 0; i < 200; i++) {
        struct ns_req request = request_of(NSR_GETNAME, "");
        const int leaver = dial();

        snprintf(request.nr_host, sizeof request.nr_host, "nobody%zu", i);
        assert_true(write(leaver, &request, i % 2 ? sizeof request : i + 1) > 0);
        close(leaver);
        waiting[i] = (struct pollfd){.fd = dial(), .events = POLLIN};
        put(waiting[i].fd, request);
    }

    const int fd = dial();
    put(fd, request_of(NSR_GETNAME, "lp"));
    expect(fd, printer());
    assert_int_equal(poll(&waiting[199], 1, 0), 0);
    close(fd);
    for (size_t i = 0; i < 200; i++) {
        expect(waiting[i].fd, error());
        close(waiting[i].fd);
    }
}

static void delete_answers_once_and_then_finds_nothing(void **state)
{
    const int fd = dial();

    (void)state;
    put(fd, request_of(NSR_DELNAME, "lp"));
    expect(fd, request_of(NSR_ANSWER, "lp"));
    put(fd, request_of(NSR_DELNAME, "lp"));
    expect(fd, error());
    close(fd);
}

static _Noreturn void stall(unsigned long count)
{
    const struct ns_req status = request_of(NSR_STATUS, "");

    MUST(setrlimit(RLIMIT_NOFILE, &(struct rlimit){count + 16, count + 16}) == 0);
    for (unsigned long i = 0; i < count; i++)
        send(dial(), &status, i % 2 ? sizeof status : 100, MSG_NOSIGNAL);
    puts("stalled");
    fflush(stdout);
    for (;;)
        pause();
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(status_is_an_answer_for_each_entry_and_then_an_error),
        cmocka_unit_test(rubbish_in_unused_fields_is_ignored),
        cmocka_unit_test(wrong_version_or_type_gets_error_and_the_connection_goes_on),
        cmocka_unit_test(request_may_be_split_at_any_byte),
        cmocka_unit_test(requests_in_one_write_are_answered_in_order_even_after_a_half_close),
        cmocka_unit_test(pending_and_departed_clients_hold_nobody_up),
        cmocka_unit_test(delete_answers_once_and_then_finds_nothing),
    };

    if (argc == 3 && strcmp(argv[1], "stall") == 0)
        stall(strtoul(argv[2], NULL, 10));
    return cmocka_run_group_tests(tests, NULL, NULL);
}
