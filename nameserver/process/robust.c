#include "nameserver/process/robust.h"

#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

void robust_hold(struct robust *robust, _Atomic uint32_t *word)
{
    /* The kernel marks a word that holds the dying thread's id, which for us is the process's. */
    *word = (uint32_t)getpid();
    robust->entry.next = &robust->head.list;
    robust->head.list.next = &robust->entry;
    robust->head.futex_offset = (long)((uintptr_t)word - (uintptr_t)&robust->entry);
    robust->head.list_op_pending = NULL;
    syscall(SYS_set_robust_list, &robust->head, sizeof robust->head);
}

void robust_release(void)
{
    syscall(SYS_set_robust_list, NULL, sizeof(struct robust_list_head));
}
