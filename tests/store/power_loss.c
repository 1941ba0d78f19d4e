// Seeded lives and deaths of a store on the simulated disk. After each, the store must hold exactly
// what the model held after some commit no earlier than the last one reported durable.
#include "emu360/base/paths.h"
#include "tests/store/fixture.h"
#include "tests/store/simulated_disk.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>

enum {
    LIVES = 8,
    COMMITS_A_LIFE = 60,
    QUICK_SEEDS = 48,
};

typedef struct {
    size_t failed_openings, failed_checkpoints, failed_groups, dropped_tails;
} tally;

typedef struct {
    simulated_disk device;
    random_stream random;
    store_options options;
    model history[COMMITS_A_LIFE + 1]; // By position, since the last opening.
    size_t durable, synced, committed;
    tally *seen;
    failure why;
} run;

// Replies leave on this word alone.
static void note_synced(void *context, store_position durable) {
    ((run *)context)->synced = durable;
}

static bool check_recovery(run *self, store *subject) {
    model found;
    if (!model_read(&found, subject, NULL))
        return fail(&self->why, "a record is wrong");
    size_t kept = self->committed;
    for (; !model_equal(&found, &self->history[kept]); kept--)
        if (kept <= self->durable || kept <= self->synced)
            return fail(&self->why, "durable commits are lost, or the state is no commit's");
    self->seen->dropped_tails += kept < self->committed;
    // What has been shown once must stay, even if nothing more is committed.
    self->history[0] = found;
    self->durable = self->synced = self->committed = 0;
    return true;
}

static bool work(run *self, store *subject) {
    size_t commits = random_below(&self->random, COMMITS_A_LIFE + 1);
    while (self->committed < commits && !store_failure(subject)) {
        if (store_has_room(subject) && random_below(&self->random, 3)) {
            model *next = &self->history[++self->committed];
            *next = next[-1];
            model_commit(next, subject, &self->random);
            if (!model_probe(next, subject, &self->random))
                return fail(&self->why, "a read is wrong");
        }
        if (random_below(&self->random, 3) == 0)
            store_flush(subject);
        store_poll(subject);
        self->durable = store_durable(subject);
    }
    if (store_failure(subject) && !self->device.faulted)
        return fail(&self->why, "%s", store_failure(subject));
    self->seen->failed_checkpoints += self->device.fault_was_in_commit;
    self->seen->failed_groups += self->device.faulted && !self->device.fault_was_in_commit;
    // A caller that goes on after a failure must get nothing more written or acknowledged.
    for (size_t tries = 0; store_failure(subject) && tries < 4; tries++) {
        store_commit(subject, NULL, 0);
        store_flush(subject);
        store_poll(subject);
        if (store_durable(subject) != self->durable)
            return fail(&self->why, "more became durable after a failure");
    }
    return true;
}

static bool live(run *self, bool with_fault) {
    random_stream *random = &self->random;
    // The first few operations are recovery's own, and deserve more than their share of faults.
    uint32_t operations = random_below(random, 2) ? 70 : 8;
    if (with_fault)
        self->device.fault_countdown = 1 + random_below(random, operations);
    self->device.fault_is_final = random_below(random, 2);
    self->options.checkpoint_bytes = 8000 + random_below(random, 120000);
    store *subject = store_open_on(&self->device.methods, &self->options, &self->why);
    if (!subject) {
        self->seen->failed_openings++;
        return self->device.faulted;
    }
    bool sound = check_recovery(self, subject) && work(self, subject);
    if (random_below(random, 4))
        simulated_disk_halt(&self->device);
    failure ignored;
    if (store_close(subject, &ignored))
        self->durable = self->committed;
    return sound && (!self->device.wrote_after_failure ||
                     fail(&self->why, "the journal was written after it had failed"));
}

static bool run_seed(const char *folder, uint64_t seed, bool skips_syncs, tally *seen,
                     failure *why) {
    static run self;
    self = (run){.random = {seed}, .options = test_options(folder, 0), .seen = seen};
    self.options.synced = note_synced;
    self.options.context = &self;
    simulated_disk_init(&self.device, ~seed);
    self.device.skips_syncs = skips_syncs;
    bool sound = true;
    for (size_t life = 1; sound && life <= LIVES; life++) {
        sound = live(&self, life < LIVES);
        simulated_disk_restart(&self.device, random_below(&self.random, 2));
    }
    *why = self.why;
    simulated_disk_free(&self.device);
    remove_folder(folder);
    return sound;
}

Test(power_loss, keeps_a_prefix_with_every_durable_commit) {
    const char *folder = scratch_path("data");
    tally seen = {0};
    failure why;
    for (uint64_t seed = 1; seed <= seed_count(QUICK_SEEDS); seed++)
        if (!run_seed(folder, seed, false, &seen, &why))
            cr_assert_fail("seed %llu: %s", (unsigned long long)seed, why.text);
    cr_assert(seen.failed_openings && seen.failed_checkpoints && seen.failed_groups &&
              seen.dropped_tails);
    cr_log_info(
        "faults: %zu in recovery, %zu in checkpoints, %zu in the journal; %zu tails dropped",
        seen.failed_openings, seen.failed_checkpoints, seen.failed_groups, seen.dropped_tails);
}

Test(power_loss, is_noticed_when_syncs_are_removed) {
    const char *folder = scratch_path("data");
    tally seen = {0};
    failure why;
    bool lost_commits = false;
    for (uint64_t seed = 1; seed <= QUICK_SEEDS && !lost_commits; seed++)
        lost_commits = !run_seed(folder, seed, true, &seen, &why) && strstr(why.text, "are lost");
    cr_assert(lost_commits);
}
