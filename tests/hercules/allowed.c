// The differences from Hercules that are not our faults. Each rule rewrites one detail of its
// result; everything else must still be the same.
#include "tests/hercules/trial.h"

enum {
    LENGTH_BITS = 0xC0,
    FOUR_BYTES_LONG = 0x80,
    TWO_BYTES_LONG = 0x40,
    CONDITION_BITS = 0x30
};

static bool ends_in(const trial *result, program_check check) {
    return result->reason == STOP_PROGRAM_CHECK && load_be16(result->psw + 2) == check;
}

static void set_status_bits(trial *result, uint8_t which, uint8_t bits) {
    result->psw[4] = (result->psw[4] & ~which) | (bits & which);
}

// The length code is unpredictable, so long as it leads back to the odd address.
static void excuse_odd_address(trial *theirs) {
    uint32_t address = load_be24(theirs->psw + 5);
    if (address % 2 && ends_in(theirs, CHECK_SPECIFICATION)) {
        store_be24(theirs->psw + 5, address - 2 * (theirs->psw[4] >> 6) + 2);
        set_status_bits(theirs, LENGTH_BITS, TWO_BYTES_LONG);
    }
}

// For a program check under EX, Hercules gives the target's length code. It should be the EX's.
static void excuse_execute(const trial *before, trial *theirs) {
    if (trial_instruction(before) != before->main && theirs->reason == STOP_PROGRAM_CHECK &&
        load_be24(theirs->psw + 5) == CODE_ADDRESS + 4)
        set_status_bits(theirs, LENGTH_BITS, FOUR_BYTES_LONG);
}

// A bad digit terminates editing, and the results are unpredictable. Hercules edits up to the digit
// as we do, except near the end of a block, where it changes nothing.
static void excuse_bad_edit(const trial *before, const trial *ours, trial *theirs) {
    if (!ends_in(theirs, CHECK_DATA) || memcmp(theirs->main, before->main, MAIN_BYTES) != 0 ||
        memcmp(theirs->top, before->top, TOP_BYTES) != 0)
        return;
    memcpy(theirs->main, ours->main, MAIN_BYTES);
    memcpy(theirs->top, ours->top, TOP_BYTES);
    memcpy(theirs->gpr[1] + 1, ours->gpr[1] + 1, 3);
}

// Hercules meets a protected pattern only when it stores, by which time it may have marked a digit
// or found a bad one. Either exception may come first.
static void excuse_protected_edit(const trial *ours, trial *theirs) {
    if (ends_in(ours, CHECK_PROTECTION) && ends_in(theirs, CHECK_DATA))
        store_be16(theirs->psw + 2, CHECK_PROTECTION);
    if (ends_in(theirs, CHECK_PROTECTION))
        memcpy(theirs->gpr[1] + 1, ours->gpr[1] + 1, 3);
}

// An interrupted MVCL has no defined condition code, and Hercules clears the top bytes of its
// addresses only when it ends.
static void excuse_interrupted_move(instruction move, const trial *ours, trial *theirs) {
    if (ends_in(theirs, CHECK_PROTECTION)) {
        set_status_bits(theirs, CONDITION_BITS, ours->psw[4]);
        theirs->gpr[move.r1][0] = theirs->gpr[move.r2][0] = 0;
    }
}

bool trial_difference_is_allowed(const trial *before, const trial *ours, const trial *theirs) {
    trial excused = *theirs;
    instruction tried = instruction_decode(trial_instruction(before));
    if (trial_instruction(before) != before->main && before->main[1] >> 4) {
        tried.r1 |= before->gpr[before->main[1] >> 4][3] >> 4;
        tried.r2 |= before->gpr[before->main[1] >> 4][3] & 15;
    }
    excuse_odd_address(&excused);
    excuse_execute(before, &excused);
    if (tried.operation == OP_ED || tried.operation == OP_EDMK) {
        excuse_protected_edit(ours, &excused);
        excuse_bad_edit(before, ours, &excused);
    }
    if (tried.operation == OP_MVCL)
        excuse_interrupted_move(tried, ours, &excused);
    return memcmp(ours, &excused, sizeof excused) == 0;
}
