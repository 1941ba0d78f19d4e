#include "monitor/store/worker.h"

#include "emu360/base/clock.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

bool doorbell_open(doorbell *self, failure *why) {
    self->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return self->descriptor >= 0 || fail(why, "cannot make an eventfd: %s", strerror(errno));
}

void doorbell_close(doorbell *self) {
    if (self->descriptor >= 0)
        close(self->descriptor);
}

void doorbell_ring(doorbell *self) {
    atomic_fetch_add(&self->rung, 1);
    eventfd_write(self->descriptor, 1);
}

void doorbell_answer(doorbell *self) {
    eventfd_t rings;
    if (atomic_load(&self->rung) != self->answered && eventfd_read(self->descriptor, &rings) == 0)
        self->answered += rings;
}

static void await_job(worker *self, unsigned quiet_ms) {
    if (quiet_ms) {
        uint64_t until_ns = clock_read_ns(CLOCK_REALTIME) + quiet_ms * NS_PER_MS;
        struct timespec until = {(time_t)(until_ns / NS_PER_S), (long)(until_ns % NS_PER_S)};
        if (sem_timedwait(&self->wanted, &until) == 0)
            return;
        atomic_store(&self->quiet, true);
        doorbell_ring(self->bell);
    }
    while (sem_wait(&self->wanted) != 0)
        assert(errno == EINTR);
}

static void *run_jobs(void *argument) {
    worker *self = argument;
    pthread_setname_np(pthread_self(), self->name);
    // On Linux each thread has a priority of its own.
    if (self->niceness)
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + self->niceness);
    for (await_job(self, 0); !self->stopping;) {
        unsigned quiet_ms = self->quiet_ms;
        atomic_store_explicit(&self->quiet, false, memory_order_relaxed);
        self->job(self->context);
        atomic_store(&self->done, true);
        doorbell_ring(self->bell);
        await_job(self, quiet_ms);
    }
    return NULL;
}

bool worker_open(worker *self, failure *why) {
    if (self->device->job_due)
        return true;
    sem_init(&self->wanted, 0, 0);
    // Signals are for the program's own threads; only faults have to be taken here.
    sigset_t blocked, before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int error = pthread_create(&self->thread, NULL, run_jobs, self);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    self->has_thread = error == 0;
    return self->has_thread || fail(why, "cannot start a thread: %s", strerror(error));
}

void worker_close(worker *self) {
    assert(!self->busy);
    if (!self->has_thread)
        return;
    self->stopping = true;
    sem_post(&self->wanted);
    pthread_join(self->thread, NULL);
    sem_destroy(&self->wanted);
}

void worker_start(worker *self, unsigned quiet_ms) {
    assert(!self->busy);
    self->quiet_ms = quiet_ms;
    self->busy = true;
    atomic_store_explicit(&self->done, false, memory_order_relaxed);
    if (self->has_thread)
        sem_post(&self->wanted);
    else
        doorbell_ring(self->bell);
}

bool worker_is_done(const worker *self) {
    return self->busy && atomic_load_explicit(&self->done, memory_order_relaxed);
}

bool worker_collect(worker *self) {
    if (!self->busy)
        return false;
    if (self->has_thread)
        self->busy = !atomic_load(&self->done);
    else if (self->device->job_due(self->device))
        worker_wait(self);
    else
        doorbell_ring(self->bell);
    return !self->busy;
}

void worker_wait(worker *self) {
    assert(self->busy);
    self->busy = false;
    if (!self->has_thread) {
        self->job(self->context);
        return;
    }
    for (doorbell_answer(self->bell); !atomic_load(&self->done); doorbell_answer(self->bell))
        poll(&(struct pollfd){.fd = self->bell->descriptor, .events = POLLIN}, 1, -1);
}

bool worker_went_quiet(const worker *self) {
    return !self->busy && atomic_load(&self->quiet);
}
