// A whole ASSIST batch job in one file: $JOB, the source, $ENTRY, the data cards, $STOP.
#pragma once

#include "emu360/base/buffer.h"

// Leaves only the source in `file`, on the lines where it was, and appends the data to `cards`,
// which may be NULL. Any other file is left alone.
void assist_deck_split(buffer *file, buffer *cards);
