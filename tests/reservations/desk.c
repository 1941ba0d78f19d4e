#include "tests/reservations/desk.h"

#include "emu360/base/memory.h"

#include <signal.h>
#include <stdio.h>

void assert_contains(const char *text, const char *part) {
    cr_assert(strstr(text, part), "'%s' is not in:\n%s", part, text);
}

desk *desk_open_application(const char *application, const char *today) {
    desk *self = allocate(sizeof *self);
    self->running = service_start(
        ARGUMENTS("--data", scratch_path("data"), "--app", application, "--today", today));
    self->terminal = "first";
    self->sequence = tp360_first_sequence();
    failure why;
    cr_assert(connection_open(&self->line, self->running.endpoint, &why), "%s", why.text);
    return self;
}

desk *desk_open(const char *today, const char *schedule_text) {
    desk *self = desk_open_application("reservations", today);
    if (schedule_text) {
        process_result result = import_text(self, schedule_text, NULL);
        cr_assert_eq(result.status, 0, "%s", result.err);
    }
    return self;
}

void desk_close_unaudited(desk *self) {
    connection_close(&self->line);
    process_result end = process_finish(&self->running.server, SIGTERM);
    cr_assert_eq(end.status, 0, "%s", end.err);
    free(self);
}

void desk_close(desk *self) {
    cr_assert_eq(audited(self, "discrepancies"), 0);
    desk_close_unaudited(self);
}

tp360_reply send_bytes(desk *self, const char *code, const void *data, size_t length, bool binary) {
    tp360_request request = {.terminal = self->terminal,
                             .sequence = ++self->sequence,
                             .code = code,
                             .data = data,
                             .length = length,
                             .binary = binary};
    tp360_reply reply;
    failure why;
    cr_assert(connection_call(&self->line, &request, &reply, &why), "%s %.*s: %s", code,
              binary ? 0 : (int)length, (const char *)data, why.text);
    return reply;
}

tp360_reply send_text(desk *self, const char *code, const char *text) {
    return send_bytes(self, code, text, strlen(text), false);
}

const char *accepted(desk *self, const char *message) {
    tp360_reply reply = send_text(self, "RES", message);
    cr_assert_eq(reply.return_code, 0, "%s was declined: %s", message, reply.data);
    return reply.data;
}

void declined(desk *self, const char *message, const char *reason) {
    tp360_reply reply = send_text(self, "RES", message);
    cr_assert(reply.return_code == 8 && strstr(reply.data, reason), "%s gave %u, not '%s':\n%s",
              message, reply.return_code, reason, reply.data);
}

locator book(desk *self, const char *message) {
    const char *reply = accepted(self, message), *line = strstr(reply, "OK ");
    cr_assert(line && (line == reply || line[-1] == '\n'), "%s", reply);
    cr_assert_eq(strspn(line + 3, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"), 6);
    cr_assert(line[9] == 0 || line[9] == '\n');
    locator result;
    snprintf(result.text, sizeof result.text, "*%.6s", line + 3);
    return result;
}

process_result run_tool(const desk *self, const char *const words[], const char *input) {
    const char *arguments[12] = {(PROGRAM("tp360-res")), words[0], "--connect",
                                 self->running.endpoint};
    for (size_t at = 1; words[at]; at++)
        arguments[3 + at] = words[at];
    return process_run(arguments, input);
}

process_result import_text(const desk *self, const char *text, const char *option) {
    return run_tool(self, ARGUMENTS("import", scratch_file("schedule.csv", text), option), NULL);
}

long audited(const desk *self, const char *total) {
    process_result result = run_tool(self, ARGUMENTS("audit"), NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
    assert_contains(result.out, total);
    return strtol(strstr(result.out, total) + strlen(total), NULL, 10);
}

long seats_left(desk *self, const char *flight) {
    const char *lines = send_text(self, "FLIGHTS", "").data;
    assert_contains(lines, flight);
    return strtol(strstr(lines, flight) + strlen(flight), NULL, 10);
}
