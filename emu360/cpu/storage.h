// The 16 MiB of main storage, with a protection key for each 2 KiB block. It starts zeroed and in
// key 0. Keys guard stores only: any program may fetch from anywhere. One thread uses a storage.
//
// The host must announce each of its writes, because the bytes may have been translated as code.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    STORAGE_BYTES = 1 << 24,
    STORAGE_BLOCK_BYTES = 2048
};

typedef struct storage storage;

storage *storage_new(void);
void storage_destroy(storage *self);

// Address 0. The pointer never changes.
const uint8_t *storage_bytes(const storage *self);

// Drops translations of the range, and returns it for writing before the CPU next runs.
// In this and the calls below, address + length must not exceed STORAGE_BYTES.
uint8_t *storage_modify(storage *self, uint32_t address, uint32_t length);

// The range must consist of whole blocks.
void storage_set_key(storage *self, uint32_t address, uint32_t length, uint8_t key);
uint8_t storage_key(const storage *self, uint32_t address);
// storage_modify, or NULL if the key may not store in the range or the range passes the top.
uint8_t *storage_modify_in_key(storage *self, uint32_t address, uint32_t length, uint8_t key);
