#include "monitor/log/event_log.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/log/json_text.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    BACKLOG_LIMIT_BYTES = 1 << 20,
    TEXT_LIMIT_BYTES = 2048,
    STALL_CHECK_MS = 100,
};

struct event_log {
    event_log_options options;
    pthread_t writer;
    _Atomic uint64_t close_deadline_ns; // 0 while it is open.
    _Atomic uint64_t dropped;

    pthread_mutex_t lock; // For what follows. It is never held over a write.
    pthread_cond_t changed;
    buffer backlog;
    uint64_t reported_drops;
    uint64_t second;
    uint32_t lines_this_second[LEVEL_ERROR + 1];
};

static bool is_bare_word(const char *text) {
    for (const char *at = text; *at; at++)
        if (*at <= ' ' || *at >= 0x7F || strchr("\"=\\", *at))
            return false;
    return *text;
}

static void append_field(buffer *out, bool json, const log_field *field, const char *before) {
    buffer_printf(out, json ? "%s\"%s\":" : "%s%s=", before, field->name);
    byte_span text = {(const uint8_t *)field->text,
                      field->text ? strnlen(field->text, TEXT_LIMIT_BYTES) : 0};
    if (!field->text)
        buffer_printf(out, "%" PRIu64, field->number);
    else if (!json && is_bare_word(field->text))
        buffer_append(out, text.data, text.length);
    else
        json_append_span(out, text);
}

static void append_line(event_log *self, const log_record *record) {
    static const char *const levels[] = {"info", "warning", "error"};
    uint64_t now_ms = clock_read_ns(CLOCK_REALTIME) / NS_PER_MS;
    time_t seconds = (time_t)(now_ms / 1000);
    struct tm parts;
    char stamp[40];
    size_t length = strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
    snprintf(stamp + length, sizeof stamp - length, ".%03uZ", (unsigned)(now_ms % 1000));
    const log_field common[] = {{"time", stamp, 0},
                                {"level", levels[record->level], 0},
                                {"event", record->event, 0},
                                {"message", record->message, 0}};
    bool json = self->options.json;
    const char *first = json ? "{" : "", *between = json ? "," : " ";
    for (size_t at = 0; at < COUNT_OF(common); at++)
        append_field(&self->backlog, json, &common[at], at ? between : first);
    for (size_t at = 0; at < record->field_count; at++)
        append_field(&self->backlog, json, &record->fields[at], between);
    buffer_printf(&self->backlog, json ? "}\n" : "\n");
}

static void report_drops(event_log *self) {
    log_field lines = {.name = "lines", .number = self->dropped - self->reported_drops};
    self->reported_drops += lines.number;
    if (lines.number)
        append_line(self, &(log_record){LEVEL_WARNING, "dropped",
                                        "lines were dropped from this log", &lines, 1});
}

static bool has_room(event_log *self, log_level level) {
    uint64_t second = monotonic_ns() / NS_PER_S;
    if (second != self->second) {
        self->second = second;
        memset(self->lines_this_second, 0, sizeof self->lines_this_second);
    }
    uint32_t rate = self->options.lines_per_second;
    return self->backlog.length < BACKLOG_LIMIT_BYTES &&
           (!rate || self->lines_this_second[level]++ < rate);
}

void event_log_write(event_log *self, const log_record *record) {
    if (record->level < self->options.least_level)
        return;
    pthread_mutex_lock(&self->lock);
    if (has_room(self, record->level)) {
        report_drops(self);
        append_line(self, record);
        pthread_cond_signal(&self->changed);
    } else {
        self->dropped++;
    }
    pthread_mutex_unlock(&self->lock);
}

void event_log_print(event_log *self, log_level level, const char *event, const char *format, ...) {
    char message[TEXT_LIMIT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    event_log_write(self, &(log_record){.level = level, .event = event, .message = message});
}

uint64_t event_log_dropped(event_log *self) {
    return self->dropped;
}

// Writes no more at a time than a pipe with room takes whole, so that it can always give up.
static size_t write_patiently(event_log *self, const buffer *lines) {
    size_t done = 0;
    while (done < lines->length) {
        struct pollfd reader = {.fd = self->options.descriptor, .events = POLLOUT};
        if (poll(&reader, 1, STALL_CHECK_MS) != 1) {
            if (self->close_deadline_ns && monotonic_ns() > self->close_deadline_ns)
                break;
            continue;
        }
        size_t left = lines->length - done;
        ssize_t written = write(reader.fd, lines->data + done, left < PIPE_BUF ? left : PIPE_BUF);
        if (written < 0 && errno != EINTR && errno != EAGAIN)
            break;
        done += written > 0 ? (size_t)written : 0;
    }
    return done;
}

static bool take_backlog(event_log *self, buffer *lines) {
    pthread_mutex_lock(&self->lock);
    while (!self->backlog.length && !self->close_deadline_ns)
        pthread_cond_wait(&self->changed, &self->lock);
    buffer taken = self->backlog;
    self->backlog = *lines;
    self->backlog.length = 0;
    pthread_mutex_unlock(&self->lock);
    *lines = taken;
    return lines->length;
}

static void *run_writer(void *context) {
    event_log *self = context;
    buffer lines = {0};
    while (take_backlog(self, &lines)) {
        for (size_t at = write_patiently(self, &lines); at < lines.length; at++)
            self->dropped += lines.data[at] == '\n';
        if (self->options.synced)
            fdatasync(self->options.descriptor);
    }
    buffer_free(&lines);
    return NULL;
}

event_log *event_log_new(const event_log_options *options) {
    event_log *self = allocate(sizeof *self);
    self->options = *options;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    int error = pthread_create(&self->writer, NULL, run_writer, self);
    assert(!error);
    return self;
}

void event_log_destroy(event_log *self) {
    pthread_mutex_lock(&self->lock);
    report_drops(self);
    self->close_deadline_ns = monotonic_ns() + NS_PER_S;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->writer, NULL);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    buffer_free(&self->backlog);
    free(self);
}
