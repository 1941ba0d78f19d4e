// Roll-out and roll-in. A step's blocks go to a file that has no name, each at its own address, and
// their keys after them. The file is not synced: it means nothing once this process has ended.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/main_storage.h"
#include "monitor/supervisor/tasks.h"

#include <fcntl.h>
#include <unistd.h>

typedef struct {
    uint32_t first, count;
} block_run;

// Start with a zeroed run.
static bool next_run(const job_step *step, block_run *run) {
    const uint64_t *held = step->region.held.words;
    run->first = bits_find(held, run->first + run->count, BLOCK_COUNT, true);
    run->count = bits_find(held, run->first, BLOCK_COUNT, false) - run->first;
    return run->count != 0;
}

static int open_roll_file(const char *folder) {
    char *path = format_text("%s/roll-out-XXXXXX", folder);
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    free(path);
    return file;
}

static bool write_step(const job_step *step, int file) {
    const supervisor *system = step->system;
    for (block_run run = {0}; next_run(step, &run);) {
        uint32_t address = run.first * BLOCK_BYTES, length = run.count * BLOCK_BYTES;
        if (pwrite(file, system->bytes + address, length, address) != (ssize_t)length)
            return false;
    }
    uint8_t keys[BLOCK_COUNT];
    for (uint32_t block = 0; block < BLOCK_COUNT; block++)
        keys[block] = storage_key(system->storage, block * BLOCK_BYTES);
    return pwrite(file, keys, sizeof keys, STORAGE_BYTES) == (ssize_t)sizeof keys;
}

bool roll_out(job_step *step) {
    supervisor *system = step->system;
    region_flush(system, &step->region, NULL);
    int file = open_roll_file(system->options.roll_out_folder);
    if (file < 0)
        return false;
    if (!write_step(step, file)) {
        close(file);
        return false;
    }
    for (block_run run = {0}; next_run(step, &run);)
        blocks_vacate(system, run.first, run.count);
    step->roll_file = file;
    step->region.rolled_out = true;
    system->rolled_out_steps++;
    system->statistics.roll_outs++;
    system->storage_was_released = true;
    return true;
}

static bool read_step(job_step *step) {
    supervisor *system = step->system;
    uint8_t keys[BLOCK_COUNT];
    if (pread(step->roll_file, keys, sizeof keys, STORAGE_BYTES) != (ssize_t)sizeof keys)
        return false;
    for (block_run run = {0}; next_run(step, &run);) {
        uint32_t address = run.first * BLOCK_BYTES, length = run.count * BLOCK_BYTES;
        uint8_t *bytes = storage_modify(system->storage, address, length);
        if (pread(step->roll_file, bytes, length, address) != (ssize_t)length)
            return false;
        for (uint32_t block = run.first; block < run.first + run.count; block++)
            if (keys[block] == 0) // A reenterable module.
                storage_set_key(system->storage, block * BLOCK_BYTES, BLOCK_BYTES, 0);
    }
    return true;
}

void roll_forget(job_step *step) {
    close(step->roll_file);
    step->region.rolled_out = false;
    step->system->rolled_out_steps--;
}

void roll_in(job_step *step) {
    for (block_run run = {0}; next_run(step, &run);)
        blocks_occupy(step->system, run.first, run.count, step->region.key);
    bool is_intact = read_step(step);
    roll_forget(step);
    step->system->statistics.roll_ins++;
    FOR_EACH_LINK(link, &step->families) {
        family *each = ITEM_OF(link, family, in_step);
        FOR_EACH_LINK(member, &each->members) {
            task *parked = ITEM_OF(member, task, in_family);
            if (parked->wait != WAIT_EVENTS)
                events_abandon(parked);
            if (parked->wait == WAIT_ROLL_IN)
                task_wake(parked, false);
        }
        if (!is_intact)
            task_abend(ITEM_OF(each, task, family), SYSTEM_ABEND(0x922),
                       "the step's storage could not be read back after a roll-out");
    }
    operator_deliver_replies(step);
}
