#include "proto/key.h"

#include <string.h>

struct key key_of_name(const char *name)
{
    struct key key = {.words = {0}};

    for (size_t i = 0; i < NAME_SIZE - 1 && name[i] != '\0'; i++)
        key.name[i] = name_fold(name[i]);
    return key;
}

struct key key_of_addr(uint32_t addr)
{
    return (struct key){.words = {0, addr}};
}

struct key key_of_question(const struct host *question)
{
    return question->name_count > 0 ? key_of_name(question->names[0]) : key_of_addr(question->addr);
}

size_t key_list(struct key keys[KEY_MAX_PER_HOST], const struct host *host)
{
    keys[0] = key_of_addr(host->addr);
    for (uint32_t i = 0; i < host->name_count; i++)
        keys[i + 1] = key_of_name(host->names[i]);
    return host->name_count + 1;
}

bool key_is_name(const struct key *key)
{
    return key->words[0] != 0;
}

uint32_t key_addr(const struct key *key)
{
    return key->words[1];
}

bool key_equal(const struct key *a, const struct key *b)
{
    return memcmp(a->words, b->words, sizeof a->words) == 0;
}

bool key_leads_to(const struct key *key, const struct host *host)
{
    return key_is_name(key) ? host_has_name(host, key->name) : host->addr == key_addr(key);
}

/*
 * Vector multiply-shift (Dietzfelbinger, 1996), which is strongly universal. That holds on
 * average; an unlucky seed still lines up keys that count upwards, as host names and addresses
 * do, so a last invertible scramble breaks up such runs.
 */
uint32_t key_hash(const struct key *key, const struct key_seed *seed)
{
    const uint32_t golden_ratio = 0x9e3779b1;
    uint64_t sum = seed->terms[KEY_WORDS];

    for (size_t i = 0; i < KEY_WORDS; i++)
        sum += seed->terms[i] * key->words[i];

    uint32_t hash = (uint32_t)(sum >> 32);
    hash = (hash ^ hash >> 16) * golden_ratio;
    return hash ^ hash >> 16;
}
