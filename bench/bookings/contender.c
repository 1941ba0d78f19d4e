#include "bench/bookings/contender.h"

#include "bench/bookings/usage.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "loadgen/entries.h"
#include "loadgen/mixes.h"
#include "tests/support/port.h"
#include "tests/support/service.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WAIT_MS = 30000,
    RETRY_MS = 50,
    SETTLE_STEP_MS = 100,
    SETTLE_LIMIT_MS = 15000,
    LOAD_BATCH_BYTES = 100000,
};

static void add_mixes(contender *self, const schedule *flights) {
    self->year = book_mix_new(&flights->year, 1);
    self->hot = book_mix_new(&flights->hot, 1);
}

static const transport *transport_of(const contender *self) {
    return self->peer ? &self->peer->speech.methods : &zeromq_transport;
}

static const char *run_tool(const contender *self, const char *command, const char *operand) {
    process tool = process_start(
        ARGUMENTS((PROGRAM("tp360-res")), command, "--connect", self->endpoint, operand), NULL);
    // The audit of a full run may outlast the patience of process_finish.
    waitid(P_PID, (id_t)tool.id, &(siginfo_t){0}, WEXITED | WNOWAIT);
    process_result result = process_finish(&tool, 0);
    report_require(result.status == 0, "tp360-res %s: %s%s", command, result.out, result.err);
    return result.out;
}

static void start_service(contender *self, const char *folder) {
    service started = service_start(ARGUMENTS("--data", scratch_path(folder), "--app",
                                              "reservations", "--today", SCHEDULE_FIRST_DAY));
    self->server = started.server;
    memcpy(self->endpoint, started.endpoint, sizeof self->endpoint);
}

void contender_crash_and_restart(contender *self, const char *folder) {
    process_finish(&self->server, SIGKILL);
    start_service(self, folder);
}

contender contender_start_tp360(const schedule *flights, const char *folder) {
    contender self = {.name = "tp360"};
    start_service(&self, folder);
    run_tool(&self, "import", flights->csv_path);
    add_mixes(&self, flights);
    return self;
}

static outcome judge_echo(workload *self, uint32_t terminal, const tp360_reply *reply) {
    (void)self, (void)terminal;
    return reply->length ? OUTCOME_ACCEPTED : OUTCOME_ERROR;
}

contender contender_start_echo(const schedule *flights) {
    contender self = {.name = "ZeroMQ echo",
                      .server = process_start(ARGUMENTS("/proc/self/exe", "--echo"), NULL)};
    for (int waited_ms = 0; sscanf(process_output(&self.server), "%63s", self.endpoint) != 1;
         waited_ms += RETRY_MS) {
        report_require(waited_ms < WAIT_MS, "the echo did not start");
        usleep(RETRY_MS * 1000);
    }
    add_mixes(&self, flights);
    self.year->code = "";
    self.year->judge = judge_echo;
    return self;
}

static void *await_peer(contender *self) {
    bool is_installed = !self->peer->install;
    for (uint64_t end_ns = monotonic_ns() + WAIT_MS * NS_PER_MS; monotonic_ns() < end_ns;) {
        usleep(RETRY_MS * 1000);
        is_installed = is_installed || self->peer->install(self->endpoint);
        void *connection = is_installed ? stream_open(transport_of(self), self->endpoint) : NULL;
        if (connection)
            return connection;
    }
    process_result end = process_finish(&self->server, self->peer->stop_signal);
    report_failure("%s did not start (./dev bench installs it):\n%s%s", self->name, end.out,
                   end.err);
}

contender contender_start_peer(const schedule *flights, const peer *which) {
    contender self = {.name = which->name, .peer = which};
    snprintf(self.endpoint, sizeof self.endpoint, "%u", reserve_port());
    self.server = which->start(self.endpoint);
    void *connection = await_peer(&self);
    buffer batch = {0};
    const buffer *lines = &flights->peer_lines;
    for (size_t at = 0; at < lines->length; at++) {
        buffer_append_byte(&batch, lines->data[at]);
        if (lines->data[at] == '\n' &&
            (batch.length > LOAD_BATCH_BYTES || at + 1 == lines->length)) {
            stream_call(connection, "add_flights", buffer_text(&batch));
            batch.length = 0;
        }
    }
    buffer_free(&batch);
    stream_close(connection);
    add_mixes(&self, flights);
    return self;
}

void contender_stop(contender *self) {
    process_finish(&self->server, self->peer ? self->peer->stop_signal : SIGKILL);
    self->year->destroy(self->year);
    self->hot->destroy(self->hot);
}

void contender_drive(contender *self, workload *load, shape wanted, driver_result *result) {
    bool shares_sockets = wanted.terminals > wanted.connections;
    driver_options options = {
        .endpoint = self->endpoint,
        .connections =
            shares_sockets && self->best_connections ? self->best_connections : wanted.connections,
        .terminals = wanted.terminals,
        .duration_ns = (uint64_t)(wanted.seconds * (double)NS_PER_S),
        .rate_per_s = wanted.rate_per_s,
        .patience_ns = WAIT_MS * NS_PER_MS,
        .transport = transport_of(self),
    };
    failure why;
    report_require(driver_run(&options, load, result, &why), "%s: %s", self->name, why.text);
    report_require(!result->outcomes[OUTCOME_ERROR], "%s: %s", self->name,
                   result->error_samples[0].text);
    self->booked += result->outcomes[OUTCOME_BOOKED];
    self->in_doubt += result->unanswered;
}

void contender_settle(const contender *self) {
    double before_s = usage_cpu_s(self->server.id);
    for (int waited_ms = 0; waited_ms < SETTLE_LIMIT_MS; waited_ms += SETTLE_STEP_MS) {
        usleep(SETTLE_STEP_MS * 1000);
        double after_s = usage_cpu_s(self->server.id);
        if (after_s == before_s)
            return;
        before_s = after_s;
    }
}

// The locator lasts until the next call, and is NULL if the class is full.
static const char *book_in_lowest_class(const contender *self, void *connection,
                                        const flight *wanted, uint64_t sequence) {
    char text[MESSAGE_LIMIT_BYTES];
    snprintf(text, sizeof text, "0%s%sQ%sNN1§-RIVERA/ANA MS§9212-555-0100§7TAW/§6P§E",
             wanted->carrier, wanted->number, wanted->date_and_cities);
    tp360_request request = {"RULES", sequence, "RES", text, .length = strlen(text)};
    tp360_reply reply;
    const transport *wire = transport_of(self);
    report_require(wire->send(connection, &request) && wire->receive(connection, &reply, WAIT_MS),
                   "%s does not answer", self->name);
    report_require(judge_entry(&reply) != OUTCOME_ERROR, "%s: %s %s", self->name, reply.data,
                   reply.message);
    return find_locator(&reply);
}

void contender_check_rules(contender *self, const schedule *flights) {
    const transport *wire = transport_of(self);
    void *connection = wire->open(wire, self->endpoint);
    report_require(connection, "cannot connect to %s", self->name);
    const flight *wanted = &flights->year.flights[flights->year.count / 2];
    while (wanted->seats_left % 10) // So that rounding plays no part.
        wanted++;
    uint32_t sold = 0, limit = wanted->seats_left * 4 / 10;
    for (const char *locator;
         sold <= limit && (locator = book_in_lowest_class(self, connection, wanted, sold + 1));) {
        char first[LOCATOR_BYTES];
        memcpy(first, locator, sizeof first);
        locator = book_in_lowest_class(self, connection, wanted, ++sold);
        report_require(locator && memcmp(first, locator, sizeof first) == 0,
                       "%s gave another reply to a repeated request", self->name);
    }
    report_require(sold == limit, "%s sold %u seats of %u in class Q", self->name, sold, limit);
    self->booked += sold;
    wire->close(connection);
}

static double number_after(const char *text, const char *name) {
    const char *found = strstr(text, name);
    report_require(found, "no '%s' in: %s", name, text);
    return strtod(found + strlen(name), NULL);
}

void contender_audit(const contender *self) {
    void *connection = self->peer ? stream_open(transport_of(self), self->endpoint) : NULL;
    report_require(connection || !self->peer, "cannot connect to %s", self->name);
    const char *verdict =
        connection ? stream_call(connection, "audit", "") : run_tool(self, "audit", NULL);
    double unconfirmed = number_after(verdict, "bookings ") - (double)self->booked;
    report_require(number_after(verdict, "discrepancies ") == 0 && unconfirmed >= 0 &&
                       unconfirmed <= (double)self->in_doubt,
                   "%s confirmed %.0f bookings, but its audit says: %s", self->name,
                   (double)self->booked, verdict);
    if (connection)
        stream_close(connection);
}

double contender_statistic(const contender *self, const char *name) {
    tp360_client *client = tp360_client_new(self->endpoint);
    tp360_reply reply;
    report_require(tp360_call(client, &(tp360_request){.code = "$STATS"}, &reply, WAIT_MS),
                   "no reply to $STATS");
    double value = number_after(reply.data, name);
    tp360_client_destroy(client);
    return value;
}
