// Real processes on the real disk: killed, out of space, and watched for data races.
#include "monitor/store/backup.h"
#include "tests/store/fixture.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    COMMIT_LIMIT = 100000
};

// Shared with the child.
typedef struct {
    _Atomic uint64_t committed, durable;
    failure why;
} progress;

typedef struct {
    const char *folder;
    size_t checkpoint_bytes;
    rlim_t file_limit_bytes;
    uint64_t seed;
    model expected;
    progress *shared;
} trial;

static _Noreturn void commit_until_stopped(trial *self) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGXFSZ, SIG_IGN);
    if (self->file_limit_bytes)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){self->file_limit_bytes, self->file_limit_bytes});
    store *subject = open_store(self->folder, self->checkpoint_bytes);
    random_stream random = {self->seed};
    while (!store_failure(subject) && self->shared->committed++ < COMMIT_LIMIT) {
        model_commit(&self->expected, subject, &random);
        store_flush(subject);
        await_room(subject);
        if (store_committed(subject) % 16 == 0)
            settle(subject);
        self->shared->durable = store_durable(subject);
    }
    _exit(store_close(subject, &self->shared->why) ? 0 : 1);
}

static pid_t start_child(trial *self) {
    if (!self->shared)
        self->shared = mmap(NULL, sizeof *self->shared, PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    cr_assert_neq(self->shared, MAP_FAILED);
    self->shared->committed = self->shared->durable = 0;
    pid_t child = fork();
    if (child == 0)
        commit_until_stopped(self);
    cr_assert(child > 0);
    return child;
}

// Replays the child's commits on the model until it matches what the store has kept.
static void check_prefix(trial *self, const char *folder, uint64_t durable) {
    store *subject = open_store(folder, self->checkpoint_bytes);
    model found;
    cr_assert(model_read(&found, subject, NULL));
    close_store(subject);
    random_stream random = {self->seed};
    for (uint64_t count = 0; count < durable || !model_equal(&found, &self->expected); count++) {
        if (count == self->shared->committed)
            cr_assert_fail("seed %llu: the store holds no prefix with all durable commits",
                           (unsigned long long)self->seed);
        model_commit(&self->expected, NULL, &random);
    }
}

static void check_survivors(trial *self) {
    check_prefix(self, self->folder, self->shared->durable);
}

Test(processes, a_backup_under_load_is_a_prefix_with_all_that_was_durable) {
    trial self = {.folder = scratch_path("data"), .checkpoint_bytes = 2000000, .seed = 3};
    enum {
        COPIES = 6
    };
    uint64_t durable[COPIES], records;
    const char *copies[COPIES];
    failure why;
    pid_t child = start_child(&self);
    for (size_t at = 0; at < COPIES; at++) {
        while (self.shared->durable < 150 * (at + 1)) {
            cr_assert_eq(waitpid(child, NULL, WNOHANG), 0);
            usleep(1000);
        }
        if (at == COPIES - 1) // The last is of a folder with no service.
            cr_assert(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
        durable[at] = self.shared->durable;
        copies[at] = scratch_path((char[]){(char)('a' + at), 0});
        cr_assert(store_backup(self.folder, copies[at], &records, &why), "%s", why.text);
    }
    for (size_t at = 0; at < COPIES; at++) {
        self.expected = (model){0};
        check_prefix(&self, copies[at], durable[at]);
    }
}

Test(processes, kill_9_loses_nothing_durable) {
    trial self = {.folder = scratch_path("data"), .checkpoint_bytes = 200000};
    random_stream random = {9};
    for (self.seed = 1; self.seed <= seed_count(12); self.seed++) {
        pid_t child = start_child(&self);
        // Every fourth dies at once, while it creates or recovers the store.
        uint64_t wanted = self.seed % 4 == 1 ? 0 : random_below(&random, 400);
        int status;
        while (self.shared->durable < wanted) {
            cr_assert_eq(waitpid(child, &status, WNOHANG), 0);
            usleep(2000);
        }
        usleep(random_below(&random, 4000));
        kill(child, SIGKILL);
        cr_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status) &&
                  WTERMSIG(status) == SIGKILL);
        check_survivors(&self);
    }
}

static void run_out_of_space(size_t checkpoint_bytes, const char *full_file) {
    trial self = {.folder = scratch_path("data"),
                  .checkpoint_bytes = checkpoint_bytes,
                  .file_limit_bytes = 300000,
                  .seed = 5};
    int status;
    cr_assert(waitpid(start_child(&self), &status, 0) > 0);
    cr_assert(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    cr_assert(strstr(self.shared->why.text, "cannot write") &&
                  strstr(self.shared->why.text, full_file),
              "%s", self.shared->why.text);
    cr_assert(self.shared->durable > 0);
    check_survivors(&self);
    store *subject = open_store(self.folder, checkpoint_bytes);
    cr_assert(model_exercise(&self.expected, subject, &(random_stream){6}, 200));
    close_store(subject);
}

Test(processes, a_journal_that_cannot_grow_stops_the_store_until_it_can) {
    run_out_of_space(0, "journal-1");
}

Test(processes, a_master_file_that_cannot_grow_stops_the_store_until_it_can) {
    run_out_of_space(60000, "master.mdb");
}

static void outwait_a_full_disk(size_t checkpoint_bytes, const char *full_file) {
    signal(SIGXFSZ, SIG_IGN);
    store_options options = test_options(scratch_path("data"), checkpoint_bytes);
    options.waits_for_space = true;
    failure why;
    store *subject = store_open(&options, &why);
    cr_assert_not_null(subject, "%s", why.text);
    model expected = {0}, found;
    random_stream random = {5};
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){300000, RLIM_INFINITY});
    for (int turns = 0; turns < COMMIT_LIMIT && !store_stall(subject); turns++) {
        if (store_has_room(subject))
            model_commit(&expected, subject, &random);
        store_flush(subject);
        await_event(subject);
    }
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY});
    cr_assert(store_stall(subject) && strstr(store_stall(subject), full_file));
    cr_assert(!store_failure(subject) && !store_has_room(subject));
    await_room(subject);
    cr_assert_null(store_stall(subject));
    cr_assert(model_exercise(&expected, subject, &random, 200));
    force_checkpoint(subject);
    close_store(subject);
    subject = open_store(options.folder, checkpoint_bytes);
    cr_assert(model_read(&found, subject, NULL) && model_equal(&found, &expected));
    close_store(subject);
}

Test(processes, a_waiting_store_goes_on_once_the_journal_can_grow) {
    outwait_a_full_disk(0, "journal-1");
}

Test(processes, a_waiting_store_goes_on_once_the_master_file_can_grow) {
    outwait_a_full_disk(60000, "master.mdb");
}

#ifdef THREADS_PROGRAM
Test(processes, threads_are_clean_under_tsan) {
    process_result result = process_run(ARGUMENTS(THREADS_PROGRAM, scratch_path("data")), NULL);
    if (strstr(result.err, "unexpected memory mapping"))
        cr_skip_test("this kernel's address layout is too random for ThreadSanitizer");
    cr_assert(result.status == 0 && !*result.err, "%s", result.err);
}
#endif
