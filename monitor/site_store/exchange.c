#include "monitor/site_store/exchange.h"

#include "monitor/site_store/arrays.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum {
    RETRY_PAUSE_MS = 100,
    TURN_TRIES = 20,
};

static const statement append_group = {"append",
                                       "SELECT * FROM tp360.append_group($1, $2, $3, $4, $5, $6)"};
static const statement take_turn = {"take_turn", "SELECT tp360.take_turn()"};
static const statement end_turn = {"end_turn", "SELECT pg_advisory_unlock_all()"};
static const statement read_keys = {
    "keys", "SELECT * FROM tp360.records WHERE record_key = ANY ($1::bytea[])"};
static const statement read_range = {"range", "SELECT * FROM tp360.records WHERE record_key >= $1"
                                              " AND record_key < $2 ORDER BY 1 LIMIT $3"};
static const statement read_log = {
    "log", "WITH start AS MATERIALIZED (SELECT folded, EXISTS (SELECT FROM tp360.log"
           " WHERE group_number BETWEEN $1::bigint AND $1 + 1) AS continues FROM tp360.site)"
           " SELECT folded, continues, group_number, CASE WHEN is_news THEN record_keys END,"
           " CASE WHEN is_news THEN records END, CASE WHEN is_news THEN existed END"
           " FROM start LEFT JOIN LATERAL (SELECT *, monitor <> $2 OR NOT continues AS is_news"
           " FROM tp360.log WHERE group_number > CASE WHEN continues THEN $1 ELSE folded END"
           " ORDER BY group_number) later ON true ORDER BY group_number"};

void range_read_add(range_read *self, session *server) {
    uint8_t from[1 + STORE_KEY_LIMIT_BYTES] = {self->slot}, end = self->slot + 1, limit[8];
    memcpy(from + 1, self->from.bytes, self->from.length);
    session_add(server, &read_range,
                (byte_span[]){
                    {from, 1 + self->from.length}, {&end, 1}, number_parameter(limit, self->limit)},
                3, &self->rows);
}

// The log comes last. Then it has every change that a fold may have shown to the reads before it.
static bool read_log_and_run(exchange *self, uint64_t last_seen) {
    uint8_t numbers[2][8];
    session_add(&self->server, &read_log,
                (byte_span[]){number_parameter(numbers[0], last_seen),
                              number_parameter(numbers[1], self->monitor)},
                2, &self->log);
    return session_run(&self->server);
}

static void add_commit(exchange *self) {
    uint8_t numbers[2][8];
    const byte_span parameters[] = {number_parameter(numbers[0], self->monitor),
                                    number_parameter(numbers[1], self->last_seen),
                                    buffer_span(&self->group.keys),
                                    buffer_span(&self->group.records),
                                    buffer_span(&self->group.existed),
                                    buffer_span(&self->presumed_keys)};
    session_add(&self->server, &append_group, parameters, COUNT_OF(parameters), &self->refusal);
    session_commit(&self->server);
}

static bool trade(exchange *self) {
    session *server = &self->server;
    if (self->commits)
        add_commit(self);
    if (self->ends_turn)
        session_add(server, &end_turn, NULL, 0, NULL);
    if (array_count(&self->wanted_keys))
        session_add(server, &read_keys, (byte_span[]){buffer_span(&self->wanted_keys)}, 1,
                    &self->wanted);
    for (size_t at = 0; at < self->range_count; at++)
        range_read_add(&self->ranges[at], server);
    if (self->takes_turn)
        session_add(server, &take_turn, NULL, 0, &self->turn);
    return read_log_and_run(self, self->last_seen);
}

// ---- Joining

static bool await_turn(session *server) {
    bool has_turn = false;
    for (int tries = 0; tries < TURN_TRIES && !has_turn; tries++) {
        PGresult *result = session_ask(server, &take_turn, NULL, 0);
        if (!result)
            return false;
        has_turn = result_is_true(result, 0, 0);
        pq.clear(result);
    }
    return has_turn || fail(&server->why, "another monitor's commit does not end; the server may "
                                          "be waiting for its standby");
}

static bool fence_and_read_log(exchange *self) {
    static const statement fence = {NULL, "SELECT tp360.fence($1)"};
    uint8_t monitor[8];
    PGresult *last = NULL;
    session_add(&self->server, &fence, (byte_span[]){number_parameter(monitor, self->monitor)}, 1,
                &last);
    session_commit(&self->server);
    session_add(&self->server, &end_turn, NULL, 0, NULL);
    bool succeeded = read_log_and_run(self, (uint64_t)INT64_MIN);
    if (succeeded)
        self->last_own_group = result_number(last, 0, 0);
    pq.clear(last);
    return succeeded;
}

static bool join(exchange *self) {
    // The server may not have noticed that this monitor's last connection is gone.
    static const statement end_earlier_session = {
        NULL, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = session_user"
              " AND application_name = $1::text AND pid <> pg_backend_pid()"};
    session *server = &self->server;
    char name[40];
    snprintf(name, sizeof name, "tp360 monitor %016" PRIx64, self->monitor);
    if (server->failed)
        usleep(RETRY_PAUSE_MS * 1000);
    session_close(server);
    if (!session_open(server, name))
        return false;
    site_match match = site_compare(server, self->layout, &server->why);
    self->found_other_site = match == SITE_OTHER;
    if (match != SITE_SAME)
        return false;
    session_add(server, &end_earlier_session, (byte_span[]){text_parameter(name)}, 1, NULL);
    return site_find_risks(server, &self->risks) && await_turn(server) && fence_and_read_log(self);
}

void exchange_run(void *context) {
    exchange *self = context;
    self->succeeded = self->joins ? join(self) : trade(self);
    if (!self->succeeded)
        self->why = self->server.why;
}

void exchange_clear(exchange *self) {
    PGresult **results[] = {&self->refusal, &self->wanted, &self->turn, &self->log};
    for (size_t at = 0; at < COUNT_OF(results); at++) {
        pq.clear(*results[at]);
        *results[at] = NULL;
    }
    while (self->range_count)
        pq.clear(self->ranges[--self->range_count].rows);
    array_begin(&self->presumed_keys);
    array_begin(&self->wanted_keys);
    self->risks.length = 0;
    self->joins = self->commits = self->ends_turn = self->takes_turn = false;
}

void exchange_free(exchange *self) {
    exchange_clear(self);
    session_close(&self->server);
    buffer *buffers[] = {&self->group.keys,    &self->group.records, &self->group.existed,
                         &self->presumed_keys, &self->wanted_keys,   &self->risks};
    for (size_t at = 0; at < COUNT_OF(buffers); at++)
        buffer_free(buffers[at]);
}
