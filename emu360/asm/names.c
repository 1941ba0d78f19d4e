#include "emu360/asm/names.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    BLOCK_BYTES = 64 * 1024,
    FIRST_BUCKET_COUNT = 1024
};

typedef struct arena_block {
    struct arena_block *next;
} arena_block;

// The record follows the entry in memory.
typedef struct name_entry {
    struct name_entry *next;
    const char *name;
    uint64_t place; // Scope and space.
    uint32_t hash, length;
} name_entry;

static char *add_block(arena *self, size_t size) {
    arena_block *block = allocate(sizeof *block + size);
    block->next = self->blocks;
    self->blocks = block;
    self->total_bytes += size;
    return (char *)(block + 1);
}

void *asm_arena_take(arena *self, size_t size) {
    size = (size + 7) & ~(size_t)7;
    if (size > BLOCK_BYTES / 8)
        return add_block(self, size);
    if (size > self->room || !self->next) {
        self->next = add_block(self, BLOCK_BYTES);
        self->room = BLOCK_BYTES;
    }
    self->next += size;
    self->room -= size;
    return self->next - size;
}

char *asm_arena_text(arena *self, slice text) {
    char *copy = asm_arena_take(self, text.length + 1);
    if (text.length)
        memcpy(copy, text.data, text.length);
    return copy;
}

void asm_arena_free(arena *self) {
    while (self->blocks) {
        arena_block *block = self->blocks;
        self->blocks = block->next;
        free(block);
    }
    *self = (arena){0};
}

static char filed_as(char letter, name_space space) {
    if (space == SPACE_LITERAL)
        return letter;
    return upper_case(letter);
}

static uint32_t hash_of(name_key key, uint64_t place) {
    const uint64_t multiplier = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t hash = place * multiplier;
    for (size_t at = 0; at < key.name.length; at++)
        hash = (hash ^ (uint8_t)filed_as(key.name.data[at], key.space)) * multiplier;
    return (uint32_t)((hash ^ hash >> 29) * multiplier >> 32);
}

static bool has_name(const name_entry *entry, name_key key) {
    if (entry->length != key.name.length)
        return false;
    for (size_t at = 0; at < key.name.length; at++)
        if (entry->name[at] != filed_as(key.name.data[at], key.space))
            return false;
    return true;
}

static void file_entry(name_table *self, name_entry *entry) {
    name_entry **bucket = &self->buckets[entry->hash & (self->bucket_count - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

static void grow_table(name_table *self) {
    name_entry **old = self->buckets;
    size_t old_count = self->bucket_count;
    self->bucket_count = old_count ? old_count * 4 : FIRST_BUCKET_COUNT;
    self->buckets = allocate(self->bucket_count * sizeof(name_entry *));
    for (size_t at = 0; at < old_count; at++)
        for (name_entry *entry = old[at], *next; entry; entry = next) {
            next = entry->next;
            file_entry(self, entry);
        }
    free(old);
}

void *asm_names_find(name_table *self, name_key key, size_t size) {
    if (self->count >= self->bucket_count)
        grow_table(self);
    uint64_t place = key.scope << 4 | key.space;
    uint32_t hash = hash_of(key, place);
    name_entry *entry = self->buckets[hash & (self->bucket_count - 1)];
    for (; entry; entry = entry->next)
        if (entry->hash == hash && entry->place == place && has_name(entry, key))
            return entry + 1;
    if (!size)
        return NULL;
    entry = asm_arena_take(self->memory, sizeof *entry + size + key.name.length + 1);
    char *name = (char *)(entry + 1) + size;
    for (size_t at = 0; at < key.name.length; at++)
        name[at] = filed_as(key.name.data[at], key.space);
    *entry = (name_entry){NULL, name, place, hash, (uint32_t)key.name.length};
    file_entry(self, entry);
    self->count++;
    return entry + 1;
}

const char *asm_name_of(const void *record) {
    return ((const name_entry *)record - 1)->name;
}

void asm_names_free(name_table *self) {
    free(self->buckets);
}
