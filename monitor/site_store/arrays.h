// PostgreSQL's binary form of a bytea[], and the keys that go in one.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/store/keys.h"

// Empties it.
void array_begin(buffer *array);
void array_add(buffer *array, byte_span element);
void array_add_null(buffer *array);
// In the database a key follows its file's slot.
void array_add_key(buffer *array, file_slot slot, byte_span key);
size_t array_count(const buffer *array);

// The elements of an array that the server sent.
byte_span array_elements(byte_span array);
// Takes the next element off. A NULL has no data. False at the end.
bool array_take(byte_span *elements, byte_span *element);

// False if it is no key that a store could have written.
static inline bool split_key(byte_span stored, file_slot *slot, byte_span *key) {
    if (stored.length < 2 || stored.length > 1 + STORE_KEY_LIMIT_BYTES ||
        *stored.data >= SLOT_LIMIT)
        return false;
    *slot = *stored.data;
    *key = (byte_span){stored.data + 1, stored.length - 1};
    return true;
}
