#include "monitor/site_store/arrays.h"

enum {
    AT_DIMENSIONS = 0,
    AT_HAS_NULL = 4,
    AT_TYPE = 8,
    AT_COUNT = 12,
    AT_LOWER_BOUND = 16,
    HEADER_BYTES = 20,
    BYTEA_TYPE = 17,
};

void array_begin(buffer *array) {
    array->length = 0;
    uint8_t *header = buffer_extend(array, HEADER_BYTES);
    store_be32(header + AT_DIMENSIONS, 1);
    store_be32(header + AT_HAS_NULL, 0);
    store_be32(header + AT_TYPE, BYTEA_TYPE);
    store_be32(header + AT_COUNT, 0);
    store_be32(header + AT_LOWER_BOUND, 1);
}

size_t array_count(const buffer *array) {
    return load_be32(array->data + AT_COUNT);
}

static void begin_element(buffer *array, uint32_t length) {
    store_be32(array->data + AT_COUNT, (uint32_t)array_count(array) + 1);
    store_be32(buffer_extend(array, 4), length);
}

void array_add(buffer *array, byte_span element) {
    begin_element(array, (uint32_t)element.length);
    buffer_append(array, element.data, element.length);
}

void array_add_null(buffer *array) {
    store_be32(array->data + AT_HAS_NULL, 1);
    begin_element(array, UINT32_MAX);
}

void array_add_key(buffer *array, file_slot slot, byte_span key) {
    begin_element(array, 1 + (uint32_t)key.length);
    buffer_append_byte(array, slot);
    buffer_append(array, key.data, key.length);
}

// An empty array has no dimension, and a shorter header.
byte_span array_elements(byte_span array) {
    size_t skipped = array.length < HEADER_BYTES ? array.length : HEADER_BYTES;
    return (byte_span){array.data + skipped, array.length - skipped};
}

bool array_take(byte_span *elements, byte_span *element) {
    if (elements->length < 4)
        return false;
    uint32_t length = load_be32(elements->data);
    *element = length == UINT32_MAX ? (byte_span){0} : (byte_span){elements->data + 4, length};
    if (element->length > elements->length - 4)
        return false;
    elements->data += 4 + element->length;
    elements->length -= 4 + element->length;
    return true;
}
