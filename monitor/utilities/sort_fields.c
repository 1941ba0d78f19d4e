// The values of SORT's fields: as keys that compare byte by byte, and in INCLUDE and OMIT.
#include "emu360/base/ebcdic.h"
#include "monitor/utilities/sort_plan.h"

#include <assert.h>

enum {
    DIGIT_COUNT = 2 * SORT_NUMBER_BYTES
};

// A digit to a byte, the last at the right. Zero is never negative.
typedef struct {
    bool is_negative;
    uint8_t digits[DIGIT_COUNT];
} number;

static bool is_decimal(const sort_field *field) {
    return field->format == FIELD_PACKED || field->format == FIELD_ZONED;
}

static size_t digit_count(const sort_field *field) {
    return field->format == FIELD_PACKED ? 2 * field->length - 1 : field->length;
}

size_t sort_field_key_bytes(const sort_field *field) {
    return is_decimal(field) ? 1 + digit_count(field) : field->length;
}

// Returns whether it is below zero. Of the signs, the odd ones but F are minus.
static bool decimal_digits(const sort_field *field, const uint8_t *bytes, uint8_t *digits) {
    bool is_packed = field->format == FIELD_PACKED;
    unsigned any = 0, last = bytes[field->length - 1], sign = is_packed ? last & 0xF : last >> 4;
    for (size_t at = 0; at < digit_count(field); at++) {
        digits[at] = (uint8_t)((is_packed ? bytes[at / 2] >> (at % 2 ? 0 : 4) : bytes[at]) & 0xF);
        any |= digits[at];
    }
    return any && sign % 2 && sign != 0xF;
}

static void complement(uint8_t *bytes, size_t length) {
    for (size_t at = 0; at < length; at++)
        bytes[at] = (uint8_t)~bytes[at];
}

void sort_key(const sort_plan *plan, const uint8_t *record, uint8_t *key) {
    for (const sort_field *field = plan->fields; field < plan->fields + plan->field_count;
         field++) {
        const uint8_t *bytes = record + field->offset;
        size_t length = sort_field_key_bytes(field);
        if (is_decimal(field)) {
            *key = UINT8_MAX;
            if (decimal_digits(field, bytes, key + 1))
                complement(key, length);
        } else {
            memcpy(key, bytes, length);
        }
        for (size_t at = 0; field->format == FIELD_ASCII && at < length; at++)
            key[at] = latin1_from_ebcdic[key[at]];
        if (field->format == FIELD_FIXED)
            *key ^= 0x80;
        if (field->descending)
            complement(key, length);
        key += length;
    }
}

static number number_from(uint64_t magnitude, bool is_negative) {
    number made = {.is_negative = is_negative && magnitude};
    for (size_t at = DIGIT_COUNT; magnitude; magnitude /= 10)
        made.digits[--at] = (uint8_t)(magnitude % 10);
    return made;
}

static number number_in(const sort_field *field, const uint8_t *record) {
    const uint8_t *bytes = record + field->offset;
    if (is_decimal(field)) {
        number made = {0};
        made.is_negative =
            decimal_digits(field, bytes, made.digits + DIGIT_COUNT - digit_count(field));
        return made;
    }
    bool is_negative = field->format == FIELD_FIXED && *bytes & 0x80;
    uint64_t value = is_negative ? UINT64_MAX : 0;
    for (size_t at = 0; at < field->length; at++)
        value = value << 8 | bytes[at];
    return number_from(is_negative ? -value : value, is_negative);
}

static int compare_numbers(number left, number right) {
    if (left.is_negative != right.is_negative)
        return left.is_negative ? -1 : 1;
    int order = memcmp(left.digits, right.digits, DIGIT_COUNT);
    return left.is_negative ? (order < 0) - (order > 0) : order;
}

static int compare_characters(const sort_test *test, const uint8_t *record, const uint8_t *other) {
    for (size_t at = 0; at < test->field.length || at < test->other.length; at++) {
        int left = at < test->field.length ? record[test->field.offset + at] : EBCDIC_BLANK;
        int right = at < test->other.length ? other[test->other.offset + at] : EBCDIC_BLANK;
        if (left != right)
            return test->field.format == FIELD_ASCII
                       ? latin1_from_ebcdic[left] - latin1_from_ebcdic[right]
                       : left - right;
    }
    return 0;
}

static int compare(const sort_plan *plan, const sort_test *test, const uint8_t *record) {
    if (test->kind == TEST_STRING)
        return compare_characters(test, record, plan->strings.data);
    if (test->field.format == FIELD_CHARACTER || test->field.format == FIELD_ASCII)
        return compare_characters(test, record, record);
    return compare_numbers(number_in(&test->field, record),
                           test->kind == TEST_NUMBER ? number_from(test->number, test->is_negative)
                                                     : number_in(&test->other, record));
}

bool sort_selects(const sort_plan *plan, const uint8_t *record) {
    if (!plan->test_count)
        return true;
    bool stack[SORT_TEST_LIMIT] = {false};
    size_t depth = 0;
    for (const sort_test *test = plan->tests; test < plan->tests + plan->test_count; test++) {
        if (test->kind < TEST_AND) {
            int order = compare(plan, test, record);
            stack[depth++] = test->true_for & (order < 0 ? 1 : order ? 4 : 2);
            continue;
        }
        assert(depth >= 2);
        bool right = stack[--depth], *left = &stack[depth - 1];
        *left = test->kind == TEST_AND ? *left && right : *left || right;
    }
    return stack[0] != plan->omits;
}
