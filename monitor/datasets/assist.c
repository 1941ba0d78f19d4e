// ASSIST's XREAD, XPRNT, XPNCH and XDUMP. Their data sets open at first use and last for the step.
#include "emu360/base/ebcdic.h"
#include "monitor/datasets/dump.h"

enum {
    EBCDIC_TAB = 0x05,
    TAB_COLUMNS = 8,
    LINE_LIMIT_BYTES = BLOCK_LIMIT_BYTES - 2 * DESCRIPTOR_BYTES,
};

// Each takes the first of its DD names that the step has.
static const struct {
    const char *instruction;
    const char *dd_names[3];
    uint8_t control;
} units[] = {
    [ASSIST_READ] = {"XREAD", {"FT05F001", "XREAD", "SYSIN"}, 0},
    [ASSIST_PRINT] = {"XPRNT", {"FT06F001", "XPRNT", "SYSPRINT"}, RECFM_ASA},
    [ASSIST_PUNCH] = {"XPNCH", {"FT07F001", "XPNCH", "SYSPUNCH"}, 0},
};

static allocation *unit_allocation(data_sets *self, assist_function unit) {
    allocation *dd = NULL;
    for (size_t at = 0; !dd && at < COUNT_OF(units[unit].dd_names); at++)
        dd = allocation_find(self, units[unit].dd_names[at]);
    return dd || unit != ASSIST_PUNCH ? dd : unit_allocation(self, ASSIST_PRINT);
}

static record_file *open_unit(data_sets *self, assist_function unit, failure *why) {
    allocation *dd = unit_allocation(self, unit);
    if (!dd) {
        failure_set(why, "the step has no DD named %s", units[unit].dd_names[2]);
        return NULL;
    }
    const dd_statement *statement = dd->statement;
    record_format format = stored_format_merge((record_format){0}, statement);
    // Text can hold lines of any length; cards and binary records have a fixed one.
    bool fixed = unit == ASSIST_READ || statement->coding == CODING_BINARY || format.record_bytes;
    if (!format.flags)
        format.flags = fixed ? RECFM_FIXED | RECFM_BLOCKED : RECFM_VARIABLE;
    format.flags |= units[unit].control;
    if (!format_complete(&format, false, true, why))
        return NULL;
    uint8_t option = unit == ASSIST_READ ? OPEN_INPUT : OPEN_OUTPUT;
    return allocation_open(self, dd, option, false, format, why);
}

// Returns NULL if it cannot be opened, which abends the caller, or if the caller has to wait.
static record_file *unit_file(data_sets *self, task *caller, assist_function unit) {
    failure why;
    if (!self->assist_files[unit] && !(self->assist_files[unit] = open_unit(self, unit, &why))) {
        task_abend(caller, SYSTEM_ABEND(0x213), "%s: %s", units[unit].instruction, why.text);
        return NULL;
    }
    return transfers_admit(self, caller) ? self->assist_files[unit] : NULL;
}

// A card has no tabs. Each stands for the blanks up to the next stop, or for one blank if the text
// would not fit otherwise.
static byte_span expand_tabs(buffer *card, byte_span line, size_t width) {
    if (!line.length || !memchr(line.data, EBCDIC_TAB, line.length))
        return line;
    for (size_t stop = TAB_COLUMNS;; stop = 1) {
        card->length = 0;
        size_t used = 0;
        for (size_t at = 0; at < line.length; at++) {
            bool tab = line.data[at] == EBCDIC_TAB;
            size_t count = tab ? stop - card->length % stop : 1;
            memset(buffer_extend(card, count), tab ? EBCDIC_BLANK : line.data[at], count);
            used = tab || line.data[at] == EBCDIC_BLANK ? used : card->length;
        }
        if (used <= width || stop == 1)
            return buffer_span(card);
    }
}

static void read_card(data_sets *self, task *caller, uint32_t address, uint32_t length) {
    record_file *file = unit_file(self, caller, ASSIST_READ);
    if (!file)
        return;
    const dd_statement *statement = unit_allocation(self, ASSIST_READ)->statement;
    bool text = !file->methods->rewrite && statement->coding != CODING_BINARY;
    if (text && !statement->format.record_bytes && length > file->format.record_bytes)
        file->format.record_bytes = (uint16_t)length;
    uint8_t *area = task_storable(caller, address, length);
    if (!area) {
        task_abend(caller, SYSTEM_ABEND(0x0C4), "XREAD: the program may not store %u bytes at %06X",
                   length, address);
        return;
    }
    failure why;
    read_status status = record_read(file, &why);
    task_cpu(caller)->condition_code = status == READ_END;
    if (status == READ_FAULTY || status == READ_FAILED)
        task_abend(caller, SYSTEM_ABEND(0x001), "XREAD: %s", why.text);
    if (status != READ_DONE)
        return;
    byte_span card = buffer_span(&file->record);
    if (text)
        card = expand_tabs(&self->scratch, card, format_data_bytes(file->format));
    memset(area, EBCDIC_BLANK, length);
    if (card.length)
        memcpy(area, card.data, card.length < length ? card.length : length);
}

static void write_line(data_sets *self, task *caller, assist_function unit, uint32_t address,
                       uint32_t length) {
    record_file *file = unit_file(self, caller, unit);
    const uint8_t *area = task_fetchable(caller, address, length);
    failure why;
    if (!area)
        task_abend(caller, SYSTEM_ABEND(0x0C4), "%s: the line at %06X runs past the end of storage",
                   units[unit].instruction, address);
    else if (file && !write_line_record(self, file, (byte_span){area, length}, &why))
        task_abend(caller,
                   SYSTEM_ABEND(length > format_data_bytes(file->format)
                                    ? 0x002
                                    : records_write_failure_code(file)),
                   "%s: %s", units[unit].instruction, why.text);
}

static void write_dump(data_sets *self, task *caller, const cpu_stop *stop) {
    dump out = {.sets = self, .file = unit_file(self, caller, ASSIST_PRINT)};
    if (!out.file)
        return;
    const cpu_state *cpu = task_cpu(caller);
    bool registers = stop->code == ASSIST_DUMP_REGISTERS;
    dump_line(&out, "0BEGIN XSNAP - CALL%6u AT %08X USER %s", ++self->dump_count,
              dump_psw_word(cpu, stop->instruction_length), registers ? "REGISTERS" : "STORAGE");
    if (registers) {
        dump_registers(&out, cpu);
    } else {
        uint32_t end = stop->operand_address + stop->operand_length;
        dump_line(&out, "%30sCORE ADDRESSES SPECIFIED-     %06X TO %06X", "", stop->operand_address,
                  end);
        dump_storage(&out, caller, stop->operand_address, end);
    }
    if (out.failed)
        task_abend(caller, SYSTEM_ABEND(records_write_failure_code(out.file)), "XDUMP: %s",
                   out.why.text);
}

void data_sets_assist(data_sets *self, task *caller, const cpu_stop *stop) {
    if (!transfers_admit(self, caller))
        return;
    if (stop->code >= COUNT_OF(units))
        write_dump(self, caller, stop);
    else if (stop->operand_length > LINE_LIMIT_BYTES)
        task_abend(caller, SYSTEM_ABEND(0x002), "%s: the length %u is above the limit of %d",
                   units[stop->code].instruction, stop->operand_length, LINE_LIMIT_BYTES);
    else if (stop->code == ASSIST_READ)
        read_card(self, caller, stop->operand_address, stop->operand_length);
    else
        write_line(self, caller, stop->code, stop->operand_address, stop->operand_length);
}
