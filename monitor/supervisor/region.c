// Hands out main storage in blocks, each in its region's key. Blocks that a region gives back stay
// cached in its key, so that steady work changes no keys. The lowest cached blocks go out first,
// which keeps the storage in use small and in the host's cache. Small requests are met from the
// bottom of storage and large ones from the top, so that the small do not split the free space.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/programs.h"

enum {
    JOB_CACHE_BLOCKS = 32,
    LARGE_REQUEST_BLOCKS = 64,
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

uint32_t block_set_find(const block_set *self, uint32_t count) {
    uint32_t first = bits_find_run(self->words, 0, BLOCK_COUNT, count, true), chosen = 0;
    if (count < LARGE_REQUEST_BLOCKS)
        return first % BLOCK_COUNT;
    while (first < BLOCK_COUNT) {
        uint32_t end = bits_find(self->words, first, BLOCK_COUNT, false);
        chosen = end - count;
        first = bits_find_run(self->words, end, BLOCK_COUNT, count, true);
    }
    return chosen;
}

void block_set_add(block_set *self, const block_set *more) {
    for (size_t i = 0; i < COUNT_OF(self->words); i++)
        self->words[i] |= more->words[i];
}

block_set blocks_unused(const supervisor *system) {
    block_set map = system->free_blocks;
    for (size_t key = 1; key < KEY_COUNT; key++)
        if (system->steps[key] && system->steps[key]->region.cached_blocks)
            block_set_add(&map, &system->steps[key]->region.cached);
    return map;
}

// Unused blocks that no rolled-out step is waiting to get back.
static uint32_t find_unclaimed(const supervisor *system, uint32_t count) {
    block_set unclaimed = blocks_unused(system);
    for (size_t key = 1; key < KEY_COUNT; key++) {
        const job_step *step = system->steps[key];
        if (step && step->region.rolled_out)
            for (size_t i = 0; i < COUNT_OF(unclaimed.words); i++)
                unclaimed.words[i] &= ~step->region.held.words[i];
    }
    return block_set_find(&unclaimed, count);
}

static void uncache(supervisor *system, region *self, uint32_t block) {
    bits_assign(self->cached.words, block, 1, false);
    bits_assign(self->held.words, block, 1, false);
    self->cached_blocks--;
    blocks_vacate(system, block, 1);
}

static uint32_t take_uncached(region *self, uint32_t count, claim by) {
    supervisor *system = by.requester->system;
    uint32_t first = find_unclaimed(system, count);
    if (!first)
        first = shortage_make_room(count, by);
    if (!first)
        return 0;
    for (uint32_t block = first; block < first + count; block++)
        if (system->block_holder[block] != NO_HOLDER)
            uncache(system, &system->steps[system->block_holder[block]]->region, block);
    blocks_occupy(system, first, count, self->key);
    bits_assign(self->held.words, first, count, true);
    return first;
}

static bool fits_limit(supervisor *system, region *self, uint32_t count) {
    if (self->used_blocks + count <= self->limit_blocks || self->limit_blocks >= BLOCK_COUNT)
        return true;
    if (count > self->limit_blocks)
        return false;
    copies_trim(system, self, self->limit_blocks - count, false);
    copies_trim(system, self, self->limit_blocks - count, true);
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
        first = take_uncached(self, count, by);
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
        for (; leaving; leaving &= leaving - 1)
            uncache(system, self, i * 64 + (uint32_t)__builtin_ctzll(leaving));
    }
}
