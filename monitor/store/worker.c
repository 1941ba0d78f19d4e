#include "monitor/store/worker.h"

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

static void *run_jobs(void *argument) {
    worker *self = argument;
    pthread_setname_np(pthread_self(), self->name);
    // On Linux each thread has a priority of its own.
    if (self->niceness)
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + self->niceness);
    for (;;) {
        if (sem_wait(&self->wanted) != 0)
            continue;
        if (self->stopping)
            return NULL;
        self->job(self->context);
        atomic_store(&self->done, true);
        doorbell_ring(self->bell);
    }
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

void worker_start(worker *self) {
    assert(!self->busy);
    self->busy = true;
    atomic_store_explicit(&self->done, false, memory_order_relaxed);
    if (self->has_thread)
        sem_post(&self->wanted);
    else
        doorbell_ring(self->bell);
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
