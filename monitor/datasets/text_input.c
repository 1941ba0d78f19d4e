// Lines are split on the file's own code units and then decoded one by one, so memory stays small
// and a terminal is never asked for more than the line that is wanted.
#include "monitor/datasets/text_input.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 65536,
    SAMPLE_BYTES = 4096,
    LINE_LIMIT_BYTES = 1 << 18, // Above any encoding of the longest record.
    BYTE_ORDER_MARK = 0xFEFF,
    CONTROL_Z = 0x1A,
    NO_UNIT = -1,
};

struct text_input {
    int descriptor;
    const char *name;
    void (*hook)(void *context);
    void *hook_context;
    int error;
    bool ended;
    size_t unit_bytes; // 1, 2 or 4; 0 until the first read.
    bool big_endian;
    uint64_t line_number;
    uint64_t chunk_offset;
    size_t next, filled;
    buffer raw; // The line in the file's encoding.
    uint8_t chunk[CHUNK_BYTES];
};

text_input *text_input_new(int descriptor, const char *name) {
    text_input *self = allocate(sizeof *self);
    self->descriptor = descriptor;
    self->name = name;
    return self;
}

void text_input_destroy(text_input *self) {
    buffer_free(&self->raw);
    free(self);
}

void text_input_before_reading(text_input *self, void (*hook)(void *context), void *context) {
    self->hook = hook;
    self->hook_context = context;
}

static bool is_readable(const text_input *self, int timeout_ms) {
    return poll(&(struct pollfd){.fd = self->descriptor, .events = POLLIN}, 1, timeout_ms) > 0;
}

bool text_input_wait(text_input *self, int timeout_ms) {
    return self->next < self->filled || self->ended || is_readable(self, timeout_ms);
}

// Whether `wanted` unread bytes are in the chunk, or can be brought there.
static bool have_bytes(text_input *self, size_t wanted) {
    while (self->filled - self->next < wanted && !self->ended) {
        memmove(self->chunk, self->chunk + self->next, self->filled - self->next);
        self->chunk_offset += self->next;
        self->filled -= self->next;
        self->next = 0;
        if (self->hook && !is_readable(self, 0))
            self->hook(self->hook_context);
        ssize_t got =
            read(self->descriptor, self->chunk + self->filled, CHUNK_BYTES - self->filled);
        self->ended = got <= 0;
        if (got < 0)
            self->error = errno;
        else
            self->filled += (size_t)got;
    }
    return self->filled - self->next >= wanted;
}

static uint32_t unit_at(const uint8_t *bytes, size_t unit_bytes, bool big_endian) {
    uint32_t unit = 0;
    for (size_t at = 0; at < unit_bytes; at++)
        unit = unit << 8 | bytes[big_endian ? at : unit_bytes - 1 - at];
    return unit;
}

static byte_span sample_of(const text_input *self) {
    return (byte_span){self->chunk, self->filled < SAMPLE_BYTES ? self->filled : SAMPLE_BYTES};
}

// By its byte-order mark, or else by nearly all of its units being Latin-1 text.
static bool is_wide_text(byte_span sample, size_t unit_bytes, bool big_endian) {
    size_t units = sample.length / unit_bytes, plain = 0;
    if (units && unit_at(sample.data, unit_bytes, big_endian) == BYTE_ORDER_MARK)
        return true;
    for (size_t at = 0; at < units; at++) {
        uint32_t unit = unit_at(sample.data + at * unit_bytes, unit_bytes, big_endian);
        plain += (unit >= ' ' && unit <= 0xFF) || unit == '\n' || unit == '\r' || unit == '\t';
    }
    return units >= 2 && plain * 10 >= units * 9;
}

static void detect_encoding(text_input *self) {
    if (self->unit_bytes)
        return;
    have_bytes(self, 1);
    for (self->unit_bytes = 4; self->unit_bytes > 1; self->unit_bytes /= 2)
        for (int order = 0; order < 2; order++)
            if (is_wide_text(sample_of(self), self->unit_bytes, self->big_endian = order))
                return;
}

bool text_input_looks_binary(text_input *self) {
    detect_encoding(self);
    byte_span sample = sample_of(self);
    if (self->unit_bytes > 1)
        return false;
    size_t zeros = 0, foreign = 0, blanks = 0;
    uint32_t character;
    for (size_t at = 0, step; at < sample.length; at += step ? step : 1) {
        step = utf8_decode((byte_span){sample.data + at, sample.length - at}, &character);
        zeros += !sample.data[at];
        foreign += !step;
        blanks += sample.data[at] == EBCDIC_BLANK;
    }
    size_t unlike_text = zeros + foreign + blanks;
    if (zeros) // Unless they are strays among lines of text.
        return unlike_text * 10 > sample.length || !memchr(sample.data, '\n', sample.length);
    return foreign && unlike_text * 2 > sample.length;
}

static int64_t peek_unit(text_input *self, size_t ahead) {
    if (!have_bytes(self, (ahead + 1) * self->unit_bytes))
        return NO_UNIT;
    const uint8_t *bytes = self->chunk + self->next + ahead * self->unit_bytes;
    return unit_at(bytes, self->unit_bytes, self->big_endian);
}

// LF, CR, CR LF, or the CR CR LF that comes of converting twice.
static void skip_line_end(text_input *self) {
    size_t units = 1;
    if (peek_unit(self, 0) == '\r' && peek_unit(self, 1) == '\n')
        units = 2;
    else if (peek_unit(self, 0) == '\r' && peek_unit(self, 1) == '\r' && peek_unit(self, 2) == '\n')
        units = 3;
    self->next += units * self->unit_bytes;
}

// Returns whether a line end, not the file's end or the limit, stopped it.
static bool gather_line(text_input *self) {
    size_t step = self->unit_bytes;
    self->raw.length = 0;
    while (self->raw.length <= LINE_LIMIT_BYTES && have_bytes(self, step)) {
        size_t end = self->next;
        for (; end + step <= self->filled; end += step) {
            uint32_t unit =
                step == 1 ? self->chunk[end] : unit_at(self->chunk + end, step, self->big_endian);
            if (unit == '\n' || unit == '\r')
                break;
        }
        buffer_append(&self->raw, self->chunk + self->next, end - self->next);
        self->next = end;
        if (end + step <= self->filled) {
            skip_line_end(self);
            return true;
        }
    }
    return false;
}

static uint32_t next_character(const text_input *self, size_t *at) {
    byte_span rest = {self->raw.data + *at, self->raw.length - *at};
    uint32_t character = rest.data[0];
    if (self->unit_bytes > 1) {
        *at += self->unit_bytes;
        return unit_at(rest.data, self->unit_bytes, self->big_endian);
    }
    size_t step = character < 0x80 ? 1 : utf8_decode(rest, &character);
    *at += step ? step : 1;
    return character;
}

// A line that is not UTF-8 is taken as Windows-1252, unless a part of it is UTF-8 after all.
static bool make_utf8(text_input *self, failure *why) {
    byte_span raw = buffer_span(&self->raw);
    if (self->unit_bytes > 1 || utf8_is_valid(raw))
        return true;
    bool mixed = false;
    for (size_t at = 0; at + 1 < raw.length; at++)
        mixed |= raw.data[at] == 0xC3 && (raw.data[at + 1] & 0xC0) == 0x80;
    if (!mixed && text_normalize(&self->raw, why))
        return true;
    return fail(why, "%s:%" PRIu64 ": the line %s", self->name, self->line_number,
                mixed ? "mixes UTF-8 with another encoding"
                      : "is not text; if the file is EBCDIC, mark it BINARY");
}

// Some systems save an accented letter as the letter and a combining mark. Returns the Latin-1
// character for the pair, or 0.
static uint8_t compose(uint8_t letter, uint32_t mark) {
    static const struct {
        uint32_t mark;
        const char *letters, *composed;
    } accents[] = {
        {0x300, "AEIOU", "\xC0\xC8\xCC\xD2\xD9"},
        {0x301, "AEIOUY", "\xC1\xC9\xCD\xD3\xDA\xDD"},
        {0x302, "AEIOU", "\xC2\xCA\xCE\xD4\xDB"},
        {0x303, "ANO", "\xC3\xD1\xD5"},
        {0x308, "AEIOUy", "\xC4\xCB\xCF\xD6\xDC\xFF"},
        {0x30A, "A", "\xC5"},
        {0x327, "C", "\xC7"},
    };
    enum {
        LOWER_CASE = 0x20
    };
    for (size_t at = 0; at < COUNT_OF(accents); at++)
        for (size_t place = 0; accents[at].mark == mark && accents[at].letters[place]; place++)
            if (letter == (uint8_t)accents[at].letters[place] ||
                letter == ((uint8_t)accents[at].letters[place] | LOWER_CASE))
                return (uint8_t)((uint8_t)accents[at].composed[place] | (letter & LOWER_CASE));
    return 0;
}

// For a character beyond Latin-1. Returns false if nothing in the code page stands for it.
static bool append_foreign(buffer *line, uint32_t character) {
    uint8_t composed =
        line->length ? compose(latin1_from_ebcdic[line->data[line->length - 1]], character) : 0;
    if (composed)
        line->data[line->length - 1] = ebcdic_from_latin1[composed];
    else if (character >= CONTROL_PICTURES && character < CONTROL_PICTURES + ' ')
        buffer_append_byte(line, ebcdic_from_latin1[character - CONTROL_PICTURES]);
    else if (character == DELETE_PICTURE)
        buffer_append_byte(line, ebcdic_from_latin1[0x7F]);
    else
        return character == BYTE_ORDER_MARK && !line->length;
    return true;
}

static read_status decode_line(text_input *self, buffer *line, failure *why) {
    bool good = make_utf8(self, why);
    buffer_reserve(line, self->raw.length);
    for (size_t at = 0; at < self->raw.length;) {
        uint32_t character = next_character(self, &at);
        if (character <= 0xFF) {
            line->data[line->length++] = ebcdic_from_latin1[character];
        } else if (!append_foreign(line, character)) {
            buffer_append_byte(line, ebcdic_from_latin1['?']);
            good =
                good &&
                fail(why, "%s:%" PRIu64 ":%zu: the character U+%04X is not in EBCDIC code page 037",
                     self->name, self->line_number, line->length, character);
        }
    }
    return good ? READ_DONE : READ_FAULTY;
}

static void drop_final_control_z(text_input *self) {
    size_t step = self->unit_bytes;
    if (self->raw.length >= step &&
        unit_at(self->raw.data + self->raw.length - step, step, self->big_endian) == CONTROL_Z)
        self->raw.length -= step;
}

read_status text_input_read(text_input *self, buffer *line, size_t limit, const char *advice,
                            failure *why) {
    detect_encoding(self);
    line->length = 0;
    bool terminated = gather_line(self);
    self->line_number++;
    if (self->error) {
        failure_set(why, "cannot read %s: %s", self->name, strerror(self->error));
        return READ_FAILED;
    }
    if (self->raw.length > LINE_LIMIT_BYTES) {
        failure_set(why, "%s:%" PRIu64 ": the line is longer than any record", self->name,
                    self->line_number);
        return READ_FAILED;
    }
    if (!terminated)
        drop_final_control_z(self);
    read_status status = decode_line(self, line, why);
    if (!terminated && !line->length && status == READ_DONE) {
        self->line_number--;
        return READ_END;
    }
    while (line->length > limit && line->data[line->length - 1] == EBCDIC_BLANK)
        line->length--;
    if (line->length <= limit)
        return status;
    if (status == READ_DONE)
        failure_set(why, "%s:%" PRIu64 ": the line has %zu characters, but a record holds %zu%s",
                    self->name, self->line_number, line->length, limit, advice);
    line->length = limit;
    return READ_FAULTY;
}

uint64_t text_input_offset(const text_input *self) {
    return self->chunk_offset + self->next;
}

bool text_input_seek(text_input *self, uint64_t offset, uint64_t lines_before) {
    if (offset >= self->chunk_offset && offset <= self->chunk_offset + self->filled) {
        self->next = (size_t)(offset - self->chunk_offset);
    } else if (lseek(self->descriptor, (off_t)offset, SEEK_SET) >= 0) {
        self->chunk_offset = offset;
        self->next = self->filled = 0;
        self->ended = false;
    } else {
        return false;
    }
    self->line_number = lines_before;
    return true;
}
