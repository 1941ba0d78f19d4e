// How many low bits of each register may be ones. An address in a register of 24 bits needs no
// cutting, and IC into one of 8 bits is a plain load. Isolation rests on these bounds, so an
// instruction that has no rule here leaves all 32.
//
// A loop mostly steps a pointer that came into the region from outside. Where it would help, the
// region guesses that its top byte is zero, and checks that on entry.
#include "emu360/jit/region.h"

#include <string.h>

static unsigned wider(unsigned a, unsigned b) {
    return a > b ? a : b;
}

static unsigned width_after(const region_node *node, unsigned number) {
    const instruction *fields = &node->fields;
    unsigned first = node->widths[number], second = node->widths[fields->r2];
    unsigned shift = fields->base ? 0 : fields->displacement % 64;
    switch (fields->operation) {
    case OP_LA:
    case OP_BAS:
    case OP_BASR:
        return ADDRESS_BITS;
    case OP_LR:
    case OP_LTR:
        return second;
    case OP_SR:
    case OP_SLR:
    case OP_XR:
        return fields->r1 == fields->r2 ? 0 : REGISTER_BITS;
    case OP_N:
        return first;
    case OP_NR:
        return first < second ? first : second;
    case OP_SRL:
        return first > shift ? first - shift : 0;
    case OP_SLL:
        return fields->base || first + shift > REGISTER_BITS ? REGISTER_BITS : first + shift;
    case OP_IC:
        return wider(first, 8);
    case OP_ICM:
        return wider(first, fields->r2 >= 8 ? REGISTER_BITS : fields->r2 >= 2 ? ADDRESS_BITS : 8);
    case OP_TRT:
        return wider(first, number == 1 ? ADDRESS_BITS : 8);
    default:
        return REGISTER_BITS;
    }
}

// True if that widens any.
static bool flow_into(region_node *node, const uint8_t widths[16]) {
    bool changed = false;
    for (unsigned number = 0; number < 16; number++) {
        changed |= widths[number] > node->widths[number];
        node->widths[number] = (uint8_t)wider(widths[number], node->widths[number]);
    }
    return changed;
}

// True if a node that came before has to be looked at again.
static bool flow_out_of(region *self, int from) {
    const region_node *node = &self->nodes[from];
    uint8_t after[16];
    memcpy(after, node->widths, sizeof after);
    for (unsigned changed = node_changed_registers(node); changed; changed &= changed - 1) {
        unsigned number = (unsigned)__builtin_ctz(changed);
        after[number] = (uint8_t)width_after(node, number);
    }
    if (node->next != NO_NODE)
        flow_into(&self->nodes[node->next], after);
    return node->taken != NO_NODE && flow_into(&self->nodes[node->taken], after) &&
           node->taken <= from;
}

static void solve(region *self, unsigned narrow_on_entry) {
    for (int i = 0; i < self->count; i++)
        memset(self->nodes[i].widths, 0, sizeof self->nodes->widths);
    for (unsigned number = 0; number < 16; number++)
        self->nodes[self->entry].widths[number] =
            narrow_on_entry >> number & 1 ? ADDRESS_BITS : REGISTER_BITS;
    for (bool is_stale = true; is_stale;) {
        is_stale = false;
        for (int i = 0; i < self->count; i++)
            is_stale |= flow_out_of(self, i);
    }
}

// The base registers through which loops reach storage, of those that are narrow or those not.
static unsigned loop_bases(const region *self, bool narrow) {
    unsigned bases = 0;
    for (const region_node *node = self->nodes; node < self->nodes + self->count; node++) {
        if (!node->loop_depth || node->give_up || !(node_info(node)->flags & (FETCHES | STORES)))
            continue;
        const unsigned numbers[] = {node->fields.base, node->fields.base2};
        for (size_t i = 0; i < 2; i++)
            if (numbers[i] && !region_knows(self, node->known[numbers[i]]) &&
                (node->widths[numbers[i]] <= ADDRESS_BITS) == narrow)
                bases |= 1U << numbers[i];
    }
    return bases;
}

void region_find_widths(region *self, const cpu_state *cpu, uint16_t distrusted) {
    solve(self, 0);
    unsigned guesses = loop_bases(self, false) & ~(unsigned)distrusted;
    for (unsigned number = 0; number < 16; number++)
        if (cpu->gpr[number] > ADDRESS_MASK)
            guesses &= ~(1U << number);
    if (guesses) {
        solve(self, guesses);
        guesses &= loop_bases(self, true);
        solve(self, guesses);
    }
    self->guessed_narrow = (uint16_t)guesses;
}
