// Memory that lasts as long as one assembly, and the one table that holds every kind of name.
#pragma once

#include "emu360/base/bytes.h"

#include <stdbool.h>

// Latin-1 text that someone else owns, without a terminator.
typedef struct {
    const char *data;
    size_t length;
} slice;

static inline slice slice_of(const char *text) {
    return (slice){text, strlen(text)};
}

static inline slice slice_between(const char *start, const char *end) {
    return (slice){start, (size_t)(end - start)};
}

// The two arguments of "%.*s", cut to a length that suits a message.
#define SHOWN(text) (int)((text).length < 80 ? (text).length : 80), (text).data

// A zeroed struct is an empty arena.
typedef struct {
    struct arena_block *blocks;
    char *next;
    size_t room, total_bytes;
} arena;

// Zeroed memory that lasts until the arena is freed.
void *asm_arena_take(arena *self, size_t size) __attribute__((returns_nonnull));
char *asm_arena_text(arena *self, slice text) __attribute__((returns_nonnull));
void asm_arena_free(arena *self);

// Equal names in different spaces have nothing to do with each other.
typedef enum {
    SPACE_SYMBOL,
    SPACE_VERB,
    SPACE_VARIABLE,
    SPACE_MEMBER,
    SPACE_EXTERNAL,
    SPACE_EXPORTED,
    SPACE_SEQUENCE,    // One scope for each macro body.
    SPACE_DECLARATION, // Likewise.
    SPACE_LITERAL,     // One scope for each pool. Only here does letter case count.
} name_space;

typedef struct {
    name_space space;
    uint64_t scope;
    slice name;
} name_key;

typedef struct {
    arena *memory;
    struct name_entry **buckets;
    size_t bucket_count, count;
} name_table;

// The record under this key. A new one is `size` zeroed bytes; with size 0, NULL stands for none.
void *asm_names_find(name_table *self, name_key key, size_t size);
// The name that a record is filed under, in upper case.
const char *asm_name_of(const void *record);
void asm_names_free(name_table *self);

static inline char upper_case(char letter) {
    return (char)(letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter);
}
