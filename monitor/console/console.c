#include "monitor/console/console.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>

enum {
    MESSAGE_LIMIT_BYTES = 300,
    SHOWN_MESSAGES = 40,
    HELP_COLUMN = 44
};

typedef struct {
    operator_call call; // First, so that it leads to the rest.
    console *owner;
    char *identity, *line;
    command_finished finished;
    void *context;
} running_command;

struct console {
    console_options options;
    size_t unfinished_count;
    buffer messages[CONSOLE_MESSAGE_LIMIT]; // A ring, by number.
    uint64_t next_message;
};

// ---- Messages

// Programs and clients write these texts, so nothing in them may steer a terminal.
static void append_harmless(buffer *out, byte_span text) {
    for (size_t at = 0, length; at < text.length; at += length ? length : 1) {
        uint32_t character;
        length = utf8_decode((byte_span){text.data + at, text.length - at}, &character);
        if (!length || character < ' ' || (character >= 0x7F && character < 0xA0))
            buffer_append_byte(out, '?');
        else
            buffer_append(out, text.data + at, length);
    }
}

static void add_message(console *self, byte_span text) {
    buffer *message = &self->messages[self->next_message++ % CONSOLE_MESSAGE_LIMIT];
    time_t now_s = (time_t)(self->options.time->unix_ns(self->options.time) / NS_PER_S);
    struct tm local;
    localtime_r(&now_s, &local);
    message->length = 0;
    buffer_printf(message, "%02d.%02d.%02d ", local.tm_hour, local.tm_min, local.tm_sec);
    text.length = text.length < MESSAGE_LIMIT_BYTES ? text.length : MESSAGE_LIMIT_BYTES;
    append_harmless(message, text);
    buffer_append_byte(message, '\n');
}

void console_tell(console *self, const char *text) {
    add_message(self, (byte_span){(const uint8_t *)text, strlen(text)});
}

uint64_t console_read_messages(const console *self, uint64_t first, buffer *out) {
    if (first < self->next_message && self->next_message - first > CONSOLE_MESSAGE_LIMIT)
        first = self->next_message - CONSOLE_MESSAGE_LIMIT;
    for (; first < self->next_message; first++) {
        const buffer *message = &self->messages[first % CONSOLE_MESSAGE_LIMIT];
        buffer_append(out, message->data, message->length);
    }
    return self->next_message;
}

static void display_messages(void *context, operator_call *call) {
    const console *self = context;
    uint64_t count = SHOWN_MESSAGES;
    if (*call->operands && !parse_unsigned(call->operands, 1, CONSOLE_MESSAGE_LIMIT, &count)) {
        operator_call_end(call, false, "Give a count from 1 to %d.", CONSOLE_MESSAGE_LIMIT);
    } else if (!self->next_message) {
        operator_call_end(call, true, "There are no messages.");
    } else {
        uint64_t first = self->next_message > count ? self->next_message - count : 0;
        console_read_messages(self, first, &call->out);
        call->finish(call, true);
    }
}

// ---- Help

static bool starts_with(const char *text, const char *start, size_t length) {
    return text && strncasecmp(text, start, length) == 0;
}

static int compare_names(const void *one, const void *other) {
    return strcmp(((const operator_command *)one)->name, ((const operator_command *)other)->name);
}

// Lists the commands that start with the text. Returns whether there are any.
static bool list_commands(const command_table *table, const char *start, size_t length,
                          buffer *out) {
    operator_command *sorted = allocate(table->count * sizeof *sorted);
    memcpy(sorted, table->commands, table->count * sizeof *sorted);
    qsort(sorted, table->count, sizeof *sorted, compare_names);
    size_t before = out->length;
    for (const operator_command *each = sorted; each < sorted + table->count; each++) {
        if (!starts_with(each->name, start, length) &&
            !starts_with(each->short_form, start, length))
            continue;
        size_t line_start = out->length;
        buffer_printf(out, "%-8s%s %s", each->short_form ? each->short_form : "", each->name,
                      each->operands ? each->operands : "");
        int width = (int)(out->length - line_start);
        buffer_printf(out, "%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "",
                      each->help);
    }
    free(sorted);
    return out->length > before;
}

static void help(void *context, operator_call *call) {
    const console *self = context;
    if (list_commands(self->options.commands, call->operands, strlen(call->operands), &call->out))
        call->finish(call, true);
    else
        operator_call_end(call, false, "No command starts that way; 'help' lists them all.");
}

static void refuse_unknown(const console *self, running_command *command) {
    operator_call *call = &command->call;
    size_t verb_length = strcspn(command->line, " \t,");
    buffer_printf(&call->out, "IEE305I COMMAND INVALID\n");
    if (verb_length &&
        list_commands(self->options.commands, command->line, verb_length, &call->out))
        call->finish(call, false);
    else
        operator_call_end(call, false, "'help' lists the commands.");
}

// ---- Commands

void operator_call_end(operator_call *call, bool succeeded, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&call->out, format, arguments);
    va_end(arguments);
    buffer_append_byte(&call->out, '\n');
    call->finish(call, succeeded);
}

static void audit(const console *self, const running_command *command, bool succeeded) {
    log_field fields[] = {{"identity", command->identity, 0},
                          {"text", command->line, 0},
                          {"outcome", succeeded ? "done" : "failed", 0}};
    char *message = format_text("operator command %s: %s", fields[2].text, command->line);
    self->options.log(self->options.context,
                      &(log_record){LEVEL_INFO, "command", message, fields, COUNT_OF(fields)});
    free(message);
}

static void forget(console *self, running_command *command) {
    self->unfinished_count--;
    buffer_free(&command->call.out);
    free(command->identity);
    free(command->line);
    free(command);
}

static void finish(operator_call *call, bool succeeded) {
    running_command *command = (running_command *)call;
    console *self = command->owner;
    audit(self, command, succeeded);
    buffer shown = {0};
    if (!command->finished)
        console_tell(self, command->line);
    for (const char *line = buffer_text(&call->out); *line; line += *line == '\n') {
        byte_span text = {(const uint8_t *)line, strcspn(line, "\n")};
        if (!command->finished)
            add_message(self, text);
        append_harmless(&shown, text);
        buffer_append_byte(&shown, '\n');
        line += text.length;
    }
    if (command->finished)
        command->finished(command->context, succeeded, buffer_span(&shown));
    buffer_free(&shown);
    forget(self, command);
}

static char *copy_trimmed(const char *line) {
    static const char blanks[] = " \t\r\n";
    line += strspn(line, blanks);
    size_t length = strnlen(line, COMMAND_LIMIT_BYTES + 1);
    while (length && length <= COMMAND_LIMIT_BYTES && strchr(blanks, line[length - 1]))
        length--;
    return format_text("%.*s", (int)length, line);
}

void console_execute(console *self, const char *identity, const char *line,
                     command_finished finished, void *context) {
    running_command *command = allocate(sizeof *command);
    *command = (running_command){.call.finish = finish,
                                 .owner = self,
                                 .identity = copy_text(identity),
                                 .line = copy_trimmed(line),
                                 .finished = finished,
                                 .context = context};
    self->unfinished_count++;
    operator_call *call = &command->call;
    const operator_command *found =
        command_table_find(self->options.commands, command->line, &call->operands);
    if (strlen(command->line) > COMMAND_LIMIT_BYTES)
        operator_call_end(call, false, "A command is limited to %d bytes.", COMMAND_LIMIT_BYTES);
    else if (self->unfinished_count > UNFINISHED_COMMAND_LIMIT)
        operator_call_end(call, false, "Too many commands are under way; try again.");
    else if (found)
        found->handle(found->context, call);
    else
        refuse_unknown(self, command);
}

console *console_new(const console_options *options) {
    console *self = allocate(sizeof *self);
    self->options = *options;
    command_table_add(options->commands,
                      &(operator_command){"help", "?", "[WORD]", "List commands", help, self});
    command_table_add(options->commands,
                      &(operator_command){"display messages", "d msg", "[COUNT]",
                                          "The latest console messages", display_messages, self});
    return self;
}

void console_destroy(console *self) {
    assert(!self->unfinished_count);
    for (size_t at = 0; at < CONSOLE_MESSAGE_LIMIT; at++)
        buffer_free(&self->messages[at]);
    free(self);
}
