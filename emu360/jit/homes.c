// Which guest registers a region keeps in host registers. One with no loop keeps the usual ones, so
// that going from region to region moves nothing. One with loops trades those that its loops use
// least for those that they use most.
#include "emu360/jit/lowering.h"

#include <string.h>

enum {
    NESTING_WEIGHT = 4,    // How much more often an inner loop is taken to run,
    MAX_NESTING = 4,       // up to this depth.
    TRADE_COST_WEIGHT = 6, // The moves on the way in and out.
};

static unsigned registers_read(const region *source, const region_node *node) {
    const instruction *fields = &node->fields;
    const instruction_info *info = node_info(node);
    bool is_rx = info->shape == SHAPE_RX || info->shape == SHAPE_RX_MASK;
    unsigned addressing = 1U << fields->base | 1U << fields->base2 | (is_rx ? 1U << fields->r2 : 0);
    unsigned read = 0;
    for (unsigned number = 1; number < 16; number++)
        if (addressing >> number & 1 && !region_knows(source, node->known[number]))
            read |= 1U << number;
    if (info->flags & FLOATING)
        return read;
    if (info->shape == SHAPE_RR || info->shape == SHAPE_RX || info->shape == SHAPE_RS_MASK)
        read |= 1U << fields->r1;
    if (info->shape == SHAPE_RR || info->shape == SHAPE_RS)
        read |= 1U << fields->r2;
    return read;
}

static void weigh_registers(const region *source, unsigned weights[16]) {
    for (const region_node *node = source->nodes; node < source->nodes + source->count; node++) {
        if (node->loop_depth == 0 || node->give_up)
            continue;
        unsigned weight = 1;
        for (unsigned depth = 0; depth < node->loop_depth && depth < MAX_NESTING; depth++)
            weight *= NESTING_WEIGHT;
        // A change costs more than a read: the next use has to wait for memory.
        unsigned read = registers_read(source, node), changed = node_changed_registers(node);
        for (unsigned number = 0; number < 16; number++)
            weights[number] += weight * ((read >> number & 1) + 2 * (changed >> number & 1));
    }
}

void choose_homes(lowering *self) {
    unsigned weights[16] = {0};
    weigh_registers(self->source, weights);
    memcpy(self->homes, usual_homes, sizeof self->homes);
    for (;;) {
        int in = -1, out = -1;
        for (int number = 0; number < 16; number++) {
            if (self->homes[number] == NO_REGISTER && (in < 0 || weights[number] > weights[in]))
                in = number;
            if (self->homes[number] != NO_REGISTER && (out < 0 || weights[number] < weights[out]))
                out = number;
        }
        if (in < 0 || out < 0 || weights[in] <= weights[out] + TRADE_COST_WEIGHT)
            return;
        self->homes[in] = self->homes[out];
        self->homes[out] = NO_REGISTER;
    }
}

void emit_change_of_homes(x86_code *code, const uint8_t from[16], const uint8_t to[16]) {
    for (unsigned number = 0; number < 16; number++)
        if (from[number] != to[number] && from[number] != NO_REGISTER)
            EMIT(code, MOV, frame_register(number), reg32(from[number]));
    for (unsigned number = 0; number < 16; number++)
        if (from[number] != to[number] && to[number] != NO_REGISTER)
            EMIT(code, MOV, reg32(to[number]), frame_register(number));
}
