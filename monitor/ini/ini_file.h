// Manifests, configuration files and the list of clients are INI files, and are read here.
#pragma once

#include "emu360/base/failure.h"

// A handler that fails ends the reading.
typedef struct {
    void *context;
    // For [KIND] or [KIND NAME]. Both texts are empty if the line has another form.
    bool (*section)(void *context, const char *kind, const char *name, unsigned line, failure *why);
    bool (*setting)(void *context, const char *key, const char *value, unsigned line, failure *why);
} ini_handlers;

// A failure names the file and the line.
bool ini_file_read(const char *path, const ini_handlers *handlers, failure *why);

// Takes yes, true, on and 1, or their opposites, in either case.
bool ini_parse_switch(const char *text, bool *value);
