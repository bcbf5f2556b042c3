/*
 * A long-lived program that resolves names through glibc.
 *
 *   lan_resolver follow                  for each name on standard input, prints its address or -
 *   lan_resolver repeat NAME ADDRESS N   looks it up N times, or if N is 0 until SIGTERM, and
 *                                        prints how often it was right, missing and wrong
 *   lan_resolver sealed NAME             calls the module with system calls forbidden, and prints
 *                                        the status
 *   lan_resolver ask WORD...             prints a line for each name: all addresses, or the error.
 *                                        Words such as AF_INET6 and AI_ALL hold from there on
 *   lan_resolver name ADDRESS...         prints a line for each: its name, or the error
 */
#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <net/if.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "nss_tekname/module.h"
#include "tests/support/must.h"

/* What glibc's stat comes to. */
#ifdef SYS_newfstatat
#define SYS_STAT SYS_newfstatat
#else
#define SYS_STAT SYS_statx
#endif

static volatile sig_atomic_t stopped;

static void stop(int number)
{
    stopped = number;
}

static const char *address_of(const char *name)
{
    static char text[INET6_ADDRSTRLEN + IF_NAMESIZE];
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

static const char *error_name(int error)
{
    return error == EAI_NONAME   ? "EAI_NONAME"
           : error == EAI_AGAIN  ? "EAI_AGAIN"
           : error == EAI_NODATA ? "EAI_NODATA"
                                 : gai_strerror(error);
}

static bool take_hint(struct addrinfo *hints, const char *word)
{
    static const struct {
        const char *word;
        int family;
        int flag;
    } known[] = {
        {"AF_UNSPEC", AF_UNSPEC, 0},       {"AF_INET", AF_INET, 0},
        {"AF_INET6", AF_INET6, 0},         {"AI_ADDRCONFIG", 0, AI_ADDRCONFIG},
        {"AI_V4MAPPED", 0, AI_V4MAPPED},   {"AI_ALL", 0, AI_ALL},
        {"AI_CANONNAME", 0, AI_CANONNAME},
    };

    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(word, known[i].word) == 0) {
            hints->ai_flags |= known[i].flag;
            hints->ai_family = known[i].flag == 0 ? known[i].family : hints->ai_family;
            return true;
        }
    }
    return false;
}

static void print_list(const struct addrinfo *list)
{
    char text[NI_MAXHOST];

    if (list->ai_canonname)
        printf("%s ", list->ai_canonname);
    for (; list; list = list->ai_next) {
        MUST(getnameinfo(list->ai_addr, list->ai_addrlen, text, sizeof text, NULL, 0,
                         NI_NUMERICHOST) == 0);
        printf("%s%c", text, list->ai_next ? ' ' : '\n');
    }
}

static void ask(char **words)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM};

    for (struct addrinfo *list; *words; words++) {
        if (take_hint(&hints, *words))
            continue;

        const int error = getaddrinfo(*words, NULL, &hints, &list);
        if (error != 0) {
            puts(error_name(error));
            continue;
        }
        print_list(list);
        freeaddrinfo(list);
    }
}

static void name_each(char **addresses)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST};
    char name[NI_MAXHOST];

    for (struct addrinfo *list; *addresses; addresses++) {
        MUST(getaddrinfo(*addresses, NULL, &hints, &list) == 0);

        const int error =
            getnameinfo(list->ai_addr, list->ai_addrlen, name, sizeof name, NULL, 0, NI_NAMEREQD);
        puts(error == 0 ? name : error_name(error));
        freeaddrinfo(list);
    }
}

static enum nss_status call_module(const char *name)
{
    struct gaih_addrtuple *list = NULL;
    char buffer[1024];
    int host_error = 0;

    return _nss_tekname_gethostbyname4_r(name, &list, buffer, sizeof buffer, &errno, &host_error,
                                         NULL);
}

static void sealed(const char *name)
{
    /*
     * The clock is let through for machines whose kernel cannot serve it from the vDSO, and stat
     * for the look at /etc/hosts that may fall due.
     */
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_STAT, 4, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 3, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clock_gettime, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    char line[16];

    /* The first call maps the table, and the second may make a filter of the hosts file. */
    call_module(name);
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
    else if (argc > 2 && strcmp(argv[1], "ask") == 0)
        ask(argv + 2);
    else if (argc > 2 && strcmp(argv[1], "name") == 0)
        name_each(argv + 2);
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
