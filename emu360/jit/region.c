// Finding a region and learning what its registers hold are one search, because each needs the
// other. Where paths meet, a value that they disagree on becomes unknown, and the nodes that follow
// are looked at again. Knowledge is only ever lost, so the search ends, and edges only ever go: the
// nodes that they alone led to are left out at the end.
#include "emu360/jit/region.h"

#include <string.h>

typedef struct {
    const guest_code *code;
    region_node nodes[REGION_MAX_NODES]; // In order of discovery.
    bool is_stale[REGION_MAX_NODES];
    int count;
    int first_stale;
    uint32_t entry_address;
    uint8_t node_at[REGION_REACH_BYTES]; // Its number plus 1, for each halfword in reach.
} search;

static uint8_t *slot_for(search *self, uint32_t address) {
    uint32_t offset = address - self->entry_address + REGION_REACH_BYTES;
    return offset % 2 == 0 && offset < 2 * REGION_REACH_BYTES ? &self->node_at[offset / 2] : NULL;
}

static bool forget_differences(known_value kept[16], const known_value arriving[16]) {
    bool changed = false;
    for (unsigned i = 0; i < 16; i++) {
        bool agree = kept[i].origin == arriving[i].origin && kept[i].value == arriving[i].value;
        if (!agree && kept[i].origin != UNKNOWN) {
            kept[i] = (known_value){0, UNKNOWN};
            changed = true;
        }
    }
    return changed;
}

static int16_t arrive(search *self, uint32_t address, const known_value known[16]) {
    uint8_t *slot = slot_for(self, address);
    if (!slot || (!*slot && self->count == REGION_MAX_NODES))
        return NO_NODE;
    bool is_new = !*slot;
    if (is_new) {
        self->nodes[self->count] = (region_node){.address = address};
        memcpy(self->nodes[self->count].known, known, sizeof self->nodes->known);
        *slot = (uint8_t)++self->count;
    }
    int number = *slot - 1;
    if (forget_differences(self->nodes[number].known, known) || is_new) {
        self->is_stale[number] = true;
        if (number < self->first_stale)
            self->first_stale = number;
    }
    return (int16_t)number;
}

static void visit(search *self, region_node *node) {
    node_describe(node, self->code);
    node->next = node->taken = NO_NODE;
    if (node->give_up)
        return;
    known_value after[16];
    memcpy(after, node->known, sizeof after);
    node_update_known(node, after);
    if (node->falls_through)
        node->next = arrive(self, node->next_address, after);
    if (node->may_branch && node->target.origin != UNKNOWN && !node_is_call(node))
        node->taken = arrive(self, node->target.value, after);
}

static void explore(search *self, const cpu_state *cpu) {
    known_value guesses[16] = {0};
    uint16_t distrusted = self->code->notes[cpu->address].distrusted;
    for (unsigned i = 0; i < 16; i++)
        if (!(distrusted >> i & 1))
            guesses[i] = (known_value){cpu->gpr[i] & ADDRESS_MASK, (uint8_t)(GUESSED + i)};
    arrive(self, cpu->address, guesses);
    while (self->first_stale < self->count) {
        int number = self->first_stale++;
        if (self->is_stale[number]) {
            self->is_stale[number] = false;
            visit(self, &self->nodes[number]);
        }
    }
}

static void mark_reachable(const search *self, int number, bool *is_reachable) {
    for (; number != NO_NODE && !is_reachable[number]; number = self->nodes[number].next) {
        is_reachable[number] = true;
        mark_reachable(self, self->nodes[number].taken, is_reachable);
    }
}

static void keep_reachable(region *self, const search *found) {
    bool is_reachable[REGION_MAX_NODES] = {0};
    mark_reachable(found, 0, is_reachable);
    int16_t place_of[REGION_MAX_NODES] = {0};
    self->count = 0;
    for (size_t i = 0; i < sizeof found->node_at; i++) {
        int number = found->node_at[i] - 1;
        if (number != NO_NODE && is_reachable[number]) {
            place_of[number] = (int16_t)self->count;
            self->nodes[self->count++] = found->nodes[number];
        }
    }
    self->entry = place_of[0];
    for (region_node *node = self->nodes; node < self->nodes + self->count; node++) {
        if (node->next != NO_NODE)
            node->next = place_of[node->next];
        if (node->taken != NO_NODE)
            node->taken = place_of[node->taken];
    }
}

static void find_labels(region *self) {
    self->nodes[self->entry].is_label = true;
    for (int i = 0; i < self->count; i++) {
        const region_node *node = &self->nodes[i];
        if (node->next != NO_NODE && node->next != i + 1)
            self->nodes[node->next].is_label = true;
        if (node->taken != NO_NODE) {
            self->nodes[node->taken].is_label = true;
            self->nodes[node->taken].is_loop_head |= node->taken <= i;
        }
    }
}

static void find_loop_depths(region *self) {
    int loop_end[REGION_MAX_NODES] = {0}; // For a loop head: the node after its last branch back.
    for (int i = 0; i < self->count; i++)
        if (self->nodes[i].taken != NO_NODE && self->nodes[i].taken <= i)
            loop_end[self->nodes[i].taken] = i + 1;
    for (int head = 0; head < self->count; head++)
        for (int i = head; i < loop_end[head]; i++)
            self->nodes[i].loop_depth++;
}

// One pass is enough, since every backward branch needs the condition code.
static void find_live_conditions(region *self, bool strict_360) {
    for (int i = self->count - 1; i >= 0; i--) {
        region_node *node = &self->nodes[i];
        bool is_live_after = (node->falls_through && region_needs_condition(self, i, node->next)) ||
                             (node->may_branch && region_needs_condition(self, i, node->taken));
        node->condition_is_live = node_shows_condition(node, strict_360) ||
                                  (is_live_after && !(node_info(node)->flags & SETS_CC));
    }
}

void region_find(region *self, const guest_code *code, const cpu_state *cpu) {
    search found = {.code = code, .entry_address = cpu->address};
    explore(&found, cpu);
    keep_reachable(self, &found);
    find_labels(self);
    find_loop_depths(self);
    find_live_conditions(self, code->strict_360);
    self->guessed = 0;
    for (int i = 0; i < self->count; i++)
        if (self->nodes[i].guess_used >= GUESSED)
            self->guessed |= (uint16_t)(1 << (self->nodes[i].guess_used - GUESSED));
    for (unsigned i = 0; i < 16; i++)
        self->guesses[i] = cpu->gpr[i];
    region_find_constants(self, code, cpu);
    region_find_widths(self, cpu, code->notes[cpu->address].distrusted);
}
