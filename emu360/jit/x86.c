// Jumps always take 32 bits. Those to a label not yet placed are linked through that field.
#include "emu360/jit/x86.h"

#include <assert.h>
#include <string.h>

#ifdef __x86_64__
#include <cpuid.h>

bool x86_host_is_suitable(void) {
    const unsigned wanted = bit_SSSE3 | bit_SSE4_1 | bit_MOVBE;
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid(1, &eax, &ebx, &ecx, &edx) && (ecx & wanted) == wanted;
}

bool x86_host_has_bmi2(void) {
    return __builtin_cpu_supports("bmi2");
}
#else
bool x86_host_has_bmi2(void) {
    return false;
}

bool x86_host_is_suitable(void) {
    return false;
}
#endif

static ZydisRegister zydis_register(unsigned bytes, unsigned number) {
    if (number == NO_REGISTER)
        return ZYDIS_REGISTER_NONE;
    switch (bytes) {
    case 1: // AH to BH lie between BL and SPL.
        return number < RSP ? ZYDIS_REGISTER_AL + number : ZYDIS_REGISTER_SPL + number - RSP;
    case 2:
        return ZYDIS_REGISTER_AX + number;
    case 4:
        return ZYDIS_REGISTER_EAX + number;
    default:
        return ZYDIS_REGISTER_RAX + number;
    }
}

static int64_t sign_extended(int64_t value, unsigned bytes) {
    unsigned unused = bytes == 0 || bytes >= 8 ? 0 : 64 - 8 * bytes;
    return (int64_t)((uint64_t)value << unused) >> unused;
}

static void describe_operand(ZydisEncoderOperand *to, x86_operand from, unsigned first_bytes) {
    switch (from.kind) {
    case X86_REGISTER:
        to->type = ZYDIS_OPERAND_TYPE_REGISTER;
        to->reg.value = zydis_register(from.bytes, from.base);
        break;
    case X86_VECTOR:
        to->type = ZYDIS_OPERAND_TYPE_REGISTER;
        to->reg.value = ZYDIS_REGISTER_XMM0 + from.base;
        break;
    case X86_IMMEDIATE:
        to->type = ZYDIS_OPERAND_TYPE_IMMEDIATE;
        to->imm.s = sign_extended(from.value, first_bytes);
        break;
    default:
        to->type = ZYDIS_OPERAND_TYPE_MEMORY;
        to->mem.base = ZYDIS_REGISTER_RIP;
        to->mem.displacement = from.value;
        to->mem.size = from.bytes;
        if (from.kind == X86_MEMORY) {
            to->mem.base = zydis_register(8, from.base);
            to->mem.index = zydis_register(8, from.index);
            to->mem.scale = from.index == NO_REGISTER ? 0 : from.scale;
        }
    }
}

static bool has_room(x86_code *code, uint32_t bytes) {
    code->is_full |= code->capacity - code->used < bytes;
    return !code->is_full;
}

static void encode(x86_code *code, ZydisEncoderRequest *request, bool has_absolute_address) {
    ZyanUSize length = ZYDIS_MAX_INSTRUCTION_LENGTH;
    if (!has_room(code, ZYDIS_MAX_INSTRUCTION_LENGTH))
        return;
    uint8_t *to = code->writable + code->used;
    uintptr_t address = (uintptr_t)(code->executable + code->used);
    request->machine_mode = ZYDIS_MACHINE_MODE_LONG_64;
    ZyanStatus status = has_absolute_address
                            ? ZydisEncoderEncodeInstructionAbsolute(request, to, &length, address)
                            : ZydisEncoderEncodeInstruction(request, to, &length);
    assert(ZYAN_SUCCESS(status));
    code->used += (uint32_t)length;
}

void x86_emit(x86_code *code, ZydisMnemonic mnemonic, const x86_operand *operands) {
    ZydisEncoderRequest request = {.mnemonic = mnemonic};
    bool has_absolute_address = false;
    for (unsigned i = 0; i < X86_MAX_OPERANDS && operands[i].kind != X86_NOTHING; i++) {
        describe_operand(&request.operands[request.operand_count++], operands[i],
                         operands[0].bytes);
        has_absolute_address |= operands[i].kind == X86_ABSOLUTE;
    }
    encode(code, &request, has_absolute_address);
}

static void set_jump_field(x86_code *code, uint32_t jump_end, uint32_t value) {
    memcpy(code->writable + jump_end - sizeof value, &value, sizeof value);
}

void x86_jump(x86_code *code, x86_condition condition, x86_label *target) {
    static const ZydisMnemonic jumps[] = {
        ZYDIS_MNEMONIC_JO, ZYDIS_MNEMONIC_JNO, ZYDIS_MNEMONIC_JB,  ZYDIS_MNEMONIC_JNB,
        ZYDIS_MNEMONIC_JZ, ZYDIS_MNEMONIC_JNZ, ZYDIS_MNEMONIC_JBE, ZYDIS_MNEMONIC_JNBE,
        ZYDIS_MNEMONIC_JS, ZYDIS_MNEMONIC_JNS, ZYDIS_MNEMONIC_JP,  ZYDIS_MNEMONIC_JNP,
        ZYDIS_MNEMONIC_JL, ZYDIS_MNEMONIC_JNL, ZYDIS_MNEMONIC_JLE, ZYDIS_MNEMONIC_JNLE,
        ZYDIS_MNEMONIC_JMP};
    if (condition == NEVER)
        return;
    ZydisEncoderRequest request = {.mnemonic = jumps[condition],
                                   .branch_type = ZYDIS_BRANCH_TYPE_NEAR,
                                   .branch_width = ZYDIS_BRANCH_WIDTH_32,
                                   .operand_count = 1,
                                   .operands[0].type = ZYDIS_OPERAND_TYPE_IMMEDIATE};
    encode(code, &request, false);
    if (code->is_full)
        return;
    set_jump_field(code, code->used, target->offset - (target->is_placed ? code->used : 0));
    if (!target->is_placed)
        target->offset = code->used;
}

void x86_place(x86_code *code, x86_label *label) {
    assert(!label->is_placed);
    for (uint32_t jump_end = label->offset, earlier; jump_end; jump_end = earlier) {
        memcpy(&earlier, code->writable + jump_end - sizeof earlier, sizeof earlier);
        set_jump_field(code, jump_end, code->used - jump_end);
    }
    *label = (x86_label){.is_placed = true, .offset = code->used};
}

void x86_align(x86_code *code, uint32_t bytes) {
    uint32_t padding = -code->used % bytes;
    if (padding && has_room(code, padding)) {
        ZydisEncoderNopFill(code->writable + code->used, padding);
        code->used += padding;
    }
}

const void *x86_data(x86_code *code, const void *data, uint32_t length) {
    const void *address = code->executable + code->used;
    if (has_room(code, length)) {
        memcpy(code->writable + code->used, data, length);
        code->used += length;
    }
    return address;
}
