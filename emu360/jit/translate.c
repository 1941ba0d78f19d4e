// Lays a region out: the check of its guesses, its nodes in order of address, and its detours.
#include "emu360/jit/lowering.h"

#include <assert.h>

enum {
    ENTRY_ALIGNMENT_BYTES = 16,
    LOOP_ALIGNMENT_BYTES = 32,
};

static detour *doubt_unless_equal(lowering *self, detour_kind kind, unsigned guessed_register) {
    detour *doubt = add_detour(self, kind, self->source->nodes[self->source->entry].address,
                               exit_word(EXIT_WRONG_GUESS, guessed_register, 0));
    x86_jump(self->code, IF_UNEQUAL, &doubt->label);
    return doubt;
}

// The top byte of a base register is nearly always the same each time, which spares masking it.
static void check_guesses(lowering *self) {
    const region *source = self->source;
    for (unsigned number = 0; number < 16; number++) {
        if (source->guessed >> number & 1) {
            EMIT(self->code, CMP, guest(self, number), imm(source->guesses[number]));
            x86_place(self->code, &doubt_unless_equal(self, DETOUR_GUESS, number)->rejoin);
        }
        if (source->guessed_narrow >> number & 1) {
            EMIT(self->code, TEST, guest(self, number), imm(~ADDRESS_MASK));
            doubt_unless_equal(self, DETOUR_LEAVE, number);
        }
    }
}

// Patched bytes are not marked as code, so stores there are quick and drop nothing. Instead the
// translation holds only while they are as they were.
static void check_patched_bytes(lowering *self, uint32_t address, unsigned length) {
    const guest_code *code = &self->context->guest;
    for (uint32_t at = address; at < address + length; at++) {
        bool is_read_anyway = at == address + 1 && self->node->second_byte == SECOND_BYTE_PATCHED;
        if (code->notes[at].is_patched && !is_read_anyway) {
            EMIT(self->code, CMP, memory_at(1, STORAGE_BASE, at), imm(code->bytes[at]));
            hand_over_if(self, IF_UNEQUAL);
        }
    }
}

static void check_alignment(lowering *self) {
    const instruction_info *info = node_info(self->node);
    if (info->alignment > 1 && (self->context->guest.strict_360 || info->flags & ALIGNED)) {
        load_address(self, RAX);
        EMIT(self->code, TEST, reg(1, RAX), imm(info->alignment - 1));
        hand_over_if(self, IF_UNEQUAL);
    }
}

static void lower_instruction(lowering *self) {
    const region_node *node = self->node;
    if (node->give_up) {
        hand_over_if(self, ALWAYS);
        return;
    }
    if (node->has_patched_bytes)
        check_patched_bytes(self, node->address, node->length);
    if (node->has_patched_bytes && node->subject_address != node->address)
        check_patched_bytes(self, node->subject_address, node->fields.length);
    check_alignment(self);
    bool is_lowered = lower_branch(self) || lower_fixed_point(self) || lower_bytes(self) ||
                      lower_fields(self) || lower_scans(self) || lower_floating(self) ||
                      lower_decimal(self) || lower_call(self);
    assert(is_lowered);
}

static void lower_node(lowering *self, int number) {
    const region_node *node = &self->source->nodes[number];
    self->number = number;
    self->node = node;
    self->fields = &node->fields;
    self->hand_over = NULL;
    if (node->is_loop_head)
        x86_align(self->code, LOOP_ALIGNMENT_BYTES);
    if (node->is_label) {
        x86_place(self->code, &self->labels[number]);
        // It is still unset if every branch here turned out to be never taken.
        self->debt = self->label_debts[number] == DEBT_UNSET ? 0 : self->label_debts[number];
    }
    if (!branches_on_flags(node))
        self->flags = NULL;
    self->debt++;
    lower_instruction(self);
    if (!node->falls_through)
        return;
    if (node->next != number + 1)
        go_to_if(self, ALWAYS, node->next, node->next_address);
    else if (node[1].is_label)
        settle_debt(self, node->next);
}

uint32_t translate_region(translation_context *context, const region *source) {
    x86_code *code = &context->memory.code;
    lowering self = {.context = context, .code = code, .source = source};
    for (int i = 0; i < source->count; i++)
        self.label_debts[i] = source->nodes[i].is_loop_head || i == source->entry ? 0 : DEBT_UNSET;
    choose_homes(&self);

    x86_align(code, ENTRY_ALIGNMENT_BYTES);
    uint32_t start = code->used;
    emit_change_of_homes(code, usual_homes, self.homes);
    check_guesses(&self);
    if (source->entry != 0)
        x86_jump(code, ALWAYS, &self.labels[source->entry]);
    for (int i = 0; i < source->count; i++)
        lower_node(&self, i);
    emit_detours(&self);
    return code->is_full ? 0 : start;
}
