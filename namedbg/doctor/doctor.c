/* namedbg doctor: the order of the examinations, and the smallest of them. */
#include "namedbg/doctor/doctor.h"

#include <limits.h>
#include <unistd.h>

#include "proto/local/defaults.h"

static void check_hostname(struct findings *findings, const struct setup *setup)
{
    char hostname[HOST_NAME_MAX + 1] = "";
    char name[NAME_SIZE];
    struct complaint why;

    gethostname(hostname, sizeof hostname);
    if (name_from_hostname(name, setup->settings.hostname[0] ? setup->settings.hostname : hostname,
                           &why))
        findings_add(findings, "hostname", LEVEL_OK, NULL, "this host is %s", name);
    else
        findings_add(findings, "hostname", LEVEL_FAULT,
                     "set one with hostnamectl, or put hostname = NAME in " DEFAULT_CONFIG, "%s",
                     why.text);
}

enum exit_status command_doctor(const struct invocation *invocation)
{
    struct findings findings;
    struct setup setup;

    setup_discover(&setup, invocation);
    setup_await_neighbours(&setup, invocation);
    findings_begin(&findings, invocation->json);
    doctor_settings(&findings, &setup);
    check_hostname(&findings, &setup);
    doctor_daemon(&findings, invocation, &setup);
    doctor_switch(&findings, invocation);
    doctor_hosts_file(&findings, &setup);
    findings_end(&findings);
    return findings.faults > 0 ? EXIT_FAILED : EXIT_DONE;
}
