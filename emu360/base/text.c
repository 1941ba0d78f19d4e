#include "emu360/base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

bool file_read(const char *path, size_t limit_bytes, buffer *out, failure *why) {
    enum {
        CHUNK_BYTES = 65536
    };
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail(why, "cannot read %s: %s", path, strerror(errno));
    size_t total = 0, got;
    do {
        buffer_reserve(out, CHUNK_BYTES);
        got = fread(out->data + out->length, 1, CHUNK_BYTES, file);
        out->length += got;
        total += got;
    } while (got == CHUNK_BYTES && total <= limit_bytes);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error)
        return fail(why, "cannot read %s: %s", path, strerror(error));
    if (total > limit_bytes)
        return fail(why, "%s is larger than the limit of %zu bytes", path, limit_bytes);
    return true;
}

size_t utf8_decode(byte_span text, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (!text.length)
        return 0;
    uint8_t first = text.data[0];
    if (first < 0x80) {
        *character = first;
        return 1;
    }
    size_t length = first < 0xC0 ? 0 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : first < 0xF8 ? 4 : 0;
    if (!length || length > text.length)
        return 0;
    uint32_t value = first & (0x7FU >> length);
    for (size_t at = 1; at < length; at++) {
        if ((text.data[at] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (text.data[at] & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *character = value;
    return length;
}

static bool are_ascii(const uint8_t eight[8]) {
    return !(load_be64(eight) & UINT64_C(0x8080808080808080));
}

bool utf8_is_valid(byte_span text) {
    uint32_t character;
    for (size_t at = 0, step; at < text.length; at += step) {
        size_t left = text.length - at;
        // The last eight bytes may overlap those already passed.
        if (text.length >= 8 && are_ascii(text.data + (left < 8 ? text.length - 8 : at)))
            step = 8;
        else
            step = utf8_decode((byte_span){text.data + at, left}, &character);
        if (!step)
            return false;
    }
    return true;
}

static bool starts_with(byte_span text, const char *mark, size_t length) {
    return text.length >= length && memcmp(text.data, mark, length) == 0;
}

// NULL means UTF-8.
static const char *detect_encoding(byte_span text) {
    if (starts_with(text, "\xFF\xFE\0\0", 4) || starts_with(text, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (starts_with(text, "\xFF\xFE", 2) || starts_with(text, "\xFE\xFF", 2))
        return "UTF-16";
    // Without a mark, UTF-16 shows by the zero halves of its first ASCII characters.
    if (text.length >= 4 && text.data[0] && !text.data[1] && text.data[2] && !text.data[3])
        return "UTF-16LE";
    if (text.length >= 4 && !text.data[0] && text.data[1] && !text.data[2] && text.data[3])
        return "UTF-16BE";
    return utf8_is_valid(text) ? NULL : "WINDOWS-1252";
}

static bool convert_to_utf8(buffer *text, const char *encoding, failure *why) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail(why, "this system cannot read %s text; save the file as UTF-8", encoding);
    buffer converted = {0};
    size_t unread = text->length, room = 3 * text->length;
    buffer_reserve(&converted, room);
    char *from = (char *)text->data, *to = (char *)converted.data;
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
    converted.length = (size_t)(to - (char *)converted.data);
    buffer_free(text);
    *text = converted;
    if (!unread)
        return true;
    size_t line = 1;
    for (size_t at = 0; at < text->length; at++)
        line += text->data[at] == '\n';
    return fail(why, "line %zu is neither UTF-8 nor %s; save the file as UTF-8 text", line,
                encoding);
}

bool text_normalize(buffer *text, failure *why) {
    const char *encoding = detect_encoding(buffer_span(text));
    if (encoding && !convert_to_utf8(text, encoding, why))
        return false;
    size_t at = 0, kept = 0;
    while (text->length - at >= 3 && memcmp(text->data + at, "\xEF\xBB\xBF", 3) == 0)
        at += 3;
    if (text->length > at && text->data[text->length - 1] == 0x1A)
        text->length--;
    while (at < text->length) {
        uint8_t byte = text->data[at++];
        if (byte == '\r') {
            // CR CR LF is what CRLF becomes when it is converted twice.
            if (text->length - at >= 2 && memcmp(text->data + at, "\r\n", 2) == 0)
                at++;
            at += at < text->length && text->data[at] == '\n';
            byte = '\n';
        }
        text->data[kept++] = byte;
    }
    text->length = kept;
    return true;
}

bool text_file_read(const char *path, size_t limit_bytes, buffer *out, failure *why) {
    if (!file_read(path, limit_bytes, out, why))
        return false;
    return text_normalize(out, why) || fail(why, "%s: %s", path, why->text);
}

bool parse_unsigned(const char *text, uint64_t least, uint64_t most, uint64_t *value) {
    if (!*text || text[strspn(text, "0123456789")])
        return false;
    errno = 0;
    uint64_t parsed = strtoull(text, NULL, 10);
    if (errno || parsed < least || parsed > most)
        return false;
    *value = parsed;
    return true;
}
