#include "emu360/link/log.h"

enum {
    MESSAGE_LIMIT = 100
};

void log_message(link_log *self, int severity, const char *format, ...) {
    bool is_worst = severity > self->return_code;
    if (is_worst)
        self->return_code = severity;
    if (!self->out)
        return;
    if (++self->message_count == MESSAGE_LIMIT + 1)
        buffer_printf(self->out, "Further messages are left out.\n");
    if (self->message_count > MESSAGE_LIMIT && !is_worst)
        return;
    if (self->place.file) {
        buffer_printf(self->out, "%s", self->place.file);
        if (self->place.number)
            buffer_printf(self->out, self->place.is_card ? ", card %zu" : ":%zu",
                          self->place.number);
        buffer_printf(self->out, ": ");
    }
    buffer_printf(self->out, severity == LINK_WARNING ? "warning: " : "error: ");
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(self->out, format, arguments);
    va_end(arguments);
    buffer_append_byte(self->out, '\n');
}
