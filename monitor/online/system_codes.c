#include "monitor/online/region.h"

#include "emu360/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

enum {
    DENIALS_LOGGED_A_MINUTE = 60,
    DENIED_TEXT_BYTES = 200
};

void online_add_code(online *self, const system_code *code) {
    self->system_codes = grow_array(self->system_codes, &self->system_code_capacity,
                                    self->system_code_count + 1, sizeof *code);
    self->system_codes[self->system_code_count++] = *code;
}

static const system_code *find_system_code(const online *self, const char *code) {
    for (size_t at = 0; at < self->system_code_count; at++)
        if (strcasecmp(code, self->system_codes[at].code) == 0)
            return &self->system_codes[at];
    return NULL;
}

size_t data_limit_of_code(const online *self, const char *code) {
    const system_code *found = find_system_code(self, code);
    return found && found->data_limit_bytes ? found->data_limit_bytes : DATA_LIMIT_BYTES;
}

static byte_span keep_bytes(uint8_t **room, const void *bytes, size_t length) {
    byte_span kept = {*room, length};
    if (length)
        memcpy(*room, bytes, length);
    *room += length + 1;
    return kept;
}

system_request *system_request_keep(const system_request *request) {
    const sender *from = &request->from;
    size_t name_bytes = strlen(request->terminal);
    struct {
        system_request request;
        permissions may;
    } *kept = allocate(sizeof *kept + from->route.length + from->identity.length + name_bytes + 3);
    uint8_t *room = (uint8_t *)(kept + 1);
    kept->may =
        (permissions){.may_submit = from->may->may_submit, .may_operate = from->may->may_operate};
    kept->request = *request;
    kept->request.from.may = &kept->may;
    kept->request.from.route = keep_bytes(&room, from->route.data, from->route.length);
    kept->request.from.identity = keep_bytes(&room, from->identity.data, from->identity.length);
    kept->request.terminal = (const char *)keep_bytes(&room, request->terminal, name_bytes).data;
    kept->request.data = (byte_span){(const uint8_t *)"", 0};
    return &kept->request;
}

void online_answer(online *self, const system_request *request, const system_answer *answer) {
    wire_reply reply = TP360__V1__REPLY__INIT;
    reply.terminal = (char *)request->terminal;
    reply.sequence = request->sequence;
    reply.status = answer->status ? answer->status : STATUS(DONE);
    reply.data = (ProtobufCBinaryData){answer->data.length, (uint8_t *)answer->data.data};
    reply.return_code = answer->return_code;
    if (answer->message)
        reply.message = (char *)answer->message;
    reply_at_once(self, request->from.route, &reply);
}

void online_answer_refused(online *self, const system_request *request, const char *message) {
    online_answer(self, request, &(system_answer){.status = STATUS(REFUSED), .message = message});
}

static bool is_in_audience(const permissions *may, code_audience audience) {
    return audience == FOR_ANYONE || (audience != FOR_OPERATORS && may->may_submit) ||
           (audience != FOR_SUBMITTERS && may->may_operate);
}

static void audit_denial(online *self, const system_code *code, const system_request *request) {
    denial_log *denials = &self->denials;
    if (self->now_ns >= denials->minute_end_ns)
        *denials = (denial_log){self->now_ns + 60 * NS_PER_S, 0, denials->left_out};
    if (denials->logged == DENIALS_LOGGED_A_MINUTE) {
        denials->left_out++;
        return;
    }
    denials->logged++;
    bool is_command = code->audience == FOR_OPERATORS; // A deck may hold what no log should.
    byte_span name = request->from.identity;
    char *identity = format_text("%.*s", (int)name.length, name.length ? (char *)name.data : "");
    char *text = format_text("%.*s", is_command ? DENIED_TEXT_BYTES : 0, request->data.data);
    char *message =
        format_text("%s denied to %s%s%s", code->code, identity, *text ? ": " : "", text);
    log_field fields[] = {{"identity", identity, 0},
                          {"code", code->code, 0},
                          {"text", text, 0},
                          {"outcome", "denied", 0},
                          {"left_out", NULL, denials->left_out}};
    write_log(self, &(log_record){LEVEL_WARNING, is_command ? "command" : "submit", message, fields,
                                  COUNT_OF(fields) - !denials->left_out});
    denials->left_out = 0;
    free(identity);
    free(text);
    free(message);
}

void answer_system_code(online *self, const sender *from, const wire_request *wire) {
    system_request request = {*from, wire->terminal, wire->sequence, {(const uint8_t *)"", 0}};
    if (wire->data.len)
        request.data = (byte_span){wire->data.data, wire->data.len};
    const system_code *code = find_system_code(self, wire->code);
    failure why;
    if (!code) {
        failure_set(&why, "unknown transaction code; the monitor's own are");
        for (size_t at = 0; at < self->system_code_count; at++)
            failure_set(&why, "%s %s", why.text, self->system_codes[at].code);
        online_answer_refused(self, &request, why.text);
    } else if (!is_in_audience(from->may, code->audience)) {
        failure_set(&why, "%s needs the permission to %s", code->code,
                    code->audience == FOR_OPERATORS ? "operate" : "submit jobs");
        self->counts.transactions.denied++;
        audit_denial(self, code, &request);
        online_answer(self, &request,
                      &(system_answer){.status = STATUS(DENIED), .message = why.text});
    } else {
        code->handle(code->context, &request);
    }
}

// ---- The codes that tell of the service

static void answer_ping(void *context, const system_request *request) {
    online_answer(context, request, &(system_answer){.data = request->data});
}

static void answer_info(void *context, const system_request *request) {
    online *self = context;
    time_t midnight = (time_t)online_business_date(self) * SECONDS_PER_DAY;
    struct tm day;
    gmtime_r(&midnight, &day);
    self->text.length = 0;
    buffer_printf(&self->text,
                  "version " TP360_VERSION "\napplication %s\ntoday %04d-%02d-%02d\nengine %s",
                  self->options.app->name, day.tm_year + 1900, day.tm_mon + 1, day.tm_mday,
                  self->options.engine_name);
    online_answer(self, request, &(system_answer){.data = buffer_span(&self->text)});
}

static void answer_statistics(void *context, const system_request *request) {
    online *self = context;
    engine_statistics core = supervisor_engine_statistics(self->options.system);
    online_counts counts = online_get_counts(self);
    const struct {
        const char *name;
        uint64_t value;
    } lines[] = {
        {"requests", counts.requests},
        {"committed", counts.transactions.committed},
        {"abended", counts.transactions.abended},
        {"restarts", counts.transactions.restarts},
        {"replayed", counts.transactions.replayed},
        {"busy", counts.transactions.busy},
        {"terminals", counts.terminals},
        {"translated_instructions", core.translated_instructions},
        {"interpreted_instructions", core.interpreted_instructions},
    };
    self->text.length = 0;
    for (size_t at = 0; at < COUNT_OF(lines); at++)
        buffer_printf(&self->text, "%s%s %" PRIu64, at ? "\n" : "", lines[at].name,
                      lines[at].value);
    online_answer(self, request, &(system_answer){.data = buffer_span(&self->text)});
}

void install_system_codes(online *self) {
    online_add_code(self, &(system_code){"$PING", FOR_ANYONE, 0, answer_ping, self});
    online_add_code(self, &(system_code){"$INFO", FOR_ANYONE, 0, answer_info, self});
    online_add_code(self, &(system_code){"$STATS", FOR_ANYONE, 0, answer_statistics, self});
}
