// From a file as it was saved, or as EBCDIC card images, to lines of UTF-8.
#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "monitor/jcl/reader.h"

static bool is_card_images(byte_span saved) {
    uint8_t slash = ebcdic_from_latin1['/'];
    return saved.length && saved.length % CARD_COLUMNS == 0 && saved.data[0] == slash &&
           (saved.data[1] == slash || saved.data[1] == ebcdic_from_latin1['*']);
}

static bool normalize(byte_span saved, buffer *text, failure *why) {
    buffer_reserve(text, saved.length);
    if (!is_card_images(saved))
        buffer_append(text, saved.data, saved.length);
    else
        for (size_t at = 0; at < saved.length; at += CARD_COLUMNS) {
            utf8_from_ebcdic(text, (byte_span){saved.data + at, CARD_COLUMNS});
            buffer_append_byte(text, '\n');
        }
    return text_normalize(text, why);
}

static bool has_no_nul(const buffer *text, failure *why) {
    size_t line = 1;
    for (size_t at = 0; at < text->length; at++) {
        if (!text->data[at])
            return fail(why, "line %zu has a NUL byte, so this is not a text file", line);
        line += text->data[at] == '\n';
    }
    return true;
}

// Statements that were copied from a web page have no-break spaces between their fields.
static void mend_spaces(buffer *text) {
    size_t kept = 0;
    bool in_statement = false, quoted = false;
    for (size_t at = 0; at < text->length; at++) {
        const uint8_t *next = text->data + at;
        bool has_two = at + 1 < text->length;
        if (!kept || text->data[kept - 1] == '\n') {
            in_statement = has_two && next[0] == '/' && next[1] == '/';
            quoted = false;
        }
        quoted ^= *next == '\'';
        bool is_space = in_statement && !quoted && has_two && next[0] == 0xC2 && next[1] == 0xA0;
        text->data[kept++] = is_space ? ' ' : *next;
        at += is_space;
    }
    text->length = kept;
}

bool jcl_decode(reader *self, byte_span saved, byte_span *text, failure *why) {
    if (saved.length > JCL_STREAM_LIMIT_BYTES)
        return fail(why, "it is larger than the limit of %d MiB", JCL_STREAM_LIMIT_BYTES >> 20);
    buffer decoded = {0};
    bool good = normalize(saved, &decoded, why) && has_no_nul(&decoded, why);
    mend_spaces(&decoded);
    if (decoded.length && decoded.data[decoded.length - 1] != '\n')
        buffer_append_byte(&decoded, '\n');
    text->length = decoded.length;
    text->data = (const uint8_t *)jcl_keep_buffer(self, &decoded);
    return good;
}

bool jcl_recognize(byte_span saved) {
    enum {
        SAMPLE_BYTES = 16 * CARD_COLUMNS
    };
    buffer text = {0};
    failure ignored; // What cannot be decoded is not JCL.
    saved.length = saved.length < SAMPLE_BYTES ? saved.length : SAMPLE_BYTES;
    bool decoded = normalize(saved, &text, &ignored);
    const char *start = buffer_text(&text);
    start += strspn(start, " \t\n");
    bool is_jcl = decoded && start[0] == '/' && (start[1] == '/' || start[1] == '*');
    buffer_free(&text);
    return is_jcl;
}
