// Who holds and who has read each key that a live unit of work has touched. A claim exists only
// while someone does. The holder's uncommitted change lives in the claim, where no one else looks.
#pragma once

#include "monitor/online/application.h"
#include "monitor/online/key_table.h"
#include "monitor/store/store.h"
#include "monitor/supervisor/supervisor.h"

typedef struct unit_of_work unit_of_work;
typedef struct claim claim;

typedef struct reading {
    unit_of_work *reader;
    claim *of;
    struct reading *next_of_reader;
    struct reading *next_of_claim, **link_in_claim;
} reading;

typedef enum {
    RECORD_UNKNOWN,
    RECORD_ABSENT,
    RECORD_PRESENT
} record_presence;

struct claim {
    key_node node;
    resource hold;
    reading *readings;
    // These belong to the holder.
    claim *next_held;
    record_presence stored;  // In the store.
    record_presence changed; // After the holder's change; RECORD_UNKNOWN without one.
    buffer value;
    claim *lower, *higher;             // In the holder's tree of added keys.
    uint8_t name[1 + KEY_LIMIT_BYTES]; // The file, then the key.
};

typedef struct {
    key_table by_name;
    claim *spare_claims;
    reading *spare_readings;
    size_t spare_claim_count, spare_reading_count;
} claim_table;

void claim_table_init(claim_table *self);
void claim_table_free(claim_table *self);

claim *claim_find(const claim_table *self, store_file file, byte_span key);
// Finds it or makes it. The caller must then hold it, wait for it or read it.
claim *claim_get(claim_table *self, store_file file, byte_span key);
// Forgets the holder's change and passes the hold on. Returns the new holder, if there is one.
task *claim_release(claim_table *self, claim *held);

// Returns NULL if the reader is on record already.
reading *claim_add_reader(claim_table *self, claim *read, unit_of_work *reader);
void claim_remove_reading(claim_table *self, reading *done);

static inline store_file claim_file(const claim *self) {
    return self->name[0];
}

static inline byte_span claim_key(const claim *self) {
    return (byte_span){self->name + 1, self->node.key.length - 1};
}

// A tree of claims in the order of file and key.
claim *claim_tree_add(claim *root, claim *added);
// The first claim in the file above the key, or at it if `inclusive`.
claim *claim_tree_seek(claim *root, store_file file, byte_span key, bool inclusive);
