// Guest registers and storage as host operands. A base register whose value the region knows costs
// nothing, so data beside the code is reached by a constant offset.
#include "emu360/cpu/shadow.h"
#include "emu360/jit/lowering.h"

enum {
    MAX_DISPLACEMENT = 4095,
};

x86_operand guest(const lowering *self, unsigned number) {
    return self->homes[number] == NO_REGISTER ? frame_register(number) : reg32(self->homes[number]);
}

x86_operand result_register(const lowering *self, unsigned number, host_register scratch) {
    return reg32(self->homes[number] == NO_REGISTER ? scratch : self->homes[number]);
}

x86_operand guest_in_register(lowering *self, unsigned number, host_register scratch) {
    if (self->homes[number] == NO_REGISTER)
        EMIT(self->code, MOV, reg32(scratch), frame_register(number));
    return result_register(self, number, scratch);
}

void set_guest(lowering *self, unsigned number, x86_operand value) {
    if (value.kind != X86_REGISTER || value.base != self->homes[number])
        EMIT(self->code, MOV, guest(self, number), value);
}

// An address as a constant and up to two registers whose values are not known.
typedef struct {
    uint32_t constant;
    unsigned count;
    unsigned registers[2];
    uint64_t most; // That the registers can add up to.
} address_sum;

static address_sum sum_of(const lowering *self, unsigned base, unsigned index,
                          uint32_t displacement) {
    address_sum sum = {.constant = displacement};
    const unsigned terms[] = {base, index};
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        known_value known = self->node->known[terms[i]];
        if (terms[i] && region_knows(self->source, known))
            sum.constant = (sum.constant + known.value) & ADDRESS_MASK;
        else if (terms[i])
            sum.registers[sum.count++] = terms[i];
    }
    for (unsigned i = 0; i < sum.count; i++)
        sum.most += (UINT64_C(1) << self->node->widths[sum.registers[i]]) - 1;
    return sum;
}

static address_sum first_sum(const lowering *self) {
    const instruction *fields = self->fields;
    operand_shape shape = node_info(self->node)->shape;
    bool is_indexed = shape == SHAPE_RX || shape == SHAPE_RX_MASK;
    return sum_of(self, fields->base, is_indexed ? fields->r2 : 0, fields->displacement);
}

static address_sum second_sum(const lowering *self) {
    return sum_of(self, self->fields->base2, 0, self->fields->displacement2);
}

// `to` may be the home of one of the registers.
static void load_sum(lowering *self, host_register to, address_sum sum) {
    x86_code *code = self->code;
    host_register terms[2] = {NO_REGISTER, NO_REGISTER};
    x86_operand in_frame[2];
    unsigned term_count = 0, frame_count = 0;
    for (unsigned i = 0; i < sum.count; i++) {
        x86_operand term = guest(self, sum.registers[i]);
        if (term.kind == X86_REGISTER)
            terms[term_count++] = term.base;
        else
            in_frame[frame_count++] = term;
    }
    if (term_count == 1 && sum.constant == 0)
        EMIT(code, MOV, reg32(to), reg32(terms[0]));
    else if (term_count)
        EMIT(code, LEA, reg32(to), indexed(8, terms[0], terms[1], 1, sum.constant));
    else if (frame_count && sum.constant == 0)
        EMIT(code, MOV, reg32(to), in_frame[--frame_count]);
    else
        EMIT(code, MOV, reg32(to), imm(sum.constant));
    while (frame_count)
        EMIT(code, ADD, reg32(to), in_frame[--frame_count]);
    if (sum.most + sum.constant > ADDRESS_MASK)
        EMIT(code, AND, reg32(to), imm(ADDRESS_MASK));
}

static x86_operand operand_at(lowering *self, address_sum sum, unsigned bytes,
                              host_register scratch) {
    if (sum.count == 0)
        return memory_at(bytes, STORAGE_BASE, sum.constant);
    bool fits = sum.most + sum.constant <= ADDRESS_MASK + MAX_DISPLACEMENT;
    uint32_t displacement = fits || sum.constant <= MAX_DISPLACEMENT ? sum.constant : 0;
    sum.constant -= displacement;
    host_register offset = scratch;
    if (fits && sum.count == 1)
        offset = guest_in_register(self, sum.registers[0], scratch).base;
    else
        load_sum(self, scratch, sum);
    return indexed(bytes, STORAGE_BASE, offset, 1, displacement);
}

x86_operand storage_operand(lowering *self, unsigned bytes, host_register scratch) {
    return operand_at(self, first_sum(self), bytes, scratch);
}

x86_operand lasting_storage_operand(lowering *self, unsigned bytes) {
    x86_operand field = storage_operand(self, bytes, RAX);
    if (field.index != NO_REGISTER && field.index != RAX) {
        EMIT(self->code, MOV, reg32(RAX), reg32(field.index));
        field.index = RAX;
    }
    return field;
}

void load_address(lowering *self, host_register to) {
    load_sum(self, to, first_sum(self));
}

void load_second_address(lowering *self, host_register to) {
    load_sum(self, to, second_sum(self));
}

field_pair both_storage_operands(lowering *self) {
    const instruction *fields = self->fields;
    x86_operand first = storage_operand(self, 1, RAX);
    if (fields->base == fields->base2 && first.index != NO_REGISTER)
        return (field_pair){first, part_of(first, fields->displacement2 - fields->displacement, 1)};
    return (field_pair){first, operand_at(self, second_sum(self), 1, RCX)};
}

x86_condition test_overlap(lowering *self, field_pair fields, unsigned length) {
    x86_code *code = self->code;
    int64_t distance_less_one = fields.first.value - fields.second.value - 1;
    if (length == 1 || fields.first.index == fields.second.index)
        return (distance_less_one & ADDRESS_MASK) < length - 1 ? ALWAYS : NEVER;
    if (fields.first.index == NO_REGISTER)
        EMIT(code, MOV, reg32(RDX), imm(distance_less_one));
    else
        EMIT(code, LEA, reg32(RDX), memory_at(8, fields.first.index, distance_less_one));
    if (fields.second.index != NO_REGISTER)
        EMIT(code, SUB, reg32(RDX), reg32(fields.second.index));
    EMIT(code, AND, reg32(RDX), imm(ADDRESS_MASK));
    EMIT(code, CMP, reg32(RDX), imm(length - 1));
    return IF_BELOW;
}

static void check_long_store(lowering *self, x86_operand shadow, unsigned length) {
    x86_code *code = self->code;
    for (unsigned offset = 0; offset < length; offset += VECTOR_BYTES) {
        unsigned start = offset + VECTOR_BYTES <= length ? offset : length - VECTOR_BYTES;
        x86_operand unlike = xmm(offset ? 1 : 0);
        EMIT(code, MOVUPS, unlike, part_of(shadow, start, VECTOR_BYTES));
        EMIT(code, XORPS, unlike, IN_FRAME(VECTOR_BYTES, keys));
        if (offset)
            EMIT(code, ORPS, xmm(0), unlike);
    }
    EMIT(code, PTEST, xmm(0), xmm(0));
    hand_over_if(self, IF_UNEQUAL);
}

void check_store(lowering *self, x86_operand field, unsigned length) {
    x86_operand shadow = part_of(field, SHADOW_OFFSET, 1);
    if (length >= VECTOR_BYTES) {
        check_long_store(self, shadow, length);
        return;
    }
    unsigned piece = length >= 8 ? 8 : length >= 4 ? 4 : length >= 2 ? 2 : 1;
    unsigned keys_bytes = piece == 8 ? 8 : 4;
    EMIT(self->code, MOV, reg(keys_bytes, RDX), IN_FRAME(keys_bytes, keys));
    EMIT(self->code, CMP, sized(shadow, piece), reg(piece, RDX));
    hand_over_if(self, IF_UNEQUAL);
    if (piece < length) {
        EMIT(self->code, CMP, part_of(shadow, length - piece, piece), reg(piece, RDX));
        hand_over_if(self, IF_UNEQUAL);
    }
}

void load_unsigned(lowering *self, host_register to, x86_operand field, unsigned length) {
    x86_code *code = self->code;
    if (length <= 2) {
        EMIT(code, MOVZX, reg32(to), sized(field, length));
        if (length == 2)
            EMIT(code, ROL, reg(2, to), imm(8));
        return;
    }
    unsigned bytes = length <= 4 ? 4 : 8;
    EMIT(code, MOVBE, reg(bytes, to), sized(field, bytes));
    if (length < bytes)
        EMIT(code, SHR, reg(bytes, to), imm(8 * (bytes - length)));
}

x86_operand second_byte(lowering *self, host_register scratch) {
    const region_node *node = self->node;
    if (node->second_byte == SECOND_BYTE_FIXED)
        return imm(node->fields.immediate);
    if (node->second_byte == SECOND_BYTE_PATCHED) {
        EMIT(self->code, MOVZX, reg32(scratch), memory_at(1, STORAGE_BASE, node->address + 1));
        return reg32(scratch);
    }
    EMIT(self->code, MOVZX, reg32(scratch), sized(guest(self, node->execute_register), 1));
    if (node->fields.immediate)
        EMIT(self->code, OR, reg32(scratch), imm(node->fields.immediate));
    return reg32(scratch);
}
