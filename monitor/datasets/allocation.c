// From a DD statement to the records behind it.
#include "emu360/base/ebcdic.h"
#include "monitor/datasets/dcb.h"

#include <sys/stat.h>

allocation *allocation_find(data_sets *self, const char *dd_name) {
    for (size_t at = 0; at < self->options.statement_count; at++)
        if (strcmp(self->allocations[at].statement->name, dd_name) == 0)
            return &self->allocations[at];
    return NULL;
}

bool allocation_is_printed(const allocation *dd) {
    const dd_statement *statement = dd->statement;
    if (statement->kind == DD_STORED)
        return statement->spooled;
    return statement->kind == DD_STANDARD_STREAM ||
           (strcmp(statement->name, "SYSPRINT") == 0 && statement->coding != CODING_BINARY);
}

static bool is_same_file(const char *path, const struct stat *status) {
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == status->st_dev &&
           other.st_ino == status->st_ino;
}

// Emptying a file that the step has yet to read would lose it.
static output_manner manner_of(const data_sets *self, const allocation *dd, uint8_t option) {
    const dd_statement *statement = dd->statement;
    struct stat status;
    if (statement->append || option == OPEN_EXTEND)
        return OUTPUT_APPEND;
    if (stat(statement->path, &status) != 0 || !status.st_size)
        return OUTPUT_OVERWRITE;
    for (size_t at = 0; at < self->options.statement_count; at++) {
        const dd_statement *other = &self->options.statements[at];
        if (other != statement && is_same_file(other->path, &status))
            return OUTPUT_REPLACE;
    }
    for (const open_dcb *dcb = self->open; dcb; dcb = dcb->next)
        if (dcb->file && dcb->dd == dd)
            return OUTPUT_REPLACE;
    return OUTPUT_OVERWRITE;
}

// Two writers would overwrite each other, but for DCBs that share the printer of one DD.
static const allocation *other_writer(const data_sets *self, const allocation *dd) {
    struct stat status;
    if (stat(dd->statement->path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    for (const open_dcb *dcb = self->open; dcb; dcb = dcb->next)
        if (dcb->file && dcb->option != OPEN_INPUT && !dcb->dd->printed &&
            is_same_file(dcb->dd->statement->path, &status))
            return dcb->dd;
    for (size_t at = 0; at < self->options.statement_count; at++) {
        const allocation *other = &self->allocations[at];
        if (other != dd && other->printed && is_same_file(other->statement->path, &status))
            return other;
    }
    return NULL;
}

static record_file *open_printed(data_sets *self, allocation *dd, uint8_t option,
                                 record_format format, failure *why) {
    const char *path = dd->statement->path;
    if (!dd->printed) {
        if (!host_output_open(&dd->paper, path, manner_of(self, dd, option), true, why))
            return NULL;
        dd->printed = printer_new(dd->paper.stream, path, self->options.obey_carriage_control,
                                  self->options.log);
    }
    return printed_records(dd->printed, format);
}

static record_file *open_output(data_sets *self, allocation *dd, uint8_t option,
                                record_format format, failure *why) {
    const dd_statement *statement = dd->statement;
    output_manner manner = manner_of(self, dd, option);
    if (statement->coding == CODING_BINARY)
        return binary_records_create(statement->path, manner, format, why);
    if (allocation_is_printed(dd) || format.flags & RECFM_CONTROL)
        return open_printed(self, dd, option, format, why);
    return text_records_create(statement->path, manner, format, self->options.log, why);
}

static record_file *open_both_ways(data_sets *self, const dd_statement *statement, uint8_t option,
                                   record_format format, failure *why) {
    struct stat status;
    bool output_first = option != OPEN_UPDAT && option != OPEN_INOUT;
    bool append = output_first && stat(statement->path, &status) == 0 &&
                  (statement->append || option == OPEN_OUTINX || option == OPEN_EXTEND);
    record_file *file = work_records_open(statement->path, statement->coding,
                                          output_first && !append, format, self->options.log, why);
    read_status skipped = READ_END;
    while (file && append && (skipped = record_read(file, why)) == READ_DONE)
        continue;
    if (skipped == READ_END)
        return file;
    failure ignored; // Nothing was written.
    record_close(file, &ignored);
    return NULL;
}

// Text is added to text and EBCDIC to EBCDIC, whichever the file turns out to hold.
static bool holds_binary(const dd_statement *statement, record_format format) {
    struct stat status;
    dd_coding coding = statement->coding;
    if (coding == CODING_UNSTATED && stat(statement->path, &status) == 0 &&
        S_ISREG(status.st_mode)) {
        failure ignored; // Opening it to write will say what is wrong.
        record_file *file = records_open(statement->path, &coding, format, &ignored);
        if (file)
            record_close(file, &ignored);
    }
    return coding == CODING_BINARY;
}

static stored_access access_of(uint8_t option, bool positioned) {
    switch (option) {
    case OPEN_INPUT:
        return ACCESS_READ;
    case OPEN_OUTPUT:
        return positioned ? ACCESS_WRITE_AND_READ : ACCESS_WRITE;
    case OPEN_EXTEND:
        return positioned ? ACCESS_APPEND_AND_READ : ACCESS_APPEND;
    case OPEN_OUTIN:
        return ACCESS_WRITE_AND_READ;
    case OPEN_OUTINX:
        return ACCESS_APPEND_AND_READ;
    default:
        return ACCESS_UPDATE;
    }
}

record_file *allocation_open(data_sets *self, allocation *dd, uint8_t option, bool positioned,
                             record_format format, failure *why) {
    const dd_statement *statement = dd->statement;
    bool reads = option == OPEN_INPUT || option == OPEN_INOUT;
    if (statement->kind == DD_DUMMY)
        return dummy_records(format);
    if (statement->kind == DD_STORED)
        return stored_records_of(statement, access_of(option, positioned), format, why);
    if (statement->kind == DD_STANDARD_STREAM) {
        if (option != OPEN_UPDAT)
            return reads ? text_records_from(self->options.standard_input, format)
                         : printed_records(self->options.standard_output, format);
        failure_set(why, "standard input cannot be updated in place");
        return NULL;
    }
    dd_coding coding = statement->coding;
    if (option == OPEN_INPUT)
        return records_open(statement->path, &coding, format, why);
    const allocation *other = other_writer(self, dd);
    if (other) {
        failure_set(why, "%s is already being written as %s", statement->path,
                    other->statement->name);
        return NULL;
    }
    dd->written = format;
    if (positioned || (option != OPEN_OUTPUT && option != OPEN_EXTEND))
        return open_both_ways(self, statement, option, format, why);
    if (manner_of(self, dd, option) == OUTPUT_APPEND && holds_binary(statement, format))
        return binary_records_create(statement->path, OUTPUT_APPEND, format, why);
    return open_output(self, dd, option, format, why);
}

bool write_line_record(data_sets *self, record_file *file, byte_span line, failure *why) {
    size_t room = format_data_bytes(file->format);
    while (line.length > room && line.data[line.length - 1] == EBCDIC_BLANK)
        line.length--;
    if (line.length > room)
        return fail(why, "a line of %zu characters does not fit a record of %zu; raise LRECL",
                    line.length, room);
    if (format_kind(file->format) != RECFM_FIXED)
        return record_write(file, line, why);
    self->scratch.length = 0;
    uint8_t *record = buffer_extend(&self->scratch, room);
    memset(record, EBCDIC_BLANK, room);
    memcpy(record, line.data, line.length);
    return record_write(file, buffer_span(&self->scratch), why);
}
