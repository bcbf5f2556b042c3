#include "proto/base/term.h"

#include <string.h>

#include "proto/base/bytes.h"

enum {
    AT_ADDR = 1,
    AT_NUMBER = AT_ADDR + ADDR_SIZE / sizeof(uint32_t),
};

struct term term_of_name(const char *name)
{
    struct term term = {.words = {0}};

    for (size_t i = 0; i < NAME_SIZE - 1 && name[i] != '\0'; i++)
        term.name[i] = name_fold(name[i]);
    return term;
}

struct term term_of_dotted(const char *text)
{
    const size_t length = strlen(text);
    uint64_t digest[2] = {length, ~(uint64_t)length};
    const size_t room = NAME_SIZE - sizeof digest - sizeof ".";
    struct term term = {.name = "."};

    for (size_t at = 0; at < length; at += sizeof(uint64_t)) {
        uint64_t bytes = 0;

        /* The last may overlap the one before. */
        if (length >= sizeof bytes)
            memcpy(&bytes, text + (at + sizeof bytes <= length ? at : length - sizeof bytes),
                   sizeof bytes);
        else
            memcpy(&bytes, text, length);
        digest[0] = (digest[0] ^ digest[0] >> 32 ^ bytes) * 0x9e3779b97f4a7c15;
        digest[1] = ((digest[1] ^ digest[1] >> 29) + bytes) * 0xc2b2ae3d27d4eb4f;
    }
    digest[0] = bytes_mix(digest[0]);
    digest[1] = bytes_mix(digest[1]);
    memcpy(term.name + 1, text, length < room ? length : room);
    memcpy(term.name + NAME_SIZE - sizeof digest, digest, sizeof digest);
    return term;
}

struct term term_of_addr(struct addr addr)
{
    struct term term = {.words = {0}};

    memcpy(&term.words[AT_ADDR], addr.bytes, ADDR_SIZE);
    return term;
}

struct term term_of_number(uint64_t number)
{
    return (struct term){.words = {[AT_NUMBER] = true, (uint32_t)(number >> 32), (uint32_t)number}};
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

bool term_is_dotted(const struct term *term)
{
    return term->name[0] == '.';
}

struct addr term_addr(const struct term *term)
{
    return addr_from_bytes(FAMILY_IPV6, &term->words[AT_ADDR]);
}

bool term_equal(const struct term *a, const struct term *b)
{
    return memcmp(a->words, b->words, sizeof a->words) == 0;
}

bool term_leads_to(const struct term *term, const struct host *host)
{
    return term_is_name(term) ? host_has_name(host, term->name)
                              : memcmp(host->addr.bytes, &term->words[AT_ADDR], ADDR_SIZE) == 0;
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

/* FNV-1a, whose low bits are weak, and so mixed afterwards. */
uint32_t term_digest(const struct term *term)
{
    const bool is_name = term_is_name(term);
    /* An address counts with the zero byte before it, which no name begins with. */
    const char *bytes = is_name ? term->name : &term->name[AT_ADDR * sizeof(uint32_t) - 1];
    const size_t size = is_name ? strnlen(term->name, NAME_SIZE) : 1 + ADDR_SIZE;
    uint64_t hash = 0xcbf29ce484222325;

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (uint8_t)bytes[i]) * 0x100000001b3;

    return (uint32_t)bytes_mix(hash);
}
