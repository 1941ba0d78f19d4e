// The assembler's own instructions, other than those of constants, USING and the macro language.
#include "emu360/asm/deck.h"
#include "emu360/asm/listing.h"
#include "emu360/asm/nominal.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

enum {
    CCW_BYTES = 8,
    CARD_BYTES = 80
};

static const symbol_attributes plain_label = {1, 0, 'U'};

static bool is_omitted(const scanner *in) {
    return scan_is_done(in) || *in->at == ',';
}

static int32_t layout_number(scanner *in, const char *what, int32_t least, int32_t most) {
    expression given = asm_expression(in);
    asm_layout_needs(in->owner, &given.value);
    return asm_require_absolute(in, &given, what, least, most);
}

static void start(scanner *in) {
    program *state = in->owner->program;
    int32_t address = is_omitted(in) ? 0 : layout_number(in, "address", 0, LIMIT_ADDRESS - 1);
    if (!state->has_control_section)
        state->start_address = (uint32_t)address;
    else if (address)
        asm_object(in, NULL, "START must come before any other control section; use CSECT here");
    asm_begin_section(in->owner, SECTION_CONTROL);
}

expression asm_equated(scanner *in, symbol_attributes *attributes) {
    expression given = asm_expression(in);
    *attributes = (symbol_attributes){*given.start == '*' ? 1 : given.length, 0, 'U'};
    if (scan_if(in, ',') && !is_omitted(in))
        attributes->length = (uint32_t)layout_number(in, "length", 0, UINT16_MAX);
    if (scan_if(in, ',') && !is_omitted(in)) {
        uint8_t type = latin1_from_ebcdic[layout_number(in, "type", 0, UINT8_MAX)];
        attributes->type = (char)(type ? type : 'U');
    }
    if (*in->at != ',') // Program and assembler types mean nothing here.
        asm_expect_end(in);
    return given;
}

static void equate(scanner *in) {
    assembler *self = in->owner;
    symbol_attributes attributes;
    expression given = asm_equated(in, &attributes);
    asm_list_address(self, 1, &given.value);
    if (self->current.label)
        asm_define(self, self->current.label, &given.value, attributes);
    else
        asm_object(in, NULL, "EQU needs a name");
}

static void set_origin(scanner *in) {
    assembler *self = in->owner;
    location_counter *counter = asm_counter(self);
    asm_define_label(self, plain_label);
    expression given = {.value = asm_address_in(counter->section, counter->highest)};
    if (!is_omitted(in))
        given = asm_expression(in);
    asm_layout_needs(self, &given.value);
    int64_t target = given.value.number;
    if (scan_if(in, ',') && !is_omitted(in)) {
        int64_t boundary = layout_number(in, "boundary", 1, DISPLACEMENT_LIMIT);
        target = (target + boundary - 1) / boundary * boundary;
    }
    if (scan_if(in, ','))
        target += layout_number(in, "offset", -LIMIT_ADDRESS, LIMIT_ADDRESS);
    asm_expect_end(in);
    if (given.value.is_unknown)
        return;
    if (!is_address(&given.value) || given.value.terms[0].section != counter->section->number) {
        asm_object(in, given.start, "ORG needs an address in the current section");
    } else if (target < counter->base || target >= LIMIT_ADDRESS) {
        asm_object(in, given.start, "ORG leads before the start of the section, or past 16 MiB");
    } else {
        counter->position = (uint32_t)target;
        asm_advance(self, 0);
    }
}

static void pad_with_no_operations(scanner *in) {
    assembler *self = in->owner;
    uint8_t no_operation[2];
    store_be16(no_operation, instruction_infos[OP_BCR].opcode);
    asm_align(self, 2, true);
    asm_define_label(self, (symbol_attributes){1, 0, 'I'});
    uint32_t byte = (uint32_t)layout_number(in, "byte", 0, 6);
    asm_expect(in, ',');
    uint32_t boundary = (uint32_t)layout_number(in, "boundary", 4, 8);
    asm_expect_end(in);
    if (byte % 2 || boundary % 4 || byte >= boundary)
        asm_object(in, self->current.operand, "CNOP needs 0,4 or 2,4, or 0, 2, 4 or 6 with 8");
    else
        while (asm_counter(self)->position % boundary != byte)
            asm_emit(self, no_operation, sizeof no_operation);
}

static void channel_command(scanner *in, bool is_format_1) {
    assembler *self = in->owner;
    asm_align(self, CCW_BYTES, true);
    asm_define_label(self, (symbol_attributes){CCW_BYTES, 0, 'W'});
    uint8_t bytes[CCW_BYTES] = {(uint8_t)asm_absolute(in, "command code", 0, UINT8_MAX)};
    asm_expect(in, ',');
    expression data = asm_expression(in);
    asm_expect(in, ',');
    bytes[is_format_1 ? 1 : 4] = (uint8_t)asm_absolute(in, "flag byte", 0, UINT8_MAX);
    asm_expect(in, ',');
    store_be16(bytes + (is_format_1 ? 2 : 6), (uint16_t)asm_absolute(in, "count", 0, UINT16_MAX));
    asm_expect_end(in);
    if (!asm_has_room(self, CCW_BYTES))
        return;
    if (self->program->is_final && !data.value.is_unknown) {
        uint32_t address = (uint32_t)asm_assembled(self, &data.value);
        if (is_format_1)
            store_be32(bytes + 4, address);
        else
            store_be24(bytes + 1, address);
        asm_relocate(in, &data, asm_counter(self)->position + (is_format_1 ? 4 : 1),
                     is_format_1 ? 4 : 3);
    }
    asm_emit(self, bytes, CCW_BYTES);
}

static void cumulative_length(assembler *self) {
    static const uint8_t word[4];
    asm_align(self, sizeof word, true);
    asm_define_label(self, (symbol_attributes){sizeof word, 0, 'A'});
    if (!asm_has_room(self, sizeof word))
        return;
    if (self->program->is_final)
        asm_deck_relocation(self, (relocation){NULL, RELOCATION_TOTAL, asm_counter(self)->position,
                                               sizeof word, false});
    asm_emit(self, word, sizeof word);
}

static void external_dummy(scanner *in) {
    assembler *self = in->owner;
    uint64_t length = 0;
    uint32_t alignment = 1;
    do {
        constant_size size = asm_measure_constant(in, CONSTANT_RESERVE);
        length = (length + size.alignment - 1) / size.alignment * size.alignment;
        length += (size.bits + 7) / 8;
        alignment = size.alignment > alignment ? size.alignment : alignment;
    } while (scan_if(in, ','));
    asm_expect_end(in);
    if (!self->current.label || length >= LIMIT_ADDRESS) {
        asm_object(in, NULL, "DXD needs a name, and a length below 16 MiB");
        return;
    }
    section *made = asm_named_section(self, self->current.label, SECTION_EXTERNAL_DUMMY);
    if (made) {
        made->length = (uint32_t)length;
        made->alignment = (uint8_t)alignment;
    }
}

static void export_symbol(scanner *in) {
    assembler *self = in->owner;
    slice name = name_at(in->at);
    expression given = asm_expression(in);
    if (!self->program->is_final || given.value.is_unknown)
        return;
    symbol *named = asm_symbol(self, name);
    const section *owner =
        is_address(&given.value) ? self->program->sections[given.value.terms[0].section] : NULL;
    if (!owner || owner->kind != SECTION_CONTROL || in->at != name.data + name.length) {
        asm_object(in, name.data, "ENTRY needs the name of an address in a control section");
    } else if (!named->is_entry && owner->symbol != named) {
        named->is_entry = true;
        asm_deck_check_name(self, asm_name_of(named), name.data);
        asm_deck_entry(self, named);
    }
}

static void external_names(scanner *in, verb_kind kind) {
    do {
        if (!asm_is_name(name_at(in->at)))
            asm_fail_expecting(in, "a name");
        else if (kind == VERB_ENTRY)
            export_symbol(in);
        else
            asm_named_section(in->owner, asm_symbol(in->owner, scan_name(in)),
                              kind == VERB_EXTRN ? SECTION_EXTERNAL : SECTION_WEAK_EXTERNAL);
    } while (scan_if(in, ','));
    asm_expect_end(in);
}

static void literal_origin(assembler *self) {
    asm_align(self, 8, false);
    asm_define_label(self, plain_label);
    asm_list_location(self);
    asm_place_literals(self);
}

// Literals left over go at the end of the first control section that has anything in it.
static void place_last_literals(assembler *self) {
    program *state = self->program;
    if (!state->pool)
        return;
    for (size_t at = 1; at <= state->section_count; at++) {
        section *each = state->sections[at];
        if (each->kind == SECTION_CONTROL && (each->counter.highest || each->counter.next)) {
            state->counter = each->last_counter;
            break;
        }
    }
    location_counter *counter = asm_counter(self);
    counter->position = counter->highest;
    asm_align(self, 8, false);
    asm_place_literals(self);
}

static void end(scanner *in) {
    assembler *self = in->owner;
    expression entry = {.value = {.is_unknown = true}};
    if (!is_omitted(in))
        entry = asm_expression(in);
    if (self->program->is_final && !entry.value.is_unknown) {
        const section *owner =
            is_address(&entry.value) ? self->program->sections[entry.value.terms[0].section] : NULL;
        if (owner && (owner->kind == SECTION_CONTROL ||
                      (owner->kind >= SECTION_EXTERNAL && !entry.value.number)))
            asm_deck_entry_point(self, owner, (uint32_t)entry.value.number);
        else
            asm_object(in, entry.start,
                       "the entry point must be an address in a control section, or an external "
                       "name");
    }
    place_last_literals(self);
}

static void set_print_options(scanner *in) {
    print_options *print = &in->owner->program->print;
    do {
        slice word = scan_name(in);
        bool is_on = !(word.length > 2 && asm_is_word((slice){word.data, 2}, "NO"));
        slice option = is_on ? word : (slice){word.data + 2, word.length - 2};
        if (asm_is_word(word, "ON") || asm_is_word(word, "OFF"))
            print->is_on = word.length == 2;
        else if (asm_is_word(option, "GEN"))
            print->shows_generated = is_on;
        else if (asm_is_word(option, "DATA"))
            print->shows_data = is_on;
        else if (word.length && !asm_is_word(option, "PRINT") && !asm_is_word(option, "MCALL") &&
                 !asm_is_word(option, "MSOURCE") && !asm_is_word(option, "UHEAD"))
            asm_fail(in, word.data, "PRINT takes ON, OFF, GEN, NOGEN, DATA and NODATA");
    } while (scan_if(in, ','));
    asm_expect_end(in);
}

static bool can_stack(scanner *in, bool is_push, size_t depth, const char *at) {
    if (is_push && depth == LIMIT_PUSH_DEPTH)
        asm_fail(in, at, "PUSH is nested deeper than the limit of %d", LIMIT_PUSH_DEPTH);
    else if (!is_push && !depth)
        asm_fail(in, at, "this POP has no PUSH before it");
    return !in->has_failed;
}

static void push_or_pop(scanner *in, bool is_push) {
    program *state = in->owner->program;
    do {
        slice word = scan_name(in);
        if (asm_is_word(word, "PRINT")) {
            if (can_stack(in, is_push, state->pushed_print_count, word.data) && is_push)
                state->pushed_prints[state->pushed_print_count++] = state->print;
            else if (!in->has_failed)
                state->print = state->pushed_prints[--state->pushed_print_count];
        } else if (asm_is_word(word, "USING")) {
            if (!state->pushed_usings)
                state->pushed_usings = allocate(LIMIT_PUSH_DEPTH * sizeof(using_table));
            if (can_stack(in, is_push, state->pushed_using_count, word.data) && is_push)
                state->pushed_usings[state->pushed_using_count++] = state->usings;
            else if (!in->has_failed)
                state->usings = state->pushed_usings[--state->pushed_using_count];
        } else if (!asm_is_word(word, "NOPRINT") && !asm_is_word(word, "ACONTROL")) {
            asm_fail(in, word.data, "expected USING or PRINT");
        }
    } while (scan_if(in, ','));
    asm_expect_end(in);
}

static void use_text(scanner *in, verb_kind kind) {
    assembler *self = in->owner;
    buffer text = {0};
    if (kind == VERB_REPRO)
        buffer_append(&text, in->at, strlen(in->at));
    else
        asm_scan_string(in, &text);
    if (kind == VERB_TITLE) {
        asm_deck_name(self, self->current.name);
        asm_list_title(self, buffer_text(&text));
    } else if (text.length > CARD_BYTES) {
        asm_object(in, self->current.operand, "a card holds %d characters", CARD_BYTES);
    } else {
        asm_deck_punch(self, buffer_text(&text));
    }
    buffer_free(&text);
}

// What has no effect on layout.
static void final_directive(scanner *in, verb_kind kind) {
    if (kind == VERB_PRINT)
        set_print_options(in);
    else if (kind == VERB_PUSH || kind == VERB_POP)
        push_or_pop(in, kind == VERB_PUSH);
    else if (kind == VERB_TITLE || kind == VERB_PUNCH || kind == VERB_REPRO)
        use_text(in, kind);
    else if (kind == VERB_EJECT)
        asm_list_eject(in->owner);
    else if (kind == VERB_SPACE) // Remarks often follow it with no count before them.
        asm_list_space(in->owner,
                       is_digit(*in->at) ? asm_absolute(in, "number of lines", 0, INT32_MAX) : 1);
}

void asm_directive(scanner *in, verb_kind kind) {
    assembler *self = in->owner;
    switch (kind) {
    case VERB_DC:
    case VERB_DS:
        asm_constants(in, kind == VERB_DC ? CONSTANT_DEFINE : CONSTANT_RESERVE);
        return;
    case VERB_EQU:
        equate(in);
        return;
    case VERB_USING:
        asm_using(in);
        return;
    case VERB_DROP:
        asm_drop(in);
        return;
    case VERB_START:
        start(in);
        break;
    case VERB_CSECT:
    case VERB_RSECT:
        asm_begin_section(self, SECTION_CONTROL);
        break;
    case VERB_COM:
    case VERB_DSECT:
        asm_begin_section(self, kind == VERB_COM ? SECTION_COMMON : SECTION_DUMMY);
        break;
    case VERB_LOCTR:
        asm_begin_counter(self);
        break;
    case VERB_ORG:
        set_origin(in);
        break;
    case VERB_CNOP:
        pad_with_no_operations(in);
        break;
    case VERB_CCW:
    case VERB_CCW0:
    case VERB_CCW1:
        channel_command(in, kind == VERB_CCW1);
        return;
    case VERB_CXD:
        cumulative_length(self);
        return;
    case VERB_DXD:
        external_dummy(in);
        return;
    case VERB_ENTRY:
    case VERB_EXTRN:
    case VERB_WXTRN:
        external_names(in, kind);
        return;
    case VERB_LTORG:
        literal_origin(self);
        return;
    case VERB_END:
        end(in);
        return;
    case VERB_UNKNOWN:
        asm_define_label(self, plain_label);
        return;
    default:
        if (self->program->is_final)
            final_directive(in, kind);
        return;
    }
    asm_list_location(self);
}
