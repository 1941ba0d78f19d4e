#include "tests/store/fixture.h"

#include "emu360/base/text.h"

#include <assert.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PATIENCE_MS = 60000,
    KEYS_PER_FAMILY = 8,
    STAMP_BYTES = 4,
    STEPS_A_SNAPSHOT = 400,
    SNAPSHOT_STATES = 32,
    LONGEST_VALUE_BYTES = 9000,
};

uint64_t seed_count(uint64_t quick) {
    const char *setting = getenv("TP360_STORE_SEEDS");
    uint64_t count;
    return setting && parse_unsigned(setting, quick, UINT32_MAX, &count) ? count : quick;
}

store_options test_options(const char *folder, size_t checkpoint_bytes) {
    static const char *const names[TEST_FILES] = {"ALPHA", "BETA", "GAMMA"};
    return (store_options){.folder = folder,
                           .file_names = names,
                           .file_count = TEST_FILES,
                           .checkpoint_bytes = checkpoint_bytes};
}

static void require(bool succeeded, const failure *why) {
    if (!succeeded) {
        fprintf(stderr, "%s\n", why->text);
        abort();
    }
}

store *open_store(const char *folder, size_t checkpoint_bytes) {
    store_options options = test_options(folder, checkpoint_bytes);
    failure why;
    store *subject = store_open(&options, &why);
    require(subject != NULL, &why);
    return subject;
}

void close_store(store *subject) {
    failure why;
    require(store_close(subject, &why), &why);
}

static bool same(byte_span left, byte_span right) {
    return left.length == right.length &&
           (!left.length || memcmp(left.data, right.data, left.length) == 0);
}

void put_text(store *subject, store_file file, const char *key, const char *value) {
    store_commit(subject, &(store_change){file, false, text_span(key), text_span(value)}, 1);
}

bool holds_text(store *subject, store_file file, const char *key, const char *value) {
    byte_span found;
    return store_get_now(subject, file, text_span(key), &found) == STORE_FOUND &&
           same(found, text_span(value));
}

byte_span text_span(const char *text) {
    return (byte_span){(const uint8_t *)text, strlen(text)};
}

void await_event(store *subject) {
    struct pollfd event = {.fd = store_event_descriptor(subject), .events = POLLIN};
    int ready = poll(&event, 1, PATIENCE_MS);
    assert(ready == 1);
    store_poll(subject);
}

void await_room(store *subject) {
    for (store_poll(subject); !store_has_room(subject) && !store_failure(subject);)
        await_event(subject);
}

void settle(store *subject) {
    store_flush(subject);
    while (store_durable(subject) < store_committed(subject) && !store_failure(subject))
        await_event(subject);
}

void force_checkpoint(store *subject) {
    store_snapshot *snapshot = store_snapshot_new(subject);
    while (!store_snapshot_ready(snapshot))
        await_event(subject);
    store_snapshot_destroy(snapshot);
}

// Families of keys that are prefixes of each other, differ only in trailing zeros, or differ only
// in the last byte that a key may have.
static byte_span key_of(size_t number, uint8_t bytes[STORE_KEY_LIMIT_BYTES]) {
    static const struct {
        uint16_t length;
        uint8_t last;
    } members[KEYS_PER_FAMILY] = {{1, 0},   {2, 0},  {9, 0}, {320, 0},
                                  {320, 7}, {17, 1}, {8, 9}, {3, 255}};
    size_t length = members[number % KEYS_PER_FAMILY].length;
    memset(bytes, 0, length);
    bytes[length - 1] = members[number % KEYS_PER_FAMILY].last;
    bytes[0] = (uint8_t)(number / KEYS_PER_FAMILY * 13);
    return (byte_span){bytes, length};
}

// Stamp 1 is the empty value.
static byte_span value_of(uint32_t stamp, uint8_t bytes[LONGEST_VALUE_BYTES]) {
    if (stamp == 1)
        return (byte_span){bytes, 0};
    size_t length =
        STAMP_BYTES + stamp / 32 % (stamp % 32 ? 200 : LONGEST_VALUE_BYTES - STAMP_BYTES);
    memset(bytes, (int)(stamp % 251), length);
    store_be32(bytes, stamp);
    return (byte_span){bytes, length};
}

void model_commit(model *self, store *subject, random_stream *random) {
    uint8_t keys[MODEL_CHANGE_LIMIT][STORE_KEY_LIMIT_BYTES];
    static _Thread_local uint8_t values[MODEL_CHANGE_LIMIT][LONGEST_VALUE_BYTES];
    store_change changes[MODEL_CHANGE_LIMIT];
    bool purge = random_below(random, 24) == 0; // Deletes a run of neighbours.
    size_t count = purge ? MODEL_CHANGE_LIMIT : random_below(random, 7);
    uint32_t file = 0, number = 0;
    for (size_t at = 0; at < count; at++) {
        bool follows = purge && at > 0;
        file = follows ? file : random_below(random, TEST_FILES);
        number = follows ? (number + 1) % MODEL_KEYS : random_below(random, MODEL_KEYS);
        uint32_t kind = purge ? 0 : random_below(random, 8);
        uint32_t stamp = kind < 2 ? kind : 2 + random_below(random, 1u << 30);
        self->stamps[file][number] = stamp;
        changes[at] = (store_change){(store_file)file, stamp == 0, key_of(number, keys[at]),
                                     value_of(stamp, values[at])};
    }
    if (subject)
        store_commit(subject, changes, count);
}

static bool get_agrees(const model *self, store *subject, store_file file, size_t number) {
    uint8_t key[STORE_KEY_LIMIT_BYTES], value[LONGEST_VALUE_BYTES];
    byte_span found;
    store_result result = store_get_now(subject, file, key_of(number, key), &found);
    uint32_t stamp = self->stamps[file][number];
    return stamp ? result == STORE_FOUND && same(found, value_of(stamp, value))
                 : result == STORE_NOT_FOUND;
}

bool model_probe(const model *self, store *subject, random_stream *random) {
    uint8_t key[STORE_KEY_LIMIT_BYTES], value[LONGEST_VALUE_BYTES];
    store_file file = (store_file)random_below(random, TEST_FILES);
    size_t number = random_below(random, MODEL_KEYS);
    for (uint32_t steps = random_below(random, 12); steps > 0; steps--) {
        if (random_below(random, 3) == 0 &&
            !get_agrees(self, subject, file, random_below(random, MODEL_KEYS)))
            return false;
        bool inclusive = random_below(random, 5) == 0;
        store_record found;
        store_result result = store_seek_now(subject, file, key_of(number, key), inclusive, &found);
        for (number += !inclusive; number < MODEL_KEYS && !self->stamps[file][number];)
            number++;
        if (number == MODEL_KEYS)
            return result == STORE_NOT_FOUND;
        if (result != STORE_FOUND || !same(found.key, key_of(number, key)) ||
            !same(found.value, value_of(self->stamps[file][number], value)))
            return false;
    }
    return get_agrees(self, subject, file, number);
}

static bool read_file(uint32_t *stamps, store *subject, store_snapshot *snapshot, store_file file) {
    uint8_t key[STORE_KEY_LIMIT_BYTES], value[LONGEST_VALUE_BYTES];
    byte_span after = {0};
    for (size_t number = 0;; number++) {
        store_record found;
        store_result result = snapshot
                                  ? store_snapshot_seek_now(snapshot, file, after, false, &found)
                                  : store_seek_now(subject, file, after, false, &found);
        if (result != STORE_FOUND)
            return result == STORE_NOT_FOUND;
        while (number < MODEL_KEYS && !same(found.key, after = key_of(number, key)))
            number++;
        if (number == MODEL_KEYS)
            return false;
        stamps[number] = found.value.length < STAMP_BYTES ? 1 : load_be32(found.value.data);
        if (!same(found.value, value_of(stamps[number], value)))
            return false;
    }
}

bool model_read(model *self, store *subject, store_snapshot *snapshot) {
    *self = (model){0};
    for (size_t file = 0; file < TEST_FILES; file++)
        if (!read_file(self->stamps[file], subject, snapshot, (store_file)file))
            return false;
    return true;
}

bool model_equal(const model *left, const model *right) {
    return memcmp(left, right, sizeof *left) == 0;
}

// A snapshot, and every state that it may show.
typedef struct {
    store_snapshot *snapshot;
    model states[SNAPSHOT_STATES];
    size_t state_count;
} watched_snapshot;

static bool snapshot_agrees(watched_snapshot *self, store *subject) {
    while (!store_snapshot_ready(self->snapshot))
        await_event(subject);
    model found;
    bool readable = model_read(&found, subject, self->snapshot);
    for (size_t at = 0; readable && at < self->state_count; at++)
        if (model_equal(&found, &self->states[at]))
            return true;
    return false;
}

bool model_exercise(model *self, store *subject, random_stream *random, size_t steps) {
    static _Thread_local watched_snapshot watched;
    bool agrees = true;
    for (size_t step = 0; agrees && step < steps; step++) {
        model_commit(self, subject, random);
        if (step % STEPS_A_SNAPSHOT == 0) {
            agrees = step == 0 || snapshot_agrees(&watched, subject);
            store_snapshot_destroy(watched.snapshot);
            watched.snapshot = store_snapshot_new(subject);
            watched.state_count = 0;
        }
        if (!store_snapshot_ready(watched.snapshot)) {
            watched.states[watched.state_count++] = *self;
            if (watched.state_count == SNAPSHOT_STATES)
                agrees = agrees && snapshot_agrees(&watched, subject);
        }
        if (random_below(random, 20) == 0)
            store_flush(subject);
        await_room(subject);
        agrees = agrees && model_probe(self, subject, random);
    }
    store_snapshot_destroy(watched.snapshot);
    watched.snapshot = NULL;
    return agrees;
}
