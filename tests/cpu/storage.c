#include "emu360/base/random.h"
#include "emu360/cpu/shadow.h"

#include <criterion/criterion.h>
#include <sys/mman.h>
#include <unistd.h>

Test(storage, starts_as_zeros_in_key_0_and_is_mirrored) {
    storage *memory = storage_new();
    cr_expect_eq(storage_bytes(memory)[STORAGE_BYTES - 1], 0);
    cr_expect_eq(storage_key(memory, STORAGE_BYTES - 1), 0);
    cr_expect(storage_modify_in_key(memory, 0, STORAGE_BYTES, 0));
    cr_expect(storage_modify_in_key(memory, STORAGE_BYTES - 1, 0, 8));
    cr_expect_not(storage_modify_in_key(memory, 0, 1, 8));
    *storage_modify(memory, 5, 1) = 0x5C;
    cr_expect_eq(storage_bytes(memory)[STORAGE_BYTES + 5], 0x5C);
    storage_destroy(memory);
}

Test(storage, setting_keys_touches_no_pages) {
    storage *memory = storage_new();
    storage_set_key(memory, 0, STORAGE_BYTES, 8);
    storage_set_key(memory, 0, STORAGE_BYTES, 9);
    unsigned char is_resident;
    uint8_t *middle = memory->bytes + STORAGE_BYTES + STORAGE_BYTES / 2;
    cr_assert_eq(mincore(middle, getpagesize(), &is_resident), 0);
    cr_expect_eq(is_resident & 1, 0);
    storage_destroy(memory);
}

// A plain model of some blocks on both sides of the top of storage.
enum {
    MODEL_BLOCKS = 6,
    MODEL_BYTES = MODEL_BLOCKS * STORAGE_BLOCK_BYTES,
    MODEL_TOP = MODEL_BYTES / 2,
};

typedef struct {
    storage *memory;
    uint8_t keys[MODEL_BLOCKS];
    bool is_code[MODEL_BYTES];
    bool is_reported[MODEL_BYTES];
} model;

static uint32_t address_of(uint32_t offset) {
    return (offset - MODEL_TOP) % STORAGE_BYTES;
}

static void observe(void *context, uint32_t address, uint32_t length) {
    model *self = context;
    cr_assert(address + length <= STORAGE_BYTES);
    memset(self->is_reported + (address + MODEL_TOP) % STORAGE_BYTES, true, length);
}

static bool model_may_store(const model *self, uint32_t offset, uint32_t length, uint8_t key) {
    for (uint32_t i = offset; i < offset + length; i++)
        if (key && self->keys[i / STORAGE_BLOCK_BYTES] != key)
            return false;
    return true;
}

static void try_store(model *self, uint32_t offset, uint32_t length, uint8_t key) {
    uint32_t address = address_of(offset);
    bool wraps = address + length > STORAGE_BYTES;
    bool is_allowed = model_may_store(self, offset, length, key);
    memset(self->is_reported, false, sizeof self->is_reported);
    if (key == 0 && !wraps)
        storage_modify(self->memory, address, length);
    else if (!wraps && offset % 3 == 0)
        cr_assert_eq(storage_modify_in_key(self->memory, address, length, key) != NULL, is_allowed);
    else if (length <= 256)
        cr_assert_eq(storage_begin_store(self->memory, address, length, key), is_allowed);
    else
        cr_assert_eq(storage_admit_store(self->memory, address, length, key), is_allowed);
    if (wraps)
        cr_assert_null(storage_modify_in_key(self->memory, address, length, key));
    bool hits_code = is_allowed && memchr(self->is_code + offset, true, length);
    cr_assert_eq(memchr(self->is_reported, true, MODEL_BYTES) != NULL, hits_code);
    if (!is_allowed)
        return;
    for (uint32_t i = offset; i < offset + length; i++)
        if (self->is_code[i] && !self->is_reported[i])
            cr_assert_fail("a store into code at %X went unreported", address_of(i));
    memset(self->is_code + offset, false, length);
    if (key && !wraps && length <= 256 && offset % 3)
        cr_assert(storage_is_plain(self->memory, address, length, key));
}

Test(storage, agrees_with_a_model_of_keys_and_code) {
    static model self;
    self.memory = storage_new();
    storage_observe_code(self.memory, observe, &self);
    random_stream random = {1};
    for (int round = 0; round < 20000; round++) {
        uint32_t length = 1 + random_below(&random, 4U << random_below(&random, 11));
        uint32_t offset = random_below(&random, MODEL_BYTES - length + 1);
        uint32_t block = offset / STORAGE_BLOCK_BYTES, action = random_below(&random, 100);
        uint8_t key = (const uint8_t[]){0, 8, 8, 15}[random_below(&random, 4)];
        if (action < 10) {
            storage_set_key(self.memory, address_of(block * STORAGE_BLOCK_BYTES),
                            STORAGE_BLOCK_BYTES, key);
            self.keys[block] = key;
        } else if (action < 25) {
            storage_mark_code(self.memory, address_of(offset), length);
            memset(self.is_code + offset, true, length);
        } else if (action < 35) {
            storage_unmark_code(self.memory, address_of(offset), length);
            memset(self.is_code + offset, false, length);
        } else if (action < 36) {
            storage_unmark_all_code(self.memory);
            memset(self.is_code, false, sizeof self.is_code);
        } else {
            try_store(&self, offset, length, key);
        }
        cr_assert_eq(storage_key(self.memory, address_of(offset)), self.keys[block]);
    }
    storage_destroy(self.memory);
}
