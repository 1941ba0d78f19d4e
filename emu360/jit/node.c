// What the region finder needs to know about single instructions: whether they can be translated,
// where control goes next, and what they do to registers and the condition code.
#include "emu360/jit/region.h"

#include <string.h>

static const known_value unknown = {0, UNKNOWN};

static known_value certain(uint32_t value) {
    return (known_value){value & ADDRESS_MASK, CERTAIN};
}

// A sum can rest on one guess at most.
static known_value sum(known_value a, known_value b) {
    if (a.origin == UNKNOWN || b.origin == UNKNOWN || (a.origin >= GUESSED && b.origin >= GUESSED))
        return unknown;
    known_value result = a.origin > b.origin ? a : b;
    result.value = ((uint32_t)a.value + b.value) & ADDRESS_MASK;
    return result;
}

// What comes in by an index register, or by the register of a BR, tends to differ each time.
static known_value unless_passed_in(const known_value known[16], unsigned number) {
    return known[number].origin == GUESSED + number ? unknown : known[number];
}

static known_value operand_address(const instruction *fields, const known_value known[16]) {
    known_value address = certain(fields->displacement);
    if (fields->base)
        address = sum(address, known[fields->base]);
    if (fields->r2 && instruction_infos[fields->operation].shape != SHAPE_RS)
        address = sum(address, unless_passed_in(known, fields->r2));
    return address;
}

known_value node_operand_address(const region_node *node) {
    return operand_address(&node->fields, node->known);
}

// Decodes into the node's fields.
static give_up_reason fetch(region_node *node, const guest_code *code, uint32_t address) {
    if (address % 2 || address + instruction_length(code->bytes[address]) > STORAGE_BYTES)
        return GIVE_UP_BAD_ADDRESS;
    node->subject_address = address;
    node->fields = instruction_decode(code->bytes + address);
    const instruction_info *info = node_info(node);
    if (node->fields.operation == OP_INVALID || info->flags & PRIVILEGED ||
        !level_is_available(info->level, code->strict_360) ||
        !registers_are_valid(info->shape, info->flags, node->fields.r1, node->fields.r2))
        return GIVE_UP_CERTAIN_CHECK;
    switch (node->fields.operation) {
    case OP_STCK:
    case OP_MC:
    case OP_CDS:
        return GIVE_UP_RARE;
    case OP_SVC:
        return TRANSLATABLE;
    default:
        return info->flags & STOPS || (info->shape == SHAPE_RS_MASK && node->fields.r2 == 0)
                   ? GIVE_UP_RARE
                   : TRANSLATABLE;
    }
}

static bool second_byte_may_vary(const region_node *node) {
    operand_shape shape = node_info(node)->shape;
    return shape == SHAPE_I || shape == SHAPE_SI || shape == SHAPE_SS || shape == SHAPE_SS_TWO ||
           shape == SHAPE_SS_ROUND;
}

static give_up_reason fetch_subject(region_node *node, const guest_code *code) {
    known_value subject = operand_address(&node->fields, node->known);
    if (subject.origin == UNKNOWN)
        return GIVE_UP_EXECUTE_UNKNOWN;
    node->guess_used = subject.origin;
    node->execute_register = node->fields.r1;
    give_up_reason reason = fetch(node, code, subject.value);
    if (reason != TRANSLATABLE)
        return reason;
    if (node_info(node)->flags & BRANCHES)
        return GIVE_UP_EXECUTE_BRANCH;
    if (node->execute_register && !second_byte_may_vary(node))
        return GIVE_UP_EXECUTE_REGISTER;
    if (node->execute_register)
        node->second_byte = SECOND_BYTE_EXECUTED;
    return TRANSLATABLE;
}

static void note_patches(region_node *node, const guest_code *code) {
    const address_notes *own = code->notes + node->address;
    const address_notes *subject = code->notes + node->subject_address;
    if (own == subject && own[1].is_patched &&
        (second_byte_may_vary(node) || node->fields.operation == OP_BC))
        node->second_byte = SECOND_BYTE_PATCHED;
    for (unsigned i = 0; i < node->fields.length; i++)
        if (i != 1 || node->second_byte != SECOND_BYTE_PATCHED)
            node->has_patched_bytes |= subject[i].is_patched;
    for (unsigned i = 0; own != subject && i < node->length; i++)
        node->has_patched_bytes |= own[i].is_patched;
}

static bool is_link(operation op) {
    return op == OP_BAL || op == OP_BALR || op == OP_BAS || op == OP_BASR;
}

static bool is_branch_on_condition(operation op) {
    return op == OP_BC || op == OP_BCR;
}

static void describe_flow(region_node *node) {
    const instruction *fields = &node->fields;
    node->falls_through = fields->operation != OP_SVC;
    if (!(node_info(node)->flags & BRANCHES) || (fields->length == 2 && fields->r2 == 0))
        return;
    bool has_fixed_mask =
        is_branch_on_condition(fields->operation) && node->second_byte == SECOND_BYTE_FIXED;
    if (has_fixed_mask && fields->r1 == 0)
        return;
    node->may_branch = true;
    node->falls_through = !is_link(fields->operation) && !(has_fixed_mask && fields->r1 == 15);
    node->target = fields->length == 2 ? unless_passed_in(node->known, fields->r2)
                                       : operand_address(fields, node->known);
    node->guess_used = node->target.origin;
}

void node_describe(region_node *node, const guest_code *code) {
    uint32_t address = node->address;
    memset(node, 0, offsetof(region_node, next));
    node->address = address;
    node->length = instruction_length(code->bytes[address]);
    node->next_address = (address + node->length) & ADDRESS_MASK;
    give_up_reason reason = fetch(node, code, address);
    if (reason == TRANSLATABLE && node->fields.operation == OP_EX)
        reason = fetch_subject(node, code);
    node->give_up = (uint8_t)reason;
    if (reason != TRANSLATABLE) {
        node->guess_used = UNKNOWN;
        return;
    }
    note_patches(node, code);
    describe_flow(node);
}

// Macros use BAL 0, 1 and 15 to step over a parameter list and point at it.
bool node_is_call(const region_node *node) {
    return is_link(node->fields.operation) && node->fields.r1 > 1 && node->fields.r1 != 15;
}

static uint16_t register_range(unsigned first, unsigned last) {
    unsigned bits = ((2U << (last - first) % 16) - 1) << first;
    return (uint16_t)(bits | bits >> 16);
}

uint16_t node_changed_registers(const region_node *node) {
    const instruction *fields = &node->fields;
    const instruction_info *info = node_info(node);
    switch (fields->operation) {
    case OP_TRT:
    case OP_EDMK:
        return register_range(1, 2);
    case OP_XDECI:
    case OP_XHEXI:
        return (uint16_t)(1 << 1 | 1 << fields->r1);
    case OP_MVCL:
    case OP_CLCL:
        return (uint16_t)(3 << fields->r1 | 3 << fields->r2);
    case OP_LM:
        return register_range(fields->r1, fields->r2);
    case OP_CS:
    case OP_ICM:
        return (uint16_t)(1 << fields->r1);
    case OP_C:
    case OP_CH:
    case OP_CL:
    case OP_CR:
    case OP_CLR:
        return 0;
    default:
        break;
    }
    bool has_result = info->shape == SHAPE_RR || info->shape == SHAPE_RX ||
                      info->shape == SHAPE_RS || info->shape == SHAPE_RS_SHIFT;
    if (!has_result || info->flags & (FLOATING | STORES))
        return 0;
    return (uint16_t)((info->flags & R1_PAIR ? 3 : 1) << fields->r1);
}

static known_value first_operand_after(const region_node *node, const known_value known[16]) {
    const instruction *fields = &node->fields;
    switch (fields->operation) {
    case OP_LA:
        return operand_address(fields, known);
    case OP_LR:
        return known[fields->r2];
    case OP_SR:
    case OP_SLR:
    case OP_XR:
        return fields->r1 == fields->r2 ? certain(0) : unknown;
    default:
        return is_link(fields->operation) ? certain(node->next_address) : unknown;
    }
}

void node_update_known(const region_node *node, known_value known[16]) {
    known_value result = first_operand_after(node, known);
    uint16_t changed = node_changed_registers(node);
    for (unsigned number = 0; number < 16; number++)
        if (changed >> number & 1)
            known[number] = number == node->fields.r1 ? result : unknown;
}

bool node_shows_condition(const region_node *node, bool strict_360) {
    const instruction_info *info = node_info(node);
    if (node->give_up || node->has_patched_bytes || node->second_byte != SECOND_BYTE_FIXED ||
        (strict_360 && info->alignment > 1))
        return true;
    switch (node->fields.operation) {
    case OP_BC:
    case OP_BCR:
        return node->may_branch && node->falls_through;
    case OP_CLC:
        return false;
    case OP_D:
    case OP_DR:
    case OP_SLA:
    case OP_SLDA:
    case OP_CVB:
    case OP_CLCL:
    case OP_XDECI:
        return true;
    default:
        return info->flags & (READS_CC | STORES | FLOATING) || node->fields.length == 6;
    }
}
