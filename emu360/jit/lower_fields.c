// The storage-to-storage instructions that are worth writing in line. The S/360 works a byte at a
// time, which differs from working in wider pieces only if the first operand starts inside the
// second. Where that can be seen from the instruction, it becomes a fill or a call; where it shows
// only at run time, the instruction is handed over.
#include "emu360/jit/lowering.h"

enum {
    MAX_COMBINED_BYTES = 32,
    MAX_TRANSLATED_BYTES = 8,
};

// How far the first operand starts after the second, if one base register makes that plain.
static bool is_at_distance(const lowering *self, int least, int most) {
    int distance = self->fields->displacement - self->fields->displacement2;
    return self->fields->base == self->fields->base2 && distance >= least && distance <= most;
}

static field_pair checked_operands(lowering *self, unsigned length) {
    field_pair fields = both_storage_operands(self);
    check_store(self, fields.first, length);
    hand_over_if(self, test_overlap(self, fields, length));
    return fields;
}

static unsigned widest_piece(unsigned left, unsigned limit) {
    unsigned piece = limit;
    while (piece > left)
        piece /= 2;
    return piece;
}

// The last of a field's pieces is moved back to end with the field.
static x86_operand piece_of(x86_operand field, unsigned offset, unsigned piece, unsigned length) {
    return part_of(field, offset + piece <= length ? offset : length - piece, piece);
}

static void load_piece(lowering *self, x86_operand from) {
    if (from.bytes < 4)
        EMIT(self->code, MOVZX, reg32(RDX), from);
    else
        EMIT(self->code, MOV, reg(from.bytes, RDX), from);
}

static void move(lowering *self, unsigned length) {
    x86_code *code = self->code;
    field_pair fields = checked_operands(self, length);
    if (length < VECTOR_BYTES) {
        for (unsigned offset = 0, piece; offset < length; offset += piece) {
            piece = widest_piece(length - offset, 8);
            load_piece(self, part_of(fields.second, offset, piece));
            EMIT(code, MOV, part_of(fields.first, offset, piece), reg(piece, RDX));
        }
        return;
    }
    // All is loaded first, since the last piece overlaps the one before it.
    for (unsigned offset = 0; offset < length; offset += VECTOR_BYTES)
        EMIT(code, MOVUPS, xmm(offset / VECTOR_BYTES),
             piece_of(fields.second, offset, VECTOR_BYTES, length));
    for (unsigned offset = 0; offset < length; offset += VECTOR_BYTES)
        EMIT(code, MOVUPS, piece_of(fields.first, offset, VECTOR_BYTES, length),
             xmm(offset / VECTOR_BYTES));
}

// With zeros, or else with the byte before the field.
static void fill(lowering *self, unsigned length, bool with_zeros) {
    x86_code *code = self->code;
    field_pair fields = both_storage_operands(self);
    check_store(self, fields.first, length);
    EMIT(code, XORPS, xmm(0), xmm(0));
    if (!with_zeros) {
        load_piece(self, fields.second);
        EMIT(code, MOVD, xmm(1), reg32(RDX));
        EMIT(code, PSHUFB, xmm(1), xmm(0));
    }
    x86_operand bytes = xmm(with_zeros ? 0 : 1);
    unsigned piece = widest_piece(length, VECTOR_BYTES);
    if (piece < VECTOR_BYTES)
        EMIT(code, MOVQ, reg64(RDX), bytes);
    for (unsigned offset = 0; offset < length; offset += piece) {
        x86_operand to = piece_of(fields.first, offset, piece, length);
        if (piece < VECTOR_BYTES)
            EMIT(code, MOV, to, reg(piece, RDX));
        else
            EMIT(code, MOVUPS, to, bytes);
    }
}

static void clear(lowering *self, unsigned length) {
    fill(self, length, true);
    if (condition_is_used(self))
        EMIT(self->code, XOR, reg32(CONDITION), reg32(CONDITION));
}

static void combine(lowering *self, unsigned length, ZydisMnemonic host_operation) {
    x86_code *code = self->code;
    field_pair fields = checked_operands(self, length);
    bool is_used = condition_is_used(self);
    if (is_used)
        EMIT(code, XOR, reg32(CONDITION), reg32(CONDITION));
    for (unsigned offset = 0, piece; offset < length; offset += piece) {
        piece = widest_piece(length - offset, 8);
        load_piece(self, part_of(fields.second, offset, piece));
        EMIT_ANY(code, host_operation, reg(piece, RDX), part_of(fields.first, offset, piece));
        EMIT(code, MOV, part_of(fields.first, offset, piece), reg(piece, RDX));
        if (is_used)
            EMIT(code, OR, reg64(CONDITION), reg64(RDX));
    }
    if (is_used) {
        EMIT(code, NEG, reg64(CONDITION));
        EMIT(code, SBB, reg64(CONDITION), reg64(CONDITION));
        self->flags = &zero_or_one_flags;
    }
}

static void move_halves(lowering *self, unsigned length, uint32_t halves) {
    field_pair fields = checked_operands(self, length);
    for (unsigned offset = 0, piece; offset < length; offset += piece) {
        piece = widest_piece(length - offset, 4);
        load_piece(self, part_of(fields.second, offset, piece));
        EMIT(self->code, XOR, reg(piece, RDX), part_of(fields.first, offset, piece));
        EMIT(self->code, AND, reg32(RDX), imm(halves));
        EMIT(self->code, XOR, part_of(fields.first, offset, piece), reg(piece, RDX));
    }
}

static void compare(lowering *self, unsigned length) {
    x86_code *code = self->code;
    field_pair fields = both_storage_operands(self);
    if (length < 8) {
        load_unsigned(self, CONDITION, fields.first, length);
        load_unsigned(self, RDX, fields.second, length);
        compare_unsigned(self, reg64(CONDITION), reg64(RDX));
        return;
    }
    x86_label decided = {0};
    for (unsigned offset = 0; offset < length; offset += 8) {
        load_unsigned(self, CONDITION, piece_of(fields.first, offset, 8, length), 8);
        load_unsigned(self, RDX, piece_of(fields.second, offset, 8, length), 8);
        EMIT(code, CMP, reg64(CONDITION), reg64(RDX));
        x86_jump(code, offset + 8 < length ? IF_UNEQUAL : NEVER, &decided);
    }
    x86_place(code, &decided);
    self->flags = &unsigned_flags;
    if (condition_outlives_flags(self)) {
        EMIT(code, SETNBE, reg(1, RDX));
        EMIT(code, MOVZX, reg32(CONDITION), reg(1, RDX));
        EMIT(code, SBB, reg64(CONDITION), imm(0));
        self->flags = &signed_flags;
    }
}

static void translate_bytes(lowering *self, unsigned length) {
    x86_code *code = self->code;
    field_pair fields = both_storage_operands(self);
    check_store(self, fields.first, length);
    EMIT(code, LEA, reg64(RCX), sized(fields.second, 8));
    for (unsigned offset = 0; offset < length; offset++) {
        load_piece(self, part_of(fields.first, offset, 1));
        load_piece(self, indexed(1, RCX, RDX, 1, 0));
        EMIT(code, MOV, part_of(fields.first, offset, 1), reg(1, RDX));
    }
}

static bool lower_combination(lowering *self, unsigned length) {
    if (length > MAX_COMBINED_BYTES || is_at_distance(self, 1, (int)length - 1))
        return false;
    operation op = self->fields->operation;
    if (op == OP_MVN || op == OP_MVZ)
        move_halves(self, length, op == OP_MVN ? 0x0F0F0F0F : 0xF0F0F0F0);
    else
        combine(self, length,
                op == OP_NC   ? ZYDIS_MNEMONIC_AND
                : op == OP_OC ? ZYDIS_MNEMONIC_OR
                              : ZYDIS_MNEMONIC_XOR);
    return true;
}

bool lower_fields(lowering *self) {
    unsigned length = self->fields->immediate + 1U;
    if (self->node->second_byte != SECOND_BYTE_FIXED)
        return false;
    switch (self->fields->operation) {
    case OP_MVC:
        if (is_at_distance(self, 2, (int)length - 1))
            return false;
        if (length > 1 && is_at_distance(self, 1, 1))
            fill(self, length, false);
        else
            move(self, length);
        return true;
    case OP_XC:
        if (!is_at_distance(self, 0, 0))
            return lower_combination(self, length);
        clear(self, length);
        return true;
    case OP_NC:
    case OP_OC:
    case OP_MVN:
    case OP_MVZ:
        return lower_combination(self, length);
    case OP_CLC:
        compare(self, length);
        return true;
    case OP_TR:
        if (length <= MAX_TRANSLATED_BYTES)
            translate_bytes(self, length);
        return length <= MAX_TRANSLATED_BYTES;
    default:
        return false;
    }
}
