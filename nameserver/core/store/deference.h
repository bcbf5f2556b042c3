/*
 * What the switch should say, given that it comes before DNS: a fallback or a device only where
 * DNS has nothing, and a host under its full name, in our domain or as DNS has it. These functions
 * only read.
 */
#ifndef NAMESERVER_CORE_STORE_DEFERENCE_H
#define NAMESERVER_CORE_STORE_DEFERENCE_H

#include "nameserver/core/store/resolve.h"

/* How the verdict on a term came about. */
struct ruling {
    enum source source;
    enum fallback fallback;
    bool defers;          /* it is a fallback, and DNS has its say */
    enum dns_verdict dns; /* if so */
};

/* Turns a result of resolve_verdict into the switch's. */
struct ruling deference_apply(const struct store *store, const struct term *term,
                              enum source source, const struct selection *selection,
                              struct verdict *verdict);

/* resolve_verdict and deference_apply in one. */
struct ruling deference_verdict(const struct store *store, const struct term *term,
                                struct verdict *verdict, struct selection *selection);

/* What the term is to store/devices: NAME for NAME.local, and otherwise itself. */
struct term deference_device_term(const struct store *store, const struct term *term);

/* This host's full name if DNS has it at that address, or at any of ours for ADDR_NONE; or NULL. */
const char *deference_own_full_name(const struct store *store, struct addr addr);

#endif
