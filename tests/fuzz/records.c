// Any file, read in any format, gives records of that format, and gives them again after a seek.
#include "monitor/datasets/record_file.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

static void read_twice(record_file *file) {
    failure why;
    buffer last = {0};
    read_status status;
    while ((status = record_read(file, &why)) == READ_DONE || status == READ_FAULTY) {
        size_t most = format_data_bytes(file->format);
        assert(file->record.length <= most);
        assert(file->record.length == most || format_kind(file->format) != RECFM_FIXED);
        last.length = 0;
        buffer_append(&last, file->record.data, file->record.length);
    }
    if (file->number) {
        assert(record_seek(file, file->number - 1, &why));
        assert(record_read(file, &why) != READ_END && file->record.length == last.length);
        assert(!last.length || memcmp(file->record.data, last.data, last.length) == 0);
    }
    buffer_free(&last);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum {
        HEADER_BYTES = 3
    };
    if (size < HEADER_BYTES)
        return 0;
    record_format format = {.flags = data[0], .record_bytes = data[1]};
    dd_coding coding = data[2] % 3;
    failure why;
    if (!format_complete(&format, false, false, &why))
        return 0;
    int descriptor = memfd_create("records", 0);
    ssize_t written = write(descriptor, data + HEADER_BYTES, size - HEADER_BYTES);
    assert(written == (ssize_t)(size - HEADER_BYTES));
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    record_file *file = records_open(path, &coding, format, &why);
    assert(file);
    read_twice(file);
    record_close(file, &why);
    close(descriptor);
    return 0;
}
