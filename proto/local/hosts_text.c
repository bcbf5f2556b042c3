#include "proto/local/hosts_text.h"

#include <netinet/in.h>
#include <string.h>
#include <sys/stat.h>

uint32_t hosts_text_stamp(const struct stat *file)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    const uint64_t fields[] = {file->st_dev, file->st_ino, (uint64_t)file->st_size,
                               (uint64_t)file->st_ctim.tv_sec, (uint64_t)file->st_ctim.tv_nsec};
    uint64_t hash = 0;

    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        hash = (hash ^ fields[i]) * golden_ratio;
        hash ^= hash >> 32;
    }
    return (uint32_t)hash != HOSTS_STAMP_NONE ? (uint32_t)hash : HOSTS_STAMP_NONE + 1;
}

struct span hosts_text_split(struct span *line)
{
    *line = text_cut(line, '\0');
    *line = text_cut(line, '#');
    return text_word(line);
}

enum hosts_form hosts_text_address(struct addr *addr, struct span word)
{
    static const struct addr loopback = {.bytes = {[ADDR_SIZE - 1] = 1}};
    char text[INET6_ADDRSTRLEN] = "";

    if (word.length >= sizeof text)
        return HOSTS_FORM_BAD;
    memcpy(text, word.start, word.length);
    if (!addr_parse(addr, text))
        return HOSTS_FORM_BAD;

    const bool mapped = addr_family(*addr) == FAMILY_IPV4 && strchr(text, ':');
    return mapped || addr_equal(*addr, loopback) ? HOSTS_FORM_DOUBLE : HOSTS_FORM_SINGLE;
}

bool hosts_text_names(struct host *host, struct span names)
{
    bool whole = true;

    for (struct span word; (word = text_word(&names)).length > 0;)
        whole &= host_add_name(host, word);
    return whole;
}
