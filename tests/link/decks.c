#include "emu360/base/ebcdic.h"
#include "emu360/link/module_file.h"
#include "tests/link/cards.h"

#include <criterion/criterion.h>

static link_fixture job;

static void finish(void) {
    link_fixture_free(&job);
}

TestSuite(decks, .fini = finish);

// Two sections assembled at X'100' and X'120', and a constant of each shape.
static void punch_two_sections(void) {
    punch_data(&job, "ESD", 1, BLANK,
               "D4C1C9D540404040 00 000100 40 00001A  C8C5D9C540404040 01 000104 40 000001"
               "C4C1E3C140404040 00 000120 40 000008");
    punch_data(&job, "SYM", BLANK, BLANK, "0102");
    punch_data(&job, "TXT", 1, 0x100, "00000124 80000104 FF000120 00000020");
    punch_data(&job, "TXT", 2, 0x120, "00000100");
    punch_data(&job, "RLD", BLANK, BLANK,
               "0002 0001 0D000100 09000109 0C00010C  0001 0001 0D000104 0E00010C"
               "0001 0002 0C000120");
    punch_end(&job, 1, 0x104);
}

static void expect_two_sections(uint32_t main) {
    uint32_t data = main + 0x20;
    cr_assert_eq(word_at(&job, main), ORIGIN + data + 4);
    cr_assert_eq(word_at(&job, main + 4), 0x80000000 + ORIGIN + main + 4);
    cr_assert_eq(word_at(&job, main + 8), 0xFF000000 + ORIGIN + data);
    cr_assert_eq(word_at(&job, main + 12), 0x20);
    cr_assert_eq(word_at(&job, main + 16), 0);
    cr_assert_eq(word_at(&job, data), ORIGIN + main);
}

Test(decks, constants_follow_their_sections) {
    punch_routine(&job, "FIRST", 1, "HERE DATA");
    punch_two_sections();
    link_deck(&job);
    expect_message(&job, 0, "");
    expect_two_sections(0x10);
    cr_assert_eq(word_at(&job, 4), ORIGIN + 0x14);
    cr_assert_eq(word_at(&job, 8), ORIGIN + 0x30);
    cr_assert_eq(job.module->entry_offset, 0x14);
    cr_assert_str_eq(buffer_text(&job.map),
                     "Module TEMPNAME: length 000038, entry 000014, not reusable\n\n"
                     "  Name       Kind            Origin  Length\n"
                     "  FIRST      section         000000  00000C\n"
                     "  MAIN       section         000010  00001A\n"
                     "    HERE     entry           000014\n"
                     "  DATA       section         000030  000008\n");
}

Test(decks, the_end_card_can_give_a_length_and_an_entry_name) {
    punch_esd(&job, 1, "", PC, 0, 0);
    punch_data(&job, "TXT", 1, 0, "07FE");
    uint8_t *end = punch_end(&job, BLANK, BLANK);
    ebcdic_pad(end + 16, 8, "START");
    store_be32(end + 28, 0x41);
    punch_routine(&job, "", 2, "");
    punch_routine(&job, "START", 3, "");
    link_deck(&job);
    cr_assert_eq(word_at(&job, 0x48), 2);
    cr_assert_eq(job.module->entry_offset, 0x50);
}

Test(decks, common_areas_take_the_largest_length_and_a_section_fills_one) {
    for (uint32_t copy = 0; copy < 2; copy++) {
        punch_esd(&job, 1, copy ? "B" : "A", SD, 0, 8);
        punch_esd(&job, 2, "", CM, 0, copy ? 0x10 : 0x30);
        punch_esd(&job, 3, "BLOCK", CM, 0, 0x10);
        punch_data(&job, "TXT", 1, 0, "00000004");
        punch_rld(&job, 2, 1, A_TYPE, 0);
        punch_rld(&job, 3, 1, A_TYPE, 4);
        punch_end(&job, BLANK, BLANK);
    }
    punch_routine(&job, "BLOCK", 77, "");
    link_deck(&job);
    cr_assert_eq(word_at(&job, 0x10), 77);
    for (uint32_t at = 0; at <= 8; at += 8) {
        cr_assert_eq(word_at(&job, at), ORIGIN + 0x24);
        cr_assert_eq(word_at(&job, at + 4), ORIGIN + 0x10);
    }
    cr_assert_eq(job.module->length, 0x50);
}

Test(decks, pseudo_registers_are_offsets_with_names_of_their_own) {
    punch_esd(&job, 1, "A", SD, 0, 12);
    punch_esd(&job, 2, "A", XD, 0, 3);
    punch_esd(&job, 3, "WIDE", XD, 3, 4);
    punch_rld(&job, 2, 1, 0x2C, 0);
    punch_rld(&job, 3, 1, 0x2C, 4);
    punch_rld(&job, 0, 1, 0x3C, 8);
    punch_end(&job, BLANK, BLANK);
    punch_esd(&job, 1, "WIDE", XD, 7, 16);
    punch_end(&job, BLANK, BLANK);
    link_deck(&job);
    cr_assert_eq(word_at(&job, 0), 0);
    cr_assert_eq(word_at(&job, 4), 8);
    cr_assert_eq(word_at(&job, 8), 24);
}

Test(decks, the_first_section_of_a_name_wins_but_a_label_clashes) {
    punch_routine(&job, "A", 1, "");
    punch_routine(&job, "A", 2, "MISSING");
    link_deck(&job);
    expect_message(&job, 0, "");
    cr_assert(word_at(&job, 0) == 1 && job.module->length == 8);
    punch_routine(&job, "HERE", 1, "");
    punch_two_sections();
    link_deck(&job);
    expect_message(&job, 8, "HERE is defined twice");
}

Test(decks, an_unresolved_name_is_reported_at_its_source_line) {
    punch_routine(&job, "A", 1, "GONE");
    const source_line lines[] = {{"A", 0, 4, 6, "a.asm", " DC F'1'"},
                                 {"A", 4, 4, 7, "a.asm", " DC V(GONE)"}};
    link_input input = {.deck = buffer_span(&job.deck), .lines = lines, .line_count = 2};
    link_inputs(&job, &input, 1);
    expect_message(&job, 8, "a.asm:7: error: GONE is unresolved");
    cr_assert_null(job.module);
    job.options.let = true;
    link_inputs(&job, &input, 1);
    cr_assert(job.return_code == 8 && word_at(&job, 4) == 0);
    job.options = (link_options){.no_calls = true};
    link_inputs(&job, &input, 1);
    expect_message(&job, 4, "warning: GONE");
    cr_assert_str_eq(load_module_source_line(job.module, 3)->text, " DC F'1'");
    cr_assert_eq(load_module_source_line(job.module, 4)->line, 7);
    cr_assert_null(load_module_source_line(job.module, 8));
}

static void shelve(library *modules, const char *name) {
    job.options = (link_options){.name = name, .partial = true};
    link_deck(&job);
    cr_assert(library_add(modules, job.module));
    job.module = NULL;
}

Test(decks, libraries_are_called_in_turn_but_not_for_weak_names) {
    library *modules = library_new();
    punch_routine(&job, "B", 2, "A DATA");
    shelve(modules, "B");
    punch_two_sections();
    shelve(modules, "OTHER");
    punch_routine(&job, "SPARE", 3, "");
    shelve(modules, "SPARE");
    punch_esd(&job, 1, "A", SD, 0, 12);
    punch_esd(&job, 2, "B", ER, 0, BLANK);
    punch_esd(&job, 3, "SPARE", WX, 0, BLANK);
    punch_esd(&job, 4, "HERE", WX, 0, BLANK);
    for (uint32_t at = 0; at < 3; at++)
        punch_rld(&job, 2 + at, 1, V_TYPE, 4 * at);
    punch_end(&job, BLANK, BLANK);
    job.options = (link_options){.call_library = modules};
    link_deck(&job);
    library_destroy(modules);
    expect_message(&job, 0, "");
    cr_assert_eq(word_at(&job, 0), ORIGIN + 0x10);
    cr_assert_eq(word_at(&job, 4), 0);
    cr_assert_eq(word_at(&job, 8), ORIGIN + 0x24);
    cr_assert_eq(word_at(&job, 0x14), ORIGIN);
    expect_two_sections(0x20);
    cr_assert_eq(job.module->entry_offset, 0);
}

Test(decks, a_member_that_does_not_define_its_name_is_entered_at_its_entry_point) {
    link_fixture other = {0};
    punch_two_sections();
    punch_routine(&other, "A", 1, "FILE");
    link_input inputs[] = {{.deck = buffer_span(&other.deck), .member = "A"},
                           {.deck = buffer_span(&job.deck), .member = "FILE"}};
    job.options = (link_options){.call_inputs = inputs, .call_input_count = 2};
    link_inputs(&job, inputs, 1);
    cr_assert_eq(word_at(&job, 4), ORIGIN + 8 + 4);
    link_fixture_free(&other);
}

Test(decks, a_saved_module_reads_back_and_links_again) {
    punch_two_sections();
    punch_statement(&job, " ALIAS DATA,SAME");
    job.options = (link_options){.name = "SAVED", .usability = MODULE_REENTERABLE};
    link_inputs(&job,
                &(link_input){.deck = buffer_span(&job.deck),
                              .lines = &(source_line){"DATA", 0, 4, 9, "d.asm", "text"},
                              .line_count = 1},
                1);
    buffer file = {0};
    module_file_encode(job.module, &file);
    failure why;
    library *modules = library_new();
    cr_assert(library_add(modules, module_file_decode(buffer_span(&file), &why)));
    cr_assert(!library_add(modules, job.module));
    uint32_t entry;
    cr_assert_eq(library_find(modules, "DATA", &entry)->usability, MODULE_REENTERABLE);
    cr_assert_eq(entry, 0x20);
    cr_assert(library_find(modules, "SAME", &entry) && entry == 4);
    cr_assert_null(library_find(modules, "MAIN", &entry));
    library_destroy(modules);

    job.deck.length = 0;
    punch_routine(&job, "FIRST", 1, "");
    link_inputs(&job,
                (link_input[]){{.deck = buffer_span(&job.deck)}, {.deck = buffer_span(&file)}}, 2);
    expect_two_sections(8);
    cr_assert_str_eq(load_module_source_line(job.module, 0x28)->file, "d.asm");

    for (size_t at = 0; at < file.length; at++) {
        cr_assert_null(module_file_decode((byte_span){file.data, at}, &why));
        file.data[at] ^= 2;
        cr_assert_null(module_file_decode(buffer_span(&file), &why));
        cr_assert(strstr(why.text, at < 8 ? "not a load" : at < 12 ? "has format" : "checksum"));
        file.data[at] ^= 2;
    }
    buffer_free(&file);
}

Test(decks, damage_is_named_with_its_card) {
    static const struct {
        const char *type;
        uint32_t id, address;
        const char *hex, *message;
    } cases[] = {
        {"TXT", 9, 0, "00", "deck, card 3: error: no ESD card defines ESDID 9"},
        {"TXT", 2, 0, "00", "ESDID 2, B, is not a control section"},
        {"TXT", 1, 0x107, "0000", "000107 is outside section A"},
        {"TXT", 1, 0xFF, "00", "0000FF is outside"},
        {"RLD", BLANK, BLANK, "0001 0001 0C000106", "outside section A"},
        {"RLD", BLANK, BLANK, "0001 0001 0C00", "cut short"},
        {"RLD", BLANK, BLANK, "0001 0001 4C000100", "later architecture"},
        {"ESD", 1, BLANK, "C340404040404040 00 000000 40 000008", "ESDID 1 is defined twice"},
        {"ESD", 3, BLANK, "C340404040404040 03 000000 40 000008", "X'03' is not a type"},
        {"ESD", 3, BLANK, "C340404040404040 00 000000 40 FFFFF8", "more than 16 MiB"},
        {"ABC", 1, 0, "", "'ABC' is not a type of object card"},
        {"END", 1, 0x400, "", "entry point in A is outside"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        punch_esd(&job, 1, "A", SD, 0x100, 8);
        punch_esd(&job, 2, "B", ER, 0, BLANK);
        punch_data(&job, cases[at].type, cases[at].id, cases[at].address, cases[at].hex);
        punch_end(&job, BLANK, BLANK);
        link_deck(&job);
        expect_message(&job, 12, cases[at].message);
        cr_assert_null(job.module);
    }
    for (size_t cut = 1; cut <= 80; cut += 79) {
        punch_routine(&job, "A", 1, "");
        job.deck.length -= cut;
        link_deck(&job);
        expect_message(&job, 12, cut == 80 ? "no END card" : "80-byte cards");
    }
    link_deck(&job);
    expect_message(&job, 12, "no code or data");
}
