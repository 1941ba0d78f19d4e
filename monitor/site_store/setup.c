#include "monitor/site_store/setup.h"

#include "emu360/base/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SCHEMA_VERSION = 1
};

static const char schema[] = {
#include "site_schema.inc"
};

// Monitors that start together take turns under this lock, which lasts one transaction.
static const statement lock_set_up = {NULL, "SELECT pg_advisory_xact_lock(360, 3)"};
#define HAS_SITE "EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('tp360', 'site'))"

static bool blame_server(const session *server, failure *why) {
    return fail(why, "%s", server->why.text);
}

// An administrator may have made the empty schema, for a role that may not.
static bool make_schema(session *server) {
    char *text = format_text("DO $all$ BEGIN IF NOT " HAS_SITE " THEN"
                             " IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'tp360')"
                             " THEN CREATE SCHEMA tp360; END IF;\n%s END IF; END $all$",
                             schema);
    session_add(server, &lock_set_up, NULL, 0, NULL);
    session_add(server, &(statement){NULL, text}, NULL, 0, NULL);
    free(text);
    return session_run(server);
}

static bool find_schema(session *server, bool must_exist, failure *why) {
    PGresult *result = session_ask(server, &(statement){NULL, "SELECT " HAS_SITE}, NULL, 0);
    if (!result)
        return blame_server(server, why);
    bool exists = result_is_true(result, 0, 0);
    pq.clear(result);
    if (!exists && must_exist)
        return fail(why, "the database holds no master file");
    return exists || make_schema(server) || blame_server(server, why);
}

static site_match read_site(session *server, uint8_t site_id[SITE_ID_BYTES], failure *why) {
    static const statement query = {NULL, "SELECT schema_version::bigint, site_id FROM tp360.site"};
    PGresult *result = session_ask(server, &query, NULL, 0);
    if (!result) {
        blame_server(server, why);
        return SITE_UNREACHABLE;
    }
    bool is_whole = pq.ntuples(result) == 1 && pq.getlength(result, 0, 1) == SITE_ID_BYTES;
    uint64_t version = is_whole ? result_number(result, 0, 0) : 0;
    if (version == SCHEMA_VERSION)
        memcpy(site_id, pq.getvalue(result, 0, 1), SITE_ID_BYTES);
    else if (version > SCHEMA_VERSION)
        failure_set(why,
                    "the schema has version %" PRIu64 ", from a newer tp360; this one reads %d",
                    version, SCHEMA_VERSION);
    else
        failure_set(why, "the table tp360.site is damaged");
    pq.clear(result);
    return version == SCHEMA_VERSION ? SITE_SAME : SITE_OTHER;
}

site_match site_compare(session *server, const site_layout *expected, failure *why) {
    uint8_t site_id[SITE_ID_BYTES];
    site_match match = read_site(server, site_id, why);
    if (match != SITE_SAME || memcmp(site_id, expected->site_id, SITE_ID_BYTES) == 0)
        return match;
    failure_set(why, "the database now holds another master file than at the start");
    return SITE_OTHER;
}

static PGresult *add_and_list_files(session *server, const site_store_options *options) {
    static const statement add = {
        "add_file", "INSERT INTO tp360.files SELECT count(*), $1::text FROM tp360.files"
                    " HAVING count(*) < $2::bigint AND count(*) FILTER (WHERE file_name = $1) = 0"};
    static const statement list = {NULL,
                                   "SELECT slot::bigint, file_name FROM tp360.files ORDER BY slot"};
    uint8_t limit[8];
    session_add(server, &lock_set_up, NULL, 0, NULL);
    for (size_t at = 0; at < options->file_count; at++)
        session_add(server, &add,
                    (byte_span[]){text_parameter(options->file_names[at]),
                                  number_parameter(limit, SLOT_LIMIT)},
                    2, NULL);
    return session_ask(server, &list, NULL, 0);
}

static bool find_files(const PGresult *listed, const site_store_options *options,
                       site_layout *found, failure *why) {
    int rows = pq.ntuples(listed) < SLOT_LIMIT ? pq.ntuples(listed) : SLOT_LIMIT;
    found->file_count = options->file_names ? options->file_count : (size_t)rows;
    for (size_t file = 0; file < found->file_count; file++) {
        const char *name =
            options->file_names ? options->file_names[file] : pq.getvalue(listed, (int)file, 1);
        int row = 0;
        while (row < rows && strcmp(pq.getvalue(listed, row, 1), name) != 0)
            row++;
        if (row == rows)
            return fail(why, "cannot add the file %s: there are already %d, which is the limit",
                        name, SLOT_LIMIT);
        if (result_number(listed, row, 0) != (uint64_t)row)
            return fail(why, "the table tp360.files is damaged");
        found->slots[file] = (file_slot)row;
        snprintf(found->names[file], sizeof *found->names, "%s", name);
    }
    return true;
}

bool site_set_up(session *server, const site_store_options *options, site_layout *found,
                 failure *why) {
    if (!find_schema(server, options->must_exist, why) ||
        read_site(server, found->site_id, why) != SITE_SAME)
        return false;
    PGresult *listed = add_and_list_files(server, options);
    bool succeeded = listed ? find_files(listed, options, found, why) : blame_server(server, why);
    pq.clear(listed);
    return succeeded;
}

// synchronous_commit is not among them, because each session sets it for itself.
bool site_find_risks(session *server, buffer *lines) {
    static const statement query = {
        NULL, "SELECT risk FROM (VALUES"
              " ('fsync', 'off', 'fsync is off, so a crash of the server''s machine'),"
              " ('full_page_writes', 'off', 'full_page_writes is off, so a torn page'),"
              " ('synchronous_standby_names', '', 'synchronous_standby_names is empty, so a"
              " failover or the loss of the server''s disk')) unsafe (name, value, risk)"
              " WHERE current_setting(name) = value"};
    PGresult *result = session_ask(server, &query, NULL, 0);
    if (!result)
        return false;
    for (int row = 0; row < pq.ntuples(result); row++)
        buffer_printf(lines, "%s could lose acknowledged commits\n", pq.getvalue(result, row, 0));
    pq.clear(result);
    return true;
}
