#include "monitor/log/json_text.h"

#include "emu360/base/text.h"

// Controls, the separators of lines and paragraphs, and the marks that reorder text.
static bool is_disruptive(uint32_t character) {
    return character < ' ' || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

void json_append_span(buffer *out, byte_span text) {
    buffer_append_byte(out, '"');
    while (text.length) {
        uint32_t character = 0;
        size_t length = utf8_decode(text, &character);
        if (!length)
            buffer_printf(out, "\\ufffd");
        else if (character == '"' || character == '\\' || character == '\n')
            buffer_printf(out, "\\%c", character == '\n' ? 'n' : (char)character);
        else if (is_disruptive(character))
            buffer_printf(out, "\\u%04x", character);
        else
            buffer_append(out, text.data, length);
        length += !length;
        text = (byte_span){text.data + length, text.length - length};
    }
    buffer_append_byte(out, '"');
}

void json_append_text(buffer *out, const char *text) {
    json_append_span(out, (byte_span){(const uint8_t *)text, strlen(text)});
}
