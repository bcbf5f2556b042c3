/*
 * A long-lived program that resolves names through glibc.
 *
 *   lan_resolver follow                  for each name on standard input, prints its address or -
 *   lan_resolver repeat NAME ADDRESS N   looks it up N times, or if N is 0 until SIGTERM, and
 *                                        prints how often it was right, missing and wrong
 *   lan_resolver sealed NAME             calls the module with system calls forbidden, and prints
 *                                        the status
 */
#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "nss_tekname/module.h"
#include "tests/support/must.h"

static volatile sig_atomic_t stopped;

static void stop(int number)
{
    stopped = number;
}

static const char *address_of(const char *name)
{
    static char text[INET_ADDRSTRLEN];
    struct addrinfo *list;
    const int error =
        getaddrinfo(name, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &list);

    MUST(error != EAI_SYSTEM);
    if (error != 0)
        return "-";
    getnameinfo(list->ai_addr, list->ai_addrlen, text, sizeof text, NULL, 0, NI_NUMERICHOST);
    freeaddrinfo(list);
    return text;
}

static void follow(void)
{
    for (char name[64]; scanf("%63s", name) == 1; fflush(stdout))
        puts(address_of(name));
}

static void repeat(const char *name, const char *expected, unsigned long count)
{
    unsigned long right = 0;
    unsigned long missing = 0;
    unsigned long done = 0;

    signal(SIGTERM, stop);
    for (; count == 0 ? !stopped : done < count; done++) {
        const char *address = address_of(name);

        right += strcmp(address, expected) == 0;
        missing += strcmp(address, "-") == 0;
        if (done == 0)
            fputs("running\n", stderr);
        usleep(200);
    }
    printf("right %lu missing %lu wrong %lu\n", right, missing, done - right - missing);
}

static enum nss_status call_module(const char *name)
{
    struct gaih_addrtuple *list = NULL;
    char buffer[1024];
    int host_error;

    return _nss_tekname_gethostbyname4_r(name, &list, buffer, sizeof buffer, &errno, &host_error,
                                         NULL);
}

static void sealed(const char *name)
{
    /* The clock is let through for machines whose kernel cannot serve it from the vDSO. */
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 3, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clock_gettime, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    char line[16];

    call_module(name);
    MUST(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    MUST(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
    const int length = snprintf(line, sizeof line, "%d\n", call_module(name));
    syscall(SYS_exit_group, write(STDOUT_FILENO, line, (size_t)length) != length);
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "follow") == 0)
        follow();
    else if (argc == 5 && strcmp(argv[1], "repeat") == 0)
        repeat(argv[2], argv[3], strtoul(argv[4], NULL, 10));
    else if (argc == 3 && strcmp(argv[1], "sealed") == 0)
        sealed(argv[2]);
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
