// PostgreSQL, spoken to in its extended protocol. Statements are prepared on connecting, and each
// call is a Bind, an Execute and a Sync, so it is a transaction of its own.
#include "tests/support/postgresql.h"
#include "bench/bookings/peer.h"
#include "bench/support/report.h"

#include <signal.h>
#include <stdlib.h>

enum {
    PROTOCOL_VERSION = 3 << 16,
    FORMAT_BINARY = 1,
    HEADER_BYTES = 5,
};

static void put16(buffer *out, uint16_t value) {
    store_be16(buffer_extend(out, 2), value);
}

static void put32(buffer *out, uint32_t value) {
    store_be32(buffer_extend(out, 4), value);
}

static void put_text(buffer *out, const char *text) {
    buffer_append(out, text, strlen(text) + 1);
}

// Returns the place of the length, for end_message. The first message has no type.
static size_t begin_message(buffer *out, uint8_t type) {
    if (type)
        buffer_append_byte(out, type);
    put32(out, 0);
    return out->length - 4;
}

static void end_message(buffer *out, size_t start) {
    store_be32(out->data + start, (uint32_t)(out->length - start));
}

static void prepare(buffer *out, const char *name, const char *statement) {
    size_t start = begin_message(out, 'P');
    put_text(out, name);
    put_text(out, statement);
    put16(out, 0);
    end_message(out, start);
}

static void greet(buffer *out) {
    static const char settings[] = "user\0agent\0database\0peer\0";
    size_t start = begin_message(out, 0);
    put32(out, PROTOCOL_VERSION);
    buffer_append(out, settings, sizeof settings);
    end_message(out, start);
    prepare(out, "book", "SELECT book($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)");
    prepare(out, "add_flights", "SELECT add_flights($1)");
    prepare(out, "audit", "SELECT audit($1)");
    prepare(out, "probe", "SELECT probe($1)");
    end_message(out, begin_message(out, 'S'));
}

static void encode(buffer *out, const stored_call *call, uint32_t ticket) {
    (void)ticket;
    size_t start = begin_message(out, 'B');
    put_text(out, "");
    put_text(out, call->function);
    put16(out, 1);
    put16(out, FORMAT_BINARY);
    put16(out, (uint16_t)call->count);
    for (const argument *given = call->arguments; given < call->arguments + call->count; given++) {
        put32(out, given->text ? (uint32_t)given->value : 8);
        if (given->text)
            buffer_append(out, given->text, given->value);
        else
            store_be64(buffer_extend(out, 8), given->value);
    }
    put16(out, 0);
    end_message(out, start);
    start = begin_message(out, 'E');
    put_text(out, "");
    put32(out, 0);
    end_message(out, start);
    end_message(out, begin_message(out, 'S'));
}

static byte_span error_message(const char *fields) {
    while (*fields && *fields != 'M')
        fields += strlen(fields) + 1;
    return (byte_span){(const uint8_t *)fields + 1, *fields ? strlen(fields + 1) : 0};
}

// An answer ends with ReadyForQuery, which follows the commit.
static size_t decode(byte_span in, answer *found) {
    for (size_t at = 0; in.length - at >= HEADER_BYTES;) {
        const uint8_t *message = in.data + at, *body = message + HEADER_BYTES;
        at += 1 + load_be32(message + 1);
        if (at > in.length)
            break;
        if (*message == 'Z')
            return at;
        if (*message == 'D')
            found->text = (byte_span){body + 6, load_be32(body + 2)};
        if (*message == 'E') {
            found->is_error = true;
            found->text = error_message((const char *)body);
        }
    }
    return 0;
}

// One answer to the start-up message, and one to the statements.
static size_t greeting_length(byte_span in) {
    answer ignored;
    size_t first = decode(in, &ignored);
    size_t second = first ? decode((byte_span){in.data + first, in.length - first}, &ignored) : 0;
    return second ? first + second : 0;
}

// A plan made while a table is still small must not scan it. Text is fastest with no encoding.
static const char make_database[] = "CREATE DATABASE peer ENCODING 'SQL_ASCII' TEMPLATE template0;"
                                    "ALTER DATABASE peer SET plan_cache_mode = force_generic_plan;"
                                    "ALTER DATABASE peer SET enable_seqscan = off;"
                                    "ALTER DATABASE peer SET work_mem = '64MB';";

// The server's folder is removed when the benchmark ends.
static process start(const char *port) {
    postgresql *server = postgresql_new_at(
        (unsigned)strtoul(port, NULL, 10),
        ARGUMENTS("fsync=on", "synchronous_commit=on", "max_connections=300", "shared_buffers=1GB",
                  "wal_buffers=64MB", "max_wal_size=4GB", "wal_level=minimal", "max_wal_senders=0",
                  "jit=off", "update_process_title=off", "dynamic_shared_memory_type=posix"));
    process_result made = postgresql_run(postgresql_url(server), make_database);
    report_require(made.status == 0, "PostgreSQL: %s", made.err);
    return *postgresql_process(server);
}

static bool install(const char *port) {
    return process_run(ARGUMENTS("psql", "-X", "-1", "-h", "127.0.0.1", "-p", port, "-U", "owner",
                                 "-v", "ON_ERROR_STOP=1", "-f", PEER_SOURCE("postgresql.sql"),
                                 "peer"),
                       NULL)
               .status == 0;
}

const peer postgresql_peer = {
    .name = "PostgreSQL",
    .speech = {STREAM_METHODS, greet, greeting_length, encode, decode},
    .start = start,
    .install = install,
    .stop_signal = SIGQUIT,
    .needs_many_connections = true,
};
