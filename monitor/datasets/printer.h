// Print lines as host text. Like a real printer it leaves a blank for a byte that has no
// character, and unlike one it says so.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

#include <stdio.h>

typedef struct printer printer;

// The caller keeps both streams open and `name` alive. Unless `obey_control` is set, a control
// character is printed as the first of its line. `log` may be NULL.
printer *printer_new(FILE *paper, const char *name, bool obey_control, FILE *log);
void printer_destroy(printer *self);

// `line` is EBCDIC. `control` is RECFM_ASA, RECFM_MACHINE, or 0 if there is no control character.
bool printer_print(printer *self, byte_span line, unsigned control, failure *why);
bool printer_flush(printer *self, failure *why);
// Shows what has been printed, but leaves the last line open to be overprinted.
void printer_catch_up(printer *self);

// The errno of the first write that failed, or 0.
int printer_error(const printer *self);
