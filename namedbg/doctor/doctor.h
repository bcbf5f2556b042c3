/* The doctor's examinations, a file to each part of the set-up. */
#ifndef NAMEDBG_DOCTOR_DOCTOR_H
#define NAMEDBG_DOCTOR_DOCTOR_H

#include "namedbg/commands/command.h"
#include "namedbg/doctor/findings.h"
#include "namedbg/machine/database.h"
#include "namedbg/machine/setup.h"

enum {
    DOCTOR_MAX_HOSTS_LINES = 4096 /* each is compared with all before it */
};

struct hosts_line {
    size_t number;
    struct addr addr;
    struct span names;
};

struct hosts_lines {
    size_t count;
    bool cut_short;
    struct hosts_line items[DOCTOR_MAX_HOSTS_LINES];
};

/* The configuration and the key file, on disk and in force. */
void doctor_settings(struct findings *findings, const struct setup *setup);

/* The daemon, its table, DNS, its networks, conflicts and the picture. */
void doctor_daemon(struct findings *findings, const struct invocation *invocation,
                   const struct setup *setup);

/* The interfaces. Returns whether any is served. Part of doctor_daemon. */
bool doctor_network(struct findings *findings, const struct setup *setup);

/* Hosts with another key or none. Returns whether there are any. Part of doctor_neighbours. */
bool doctor_outsiders(struct findings *findings, const struct facts *facts);

/* Whom the daemon hears. Part of doctor_daemon. */
void doctor_neighbours(struct findings *findings, const struct setup *setup,
                       const struct database *database);

/* How to open a UDP port, or `otherwise` if there is no firewall. */
struct phrase doctor_firewall_remedy(const struct setup *setup, uint16_t port,
                                     const char *otherwise);

/* Multicast DNS, if it is on. Part of doctor_daemon. */
void doctor_mdns(struct findings *findings, const struct setup *setup);

/* The setting in force; MDNS_NO for a daemon that has none. */
enum mdns_use doctor_mdns_use(const struct facts *facts);

/* Where the hosts and the site's DNS disagree, and a wildcard. Part of doctor_daemon. */
void doctor_site_dns(struct findings *findings, const struct invocation *invocation,
                     const struct setup *setup, const struct database *database);

/* The module, the hosts: line, and nscd. */
void doctor_switch(struct findings *findings, const struct invocation *invocation);

/* Whether the daemon has read the hosts file, and lines that are skipped or not shared. */
void doctor_hosts_file(struct findings *findings, const struct setup *setup);

/* Lines that hide a live host. Part of doctor_hosts_file. */
void doctor_hidden_hosts(struct findings *findings, const struct setup *setup,
                         const struct hosts_lines *lines);

#endif
