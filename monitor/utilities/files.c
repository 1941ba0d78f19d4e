// The supplied programs' input, output and listing.
#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "monitor/utilities/utility.h"

enum {
    RECORDS_BETWEEN_CHECKS = 4096
};

static record_file *open_records(utility *self, const dd_statement *dd, stored_access access,
                                 record_format format) {
    failure why;
    record_file *file = NULL;
    if (format_complete(&format, false, true, &why))
        file = dd->kind == DD_DUMMY ? dummy_records(format)
                                    : stored_records_of(dd, access, format, &why);
    if (!file)
        utility_abend(self, 0x013, "%s: %s", dd->name, why.text);
    return file;
}

record_file *input_open(utility *self, const char *dd_name) {
    const dd_statement *dd = step_data_find(self->step, dd_name);
    if (dd)
        return open_records(self, dd, ACCESS_READ, stored_format_merge((record_format){0}, dd));
    utility_complain(self, "IEC130I %s DD STATEMENT MISSING", dd_name);
    return NULL;
}

bool input_read(utility *self, record_file *file) {
    if (file->number % RECORDS_BETWEEN_CHECKS == 0 && !utility_goes_on(self))
        return false;
    failure why;
    read_status status = record_read(file, &why);
    return status == READ_DONE ||
           (status != READ_END && utility_abend(self, 0x001, "%s", why.text));
}

void input_close(record_file *file) {
    failure ignored; // Stored records are not written by closing them.
    if (file)
        record_close(file, &ignored);
}

// Lengths are carried over between fixed and variable records with room for the descriptor.
static record_format output_format(const dd_statement *dd, record_format usual) {
    record_format given = stored_format_merge((record_format){0}, dd);
    if (given.flags && format_kind(given) != format_kind(usual) && format_kind(usual)) {
        uint32_t length = format_data_bytes(usual);
        length += format_kind(given) == RECFM_VARIABLE ? DESCRIPTOR_BYTES : 0;
        usual = (record_format){.record_bytes = (uint16_t)length};
    }
    if (given.record_bytes && given.record_bytes != usual.record_bytes)
        usual.block_bytes = 0;
    return format_merge(given, usual);
}

bool output_is_among_input(const utility *self, const char *output_name, const char *input_name) {
    const dd_statement *to = step_data_find(self->step, output_name);
    const dd_statement *from = step_data_find(self->step, input_name);
    for (size_t at = 0; to && from && to->part_count && at < from->part_count; at++)
        if (from->parts[at] == to->parts[0])
            return true;
    return false;
}

bool output_open(utility *self, output *made, const char *dd_name, record_format usual) {
    *made = (output){.dd = step_data_find(self->step, dd_name)};
    if (made->dd && !self->result.outcome.abended)
        made->file = open_records(self, made->dd, ACCESS_WRITE, output_format(made->dd, usual));
    return made->file;
}

bool output_write(utility *self, output *to, byte_span record) {
    record_file *file = to->file;
    if (self->result.outcome.abended ||
        (file->number % RECORDS_BETWEEN_CHECKS == 0 && !utility_goes_on(self)))
        return false;
    size_t room = format_data_bytes(file->format);
    while (record.length > room && record.data[record.length - 1] == EBCDIC_BLANK)
        record.length--;
    if (record.length > room)
        return utility_abend(self, 0x002,
                             "%s: record %llu has %zu bytes, and LRECL leaves room "
                             "for %zu",
                             to->dd->name, (unsigned long long)file->number + 1, record.length,
                             room);
    if (format_kind(file->format) == RECFM_FIXED && record.length < room) {
        to->padded.length = 0;
        buffer_append(&to->padded, record.data, record.length);
        memset(buffer_extend(&to->padded, room - record.length), EBCDIC_BLANK,
               room - record.length);
        record = buffer_span(&to->padded);
    }
    failure why;
    if (!record_write(file, record, &why))
        return utility_abend(self, records_write_failure_code(file), "%s: %s", to->dd->name,
                             why.text);
    if (records_need_transfer(file))
        records_transfer(file);
    return true;
}

void output_close(output *self) {
    input_close(self->file);
    buffer_free(&self->padded);
    self->file = NULL;
}

static void print_line(utility *self, byte_span line, buffer *record) {
    record_format format = self->messages.file->format;
    size_t room = format_data_bytes(format);
    do {
        record->length = 0;
        if (format.flags & RECFM_CONTROL && room > 1)
            buffer_append_byte(record, format.flags & RECFM_ASA
                                           ? ebcdic_from_latin1[self->starts_page ? '1' : ' ']
                                           : 0x09);
        self->starts_page = false;
        while (line.length && record->length < room) {
            uint32_t character = '?';
            size_t length = utf8_decode(line, &character);
            length = length ? length : 1;
            buffer_append_byte(record,
                               ebcdic_from_latin1[character <= UINT8_MAX ? character : '?']);
            line = (byte_span){line.data + length, line.length - length};
        }
    } while (output_write(self, &self->messages, buffer_span(record)) && line.length);
}

void utility_print_text(utility *self, byte_span text) {
    buffer record = {0};
    for (size_t at = 0; self->messages.file && at < text.length && !self->result.outcome.abended;) {
        if (text.data[at] == '\f') {
            self->starts_page = true;
            at++;
            continue;
        }
        const uint8_t *end = memchr(text.data + at, '\n', text.length - at);
        size_t length = end ? (size_t)(end - text.data) - at : text.length - at;
        print_line(self, (byte_span){text.data + at, length}, &record);
        at += length + 1;
    }
    buffer_free(&record);
}

static void print_formatted(utility *self, bool to_log, const char *format, va_list arguments) {
    buffer line = {0};
    buffer_vprintf(&line, format, arguments);
    buffer_append_byte(&line, '\n');
    utility_print_text(self, buffer_span(&line));
    if (to_log)
        buffer_append(self->log, line.data, line.length);
    buffer_free(&line);
}

void utility_print(utility *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_formatted(self, false, format, arguments);
    va_end(arguments);
}

bool utility_complain(utility *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_formatted(self, true, format, arguments);
    va_end(arguments);
    return false;
}
