/* Runs one piece of work over and over, in several threads, for a set time. */
#ifndef TESTS_BENCH_LOAD_H
#define TESTS_BENCH_LOAD_H

#include <pthread.h>
#include <time.h>

#include "tests/support/must.h"

enum {
    LOAD_MAX_THREADS = 64
};

struct load {
    void (*work)(void *context);
    void *context;
    double until_us;
    unsigned long done;
};

static inline double load_now_us(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static inline void *load_thread(void *argument)
{
    struct load *load = argument;
    unsigned long done = 0;

    do {
        load->work(load->context);
        done++;
    } while (load_now_us() < load->until_us);
    load->done = done;
    return NULL;
}

/* Thread n gets contexts[n]. Returns how often the work was done each second, by all together. */
static inline double load_run(void (*work)(void *), void **contexts, size_t threads, double seconds)
{
    struct load loads[LOAD_MAX_THREADS];
    pthread_t ids[LOAD_MAX_THREADS];
    const double start_us = load_now_us();
    unsigned long done = 0;

    MUST(threads >= 1 && threads <= LOAD_MAX_THREADS);
    for (size_t i = 0; i < threads; i++) {
        loads[i] = (struct load){work, contexts[i], start_us + seconds * 1e6, 0};
        if (i > 0)
            MUST(pthread_create(&ids[i], NULL, load_thread, &loads[i]) == 0);
    }
    /* With one thread, none is started: libc is faster in a process that has never had a second. */
    load_thread(&loads[0]);
    for (size_t i = 0; i < threads; i++) {
        if (i > 0)
            pthread_join(ids[i], NULL);
        done += loads[i].done;
    }
    return (double)done * 1e6 / (load_now_us() - start_us);
}

#endif
