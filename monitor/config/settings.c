#include "monitor/config/settings.h"

#include "emu360/base/memory.h"
#include "monitor/config/table.h"
#include "monitor/ini/ini_file.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>

#define SEE_HELP "see 'tp360 serve --help'"

typedef struct {
    serve_settings *into;
    setting_table table;
    const char *path;                       // Of the configuration file.
    const char *flag_values[SETTING_LIMIT]; // The last that was given for each row.
    unsigned lines[SETTING_LIMIT];          // Where the file sets each row.
} settings_reader;

static int plain_character(char character) {
    return character == '_' ? '-' : tolower((unsigned char)character);
}

static const setting *find_row(const setting_table *table, const char *name, size_t length) {
    for (const setting *row = table->rows; row < table->rows + table->count; row++) {
        size_t same = 0;
        while (same < length && plain_character(row->name[same]) == plain_character(name[same]))
            same++;
        if (same == length && !row->name[length])
            return row;
    }
    return NULL;
}

// Takes --NAME VALUE, --NAME=VALUE or a switch, and returns the arguments after it.
static char **take_flag(settings_reader *self, char **arguments, failure *why) {
    const char *flag = *arguments++, *equals = strchr(flag, '=');
    int length = (int)strcspn(flag, "=");
    bool is_config = length == 8 && strncmp(flag, "--config", 8) == 0;
    const setting *row =
        strncmp(flag, "--", 2) == 0 ? find_row(&self->table, flag + 2, (size_t)length - 2) : NULL;
    if (!row && !is_config) {
        failure_set(why, "'%.*s' is not an option; " SEE_HELP, length, flag);
        return NULL;
    }
    const char *value = equals ? equals + 1 : row && !row->operand ? "yes" : *arguments++;
    if (!value) {
        failure_set(why, "%s needs a value; " SEE_HELP, flag);
        return NULL;
    }
    *(row ? &self->flag_values[row - self->table.rows] : &self->path) = value;
    return arguments;
}

static bool is_relative_path(const setting *row, const char *value) {
    if (!row->operand || !*value || *value == '/')
        return false;
    if (strcmp(row->operand, "NAME_OR_DIR") == 0)
        return *value == '.' || strchr(value, '/');
    return strcmp(row->operand, "DIR") == 0 || strcmp(row->operand, "FILE") == 0;
}

// Drops quotes around the value, and takes a path from the file's own folder.
static const char *keep_value(settings_reader *self, const setting *row, const char *value) {
    size_t length = strlen(value);
    bool quoted = length >= 2 && strchr("\"'", *value) && value[length - 1] == *value;
    const char *slash = strrchr(self->path, '/');
    int folder_length = slash && length > (quoted ? 2 : 0) && is_relative_path(row, value + quoted)
                            ? (int)(slash + 1 - self->path)
                            : 0;
    serve_settings *into = self->into;
    into->texts =
        grow_array(into->texts, &into->text_capacity, into->text_count + 1, sizeof *into->texts);
    return into->texts[into->text_count++] = format_text("%.*s%.*s", folder_length, self->path,
                                                         (int)length - 2 * quoted, value + quoted);
}

static bool take_key(void *context, const char *key, const char *value, unsigned line,
                     failure *why) {
    settings_reader *self = context;
    const setting *row = find_row(&self->table, key, strlen(key));
    if (!row)
        return fail(why, "there is no key '%s'; the keys are the options of 'tp360 serve --help'",
                    key);
    unsigned *set_on = &self->lines[row - self->table.rows];
    if (*set_on)
        return fail(why, "%s is set already, on line %u", key, *set_on);
    *set_on = line;
    return row->parse(row, keep_value(self, row, value), self->into, why) ||
           fail(why, "%s %s", key, why->text);
}

static bool refuse_section(void *context, const char *kind, const char *name, unsigned line,
                           failure *why) {
    (void)context, (void)kind, (void)name, (void)line;
    return fail(why, "a configuration file has no sections, only lines of 'key = value'");
}

static void spell_flag(const setting *row, buffer *out) {
    buffer_printf(out, "--");
    for (const char *at = row->name; *at; at++)
        buffer_append_byte(out, (uint8_t)plain_character(*at));
}

static bool apply_flags(const settings_reader *self, failure *why) {
    for (size_t at = 0; at < self->table.count; at++) {
        const setting *row = &self->table.rows[at];
        if (self->flag_values[at] && !row->parse(row, self->flag_values[at], self->into, why)) {
            buffer flag = {0};
            spell_flag(row, &flag);
            failure_set(why, "%s %s", buffer_text(&flag), why->text);
            buffer_free(&flag);
            return false;
        }
    }
    return true;
}

bool settings_read(serve_settings *self, int argc, char **argv, failure *why) {
    assert(argc > 0 && !argv[argc]);
    *self = (serve_settings){0};
    settings_reader reader = {.into = self};
    setting_table_fill(&reader.table);
    for (const setting *row = reader.table.rows; row < reader.table.rows + reader.table.count;
         row++) {
        bool valid = !row->usual || row->parse(row, row->usual, self, why);
        assert(valid);
    }
    for (char **rest = argv + 1; *rest;) {
        if (strcmp(*rest, "--help") == 0 || strcmp(*rest, "-h") == 0)
            return self->help = true;
        rest = take_flag(&reader, rest, why);
        if (!rest)
            return false;
    }
    if (reader.path &&
        !ini_file_read(reader.path, &(ini_handlers){&reader, refuse_section, take_key}, why))
        return false;
    if (!apply_flags(&reader, why))
        return false;
    if (!self->service.data_folder || !self->application_name)
        return fail(why, "--data DIR and --app NAME_OR_DIR are both needed");
    return entrance_options_are_safe(&self->service.network, why);
}

void settings_free(serve_settings *self) {
    for (size_t at = 0; at < self->text_count; at++)
        free(self->texts[at]);
    free(self->texts);
}

void settings_describe(FILE *out) {
    setting_table table;
    setting_table_fill(&table);
    buffer flag = {0};
    for (const setting *row = table.rows; row < table.rows + table.count; row++) {
        flag.length = 0;
        spell_flag(row, &flag);
        buffer_printf(&flag, " %s", row->operand ? row->operand : "");
        fprintf(out, "  %-24s  %s", buffer_text(&flag), row->help);
        fprintf(out, row->usual ? " (%s)\n" : "\n", row->usual);
    }
    buffer_free(&flag);
}
