// Worked examples, each run on the interpreter and on the translator:
//
//   EXAMPLE("R1=7FFFFFFF R2=1", "R1=80000000 CC=3", RR(AR, 1, 2));
//
// The first text is the state before and the second is all that changes. Numbers are hexadecimal.
//
//   R0= ... R15=, F0= ... F6=, CC=, MASK=, KEY=   registers and the PSW
//   400=C1C2                                      storage
//   STRICT=1                                      the S/360's rules
//   TO=204                                        it branches there
//   CHECK=7, ASSIST=1, SVC=D                      the last instruction stops so
//   AREA=, LENGTH=, ILC=, PSW=                    details of the stop, with ILC in bytes
//
// The code is at X'1000'. It is followed by SVC 0, and X'200' to X'21F' are SVC 0 too. The program
// runs in key 8, as is all storage but the block at X'800'.
#pragma once

#include "emu360/base/bytes.h"
#include "emu360/isa/isa.h"

#define OPCODE(name, low)                                                                          \
    instruction_infos[OP_##name].opcode >> 8, (instruction_infos[OP_##name].opcode & 0xFF) | (low)
#define AT(displacement, base) (base) << 4 | (displacement) >> 8, (displacement)&0xFF

#define RR(name, r1, r2) OPCODE(name, (r1) << 4 | (r2))
#define RX(name, r1, displacement, index, base) RR(name, r1, index), AT(displacement, base)
#define RS(name, r1, r3, displacement, base) RR(name, r1, r3), AT(displacement, base)
#define SI(name, displacement, base, immediate) OPCODE(name, immediate), AT(displacement, base)
// In these, an address above X'FFF' has a base register in its top digit.
#define SS(name, address1, length, address2)                                                       \
    OPCODE(name, (length)-1), AT(address1, 0), AT(address2, 0)
#define DECIMAL(name, address1, length1, address2, length2)                                        \
    RR(name, (length1)-1, (length2)-1), AT(address1, 0), AT(address2, 0)
#define SRP(address, length, shift, rounding)                                                      \
    RR(SRP, (length)-1, rounding), AT(address, 0), AT(shift, 0)
#define AREA(name, address, index, length) OPCODE(name, index), AT(address, 0), AT(length, 0)

#define EXAMPLE(before, changes, ...)                                                              \
    run_example(                                                                                   \
        __FILE__, __LINE__, before, changes,                                                       \
        (byte_span){(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})})

void run_example(const char *file, int line, const char *before, const char *changes,
                 byte_span code);
