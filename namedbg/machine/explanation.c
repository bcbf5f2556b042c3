#include "namedbg/machine/explanation.h"

static bool add(const struct local_frame *frame, void *context)
{
    struct explanation *explanation = context;
    struct span words = text_span(frame->text);
    struct candidate candidate = {.addr = frame->addr};

    if (frame->type == LOCAL_VALUE && explanation->count < EXPLANATION_MAX_CANDIDATES &&
        name_parse(candidate.source, text_span(frame->label)) &&
        name_parse(candidate.fate, text_word(&words))) {
        name_parse(candidate.teller, text_word(&words));
        explanation->candidates[explanation->count++] = candidate;
    }
    return true;
}

void explanation_read(struct explanation *explanation, const struct invocation *invocation,
                      const struct host *question, const char *dotted)
{
    struct exchange exchange = {
        .type = dotted || question->name_count > 0 ? LOCAL_EXPLAIN_NAME : LOCAL_EXPLAIN_ADDR,
        .question = *question,
        .dotted = dotted,
        .visit = add,
        .context = explanation,
    };

    explanation->count = 0;
    if (daemon_ask(invocation, &exchange) != TEKNAME_OK)
        explanation->count = 0;
}
