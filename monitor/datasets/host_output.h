// A host file that is being written.
#pragma once

#include "emu360/base/failure.h"

#include <stdio.h>

typedef enum {
    OUTPUT_OVERWRITE,
    OUTPUT_APPEND,
    OUTPUT_REPLACE, // The old contents stay, for readers, until the new ones are complete.
} output_manner;

typedef struct {
    FILE *stream;
    const char *path;
    char *final_path, *draft_path; // OUTPUT_REPLACE only.
    bool abandoned;                // Set it to give up a replacement, so that the old file stays.
} host_output;

// `path` must outlive it. Appended `text` starts on a line of its own.
bool host_output_open(host_output *self, const char *path, output_manner manner, bool text,
                      failure *why);
// Fails if any write did. A replacement is then dropped.
bool host_output_close(host_output *self, failure *why);
