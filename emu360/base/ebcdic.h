// EBCDIC code page 037. It holds exactly the characters of Latin-1, U+0000 to U+00FF.
#pragma once

#include "emu360/base/buffer.h"

#include <stdbool.h>

enum {
    EBCDIC_BLANK = 0x40,
    EBCDIC_LINE_FEED = 0x25
};

extern const uint8_t ebcdic_from_latin1[256];
extern const uint8_t latin1_from_ebcdic[256];

// Appends the EBCDIC form. Returns text.length, or else the offset of the first sequence that is
// not UTF-8 or has no place in the code page; what came before it has been appended.
size_t ebcdic_from_utf8(buffer *out, byte_span text);
void utf8_from_ebcdic(buffer *out, byte_span text);

// Fills a field of fixed width from Latin-1 text, cut or padded with blanks.
void ebcdic_pad(uint8_t *field, size_t width, const char *text);
// The reverse, for names in messages: trailing blanks go and all but printable ASCII becomes '?'.
// `text` has room for width + 1 bytes, and is returned.
char *ebcdic_name(char *text, const uint8_t *field, size_t width);
