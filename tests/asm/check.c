#include "tests/asm/check.h"

#include "emu360/base/ebcdic.h"

#include <stdlib.h>

assembly *assemble_lines(const char *lines, const assembler_options *options) {
    static const assembler_options none;
    buffer source = {0};
    buffer_printf(&source, "%s\n END\n", lines);
    for (size_t at = 0; at < source.length; at++)
        source.data[at] = source.data[at] == '|' ? '\n' : source.data[at];
    assembly *result = assemble("test.asm", buffer_span(&source), options ? options : &none);
    buffer_free(&source);
    return result;
}

char *loaded_text(const assembly *result) {
    buffer text = {0};
    cr_assert_eq(result->deck.length % 80, 0);
    for (size_t start = 0; start < result->deck.length; start += 80) {
        const uint8_t *card = result->deck.data + start;
        if (memcmp(card, "\x02\xE3\xE7\xE3", 4) != 0)
            continue;
        for (size_t at = 0; at < load_be16(card + 10); at++) {
            size_t place = 2 * (load_be24(card + 5) + at);
            while (text.length < place + 2)
                buffer_append_byte(&text, '.');
            char *digits = buffer_text(&text) + place;
            digits[0] = "0123456789ABCDEF"[card[16 + at] >> 4];
            digits[1] = "0123456789ABCDEF"[card[16 + at] & 15];
        }
    }
    return buffer_text(&text);
}

void expect_code(const char *lines, const char *hexadecimal, const assembler_options *options) {
    assembly *result = assemble_lines(lines, options);
    cr_expect_str_empty(buffer_text(&result->diagnostics), "%s\n%s", lines,
                        buffer_text(&result->diagnostics));
    cr_expect_eq(result->severity, 0);
    buffer expected = {0};
    for (const char *at = hexadecimal; *at; at++)
        if (*at != ' ')
            buffer_append_byte(&expected, *at);
    char *found = loaded_text(result);
    cr_expect_str_eq(found, buffer_text(&expected), "%s\ngave   %s\nwanted %s", lines, found,
                     buffer_text(&expected));
    free(found);
    buffer_free(&expected);
    assembly_destroy(result);
}

void expect_text(const char *lines, const char *text, const assembler_options *options) {
    buffer hexadecimal = {0};
    for (const char *at = text; *at; at++)
        buffer_printf(&hexadecimal, "%02X", ebcdic_from_latin1[(uint8_t)*at]);
    expect_code(lines, buffer_text(&hexadecimal), options);
    buffer_free(&hexadecimal);
}

void expect_message(const char *lines, int severity, const char *words,
                    const assembler_options *options) {
    assembly *result = assemble_lines(lines, options);
    const char *messages = buffer_text(&result->diagnostics);
    cr_expect(strstr(messages, words), "%.300s\ngave %s\nwanted %s", lines, messages, words);
    cr_expect(severity < 8 ? result->severity == severity : result->severity >= severity,
              "%.300s\nhas severity %d", lines, result->severity);
    assembly_destroy(result);
}
