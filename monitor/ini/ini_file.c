#include "monitor/ini/ini_file.h"

#include "emu360/base/text.h"

#include <ini.h>
#include <stdio.h>
#include <strings.h>

enum {
    INI_LIMIT_BYTES = 1 << 20,
    LINE_LIMIT_BYTES = 4000, // A database URL with several hosts and files is long.
};

typedef struct {
    const ini_handlers *handlers;
    const char *unread;
    unsigned line;
    bool failed;
    failure *why;
} ini_file;

static bool begin_section(const ini_file *self, const char *line) {
    char kind[32] = "", name[64] = "", close = 0;
    if (sscanf(line, "[ %31[^] \t] %c", kind, &close) == 2 && close != ']')
        sscanf(line, "[ %*s %63[^] \t] %c", name, &close);
    if (close != ']')
        *kind = *name = 0;
    return self->handlers->section(self->handlers->context, kind, name, self->line, self->why);
}

static int take_setting(void *context, const char *section, const char *key, const char *value) {
    (void)section;
    ini_file *self = context;
    self->failed =
        !self->handlers->setting(self->handlers->context, key, value, self->line, self->why);
    return 1;
}

// Feeds inih a line at a time. It reports neither line numbers nor sections without keys, so both
// are noted here; and it would take an indented line as a continuation, so indents are dropped.
static char *next_line(char *line, int size, void *context) {
    ini_file *self = context;
    if (self->failed || !*self->unread)
        return NULL;
    self->line++;
    const char *start = self->unread + strspn(self->unread, " \t");
    size_t length = strcspn(start, "\n");
    self->unread = start + length + (start[length] == '\n');
    if (*start == '#' || *start == ';')
        length = 0;
    if (length + 2 > (size_t)size) {
        self->failed = !fail(self->why, "the line is longer than %d bytes", size - 2);
        return NULL;
    }
    snprintf(line, (size_t)size, "%.*s\n", (int)length, start);
    self->failed = *line == '[' && !begin_section(self, line);
    return self->failed ? NULL : line;
}

bool ini_file_read(const char *path, const ini_handlers *handlers, failure *why) {
    buffer text = {0};
    if (!text_file_read(path, INI_LIMIT_BYTES, &text, why)) {
        buffer_free(&text);
        return false;
    }
    ini_file self = {.handlers = handlers, .unread = buffer_text(&text), .why = why};
    ini_max_line = LINE_LIMIT_BYTES + 2;
    int malformed_line = ini_parse_stream(next_line, &self, take_setting, &self);
    buffer_free(&text);
    if (malformed_line)
        return fail(why, "%s:%d: expected 'key = value' or a [section]", path, malformed_line);
    return !self.failed || fail(why, "%s:%u: %s", path, self.line, why->text);
}

bool ini_parse_switch(const char *text, bool *value) {
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (strcasecmp(text, words[at]) == 0) {
            *value = at % 2;
            return true;
        }
    return false;
}
