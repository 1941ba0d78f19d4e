// What the store's tests share: a store of three files, and a model of what it should hold.
#pragma once

#include "emu360/base/random.h"
#include "monitor/store/store.h"

enum {
    TEST_FILES = 3,
    MODEL_KEYS = 160,
    MODEL_CHANGE_LIMIT = 24,
};

// How many seeded runs to make: `quick`, unless TP360_STORE_SEEDS asks for more.
uint64_t seed_count(uint64_t quick);

store_options test_options(const char *folder, size_t checkpoint_bytes);
// These two abort, with the reason, if the store fails.
store *open_store(const char *folder, size_t checkpoint_bytes);
void close_store(store *subject);

void put_text(store *subject, store_file file, const char *key, const char *value);
bool holds_text(store *subject, store_file file, const char *key, const char *value);
byte_span text_span(const char *text);
// Waits for the store's descriptor, then polls. Aborts if it stays silent.
void await_event(store *subject);
// Polls, and waits until the store has room or has failed.
void await_room(store *subject);
// Flushes, and waits until all commits are durable or the store has failed.
void settle(store *subject);
// Returns once all commits are in the master file.
void force_checkpoint(store *subject);

// Keys are numbered in their order, and a value is derived from its stamp. Stamp 0 is no record.
typedef struct {
    uint32_t stamps[TEST_FILES][MODEL_KEYS];
} model;

// Makes one random commit to the model and, unless it is NULL, to the store.
void model_commit(model *self, store *subject, random_stream *random);
// Whether a few random gets and browses agree with the model.
bool model_probe(const model *self, store *subject, random_stream *random);
// Reads all of the snapshot, or if that is NULL the store. False on a record that is not a model's.
bool model_read(model *self, store *subject, store_snapshot *snapshot);
bool model_equal(const model *left, const model *right);
// Commits, reads and takes snapshots at random. False if the store and the model ever disagree.
bool model_exercise(model *self, store *subject, random_stream *random, size_t steps);
