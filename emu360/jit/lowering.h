// What the parts of the translator share. gateway.h has the conventions of the code they write.
//
// 1. An instruction makes all its checks before it changes anything. If one fails, the code leaves
//    and the interpreter runs that instruction from the start. That makes program checks precise.
// 2. A guest address is cut to 24 bits, unless known to fit. A displacement and a length may then
// carry it
//    into the mirror, where a fetch wraps and a store fails its check.
// 3. `debt` instructions have begun but are not yet taken from the budget. Each label has one debt,
//    0 for a loop head, and an edge that arrives with another pays the difference.
#pragma once

#include "emu360/jit/translate.h"

// For each condition code, the host condition that holds for it alone, or NEVER if it cannot arise.
// At least one cannot.
typedef struct {
    x86_condition for_code[4];
} flag_meaning;

typedef enum {
    DETOUR_LEAVE,    // To the engine with `word`.
    DETOUR_CALL,     // The same, adding what the called operation left in EAX.
    DETOUR_CHAIN,    // To the region at `address`.
    DETOUR_OVERFLOW, // Sets condition code 3, then interrupts, rejoins or chains.
    DETOUR_GUESS,    // Rejoins if the register in `word` has its guess but for the top byte.
} detour_kind;

// A seldom-taken path, whose code goes after that of the region.
typedef struct {
    detour_kind kind;
    x86_label label;
    x86_label rejoin;
    uint32_t address;
    uint32_t word;
    int debt;
} detour;

enum {
    MAX_DETOURS = 3 * REGION_MAX_NODES + 2 * 16,
    DEBT_UNSET = -1,
};

typedef struct {
    translation_context *context;
    x86_code *code;
    const region *source;
    uint8_t homes[16]; // The host register of each guest register in this region, if any.

    int number; // Of the node in hand.
    const region_node *node;
    const instruction *fields;
    int debt;
    const flag_meaning *flags; // What the host's flags say of the condition code, or NULL.
    x86_label *hand_over;      // The node's way to the interpreter, once it has one.
    x86_label declined;        // The way from its shortcut to its call.

    x86_label labels[REGION_MAX_NODES];
    int label_debts[REGION_MAX_NODES];
    detour detours[MAX_DETOURS];
    int detour_count;
    x86_label leave; // EAX has the address, with the debt in its top byte. EDX has the exit word.
} lowering;

// ---- homes.c

void choose_homes(lowering *self);
void emit_change_of_homes(x86_code *code, const uint8_t from[16], const uint8_t to[16]);

// ---- exits.c

// Jumps to the interpreter, which runs the present instruction.
void hand_over_if(lowering *self, x86_condition condition);
detour *add_detour(lowering *self, detour_kind kind, uint32_t address, uint32_t word);
void emit_detours(lowering *self);
// Leaves after the present instruction, with the exit word in EDX.
void emit_leave(lowering *self);
// Goes on at a node, or if that is NO_NODE at an address in another region.
void go_to_if(lowering *self, x86_condition condition, int node, uint32_t address);
void go_to_address_in_eax(lowering *self);
// Makes the debt that of a label. It keeps the flags.
void settle_debt(lowering *self, int node);

// ---- operands.c. None of these keeps the flags, but for those that only move.

// A guest register: in its home, or else in the frame.
x86_operand guest(const lowering *self, unsigned number);
// A guest register in a host register, which is `scratch` if it has no home.
x86_operand guest_in_register(lowering *self, unsigned number, host_register scratch);
// Where to build a new value for a guest register, which set_guest then puts in place.
x86_operand result_register(const lowering *self, unsigned number, host_register scratch);
void set_guest(lowering *self, unsigned number, x86_operand value);

// The storage operand, which may use `scratch` or the home of a register that addresses it.
x86_operand storage_operand(lowering *self, unsigned bytes, host_register scratch);
// The same through RAX, for an instruction that changes registers before it is done with it.
x86_operand lasting_storage_operand(lowering *self, unsigned bytes);

typedef struct {
    x86_operand first;  // May use RAX.
    x86_operand second; // May use RAX or RCX.
} field_pair;

field_pair both_storage_operands(lowering *self);
// The host condition for the first field to start inside the second. Changes RDX.
x86_condition test_overlap(lowering *self, field_pair fields, unsigned length);
// The same operands' addresses, exactly.
void load_address(lowering *self, host_register to);
void load_second_address(lowering *self, host_register to);

// Hands over unless the key may store in the bytes and none is translated code. Changes RDX.
void check_store(lowering *self, x86_operand field, unsigned length);
// Loads 1 to 8 bytes as an unsigned number. It may read up to 3 bytes more.
void load_unsigned(lowering *self, host_register to, x86_operand field, unsigned length);
// The instruction's second byte: an immediate if it is fixed, or else in `scratch`.
x86_operand second_byte(lowering *self, host_register scratch);

// ---- condition.c

// Whether the node is a branch that can use the flags which the node before it left.
bool branches_on_flags(const region_node *node);
// Whether anything sees the condition code that the present instruction sets.
bool condition_is_used(const lowering *self);
// Whether that takes CONDITION, if the instruction leaves the code in the flags as well.
bool condition_outlives_flags(const lowering *self);

extern const flag_meaning signed_flags, unsigned_flags, zero_or_one_flags, zero_or_three_flags;

// These follow the host instruction that made the result and set the flags.
void set_condition_by_sign(lowering *self, x86_operand result);
void set_condition_by_sum(lowering *self, x86_operand result); // With fixed-point overflow.
void set_condition_by_bits(lowering *self, x86_operand result);
void set_condition_by_carry(lowering *self, bool is_subtraction);
// `first` is a 32-bit register or memory. `second` is an immediate or a zero-extended register.
void compare_signed(lowering *self, x86_operand first, x86_operand second);
void compare_unsigned(lowering *self, x86_operand first, x86_operand second);
// Returns the host condition for a branch mask. It may change RDX.
x86_condition test_condition(lowering *self, unsigned mask);

// ---- shortcut.c

// Borrows R8 to R11. From here on, guest registers may not be read and nothing may hand over.
void shortcut_begin(lowering *self);
void decline_if(lowering *self, x86_condition condition);
// Gives them back, and adds the call if it is needed. Returns true: the instruction is lowered.
bool shortcut_end(lowering *self);

// ---- lower_floating.c

// Loads the second operand into RDX. A short one is in the high half.
void load_floating_operand(lowering *self, bool is_short_operand);

// ---- Each of these lowers the present instruction, or returns false if it is not of its kind.

bool lower_branch(lowering *self);
bool lower_fixed_point(lowering *self);
bool lower_bytes(lowering *self);
bool lower_fields(lowering *self);
bool lower_scans(lowering *self);
bool lower_floating(lowering *self);
bool lower_decimal(lowering *self);
bool lower_call(lowering *self);
