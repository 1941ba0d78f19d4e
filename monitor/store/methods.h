// What a kind of store supplies. store.h says what each method does.
#pragma once

#include "monitor/store/store.h"

typedef struct {
    bool (*close)(store *self, failure *why);
    const char *(*file_name)(const store *self, store_file file);
    store_result (*get)(store *self, store_file file, byte_span key, byte_span *value);
    store_result (*seek)(store *self, store_file file, byte_span key, bool inclusive,
                         store_record *found);
    store_position (*commit)(store *self, const store_change *changes, size_t count);
    bool (*has_room)(const store *self);
    const char *(*stall)(const store *self);
    void (*flush)(store *self);
    void (*poll)(store *self);

    store_snapshot *(*snapshot_new)(store *self);
    bool (*snapshot_ready)(const store_snapshot *snapshot);
    store_result (*snapshot_seek)(store_snapshot *snapshot, store_file file, byte_span key,
                                  bool inclusive, store_record *found);
    void (*snapshot_destroy)(store_snapshot *snapshot);

    // A store may lack these three.
    bool (*sync_has_ended)(const store *self);
    bool (*hint_at)(store *self, store_file file, byte_span key, store_hint *hint);
    void (*prefetch)(store *self, const store_hint *hints, size_t count);

    // Only a shared store has these.
    store_result (*get_new)(store *self, store_file file, byte_span key, byte_span *value);
    store_position (*propose)(store *self, const store_proposal *proposal);
    void (*disown)(store *self, const void *owner);
} store_methods;

// The first member of each kind's own struct.
struct store {
    const store_methods *methods;
    store_position committed, durable;
    int descriptor;
    bool failed;
    unsigned turn_limit_ms;
    store_watcher watcher; // Zeroed if there is none.
    failure why;
};

struct store_snapshot {
    store *owner;
};

bool store_check_names(const store_options *options, failure *why);
