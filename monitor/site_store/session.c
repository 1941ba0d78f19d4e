#include "monitor/site_store/session.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <ctype.h>
#include <poll.h>
#include <stdlib.h>

enum {
    PARAMETER_LIMIT = 8,
    SLICE_MS = 50, // Between looks at `cancelled`.
};

// The statements need a new snapshot each, and plans that do not depend on how small a table once
// was. A commit must reach the disk, and the synchronous standby's if there is one.
static const statement configure = {
    NULL,
    "SELECT set_config(name, value, false) FROM (VALUES ('application_name', $1::text),"
    " ('default_transaction_isolation', 'read committed'), ('search_path', 'pg_catalog'),"
    " ('statement_timeout', '0'), ('lock_timeout', '0'), ('client_min_messages', 'warning'),"
    " ('idle_in_transaction_session_timeout', '0'), ('idle_session_timeout', '0'), ('jit', 'off'),"
    " ('plan_cache_mode', 'force_generic_plan'), ('enable_seqscan', 'off'),"
    " ('enable_bitmapscan', 'off'), ('max_parallel_workers_per_gather', '0'), ('work_mem', '64MB'),"
    " ('synchronous_commit', CASE current_setting('synchronous_commit')"
    " WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END)) wanted (name, value)"};

// Keeps the first cause, on one line.
static void note_failure(session *self, const char *message) {
    if (self->failed)
        return;
    self->failed = true;
    size_t length = 0;
    for (; *message && length < sizeof self->why.text - 1; message++)
        if (!isspace((unsigned char)*message))
            self->why.text[length++] = *message;
        else if (length && message[1] && !isspace((unsigned char)message[1]))
            self->why.text[length++] = ' ';
    self->why.text[length] = 0;
}

static void check(session *self, int succeeded) {
    if (!succeeded)
        note_failure(self, pq.errorMessage(self->connection));
}

// A commit whose wait for the standby is cancelled reports success, with only this warning.
static void receive_notice(void *context, const PGresult *notice) {
    const char *source = pq.resultErrorField(notice, PG_DIAG_SOURCE_FUNCTION);
    if (source && strcmp(source, "SyncRepWaitForLSN") == 0)
        note_failure(context, pq.resultErrorMessage(notice));
}

bool session_open(session *self, const char *name) {
    // The URL overrides what comes before it. A silent host is given up after some seconds.
    static const char *const keywords[] = {
        "connect_timeout",  "keepalives_idle", "keepalives_interval",  "keepalives_count",
        "tcp_user_timeout", "dbname",          "target_session_attrs", NULL};
    const char *values[] = {"2", "5", "1", "5", "10000", self->url, "read-write", NULL};
    self->failed = false;
    self->connection = pq.connectdbParams(keywords, values, true);
    check(self, pq.status(self->connection) == CONNECTION_OK);
    if (!self->failed && pq.serverVersion(self->connection) < 140000)
        note_failure(self, "the server is older than PostgreSQL 14");
    if (self->failed) {
        session_close(self);
        return false;
    }
    pq.setNoticeReceiver(self->connection, receive_notice, self);
    check(self, pq.setnonblocking(self->connection, true) == 0);
    check(self, pq.enterPipelineMode(self->connection));
    session_add(self, &configure, (byte_span[]){text_parameter(name)}, 1, NULL);
    return session_run(self);
}

void session_close(session *self) {
    pq.finish(self->connection);
    free(self->places);
    self->connection = NULL;
    self->places = NULL;
    self->prepared_count = self->place_count = self->place_capacity = 0;
}

static void expect(session *self, int was_sent, PGresult **place) {
    check(self, was_sent);
    self->places =
        grow_array(self->places, &self->place_capacity, self->place_count + 1, sizeof(PGresult **));
    self->places[self->place_count++] = place;
}

static void prepare_once(session *self, const statement *used) {
    for (size_t at = 0; at < self->prepared_count; at++)
        if (self->prepared[at] == used)
            return;
    assert(self->prepared_count < PREPARED_LIMIT);
    self->prepared[self->prepared_count++] = used;
    expect(self, pq.sendPrepare(self->connection, used->name, used->text, 0, NULL), NULL);
}

void session_add(session *self, const statement *added, const byte_span *parameters, int count,
                 PGresult **result) {
    assert(count <= PARAMETER_LIMIT);
    const char *values[PARAMETER_LIMIT];
    int lengths[PARAMETER_LIMIT], formats[PARAMETER_LIMIT];
    for (int at = 0; at < count; at++) {
        values[at] = parameters[at].length ? (const char *)parameters[at].data : "";
        lengths[at] = (int)parameters[at].length;
        formats[at] = 1;
    }
    PGconn *server = self->connection;
    if (added->name)
        prepare_once(self, added);
    expect(self,
           added->name
               ? pq.sendQueryPrepared(server, added->name, count, values, lengths, formats, 1)
               : pq.sendQueryParams(server, added->text, count, NULL, values, lengths, formats, 1),
           result);
}

void session_commit(session *self) {
    expect(self, pq.pipelineSync(self->connection), NULL);
}

// Silence is counted in slices, not by the clock, so that this process may be stopped meanwhile.
static void await_result(session *self) {
    PGconn *server = self->connection;
    for (unsigned silent_ms = 0; !self->failed && pq.isBusy(server);) {
        int unsent = pq.flush(server);
        check(self, unsent >= 0);
        if (self->failed || !pq.isBusy(server))
            return;
        struct pollfd socket = {.fd = pq.socket(server), .events = POLLIN | (unsent ? POLLOUT : 0)};
        silent_ms = poll(&socket, 1, SLICE_MS) ? 0 : silent_ms + SLICE_MS;
        check(self, pq.consumeInput(server));
        if (atomic_load(&self->cancelled))
            note_failure(self, "the connection was given up");
        if (self->patience_ms && silent_ms >= self->patience_ms)
            note_failure(self, "the server does not answer; it may be waiting for its standby");
    }
}

static void receive(session *self, PGresult **place) {
    PGresult *result = NULL;
    // A NULL follows each statement's result.
    for (int tries = 0; tries < 2 && !result && !self->failed; tries++) {
        await_result(self);
        result = self->failed ? NULL : pq.getResult(self->connection);
    }
    ExecStatusType status = pq.resultStatus(result);
    if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK && status != PGRES_PIPELINE_SYNC) {
        const char *message = pq.resultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
        note_failure(self, message ? message : pq.errorMessage(self->connection));
    }
    if (place)
        *place = result;
    else
        pq.clear(result);
}

bool session_run(session *self) {
    session_commit(self);
    for (size_t at = 0; at < self->place_count && !self->failed; at++)
        receive(self, self->places[at]);
    self->place_count = 0;
    if (self->failed)
        session_close(self);
    return !self->failed;
}

PGresult *session_ask(session *self, const statement *asked, const byte_span *parameters,
                      int count) {
    PGresult *result = NULL;
    session_add(self, asked, parameters, count, &result);
    if (session_run(self))
        return result;
    pq.clear(result);
    return NULL;
}
