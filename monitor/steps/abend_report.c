#include "monitor/steps/abend_report.h"

#include "monitor/datasets/data_sets.h"
#include "monitor/steps/place.h"
#include "monitor/supervisor/services.h"

#include <inttypes.h>
#include <strings.h>

enum {
    SAVE_AREA_BYTES = 72,
    SAVE_AREA_BACK = 4,
    SAVE_AREA_RETURN = 12,
    CALLS_SHOWN = 24,
    BALR_14_15 = 0x05EF,
    OPERAND_BYTES_SHOWN = 16,
};

static const char *meaning_of(uint32_t completion_code) {
    static const struct {
        uint16_t code;
        const char *meaning;
    } data_codes[] = {
        {0x001, "input or output error"},    {0x002, "bad record length"},
        {0x013, "DCB cannot be opened"},     {0x213, "data set cannot be opened"},
        {0x337, "end of data not expected"}, {0xB37, "output cannot be written"},
        {0x118, "bad DEVTYPE request"},      {0x133, "bad SNAP request"},
        {0x240, "bad RDJFCB request"},
    };
    for (size_t at = 0; at < COUNT_OF(data_codes); at++)
        if (SYSTEM_ABEND(data_codes[at].code) == completion_code)
            return data_codes[at].meaning;
    return abend_code_meaning(completion_code);
}

static void append_headline(task *failed, const task_end *end, buffer *out) {
    char code[6], name[NAME_BYTES + 1];
    abend_code_text(end->code, code);
    if (task_parent(failed))
        buffer_printf(out, "Subtask %s ended abnormally with %s", task_name(failed, name), code);
    else
        buffer_printf(out, "ABEND %s", code);
    const char *meaning = meaning_of(end->code), *reason = end->reason ? end->reason : "";
    if (meaning && !strcasestr(reason, meaning))
        buffer_printf(out, " (%s)", meaning);
    buffer_printf(out, ": %s\n", reason);
}

static void append_source(buffer *out, const place *where) {
    if (where->line) {
        buffer_printf(out, "%s:%u: ", where->line->file, where->line->line);
        append_statement(out, where->line);
    }
    buffer_printf(out, "\n");
}

static void append_place(buffer *out, const char *indent, const char *lead, const place *where) {
    buffer_printf(out, "%s%s %s%s", indent, lead, where->name, where->line ? ", " : "");
    append_source(out, where);
}

static uint32_t operand_address(const cpu_state *cpu, unsigned index, unsigned base,
                                unsigned displacement) {
    return ((index ? cpu->gpr[index] : 0) + (base ? cpu->gpr[base] : 0) + displacement) &
           ADDRESS_MASK;
}

static void append_operand(buffer *out, const task *failed, int number, uint32_t address,
                           uint32_t length) {
    uint32_t shown = length < OPERAND_BYTES_SHOWN ? length : OPERAND_BYTES_SHOWN;
    const uint8_t *bytes = task_fetchable(failed, address, shown);
    buffer_printf(out, "  Operand %d    X'", number);
    for (uint32_t at = 0; bytes && at < shown; at++)
        buffer_printf(out, "%02X", bytes[at]);
    place where = place_of(failed, address);
    append_place(out, shown < length ? "...' " : "' ", "at", &where);
}

// These are as the instruction left them, which a few program checks let it complete.
static void append_operands(buffer *out, task *failed, const uint8_t *bytes) {
    const cpu_state *cpu = task_cpu(failed);
    instruction parts = instruction_decode(bytes);
    const instruction_info *info = &instruction_infos[parts.operation];
    if (!(info->flags & (FETCHES | STORES)) || parts.length == 2)
        return;
    unsigned index = info->shape == SHAPE_RX ? parts.r2 : 0;
    uint32_t first = operand_address(cpu, index, parts.base, parts.displacement);
    uint32_t second = operand_address(cpu, 0, parts.base2, parts.displacement2);
    if (info->shape == SHAPE_SS || info->shape == SHAPE_SS_TWO) {
        bool two = info->shape == SHAPE_SS_TWO;
        append_operand(out, failed, 1, first, (two ? parts.r1 : parts.immediate) + 1U);
        append_operand(out, failed, 2, second, (two ? parts.r2 : parts.immediate) + 1U);
    } else if (info->shape == SHAPE_SS_ROUND) {
        append_operand(out, failed, 1, first, parts.r1 + 1U);
    } else {
        append_operand(out, failed, info->shape == SHAPE_SI ? 1 : 2, first,
                       info->alignment ? info->alignment : 1);
    }
}

static void append_instruction(buffer *out, task *failed, const task_end *end) {
    shown_instruction shown = instruction_at(failed, end->address);
    buffer_printf(out, "  Instruction  %s  %s\n", shown.hexadecimal, shown.source);
    instruction parts = instruction_decode(shown.bytes);
    if (parts.operation == OP_EX) {
        const cpu_state *cpu = task_cpu(failed);
        shown =
            instruction_at(failed, operand_address(cpu, parts.r2, parts.base, parts.displacement));
        buffer_printf(out, "  Executes     %s  %s\n", shown.hexadecimal, shown.source);
        shown.bytes[1] |= parts.r1 ? (uint8_t)cpu->gpr[parts.r1] : 0;
    }
    if (end->code >> 16 == 0x0C)
        append_operands(out, failed, shown.bytes);
}

static void append_registers(buffer *out, const cpu_state *cpu) {
    for (size_t at = 0; at < COUNT_OF(cpu->gpr); at += 4) {
        static const char *const rows[] = {"R0-R3", "R4-R7", "R8-R11", "R12-R15"};
        const uint32_t *word = cpu->gpr + at;
        buffer_printf(out, "  %-12s %08X %08X %08X %08X\n", rows[at / 4], word[0], word[1], word[2],
                      word[3]);
    }
    const uint64_t *floating = cpu->fpr;
    if (floating[0] | floating[1] | floating[2] | floating[3])
        buffer_printf(
            out, "  F0-F6        %016" PRIX64 " %016" PRIX64 " %016" PRIX64 " %016" PRIX64 "\n",
            floating[0], floating[1], floating[2], floating[3]);
    buffer_printf(out, "  CC %u, program mask %X\n", cpu->condition_code, cpu->program_mask);
}

// The BAL, BALR, BAS or BASR that a link register's value comes from, or 0.
static uint32_t call_before(const task *failed, uint32_t link) {
    link &= ADDRESS_MASK;
    const uint8_t *bytes = link >= 4 ? task_fetchable(failed, link - 4, 4) : NULL;
    if (!bytes || !place_of(failed, link - 2).in_module)
        return 0;
    operation shorter = bytes[2] < 0x40 ? instruction_identify(bytes + 2) : OP_INVALID;
    operation longer = instruction_identify(bytes);
    if ((shorter == OP_BALR || shorter == OP_BASR) && bytes[3] & 0x0F)
        return link - 2;
    return longer == OP_BAL || longer == OP_BAS ? link - 4 : 0;
}

typedef struct {
    task *failed;
    buffer *out;
    size_t depth; // Of the next program level.
    unsigned count;
} call_chain;

static void append_call(call_chain *self, const char *lead, uint32_t address) {
    place where = place_of(self->failed, address);
    if (++self->count <= CALLS_SHOWN)
        append_place(self->out, "    ", lead, &where);
}

// Returns false when the levels are used up.
static bool append_level(call_chain *self) {
    program_level level;
    if (!task_level(self->failed, self->depth++, &level))
        return false;
    char lead[64];
    snprintf(lead, sizeof lead, "%s%s%s from", level.how, level.module ? " to " : "",
             level.module ? level.module->name : "");
    if (level.resume_address)
        append_call(self, lead, level.resume_address - 2);
    return level.resume_address;
}

// Each save area holds the return address of the call that its owner made. Where that is the
// supervisor's, a program level begins. Levels that the save areas miss come last.
static void append_calls(buffer *out, task *failed, uint32_t failing_address) {
    const cpu_state *cpu = task_cpu(failed);
    call_chain chain = {.failed = failed, .out = out};
    size_t start = out->length;
    buffer_printf(out, "  Calls, innermost first:\n");
    const uint8_t *area = task_fetchable(failed, cpu->gpr[13], SAVE_AREA_BYTES);
    // A routine with no save area of its own is known only by register 14.
    uint32_t latest = call_before(failed, cpu->gpr[14]);
    // An access method that has returned is no part of the chain.
    if (latest && place_of(failed, failing_address).in_module &&
        !place_of(failed, cpu->gpr[15]).in_module &&
        load_be16(instruction_at(failed, latest).bytes) == BALR_14_15)
        latest = 0;
    bool more_levels = true;
    for (int step = 0; area && step < 4 * CALLS_SHOWN; step++) {
        uint32_t back = load_be24(area + SAVE_AREA_BACK + 1);
        area = back ? task_fetchable(failed, back, SAVE_AREA_BYTES) : NULL;
        uint32_t link = area ? load_be32(area + SAVE_AREA_RETURN) : 0;
        uint32_t call = call_before(failed, link);
        if (latest && latest != call && latest != failing_address)
            append_call(&chain, "last call through R14 at", latest);
        latest = 0;
        if (call)
            append_call(&chain, "called from", call);
        else if (link && more_levels)
            more_levels = append_level(&chain);
    }
    while (more_levels)
        more_levels = append_level(&chain);
    if (chain.count > CALLS_SHOWN)
        buffer_printf(out, "    and more\n");
    char name[NAME_BYTES + 1];
    for (task *parent = task_parent(failed); parent && chain.count++ < CALLS_SHOWN;
         parent = task_parent(parent))
        buffer_printf(out, "    attached by task %s\n", task_name(parent, name));
    if (!chain.count)
        out->length = start;
}

void abend_report(task *failed, const task_end *end, buffer *out) {
    append_headline(failed, end, out);
    char dd_name[NAME_BYTES + 1];
    place where = place_of(failed, end->address);
    if (!where.in_module && data_sets_explain_branch(failed, dd_name))
        buffer_printf(out, "  Cause        GET or PUT on the DCB for %s, which is not open\n",
                      dd_name);
    if (where.in_module) {
        buffer_printf(out, "  Place        %s\n", where.name);
        if (where.line) {
            buffer_printf(out, "  Source       ");
            append_source(out, &where);
        }
    }
    append_instruction(out, failed, end);
    append_registers(out, task_cpu(failed));
    append_calls(out, failed, end->address);
}

void abend_report_subtask(task *ended, const task_end *end, buffer *out) {
    char name[NAME_BYTES + 1];
    place where = place_of(ended, end->address);
    buffer_printf(out, "  Subtask      %s", task_name(ended, name));
    if (where.in_module)
        append_place(out, " ", "was at", &where);
    else
        buffer_printf(out, "\n");
}
