// Storage as lines of hexadecimal and characters, for SNAP and XDUMP.
#pragma once

#include "monitor/datasets/dcb.h"

// After a failure, which `why` describes, further lines are dropped.
typedef struct {
    data_sets *sets;
    record_file *file;
    bool failed;
    failure why;
} dump;

// The first character is the carriage control.
void dump_line(dump *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
void dump_registers(dump *self, const cpu_state *cpu);
// All 32-byte blocks that the range touches. `end` is just past it.
void dump_storage(dump *self, const task *owner, uint32_t start, uint32_t end);
// The second word of the program status word (PSW).
uint32_t dump_psw_word(const cpu_state *cpu, unsigned instruction_bytes);
