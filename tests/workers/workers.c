#include "monitor/workers/workers.h"

#include <criterion/criterion.h>
#include <poll.h>
#include <pthread.h>

enum {
    ERRAND_COUNT = 200
};

typedef struct {
    pthread_t worker;
    unsigned *completed;
    int policy;
    unsigned place;
} record;

static void work(void *context) {
    record *self = context;
    self->worker = pthread_self();
    self->policy = sched_getscheduler(0);
}

static void done(void *context) {
    record *self = context;
    self->place = (*self->completed)++;
}

static void run_all(workers_options options, record *records, unsigned count) {
    failure why;
    workers *pool = workers_new(&options, &why);
    unsigned completed = 0;
    for (unsigned at = 0; at < count; at++) {
        records[at] = (record){.completed = &completed, .policy = -1};
        workers_submit(pool, work, done, &records[at]);
    }
    cr_assert_eq(completed, 0);
    cr_assert_eq(poll(&(struct pollfd){workers_descriptor(pool), POLLIN, 0}, 1, 60000), 1);
    workers_destroy(pool);
    cr_assert_eq(completed, count);
}

Test(workers, one_thread_or_none_keeps_the_order) {
    for (unsigned threads = 0; threads <= 1; threads++) {
        record records[ERRAND_COUNT];
        run_all((workers_options){.thread_limit = threads}, records, ERRAND_COUNT);
        for (unsigned at = 0; at < ERRAND_COUNT; at++) {
            cr_assert_eq(records[at].place, at);
            cr_assert_eq(!!pthread_equal(records[at].worker, pthread_self()), threads == 0);
        }
    }
}

// Each thread but the first starts while work is waiting.
Test(workers, idle_priority_holds_from_the_first_errand) {
    for (unsigned round = 0; round < 20; round++) {
        record records[16];
        unsigned count = sizeof records / sizeof *records;
        run_all((workers_options){.thread_limit = count, .idle_priority = true}, records, count);
        for (unsigned at = 0; at < count; at++)
            cr_assert_eq(records[at].policy, SCHED_IDLE);
    }
}

Test(workers, priority_goes_down_and_up_again) {
    failure why;
    workers *pool = workers_new(&(workers_options){.thread_limit = 1}, &why);
    unsigned completed = 0;
    int usual = sched_getscheduler(0);
    for (unsigned round = 0; round < 5; round++) {
        record seen = {.completed = &completed};
        workers_set_idle_priority(pool, round % 2);
        workers_submit(pool, work, done, &seen);
        workers_finish(pool);
        cr_assert_eq(seen.policy, round % 2 ? SCHED_IDLE : usual);
    }
    workers_destroy(pool);
}
