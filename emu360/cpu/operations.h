// The longer instructions as functions of decoded operands, for the interpreter and for translated
// code alike. The caller has checked the architecture level, the register numbers and alignment,
// and has cut addresses to 24 bits. The function does the rest: keys, marked code, wrapping, the
// condition code and the program mask. It neither reads nor sets cpu->address.
//
// Each table is indexed by operation, and has NULL for those of another kind.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/cpu/storage.h"
#include "emu360/isa/isa.h"

// Every SS instruction. Lengths are in bytes, not less one. With SHAPE_SS, length2 is ignored; for
// SRP it is the rounding digit. Only TRT and EDMK use general registers: they may change parts of
// 1 and 2.
typedef program_check field_operation(storage *memory, cpu_state *cpu, uint32_t address1,
                                      uint32_t length1, uint32_t address2, uint32_t length2);
extern field_operation *const field_operations[OP_COUNT];

// CVB, CVD, XDECI, XDECO, XHEXI and XHEXO, where `second` is the address; MVCL, CLCL, AXR, SXR,
// MXR and LRDR, where it is R2.
typedef program_check register_operation(storage *memory, cpu_state *cpu, uint32_t r1,
                                         uint32_t second);
extern register_operation *const register_operations[OP_COUNT];

// The other FLOATING instructions but STE and STD, RR and RX alike. `second` is the value of the
// second operand. A short one is in the high half, and the low half is ignored.
typedef program_check floating_operation(cpu_state *cpu, uint32_t r1, uint64_t second);
extern floating_operation *const floating_operations[OP_COUNT];
