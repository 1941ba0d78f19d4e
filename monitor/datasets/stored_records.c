// A position in stored files, with a window of the bytes that lie ahead of it. A read outside the
// window waits for the disk, so the supervisor's thread has a worker move the window beforehand.
#include "monitor/datasets/stored_records.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <inttypes.h>

enum {
    // The longest block, as records of one byte with their prefixes, and the record after it.
    LOOKAHEAD_BYTES = 4 * (INT16_MAX + 1) + RECORD_PREFIX_BYTES,
    WINDOW_BYTES = TRANSFER_BYTES + LOOKAHEAD_BYTES,
};

typedef struct {
    record_file file;
    stored_file *const *parts;
    size_t part_count;
    uint64_t offset, window_offset;
    buffer window;
    bool failed;
    failure error;
} stored_records;

static uint64_t total_length(const stored_records *self) {
    uint64_t length = 0;
    for (size_t at = 0; at < self->part_count; at++)
        length += self->parts[at]->label.length;
    return length;
}

static bool window_has(const stored_records *self, uint64_t offset, uint64_t length) {
    return offset >= self->window_offset &&
           offset + length <= self->window_offset + self->window.length;
}

static void move_window(stored_records *self) {
    self->window_offset = self->offset;
    self->window.length = 0;
    uint64_t skipped = self->offset;
    for (size_t at = 0; at < self->part_count && !self->failed; at++) {
        stored_file *part = self->parts[at];
        uint64_t length = part->label.length, room = WINDOW_BYTES - self->window.length;
        if (skipped < length && room) {
            size_t count = (size_t)(length - skipped < room ? length - skipped : room);
            self->failed = !stored_file_read(part, skipped, buffer_extend(&self->window, count),
                                             count, &self->error);
        }
        skipped -= skipped < length ? skipped : length;
    }
}

// The next record with its prefix, if all of it is in the window.
static const uint8_t *record_in_window(const stored_records *self) {
    if (!window_has(self, self->offset, RECORD_PREFIX_BYTES))
        return NULL;
    const uint8_t *start = self->window.data + (self->offset - self->window_offset);
    return window_has(self, self->offset, RECORD_PREFIX_BYTES + (uint64_t)load_be16(start)) ? start
                                                                                            : NULL;
}

// A record is cut or padded to the reader's format, so long as only blanks are lost.
static read_status deliver(record_file *file, byte_span record, failure *why) {
    size_t room = format_data_bytes(file->format), length = record.length;
    while (length > room && record.data[length - 1] == EBCDIC_BLANK)
        length--;
    size_t kept = length < room ? length : room;
    size_t padding = format_kind(file->format) == RECFM_FIXED ? room - kept : 0;
    file->record.length = 0;
    buffer_append(&file->record, record.data, kept);
    memset(buffer_extend(&file->record, padding), EBCDIC_BLANK, padding);
    if (length <= room)
        return READ_DONE;
    failure_set(why, "%s: record %" PRIu64 " has %zu bytes, and LRECL leaves room for %zu",
                file->name, file->number + 1, length, room);
    return READ_FAULTY;
}

static read_status read_record(record_file *file, failure *why) {
    stored_records *self = (stored_records *)file;
    if (self->offset >= total_length(self))
        return READ_END;
    if (!record_in_window(self))
        move_window(self);
    const uint8_t *start = record_in_window(self);
    if (self->failed || !start) {
        if (self->failed)
            *why = self->error;
        else
            failure_set(why, "%s is damaged at record %" PRIu64, file->name, file->number + 1);
        return READ_FAILED;
    }
    self->offset += RECORD_PREFIX_BYTES + (uint64_t)load_be16(start);
    return deliver(file, (byte_span){start + RECORD_PREFIX_BYTES, load_be16(start)}, why);
}

static bool append_record(record_file *file, byte_span record, failure *why) {
    return stored_file_append(*((stored_records *)file)->parts, record, why);
}

static bool write_record(record_file *file, byte_span record, failure *why) {
    stored_records *self = (stored_records *)file;
    stored_file *target = *self->parts;
    if (self->offset < target->label.length)
        stored_file_cut(target, self->offset, file->number);
    self->window.length = 0;
    bool good = stored_file_append(target, record, why);
    self->offset = target->label.length;
    return good;
}

static bool rewrite_record(record_file *file, uint64_t *offset, byte_span record, failure *why) {
    stored_records *self = (stored_records *)file;
    uint64_t position = self->offset;
    self->offset = *offset;
    if (!record_in_window(self))
        move_window(self);
    bool is_there = !self->failed && record_in_window(self);
    self->offset = position;
    uint8_t *start = is_there ? self->window.data + (*offset - self->window_offset) : NULL;
    size_t length = RECORD_PREFIX_BYTES + record.length;
    if (!start || load_be16(start) != record.length || *offset + length > total_length(self))
        return fail(why, "%s: a record can be replaced only by one of its own length", file->name);
    if (record.length)
        memcpy(start + RECORD_PREFIX_BYTES, record.data, record.length);
    stored_file_overwrite(*self->parts, *offset, (byte_span){start, length});
    *offset += length;
    return true;
}

static uint64_t tell_record(record_file *file) {
    return ((stored_records *)file)->offset;
}

static bool seek_record(record_file *file, uint64_t offset, uint64_t number) {
    (void)number;
    ((stored_records *)file)->offset = offset;
    return true;
}

static bool close_records(record_file *file, failure *why) {
    (void)why;
    buffer_free(&((stored_records *)file)->window);
    return true;
}

static const record_methods reading = {
    .read = read_record, .tell = tell_record, .seek = seek_record, .close = close_records};
static const record_methods appending = {.write = append_record, .close = close_records};
static const record_methods updating = {read_record, write_record, rewrite_record,
                                        tell_record, seek_record,  close_records};

static bool relabel(stored_file *target, record_format format, failure *why) {
    record_format old = target->label.format;
    if (target->label.record_count && !target->is_sysout) {
        if (format_kind(old) != format_kind(format) ||
            (format_kind(old) == RECFM_FIXED && old.record_bytes != format.record_bytes))
            return fail(why, "%s has records of another RECFM or LRECL, so these cannot be added",
                        target->title);
    }
    if (!target->label.record_count || format_data_bytes(format) > format_data_bytes(old))
        target->label.format = format;
    target->changed = target->exists = true;
    return true;
}

record_file *stored_records_open(stored_file *const *parts, size_t part_count, stored_access access,
                                 record_format format, failure *why) {
    bool writes = access != ACCESS_READ && access != ACCESS_UPDATE;
    for (size_t at = 0; !writes && at < part_count; at++)
        if (!parts[at]->exists) {
            failure_set(why, "there is no member %s", parts[at]->title);
            return NULL;
        }
    if (access == ACCESS_WRITE || access == ACCESS_WRITE_AND_READ)
        stored_file_cut(*parts, 0, 0);
    if (writes && !relabel(*parts, format, why))
        return NULL;
    stored_records *self = allocate(sizeof *self);
    self->file = (record_file){.name = (*parts)->title, .format = format, .methods = &updating};
    if (access == ACCESS_READ || access == ACCESS_WRITE || access == ACCESS_APPEND)
        self->file.methods = writes ? &appending : &reading;
    self->parts = parts;
    self->part_count = access == ACCESS_READ ? part_count : 1;
    if (access == ACCESS_APPEND_AND_READ) {
        self->offset = (*parts)->label.length;
        self->file.number = (*parts)->label.record_count;
    }
    return &self->file;
}

record_file *stored_records_of(const dd_statement *dd, stored_access access, record_format format,
                               failure *why) {
    const char *obstacle = NULL;
    if (!dd->part_count)
        obstacle = "is partitioned; name a member, as in DSN=LIBRARY(MEMBER)";
    else if (access == ACCESS_UPDATE && dd->part_count > 1)
        obstacle = "is concatenated, and so cannot be updated in place";
    if (obstacle) {
        failure_set(why, "%s %s", dd->data_set_name, obstacle);
        return NULL;
    }
    if (dd->append && access == ACCESS_WRITE)
        access = ACCESS_APPEND;
    if (dd->append && access == ACCESS_WRITE_AND_READ)
        access = ACCESS_APPEND_AND_READ;
    return stored_records_open(dd->parts, dd->part_count, access, format, why);
}

record_format stored_format_merge(record_format format, const dd_statement *dd) {
    format = format_merge(format, dd->format);
    if (dd->kind != DD_STORED || !dd->part_count || dd->parts[0]->is_sysout)
        return format;
    record_format label = dd->parts[0]->label.format;
    for (size_t at = 1; at < dd->part_count; at++) {
        record_format next = dd->parts[at]->label.format;
        if (!label.flags ||
            (format_kind(next) == format_kind(label) && next.record_bytes > label.record_bytes))
            label = next;
    }
    // Lengths that were meant for other records would only contradict the program's.
    bool other_kind = format.flags && label.flags && format_kind(format) != format_kind(label);
    if (other_kind || (format.record_bytes && format.record_bytes != label.record_bytes))
        label.block_bytes = 0;
    if (other_kind && format_kind(format) == RECFM_VARIABLE)
        label.record_bytes = 0;
    return format_merge(format, label);
}

bool records_are_stored(const record_file *self) {
    return self->methods->close == close_records;
}

static bool window_is_low(const stored_records *self) {
    if (!self->file.methods->read || self->failed)
        return false;
    uint64_t length = total_length(self);
    uint64_t left = length > self->offset ? length - self->offset : 0;
    return left && !window_has(self, self->offset, left < LOOKAHEAD_BYTES ? left : LOOKAHEAD_BYTES);
}

bool records_need_transfer(const record_file *file) {
    const stored_records *self = (const stored_records *)file;
    return records_are_stored(file) &&
           ((*self->parts)->pending_bytes >= TRANSFER_BYTES || window_is_low(self));
}

void records_transfer(record_file *file) {
    stored_records *self = (stored_records *)file;
    failure ignored; // The file keeps its error.
    if ((*self->parts)->pending_bytes >= TRANSFER_BYTES)
        stored_file_flush(*self->parts, &ignored);
    if (!window_is_low(self))
        return;
    // The record just read stays in the window, in case the program puts it back.
    uint64_t position = self->offset, behind = position - file->record_offset;
    if (file->methods->rewrite)
        self->offset -= behind <= position && behind < LOOKAHEAD_BYTES ? behind : 0;
    move_window(self);
    self->offset = position;
}

uint32_t records_write_failure_code(const record_file *self) {
    return records_are_stored(self) && (*((const stored_records *)self)->parts)->over_line_limit
               ? 0x722
               : 0xB37;
}
