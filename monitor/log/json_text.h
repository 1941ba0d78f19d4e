#pragma once

#include "emu360/base/buffer.h"

// Appends a JSON string, with its quotes, that stays on one line and cannot steer a terminal.
// Bytes that are not UTF-8 become U+FFFD.
void json_append_span(buffer *out, byte_span text);
void json_append_text(buffer *out, const char *text);
