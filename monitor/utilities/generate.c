// IEBGENER: copies SYSUT1 to SYSUT2, rearranging each record if a RECORD statement says how.
#include "emu360/base/ebcdic.h"
#include "monitor/utilities/utility.h"

enum {
    FIELD_LIMIT = 256,
    CODE_ERROR = 12
};

typedef struct {
    size_t length, from, to; // The places are offsets; that of a literal is in `literals`.
    bool is_literal;
} moved_field;

typedef struct {
    moved_field fields[FIELD_LIMIT];
    size_t count, record_bytes;
    buffer literals;
} editing;

// FIELD=(length,from or 'literal',,to), less its start. Each has a default.
static bool parse_field(control_reader *in, editing *plan) {
    uint64_t length = CARD_COLUMNS, from = 1, to = 1;
    size_t literal = plan->literals.length;
    bool is_literal = false;
    control_take_number(in, 1, BLOCK_LIMIT_BYTES, &length);
    if (control_take(in, ",") && !(is_literal = control_take_string(in, &plan->literals)))
        control_take_number(in, 1, BLOCK_LIMIT_BYTES, &from);
    if (control_take(in, ",,"))
        control_take_number(in, 1, BLOCK_LIMIT_BYTES, &to);
    if (!control_take(in, ")") || plan->count == FIELD_LIMIT)
        return control_refuse(in, "write FIELD=(length,from,,to), with no conversion");
    if (is_literal && length > plan->literals.length - literal)
        length = plan->literals.length - literal;
    plan->fields[plan->count++] =
        (moved_field){length, is_literal ? literal : from - 1, to - 1, is_literal};
    if (to - 1 + length > plan->record_bytes)
        plan->record_bytes = to - 1 + length;
    return true;
}

static bool parse_statement(control_reader *in, editing *plan) {
    if (option_in("GENERATE,LABELS", in->operation))
        return true;
    if (strcmp(in->operation, "RECORD") != 0 || plan->count)
        return control_refuse(in, "only GENERATE and one RECORD statement are supported");
    do {
        if (!control_take(in, "FIELD=("))
            return control_refuse(in, "only FIELD= is supported");
        if (!parse_field(in, plan))
            return false;
    } while (control_take(in, ","));
    return !*in->at || control_refuse(in, "a comma is missing");
}

static byte_span edit(const editing *plan, byte_span record, buffer *edited) {
    edited->length = 0;
    uint8_t *out =
        memset(buffer_extend(edited, plan->record_bytes), EBCDIC_BLANK, plan->record_bytes);
    for (const moved_field *field = plan->fields; field < plan->fields + plan->count; field++) {
        byte_span source = field->is_literal ? buffer_span(&plan->literals) : record;
        size_t left = source.length > field->from ? source.length - field->from : 0;
        if (left)
            memcpy(out + field->to, source.data + field->from,
                   left < field->length ? left : field->length);
    }
    return buffer_span(edited);
}

static bool copy(utility *self, record_file *input, const editing *plan) {
    if (!step_data_find(self->step, "SYSUT2"))
        return utility_complain(self, "IEC130I SYSUT2 DD STATEMENT MISSING");
    if (output_is_among_input(self, "SYSUT2", "SYSUT1"))
        return utility_complain(self, "SYSUT1 and SYSUT2 are the same data set");
    output to;
    buffer edited = {0};
    bool good = output_open(self, &to, "SYSUT2", input->format);
    while (good && input_read(self, input)) {
        byte_span record = buffer_span(&input->record);
        good = output_write(self, &to, plan->count ? edit(plan, record, &edited) : record);
    }
    utility_print(self, "PROCESSING ENDED AT EOD: %llu RECORDS", (unsigned long long)input->number);
    output_close(&to);
    buffer_free(&edited);
    return good;
}

int run_generate(utility *self) {
    editing plan = {0};
    control_reader in;
    self->starts_page = true;
    utility_print(self, "DATA SET UTILITY - GENERATE");
    bool good = control_open(&in, self);
    while (good && control_next(&in))
        good = parse_statement(&in, &plan);
    control_close(&in);
    record_file *input = good ? input_open(self, "SYSUT1") : NULL;
    good = input && copy(self, input, &plan);
    input_close(input);
    buffer_free(&plan.literals);
    return good ? 0 : CODE_ERROR;
}
