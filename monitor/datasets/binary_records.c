// Records as untranslated bytes, laid out as a binary transfer from a mainframe leaves them: fixed
// and undefined records end to end, variable ones each behind its 4-byte descriptor.
#include "emu360/base/memory.h"
#include "monitor/datasets/record_file.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

typedef struct {
    record_file file;
    host_output host;
    uint64_t offset;
    bool writing; // The last thing done, so the offset is the end of the file.
} binary_file;

static bool fail_host(const record_file *self, const char *verb, failure *why) {
    return fail(why, "cannot %s %s: %s", verb, self->name, strerror(errno));
}

static size_t read_bytes(binary_file *self, uint8_t *to, size_t length) {
    size_t got = fread(to, 1, length, self->host.stream);
    self->offset += got;
    return got;
}

static read_status read_descriptor(binary_file *self, size_t *length, failure *why) {
    record_file *file = &self->file;
    uint8_t descriptor[DESCRIPTOR_BYTES] = {0};
    size_t got = read_bytes(self, descriptor, sizeof descriptor);
    if (!got && !ferror(self->host.stream))
        return READ_END;
    size_t whole = load_be16(descriptor);
    if (got == sizeof descriptor && whole >= DESCRIPTOR_BYTES && !load_be16(descriptor + 2) &&
        whole <= file->format.record_bytes) {
        *length = whole - DESCRIPTOR_BYTES;
        return READ_DONE;
    }
    failure_set(why,
                "%s: record %" PRIu64 " starts with X'%08X', which is no descriptor of a "
                "record of up to LRECL=%u",
                file->name, file->number + 1, load_be32(descriptor), file->format.record_bytes);
    return READ_FAILED;
}

static read_status read_record(record_file *file, failure *why) {
    binary_file *self = (binary_file *)file;
    if (self->writing)
        return READ_END;
    unsigned kind = format_kind(file->format);
    size_t length = format_data_bytes(file->format);
    read_status status = kind == RECFM_VARIABLE ? read_descriptor(self, &length, why) : READ_DONE;
    if (status != READ_DONE)
        return status;
    file->record.length = 0;
    size_t got = read_bytes(self, buffer_extend(&file->record, length), length);
    if (ferror(self->host.stream)) {
        fail_host(file, "read", why);
        return READ_FAILED;
    }
    if (!got && kind != RECFM_VARIABLE)
        return READ_END;
    if (kind == RECFM_UNDEFINED)
        file->record.length = got;
    if (got == file->record.length)
        return READ_DONE;
    memset(file->record.data + got, 0, length - got);
    failure_set(why, "%s: the file ends %zu bytes into record %" PRIu64 ", which should have %zu",
                file->name, got, file->number + 1, length);
    return READ_FAULTY;
}

static size_t descriptor_bytes(const record_file *self) {
    return format_kind(self->format) == RECFM_VARIABLE ? DESCRIPTOR_BYTES : 0;
}

static bool put_record(binary_file *self, byte_span record) {
    uint8_t descriptor[DESCRIPTOR_BYTES] = {0};
    size_t prefix = descriptor_bytes(&self->file);
    store_be16(descriptor, (uint16_t)(record.length + DESCRIPTOR_BYTES));
    return fwrite(descriptor, 1, prefix, self->host.stream) == prefix &&
           fwrite(record.data, 1, record.length, self->host.stream) == record.length;
}

static bool move_to(binary_file *self, uint64_t offset) {
    return fseeko(self->host.stream, (off_t)offset, SEEK_SET) == 0;
}

static bool write_record(record_file *file, byte_span record, failure *why) {
    binary_file *self = (binary_file *)file;
    if (!self->writing && (!move_to(self, self->offset) || fflush(self->host.stream) != 0 ||
                           ftruncate(fileno(self->host.stream), (off_t)self->offset) != 0))
        return fail_host(file, "write", why);
    self->writing = true;
    self->offset += descriptor_bytes(file) + record.length;
    return put_record(self, record) || fail_host(file, "write", why);
}

static bool rewrite_record(record_file *file, uint64_t *offset, byte_span record, failure *why) {
    binary_file *self = (binary_file *)file;
    if (!move_to(self, *offset) || !put_record(self, record) || !move_to(self, self->offset))
        return fail_host(file, "write", why);
    *offset += descriptor_bytes(file) + record.length;
    return true;
}

static uint64_t tell_record(record_file *self) {
    return ((binary_file *)self)->offset;
}

static bool seek_record(record_file *file, uint64_t offset, uint64_t number) {
    (void)number;
    binary_file *self = (binary_file *)file;
    self->offset = offset;
    self->writing = false;
    return move_to(self, offset);
}

static bool close_file(record_file *file, failure *why) {
    return host_output_close(&((binary_file *)file)->host, why);
}

record_file *binary_records_in(FILE *stream, const char *name, record_format format) {
    static const record_methods methods = {read_record, write_record, rewrite_record,
                                           tell_record, seek_record,  close_file};
    assert(stream);
    binary_file *self = allocate(sizeof *self);
    self->file = (record_file){.methods = &methods, .name = name, .format = format};
    self->host = (host_output){.stream = stream, .path = name};
    return &self->file;
}

record_file *binary_records_create(const char *path, output_manner manner, record_format format,
                                   failure *why) {
    static const record_methods methods = {.write = write_record, .close = close_file};
    host_output host;
    if (!host_output_open(&host, path, manner, false, why))
        return NULL;
    binary_file *self = (binary_file *)binary_records_in(host.stream, path, format);
    self->file.methods = &methods;
    self->host = host;
    self->file.host = &self->host;
    self->writing = true;
    return &self->file;
}
