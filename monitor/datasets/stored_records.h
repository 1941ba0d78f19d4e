// The records of stored files. Those of a concatenation are read as if they were one file.
#pragma once

#include "monitor/datasets/record_file.h"
#include "monitor/datasets/stored_file.h"

typedef enum {
    ACCESS_READ,
    ACCESS_UPDATE,         // From the start; records may be read, replaced and written.
    ACCESS_WRITE,          // In place of the old records.
    ACCESS_APPEND,         // After them.
    ACCESS_WRITE_AND_READ, // The last two, with reading and positioning.
    ACCESS_APPEND_AND_READ,
} stored_access;

// It borrows the files and does not wait. `format` is complete; output gives it to the label.
record_file *stored_records_open(stored_file *const *parts, size_t part_count, stored_access access,
                                 record_format format, failure *why);
// The same for a DD statement of the kind DD_STORED, whose DISP=MOD turns writing into appending.
record_file *stored_records_of(const dd_statement *dd, stored_access access, record_format format,
                               failure *why);
// Fills what a program's format leaves out from the DD statement, and then from the label.
record_format stored_format_merge(record_format format, const dd_statement *dd);

// Any record_file may be asked. While it needs no transfer, the next record or block can be read
// or written without waiting for the disk. A transfer that fails makes that read or write fail.
bool records_are_stored(const record_file *self);
bool records_need_transfer(const record_file *file);
void records_transfer(record_file *file);

// The system completion code for a write that has failed: X'722' or X'B37'.
uint32_t records_write_failure_code(const record_file *self);
