// Background threads that each run one job at a time, and the descriptor that reports their ends.
// One thread, the owner, makes every call.
#pragma once

#include "monitor/store/disk.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

// An eventfd with a count beside it, so that finding it empty takes no system call.
typedef struct {
    int descriptor;
    _Atomic uint64_t rung;
    uint64_t answered;
} doorbell;

bool doorbell_open(doorbell *self, failure *why);
void doorbell_close(doorbell *self);
void doorbell_ring(doorbell *self);
// Call it before looking at the workers, or a ring could be lost.
void doorbell_answer(doorbell *self);

typedef struct {
    // Set these before worker_open.
    const char *name;
    void (*job)(void *context);
    void *context;
    int niceness;
    doorbell *bell;
    disk *device;

    bool busy; // From worker_start until the end has been collected.
    bool has_thread, stopping;
    unsigned quiet_ms;
    atomic_bool done, quiet;
    sem_t wanted;
    pthread_t thread;
} worker;

bool worker_open(worker *self, failure *why);
void worker_close(worker *self); // The worker is not busy. Harmless if it was never opened.

// What the job uses belongs to it until worker_collect returns true or worker_wait returns.
// Unless `quiet_ms` is 0, the bell rings again if no job follows this one in that time.
void worker_start(worker *self, unsigned quiet_ms);
bool worker_is_done(const worker *self); // Its thread waits for worker_collect.
bool worker_collect(worker *self);
void worker_wait(worker *self);
bool worker_went_quiet(const worker *self);
