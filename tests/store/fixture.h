// What the store's tests share: a store of three files, and a model of what it should hold.
#pragma once

#include "emu360/base/random.h"
#include "monitor/store/store.h"

enum {
    TEST_FILES = 3,
    MODEL_KEYS = 160,
    MODEL_CHANGE_LIMIT = 24,
};

store_options test_options(const char *folder, size_t checkpoint_bytes);
byte_span text_span(const char *text);
// Waits for the store's descriptor, then polls. Aborts if it stays silent.
void await_event(store *subject);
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
