#include "namedbg/doctor/findings.h"

#include <stdarg.h>
#include <stdio.h>

#include "namedbg/output/output.h"

void findings_begin(struct findings *findings, bool as_json)
{
    *findings = (struct findings){.as_json = as_json};
    if (as_json) {
        json_open(&findings->json, NULL, '{');
        json_open(&findings->json, "checks", '[');
    }
}

void findings_add(struct findings *findings, const char *check, enum level level,
                  const char *remedy, const char *format, ...)
{
    static const char *const words[] = {"ok", "remark", "fault"};
    static const enum tone tones[] = {TONE_GOOD, TONE_DOUBTFUL, TONE_BAD};
    char message[OUTPUT_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    findings->faults += level == LEVEL_FAULT;

    if (findings->as_json) {
        json_open(&findings->json, NULL, '{');
        json_string(&findings->json, "check", check);
        json_string(&findings->json, "level", words[level]);
        json_string(&findings->json, "message", message);
        json_string(&findings->json, "remedy", remedy);
        json_close(&findings->json, '}');
        return;
    }
    output_word(words[level], 6, tones[level]);
    output_line("  %-10s  %s", check, message);
    if (remedy)
        output_line("%20s-> %s", "", remedy);
    fflush(stdout);
}

void findings_add_story(struct findings *findings, const char *check, enum level level,
                        struct story story)
{
    findings_add(findings, check, level, story.remedy.text, "%s", story.what.text);
}

void findings_end(struct findings *findings)
{
    if (findings->as_json) {
        json_close(&findings->json, ']');
        json_integer(&findings->json, "faults", findings->faults);
        json_close(&findings->json, '}');
    } else if (findings->faults > 0) {
        printf("\n%u %s\n", findings->faults, findings->faults == 1 ? "fault" : "faults");
    }
}
