// Reads host text a line at a time as EBCDIC, however it was saved and however long it is: UTF-8,
// UTF-16, UTF-32 or Windows-1252, with any kind of line end.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

// Text files hold a control character C as the symbol at CONTROL_PICTURES + C, and DEL as
// DELETE_PICTURE, so that packed and binary fields cannot be taken for line ends.
enum {
    CONTROL_PICTURES = 0x2400,
    DELETE_PICTURE = 0x2421
};

typedef enum {
    READ_DONE,
    READ_END,
    READ_FAULTY, // The failure says why. What could be made of the record is there; reading goes
                 // on.
    READ_FAILED, // The failure says why, and there is no going on.
} read_status;

typedef struct text_input text_input;

// The caller keeps the descriptor open and `name`, which is for messages, alive.
text_input *text_input_new(int descriptor, const char *name);
void text_input_destroy(text_input *self);

// Called before a read of the descriptor that will block: the time to show a prompt.
void text_input_before_reading(text_input *self, void (*hook)(void *context), void *context);

// Waits until a line has begun to arrive or the input has ended; false after a signal or the
// timeout, which is -1 for none.
bool text_input_wait(text_input *self, int timeout_ms);

// Whether the start of the file is EBCDIC or binary data rather than text.
bool text_input_looks_binary(text_input *self);

// Replaces the contents of `line`. It is faulty if more than `limit` characters come before its
// trailing blanks; `advice` then ends the message.
read_status text_input_read(text_input *self, buffer *line, size_t limit, const char *advice,
                            failure *why);

// Where the next line starts, and a return to such a place after `lines_before` lines.
uint64_t text_input_offset(const text_input *self);
bool text_input_seek(text_input *self, uint64_t offset, uint64_t lines_before);
