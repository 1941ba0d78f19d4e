#include "monitor/jobs/job_output.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "monitor/jobs/spool_files.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

// An entry of the index.
enum {
    ENTRY_CLASS = 0,
    ENTRY_HELD = 1,
    ENTRY_START = 2,
    ENTRY_END = 10,
    ENTRY_BYTES = 18,
    INDEX_LIMIT_BYTES = ENTRY_BYTES * JCL_STEP_LIMIT * JCL_DD_LIMIT,
    COPY_BYTES = 1 << 20
};

class_set class_set_of(char name) {
    static const char names[] = CLASS_NAMES;
    const char *found = name ? strchr(names, name) : NULL;
    return found ? UINT64_C(1) << (found - names) : 0;
}

bool output_append_log(const char *folder, byte_span text, failure *why) {
    return !text.length || spool_file_append(folder, "log", text, why);
}

bool output_append_sysout(const char *folder, const sysout_data_set *data_set,
                          bool obey_carriage_control, failure *why) {
    uint8_t entry[ENTRY_BYTES] = {(uint8_t)data_set->dd->output_class, data_set->dd->hold};
    store_be64(entry + ENTRY_START, spool_file_size(folder, "sysout"));
    FILE *out = spool_file_open(folder, "sysout", "ae", why);
    if (!out)
        return false;
    const char *step = data_set->step->title;
    fprintf(out, "\n---- %s%s%s (SYSOUT=%c) ----\n", step, *step ? " " : "", data_set->dd->name,
            data_set->dd->output_class);
    bool printed = sysout_print(data_set->path, obey_carriage_control, out, why);
    if (!spool_file_close(out, folder, "sysout", why) || !printed)
        return false;
    unlink(data_set->path);
    store_be64(entry + ENTRY_END, spool_file_size(folder, "sysout"));
    return spool_file_append(folder, "index", (byte_span){entry, sizeof entry}, why);
}

static bool read_index(const char *folder, buffer *index, failure *why) {
    bool read = spool_file_read(folder, "index", 0, INDEX_LIMIT_BYTES, index, why);
    index->length -= index->length % ENTRY_BYTES; // A crash can cut the last entry.
    return read;
}

bool output_complete(const char *folder, uint64_t *size_bytes, class_set *classes, failure *why) {
    char *work = format_text("%s/work", folder);
    remove_folder(work);
    free(work);
    *size_bytes = spool_file_size(folder, "log") + spool_file_size(folder, "sysout");
    *classes = 0;
    buffer index = {0};
    bool read = read_index(folder, &index, why);
    for (size_t at = 0; at < index.length; at += ENTRY_BYTES)
        if (!index.data[at + ENTRY_HELD])
            *classes |= class_set_of((char)index.data[at + ENTRY_CLASS]);
    buffer_free(&index);
    return read && spool_file_sync(folder, "log", why) && spool_file_sync(folder, "sysout", why) &&
           spool_file_sync(folder, "index", why);
}

bool output_read(const char *folder, uint64_t offset, size_t most_bytes, buffer *out,
                 failure *why) {
    size_t before = out->length;
    uint64_t log_bytes = spool_file_size(folder, "log");
    if (offset < log_bytes && !spool_file_read(folder, "log", offset, most_bytes, out, why))
        return false;
    return spool_file_read(folder, "sysout", offset > log_bytes ? offset - log_bytes : 0,
                           most_bytes - (out->length - before), out, why);
}

static bool copy_extent(const char *folder, const char *name, uint64_t start, uint64_t end,
                        FILE *paper, failure *why) {
    buffer piece = {0};
    bool copied = true;
    for (; copied && start < end; start += piece.length) {
        piece.length = 0;
        size_t wanted = end - start < COPY_BYTES ? (size_t)(end - start) : COPY_BYTES;
        copied = spool_file_read(folder, name, start, wanted, &piece, why);
        if (!piece.length)
            break;
        if (fwrite(piece.data, 1, piece.length, paper) != piece.length)
            copied = fail(why, "cannot print: %s", strerror(errno));
    }
    buffer_free(&piece);
    return copied;
}

bool output_print_class(const char *folder, char output_class, bool with_log, FILE *paper,
                        failure *why) {
    buffer index = {0};
    bool printed = (!with_log || copy_extent(folder, "log", 0, UINT64_MAX, paper, why)) &&
                   read_index(folder, &index, why);
    for (size_t at = 0; printed && at < index.length; at += ENTRY_BYTES) {
        const uint8_t *entry = index.data + at;
        if ((char)entry[ENTRY_CLASS] == output_class && !entry[ENTRY_HELD])
            printed = copy_extent(folder, "sysout", load_be64(entry + ENTRY_START),
                                  load_be64(entry + ENTRY_END), paper, why);
    }
    buffer_free(&index);
    return printed;
}
