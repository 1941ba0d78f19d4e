// The transaction codes that start with $, which the monitor answers itself.
#include "monitor/online/region.h"

#include "monitor/online/views.h"

#include <inttypes.h>
#include <strings.h>

// `data` is followed by a NUL.
typedef bool (*code_handler)(online *self, byte_span data, buffer *out, failure *why);

static bool answer_ping(online *self, byte_span data, buffer *out, failure *why) {
    (void)self, (void)why;
    buffer_append(out, data.data, data.length);
    return true;
}

static bool answer_info(online *self, byte_span data, buffer *out, failure *why) {
    (void)data, (void)why;
    time_t midnight = (time_t)self->business_date * SECONDS_PER_DAY;
    struct tm day;
    gmtime_r(&midnight, &day);
    buffer_printf(out, "version " TP360_VERSION "\napplication %s\ntoday %04d-%02d-%02d\nengine %s",
                  self->options.app->name, day.tm_year + 1900, day.tm_mon + 1, day.tm_mday,
                  self->options.engine_name);
    return true;
}

static bool answer_statistics(online *self, byte_span data, buffer *out, failure *why) {
    (void)data, (void)why;
    engine_statistics core = supervisor_engine_statistics(self->options.system);
    const struct {
        const char *name;
        uint64_t value;
    } lines[] = {
        {"requests", self->counts.requests},
        {"committed", self->counts.committed},
        {"abended", self->counts.abended},
        {"restarts", self->counts.restarts},
        {"replayed", self->counts.replayed},
        {"busy", self->counts.busy},
        {"translated_instructions", core.translated_instructions},
        {"interpreted_instructions", core.interpreted_instructions},
    };
    for (size_t at = 0; at < COUNT_OF(lines); at++)
        buffer_printf(out, "%s%s %" PRIu64, at ? "\n" : "", lines[at].name, lines[at].value);
    return true;
}

static bool answer_scan(online *self, byte_span data, buffer *out, failure *why) {
    return view_scan(self->views, (const char *)data.data, out, why);
}

static bool answer_close(online *self, byte_span data, buffer *out, failure *why) {
    (void)out;
    return view_close(self->views, (const char *)data.data, why);
}

static const struct {
    const char *code;
    code_handler answer;
} handlers[] = {
    {"$PING", answer_ping}, {"$INFO", answer_info},   {"$STATS", answer_statistics},
    {"$SCAN", answer_scan}, {"$CLOSE", answer_close},
};

void answer_system_code(online *self, byte_span route, const wire_request *request,
                        wire_reply *reply) {
    if (strcasecmp(request->code, "$VIEW") == 0) {
        view_open(self->views, route, reply);
        return;
    }
    failure why = {"unknown transaction code; the monitor's own are $PING $INFO $STATS $VIEW $SCAN "
                   "$CLOSE"};
    byte_span data = {request->data.len ? request->data.data : (const uint8_t *)"",
                      request->data.len};
    bool done = false;
    self->text.length = 0;
    for (size_t at = 0; at < COUNT_OF(handlers); at++)
        if (strcasecmp(request->code, handlers[at].code) == 0)
            done = handlers[at].answer(self, data, &self->text, &why);
    wire_reply answer = *reply;
    answer.status = done ? STATUS(DONE) : STATUS(REFUSED);
    answer.message = done ? "" : why.text;
    answer.data = (ProtobufCBinaryData){done ? self->text.length : 0, self->text.data};
    reply_at_once(self, route, &answer);
}
