/* The hosts file, and what the core then makes of it. */
#include "tests/fuzz/input.h"

#include <sys/mman.h>
#include <unistd.h>

#include "libnsclient/hosts_scan.h"
#include "nameserver/core/store/hosts.h"
#include "tests/sim/sim.h"

/* The module's quick pass over the text must find every term that the daemon has. */
static void scan_must_agree(const struct hosts *hosts, const uint8_t *data, size_t size)
{
    const int fd = memfd_create("hosts", MFD_CLOEXEC);
    struct hosts_cursor cursor = {0};
    struct term term;

    MUST(fd >= 0 && write(fd, data, size) == (ssize_t)size);
    for (int i = 0; i < 16 && hosts_next_term(hosts, &cursor, &term); i++) {
        struct hosts_scan scan = {.term = &term};

        MUST(lseek(fd, 0, SEEK_SET) == 0 && hosts_scan_file(&scan, fd));
        MUST(scan.mention != MENTION_NONE);
    }
    close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct hash_seed seed = {
        {0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f, 3, 5, 7, 11, 13, 17, 19}};
    struct hosts *hosts = hosts_new(&seed);
    struct span rest = {(const char *)data, size};
    struct complaint why;

    MUST(hosts != NULL);
    for (size_t number = 1; rest.length > 0; number++)
        MUST(hosts_add_line(hosts, text_cut(&rest, '\n'), number, &why) != HOSTS_NO_MEMORY);

    for (size_t i = 0; i < hosts->line_count; i++) {
        const struct term term = term_of_addr(hosts->lines[i]->addr);
        struct hosts_line *found[ANSWER_MAX_ADDRS];
        struct host host;

        hosts_entry(hosts->lines[i], &host);
        must_be_valid(&host);
        MUST(hosts_find(hosts, &term, found) == 1 && found[0] == hosts->lines[i]);
    }

    scan_must_agree(hosts, data, size);

    struct sim *sim = sim_new(1);
    struct node *node = node_add(sim, "a", "10.0.1.1/24");
    core_set_hosts(node->core, hosts, sim->now_ms);
    MUST(strncmp(ask(node, WIRE_GETNAME, "a"), "10.0.1.1 a", strlen("10.0.1.1 a")) == 0);
    resolve(node, "a");
    sim_free(sim);
    return 0;
}
