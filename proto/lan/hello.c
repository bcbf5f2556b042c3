#include "proto/lan/hello.h"

enum {
    FLAG_REPLY = 1
};

void hello_append(struct tagged_writer *writer, const struct hello *hello)
{
    writer->limit += TAGGED_HELLO_SIZE;
    tagged_begin_field(writer, TAG_HELLO);
    tagged_put(writer, hello->challenge, sizeof hello->challenge);
    tagged_put(writer, hello->echo, sizeof hello->echo);
    tagged_put(writer, hello->sequence, sizeof hello->sequence);
    tagged_put(writer, hello->is_reply ? FLAG_REPLY : 0, 1);
}

bool hello_find(struct hello *hello, struct tagged_reader message)
{
    struct tagged_reader field;

    for (uint16_t tag; tagged_next_field(&message, &tag, &field);) {
        if (tag != TAG_HELLO)
            continue;
        hello->challenge = tagged_get(&field, sizeof hello->challenge);
        hello->echo = tagged_get(&field, sizeof hello->echo);
        hello->sequence = tagged_get(&field, sizeof hello->sequence);
        hello->is_reply = tagged_get(&field, 1) & FLAG_REPLY;
        return !field.failed;
    }
    return false;
}
