// Users' files and words: the one place that knows how text gets saved.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

// Appends the whole file. Fails, naming the path, if it is unreadable or over `limit_bytes`.
bool file_read(const char *path, size_t limit_bytes, buffer *out, failure *why);

// Rewrites saved text as UTF-8 with LF line ends. It drops a byte-order mark and a final Ctrl-Z,
// decodes UTF-16 and UTF-32, and takes what is not UTF-8 as Windows-1252.
bool text_normalize(buffer *text, failure *why);

// file_read into an empty buffer, then text_normalize.
bool text_file_read(const char *path, size_t limit_bytes, buffer *out, failure *why);

// Decodes one character and returns its length, or 0 if the bytes do not start with valid UTF-8.
size_t utf8_decode(byte_span text, uint32_t *character);
bool utf8_is_valid(byte_span text);

// Accepts only decimal digits whose value is within the bounds.
bool parse_unsigned(const char *text, uint64_t least, uint64_t most, uint64_t *value);
