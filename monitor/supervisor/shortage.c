// What happens when no free blocks fit a request. The supervisor takes, in this order, the blocks
// that regions have cached, idle copies of modules, and whole steps of lower priority. It first
// finds on a map where that would make room, and then clears only what is in the way.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    // A transaction with this much is ended before one that has less goes short.
    GREEDY_BLOCKS = (256 << 10) / BLOCK_BYTES,
    NEVER_ROLLED_OUT = PRIORITY_HIGHEST + 1,
    REVIEW_INTERVAL_MS = 10,
};

static bool includes(const block_set *self, const block_set *part) {
    for (size_t i = 0; i < COUNT_OF(self->words); i++)
        if (part->words[i] & ~self->words[i])
            return false;
    return true;
}

static job_step *resident_step(const supervisor *system, size_t key) {
    job_step *step = system->steps[key];
    return step && !step->region.rolled_out ? step : NULL;
}

static bool can_drop(const module_copy *copy) {
    return !copy->uses && !copy->program->home->rolled_out;
}

static void add_idle_copies(block_set *map, supervisor *system) {
    FOR_EACH_LINK(link, &system->copies) {
        const module_copy *copy = ITEM_OF(link, module_copy, in_system);
        if (can_drop(copy))
            bits_assign(map->words, copy->origin / BLOCK_BYTES, copy->blocks, true);
        charge(system, 4);
    }
}

// Drops the idle copies and the cached blocks that lie in `wanted`.
static void clear_idle(supervisor *system, const block_set *wanted) {
    FOR_EACH_LINK(link, &system->copies) {
        module_copy *copy = ITEM_OF(link, module_copy, in_system);
        if (can_drop(copy) &&
            !bits_all(wanted->words, copy->origin / BLOCK_BYTES, copy->blocks, false))
            copy_drop(system, copy);
    }
    for (size_t key = 1; key < KEY_COUNT; key++)
        if (resident_step(system, key))
            region_flush(system, &system->steps[key]->region, wanted);
}

// That of its most urgent task.
static unsigned roll_out_priority(job_step *step) {
    const task *running = step->system->running;
    if (step->on_line || list_is_empty(&step->families) || (running && running->step == step))
        return NEVER_ROLLED_OUT;
    unsigned highest = 0;
    FOR_EACH_LINK(link, &step->families) {
        FOR_EACH_LINK(member, &ITEM_OF(link, family, in_step)->members) {
            const task *each = ITEM_OF(member, task, in_family);
            if (each->wait != WAIT_ENDED && effective_priority(each) > highest)
                highest = effective_priority(each);
        }
    }
    return highest;
}

// Adds steps to the map, from the lowest priority up, until it has room.
static uint32_t find_run_by_roll_out(block_set *map, uint32_t count, const task *requester) {
    const supervisor *system = requester->system;
    unsigned priorities[KEY_COUNT];
    for (size_t key = 1; key < KEY_COUNT; key++) {
        job_step *step = resident_step(system, key);
        priorities[key] =
            step && step != requester->step ? roll_out_priority(step) : NEVER_ROLLED_OUT;
    }
    for (unsigned priority = 0; priority < effective_priority(requester); priority++) {
        for (size_t key = 1; key < KEY_COUNT; key++) {
            if (priorities[key] != priority)
                continue;
            block_set_add(map, &system->steps[key]->region.held);
            uint32_t first = block_set_find(map, count);
            if (first)
                return first;
        }
    }
    return 0;
}

uint32_t shortage_make_room(uint32_t count, claim by) {
    supervisor *system = by.requester->system;
    charge(system, 1000);
    block_set map = blocks_unused(system);
    uint32_t first = block_set_find(&map, count);
    if (!first) {
        add_idle_copies(&map, system);
        first = block_set_find(&map, count);
    }
    if (!first && by.insists && system->options.roll_out_folder)
        first = find_run_by_roll_out(&map, count, by.requester);
    if (!first)
        return 0;
    block_set wanted = {0};
    bits_assign(wanted.words, first, count, true);
    clear_idle(system, &wanted);
    for (uint32_t block = first; block < first + count; block++) {
        uint8_t holder = system->block_holder[block];
        if (holder != NO_HOLDER && !roll_out(system->steps[holder]))
            return 0;
    }
    return first;
}

static uint32_t lesser(uint32_t one, uint32_t other) {
    return one < other ? one : other;
}

uint32_t shortage_largest_request(task *requester) {
    supervisor *system = requester->system;
    charge(system, 1000);
    block_set map = blocks_unused(system);
    add_idle_copies(&map, system);
    uint32_t longest = 0;
    for (uint32_t end = 0; end < BLOCK_COUNT;) {
        uint32_t start = bits_find(map.words, end, BLOCK_COUNT, true);
        end = bits_find(map.words, start, BLOCK_COUNT, false);
        if (end - start > longest)
            longest = end - start;
    }
    const region *home = &requester->step->region;
    uint32_t allowed = home->limit_blocks - home->used_blocks;
    FOR_EACH_LINK(link, &system->copies) {
        const module_copy *copy = ITEM_OF(link, module_copy, in_system);
        if (copy->program->home == home && can_drop(copy))
            allowed += copy->blocks;
    }
    const family *account = family_of(requester);
    return lesser(lesser(longest, allowed), account->limit_blocks - account->blocks);
}

// ---- A task that cannot do without

static bool waits_for_storage(const job_step *step) {
    FOR_EACH_LINK(link, &step->system->storage_waiters) {
        if (ITEM_OF(link, task, in_queue)->step == step)
            return true;
    }
    return false;
}

// Whether the request would fit once the steps that can still go on have ended.
static bool is_worth_waiting(task *requester, uint32_t count) {
    supervisor *system = requester->system;
    block_set map = blocks_unused(system);
    add_idle_copies(&map, system);
    if (block_set_find(&map, count))
        return false;
    for (size_t key = 1; key < KEY_COUNT; key++) {
        const job_step *step = resident_step(system, key);
        if (step && step != requester->step && !waits_for_storage(step))
            block_set_add(&map, &step->region.held);
    }
    return block_set_find(&map, count) != 0;
}

static task *largest_transaction(job_step *step) {
    family *largest = NULL;
    FOR_EACH_LINK(link, &step->families) {
        family *each = ITEM_OF(link, family, in_step);
        if (each->arrival_number && (!largest || each->blocks > largest->blocks))
            largest = each;
        charge(step->system, 4);
    }
    return ITEM_OF(largest, task, family);
}

static bool refuse(task *requester, uint32_t system_code) {
    static const char *const causes[] = {
        [OVER_TRANSACTION_LIMIT] = "the transaction would exceed its storage limit",
        [OVER_REGION_LIMIT] = "the step would exceed its region",
        [STORAGE_EXHAUSTED] = "main storage is used up",
    };
    refusal why = requester->system->refusal;
    task_abend(requester, SYSTEM_ABEND(system_code), "no room for %u KiB more: %s",
               why.blocks * (BLOCK_BYTES / 1024), causes[why.cause]);
    return false;
}

bool shortage_retry_later(task *requester, uint32_t system_code) {
    refusal why = requester->system->refusal;
    const list *families = &requester->step->families;
    if (why.cause == OVER_TRANSACTION_LIMIT)
        return refuse(requester, system_code);
    if (is_transaction(requester) && families->next != families->previous) {
        if (family_of(requester)->blocks + why.blocks < GREEDY_BLOCKS) {
            task *largest = largest_transaction(requester->step);
            if (largest->family.blocks < GREEDY_BLOCKS) {
                task_restart(requester->top); // Nobody is at fault: there is too much work at once.
                return false;
            }
            task_abend(largest, SYSTEM_ABEND(0x80A),
                       "storage ran out while this transaction held the most, %u KiB",
                       largest->family.blocks * (BLOCK_BYTES / 1024));
            largest->end_is_final = true;
            return true;
        }
    }
    if (why.cause == OVER_REGION_LIMIT || !is_worth_waiting(requester, why.blocks))
        return refuse(requester, system_code);
    task_wait(requester, WAIT_STORAGE);
    return true;
}

bool shortage_admits_transaction(job_step *step) {
    supervisor *system = step->system;
    uint32_t capacity = lesser(step->region.limit_blocks,
                               BLOCK_COUNT - NUCLEUS_BLOCKS - system->shared_region.used_blocks);
    // The rest is for the transactions already admitted to finish with.
    uint32_t most = capacity - capacity / 4;
    if (step->region.used_blocks > most)
        copies_trim(system, &step->region, most, false);
    return step->region.used_blocks <= most || list_is_empty(&step->families);
}

// ---- Storage has been released

static void try_roll_in(job_step *step) {
    block_set map = blocks_unused(step->system);
    add_idle_copies(&map, step->system);
    if (includes(&map, &step->region.held)) {
        clear_idle(step->system, &step->region.held);
        roll_in(step);
    }
}

static void roll_in_by_priority(supervisor *system) {
    unsigned priorities[KEY_COUNT];
    for (size_t key = 1; key < KEY_COUNT; key++) {
        job_step *step = system->steps[key];
        priorities[key] = step && step->region.rolled_out ? roll_out_priority(step) + 1 : 0;
    }
    for (unsigned priority = NEVER_ROLLED_OUT + 1; priority > 0; priority--)
        for (size_t key = 1; key < KEY_COUNT; key++)
            if (priorities[key] == priority)
                try_roll_in(system->steps[key]);
}

void shortage_review(supervisor *system) {
    // Busy steps release storage all the time, and must not pay for a review each time.
    uint64_t time_ns = now_ns(system);
    if (system->ready_mask && time_ns < system->next_storage_review_ns)
        return;
    system->next_storage_review_ns = time_ns + REVIEW_INTERVAL_MS * NS_PER_MS;
    if (system->rolled_out_steps)
        roll_in_by_priority(system);
    FOR_EACH_LINK(link, &system->storage_waiters) {
        task_wake(ITEM_OF(link, task, in_queue), false);
    }
    system->storage_was_released = false;
}
