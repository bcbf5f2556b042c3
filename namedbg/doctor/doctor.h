/* The doctor's examinations, a file to each part of the set-up. */
#ifndef NAMEDBG_DOCTOR_DOCTOR_H
#define NAMEDBG_DOCTOR_DOCTOR_H

#include "namedbg/commands/command.h"
#include "namedbg/doctor/findings.h"
#include "namedbg/machine/setup.h"

/* The daemon, its networks, its neighbours and their keys, and conflicts. */
void doctor_daemon(struct findings *findings, const struct invocation *invocation,
                   const struct setup *setup);

/* The module, the hosts: line, and nscd. */
void doctor_switch(struct findings *findings, const struct invocation *invocation);

/* Lines of the hosts file that hide a live host. */
void doctor_hosts(struct findings *findings, const struct setup *setup);

#endif
