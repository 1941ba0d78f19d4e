// Literals that become immediate operands. Their bytes are marked like those of instructions, so
// any choice here is correct. It pays only where stores are rare: beside the code, in a block that
// the program's key cannot store into, as in a reenterable module.
#include "emu360/jit/region.h"

enum {
    LOW_STORAGE_BYTES = 4096, // The supervisor keeps changing words here.
    LITERAL_REACH_BYTES = 4096,
};

static bool takes_immediate(operation op) {
    static const bool takes[OP_COUNT] = {
        [OP_L] = true,  [OP_LH] = true, [OP_A] = true,  [OP_AH] = true, [OP_AL] = true,
        [OP_S] = true,  [OP_SH] = true, [OP_SL] = true, [OP_N] = true,  [OP_O] = true,
        [OP_X] = true,  [OP_C] = true,  [OP_CH] = true, [OP_CL] = true, [OP_M] = true,
        [OP_MH] = true, [OP_D] = true};
    return takes[op];
}

static bool is_settled(const guest_code *code, uint32_t address, unsigned length) {
    if (address < LOW_STORAGE_BYTES || address + length > STORAGE_BYTES)
        return false;
    for (uint32_t at = address; at < address + length; at++)
        if (code->notes[at].is_patched || storage_key(code->main_storage, at) != 0)
            return false;
    return true;
}

void region_find_constants(region *self, const guest_code *code, const cpu_state *cpu) {
    for (region_node *node = self->nodes; node < self->nodes + self->count; node++) {
        node->constant_bytes = 0;
        if (cpu->key == 0 || node->give_up || !takes_immediate(node->fields.operation))
            continue;
        known_value operand = node_operand_address(node);
        uint32_t address = operand.value;
        uint8_t length = node_info(node)->alignment;
        if (region_knows(self, operand) && is_settled(code, address, length) &&
            address - node->address + LITERAL_REACH_BYTES < 2 * LITERAL_REACH_BYTES) {
            node->constant_address = address;
            node->constant_bytes = length;
        }
    }
}
