// The inside of a storage, for the interpreter and the translator. It is one mapping:
//
//   storage_bytes() + 0               the 16 MiB
//                   + STORAGE_BYTES   the first MIRROR_BYTES again, so that operands wrap for free
//                   + SHADOW_OFFSET   one shadow byte for each byte, then some of X'FF'
//
// 1. A shadow byte that equals a key promises that the key may store there and that no translation
//    depends on the byte. Any other value promises nothing: ask storage_admit_store.
// 2. The low half of a shadow byte is its block's key, or else 0 until storage_admit_store first
//    lets that key store in the block. So storage that is never used is never touched.
// 3. SHADOW_CODE is on in exactly the marked bytes, and in the summary of each block that has any.
#pragma once

#include "emu360/base/bytes.h"
#include "emu360/cpu/storage.h"

enum {
    MIRROR_BYTES = 1 << 16, // A whole number of pages on every host.
    // The odd half page keeps a byte and its shadow from looking alike to the host's store buffer.
    SHADOW_OFFSET = STORAGE_BYTES + MIRROR_BYTES + 2048,
    SHADOW_SLACK_BYTES = 8192, // How many: more than a displacement and an operand.
    STORAGE_BLOCKS = STORAGE_BYTES / STORAGE_BLOCK_BYTES,
};

enum {
    SHADOW_KEY = 0x0F,
    SUMMARY_UNFILLED = 0x40, // The block's shadow does not have the key yet.
    SHADOW_CODE = 0x80,
};

// Told of a store that is about to change marked bytes. The range is that of the whole store, and
// never wraps. Its marks are gone by then. The observer may mark and unmark.
typedef void code_observer(void *context, uint32_t address, uint32_t length);

struct storage {
    uint8_t *bytes;
    code_observer *observer;
    void *observer_context;
    uint8_t summaries[STORAGE_BLOCKS + 1]; // Key and flags of each block, then X'FF'.
};

void storage_observe_code(storage *self, code_observer *observer, void *context);

// These ranges may wrap past the top.
void storage_mark_code(storage *self, uint32_t address, uint32_t length);
void storage_unmark_code(storage *self, uint32_t address, uint32_t length);
void storage_unmark_all_code(storage *self);

// False if the key may not store in all of the range, which may wrap. Otherwise it tells the
// observer of marked bytes, and the caller goes on to store.
bool storage_admit_store(storage *self, uint32_t address, uint32_t length, uint8_t key);

// Whether the shadow makes its promise for all of a range of 1 to 256 bytes. If so, it does not
// wrap.
static inline bool storage_is_plain(const storage *self, uint32_t address, uint32_t length,
                                    uint8_t key) {
    const uint8_t *shadow = self->bytes + SHADOW_OFFSET + address;
    uint64_t keys = key * UINT64_C(0x0101010101010101);
    if (length <= 8)
        return (load_be64(shadow) ^ keys) >> (64 - 8 * length) == 0;
    if (self->summaries[address / STORAGE_BLOCK_BYTES] == key &&
        self->summaries[(address + length - 1) / STORAGE_BLOCK_BYTES] == key)
        return true;
    uint64_t unlike = load_be64(shadow + length - 8) ^ keys;
    for (uint32_t offset = 0; offset < length - 8; offset += 8)
        unlike |= load_be64(shadow + offset) ^ keys;
    return unlike == 0;
}

// storage_admit_store for 1 to 256 bytes, with the usual case in line.
static inline bool storage_begin_store(storage *self, uint32_t address, uint32_t length,
                                       uint8_t key) {
    return __builtin_expect(storage_is_plain(self, address, length, key), true) ||
           storage_admit_store(self, address, length, key);
}
