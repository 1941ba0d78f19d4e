// Subpools: areas of any length within whole blocks. Each block has a bit for every doubleword
// that is given out, so any part of an area can be freed and every FREEMAIN can be checked. Areas
// come from the front of one free stretch, and the latest goes back onto it; programs that get and
// free their work areas as they call and return never search.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/main_storage.h"

#include <assert.h>

enum {
    QUICK_SEARCH_BLOCKS = 8
};

static void adopt_block(job_step *step, subpool *self, uint16_t index) {
    block_use *block = &step->blocks[index];
    *block = (block_use){.pool = self, .next = index, .previous = index};
    if (self->some_block) {
        block->next = self->some_block;
        block->previous = step->blocks[block->next].previous;
        step->blocks[block->next].previous = step->blocks[block->previous].next = index;
    } else {
        self->some_block = index;
    }
    self->free_bytes += BLOCK_BYTES;
}

static void release_block(job_step *step, subpool *self, uint32_t index) {
    block_use *block = &step->blocks[index];
    step->blocks[block->previous].next = block->next;
    step->blocks[block->next].previous = block->previous;
    if (self->some_block == index)
        self->some_block = block->next == index ? 0 : block->next;
    block->pool = NULL;
    self->free_bytes -= BLOCK_BYTES;
    if (self->account)
        self->account->blocks--;
    region_give(step->system, &step->region, index, 1);
}

static bool is_unused(const block_use *block) {
    return !(block->given[0] | block->given[1] | block->given[2] | block->given[3]);
}

// 0 if there is no stretch.
static uint32_t stretch_block(const subpool *self) {
    return self->end ? (self->end - 1) / BLOCK_BYTES : 0;
}

static void release_unused_stretch(job_step *step, subpool *self) {
    uint32_t index = stretch_block(self);
    if (index && is_unused(&step->blocks[index])) {
        release_block(step, self, index);
        self->next = self->end = 0;
    }
}

// The part of an area that lies in one block.
typedef struct {
    uint32_t block, first_bit, bit_count;
} piece;

static piece piece_at(uint32_t address, uint32_t end) {
    uint32_t block_end = (address | (BLOCK_BYTES - 1)) + 1;
    return (piece){address / BLOCK_BYTES, address % BLOCK_BYTES / 8,
                   ((end < block_end ? end : block_end) - address) / 8};
}

static uint32_t give_out(job_step *step, subpool *self, uint32_t length) {
    uint32_t address = self->next;
    self->next += length;
    self->free_bytes -= length;
    for (uint32_t at = address; at < self->next;) {
        piece part = piece_at(at, self->next);
        bits_assign(step->blocks[part.block].given, part.first_bit, part.bit_count, true);
        at += part.bit_count * 8;
    }
    memset(storage_modify(step->system->storage, address, length), 0, length);
    charge(step->system, length / 16);
    return address;
}

// Goes round the ring from where the last search stopped.
static bool find_stretch(job_step *step, subpool *self, uint32_t length, uint32_t most_blocks) {
    if (length > BLOCK_BYTES || length > self->free_bytes)
        return false;
    uint16_t start = self->some_block;
    do {
        const block_use *block = &step->blocks[self->some_block];
        uint32_t first = bits_find_run(block->given, 0, BLOCK_DOUBLEWORDS, length / 8, false);
        if (first < BLOCK_DOUBLEWORDS) {
            uint32_t origin = (uint32_t)self->some_block * BLOCK_BYTES;
            self->next = origin + first * 8;
            self->end = origin + bits_find(block->given, first, BLOCK_DOUBLEWORDS, true) * 8;
            return true;
        }
        self->some_block = block->next;
        charge(step->system, 16);
    } while (self->some_block != start && --most_blocks);
    return false;
}

static bool add_stretch(job_step *step, subpool *self, uint32_t length, claim by) {
    uint32_t count = blocks_for(length);
    uint32_t first = region_take(&step->region, self->account, count, by);
    if (!first)
        return false;
    for (uint32_t i = 0; i < count; i++)
        adopt_block(step, self, (uint16_t)(first + i));
    self->next = first * BLOCK_BYTES;
    self->end = (first + count) * BLOCK_BYTES;
    return true;
}

static bool replace_stretch(job_step *step, subpool *self, uint32_t length, claim by) {
    release_unused_stretch(step, self);
    self->next = self->end = 0;
    return find_stretch(step, self, length, QUICK_SEARCH_BLOCKS) ||
           add_stretch(step, self, length, (claim){by.requester, false}) ||
           find_stretch(step, self, length, BLOCK_COUNT) ||
           (by.insists && add_stretch(step, self, length, by));
}

uint32_t subpool_get(subpool *self, uint32_t length, claim by) {
    job_step *step = by.requester->step;
    assert(length > 0);
    if (step->region.rolled_out)
        return 0;
    length = length < STORAGE_BYTES ? (length + 7) & ~7U : STORAGE_BYTES;
    if (length > self->end - self->next && !replace_stretch(step, self, length, by))
        return 0;
    return give_out(step, self, length);
}

void subpool_expect(subpool *self, uint32_t length, task *user) {
    assert(!self->some_block);
    add_stretch(user->step, self, length, (claim){user, false});
}

static free_result check_area(const job_step *step, const subpool *self, uint32_t address,
                              uint32_t end) {
    while (address < end) {
        piece part = piece_at(address, end);
        const block_use *block = &step->blocks[part.block];
        if (block->pool != self) {
            bool is_free = step->system->block_holder[part.block] == NO_HOLDER ||
                           bit_is_set(step->region.cached.words, part.block);
            return is_free ? FREE_ALREADY_FREE : FREE_NOT_IN_SUBPOOL;
        }
        if (!bits_all(block->given, part.first_bit, part.bit_count, true))
            return FREE_ALREADY_FREE;
        address += part.bit_count * 8;
    }
    return FREED;
}

free_result subpool_free(job_step *step, subpool *self, uint32_t address, uint32_t length) {
    address &= ADDRESS_MASK;
    if (address % 8)
        return FREE_MISALIGNED;
    if (length > STORAGE_BYTES - address)
        return FREE_NOT_IN_SUBPOOL;
    uint32_t end = address + ((length + 7) & ~7U);
    charge(step->system, length / 128);
    free_result result = check_area(step, self, address, end);
    if (result != FREED)
        return result;
    self->free_bytes += end - address;
    while (address < end) {
        piece part = piece_at(address, end);
        block_use *block = &step->blocks[part.block];
        uint32_t part_end = address + part.bit_count * 8;
        bits_assign(block->given, part.first_bit, part.bit_count, false);
        if (part.block != stretch_block(self)) {
            if (is_unused(block))
                release_block(step, self, part.block);
        } else if (part_end == self->next) {
            self->next = address;
        }
        address = part_end;
    }
    // An unused block is kept for the next small area, unless it could be in another step's way.
    if (length > BLOCK_BYTES || step->system->rolled_out_steps)
        release_unused_stretch(step, self);
    return FREED;
}

void subpool_empty(job_step *step, subpool *self) {
    uint32_t count = 0;
    for (uint32_t index = self->some_block; index && step->blocks[index].pool; count++) {
        step->blocks[index].pool = NULL;
        region_give(step->system, &step->region, index, 1);
        index = step->blocks[index].next;
    }
    if (self->account)
        self->account->blocks -= count;
    self->some_block = 0;
    self->next = self->end = self->free_bytes = 0;
}

// ---- The subpools of a task

subpool *subpool_new(task *user) {
    subpool *self = recycler_take(&user->system->subpools, sizeof *self);
    *self = (subpool){.account = family_of(user), .users = 1};
    return self;
}

static subpool **numbered_slot(task *self, uint8_t number) {
    assert(number > 0 && number < SUBPOOL_COUNT);
    if (!self->numbered_pools)
        self->numbered_pools = allocate(sizeof(subpool *[SUBPOOL_COUNT]));
    self->has_numbered_pools = true;
    return &self->numbered_pools[number];
}

subpool *task_subpool(task *self, uint8_t number) {
    if (number == 0)
        return self->pool_zero;
    subpool **slot = numbered_slot(self, number);
    if (!*slot)
        *slot = subpool_new(self);
    return *slot;
}

void subpool_hand_down(task *subtask, uint8_t number, bool parent_keeps_it) {
    subpool **slot = numbered_slot(subtask, number);
    if (*slot)
        return;
    *slot = task_subpool(subtask->parent, number);
    if (parent_keeps_it)
        (*slot)->users++;
    else
        *numbered_slot(subtask->parent, number) = NULL;
}

static void stop_using(task *user, subpool **slot) {
    subpool *self = *slot;
    *slot = NULL;
    if (self && --self->users == 0) {
        subpool_empty(user->step, self);
        recycler_give(&user->system->subpools, self);
    }
}

void subpools_release(task *self) {
    stop_using(self, &self->pool_zero);
    if (self->has_numbered_pools)
        for (size_t number = 1; number < SUBPOOL_COUNT; number++)
            stop_using(self, &self->numbered_pools[number]);
    if (self->parent) {
        work_area_free(self, self->save_area, SAVE_AREA_BYTES);
    } else {
        subpool_empty(self->step, &self->family.work_pool);
    }
}

uint32_t work_area_get(task *self, uint32_t length) {
    return subpool_get(&family_of(self)->work_pool, length, (claim){self, true});
}

void work_area_free(task *self, uint32_t address, uint32_t length) {
    if (address) {
        free_result result = subpool_free(self->step, &family_of(self)->work_pool, address, length);
        assert(result == FREED);
    }
}

uint32_t task_getmain_in(task *self, uint8_t number, uint32_t length) {
    return subpool_get(task_subpool(self, number), length ? length : 1, (claim){self, true});
}

uint32_t task_getmain(task *self, uint32_t length) {
    return task_getmain_in(self, 0, length);
}

bool task_freemain(task *self, uint8_t number, uint32_t address, uint32_t length) {
    return subpool_free(self->step, task_subpool(self, number), address, length) == FREED;
}
