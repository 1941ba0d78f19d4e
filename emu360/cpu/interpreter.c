// Fetches, decodes and executes one instruction at a time.
//
// Each row of the instruction table becomes a function, its "step": `execute` compiled with the
// row's columns as constants, so that only the checks and operands of that instruction are left.
#include "emu360/cpu/interpreter.h"

#include "emu360/cpu/general.h"
#include "emu360/cpu/operations.h"

typedef struct {
    storage *memory;
    cpu_state *cpu; // While an instruction runs, its address is that of the next.
    bool strict_360;
    int64_t surcharge; // Budget to be taken beyond 1 for each instruction.
    cpu_stop stop;     // Its instruction_length is always that of this instruction, or of its EX.
} machine;

// True to go on. Otherwise the machine's stop says why not. `is_target` is for that of an EX.
typedef bool step(machine *self, const uint8_t *bytes, bool is_target);

static bool dispatch(machine *self, const uint8_t *bytes, bool is_target);

// Each step does this with its own constant, so the next fetch need not wait for this opcode.
static inline void pass_over(machine *self, uint8_t length) {
    self->stop.instruction_length = length;
    self->cpu->address = (self->cpu->address + length) & ADDRESS_MASK;
}

static inline bool stop(machine *self, stop_reason reason, unsigned code) {
    self->stop.reason = (uint8_t)reason;
    self->stop.code = (uint8_t)code;
    return false;
}

static inline bool conclude(machine *self, program_check check) {
    return check == CHECK_NONE || stop(self, STOP_PROGRAM_CHECK, check);
}

static inline uint32_t address_from(const cpu_state *cpu, const uint8_t *field, uint32_t index) {
    uint32_t base = field[0] >> 4, address = load_be16(field) & 0xFFFU;
    if (base)
        address += cpu->gpr[base];
    if (index)
        address += cpu->gpr[index];
    return address & ADDRESS_MASK;
}

ALWAYS_INLINE operands operands_of(const machine *self, const uint8_t *bytes,
                                   instruction_info row) {
    operands given = {.r1 = bytes[1] >> 4,
                      .r2 = bytes[1] & 15,
                      .immediate = bytes[1],
                      .length = self->stop.instruction_length,
                      .size = row.alignment,
                      .has_target = true};
    if (instruction_length((uint8_t)(row.opcode >> 8)) == 2) {
        given.value = self->cpu->gpr[given.r2];
        given.address = given.value & ADDRESS_MASK;
        given.has_target = given.r2 != 0;
        return given;
    }
    bool is_indexed =
        row.shape == SHAPE_RX || row.shape == SHAPE_RX_MASK || row.shape == SHAPE_AREA;
    given.address = address_from(self->cpu, bytes + 2, is_indexed ? given.r2 : 0);
    const uint8_t *operand = self->memory->bytes + given.address;
    if (row.shape == SHAPE_RX && row.flags & FETCHES)
        given.value =
            row.alignment == 2 ? (uint32_t)(int16_t)load_be16(operand) : load_be32(operand);
    return given;
}

static bool execute_target(machine *self, operands given) {
    if (given.address % 2)
        return conclude(self, CHECK_SPECIFICATION);
    uint8_t target[INSTRUCTION_MAX_BYTES];
    memcpy(target, self->memory->bytes + given.address, sizeof target);
    if (given.r1)
        target[1] |= (uint8_t)self->cpu->gpr[given.r1];
    if (instruction_identify(target) == OP_EX)
        return conclude(self, CHECK_EXECUTE);
    return dispatch(self, target, true);
}

static bool stop_for_assist(machine *self, operation which, const uint8_t *bytes,
                            uint32_t address) {
    if (which == OP_XDUMP_REGISTERS)
        return stop(self, STOP_ASSIST, ASSIST_DUMP_REGISTERS);
    self->stop.operand_address = address;
    self->stop.operand_length = address_from(self->cpu, bytes + 4, 0);
    return stop(self, STOP_ASSIST,
                which == OP_XREAD   ? ASSIST_READ
                : which == OP_XPRNT ? ASSIST_PRINT
                : which == OP_XPNCH ? ASSIST_PUNCH
                                    : ASSIST_DUMP_STORAGE);
}

ALWAYS_INLINE program_check operate_on_fields(const machine *self, operation which,
                                              operand_shape shape, const uint8_t *bytes,
                                              operands given) {
    uint32_t length1 = (shape == SHAPE_SS ? given.immediate : given.r1) + 1;
    uint32_t length2 = shape == SHAPE_SS_ROUND ? given.r2 : given.r2 + 1;
    return field_operations[which](self->memory, self->cpu, given.address, length1,
                                   address_from(self->cpu, bytes + 4, 0), length2);
}

// MVCL and CLCL pay for their length, or a loop of them would hold the CPU for hours.
static program_check operate_at_length(machine *self, operation which, operands given) {
    const uint32_t *gpr = self->cpu->gpr;
    uint32_t before1 = gpr[given.r1 + 1], before2 = gpr[given.r2 + 1];
    program_check check = register_operations[which](self->memory, self->cpu, given.r1, given.r2);
    uint32_t done1 = before1 - gpr[given.r1 + 1], done2 = before2 - gpr[given.r2 + 1];
    self->surcharge += (done1 > done2 ? done1 : done2) / LONG_OPERAND_BYTES_PER_UNIT;
    return check;
}

ALWAYS_INLINE program_check operate(machine *self, operation which, instruction_info row,
                                    const uint8_t *bytes, operands given) {
    bool is_rr = row.shape == SHAPE_RR;
    if (general_operations[which])
        return general_operations[which](self->memory, self->cpu, given);
    if (row.shape == SHAPE_SS || row.shape == SHAPE_SS_TWO || row.shape == SHAPE_SS_ROUND)
        return operate_on_fields(self, which, row.shape, bytes, given);
    if (which == OP_MVCL || which == OP_CLCL)
        return operate_at_length(self, which, given);
    if (!(row.flags & FLOATING) || row.flags & R2_PAIR)
        return register_operations[which](self->memory, self->cpu, given.r1,
                                          is_rr ? given.r2 : given.address);
    uint64_t second =
        is_rr ? self->cpu->fpr[given.r2 / 2] : load_be64(self->memory->bytes + given.address);
    return floating_operations[which](self->cpu, given.r1, second);
}

ALWAYS_INLINE bool execute(machine *self, const uint8_t *bytes, operation which,
                           instruction_info row) {
    if (!level_is_available(row.level, self->strict_360))
        return conclude(self, CHECK_OPERATION);
    if (row.flags & PRIVILEGED)
        return conclude(self, CHECK_PRIVILEGED_OPERATION);
    operands given = operands_of(self, bytes, row);
    bool is_misaligned = (row.flags & ALIGNED || self->strict_360) && given.address % row.alignment;
    if (is_misaligned || !registers_are_valid(row.shape, row.flags, given.r1, given.r2))
        return conclude(self, CHECK_SPECIFICATION);
    if (which == OP_EX)
        return execute_target(self, given);
    if (which == OP_SVC)
        return stop(self, STOP_SVC, given.immediate);
    if (row.flags & STOPS)
        return stop_for_assist(self, which, bytes, given.address);
    return conclude(self, operate(self, which, row, bytes, given));
}

#define DEFINE_STEP(name, opcode, shape, level, alignment, flags)                                  \
    static bool step_##name(machine *self, const uint8_t *bytes, bool is_target) {                 \
        if (!is_target)                                                                            \
            pass_over(self, instruction_length((opcode) >> 8));                                    \
        instruction_info row = {#name, opcode, SHAPE_##shape, LEVEL_##level, alignment, flags};    \
        return execute(self, bytes, OP_##name, row);                                               \
    }
INSTRUCTION_TABLE(DEFINE_STEP)

static bool step_invalid(machine *self, const uint8_t *bytes, bool is_target) {
    if (!is_target)
        pass_over(self, instruction_length(bytes[0]));
    return conclude(self, CHECK_OPERATION);
}

#define LIST_STEP(name, ...) [OP_##name] = step_##name,
static step *const steps[OP_COUNT] = {[OP_INVALID] = step_invalid, INSTRUCTION_TABLE(LIST_STEP)};

static inline bool dispatch(machine *self, const uint8_t *bytes, bool is_target) {
    return steps[instruction_identify(bytes)](self, bytes, is_target);
}

// An odd address counts as a failed instruction of two bytes.
ALWAYS_INLINE bool run_one(machine *self) {
    uint32_t address = self->cpu->address & ADDRESS_MASK;
    if (address % 2 == 0)
        return dispatch(self, self->memory->bytes + address, false);
    pass_over(self, 2);
    return conclude(self, CHECK_SPECIFICATION);
}

cpu_stop interpreter_run(storage *memory, cpu_state *cpu, bool strict_360, int64_t *budget) {
    machine self = {.memory = memory, .cpu = cpu, .strict_360 = strict_360};
    int64_t left = *budget;
    bool goes_on = true;
    for (; goes_on && left > self.surcharge; left--)
        goes_on = run_one(&self);
    *budget = left - self.surcharge;
    return goes_on ? (cpu_stop){.reason = STOP_BUDGET} : self.stop;
}

cpu_stop interpreter_step(storage *memory, cpu_state *cpu, bool strict_360) {
    machine self = {.memory = memory, .cpu = cpu, .strict_360 = strict_360};
    return run_one(&self) ? (cpu_stop){.reason = STOP_BUDGET} : self.stop;
}
