#include "namedbg/machine/daemon.h"

#include "libnsclient/deadline.h"
#include "namedbg/output/output.h"

enum tekname_status daemon_ask(const struct invocation *invocation, struct exchange *exchange)
{
    struct connection connection;

    if (!connection_init(&connection, invocation->socket))
        return TEKNAME_SYSTEM;
    exchange->both_families = true;
    exchange->long_names = true;
    if (exchange->deadline == 0)
        exchange->deadline = deadline_in(DAEMON_SILENCE_MS);

    const enum tekname_status status = exchange_run(&connection, exchange);
    connection_close(&connection);
    return status;
}

bool daemon_ask_as_switch(const struct invocation *invocation, const struct host *question,
                          const char *dotted, struct answer *answer)
{
    struct exchange exchange = {
        .type = dotted || question->name_count > 0 ? LOCAL_SWITCH_NAME : LOCAL_SWITCH_ADDR,
        .question = *question,
        .dotted = dotted,
        .patient = true,
    };
    const enum tekname_status status = daemon_ask(invocation, &exchange);

    *answer = exchange.answer;
    return status == TEKNAME_OK;
}

enum exit_status daemon_exit_status(const struct invocation *invocation, enum tekname_status status)
{
    switch (status) {
    case TEKNAME_OK:
        return EXIT_DONE;
    case TEKNAME_NOT_FOUND:
        return EXIT_NOT_FOUND;
    case TEKNAME_NO_DAEMON:
        output_error("no nameserver is running on %s (start it, or name its socket with -l)",
                     invocation->socket);
        return EXIT_NO_DAEMON;
    case TEKNAME_TIMEOUT:
        output_error("the nameserver on %s does not reply (is it stopped?)", invocation->socket);
        return EXIT_NO_DAEMON;
    case TEKNAME_DENIED:
        output_error("not permitted: only root and the daemon's user may delete");
        return EXIT_NOT_PERMITTED;
    case TEKNAME_SYSTEM:
        return output_file_error("use", invocation->socket);
    case TEKNAME_BUSY:
        output_error("the nameserver on %s is over a limit, or is too old for this command "
                     "(restart it after an upgrade)",
                     invocation->socket);
        return EXIT_FAILED;
    case TEKNAME_BAD_REPLY:
        break;
    }
    output_error("%s: %s", invocation->socket, tekname_strerror(status));
    return EXIT_FAILED;
}
