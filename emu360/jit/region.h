// A region is the unit of translation: the instructions that can be reached from one address by
// falling through and by branches whose targets are known. It ends at calls, returns and supervisor
// calls, and may hold any number of loops. This part finds regions, and knows nothing of the host.
//
// An S/360 branch names a base register, not an address. So the finder guesses that a base
// register will hold on every entry what it holds now, and the translation checks that first.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/cpu/storage.h"
#include "emu360/isa/isa.h"

enum {
    REGION_MAX_NODES = 200,    // Below 256, so that a count of instructions fits in a byte.
    REGION_REACH_BYTES = 8192, // To either side of the entry.
    NO_NODE = -1,
    ADDRESS_BITS = 24,
    REGISTER_BITS = 32,
};

// What the engine has learnt about one guest address.
typedef struct {
    uint8_t visits;      // Times interpreted since it was last translated.
    bool is_patched;     // The program has stored here while this byte was translated.
    uint16_t distrusted; // A bit for each register that a region here has guessed wrongly.
} address_notes;

// Why an instruction is always left to the interpreter.
typedef enum {
    TRANSLATABLE,
    GIVE_UP_BAD_ADDRESS,      // Odd, or it wraps past the top of storage.
    GIVE_UP_CERTAIN_CHECK,    // Invalid, privileged, of a later level, or with a bad register.
    GIVE_UP_RARE,             // ASSIST's input and output, STCK, MC, CDS, or an empty byte mask.
    GIVE_UP_EXECUTE_UNKNOWN,  // The address of EX's subject is computed.
    GIVE_UP_EXECUTE_BRANCH,   // EX's subject is a branch or another EX.
    GIVE_UP_EXECUTE_REGISTER, // EX supplies register numbers or a byte mask.
} give_up_reason;

// Where an instruction's length, mask or immediate operand comes from.
typedef enum {
    SECOND_BYTE_FIXED,
    SECOND_BYTE_EXECUTED, // ORed with the low byte of `execute_register`.
    SECOND_BYTE_PATCHED,  // Read from storage each time.
} second_byte_source;

// The low 24 bits of a register, as far as they are known.
typedef struct {
    uint32_t value : 24;
    uint32_t origin : 8; // UNKNOWN, CERTAIN, or GUESSED plus the register that it came in by.
} known_value;

enum {
    UNKNOWN,
    CERTAIN,
    GUESSED
};

// One instruction. An EX and its subject are one node, which has the subject's fields.
typedef struct {
    uint32_t address;
    uint32_t next_address;
    uint32_t subject_address; // Where `fields` came from.
    instruction fields;
    uint8_t length;
    uint8_t give_up;     // A give_up_reason.
    uint8_t second_byte; // A second_byte_source.
    uint8_t execute_register;
    bool has_patched_bytes; // Other than a SECOND_BYTE_PATCHED: they are checked on each pass.

    bool falls_through;
    bool may_branch;
    known_value target;
    uint8_t guess_used; // The origin of the address of its target or subject.
    int16_t next;       // Nodes, or NO_NODE where control leaves the region.
    int16_t taken;

    bool is_label;          // Reached other than from the node before it.
    bool is_loop_head;      // Reached by a backward branch.
    bool condition_is_live; // Something may see the condition code with which it begins.
    uint8_t loop_depth;
    uint8_t constant_bytes; // Of a storage operand that is taken to stay as it is; else 0.
    uint32_t constant_address;
    uint8_t widths[16];    // As it begins, each register is below 2 to this power.
    known_value known[16]; // As it begins.
} region_node;

typedef struct {
    region_node nodes[REGION_MAX_NODES]; // In order of address.
    int count;
    int entry;
    uint16_t guessed;        // A bit for each register that must hold its guess on entry.
    uint16_t guessed_narrow; // And for each whose top byte must be zero.
    uint32_t guesses[16];    // Whole registers, though only their low 24 bits have to match.
} region;

typedef struct {
    const uint8_t *bytes;
    const address_notes *notes;
    bool strict_360;
    const storage *main_storage;
} guest_code;

// The region that starts at cpu->address.
void region_find(region *self, const guest_code *code, const cpu_state *cpu);

// The last steps of region_find.
void region_find_constants(region *self, const guest_code *code, const cpu_state *cpu);
void region_find_widths(region *self, const cpu_state *cpu, uint16_t distrusted);

// Whether a value holds in the region, given the guesses that it checks.
static inline bool region_knows(const region *self, known_value known) {
    return known.origin == CERTAIN ||
           (known.origin >= GUESSED && self->guessed >> (known.origin - GUESSED) & 1);
}

// Whether the condition code matters after going from a node to one of its successors. A backward
// branch may stop for the budget.
static inline bool region_needs_condition(const region *self, int from, int to) {
    return to <= from || self->nodes[to].condition_is_live;
}

static inline const instruction_info *node_info(const region_node *node) {
    return &instruction_infos[node->fields.operation];
}

// Fills in a node up to `guess_used` from its address and what is known. See node.c for these.
void node_describe(region_node *node, const guest_code *code);
// Of its first storage operand.
known_value node_operand_address(const region_node *node);
// From what is known before the node to what is known after it.
void node_update_known(const region_node *node, known_value known[16]);
// A bit for each general register that it may change.
uint16_t node_changed_registers(const region_node *node);
// Whether it looks at the old condition code, or may stop or be handed over before it sets one.
bool node_shows_condition(const region_node *node, bool strict_360);
// Whether a branch that is taken goes to a subroutine.
bool node_is_call(const region_node *node);
