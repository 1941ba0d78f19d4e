#include "monitor/net/operator_log.h"

#include "emu360/base/text.h"

#include <inttypes.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

enum {
    LINES_PER_SECOND = 200,
    TEXT_LIMIT_BYTES = 1024
};

static void append_printable(buffer *line, const char *text) {
    byte_span rest = {(const uint8_t *)text, strnlen(text, TEXT_LIMIT_BYTES)};
    while (rest.length) {
        uint32_t character = 0;
        size_t length = utf8_decode(rest, &character);
        if (length && character >= ' ' && (character < 0x7F || character >= 0xA0))
            buffer_append(line, rest.data, length);
        else
            buffer_append_byte(line, '?');
        length += !length;
        rest = (byte_span){rest.data + length, rest.length - length};
    }
}

void operator_log_write(operator_log *self, const char *text) {
    time_t now = time(NULL);
    if (now != self->second) {
        self->second = now;
        self->lines_this_second = 0;
    }
    struct pollfd reader = {.fd = self->descriptor, .events = POLLOUT};
    if (self->lines_this_second++ >= LINES_PER_SECOND || poll(&reader, 1, 0) != 1) {
        self->dropped++;
        return;
    }
    char stamp[32];
    struct tm parts;
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    buffer line = {0};
    if (self->dropped)
        buffer_printf(&line, "%s %" PRIu64 " lines were dropped\n", stamp, self->dropped);
    buffer_printf(&line, "%s ", stamp);
    append_printable(&line, text);
    buffer_append_byte(&line, '\n');
    self->dropped = write(self->descriptor, line.data, line.length) < 0 ? self->dropped + 1 : 0;
    buffer_free(&line);
}
