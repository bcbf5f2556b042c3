#include "tests/unit/fake_daemon.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "nameserver/core/core.h"
#include "nameserver/core/store/hosts.h"
#include "proto/base/bytes.h"
#include "tests/support/addrs.h"
#include "tests/support/must.h"

enum {
    TABLE_SIZE = sizeof(struct table) + 4096
};

static const struct hash_seed seed = FIXED_SEED;

static void ignore_verdict(void *context, const struct term *term, const struct verdict *verdict)
{
    (void)context;
    (void)term;
    (void)verdict;
}

static void ignore_line(void *context, enum core_level level, const char *text)
{
    (void)context;
    (void)level;
    (void)text;
}

static void fill_with_seed(void *context, void *out, size_t size)
{
    (void)context;
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)out)[i] = ((const uint8_t *)&seed)[i % sizeof seed];
}

/* Without a network the core sends nothing, and keeps nobody waiting. */
static const struct core_io io = {
    .publish = ignore_verdict, .log = ignore_line, .random = fill_with_seed};

static void add_dual_host(struct frames *frames)
{
    static const char *const addrs[] = {"fe80::5", "10.0.1.5", "fd00::5"};

    for (size_t i = 0; i < sizeof addrs / sizeof *addrs; i++)
        frames_add_entry(
            frames, &(struct host){addr_on_interface(must_parse_addr(addrs[i]), 7), 1, {"dual"}});
    frames_add_note(frames, LOCAL_END, OUTCOME_DONE, "", "");
}

static void serve(struct fake_daemon *daemon, int fd)
{
    struct session *session = core_open_session(daemon->core, 0, true, NULL);
    struct frames frames;
    size_t room;
    uint8_t *inbox = session_inbox(session, &room);

    while (recv(fd, inbox, WIRE_REQ_SIZE, MSG_WAITALL) == WIRE_REQ_SIZE) {
        frames.count = 0;
        if (daemon->manner == MANNER_IPV4_ONLY && bytes_get16(inbox + WIRE_AT_TYPE) >= LOCAL_BOTH)
            frames_add_error(&frames);
        else if (daemon->manner == MANNER_SERVE || daemon->manner == MANNER_IPV4_ONLY)
            session_received(session, WIRE_REQ_SIZE);
        if (daemon->manner == MANNER_BABBLE)
            memset(frames.bytes[frames.count++], 'x', WIRE_REQ_SIZE);
        if (daemon->manner == MANNER_WRONG_HOST) {
            frames_add_entry(&frames, &(struct host){IPV4(10, 0, 1, 66), 1, {"other"}});
            frames_add_note(&frames, LOCAL_END, OUTCOME_DONE, "", "");
        }
        if (daemon->manner == MANNER_DUAL)
            add_dual_host(&frames);
        do {
            send(fd, frames.bytes, frames.count * WIRE_REQ_SIZE, MSG_NOSIGNAL);
            core_pump(daemon->core, session, 0, &frames);
        } while (frames.count > 0);
    }
    session_close(session);
}

static void *run(void *context)
{
    struct fake_daemon *daemon = context;
    struct frames refusal = {0};
    sigset_t all;

    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    frames_add_error(&refusal);
    for (int fd; (fd = accept4(daemon->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0; close(fd)) {
        daemon->connection = fd;
        daemon->connections++;
        if (daemon->hang_ups > 0)
            daemon->hang_ups--;
        else if (daemon->manner == MANNER_REFUSE)
            send(fd, refusal.bytes, WIRE_REQ_SIZE, MSG_NOSIGNAL);
        else if (daemon->manner != MANNER_HANG_UP)
            serve(daemon, fd);
    }
    return NULL;
}

static void fill_database(struct fake_daemon *daemon)
{
    char longest[sizeof "10.0.1.8" + HOST_MAX_NAMES * NAME_SIZE] = "10.0.1.8";
    const char *const lines[] = {
        "10.0.1.9 lp",    longest,          "10.0.1.7 short.example.org short",
        "10.0.1.20 pool", "10.0.1.21 pool", "fd00::6 six"};
    struct hosts *hosts = hosts_new(&seed);
    struct complaint why;

    for (int i = 0; i < HOST_MAX_NAMES; i++) {
        char *name = longest + strlen(longest);

        memset(name, 'a' + i, i + 1 < HOST_MAX_NAMES ? NAME_SIZE : WIRE_NAME_SIZE);
        name[0] = ' ';
    }
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        MUST(hosts_add_line(hosts, text_span(lines[i]), i + 1, &why) == HOSTS_OK);
    core_set_hosts(daemon->core, hosts, 0);
}

int fake_daemon_start(void **state)
{
    struct fake_daemon *daemon = must_resize(NULL, 1, sizeof *daemon);
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    *daemon = (struct fake_daemon){.directory = "/tmp/tekname-test-XXXXXX"};
    MUST(mkdtemp(daemon->directory) != NULL);
    snprintf(daemon->socket, sizeof daemon->socket, "%s/socket", daemon->directory);
    snprintf(daemon->table_path, sizeof daemon->table_path, "%s" TABLE_SUFFIX, daemon->socket);
    memcpy(address.sun_path, daemon->socket, sizeof address.sun_path);
    setenv("TEKNAME_SOCKET", daemon->socket, true);

    settings_init(&daemon->settings);
    daemon->core = core_new(&(struct core_config){.io = &io, .settings = &daemon->settings}, 0);
    MUST(daemon->core != NULL);
    fill_database(daemon);

    daemon->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    MUST(bind(daemon->listener, (struct sockaddr *)&address, sizeof address) == 0);
    MUST(listen(daemon->listener, SOMAXCONN) == 0);
    MUST(pthread_create(&daemon->thread, NULL, run, daemon) == 0);
    *state = daemon;
    return 0;
}

static void withdraw_table(struct fake_daemon *daemon)
{
    if (daemon->table.table) {
        table_writer_revoke(&daemon->table);
        munmap(daemon->table.table, TABLE_SIZE);
    }
}

int fake_daemon_stop(void **state)
{
    struct fake_daemon *daemon = *state;

    shutdown(daemon->listener, SHUT_RDWR);
    pthread_join(daemon->thread, NULL);
    close(daemon->listener);
    core_free(daemon->core);
    withdraw_table(daemon);
    unlink(daemon->table_path);
    unlink(daemon->socket);
    rmdir(daemon->directory);
    free(daemon);
    return 0;
}

void fake_daemon_publish(struct fake_daemon *daemon, const char *name, uint32_t addr)
{
    const struct term term = term_of_name(name);
    struct verdict verdict = {.known = true, .outcome = OUTCOME_DONE, .until_ms = CORE_NEVER};
    struct host host = {.addr = addr_from_ipv4(addr)};

    withdraw_table(daemon);
    unlink(daemon->table_path);
    const int fd = open(daemon->table_path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    MUST(fd >= 0 && ftruncate(fd, TABLE_SIZE) == 0);
    void *memory = mmap(NULL, TABLE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    MUST(memory != MAP_FAILED);
    close(fd);

    host_add_name(&host, text_span(name));
    host_add_to_answer(&host, &verdict.answer);
    table_writer_init(&daemon->table, memory, TABLE_SIZE, &seed);
    table_writer_put(&daemon->table, &term, &verdict);
    table_writer_renew(&daemon->table, deadline_now());
}

void fake_daemon_make_stale(struct fake_daemon *daemon, const char *name)
{
    const struct term term = term_of_name(name);

    table_writer_put(&daemon->table, &term,
                     &(struct verdict){.known = true, .outcome = OUTCOME_DONE});
}

size_t fake_daemon_count_other_descriptors(const struct fake_daemon *daemon)
{
    DIR *directory = opendir("/proc/self/fd");
    size_t count = 0;

    MUST(directory != NULL);
    for (const struct dirent *entry; (entry = readdir(directory));) {
        const int fd = (int)strtol(entry->d_name, NULL, 10);
        struct sockaddr_un address = {0};
        socklen_t size = sizeof address;

        if (fd > STDERR_FILENO && fd != dirfd(directory) &&
            (getsockname(fd, (struct sockaddr *)&address, &size) == 0
                 ? strcmp(address.sun_path, daemon->socket) != 0
                 : errno == ENOTSOCK))
            count++;
    }
    closedir(directory);
    return count;
}
