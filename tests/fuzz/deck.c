// Fuzzes the readers of decks, control statements and module files. Raw input seldom gets past
// the first card or the checksum, so the same bytes are also read as a short form of cards, and as
// damage to the file of the module that those make.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/link/linker.h"
#include "emu360/link/module_file.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    CARD_BYTES = 80,
    PLACE_LIMIT_BYTES = 1 << 16, // Larger modules only slow the search.
    LOAD_ADDRESS = 0x12340,
};

typedef struct {
    link_files files;
    byte_span member;
} one_member;

static link_file_result read_member(link_files *files, const char *dd_name, const char *member,
                                    buffer *contents, failure *why) {
    failure_set(why, "no %s", dd_name);
    if (*member != 'L')
        return LINK_FILE_ABSENT;
    byte_span text = ((one_member *)files)->member;
    buffer_append(contents, text.data, text.length);
    return LINK_FILE_READ;
}

static uint8_t next_byte(byte_span *rest) {
    if (!rest->length)
        return 0;
    rest->length--;
    return *rest->data++;
}

static void punch_object_card(uint8_t *card, const char *type, byte_span *rest) {
    card[0] = 0x02;
    ebcdic_pad(card + 1, 3, type);
    store_be24(card + 5, next_byte(rest));
    store_be16(card + 14, next_byte(rest) % 8);
    size_t count = next_byte(rest) % 64;
    store_be16(card + 10, (uint16_t)count);
    for (size_t at = 0; at < count; at++)
        card[16 + at] = next_byte(rest);
}

// Items with names of one letter and small numbers, so that they meet each other.
static void punch_esd_card(uint8_t *card, byte_span *rest) {
    punch_object_card(card, "ESD", &(byte_span){0});
    store_be16(card + 10, 16);
    store_be16(card + 14, next_byte(rest) % 8);
    card[16] = ebcdic_from_latin1['H' + next_byte(rest) % 8];
    card[24] = next_byte(rest) % 16;
    store_be32(card + 25, next_byte(rest) * 0x101U);
    store_be24(card + 29, next_byte(rest));
}

static void punch_rld_card(uint8_t *card, byte_span *rest) {
    punch_object_card(card, "RLD", &(byte_span){0});
    store_be16(card + 10, 8);
    store_be16(card + 16, next_byte(rest) % 8);
    store_be16(card + 18, next_byte(rest) % 8);
    card[20] = next_byte(rest);
    store_be24(card + 21, next_byte(rest));
}

static void punch_statement(uint8_t *card, byte_span *rest) {
    static const char *const forms[] = {
        " OVERLAY ?",    " OVERLAY ?(REGION)", " INSERT ?,?", " ENTRY ?",      " ALIAS ?",
        " NAME ?(R)",    " INCLUDE A(?)",      " ORDER ?",    " CHANGE ?(?)",  " REPLACE ?",
        " REPLACE ?(?)", " LIBRARY A(?,?)",    " INSERT ?,",  " LIBRARY *(?)",
    };
    const char *form = forms[next_byte(rest) % COUNT_OF(forms)];
    for (size_t at = 0; form[at]; at++)
        card[at] = ebcdic_from_latin1[form[at] == '?' ? 'H' + next_byte(rest) % 8 : form[at]];
}

static uint8_t *blank_card(buffer *deck) {
    return memset(buffer_extend(deck, CARD_BYTES), EBCDIC_BLANK, CARD_BYTES);
}

#define BYTES(...) (&(byte_span){(const uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})})

// A sound object module: a section with a V-constant, and perhaps a label.
static void punch_routine(buffer *deck, byte_span *rest) {
    uint8_t names = next_byte(rest), label = next_byte(rest);
    punch_esd_card(blank_card(deck), BYTES(1, names % 8, 0x00, 0, 8));
    punch_esd_card(blank_card(deck), BYTES(2, names / 8, 0x02));
    if (label % 16 >= 8)
        punch_esd_card(blank_card(deck), BYTES(0, label, 0x01, 0, 1));
    punch_rld_card(blank_card(deck), BYTES(2, 1, 0x1C, 4));
    punch_object_card(blank_card(deck), "END", BYTES(0));
}

// Stops at a byte of 255, and leaves the rest.
static void punch_cards(buffer *deck, byte_span *rest) {
    static const char *const types[] = {"ESD", "TXT", "RLD", "END"};
    for (uint8_t kind; rest->length && (kind = next_byte(rest)) != 0xFF;) {
        if (kind % 8 == 6) {
            punch_routine(deck, rest);
            continue;
        }
        uint8_t *card = blank_card(deck);
        if (kind % 8 < COUNT_OF(types))
            punch_object_card(card, types[kind % 8], rest);
        else if (kind % 8 == 4)
            punch_esd_card(card, rest);
        else if (kind % 8 == 5)
            punch_rld_card(card, rest);
        else
            punch_statement(card, rest);
    }
}

// Returns a hash of all that the module puts in storage.
static uint64_t exercise(const load_module *module) {
    assert(module->length % 8 == 0);
    if (module->length > PLACE_LIMIT_BYTES)
        return 0;
    uint8_t *image = allocate(module->length);
    load_module_place(module, image, LOAD_ADDRESS);
    uint64_t hash = XXH3_64bits(image, module->length);
    for (uint32_t offset = 0; offset < module->length && offset < 1024; offset += 4) {
        segment_request request = {.item_offset = offset, .requester_offset = ANY_REQUESTER};
        if (load_module_load_segment(module, image, LOAD_ADDRESS, &request) == SEGMENT_READY)
            hash =
                XXH3_64bits_withSeed(image + request.changed_offset, request.changed_length, hash);
        const source_line *line = load_module_locate(module, image, offset).line;
        hash += line ? strlen(line->text) + strlen(line->file) : 0;
    }
    free(image);
    return hash;
}

static load_module *link_bytes(byte_span bytes, byte_span member) {
    static const source_line lines[] = {{"H", 0, 8, 1, "a", "one"}, {"", 4, 4, 2, "a", "two"}};
    one_member files = {{read_member}, member};
    buffer text = {0};
    link_input input = {.name = "in", .deck = bytes, .lines = lines, .line_count = COUNT_OF(lines)};
    link_options options = {.map = &text, .diagnostics = &text, .files = &files.files, .let = true};
    int return_code;
    load_module *module = link_module(&input, 1, &options, &return_code);
    assert(module || (return_code >= 8 && text.length));
    buffer_free(&text);
    return module;
}

static void damage_file(buffer *file, byte_span damage) {
    size_t length = file->length - sizeof(uint64_t);
    while (damage.length) {
        size_t at = (size_t)next_byte(&damage) << 8;
        at |= next_byte(&damage);
        file->data[at % length] = next_byte(&damage);
    }
    store_be64(file->data + length, XXH3_64bits(file->data, length));
    failure why;
    load_module *modules[] = {module_file_decode(buffer_span(file), &why),
                              link_bytes(buffer_span(file), (byte_span){0})};
    for (size_t at = 0; at < COUNT_OF(modules); at++) {
        if (modules[at])
            exercise(modules[at]);
        load_module_destroy(modules[at]);
    }
}

static void check_module(load_module *module, byte_span damage) {
    if (!module)
        return;
    buffer file = {0};
    module_file_encode(module, &file);
    failure why;
    load_module *copy = module_file_decode(buffer_span(&file), &why);
    assert(copy && copy->entry_offset == module->entry_offset);
    uint64_t hash = exercise(module), copy_hash = exercise(copy);
    assert(hash == copy_hash);
    damage_file(&file, damage);
    load_module_destroy(copy);
    load_module_destroy(module);
    buffer_free(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    byte_span rest = {data, size};
    check_module(link_bytes(rest, (byte_span){0}), (byte_span){0});
    buffer deck = {0}, member = {0};
    punch_cards(&deck, &rest);
    punch_cards(&member, &rest);
    check_module(link_bytes(buffer_span(&deck), buffer_span(&member)), rest);
    buffer_free(&deck);
    buffer_free(&member);
    return 0;
}
