#include "emu360/base/text.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <criterion/criterion.h>
#include <stdlib.h>

#define SPAN(literal) ((byte_span){(const uint8_t *)(literal), sizeof(literal) - 1})

Test(text, every_saved_form_reads_alike) {
    const byte_span forms[] = {
        SPAN("a\xC3\xA9\nb\n"),
        SPAN("\xEF\xBB\xBF"
             "a\xC3\xA9\r\nb\r\n\x1A"),
        SPAN("a\xE9\rb\r"),
        SPAN("a\xE9\r\r\nb\r\r\n"),
        SPAN("\xFF\xFE"
             "a\0\xE9\0\n\0b\0\n\0"),
        SPAN("\0a\0\xE9\0\n\0b\0\n"),
    };
    for (size_t form = 0; form < COUNT_OF(forms); form++) {
        buffer text = {0};
        failure why;
        buffer_append(&text, forms[form].data, forms[form].length);
        cr_assert(text_normalize(&text, &why), "form %zu: %s", form, why.text);
        cr_assert_str_eq(buffer_text(&text), "a\xC3\xA9\nb\n", "form %zu", form);
        buffer_free(&text);
    }
}

Test(text, undecodable_text_names_its_line) {
    buffer text = {0};
    failure why;
    buffer_printf(&text, "one\ntwo\x81\n");
    cr_assert_not(text_normalize(&text, &why));
    cr_assert_not_null(strstr(why.text, "line 2"));
    buffer_free(&text);
}

Test(text, overlong_and_surrogate_forms_are_not_utf8) {
    cr_assert(utf8_is_valid(SPAN("\xF0\x9F\x9B\xAB")));
    cr_assert_not(utf8_is_valid(SPAN("\xC0\x80")));
    cr_assert_not(utf8_is_valid(SPAN("\xED\xA0\x80")));
    cr_assert_not(utf8_is_valid(SPAN("\xE2\x82")));
}

Test(ebcdic, round_trip_and_first_foreign_character) {
    buffer ebcdic = {0}, back = {0};
    cr_assert_eq(ebcdic_from_utf8(&ebcdic, SPAN("A1§ñ€")), 6);
    cr_assert_arr_eq(ebcdic.data, "\xC1\xF1\xB5\x49", 4);
    utf8_from_ebcdic(&back, buffer_span(&ebcdic));
    cr_assert_str_eq(buffer_text(&back), "A1§ñ");
    buffer_free(&ebcdic);
    buffer_free(&back);
}

// Both functions take eight bytes at a time where they can.
Test(ebcdic, an_unusual_character_is_seen_at_every_place_in_a_text) {
    for (size_t length = 2; length <= 30; length++) {
        for (size_t place = 0; place + 2 <= length; place++) {
            uint8_t *text = memset(allocate(length), 'A', length);
            byte_span whole = {text, length};
            buffer ebcdic = {0};
            text[place] = 0xC2;
            text[place + 1] = 0xA7;
            cr_assert(utf8_is_valid(whole));
            cr_assert_eq(ebcdic_from_utf8(&ebcdic, whole), length);
            cr_assert_eq(ebcdic.length, length - 1);
            for (size_t at = 0; at < ebcdic.length; at++)
                cr_assert_eq(ebcdic.data[at], at == place ? 0xB5 : 0xC1);
            text[place] = 'A';
            ebcdic.length = 0;
            cr_assert_not(utf8_is_valid(whole));
            cr_assert_eq(ebcdic_from_utf8(&ebcdic, whole), place + 1);
            cr_assert_eq(ebcdic.length, place + 1);
            buffer_free(&ebcdic);
            free(text);
        }
    }
}
