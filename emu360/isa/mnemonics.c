// From names to operations. The assembler asks once for each statement, so the names of the table
// and the extended mnemonics are hashed, on first use.
#include "emu360/base/bytes.h"
#include "emu360/isa/isa.h"

#include <threads.h>

// Where masks repeat, the disassembler shows the first.
static const struct {
    const char *on_address, *on_register;
    uint8_t mask;
} branches[] = {
    {"B", "BR", 15},  {"NOP", "NOPR", 0},  {"BH", "BHR", 2},    {"BL", "BLR", 4},
    {"BE", "BER", 8}, {"BNH", "BNHR", 13}, {"BNL", "BNLR", 11}, {"BNE", "BNER", 7},
    {"BO", "BOR", 1}, {"BNO", "BNOR", 14}, {"BP", "BPR", 2},    {"BM", "BMR", 4},
    {"BZ", "BZR", 8}, {"BNP", "BNPR", 13}, {"BNM", "BNMR", 11}, {"BNZ", "BNZR", 7},
};

enum {
    SLOT_BITS = 10,
    SLOT_COUNT = 1 << SLOT_BITS
};

typedef struct {
    uint64_t key;
    uint8_t operation;
    bool has_mask;
    uint8_t mask;
} slot;

static slot slots[SLOT_COUNT]; // Constant once filled.
static once_flag slots_filled = ONCE_FLAG_INIT;

// The name's bytes as one number, or 0 if it is too long to be a mnemonic.
static uint64_t key_of(const char *name) {
    uint64_t key = 0;
    for (size_t i = 0; name[i]; i++) {
        if (i == sizeof key)
            return 0;
        key = key << 8 | (uint8_t)name[i];
    }
    return key;
}

// The slot that holds the key, or else the empty one where it belongs.
static slot *slot_for(uint64_t key) {
    size_t index = key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SLOT_BITS);
    while (slots[index].key && slots[index].key != key)
        index = (index + 1) % SLOT_COUNT;
    return &slots[index];
}

static void enter(const char *name, operation meant, bool has_mask, uint8_t mask) {
    slot *place = slot_for(key_of(name));
    if (!place->key)
        *place = (slot){key_of(name), (uint8_t)meant, has_mask, mask};
}

static void fill_slots(void) {
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++)
        enter(instruction_infos[each].mnemonic, each, false, 0);
    for (size_t i = 0; i < COUNT_OF(branches); i++) {
        enter(branches[i].on_address, OP_BC, true, branches[i].mask);
        enter(branches[i].on_register, OP_BCR, true, branches[i].mask);
    }
}

mnemonic_meaning mnemonic_find(const char *name) {
    call_once(&slots_filled, fill_slots);
    const slot *found = slot_for(key_of(name));
    if (!found->key)
        return (mnemonic_meaning){0};
    return (mnemonic_meaning){&instruction_infos[found->operation], found->operation,
                              found->has_mask, found->mask};
}

const char *mnemonic_for_branch(operation branch, unsigned mask) {
    for (size_t i = 0; i < COUNT_OF(branches); i++)
        if (branches[i].mask == mask)
            return branch == OP_BCR ? branches[i].on_register : branches[i].on_address;
    return NULL;
}
