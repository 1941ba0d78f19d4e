// Data definitions (DD): what ties the DDNAME in a program to a host file, and the record formats.
#pragma once

#include "emu360/base/failure.h"
#include "emu360/link/load_module.h"

enum {
    BLOCK_LIMIT_BYTES = 32760,
    DESCRIPTOR_BYTES = 4, // In front of a variable record (RDW) or block (BDW).
    CARD_COLUMNS = 80,
    PRINT_COLUMNS = 133,
    RECFM_TEXT_BYTES = 8,
};

// The bits of a DCB's RECFM byte.
enum {
    RECFM_FIXED = 0x80,
    RECFM_VARIABLE = 0x40,
    RECFM_UNDEFINED = 0xC0,
    RECFM_KIND = 0xC0,
    RECFM_TRACK_OVERFLOW = 0x20,
    RECFM_BLOCKED = 0x10,
    RECFM_SPANNED = 0x08,
    RECFM_ASA = 0x04,
    RECFM_MACHINE = 0x02,
    RECFM_CONTROL = RECFM_ASA | RECFM_MACHINE,
};

// Zero means not given.
typedef struct {
    uint8_t flags;         // RECFM
    uint16_t record_bytes; // LRECL
    uint16_t block_bytes;  // BLKSIZE
} record_format;

static inline unsigned format_kind(record_format format) {
    return format.flags & RECFM_KIND;
}

// The most data in one record of a complete format, less any descriptor.
uint32_t format_data_bytes(record_format format);
// Reads RECFM's letters.
bool format_parse_letters(const char *text, uint8_t *flags, failure *why);
// The reverse; "-" if there are none. Returns `text`.
char *format_letters(uint8_t flags, char text[RECFM_TEXT_BYTES]);
// Fills what `format` leaves out from `other`.
record_format format_merge(record_format format, record_format other);
// Fills what is still missing with defaults. Fails if the fields contradict each other. Block
// sizes mean nothing on a `spooled` data set, so there they are corrected instead.
bool format_complete(record_format *format, bool printed, bool spooled, failure *why);

typedef enum {
    DD_FILE,
    DD_STANDARD_STREAM,
    DD_DUMMY,
    DD_STORED, // Data sets of a job; see stored_file.h.
} dd_kind;

typedef enum {
    CODING_UNSTATED, // By the content of a file that is read; text when written.
    CODING_TEXT,
    CODING_BINARY,
} dd_coding;

typedef struct stored_file stored_file;

typedef struct {
    char name[NAME_BYTES + 1];
    dd_kind kind;
    char *path; // DD_FILE only.
    dd_coding coding;
    bool append; // DISP=MOD
    record_format format;

    // DD_STORED only. It borrows these.
    stored_file **parts; // The concatenation; none if a library is named without a member.
    size_t part_count;
    const char *data_set_name, *member;
    bool spooled; // SYSOUT or in-stream data.
} dd_statement;

// Reads NAME=PATH[,ATTRIBUTE...]. After success the caller frees self->path.
bool dd_parse(dd_statement *self, const char *text, failure *why);
