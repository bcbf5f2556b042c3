#include "proto/base/term.h"

#include <string.h>

struct term term_of_name(const char *name)
{
    struct term term = {.words = {0}};

    for (size_t i = 0; i < NAME_SIZE - 1 && name[i] != '\0'; i++)
        term.name[i] = name_fold(name[i]);
    return term;
}

struct term term_of_addr(uint32_t addr)
{
    return (struct term){.words = {0, addr}};
}

struct term term_of_question(const struct host *question)
{
    return question->name_count > 0 ? term_of_name(question->names[0])
                                    : term_of_addr(question->addr);
}

size_t term_list(struct term terms[TERM_MAX_PER_HOST], const struct host *host)
{
    terms[0] = term_of_addr(host->addr);
    for (uint32_t i = 0; i < host->name_count; i++)
        terms[i + 1] = term_of_name(host->names[i]);
    return host->name_count + 1;
}

bool term_is_name(const struct term *term)
{
    return term->words[0] != 0;
}

uint32_t term_addr(const struct term *term)
{
    return term->words[1];
}

bool term_equal(const struct term *a, const struct term *b)
{
    return memcmp(a->words, b->words, sizeof a->words) == 0;
}

bool term_leads_to(const struct term *term, const struct host *host)
{
    return term_is_name(term) ? host_has_name(host, term->name) : host->addr == term_addr(term);
}

/*
 * Vector multiply-shift (Dietzfelbinger, 1996), which is strongly universal. That holds on
 * average; an unlucky seed still lines up terms that count upwards, as host names and addresses
 * do, so a last invertible scramble breaks up such runs.
 */
uint32_t term_hash(const struct term *term, const struct hash_seed *seed)
{
    const uint32_t golden_ratio = 0x9e3779b1;
    uint64_t sum = seed->factors[TERM_WORDS];

    for (size_t i = 0; i < TERM_WORDS; i++)
        sum += seed->factors[i] * term->words[i];

    uint32_t hash = (uint32_t)(sum >> 32);
    hash = (hash ^ hash >> 16) * golden_ratio;
    return hash ^ hash >> 16;
}
