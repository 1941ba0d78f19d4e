#include "monitor/utilities/sort_plan.h"

#include "emu360/base/ebcdic.h"

#include <ctype.h>
#include <stdlib.h>

enum {
    NESTING_LIMIT = 16
};

static bool take_format(control_reader *in, field_format *format) {
    static const char *const names[] = {"CH", "BI", "FI", "PD", "ZD", "AC"};
    for (size_t at = 0; at < COUNT_OF(names); at++)
        if (control_take_word(in, names[at])) {
            *format = (field_format)(FIELD_CHARACTER + at);
            return true;
        }
    return false;
}

// position,length and, if it is there, ,format
static bool take_field(control_reader *in, sort_plan *plan, sort_field *field) {
    uint64_t position, length;
    if (!control_take_number(in, 1, BLOCK_LIMIT_BYTES, &position) || !control_take(in, ",") ||
        !control_take_number(in, 1, SORT_KEY_LIMIT_BYTES, &length))
        return control_refuse(in, "a field is a position, a length up to 4096, and a format");
    *field = (sort_field){.offset = position - 1, .length = length};
    const char *before = in->at;
    if (!control_take(in, ",") || !take_format(in, &field->format))
        in->at = before;
    if (field->offset + length > plan->reach)
        plan->reach = field->offset + length;
    return true;
}

static bool settle_format(control_reader *in, sort_field *field, field_format usual) {
    field->format = field->format ? field->format : usual;
    if (!field->format)
        return control_refuse(in, "a field needs a format: CH, ZD, PD, BI, FI or AC");
    return field->length <= SORT_NUMBER_BYTES ||
           (field->format != FIELD_PACKED && field->format != FIELD_ZONED) ||
           control_refuse(in, "a ZD or PD field has at most 32 bytes");
}

static bool take_sort_fields(control_reader *in, sort_plan *plan) {
    if (control_take_word(in, "COPY") || control_take(in, "(COPY)"))
        return plan->copies = true;
    if (!control_take(in, "("))
        return control_refuse(in, "write FIELDS=(position,length,format,order) or FIELDS=COPY");
    do {
        if (plan->field_count == SORT_FIELD_LIMIT)
            return control_refuse(in, "there are more fields than the limit of 64");
        sort_field *field = &plan->fields[plan->field_count++];
        if (!take_field(in, plan, field))
            return false;
        field->descending = control_take_word(in, ",D");
        if (!field->descending && !control_take_word(in, ",A"))
            return control_refuse(in, "the format is CH, ZD, PD, BI, FI or AC, the order A or D");
    } while (control_take(in, ","));
    return control_take(in, ")") || control_refuse(in, "a right parenthesis is missing");
}

static bool take_count(control_reader *in, uint64_t *count) {
    return control_take_number(in, 0, UINT64_MAX, count) ||
           control_refuse(in, "a number is missing");
}

// Options that tune other sorts, such as EQUALS, FILSZ and DYNALLOC, change nothing here.
static bool take_option(control_reader *in, sort_plan *plan, field_format *usual) {
    uint64_t size;
    if (control_take(in, "FIELDS="))
        return take_sort_fields(in, plan);
    if (control_take(in, "FORMAT="))
        return take_format(in, usual) || control_refuse(in, "a format is CH, ZD, PD, BI, FI or AC");
    if (control_take(in, "SKIPREC="))
        return take_count(in, &plan->skipped_count);
    if (control_take(in, "STOPAFT="))
        return take_count(in, &plan->stop_count);
    if (control_take(in, "MAINSIZE=") && control_take_number(in, 1, UINT32_MAX, &size))
        plan->memory_bytes = size << (*in->at == 'M' ? 20 : *in->at == 'K' ? 10 : 0);
    plan->copies |= control_take_word(in, "COPY");
    control_skip_operand(in);
    return true;
}

static bool parse_options(control_reader *in, sort_plan *plan) {
    field_format usual = FIELD_UNSTATED;
    size_t first = plan->field_count;
    do {
        if (!take_option(in, plan, &usual))
            return false;
    } while (control_take(in, ","));
    for (sort_field *field = plan->fields + first; field < plan->fields + plan->field_count;
         field++) {
        if (!settle_format(in, field, usual))
            return false;
        plan->key_bytes += sort_field_key_bytes(field);
    }
    return plan->key_bytes <= SORT_KEY_LIMIT_BYTES ||
           control_refuse(in, "the fields are longer than the limit of 4096 bytes");
}

// ---- INCLUDE and OMIT

static bool add_test(control_reader *in, sort_plan *plan, sort_test test) {
    if (plan->test_count == SORT_TEST_LIMIT)
        return control_refuse(in, "there are more comparisons than the limit of 64");
    plan->tests[plan->test_count++] = test;
    return true;
}

static bool take_hexadecimal(control_reader *in, buffer *bytes) {
    while (isxdigit((unsigned char)in->at[0]) && isxdigit((unsigned char)in->at[1])) {
        buffer_append_byte(bytes, (uint8_t)strtoul((char[]){in->at[0], in->at[1], 0}, NULL, 16));
        in->at += 2;
    }
    return control_take(in, "'");
}

// A string is cut or padded to the length of its field.
static bool take_string(control_reader *in, sort_plan *plan, sort_test *test) {
    buffer *strings = &plan->strings;
    size_t start = strings->length, end = start + test->field.length;
    bool is_hexadecimal = control_take(in, "X'");
    if (is_hexadecimal ? !take_hexadecimal(in, strings)
                       : !control_take(in, "C") || !control_take_string(in, strings))
        return control_refuse(in, "compare with C'text', X'hex', a number or a field");
    while (strings->length < end)
        buffer_append_byte(strings, is_hexadecimal ? 0 : EBCDIC_BLANK);
    strings->length = end;
    test->kind = TEST_STRING;
    test->other = (sort_field){.offset = start, .length = test->field.length};
    return true;
}

static bool take_comparison(control_reader *in, sort_plan *plan) {
    static const char *const operators[] = {",LT,", ",EQ,", ",LE,", ",GT,", ",NE,", ",GE,"};
    sort_test test = {0};
    if (!take_field(in, plan, &test.field))
        return false;
    for (unsigned at = 0; !test.true_for && at < COUNT_OF(operators); at++)
        test.true_for = control_take(in, operators[at]) ? at + 1 : 0;
    if (!test.true_for)
        return control_refuse(in, "an operator is EQ, NE, GT, GE, LT or LE");
    size_t digits = strspn(in->at, "0123456789");
    if (digits && in->at[digits] == ',' && isdigit((unsigned char)in->at[digits + 1]))
        return take_field(in, plan, &test.other) && add_test(in, plan, test);
    test.is_negative = control_take(in, "-");
    if (!test.is_negative && !control_take(in, "+") && !digits)
        return take_string(in, plan, &test) && add_test(in, plan, test);
    test.kind = TEST_NUMBER;
    return take_count(in, &test.number) && add_test(in, plan, test);
}

static bool take_alternatives(control_reader *in, sort_plan *plan, unsigned depth);

static bool take_factor(control_reader *in, sort_plan *plan, unsigned depth) {
    if (!control_take(in, "("))
        return take_comparison(in, plan);
    if (depth == NESTING_LIMIT)
        return control_refuse(in, "the parentheses are nested deeper than the limit of 16");
    return take_alternatives(in, plan, depth + 1) &&
           (control_take(in, ")") || control_refuse(in, "AND, OR or a parenthesis is missing"));
}

static bool take_conjunction(control_reader *in, sort_plan *plan, unsigned depth) {
    bool good = take_factor(in, plan, depth);
    while (good && (control_take(in, ",AND,") || control_take(in, ",&,")))
        good = take_factor(in, plan, depth) && add_test(in, plan, (sort_test){.kind = TEST_AND});
    return good;
}

static bool take_alternatives(control_reader *in, sort_plan *plan, unsigned depth) {
    bool good = take_conjunction(in, plan, depth);
    while (good && (control_take(in, ",OR,") || control_take(in, ",|,")))
        good =
            take_conjunction(in, plan, depth) && add_test(in, plan, (sort_test){.kind = TEST_OR});
    return good;
}

static bool is_text(const sort_field *field) {
    return field->format == FIELD_CHARACTER || field->format == FIELD_ASCII;
}

static bool is_number(const sort_field *field) {
    return !is_text(field) &&
           (field->length <= 8 || field->format == FIELD_PACKED || field->format == FIELD_ZONED);
}

static bool settle_test(control_reader *in, sort_test *test, field_format usual) {
    if (!settle_format(in, &test->field, usual) ||
        (test->kind == TEST_FIELD && !settle_format(in, &test->other, usual)))
        return false;
    bool is_sound =
        test->kind == TEST_STRING ||
        (is_number(&test->field) && (test->kind == TEST_NUMBER || is_number(&test->other))) ||
        (test->kind == TEST_FIELD && is_text(&test->field) && is_text(&test->other));
    return is_sound || control_refuse(in, "characters cannot be compared with a number");
}

static bool parse_selection(control_reader *in, sort_plan *plan) {
    field_format usual = FIELD_UNSTATED;
    plan->omits = *in->operation == 'O';
    if (plan->test_count)
        return control_refuse(in, "there may be only one INCLUDE or OMIT");
    do {
        if (control_take(in, "FORMAT=") && take_format(in, &usual))
            continue;
        if (plan->test_count || !control_take(in, "COND="))
            return control_refuse(in, "write COND=(position,length,format,operator,value)");
        if (!take_factor(in, plan, 0))
            return false;
    } while (control_take(in, ","));
    for (sort_test *test = plan->tests; test < plan->tests + plan->test_count; test++)
        if (test->kind < TEST_AND && !settle_test(in, test, usual))
            return false;
    return true;
}

static bool parse_statement(control_reader *in, sort_plan *plan) {
    if (option_in("RECORD,DEBUG", in->operation))
        return true;
    bool good;
    plan->merges |= strcmp(in->operation, "MERGE") == 0;
    if (option_in("SORT,MERGE,OPTION", in->operation))
        good = parse_options(in, plan);
    else if (option_in("INCLUDE,OMIT", in->operation))
        good = parse_selection(in, plan);
    else if (strcmp(in->operation, "SUM") == 0)
        good = plan->drops_duplicates = control_take(in, "FIELDS=NONE") ||
                                        control_take(in, "FIELDS=(NONE)") ||
                                        control_refuse(in, "only SUM FIELDS=NONE is supported");
    else
        return control_refuse(in, "the statements are SORT, MERGE, OPTION, INCLUDE, OMIT, SUM, "
                                  "RECORD and END");
    return good && (!*in->at || control_refuse(in, "a comma is missing"));
}

bool sort_plan_read(sort_plan *plan, utility *owner) {
    *plan = (sort_plan){.stop_count = UINT64_MAX};
    control_reader in;
    bool good = control_open(&in, owner);
    while (good && control_next(&in) && strcmp(in.operation, "END") != 0)
        good = parse_statement(&in, plan);
    control_close(&in);
    return good && (plan->copies || plan->field_count ||
                    utility_complain(owner, "SYSIN has no SORT FIELDS statement"));
}
