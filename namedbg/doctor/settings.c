/* The configuration and the key file: are they sound, and is what is on disk in force? */
#include "namedbg/doctor/doctor.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "namedbg/output/output.h"
#include "nameserver/netlink/survey.h"
#include "proto/config/keyring.h"

#define RELOAD  "systemctl reload tekname"
#define RESTART "systemctl restart tekname"

static const char *reload_remedy(const struct setup *setup)
{
    return strcmp(facts_text(&setup->facts, "reload"), "failed") == 0
               ? "the last reload failed: mend what the daemon's log names, then " RELOAD
               : RELOAD;
}

static bool needs_restart(const struct setup *setup, const struct setting *setting,
                          const char *in_force)
{
    struct settings running;
    struct complaint unset;

    settings_init(&running);
    settings_set(&running, setting->name, in_force, &unset);
    return settings_need_restart(&running, &setup->on_disk, setting);
}

static const char *or_unset(const char *value)
{
    return value[0] != '\0' ? value : "unset";
}

/* `origin` is "setting" for a value that the daemon took from its file, or "flag". */
static const struct fact *differing(const struct setup *setup, const char *origin,
                                    const struct setting *setting)
{
    const struct fact *fact =
        facts_next(&setup->facts, output_phrase("%s:%s", origin, setting->name).text, NULL);

    return fact && strcmp(fact->text, settings_show(&setup->on_disk, setting).text) != 0 ? fact
                                                                                         : NULL;
}

static void check_in_force(struct findings *findings, const struct setup *setup,
                           const struct setting *setting)
{
    const struct setting_text on_disk = settings_show(&setup->on_disk, setting);
    const struct fact *stale = differing(setup, "setting", setting);
    const struct fact *flag = differing(setup, "flag", setting);
    const char *origin = setup->files.origins[setting - setting_table];
    const char *file = origin[0] != '\0' ? origin : setup->config_path;
    struct settings defaults;

    settings_init(&defaults);
    if (stale)
        findings_add(findings, "config", LEVEL_FAULT,
                     needs_restart(setup, setting, stale->text) ? RESTART : reload_remedy(setup),
                     "%s is not in force: it is %s in %s, and %s in the daemon", setting->name,
                     or_unset(on_disk.text), file, or_unset(stale->text));
    if (flag && strcmp(on_disk.text, settings_show(&defaults, setting).text) != 0)
        findings_add(findings, "config", LEVEL_REMARK, "remove the line or the flag",
                     "%s is not in force: it is %s in %s, and %s on the daemon's command line",
                     setting->name, on_disk.text, file, or_unset(flag->text));
}

static void report_pattern(struct findings *findings, const char *name, const char *pattern)
{
    const char *flaw = pattern_flaw(pattern);

    if (flaw)
        findings_add(
            findings, "config", LEVEL_FAULT,
            "write a name such as eth1, a glob such as wan*, or a network such as 10.0.2.0/24",
            "%s = %s matches nothing: %s", name, pattern, flaw);
    else
        findings_add(
            findings, "config", LEVEL_REMARK,
            "harmless if the interface comes later; else compare it with ip -brief address",
            "%s = %s matches nothing on this host", name, pattern);
}

static void check_list(struct findings *findings, const struct survey *survey, const char *name,
                       const struct globs *globs)
{
    for (size_t i = 0; i < globs->count; i++)
        if (!survey_matches(survey, globs->patterns[i]))
            report_pattern(findings, name, globs->patterns[i]);
}

static void check_patterns(struct findings *findings, const struct settings *settings)
{
    struct survey survey = {0};

    if (!survey_take(&survey, settings))
        return;
    check_list(findings, &survey, "interface", &settings->interfaces);
    check_list(findings, &survey, "ignore-interface", &settings->ignored_interfaces);
    check_list(findings, &survey, "primary", &settings->primary);
    survey_release(&survey);
}

/* Those of the daemon's command line, but for a list so long that it was cut. */
static void check_flags(struct findings *findings, const struct facts *facts)
{
    struct settings flags;
    struct complaint unset;

    settings_init(&flags);
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        const char *name = setting_table[i].name;
        const char *value = facts_text(facts, output_phrase("flag:%s", name).text);

        if (!facts_is_cut(value))
            settings_set(&flags, name, value, &unset);
    }
    check_patterns(findings, &flags);
}

static void check_key_file(struct findings *findings, const struct setup *setup)
{
    const char *path = facts_text(&setup->facts, "key-file");
    const char *stamp = facts_text(&setup->facts, "key-stamp");
    struct stat file;

    if (path[0] == '\0')
        return;

    const int error = stat(path, &file) == 0 ? 0 : errno;
    if (error == EACCES)
        findings_add(findings, "key", LEVEL_REMARK, "run namedbg doctor as root",
                     "%s was not checked: %s", path, strerror(error));
    else if (error != 0)
        findings_add(findings, "key", LEVEL_FAULT, "put it back; the daemon will not start again",
                     "signing with the keys that were in %s: %s", path, strerror(error));
    else if (file.st_mode & (S_IROTH | S_IWOTH))
        findings_add(findings, "key", LEVEL_FAULT, output_phrase("chmod o= %s", path).text,
                     "%s is open to everyone, so the daemon will not read it again", path);
    else if (stamp[0] != '\0' && strcmp(stamp, keyring_stamp(&file).text) != 0)
        findings_add(findings, "key", LEVEL_FAULT,
                     file.st_mode & S_IRGRP
                         ? reload_remedy(setup)
                         : "give it the daemon's group and mode 0640, then " RELOAD "; or " RESTART,
                     "%s is not in force: the daemon still has the keys that were there before",
                     path);
    else
        findings_add(findings, "key", LEVEL_OK, NULL, "signing with %s", path);
}

void doctor_settings(struct findings *findings, const struct setup *setup)
{
    const struct complaint *fault = &setup->files.fault;

    if (setup->config_is_bad)
        findings_add(findings, "config", LEVEL_FAULT,
                     "mend the file as tekname.conf(5) says; the daemon will not start with it",
                     "%s: %s", output_place(setup->files.bad_path, fault->line).text, fault->text);
    for (size_t i = 0; i < SETTING_COUNT && !setup->config_is_bad; i++)
        check_in_force(findings, setup, &setting_table[i]);
    check_patterns(findings, &setup->on_disk);
    check_flags(findings, &setup->facts);
    check_key_file(findings, setup);
}
