// Hands out main storage in blocks, each in its region's key. Blocks that a region gives back stay
// cached in its key, so that steady work changes no keys. The lowest cached blocks go out first,
// which keeps the storage in use small and in the host's cache.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/programs.h"

enum {
    JOB_CACHE_BLOCKS = 32
};

void region_init(region *self, uint8_t key, uint32_t limit_bytes) {
    *self = (region){.key = key,
                     .limit_blocks = limit_bytes ? blocks_for(limit_bytes) : BLOCK_COUNT,
                     .cache_limit_blocks = key ? JOB_CACHE_BLOCKS : 0,
                     .lowest_cached = BLOCK_COUNT};
}

static void set_holder(supervisor *system, uint32_t first, uint32_t count, uint8_t holder) {
    bool is_free = holder == NO_HOLDER;
    bits_assign(system->free_blocks.words, first, count, is_free);
    memset(system->block_holder + first, holder, count);
    storage_set_key(system->storage, first * BLOCK_BYTES, count * BLOCK_BYTES,
                    is_free ? 0 : holder);
    charge(system, count * 64);
}

void blocks_occupy(supervisor *system, uint32_t first, uint32_t count, uint8_t key) {
    set_holder(system, first, count, key);
}

void blocks_vacate(supervisor *system, uint32_t first, uint32_t count) {
    set_holder(system, first, count, NO_HOLDER);
}

static uint32_t take_cached(region *self, uint32_t count) {
    if (self->cached_blocks < count)
        return 0;
    uint64_t *cached = self->cached.words;
    self->lowest_cached = bits_find(cached, self->lowest_cached, BLOCK_COUNT, true);
    uint32_t first = bits_find_run(cached, self->lowest_cached, BLOCK_COUNT, count, true);
    if (first == BLOCK_COUNT)
        return 0;
    bits_assign(cached, first, count, false);
    self->cached_blocks -= count;
    return first;
}

// Free blocks that no rolled-out step is waiting to get back.
static uint32_t find_unclaimed(const supervisor *system, uint32_t count) {
    block_set unclaimed = system->free_blocks;
    for (size_t key = 1; key < KEY_COUNT; key++) {
        const job_step *step = system->steps[key];
        if (step && step->region.rolled_out)
            for (size_t i = 0; i < COUNT_OF(unclaimed.words); i++)
                unclaimed.words[i] &= ~step->region.held.words[i];
    }
    return bits_find_run(unclaimed.words, 0, BLOCK_COUNT, count, true);
}

static uint32_t take_free(region *self, uint32_t count, claim by) {
    supervisor *system = by.requester->system;
    uint32_t first = system->rolled_out_steps ? find_unclaimed(system, count) : BLOCK_COUNT;
    if (first == BLOCK_COUNT)
        first = bits_find_run(system->free_blocks.words, 0, BLOCK_COUNT, count, true);
    if (first == BLOCK_COUNT)
        first = shortage_make_room(count, by);
    if (first) {
        blocks_occupy(system, first, count, self->key);
        bits_assign(self->held.words, first, count, true);
    }
    return first;
}

static bool fits_limit(supervisor *system, region *self, uint32_t count) {
    if (self->used_blocks + count <= self->limit_blocks || self->limit_blocks >= BLOCK_COUNT)
        return true;
    if (count <= self->limit_blocks)
        copies_trim(system, self, self->limit_blocks - count);
    return self->used_blocks + count <= self->limit_blocks;
}

uint32_t region_take(region *self, family *account, uint32_t count, claim by) {
    supervisor *system = by.requester->system;
    system->refusal = (refusal){OVER_TRANSACTION_LIMIT, count};
    if (account && account->blocks + count > account->limit_blocks)
        return 0;
    system->refusal.cause = OVER_REGION_LIMIT;
    if (self->rolled_out || !fits_limit(system, self, count))
        return 0;
    system->refusal.cause = STORAGE_EXHAUSTED;
    uint32_t first = take_cached(self, count);
    if (!first)
        first = take_free(self, count, by);
    if (!first)
        return 0;
    self->used_blocks += count;
    if (account)
        account->blocks += count;
    return first;
}

void region_give(supervisor *system, region *self, uint32_t first, uint32_t count) {
    self->used_blocks -= count;
    system->storage_was_released = true;
    if (!self->rolled_out && self->cached_blocks + count <= self->cache_limit_blocks) {
        bits_assign(self->cached.words, first, count, true);
        self->cached_blocks += count;
        if (first < self->lowest_cached)
            self->lowest_cached = first;
        return;
    }
    bits_assign(self->held.words, first, count, false);
    if (!self->rolled_out)
        blocks_vacate(system, first, count);
}

void region_flush(supervisor *system, region *self, const block_set *wanted) {
    for (uint32_t i = 0; i < COUNT_OF(self->cached.words); i++) {
        uint64_t leaving = self->cached.words[i] & (wanted ? wanted->words[i] : UINT64_MAX);
        self->cached.words[i] &= ~leaving;
        self->held.words[i] &= ~leaving;
        for (; leaving; leaving &= leaving - 1) {
            blocks_vacate(system, i * 64 + (uint32_t)__builtin_ctzll(leaving), 1);
            self->cached_blocks--;
        }
    }
}
