// The settings of `tp360 serve`. Each is both a flag and a key of the configuration file.
#pragma once

#include "monitor/net/service_options.h"

#include <stdio.h>

typedef struct {
    service_options service; // All but its application.
    const char *application_name;
    bool help;
    char **texts; // What the fields point to.
    size_t text_count, text_capacity;
} serve_settings;

// Defaults, then the file that --config names, then the flags. A failure in the file names its
// line. Call settings_free either way.
bool settings_read(serve_settings *self, int argc, char **argv, failure *why);
void settings_free(serve_settings *self);

// One entry for each setting, with its default.
void settings_describe(FILE *out);
