// Moving, combining, comparing and translating fields. The architecture goes left to right, a byte
// at a time; these go faster wherever overlap and wrapping cannot show the difference.
#include "emu360/cpu/access.h"
#include "emu360/cpu/functions.h"

typedef enum {
    MOVE,
    NUMERICS,
    ZONES,
    AND,
    OR,
    XOR
} combination;

ALWAYS_INLINE uint64_t combine(combination how, uint64_t first, uint64_t second) {
    const uint64_t numerics = UINT64_C(0x0F0F0F0F0F0F0F0F);
    switch (how) {
    case NUMERICS:
        return (first & ~numerics) | (second & numerics);
    case ZONES:
        return (first & numerics) | (second & ~numerics);
    case AND:
        return first & second;
    case OR:
        return first | second;
    case XOR:
        return first ^ second;
    default:
        return second;
    }
}

// These two return the OR of all that they store.
static uint64_t combine_bytes(storage *memory, combination how, uint32_t to, uint32_t from,
                              uint32_t length) {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < length; i++) {
        uint8_t *target = byte_at(memory, to + i);
        *target = (uint8_t)combine(how, *target, *byte_at(memory, from + i));
        bits |= *target;
    }
    return bits;
}

ALWAYS_INLINE uint64_t combine_words(combination how, uint8_t *to, const uint8_t *from,
                                     uint32_t length) {
    uint64_t bits = 0;
    for (; length >= 8; length -= 8, to += 8, from += 8) {
        uint64_t first, second;
        memcpy(&first, to, 8);
        memcpy(&second, from, 8);
        first = combine(how, first, second);
        memcpy(to, &first, 8);
        bits |= first;
    }
    uint64_t rest = combine(how, load_field(to, length), load_field(from, length));
    store_field(to, length, rest);
    return bits | rest;
}

ALWAYS_INLINE program_check combine_fields(combination how, storage *memory, cpu_state *cpu,
                                           uint32_t to, uint32_t from, uint32_t length) {
    if (!storage_begin_store(memory, to, length, cpu->key))
        return CHECK_PROTECTION;
    bool feeds_itself = to - from - 1 < 7;
    uint64_t bits = feeds_itself || wraps(to, length) || wraps(from, length)
                        ? combine_bytes(memory, how, to, from, length)
                        : combine_words(how, memory->bytes + to, memory->bytes + from, length);
    if (how >= AND)
        cpu->condition_code = bits != 0;
    return CHECK_NONE;
}

#define COMBINING(name, how)                                                                       \
    program_check name(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,       \
                       uint32_t address2, uint32_t length2) {                                      \
        (void)length2;                                                                             \
        return combine_fields(how, memory, cpu, address1, address2, length1);                      \
    }
COMBINING(move_numerics, NUMERICS)
COMBINING(move_zones, ZONES)
COMBINING(and_characters, AND)
COMBINING(or_characters, OR)
COMBINING(xor_characters, XOR)

program_check move_characters(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                              uint32_t address2, uint32_t length2) {
    (void)length2;
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    uint32_t gap = distance(address2, address1);
    bool is_straight = !wraps(address1, length1) && !wraps(address2, length1);
    if (is_straight && gap >= length1)
        memmove(memory->bytes + address1, memory->bytes + address2, length1);
    else if (gap == 1)
        memset(memory->bytes + address1, memory->bytes[address2], length1);
    else
        combine_bytes(memory, MOVE, address1, address2, length1);
    return CHECK_NONE;
}

program_check move_inverse(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                           uint32_t address2, uint32_t length2) {
    (void)length2;
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    for (uint32_t i = 0; i < length1; i++)
        *byte_at(memory, address1 + i) = *byte_at(memory, address2 - i);
    return CHECK_NONE;
}

program_check compare_characters(storage *memory, cpu_state *cpu, uint32_t address1,
                                 uint32_t length1, uint32_t address2, uint32_t length2) {
    (void)length2;
    int order = memcmp(memory->bytes + address1, memory->bytes + address2, length1);
    cpu->condition_code = COMPARISON_CODE(order, 0);
    return CHECK_NONE;
}

program_check translate_characters(storage *memory, cpu_state *cpu, uint32_t address1,
                                   uint32_t length1, uint32_t address2, uint32_t length2) {
    (void)length2;
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    uint8_t *field = memory->bytes + address1;
    const uint8_t *table = memory->bytes + address2;
    size_t i = 0;
    for (; i + 4 <= length1; i += 4) { // GCC forgets a pragma to unroll at link time.
        field[i] = table[field[i]];
        field[i + 1] = table[field[i + 1]];
        field[i + 2] = table[field[i + 2]];
        field[i + 3] = table[field[i + 3]];
    }
    for (; i < length1; i++)
        field[i] = table[field[i]];
    return CHECK_NONE;
}

program_check translate_and_test(storage *memory, cpu_state *cpu, uint32_t address1,
                                 uint32_t length1, uint32_t address2, uint32_t length2) {
    (void)length2;
    const uint8_t *field = memory->bytes + address1;
    const uint8_t *table = memory->bytes + address2;
    size_t i = 0;
    while (i + 4 <= length1 &&
           !(table[field[i]] | table[field[i + 1]] | table[field[i + 2]] | table[field[i + 3]]))
        i += 4;
    while (i < length1 && !table[field[i]])
        i++;
    cpu->condition_code = i == length1 ? 0 : i == length1 - 1 ? 2 : 1;
    if (i < length1) {
        insert_address(&cpu->gpr[1], address1 + (uint32_t)i);
        cpu->gpr[2] = (cpu->gpr[2] & ~0xFFU) | table[field[i]];
    }
    return CHECK_NONE;
}

// An operand of MVCL or CLCL: what is left of it.
typedef struct {
    uint32_t address, length;
} long_operand;

static long_operand long_operand_in(const cpu_state *cpu, uint32_t pair) {
    return (long_operand){cpu->gpr[pair] & ADDRESS_MASK, cpu->gpr[pair + 1] & ADDRESS_MASK};
}

static void put_back(cpu_state *cpu, uint32_t pair, long_operand operand) {
    cpu->gpr[pair] = operand.address;
    insert_address(&cpu->gpr[pair + 1], operand.length);
}

// Shortens `most` so that it stays within the operand and its block. A spent operand is padding,
// which has no end.
static uint32_t limit_piece(long_operand operand, uint32_t most) {
    uint32_t room = STORAGE_BLOCK_BYTES - operand.address % STORAGE_BLOCK_BYTES;
    if (operand.length < room)
        room = operand.length;
    return room && room < most ? room : most;
}

static void advance(long_operand *operand, uint32_t bytes) {
    if (operand->length)
        *operand =
            (long_operand){(operand->address + bytes) & ADDRESS_MASK, operand->length - bytes};
}

// A protected block ends the move; the registers then tell how far it got.
static program_check move_pieces(storage *memory, uint8_t key, long_operand *to, long_operand *from,
                                 uint8_t pad) {
    while (to->length) {
        uint32_t piece = limit_piece(*to, limit_piece(*from, STORAGE_BLOCK_BYTES));
        if (!storage_admit_store(memory, to->address, piece, key))
            return CHECK_PROTECTION;
        if (from->length)
            memmove(memory->bytes + to->address, memory->bytes + from->address, piece);
        else
            memset(memory->bytes + to->address, pad, piece);
        advance(to, piece);
        advance(from, piece);
    }
    return CHECK_NONE;
}

program_check move_long(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    long_operand to = long_operand_in(cpu, r1), from = long_operand_in(cpu, r2);
    uint32_t gap = distance(from.address, to.address);
    bool is_destructive = gap != 0 && gap < to.length && gap < from.length;
    program_check check = CHECK_NONE;
    cpu->condition_code = is_destructive ? 3 : COMPARISON_CODE(to.length, from.length);
    if (!is_destructive)
        check = move_pieces(memory, cpu->key, &to, &from, (uint8_t)(cpu->gpr[r2 + 1] >> 24));
    put_back(cpu, r1, to);
    put_back(cpu, r2, from);
    return check;
}

static uint32_t equal_bytes(const uint8_t *first, const uint8_t *second, uint32_t length) {
    if (memcmp(first, second, length) == 0)
        return length;
    uint32_t equal = 0;
    while (first[equal] == second[equal])
        equal++;
    return equal;
}

program_check compare_logical_long(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    long_operand first = long_operand_in(cpu, r1), second = long_operand_in(cpu, r2);
    uint8_t padding[256];
    memset(padding, (int)(cpu->gpr[r2 + 1] >> 24), sizeof padding);
    cpu->condition_code = 0;
    while ((first.length || second.length) && cpu->condition_code == 0) {
        uint32_t piece = limit_piece(first, limit_piece(second, sizeof padding));
        const uint8_t *left = first.length ? memory->bytes + first.address : padding;
        const uint8_t *right = second.length ? memory->bytes + second.address : padding;
        uint32_t equal = equal_bytes(left, right, piece);
        if (equal < piece)
            cpu->condition_code = COMPARISON_CODE(left[equal], right[equal]);
        advance(&first, equal);
        advance(&second, equal);
    }
    put_back(cpu, r1, first);
    put_back(cpu, r2, second);
    return CHECK_NONE;
}
