// What can be set, for settings.c.
#pragma once

#include "monitor/config/settings.h"

typedef struct setting setting;

// A failure's text follows the setting's name: "takes a number, not 'x'".
typedef bool (*value_parser)(const setting *self, const char *value, serve_settings *into,
                             failure *why);

struct setting {
    const char *name;    // Dashes and underscores in it are the same.
    const char *operand; // For help; NULL for a switch. A DIR or a FILE is a path.
    value_parser parse;  // The value outlives the settings.
    size_t offset;       // In serve_settings.
    const char *usual;   // The default; NULL for none.
    const char *help;
    uint32_t least, most;
};

enum {
    SETTING_LIMIT = 64
};

typedef struct {
    setting rows[SETTING_LIMIT];
    size_t count;
    char default_texts[SETTING_LIMIT][12];
} setting_table;

// The service's own settings, and those that its parts declare.
void setting_table_fill(setting_table *self);
