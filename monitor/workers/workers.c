// Work waits in a list under a lock. Finished work goes on a stack that needs none, since a worker
// at idle priority loses its CPU at the moment that it wakes the owner.
#include "monitor/workers/workers.h"

#include "emu360/base/memory.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    STACK_BYTES = 8 << 20 // The assembler recurses; do not depend on the host's default.
};

typedef struct errand {
    struct errand *next;
    void (*work)(void *context);
    void (*done)(void *context);
    void *context;
} errand;

typedef struct {
    errand *first, *last;
} errand_list;

typedef struct worker {
    struct worker *next;
    workers *owner;
    pthread_t thread;
    bool dismissed;
} worker;

struct workers {
    workers_options options;
    worker *threads;
    unsigned thread_count; // Of those that are not dismissed.
    size_t outstanding;    // Submitted and not completed.
    int descriptor;
    _Atomic(errand *) finished; // The latest first.
    int64_t signals_owed;       // Errands taken, less the counts read from the descriptor.
    pthread_mutex_t lock;
    pthread_cond_t work_arrived;
    errand_list waiting;
};

static void append(errand_list *list, errand *item) {
    item->next = NULL;
    *(list->first ? &list->last->next : &list->first) = item;
    list->last = item;
}

static void announce(workers *self, errand *item) {
    item->next = atomic_load(&self->finished);
    while (!atomic_compare_exchange_weak(&self->finished, &item->next, item))
        continue;
    eventfd_write(self->descriptor, 1);
}

// Returns NULL when the thread should end.
static errand *next_errand(const worker *asker) {
    workers *self = asker->owner;
    pthread_mutex_lock(&self->lock);
    while (!self->waiting.first && !asker->dismissed)
        pthread_cond_wait(&self->work_arrived, &self->lock);
    errand *item = asker->dismissed ? NULL : self->waiting.first;
    if (item)
        self->waiting.first = item->next;
    pthread_mutex_unlock(&self->lock);
    return item;
}

static void *serve(void *argument) {
    const worker *self = argument;
    pthread_setname_np(pthread_self(), "tp360-worker");
    for (errand *item; (item = next_errand(self));) {
        if (item->work)
            item->work(item->context);
        item->work = NULL;
        announce(self->owner, item);
    }
    return NULL;
}

static void lower_priority(const worker *self) {
    pthread_setschedparam(self->thread, SCHED_IDLE, &(struct sched_param){0});
}

// Signals are for the owner's thread.
static bool start_thread(worker *self) {
    sigset_t all, old;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int error = pthread_create(&self->thread, &attributes, serve, self);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    return !error;
}

static void add_threads(workers *self) {
    while (self->thread_count < self->outstanding &&
           self->thread_count < self->options.thread_limit) {
        worker *added = allocate(sizeof *added);
        *added = (worker){.next = self->threads, .owner = self};
        // The lock keeps the thread from taking work before it has its priority.
        pthread_mutex_lock(&self->lock);
        bool started = start_thread(added);
        if (started && self->options.idle_priority)
            lower_priority(added);
        pthread_mutex_unlock(&self->lock);
        if (!started) {
            free(added);
            return;
        }
        self->threads = added;
        self->thread_count++;
    }
}

static void dismiss_threads(workers *self) {
    pthread_mutex_lock(&self->lock);
    for (worker *each = self->threads; each; each = each->next)
        each->dismissed = true;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_broadcast(&self->work_arrived);
    self->thread_count = 0;
}

static void join_ended_threads(workers *self, bool wait) {
    for (worker **link = &self->threads, *each; (each = *link);) {
        if ((wait ? pthread_join : pthread_tryjoin_np)(each->thread, NULL) == 0) {
            *link = each->next;
            free(each);
        } else {
            link = &each->next;
        }
    }
}

void workers_set_idle_priority(workers *self, bool idle) {
    if (idle == self->options.idle_priority)
        return;
    self->options.idle_priority = idle;
    if (idle) {
        for (const worker *each = self->threads; each && !each->dismissed; each = each->next)
            lower_priority(each);
        return;
    }
    join_ended_threads(self, false);
    dismiss_threads(self);
    add_threads(self);
}

workers *workers_new(const workers_options *options, failure *why) {
    int descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (descriptor < 0) {
        failure_set(why, "cannot make an event descriptor: %s", strerror(errno));
        return NULL;
    }
    workers *self = allocate(sizeof *self);
    self->options = *options;
    self->descriptor = descriptor;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->work_arrived, NULL);
    return self;
}

void workers_destroy(workers *self) {
    workers_finish(self);
    dismiss_threads(self);
    join_ended_threads(self, true);
    pthread_cond_destroy(&self->work_arrived);
    pthread_mutex_destroy(&self->lock);
    close(self->descriptor);
    free(self);
}

void workers_submit(workers *self, void (*work)(void *context), void (*done)(void *context),
                    void *context) {
    errand *item = allocate(sizeof *item);
    *item = (errand){.work = work, .done = done, .context = context};
    self->outstanding++;
    add_threads(self);
    if (!self->thread_count) {
        announce(self, item);
        return;
    }
    pthread_mutex_lock(&self->lock);
    append(&self->waiting, item);
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->work_arrived);
}

// The earliest first.
static errand *take_finished(workers *self) {
    errand *first = NULL;
    for (errand *item = atomic_exchange(&self->finished, NULL), *next; item; item = next) {
        next = item->next;
        item->next = first;
        first = item;
        self->signals_owed++;
    }
    eventfd_t count;
    if (eventfd_read(self->descriptor, &count) == 0)
        self->signals_owed -= (int64_t)count;
    return first;
}

bool workers_poll(workers *self) {
    if (!atomic_load_explicit(&self->finished, memory_order_relaxed) && self->signals_owed <= 0)
        return false;
    errand *item = take_finished(self);
    bool any = item;
    while (item) {
        errand finished = *item;
        free(item);
        if (finished.work) // There was no thread for it.
            finished.work(finished.context);
        self->outstanding--;
        if (finished.done)
            finished.done(finished.context);
        item = finished.next;
    }
    return any;
}

int workers_descriptor(const workers *self) {
    return self->descriptor;
}

bool workers_are_busy(const workers *self) {
    return self->outstanding;
}

void workers_finish(workers *self) {
    while (self->outstanding)
        if (!workers_poll(self))
            poll(&(struct pollfd){.fd = self->descriptor, .events = POLLIN}, 1, -1);
}
