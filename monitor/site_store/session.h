// One connection to the primary, in libpq's pipeline mode. Statements are queued, and session_run
// sends them and waits for all their results. It blocks, so only start-up runs it on the
// dispatcher.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/site_store/libpq.h"

#include <stdatomic.h>

typedef struct {
    const char *name; // Under which it is prepared; NULL for one that is seldom run.
    const char *text;
} statement;

enum {
    PREPARED_LIMIT = 16
};

typedef struct {
    // Set these before session_open.
    const char *url;
    unsigned patience_ms; // How long the server may be silent; 0 for as long as TCP finds it alive.

    atomic_bool cancelled; // Any thread may set it, and so make session_run fail.
    PGconn *connection;    // NULL while closed.
    bool failed;
    failure why;
    const statement *prepared[PREPARED_LIMIT];
    size_t prepared_count;
    PGresult ***places; // For each result that is due; NULL to drop it.
    size_t place_count, place_capacity;
} session;

// `name` is how the server lists it.
bool session_open(session *self, const char *name);
void session_close(session *self);

// Parameters and results are binary. The caller clears *result, which may be set even if the run
// fails.
void session_add(session *self, const statement *added, const byte_span *parameters, int count,
                 PGresult **result);
// Ends the implicit transaction of the statements so far.
void session_commit(session *self);
// Commits what is left. On failure it closes the session, and `why` has the cause.
bool session_run(session *self);
// One statement on its own. NULL on failure.
PGresult *session_ask(session *self, const statement *asked, const byte_span *parameters,
                      int count);

static inline byte_span result_bytes(const PGresult *result, int row, int column) {
    return (byte_span){(const uint8_t *)pq.getvalue(result, row, column),
                       (size_t)pq.getlength(result, row, column)};
}

static inline uint64_t result_number(const PGresult *result, int row, int column) {
    byte_span bytes = result_bytes(result, row, column);
    return bytes.length == 8 ? load_be64(bytes.data) : 0;
}

static inline bool result_is_true(const PGresult *result, int row, int column) {
    return *pq.getvalue(result, row, column);
}

static inline byte_span text_parameter(const char *text) {
    return (byte_span){(const uint8_t *)text, strlen(text)};
}

static inline byte_span number_parameter(uint8_t room[8], uint64_t value) {
    store_be64(room, value);
    return (byte_span){room, 8};
}
