// A data set, or a member, in the system's own format: a label, and then each record behind a
// halfword length. docs/jcl.md has the layout. One thread at a time may use one.
//
// 1. Writing only gathers bytes in memory. The calls marked "waits" are all that touch the disk.
// 2. The file at `path` changes only in stored_file_commit, and then all at once: by the renaming
//    of a draft, or by a new label over records that were added past the old label's length.
// 3. After a failure to write, nothing more is written and nothing is committed.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/datasets/dd.h"

#include <stdatomic.h>

enum {
    RECORD_PREFIX_BYTES = 2,
    TRANSFER_BYTES = 256 << 10, // What is gathered before it is worth writing.
};

// What a job may still write. Its files share one.
typedef struct {
    uint64_t file_limit_bytes;
    uint64_t bytes_left;
    uint64_t lines_left;          // Of SYSOUT.
    const atomic_bool *cancelled; // May be NULL.
} write_allowance;

typedef struct {
    record_format format; // Zero until something says what it is.
    uint64_t length;      // Of the records with their prefixes.
    uint64_t record_count;
} stored_label;

struct stored_file {
    char *title; // For messages.
    char *path, *draft_path;
    stored_label label; // As it is now, committed or not.
    write_allowance *allowance;
    bool exists;         // At `path`, or by having been opened for output.
    bool changed;        // There is something to commit.
    bool may_extend;     // No one else can write it, so it needs no draft to grow.
    bool is_sysout;      // Its records count as lines.
    uint64_t line_limit; // OUTLIM; 0 for none.
    bool over_line_limit;
    size_t pending_bytes;

    // Private.
    int descriptor;
    bool in_draft, failed;
    failure error;
    uint64_t committed_length;
    uint64_t valid_bytes;    // Of those on the disk, the ones not cut off since.
    uint64_t lowest_changed; // Offset.
    struct extent *pending;
    size_t pending_count, pending_capacity;
};

typedef enum {
    STORED_FOUND,
    STORED_ABSENT,
    STORED_FOREIGN, // A file in some other format.
    STORED_FAILED,
} stored_status;

// It is empty until stored_file_load. `draft_path` and `allowance` may be NULL if it is only read.
stored_file *stored_file_new(const char *title, const char *path, const char *draft_path,
                             write_allowance *allowance);
// Waits. Sets `why` unless it is found.
stored_status stored_file_load(stored_file *self, failure *why);
// Waits. Drops what has not been committed.
void stored_file_destroy(stored_file *self);

// Cuts it off at a record's start.
void stored_file_cut(stored_file *self, uint64_t length, uint64_t record_count);
// Adds a record at the end. Fails at a limit.
bool stored_file_append(stored_file *self, byte_span record, failure *why);
void stored_file_overwrite(stored_file *self, uint64_t offset, byte_span bytes);

// These wait.
bool stored_file_flush(stored_file *self, failure *why);
bool stored_file_read(stored_file *self, uint64_t offset, uint8_t *to, size_t length, failure *why);
// Only a `durable` commit outlasts a loss of power.
bool stored_file_commit(stored_file *self, bool durable, failure *why);
