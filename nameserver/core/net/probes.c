#include "nameserver/core/net/probes.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/net/transmit.h"

void probes_send(const struct probes *probes, uint64_t id, struct addr addr, bool by_broadcast)
{
    const struct probe probe = {id, addr, .challenge = proof_challenge(probes->proof)};
    const struct ifaddress *net = own_net_of(probes->own, addr);
    struct tagged_writer writer;
    /*
     * A gateway that masquerades may run a daemon too. A far probe from our port would leave it as
     * if from that daemon, and NAT would then hand us all that the far host sends there.
     */
    struct datagram datagram = {
        .peer = addr, .port = probes->context->config.port, .ephemeral = !net};

    if (net) {
        datagram.peer = by_broadcast ? net->broadcast : addr;
        datagram.interface = net->index;
        datagram.local = net->addr;
    }
    probe_write(&writer, TAGGED_PROBE, &probe);
    transmit_tagged(probes->context, &writer, datagram, "PROBE");
}

/* A node that a lost gateway or seed has cut off has a new serial, which cannot reach us. */
bool probes_is_as_known(const struct probes *probes, const struct node *node,
                        const struct probe *echo)
{
    if (echo->serial == node->serial || !node->record || !node->has_all_told)
        return echo->serial == node->serial;

    const struct record_view record = site_view(probes->site, node->record);
    return echo->digest == record_digest(&record);
}

void probes_answer(struct probes *probes, const struct probe *probe,
                   const struct datagram *datagram)
{
    struct context *context = probes->context;
    const struct node *self = probes->site->self;
    const struct addr addr = addr_on_interface(probe->addr, datagram->interface);
    struct probe echo = *probe;
    struct tagged_writer writer;

    if (!self || !self->record || probe->id != self->id || !own_serves_addr(probes->own, addr) ||
        addr_family(addr) != addr_family(datagram->peer) ||
        !own_sees_as_host(probes->own, datagram->peer))
        return;
    if (!rate_allows_party(&probes->rates, rate_party(datagram->peer), RATE_ECHOES, RATE_PARTIES,
                           context->now_ms)) {
        report_drop(context, COUNTER_LIMIT_ANSWERS, datagram->peer);
        return;
    }

    const struct record_view record = site_view(probes->site, self->record);
    echo.digest = record_digest(&record);
    echo.serial = self->serial;
    echo.clock_ms = context->now_ms;
    echo.settled_ms = context->now_ms - probes->own->settled_ms;
    probe_write(&writer, TAGGED_ECHO, &echo);
    transmit_tagged(
        context, &writer,
        (struct datagram){.peer = datagram->peer, .port = datagram->port, .local = addr}, "ECHO");
}
