// Main storage, its keys and its marks of translated code. shadow.h has the layout and invariants.
#include "emu360/base/memory.h"
#include "emu360/cpu/shadow.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MAPPING_BYTES = SHADOW_OFFSET + STORAGE_BYTES + MIRROR_BYTES,
};

#define CODE_IN_EACH_BYTE (SHADOW_CODE * UINT64_C(0x0101010101010101))

static void require(bool succeeded) {
    if (!succeeded) {
        perror("cannot map main storage");
        abort();
    }
}

static uint8_t *map_with_mirror(void) {
    const int access = PROT_READ | PROT_WRITE;
    uint8_t *bytes =
        mmap(NULL, MAPPING_BYTES, access, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(bytes != MAP_FAILED);
    int low = memfd_create("low storage", MFD_CLOEXEC);
    require(low >= 0 && ftruncate(low, MIRROR_BYTES) == 0);
    for (uint8_t *view = bytes; view <= bytes + STORAGE_BYTES; view += STORAGE_BYTES)
        require(mmap(view, MIRROR_BYTES, access, MAP_SHARED | MAP_FIXED, low, 0) == view);
    close(low);
    return bytes;
}

static uint8_t *shadow_at(const storage *self, uint32_t address) {
    return self->bytes + SHADOW_OFFSET + address;
}

storage *storage_new(void) {
    storage *self = allocate(sizeof *self);
    self->bytes = map_with_mirror();
    memset(shadow_at(self, STORAGE_BYTES), 0xFF, SHADOW_SLACK_BYTES);
    self->summaries[STORAGE_BLOCKS] = 0xFF;
    return self;
}

void storage_destroy(storage *self) {
    if (!self)
        return;
    munmap(self->bytes, MAPPING_BYTES);
    free(self);
}

const uint8_t *storage_bytes(const storage *self) {
    return self->bytes;
}

void storage_observe_code(storage *self, code_observer *observer, void *context) {
    self->observer = observer;
    self->observer_context = context;
}

static bool is_within_storage(uint32_t address, uint32_t length) {
    return (uint64_t)address + length <= STORAGE_BYTES;
}

// How much of a range lies in the block where it starts.
static uint32_t length_in_block(uint32_t address, uint32_t length) {
    uint32_t room = STORAGE_BLOCK_BYTES - address % STORAGE_BLOCK_BYTES;
    return length < room ? length : room;
}

// Runs the statement for each piece of a range that lies in one block, wrapping past the top.
#define FOR_EACH_PIECE(at, piece, address, length)                                                 \
    for (uint32_t at = (address), left = (length), piece;                                          \
         ((piece) = length_in_block(at, left)) != 0;                                               \
         (at) = ((at) + (piece)) % STORAGE_BYTES, left -= (piece))

static bool has_marks(const uint8_t *shadow, uint32_t length) {
    uint64_t seen = 0;
    uint32_t offset = 0;
    for (; offset + sizeof seen <= length; offset += sizeof seen)
        seen |= load_be64(shadow + offset);
    for (; offset < length; offset++)
        seen |= shadow[offset];
    return seen & CODE_IN_EACH_BYTE;
}

void storage_mark_code(storage *self, uint32_t address, uint32_t length) {
    assert(address < STORAGE_BYTES);
    FOR_EACH_PIECE(at, piece, address, length) {
        self->summaries[at / STORAGE_BLOCK_BYTES] |= SHADOW_CODE;
        uint8_t *shadow = shadow_at(self, at);
        for (uint32_t i = 0; i < piece; i++)
            shadow[i] |= SHADOW_CODE;
    }
}

// True if there were marks to remove.
static bool unmark(storage *self, uint32_t address, uint32_t length) {
    bool found = false;
    FOR_EACH_PIECE(at, piece, address, length) {
        uint8_t *summary = &self->summaries[at / STORAGE_BLOCK_BYTES];
        uint8_t *shadow = shadow_at(self, at);
        if (!(*summary & SHADOW_CODE) || !has_marks(shadow, piece))
            continue;
        found = true;
        for (uint32_t i = 0; i < piece; i++)
            shadow[i] &= SHADOW_KEY;
        if (!has_marks(shadow - at % STORAGE_BLOCK_BYTES, STORAGE_BLOCK_BYTES))
            *summary &= (uint8_t)~SHADOW_CODE;
    }
    return found;
}

void storage_unmark_code(storage *self, uint32_t address, uint32_t length) {
    assert(address < STORAGE_BYTES);
    unmark(self, address, length);
}

void storage_unmark_all_code(storage *self) {
    unmark(self, 0, STORAGE_BYTES);
}

__attribute__((noinline)) static void announce_store(storage *self, uint32_t address,
                                                     uint32_t length) {
    if (unmark(self, address, length) && self->observer)
        self->observer(self->observer_context, address, length);
}

uint8_t *storage_modify(storage *self, uint32_t address, uint32_t length) {
    assert(is_within_storage(address, length));
    const uint8_t *first = &self->summaries[address / STORAGE_BLOCK_BYTES];
    const uint8_t *middle = &self->summaries[(address + length / 2) / STORAGE_BLOCK_BYTES];
    const uint8_t *last = &self->summaries[(address + length) / STORAGE_BLOCK_BYTES];
    if (length > 2 * STORAGE_BLOCK_BYTES || (*first | *middle | *last) & SHADOW_CODE)
        announce_store(self, address, length);
    return self->bytes + address;
}

static void fill_shadow(storage *self, uint32_t block, uint8_t key) {
    uint8_t *shadow = shadow_at(self, block * STORAGE_BLOCK_BYTES);
    uint8_t code = self->summaries[block] & SHADOW_CODE;
    if (code)
        for (uint32_t i = 0; i < STORAGE_BLOCK_BYTES; i++)
            shadow[i] = (shadow[i] & SHADOW_CODE) | key;
    else
        memset(shadow, key, STORAGE_BLOCK_BYTES);
    self->summaries[block] = code | key;
}

void storage_set_key(storage *self, uint32_t address, uint32_t length, uint8_t key) {
    assert(is_within_storage(address, length) && key <= SHADOW_KEY);
    assert(address % STORAGE_BLOCK_BYTES == 0 && length % STORAGE_BLOCK_BYTES == 0);
    uint32_t end = (address + length) / STORAGE_BLOCK_BYTES;
    for (uint32_t block = address / STORAGE_BLOCK_BYTES; block < end; block++) {
        uint8_t old = self->summaries[block];
        if ((old & SHADOW_KEY) == key)
            continue;
        bool shadow_has_a_key = old & SHADOW_KEY && !(old & SUMMARY_UNFILLED);
        if (shadow_has_a_key)
            fill_shadow(self, block, key);
        else
            self->summaries[block] = (old & SHADOW_CODE) | (key ? SUMMARY_UNFILLED | key : 0);
    }
}

uint8_t storage_key(const storage *self, uint32_t address) {
    assert(address < STORAGE_BYTES);
    return self->summaries[address / STORAGE_BLOCK_BYTES] & SHADOW_KEY;
}

static bool keys_match(const storage *self, uint32_t address, uint32_t length, uint8_t key) {
    if (key == 0 || length == 0)
        return true;
    uint32_t last = (address + length - 1) / STORAGE_BLOCK_BYTES;
    for (uint32_t block = address / STORAGE_BLOCK_BYTES; block <= last; block++)
        if ((self->summaries[block % STORAGE_BLOCKS] & SHADOW_KEY) != key)
            return false;
    return true;
}

uint8_t *storage_modify_in_key(storage *self, uint32_t address, uint32_t length, uint8_t key) {
    assert(address < STORAGE_BYTES);
    if (length > STORAGE_BYTES - address)
        return NULL;
    const uint8_t *summaries = self->summaries;
    if (length <= 2 * STORAGE_BLOCK_BYTES && summaries[address / STORAGE_BLOCK_BYTES] == key &&
        summaries[(address + length / 2) / STORAGE_BLOCK_BYTES] == key &&
        summaries[(address + length) / STORAGE_BLOCK_BYTES] == key)
        return self->bytes + address;
    return keys_match(self, address, length, key) ? storage_modify(self, address, length) : NULL;
}

bool storage_admit_store(storage *self, uint32_t address, uint32_t length, uint8_t key) {
    assert(address < STORAGE_BYTES && length <= STORAGE_BYTES);
    if (!keys_match(self, address, length, key))
        return false;
    FOR_EACH_PIECE(at, piece, address, length) {
        if (key && self->summaries[at / STORAGE_BLOCK_BYTES] & SUMMARY_UNFILLED)
            fill_shadow(self, at / STORAGE_BLOCK_BYTES, key);
    }
    uint32_t below_top = length < STORAGE_BYTES - address ? length : STORAGE_BYTES - address;
    storage_modify(self, address, below_top);
    if (below_top < length)
        storage_modify(self, 0, length - below_top);
    return true;
}
