// What a store checks and makes in the database before it uses it.
#pragma once

#include "monitor/site_store/session.h"
#include "monitor/site_store/site_store.h"
#include "monitor/store/keys.h"

enum {
    SITE_ID_BYTES = 16
};

typedef struct {
    uint8_t site_id[SITE_ID_BYTES];
    size_t file_count;
    file_slot slots[STORE_FILE_LIMIT];
    char names[STORE_FILE_LIMIT][STORE_NAME_LIMIT_BYTES + 1];
} site_layout;

// Makes the schema and the files if they are absent.
bool site_set_up(session *server, const site_store_options *options, site_layout *found,
                 failure *why);

typedef enum {
    SITE_SAME,
    SITE_UNREACHABLE,
    SITE_OTHER, // Another master file, or one in a newer schema.
} site_match;

site_match site_compare(session *server, const site_layout *expected, failure *why);

// Appends a line for each setting of the server by which it could lose acknowledged commits.
bool site_find_risks(session *server, buffer *lines);
