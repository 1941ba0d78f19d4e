// Making data sets, and reading and filling them whole. A library is a folder with a stored file
// for each member and an empty one, "label", for its attributes.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/catalog/job_data.h"
#include "monitor/catalog/shelves.h"
#include "monitor/datasets/host_files.h"
#include "monitor/jcl/names.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

stored_file *location_file(const location *self, const char *member, const char *draft_path,
                           write_allowance *allowance) {
    assert(!*member || (self->partitioned && jcl_is_name(member)));
    char *title = format_text(*member ? "%s(%s)" : "%s%s", self->name, member);
    char *path = self->partitioned ? format_text("%s/%s", self->path, *member ? member : "label")
                                   : copy_text(self->path);
    stored_file *file = stored_file_new(title, path, draft_path, allowance);
    free(title);
    free(path);
    return file;
}

bool location_create(const location *self, record_format format, failure *why) {
    if (self->partitioned && mkdir(self->path, 0777) != 0)
        return fail(why, "cannot make %s: %s", self->name, strerror(errno));
    char *draft = host_hidden_path(self->path);
    stored_file *file = location_file(self, "", draft, NULL);
    file->label.format = format;
    stored_file_cut(file, 0, 0);
    bool good = stored_file_commit(file, false, why);
    stored_file_destroy(file);
    free(draft);
    return good;
}

record_format location_format(const location *self) {
    stored_file *file = location_file(self, "", NULL, NULL);
    failure ignored; // Without a label there are no attributes.
    stored_file_load(file, &ignored);
    record_format format = file->label.format;
    stored_file_destroy(file);
    return format;
}

name_list folder_names(const char *path, bool (*is_wanted)(const char *name)) {
    name_list names = {0};
    int count = scandir(path, &names.items, NULL, alphasort);
    for (int at = 0; at < count; at++)
        if (is_wanted(names.items[at]->d_name))
            names.items[names.count++] = names.items[at];
        else
            free(names.items[at]);
    return names;
}

void name_list_free(name_list self) {
    for (size_t at = 0; at < self.count; at++)
        free(self.items[at]);
    free(self.items);
}

record_format readable_format(const stored_file *file) {
    return (record_format){RECFM_UNDEFINED | (file->label.format.flags & RECFM_CONTROL), 0,
                           INT16_MAX};
}

bool records_read_all(record_file *input, bool as_text, buffer *out, failure *why) {
    read_status status;
    while ((status = record_read(input, why)) == READ_DONE) {
        byte_span record = buffer_span(&input->record);
        if (as_text) {
            while (record.length && record.data[record.length - 1] == EBCDIC_BLANK)
                record.length--;
            utf8_from_ebcdic(out, record);
            buffer_append_byte(out, '\n');
        } else {
            buffer_append(out, record.data, record.length);
        }
        if (out->length > MEMBER_READ_LIMIT_BYTES)
            return fail(why, "%s is larger than the limit of %d MiB for this use", input->name,
                        MEMBER_READ_LIMIT_BYTES >> 20);
    }
    return status == READ_END;
}

stored_status location_read(const location *self, const char *member, bool as_text, buffer *out,
                            failure *why) {
    if (!self->partitioned) {
        failure_set(why, "%s is not a partitioned data set", self->name);
        return STORED_FAILED;
    }
    if (!jcl_is_name(member)) {
        failure_set(why, "%s has no member %.60s", self->name, member);
        return STORED_ABSENT;
    }
    stored_file *file = location_file(self, member, NULL, NULL);
    stored_status status = stored_file_load(file, why);
    if (status == STORED_FOUND) {
        record_file *input = stored_records_open(&file, 1, ACCESS_READ, readable_format(file), why);
        status = records_read_all(input, as_text, out, why) ? STORED_FOUND : STORED_FAILED;
        record_close(input, why);
    } else if (status == STORED_ABSENT) {
        failure_set(why, "%s has no member %s", self->name, member);
    }
    stored_file_destroy(file);
    return status;
}

bool stored_file_fill(stored_file *self, byte_span bytes, failure *why) {
    stored_file_cut(self, 0, 0);
    self->label.format = (record_format){RECFM_UNDEFINED, 0, BLOCK_LIMIT_BYTES};
    for (size_t at = 0; at < bytes.length; at += BLOCK_LIMIT_BYTES) {
        size_t length =
            bytes.length - at < BLOCK_LIMIT_BYTES ? bytes.length - at : BLOCK_LIMIT_BYTES;
        if (!stored_file_append(self, (byte_span){bytes.data + at, length}, why))
            return false;
    }
    return true;
}

// Text becomes cards, or fixed records as long as its longest line.
static bool suit_format(const char *path, dd_coding *coding, record_format *format, failure *why) {
    if (format->record_bytes || (format->flags && format_kind(*format) != RECFM_FIXED))
        return true;
    record_format lines = {RECFM_VARIABLE, BLOCK_LIMIT_BYTES, BLOCK_LIMIT_BYTES};
    record_file *input = records_open(path, coding, lines, why);
    if (!input)
        return false;
    format->record_bytes = CARD_COLUMNS;
    failure ignored; // The second reading reports it.
    while (*coding != CODING_BINARY && record_read(input, &ignored) == READ_DONE) {
        size_t length = input->record.length;
        while (length && input->record.data[length - 1] == EBCDIC_BLANK)
            length--;
        if (length > format->record_bytes)
            format->record_bytes = (uint16_t)length;
    }
    return record_close(input, why);
}

bool stored_file_import(stored_file *self, const char *path, dd_coding coding, record_format format,
                        failure *why) {
    if (!suit_format(path, &coding, &format, why) || !format_complete(&format, false, false, why))
        return false;
    record_file *input = records_open(path, &coding, format, why);
    if (!input)
        return false;
    stored_file_cut(self, 0, 0);
    self->label.format = format;
    read_status status;
    while ((status = record_read(input, why)) == READ_DONE)
        if (!stored_file_append(self, buffer_span(&input->record), why) ||
            (self->pending_bytes >= TRANSFER_BYTES && !stored_file_flush(self, why)))
            break;
    failure ignored; // It was only read.
    record_close(input, &ignored);
    return status == READ_END;
}

static bool print_records(stored_file *file, printer *paper, failure *why) {
    record_file *input = stored_records_open(&file, 1, ACCESS_READ, readable_format(file), why);
    read_status status;
    while ((status = record_read(input, why)) == READ_DONE)
        if (!printer_print(paper, buffer_span(&input->record), input->format.flags & RECFM_CONTROL,
                           why))
            break;
    record_close(input, why);
    return status == READ_END && printer_flush(paper, why);
}

bool sysout_print(const char *path, bool obey_carriage_control, FILE *out, failure *why) {
    stored_file *file = stored_file_new("SYSOUT", path, NULL, NULL);
    printer *paper = printer_new(out, "SYSOUT", obey_carriage_control, NULL);
    bool good = stored_file_load(file, why) == STORED_FOUND && print_records(file, paper, why);
    printer_destroy(paper);
    stored_file_destroy(file);
    return good;
}
