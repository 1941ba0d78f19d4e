// The object deck, and the table that leads from its bytes back to source lines.
#pragma once

#include "emu360/asm/program.h"

// As the flag byte of a relocation dictionary (RLD) item has them.
typedef enum {
    RELOCATION_ADDRESS, // A and Y
    RELOCATION_BRANCH,  // V
    RELOCATION_OFFSET,  // Q
    RELOCATION_TOTAL,   // CXD
} relocation_kind;

typedef struct {
    const section *target; // NULL for CXD.
    relocation_kind kind;
    uint32_t offset, length; // In the current section.
    bool subtracts;
} relocation;

// An item of the external symbol dictionary (ESD).
typedef struct {
    const char *name;
    uint8_t type, flag;
    uint16_t id; // For an entry name, that of its section.
    uint32_t address, length;
} external_item;

typedef struct {
    uint16_t target_id, position_id;
    uint8_t flag;
    uint32_t address;
} relocation_item;

enum {
    ESD_SECTION = 0x00,
    ESD_LABEL = 0x01,
    ESD_REFERENCE = 0x02,
    ESD_PRIVATE_CODE = 0x04,
    ESD_COMMON = 0x05,
    ESD_EXTERNAL_DUMMY = 0x06,
    ESD_WEAK_REFERENCE = 0x0A,
};

typedef struct deck {
    external_item *externals;
    size_t external_count, external_capacity;
    relocation_item *relocations;
    size_t relocation_count, relocation_capacity;
    buffer first_cards; // Punched before the first section.
    buffer text_cards;  // With any that are punched among them.
    bool has_open_card; // The last of `text_cards` may take more text.
    size_t output_bytes;
    const section *entry_section;
    uint32_t entry_offset;
    const char *name;
    size_t line_capacity;
    buffer line_text;
    const card *line_origin; // These two are of the last source line noted.
    const section *line_section;
} deck;

// Numbers the sections. All the rest is for the final pass.
void asm_deck_start(assembler *self);
// Counts bytes against the limit on output. False once the assembly has stopped.
bool asm_deck_has_room(assembler *self, size_t bytes);
void asm_deck_text(assembler *self, const section *owner, uint32_t offset, byte_span bytes);
void asm_deck_relocation(assembler *self, relocation added);
size_t asm_deck_relocation_count(const assembler *self);
void asm_deck_entry(assembler *self, const symbol *exported);
void asm_deck_entry_point(assembler *self, const section *owner, uint32_t offset);
void asm_deck_punch(assembler *self, const char *text);
// The first name given goes in columns 73 to 80.
void asm_deck_name(assembler *self, const char *name);
// A deck holds eight characters of a name. Objects if that cuts this one, or makes two alike.
void asm_deck_check_name(assembler *self, const char *name, const char *at);
void asm_deck_finish(assembler *self);
void asm_deck_free(deck *self);
