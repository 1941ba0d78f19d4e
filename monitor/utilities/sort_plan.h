// What SORT's control statements ask for.
#pragma once

#include "monitor/utilities/utility.h"

enum {
    SORT_FIELD_LIMIT = 64,
    SORT_KEY_LIMIT_BYTES = 4096,
    SORT_TEST_LIMIT = 128,  // Comparisons and operators in INCLUDE or OMIT.
    SORT_NUMBER_BYTES = 32, // The longest packed or zoned field.
};

typedef enum {
    FIELD_UNSTATED,
    FIELD_CHARACTER, // CH
    FIELD_BINARY,    // BI
    FIELD_FIXED,     // FI
    FIELD_PACKED,    // PD
    FIELD_ZONED,     // ZD
    FIELD_ASCII,     // AC
} field_format;

// A variable record's positions count its descriptor, so its data start at offset 4.
typedef struct {
    size_t offset, length;
    field_format format;
    bool descending;
} sort_field;

typedef struct {
    enum {
        TEST_FIELD,
        TEST_STRING,
        TEST_NUMBER,
        TEST_AND,
        TEST_OR
    } kind;
    sort_field field, other; // A string is `other`, in the plan's `strings`.
    uint64_t number;
    bool is_negative;
    unsigned true_for; // Bits: 1 less, 2 equal, 4 greater.
} sort_test;

typedef struct {
    sort_field fields[SORT_FIELD_LIMIT];
    size_t field_count, key_bytes;
    size_t reach; // The end of the field that lies farthest into the record.
    bool copies, merges, drops_duplicates, omits;
    uint64_t skipped_count, stop_count;
    size_t memory_bytes;
    sort_test tests[SORT_TEST_LIMIT]; // In postfix order.
    size_t test_count;
    buffer strings;
} sort_plan;

// Complains and returns false if they are wrong. Either way the caller frees plan->strings.
bool sort_plan_read(sort_plan *plan, utility *owner);

// `record` has at least plan->reach bytes. Keys compare with memcmp as their records should.
void sort_key(const sort_plan *plan, const uint8_t *record, uint8_t *key);
size_t sort_field_key_bytes(const sort_field *field);
bool sort_selects(const sort_plan *plan, const uint8_t *record);
