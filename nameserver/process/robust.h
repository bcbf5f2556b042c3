/*
 * Has the kernel mark a word of shared memory when this process dies, however it dies, by the
 * robust futex ABI (set_robust_list(2)). A robust pthread mutex would do the same, but a reader
 * could tell its state only by locking it, and it would put our addresses in a public file.
 *
 * A thread has one such list, so the main thread may use one of these and no robust mutex.
 */
#ifndef NAMESERVER_PROCESS_ROBUST_H
#define NAMESERVER_PROCESS_ROBUST_H

#include <linux/futex.h>
#include <stdint.h>

/* Must stay where it is until robust_release. */
struct robust {
    struct robust_list_head head;
    struct robust_list entry;
};

/* The mark is FUTEX_OWNER_DIED. Call it again if the word moves. A kernel may refuse silently. */
void robust_hold(struct robust *robust, _Atomic uint32_t *word);

/* Leaves the word unmarked for good. */
void robust_release(void);

#endif
