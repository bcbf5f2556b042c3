/* What the doctor finds, printed as it goes. */
#ifndef NAMEDBG_DOCTOR_FINDINGS_H
#define NAMEDBG_DOCTOR_FINDINGS_H

#include <stdbool.h>

#include "namedbg/output/json.h"
#include "namedbg/output/story.h"

enum level {
    LEVEL_OK,
    LEVEL_REMARK,
    LEVEL_FAULT,
};

struct findings {
    bool as_json;
    struct json json;
    unsigned faults;
};

void findings_begin(struct findings *findings, bool as_json);

/* The remedy is NULL for LEVEL_OK. The names of checks are part of the JSON. */
__attribute__((format(printf, 5, 6))) void findings_add(struct findings *findings,
                                                        const char *check, enum level level,
                                                        const char *remedy, const char *format,
                                                        ...);
void findings_add_story(struct findings *findings, const char *check, enum level level,
                        struct story story);
void findings_end(struct findings *findings);

#endif
