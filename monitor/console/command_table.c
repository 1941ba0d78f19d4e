#include "monitor/console/command_table.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <strings.h>

static const char separators[] = " \t,";

void command_table_add(command_table *self, const operator_command *command) {
    self->commands =
        grow_array(self->commands, &self->capacity, self->count + 1, sizeof *self->commands);
    self->commands[self->count++] = *command;
}

void command_table_free(command_table *self) {
    free(self->commands);
    *self = (command_table){0};
}

// What is left of the line after the words, or NULL if it does not start with them.
static const char *after_words(const char *line, const char *words) {
    for (;;) {
        line += strspn(line, separators);
        words += strspn(words, separators);
        size_t length = strcspn(words, separators);
        if (!length)
            return line;
        if (strcspn(line, separators) != length || strncasecmp(line, words, length) != 0)
            return NULL;
        line += length;
        words += length;
    }
}

const operator_command *command_table_find(const command_table *self, const char *line,
                                           const char **operands) {
    const operator_command *best = NULL;
    for (size_t at = 0; at < self->count; at++) {
        const char *forms[] = {self->commands[at].name, self->commands[at].short_form};
        for (size_t form = 0; form < COUNT_OF(forms) && forms[form]; form++) {
            const char *rest = after_words(line, forms[form]);
            if (rest && (!best || rest > *operands)) {
                best = &self->commands[at];
                *operands = rest;
            }
        }
    }
    return best;
}
