/* The commands of namedbg, and what main hands each of them. */
#ifndef NAMEDBG_COMMANDS_COMMAND_H
#define NAMEDBG_COMMANDS_COMMAND_H

#include <stdbool.h>
#include <stddef.h>
#include <sysexits.h>

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_NOT_FOUND = 2,
    EXIT_USAGE = EX_USAGE,
    EXIT_NO_DAEMON = EX_UNAVAILABLE,
    EXIT_NOT_PERMITTED = EX_NOPERM,
};

struct invocation {
    const char *socket;
    const char *nsswitch_path;
    const char *config_path; /* this and the next four: NULL unless given */
    const char *port;
    const char *key_file;
    const char *format;
    const char *timeout;
    bool debug;
    bool json;
    char *const *operands;
    size_t operand_count;
};

typedef enum exit_status command_fn(const struct invocation *invocation);

command_fn command_lookup;
command_fn command_delete;
command_fn command_status;
command_fn command_hosts;
command_fn command_wait;
command_fn command_stats;
command_fn command_watch;
command_fn command_probe;
command_fn command_trace;
command_fn command_doctor;
command_fn command_enable;
command_fn command_disable;
command_fn command_keygen;
command_fn command_sign;

#endif
