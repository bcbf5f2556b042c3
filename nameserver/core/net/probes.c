#include "nameserver/core/net/probes.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/net/transmit.h"

void probes_send(const struct probes *probes, uint64_t id, struct addr addr, bool by_broadcast)
{
    const struct probe probe = {id, addr, .challenge = proof_challenge(probes->proof)};
    const struct ifaddress *net = own_net_of(probes->own, addr);
    struct tagged_writer writer;

    probe_write(&writer, TAGGED_PROBE, &probe);
    if (net)
        transmit_on(probes->context, &writer, net, by_broadcast ? ADDR_NONE : addr, "PROBE");
    else
        transmit_tagged(probes->context, &writer,
                        (struct datagram){.peer = addr, .port = probes->context->config.port},
                        "PROBE");
}

void probes_answer(struct probes *probes, const struct probe *probe,
                   const struct datagram *datagram)
{
    struct context *context = probes->context;
    const struct node *self = probes->site->self;
    const struct addr addr = addr_on_interface(probe->addr, datagram->interface);
    struct probe echo = *probe;
    struct tagged_writer writer;

    if (!self || probe->id != self->id || !own_serves_addr(probes->own, addr) ||
        addr_family(addr) != addr_family(datagram->peer) ||
        !own_sees_as_host(probes->own, datagram->peer))
        return;
    if (!rate_allows_party(&probes->rates, rate_party(datagram->peer), RATE_ECHOES, RATE_PARTIES,
                           context->now_ms)) {
        report_drop(context, COUNTER_LIMIT_ANSWERS, datagram->peer);
        return;
    }
    echo.serial = self->serial;
    echo.clock_ms = context->now_ms;
    echo.settled_ms = context->now_ms - probes->own->settled_ms;
    probe_write(&writer, TAGGED_ECHO, &echo);
    transmit_tagged(
        context, &writer,
        (struct datagram){.peer = datagram->peer, .port = datagram->port, .local = addr}, "ECHO");
}
