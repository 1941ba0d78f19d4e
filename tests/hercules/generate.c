// Makes a trial of one operation: random registers and storage, then operands placed in the
// windows, then base and index registers bent to reach them.
#include "tests/hercules/trial.h"
#include "tests/hercules/values.h"

enum {
    TASK_KEY = 8,
    OTHER_KEY = 3,
    PROBLEM_STATE = 1,
    SVC_OPCODE = 0x0A
};

typedef struct {
    trial *out;
    random_stream *random;
    operation which;
    const instruction_info *info;
    uint8_t code[INSTRUCTION_MAX_BYTES];
    uint32_t gpr[16];
    uint16_t pinned; // Registers that addresses already depend on.
} builder;

typedef void filler(random_stream *random, uint8_t *bytes, size_t length);

static uint32_t below(builder *self, uint32_t limit) {
    return random_below(self->random, limit);
}

static bool chance(builder *self, uint32_t count) {
    return one_in(self->random, count);
}

static uint32_t free_register(builder *self) {
    uint32_t r = below(self, 15) + 1;
    while (self->pinned >> r & 1)
        r = r % 15 + 1;
    return r;
}

// The top byte is noise.
static void pin(builder *self, uint32_t r, uint32_t address) {
    uint32_t top = chance(self, 2) ? below(self, 256) << 24 : 0;
    self->gpr[r] = top | (address & ADDRESS_MASK);
    self->pinned |= 1 << r;
}

// Fills in a base and displacement that, with the index register, yield the address.
static void aim(builder *self, uint8_t *field, uint32_t address, uint32_t index) {
    uint32_t base = below(self, 16);
    if (index && !(self->pinned >> index & 1))
        pin(self, index, chance(self, 2) ? below(self, 0x200) : self->gpr[index]);
    address = (address - (index ? self->gpr[index] : 0)) & ADDRESS_MASK;
    uint32_t displacement = (address - (base ? self->gpr[base] : 0)) & ADDRESS_MASK;
    if (displacement >= 4096) {
        base = free_register(self);
        displacement = below(self, address < 4096 && !chance(self, 4) ? address + 1 : 4096);
        pin(self, base, address - displacement);
    }
    self->pinned |= 1 << base;
    store_be16(field, base << 12 | displacement);
}

// Hercules 3.13 crashes if an operand of these wraps.
static bool may_wrap(operation which) {
    return which != OP_PACK && which != OP_UNPK && which != OP_MVO;
}

// An address for an operand: often across the end of a block or of storage.
static uint32_t place(builder *self, uint32_t length) {
    uint32_t overhang = below(self, length + 1);
    switch (below(self, 8)) {
    case 0:
        return length > 256 ? DATA_ADDRESS : STORAGE_BLOCK_BYTES - overhang;
    case 1:
        return length > 256 || !may_wrap(self->which) ? DATA_ADDRESS
                                                      : (overhang % 33 - length) & ADDRESS_MASK;
    default:
        return DATA_ADDRESS + below(self, DATA_BYTES - length + 1);
    }
}

static bool is_in_a_window(uint32_t address, uint32_t length) {
    return ((address - TOP_ADDRESS) & ADDRESS_MASK) + length <= TOP_BYTES ||
           (address >= DATA_ADDRESS && address + length <= DATA_ADDRESS + DATA_BYTES);
}

// The same, but often overlapping another operand.
static uint32_t place_near(builder *self, uint32_t length, uint32_t other, uint32_t other_length) {
    uint32_t shift =
        PICK(self->random, 0, 1, 1, 2, 7, 8, 9, other_length, other_length - 1, below(self, 32));
    uint32_t address = (chance(self, 2) ? other + shift : other - shift) & ADDRESS_MASK;
    return chance(self, 3) && is_in_a_window(address, length) ? address : place(self, length);
}

static void put(builder *self, uint32_t address, const uint8_t *bytes, uint32_t length) {
    for (uint32_t i = 0; i < length; i++)
        *trial_byte(self->out, address + i) = bytes[i];
}

static void fill(builder *self, uint32_t address, uint32_t length, filler *with) {
    uint8_t bytes[256];
    with(self->random, bytes, length);
    put(self, address, bytes, length);
}

// Makes two operands equal, or equal but for a byte.
static void imitate(builder *self, uint32_t to, uint32_t from, uint32_t length) {
    for (uint32_t i = 0; i < length; i++)
        *trial_byte(self->out, to + i) = *trial_byte(self->out, from + i);
    if (length && chance(self, 2))
        *trial_byte(self->out, to + below(self, length)) ^= 1 << below(self, 8);
}

static uint32_t field_length(builder *self, uint32_t most) {
    return 1 + (chance(self, 16) ? most - 1 : below(self, PICK(self->random, 9, 18, 40, most)));
}

static uint32_t landing(builder *self) {
    return LANDING_ADDRESS + 2 * below(self, 8) + chance(self, 16);
}

static void build_long_operands(builder *self, uint32_t r1, uint32_t r2) {
    uint32_t length1 = field_length(self, 600) - 1;
    uint32_t length2 = chance(self, 3) ? length1 : field_length(self, 600) - 1;
    uint32_t address1 = place(self, length1),
             address2 = place_near(self, length2, address1, length1);
    pin(self, r1 & 14, address1);
    pin(self, r1 | 1, length1);
    pin(self, r2 & 14, address2);
    pin(self, r2 | 1, length2);
    if (self->which == OP_CLCL && chance(self, 2))
        imitate(self, address2, address1, length1 < length2 ? length1 : length2);
}

static void build_register_operands(builder *self, uint32_t r1, uint32_t r2) {
    uint8_t(*fpr)[8] = self->out->fpr;
    if (self->which == OP_MVCL || self->which == OP_CLCL) {
        build_long_operands(self, r1, r2);
    } else if (self->info->flags & BRANCHES) {
        pin(self, r2, landing(self));
    } else if (self->info->flags & FLOATING && chance(self, 2)) {
        store_be64(fpr[r2 / 2 % 4], nearby_floating(self->random, load_be64(fpr[r1 / 2 % 4])));
        if (self->info->flags & R2_PAIR && chance(self, 2))
            memmove(fpr[r2 / 2 % 4 | 1], fpr[r1 / 2 % 4 | 1], 8);
    } else if (chance(self, 8)) {
        self->gpr[r2] = chance(self, 2) ? self->gpr[r1] : -self->gpr[r1];
    }
}

static uint64_t number_in_storage(builder *self, uint32_t r1) {
    if (self->info->flags & FLOATING)
        return chance(self, 2)
                   ? edge_floating(self->random)
                   : nearby_floating(self->random, load_be64(self->out->fpr[r1 / 2 % 4]));
    uint32_t word = chance(self, 3) ? self->gpr[r1] : edge_word(self->random);
    if (self->info->shape == SHAPE_SI && chance(self, 3))
        word = (uint32_t)self->code[1] << 24;
    if (self->info->alignment == 2)
        word <<= 16;
    return (uint64_t)word << 32 | (chance(self, 4) ? edge_word(self->random) : self->gpr[r1 | 1]);
}

static void build_storage_operand(builder *self, uint32_t r1, uint32_t r2) {
    const instruction_info *info = self->info;
    uint32_t index = info->shape == SHAPE_RX || info->shape == SHAPE_RX_MASK ? r2 : 0;
    if (info->flags & BRANCHES) {
        aim(self, self->code + 2, landing(self), index);
        return;
    }
    if (!(info->flags & (FETCHES | STORES))) {
        if (chance(self, 2))
            aim(self, self->code + 2, PICK(self->random, 0, 1, 31, 32, 33, 63, 64, -1U), index);
        return;
    }
    uint32_t address = place(self, self->which == OP_LM || self->which == OP_STM ? 64 : 8);
    if (chance(self, 2) || (info->flags & ALIGNED && !chance(self, 4)))
        address -= address % info->alignment;
    aim(self, self->code + 2, address, index);
    uint8_t bytes[8];
    store_be64(bytes, number_in_storage(self, r1));
    if (self->which == OP_CVB)
        fill_packed(self->random, bytes, 8);
    if (self->which == OP_CVB && chance(self, 8))
        store_be64(bytes, UINT64_C(0x2147483640C) + 0x10 * (7 + below(self, 3)) + below(self, 2));
    put(self, address, bytes, 8);
}

static void build_character_operands(builder *self) {
    operation which = self->which;
    uint32_t length = field_length(self, 256);
    uint32_t length2 = which == OP_TR || which == OP_TRT ? 256 : length;
    uint32_t address1 = place(self, length), address2 = place_near(self, length2, address1, length);
    self->code[1] = length - 1;
    if (which == OP_ED || which == OP_EDMK) {
        fill(self, address2, length, fill_edit_source);
        fill(self, address1, length, fill_pattern);
    } else if (which == OP_CLC || chance(self, 8)) {
        imitate(self, address2, address1, length);
    } else {
        fill(self, address2, length2, fill_bytes);
    }
    aim(self, self->code + 2, address1, 0);
    aim(self, self->code + 4, which == OP_MVCIN ? address2 + length - 1 : address2, 0);
}

static void build_decimal_operands(builder *self) {
    operation which = self->which;
    bool is_product = which == OP_MP || which == OP_DP;
    uint32_t length1 = 1 + below(self, PICK(self->random, 8, 16));
    uint32_t length2 = 1 + below(self, is_product && !chance(self, 8) ? (length1 + 1) / 2
                                                                      : PICK(self->random, 8, 16));
    uint32_t address1 = place(self, length1);
    uint32_t address2 = place_near(self, length2, address1 + length1 - length2, length1);
    self->code[1] = (length1 - 1) << 4 | (length2 - 1);
    fill(self, address1, length1, which == OP_PACK || which == OP_ZAP ? fill_bytes : fill_packed);
    aim(self, self->code + 2, address1, 0);
    if (which == OP_SRP) {
        self->code[1] = (length1 - 1) << 4 | below(self, chance(self, 8) ? 16 : 10);
        if (chance(self, 2))
            aim(self, self->code + 4, below(self, 12) - 6, 0);
        return;
    }
    if (length1 == length2 && chance(self, 2))
        imitate(self, address2, address1, length1);
    else
        fill(self, address2, length2, which < OP_ZAP && chance(self, 2) ? fill_bytes : fill_packed);
    aim(self, self->code + 4, address2, 0);
}

// Hercules has more than the table: ASSIST's opcodes are left alone, and so are those of the
// vector, dual-address-space and assist features.
static uint8_t unassigned_opcode(builder *self) {
    static const uint8_t of_features[] = {0xA4, 0xA5, 0xA6, 0xB2, 0xD9, 0xDA,
                                          0xDB, 0xE1, 0xE4, 0xE5, 0xE6};
    uint8_t bytes[2] = {0};
    do
        bytes[0] = below(self, 256);
    while (instruction_identify(bytes) != OP_INVALID ||
           memchr(of_features, bytes[0], sizeof of_features));
    return bytes[0];
}

static void choose_fields(builder *self) {
    const instruction_info *info = self->info;
    store_be32(self->code + 2, random_next(self->random));
    do
        store_be16(self->code, info->opcode | below(self, 256));
    while (
        self->which != OP_INVALID &&
        (instruction_identify(self->code) != self->which ||
         (!registers_are_valid(info->shape, info->flags, self->code[1] >> 4, self->code[1] & 15) &&
          !chance(self, 100))));
    if (self->which == OP_INVALID)
        self->code[0] = unassigned_opcode(self);
}

static void build_operands(builder *self) {
    uint32_t r1 = self->code[1] >> 4, r2 = self->code[1] & 15;
    operand_shape shape = self->info->shape;
    if ((self->which == OP_D || self->which == OP_DR) && chance(self, 2))
        self->gpr[r1] = -(self->gpr[r1 | 1] >> 31);
    if (shape == SHAPE_SS)
        build_character_operands(self);
    else if (shape == SHAPE_SS_TWO || shape == SHAPE_SS_ROUND)
        build_decimal_operands(self);
    else if (instruction_length(self->code[0]) == 2)
        build_register_operands(self, r1, r2);
    else
        build_storage_operand(self, r1, r2);
}

// Moves the instruction to TARGET_ADDRESS and puts an EX of it in its place. Some bits of its
// second byte come from the register.
static void wrap_in_execute(builder *self) {
    uint32_t r1 = chance(self, 4) ? 0 : free_register(self);
    bool is_long_opcode = self->code[0] == 0xB2 || self->info->flags & PRIVILEGED;
    if (r1) {
        uint8_t supplied = self->code[1] & below(self, 256);
        pin(self, r1, (self->gpr[r1] & ~0xFFU) | supplied);
        self->code[1] &= is_long_opcode ? 0xFF : ~(supplied & below(self, 256));
    }
    put(self, TARGET_ADDRESS, self->code, sizeof self->code);
    uint32_t index = chance(self, 2) ? below(self, 16) : 0;
    store_be16(self->code, instruction_infos[OP_EX].opcode | r1 << 4 | index);
    aim(self, self->code + 2, TARGET_ADDRESS + chance(self, 32), index);
}

// The instruction is followed by SVCs, or first by a branch on its condition code, which a
// translator may fuse with it.
static void lay_out_code(builder *self) {
    uint8_t length = instruction_length(self->code[0]);
    put(self, CODE_ADDRESS, self->code, length);
    if (chance(self, 2))
        store_be32(self->out->main + length, (uint32_t)instruction_infos[OP_BC].opcode << 16 |
                                                 below(self, 16) << 20 | (LANDING_ADDRESS + 16));
}

static void randomize_state(builder *self) {
    trial *out = self->out;
    for (size_t r = 0; r < COUNT_OF(self->gpr); r++)
        self->gpr[r] = edge_word(self->random);
    for (size_t r = 0; r < COUNT_OF(out->fpr); r++)
        store_be64(out->fpr[r], edge_floating(self->random));
    for (size_t i = 0; i < COUNT_OF(out->keys); i++)
        out->keys[i] = (chance(self, 12) ? PICK(self->random, 0, OTHER_KEY) : TASK_KEY) << 4;
    out->psw[1] = (chance(self, 16) ? 0 : TASK_KEY) << 4 | PROBLEM_STATE;
    store_be32(out->psw + 4, below(self, 64) << 24 | CODE_ADDRESS);
    fill_bytes(self->random, out->main, sizeof out->main);
    fill_bytes(self->random, out->top, sizeof out->top);
    for (uint32_t offset = 0; offset < DATA_ADDRESS - CODE_ADDRESS; offset += 2)
        store_be16(out->main + offset, SVC_OPCODE << 8 | offset);
}

// False if it would crash Hercules 3.13, as dividing -2**63 by -1 does.
static bool build(builder *self) {
    *self->out = (trial){0};
    randomize_state(self);
    choose_fields(self);
    uint32_t r1 = self->code[1] >> 4;
    build_operands(self);
    if (self->which == OP_EX || chance(self, 8))
        wrap_in_execute(self);
    lay_out_code(self);
    for (size_t r = 0; r < COUNT_OF(self->gpr); r++)
        store_be32(self->out->gpr[r], self->gpr[r]);
    bool divides = self->which == OP_D || self->which == OP_DR;
    return !divides || self->gpr[r1] != 0x80000000 || self->gpr[r1 | 1] != 0;
}

void trial_generate(trial *self, operation which, random_stream *random) {
    while (!build(&(builder){
        .out = self, .random = random, .which = which, .info = &instruction_infos[which]}))
        continue;
}
