#include "proto/lan/probe.h"

void probe_write(struct tagged_writer *writer, enum tagged_kind kind, const struct probe *probe)
{
    tagged_begin(writer, kind);
    tagged_begin_field(writer, TAG_PROBE);
    tagged_put(writer, probe->id, sizeof probe->id);
    tagged_put_addr(writer, probe->addr);
    tagged_put(writer, probe->challenge, sizeof probe->challenge);
    tagged_put(writer, probe->serial, TAGGED_TIME_SIZE);
    tagged_put(writer, probe->clock_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, probe->settled_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, probe->digest, sizeof probe->digest);
}

bool probe_read(struct probe *probe, struct tagged_reader *reader)
{
    struct tagged_reader field;

    for (uint16_t tag; tagged_next_field(reader, &tag, &field);) {
        if (tag != TAG_PROBE)
            continue;
        probe->id = tagged_get(&field, sizeof probe->id);
        probe->addr = tagged_get_addr(&field);
        probe->challenge = tagged_get(&field, sizeof probe->challenge);
        probe->serial = tagged_get(&field, TAGGED_TIME_SIZE);
        probe->clock_ms = tagged_get(&field, TAGGED_TIME_SIZE);
        probe->settled_ms = tagged_get(&field, TAGGED_TIME_SIZE);
        probe->digest = tagged_get(&field, sizeof probe->digest);
        return !field.failed;
    }
    return false;
}
