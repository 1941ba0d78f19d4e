// Files that are updated in place, or written and read back. A binary file allows that as it is.
// Lines of text change their length, so a text file is worked on as a copy, in which each record
// has a descriptor, and is replaced as a whole when it is closed.
#include "emu360/base/memory.h"
#include "monitor/datasets/record_file.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    record_file file;
    record_file *copy;
    FILE *log;
    bool changed;
} text_work_file;

static record_file *copy_of(record_file *self) {
    return ((text_work_file *)self)->copy;
}

static read_status read_copy(record_file *self, failure *why) {
    record_file *copy = copy_of(self);
    read_status status = copy->methods->read(copy, why);
    self->record.length = 0;
    buffer_append(&self->record, copy->record.data, copy->record.length);
    return status;
}

static bool write_copy(record_file *self, byte_span record, failure *why) {
    ((text_work_file *)self)->changed = true;
    return copy_of(self)->methods->write(copy_of(self), record, why);
}

static bool rewrite_copy(record_file *self, uint64_t *offset, byte_span record, failure *why) {
    ((text_work_file *)self)->changed = true;
    return record_rewrite(copy_of(self), offset, record, why);
}

static uint64_t tell_copy(record_file *self) {
    return copy_of(self)->methods->tell(copy_of(self));
}

static bool seek_copy(record_file *self, uint64_t offset, uint64_t number) {
    return copy_of(self)->methods->seek(copy_of(self), offset, number);
}

static bool copy_records(record_file *from, record_file *to, failure *why) {
    read_status status;
    while ((status = record_read(from, why)) == READ_DONE)
        if (!record_write(to, buffer_span(&from->record), why))
            return false;
    return status == READ_END;
}

static bool save_text(text_work_file *self, failure *why) {
    if (!seek_copy(&self->file, 0, 0))
        return fail(why, "cannot write the working copy of %s: %s", self->file.name,
                    strerror(errno));
    record_file *text =
        text_records_create(self->file.name, OUTPUT_REPLACE, self->file.format, self->log, why);
    if (!text)
        return false;
    if (copy_records(self->copy, text, why))
        return record_close(text, why);
    text->host->abandoned = true;
    failure ignored; // The first failure is the one to report.
    record_close(text, &ignored);
    return false;
}

static bool close_copy(record_file *file, failure *why) {
    text_work_file *self = (text_work_file *)file;
    bool good = !self->changed || save_text(self, why);
    failure ignored; // The copy has served its purpose.
    record_close(self->copy, &ignored);
    return good;
}

// Fills the copy from `original`, which may be NULL.
static record_file *work_on_text(const char *path, record_file *original, record_format format,
                                 FILE *log, failure *why) {
    static const record_methods methods = {read_copy, write_copy, rewrite_copy,
                                           tell_copy, seek_copy,  close_copy};
    FILE *scratch = tmpfile();
    if (!scratch) {
        failure_set(why, "cannot make a working copy of %s: %s", path, strerror(errno));
        return NULL;
    }
    record_format any_length = {.flags = RECFM_VARIABLE, .record_bytes = UINT16_MAX};
    text_work_file *self = allocate(sizeof *self);
    self->file = (record_file){.methods = &methods, .name = path, .format = format};
    self->copy = binary_records_in(scratch, path, any_length);
    self->log = log;
    self->changed = !original;
    if (!original || (copy_records(original, self->copy, why) && record_seek(self->copy, 0, why)))
        return &self->file;
    failure ignored;
    record_close(&self->file, &ignored);
    return NULL;
}

record_file *work_records_open(const char *path, dd_coding coding, bool empty, record_format format,
                               FILE *log, failure *why) {
    record_file *original = empty ? NULL : records_open(path, &coding, format, why);
    if (!empty && !original)
        return NULL;
    record_file *result = NULL;
    FILE *stream = fopen(path, empty ? "w+e" : "r+e");
    if (!stream) {
        failure_set(why, "cannot write %s: %s", path, strerror(errno));
    } else if (coding == CODING_BINARY) {
        result = binary_records_in(stream, path, format);
    } else {
        fclose(stream);
        result = work_on_text(path, original, format, log, why);
    }
    failure ignored; // It was only read.
    if (original)
        record_close(original, &ignored);
    return result;
}
