#include "monitor/datasets/record_file.h"

#include "emu360/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    RECORDS_PER_MARK = 64
};

static void pass_record(record_file *self) {
    if (self->methods->seek && self->number == (uint64_t)self->mark_count * RECORDS_PER_MARK) {
        self->marks = grow_array(self->marks, &self->mark_capacity, self->mark_count + 1,
                                 sizeof *self->marks);
        self->marks[self->mark_count++] = self->record_offset;
    }
    self->number++;
}

read_status record_read(record_file *self, failure *why) {
    if (self->held) {
        self->held = false;
        self->number++;
        return READ_DONE;
    }
    if (!self->methods->read) {
        failure_set(why, "%s cannot be read back", self->name);
        return READ_FAILED;
    }
    self->record_offset = self->methods->tell ? self->methods->tell(self) : 0;
    read_status status = self->methods->read(self, why);
    if (status == READ_DONE || status == READ_FAULTY)
        pass_record(self);
    return status;
}

void record_unread(record_file *self) {
    self->held = true;
    self->number--;
}

bool record_write(record_file *self, byte_span record, failure *why) {
    if (!self->methods->write)
        return fail(why, "%s cannot be written", self->name);
    if (self->held && !record_seek(self, self->number, why))
        return false;
    self->record_offset = self->methods->tell ? self->methods->tell(self) : 0;
    if (!self->methods->write(self, record, why))
        return false;
    size_t marks_left = (size_t)(self->number / RECORDS_PER_MARK) + 1;
    if (self->mark_count > marks_left)
        self->mark_count = marks_left;
    pass_record(self);
    return true;
}

bool record_rewrite(record_file *self, uint64_t *offset, byte_span record, failure *why) {
    if (!self->methods->rewrite)
        return fail(why, "%s cannot be updated in place", self->name);
    return self->methods->rewrite(self, offset, record, why);
}

bool record_seek(record_file *self, uint64_t number, failure *why) {
    if (number == self->number && !self->held)
        return true;
    uint64_t mark = number / RECORDS_PER_MARK;
    if (mark >= self->mark_count)
        mark = self->mark_count ? self->mark_count - 1 : 0;
    uint64_t offset = self->mark_count ? self->marks[mark] : 0;
    if (!self->methods->seek || !self->methods->seek(self, offset, mark * RECORDS_PER_MARK))
        return fail(why, "%s cannot be repositioned", self->name);
    self->number = mark * RECORDS_PER_MARK;
    self->held = false;
    while (self->number < number) {
        read_status status = record_read(self, why);
        if (status == READ_END)
            return fail(why, "%s has only %" PRIu64 " records", self->name, self->number);
        if (status == READ_FAILED)
            return false;
    }
    return true;
}

bool record_close(record_file *self, failure *why) {
    bool good = !self->methods->close || self->methods->close(self, why);
    buffer_free(&self->record);
    free(self->marks);
    free(self);
    return good;
}

static read_status read_nothing(record_file *self, failure *why) {
    (void)self, (void)why;
    return READ_END;
}

static bool write_nothing(record_file *self, byte_span record, failure *why) {
    (void)self, (void)record, (void)why;
    return true;
}

record_file *dummy_records(record_format format) {
    static const record_methods methods = {.read = read_nothing, .write = write_nothing};
    record_file *self = allocate(sizeof *self);
    *self = (record_file){.methods = &methods, .name = "DUMMY", .format = format};
    return self;
}

typedef struct {
    record_file file;
    printer *output;
} printed_file;

static bool print_record(record_file *self, byte_span record, failure *why) {
    return printer_print(((printed_file *)self)->output, record, self->format.flags & RECFM_CONTROL,
                         why);
}

static bool flush_printer(record_file *self, failure *why) {
    return printer_flush(((printed_file *)self)->output, why);
}

record_file *printed_records(printer *output, record_format format) {
    static const record_methods methods = {.write = print_record, .close = flush_printer};
    printed_file *self = allocate(sizeof *self);
    self->file = (record_file){.methods = &methods, .name = "printed output", .format = format};
    self->output = output;
    return &self->file;
}
