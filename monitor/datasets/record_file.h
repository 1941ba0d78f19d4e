// A sequential data set as the access methods see it: numbered records of EBCDIC, without
// descriptors or blocks. Each way of keeping them on the host is one method table.
#pragma once

#include "monitor/datasets/dd.h"
#include "monitor/datasets/host_output.h"
#include "monitor/datasets/printer.h"
#include "monitor/datasets/text_input.h"

typedef struct record_file record_file;

// Those that a kind of file cannot do are NULL.
typedef struct {
    read_status (*read)(record_file *self, failure *why); // Into self->record.
    bool (*write)(record_file *self, byte_span record, failure *why);
    bool (*rewrite)(record_file *self, uint64_t *offset, byte_span record, failure *why);
    uint64_t (*tell)(record_file *self);
    bool (*seek)(record_file *self, uint64_t offset, uint64_t number);
    bool (*close)(record_file *self, failure *why); // Releases all but the struct itself.
} record_methods;

// The start of each implementation's own struct.
struct record_file {
    const record_methods *methods;
    const char *name;
    record_format format; // Complete.
    buffer record;        // The last one read. A fixed one has its full length.
    host_output *host;    // Of a file that is only written; else NULL.
    uint64_t record_offset;
    uint64_t number; // Of the next record, from 0.
    bool held;       // The next read gives `record` again.
    uint64_t *marks; // The offsets of records at even intervals, for seeking.
    size_t mark_count, mark_capacity;
};

read_status record_read(record_file *self, failure *why);
// Takes back a read that was done.
void record_unread(record_file *self);
// The record must suit the format. It becomes the last of the file.
bool record_write(record_file *self, byte_span record, failure *why);
// Replaces the record at `*offset` by one of the same length, and moves the offset past it.
bool record_rewrite(record_file *self, uint64_t *offset, byte_span record, failure *why);
bool record_seek(record_file *self, uint64_t number, failure *why);
// Frees it, whatever the result.
bool record_close(record_file *self, failure *why);

// ---- The kinds. Each borrows its path or stream; those that can fail return NULL.

record_file *dummy_records(record_format format);
record_file *printed_records(printer *output, record_format format);
record_file *text_records_from(text_input *input, record_format format);

// Reads a file of either coding, and settles `*coding` if it was unstated.
record_file *records_open(const char *path, dd_coding *coding, record_format format, failure *why);
record_file *text_records_create(const char *path, output_manner manner, record_format format,
                                 FILE *log, failure *why);

record_file *binary_records_create(const char *path, output_manner manner, record_format format,
                                   failure *why);
// Takes over a stream of binary records. If it is open both ways, all methods work.
record_file *binary_records_in(FILE *stream, const char *name, record_format format);

// A file that is read, written and positioned in turn; `empty` drops its old contents.
record_file *work_records_open(const char *path, dd_coding coding, bool empty, record_format format,
                               FILE *log, failure *why);
