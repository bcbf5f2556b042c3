#include "nss_tekname/place.h"

#include <netdb.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnsclient/deadline.h"
#include "proto/base/text.h"

enum {
    /* Reading the file takes ten microseconds, and it changes once in a machine's life. */
    BELIEVED_MS = 1000
};

static atomic_bool has_looked;
static atomic_uint looked_at_ms;
static atomic_bool is_last;

/* Leaves *last alone unless this is a hosts: line. As in glibc, the last of several counts. */
static void read_line(struct span line, bool *last)
{
    size_t count = 0;

    line = text_cut(&line, '#');
    if (!text_is(text_trim(text_cut(&line, ':')), "hosts"))
        return;
    for (*last = false; line.length > 0; text_cut(&line, ']')) {
        struct span sources = text_cut(&line, '[');

        for (struct span word; (word = text_word(&sources)).length > 0; count++)
            *last = count > 0 && text_is(word, "tekname");
    }
}

static bool read_switch(void)
{
    FILE *stream = fopen(_PATH_NSSWITCH_CONF, "rce"); /* c: with no cancellation points */
    char *line = NULL;
    size_t size = 0;
    bool last = false;

    if (!stream)
        return false;
    while (getline(&line, &size, stream) >= 0)
        read_line(text_span(line), &last);
    free(line);
    fclose(stream);
    return last;
}

bool place_is_last(void)
{
    const unsigned now_ms = (unsigned)deadline_now();

    if (!has_looked || now_ms - looked_at_ms >= BELIEVED_MS) {
        is_last = read_switch();
        looked_at_ms = now_ms;
        has_looked = true;
    }
    return is_last;
}
