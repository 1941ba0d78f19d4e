#include "emu360/link/name_index.h"

#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "emu360/link/load_module.h"

#include <stdlib.h>
#include <string.h>

struct name_slot {
    uint64_t key;
    uint32_t number;
    bool used;
};

static uint64_t key_of(const char *name) {
    uint64_t key = 0;
    for (size_t at = 0; at < NAME_BYTES && name[at]; at++)
        key = key << 8 | (uint8_t)name[at];
    return key;
}

static struct name_slot *slot_of(const name_index *self, uint64_t key) {
    size_t at = random_next(&(random_stream){key}) & (self->capacity - 1);
    while (self->slots[at].used && self->slots[at].key != key)
        at = (at + 1) & (self->capacity - 1);
    return &self->slots[at];
}

static void grow(name_index *self) {
    name_index old = *self;
    self->capacity = old.capacity ? old.capacity * 2 : 16;
    self->slots = allocate(self->capacity * sizeof *self->slots);
    for (size_t at = 0; at < old.capacity; at++)
        if (old.slots[at].used)
            *slot_of(self, old.slots[at].key) = old.slots[at];
    free(old.slots);
}

uint32_t name_index_find(const name_index *self, const char *name) {
    if (!self->count || strnlen(name, NAME_BYTES + 1) > NAME_BYTES)
        return NOT_FOUND;
    const struct name_slot *slot = slot_of(self, key_of(name));
    return slot->used ? slot->number : NOT_FOUND;
}

void name_index_set(name_index *self, const char *name, uint32_t number) {
    if (self->count * 2 >= self->capacity)
        grow(self);
    uint64_t key = key_of(name);
    struct name_slot *slot = slot_of(self, key);
    self->count += !slot->used;
    *slot = (struct name_slot){key, number, true};
}

void name_index_free(name_index *self) {
    free(self->slots);
    *self = (name_index){0};
}

void name_copy(char *field, const char *name) {
    size_t length = strnlen(name, NAME_BYTES);
    memmove(field, name, length);
    memset(field + length, 0, NAME_BYTES + 1 - length);
}
