/* The reply to LOCAL_PING_NAME and LOCAL_PING_ADDR, with which `namedbg wait` polls a machine. */
#ifndef NAMESERVER_CORE_LOCAL_PING_H
#define NAMESERVER_CORE_LOCAL_PING_H

#include "nameserver/core/belief/reachability.h"
#include "nameserver/core/local/frames.h"

/*
 * Probes the machine, and adds a DETAIL that says when it was last heard; none if we know nothing
 * of the term. It does not wait, so the next request sees what has come of this one.
 */
void ping_give(struct reachability *reachability, const struct host *question, struct frames *out);

#endif
