// Records as lines of host text. Writing loses nothing but trailing blanks: a byte that is no
// character becomes a symbol that reads back as the same byte.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/datasets/record_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    record_file file;
    text_input *input;
    int descriptor; // Only if the input is this file's own.
} text_reader;

static read_status read_line(record_file *self, failure *why) {
    size_t limit = format_data_bytes(self->format);
    const char *advice = format_kind(self->format) == RECFM_UNDEFINED
                             ? "; shorten it or raise BLKSIZE"
                             : "; shorten it or raise LRECL";
    buffer *line = &self->record;
    read_status status = text_input_read(((text_reader *)self)->input, line, limit, advice, why);
    // There is no such thing as an empty undefined record.
    size_t least = format_kind(self->format) == RECFM_FIXED       ? limit
                   : format_kind(self->format) == RECFM_UNDEFINED ? 1
                                                                  : 0;
    if (line->length < least) {
        size_t missing = least - line->length;
        memset(buffer_extend(line, missing), EBCDIC_BLANK, missing);
    }
    return status;
}

static uint64_t tell_line(record_file *self) {
    return text_input_offset(((text_reader *)self)->input);
}

static bool seek_line(record_file *self, uint64_t offset, uint64_t number) {
    return text_input_seek(((text_reader *)self)->input, offset, number);
}

static bool close_reader(record_file *self, failure *why) {
    (void)why;
    text_input_destroy(((text_reader *)self)->input);
    close(((text_reader *)self)->descriptor);
    return true;
}

record_file *text_records_from(text_input *input, record_format format) {
    static const record_methods methods = {.read = read_line};
    text_reader *self = allocate(sizeof *self);
    self->file = (record_file){.methods = &methods, .name = "standard input", .format = format};
    self->input = input;
    return &self->file;
}

record_file *records_open(const char *path, dd_coding *coding, record_format format, failure *why) {
    static const record_methods methods = {
        .read = read_line, .tell = tell_line, .seek = seek_line, .close = close_reader};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0 || S_ISDIR(status.st_mode)) {
        failure_set(why, "cannot read %s: %s", path, strerror(descriptor < 0 ? errno : EISDIR));
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    text_input *input = text_input_new(descriptor, path);
    if (*coding == CODING_UNSTATED) {
        bool binary = S_ISREG(status.st_mode) && text_input_looks_binary(input) &&
                      lseek(descriptor, 0, SEEK_SET) == 0;
        *coding = binary ? CODING_BINARY : CODING_TEXT;
    }
    if (*coding == CODING_BINARY) {
        text_input_destroy(input);
        return binary_records_in(fdopen(descriptor, "r"), path, format);
    }
    record_file *self = text_records_from(input, format);
    self->methods = &methods;
    self->name = path;
    ((text_reader *)self)->descriptor = descriptor;
    return self;
}

typedef struct {
    record_file file;
    host_output output;
    FILE *log;
    bool warned;
} text_writer;

// Appends the UTF-8 form, and returns whether all of the record is characters.
static bool encode_record(buffer *line, byte_span record) {
    bool all_characters = true;
    buffer_reserve(line, 3 * record.length);
    uint8_t *next = line->data + line->length;
    for (size_t at = 0; at < record.length; at++) {
        uint32_t character = latin1_from_ebcdic[record.data[at]];
        if ((character >= ' ' && character < 0x7F) || character == '\t') {
            *next++ = (uint8_t)character;
            continue;
        }
        all_characters &= character >= 0xA0;
        if (character >= 0x80) {
            *next++ = (uint8_t)(0xC0 | character >> 6);
        } else {
            character = character == 0x7F ? DELETE_PICTURE : CONTROL_PICTURES + character;
            *next++ = (uint8_t)(0xE0 | character >> 12);
            *next++ = 0x80 | (character >> 6 & 0x3F);
        }
        *next++ = 0x80 | (character & 0x3F);
    }
    line->length = (size_t)(next - line->data);
    return all_characters;
}

static bool write_line(record_file *file, byte_span record, failure *why) {
    text_writer *self = (text_writer *)file;
    buffer *line = &file->record;
    line->length = 0;
    bool all_characters = encode_record(line, record);
    if (!all_characters && !self->warned) {
        self->warned = true;
        fprintf(self->log,
                "%s:%" PRIu64 ": warning: the record has packed or binary data. It is written as "
                "symbols that read back exactly; for plain EBCDIC, add ,BINARY to the DD\n",
                file->name, file->number + 1);
    }
    if (all_characters || format_kind(file->format) == RECFM_FIXED)
        while (line->length && line->data[line->length - 1] == ' ')
            line->length--;
    buffer_append_byte(line, '\n');
    return fwrite(line->data, 1, line->length, self->output.stream) == line->length ||
           fail(why, "cannot write %s: %s", file->name, strerror(errno));
}

static bool close_writer(record_file *self, failure *why) {
    return host_output_close(&((text_writer *)self)->output, why);
}

record_file *text_records_create(const char *path, output_manner manner, record_format format,
                                 FILE *log, failure *why) {
    static const record_methods methods = {.write = write_line, .close = close_writer};
    host_output output;
    if (!host_output_open(&output, path, manner, true, why))
        return NULL;
    text_writer *self = allocate(sizeof *self);
    *self = (text_writer){.file = {.methods = &methods, .name = path, .format = format},
                          .output = output,
                          .log = log};
    self->file.host = &self->output;
    return &self->file;
}
