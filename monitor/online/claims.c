#include "monitor/online/claims.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

// Spares keep allocation off the path of ordinary transactions; a huge one gives its memory back.
enum {
    SPARE_LIMIT = 4096,
    KEPT_VALUE_BYTES = 2048
};

void claim_table_init(claim_table *self) {
    *self = (claim_table){0};
    key_table_init(&self->by_name);
}

static void free_claim(claim *unused) {
    buffer_free(&unused->value);
    free(unused);
}

void claim_table_free(claim_table *self) {
    for (claim *spare = self->spare_claims, *next; spare; spare = next) {
        next = spare->next_held;
        free_claim(spare);
    }
    for (reading *spare = self->spare_readings, *next; spare; spare = next) {
        next = spare->next_of_reader;
        free(spare);
    }
    key_table_free(&self->by_name);
}

static byte_span join_name(uint8_t name[], store_file file, byte_span key) {
    name[0] = file;
    memcpy(name + 1, key.data, key.length);
    return (byte_span){name, key.length + 1};
}

// From the caller's bytes: loading a copy that has only just been made would stall.
static uint64_t hash_of(const claim_table *self, store_file file, byte_span key) {
    return key_table_hash(&self->by_name, key) + file;
}

claim *claim_find(const claim_table *self, store_file file, byte_span key) {
    uint8_t bytes[1 + KEY_LIMIT_BYTES];
    return (claim *)key_table_find(&self->by_name, join_name(bytes, file, key),
                                   hash_of(self, file, key));
}

claim *claim_get(claim_table *self, store_file file, byte_span key) {
    if (!self->spare_claims) {
        self->spare_claims = allocate(sizeof(claim));
        self->spare_claims->hold.what = "a master-file record";
        self->spare_claim_count++;
    }
    claim *fresh = self->spare_claims;
    fresh->node.key = join_name(fresh->name, file, key);
    fresh->node.hash = hash_of(self, file, key);
    key_node *found = key_table_find(&self->by_name, fresh->node.key, fresh->node.hash);
    if (found)
        return (claim *)found;
    self->spare_claims = fresh->next_held;
    self->spare_claim_count--;
    key_table_add(&self->by_name, &fresh->node);
    return fresh;
}

static void drop_if_unused(claim_table *self, claim *idle) {
    if (idle->hold.holder || idle->readings)
        return;
    key_table_remove(&self->by_name, &idle->node);
    if (self->spare_claim_count == SPARE_LIMIT || idle->value.capacity > KEPT_VALUE_BYTES) {
        free_claim(idle);
        return;
    }
    idle->next_held = self->spare_claims;
    self->spare_claims = idle;
    self->spare_claim_count++;
}

task *claim_release(claim_table *self, claim *held) {
    held->stored = held->changed = RECORD_UNKNOWN;
    task *next = resource_release(&held->hold);
    drop_if_unused(self, held);
    return next;
}

reading *claim_add_reader(claim_table *self, claim *read, unit_of_work *reader) {
    // Only the latest is compared: a repeat further down is harmless, and a search is not.
    if (read->readings && read->readings->reader == reader)
        return NULL;
    reading *added = self->spare_readings;
    if (added) {
        self->spare_readings = added->next_of_reader;
        self->spare_reading_count--;
    } else {
        added = allocate(sizeof *added);
    }
    *added = (reading){.reader = reader,
                       .of = read,
                       .next_of_claim = read->readings,
                       .link_in_claim = &read->readings};
    if (read->readings)
        read->readings->link_in_claim = &added->next_of_claim;
    return read->readings = added;
}

void claim_remove_reading(claim_table *self, reading *done) {
    *done->link_in_claim = done->next_of_claim;
    if (done->next_of_claim)
        done->next_of_claim->link_in_claim = done->link_in_claim;
    drop_if_unused(self, done->of);
    if (self->spare_reading_count == SPARE_LIMIT) {
        free(done);
        return;
    }
    done->next_of_reader = self->spare_readings;
    self->spare_readings = done;
    self->spare_reading_count++;
}

// Keys of one file have one length.
static int compare(const claim *node, store_file file, byte_span key) {
    if (claim_file(node) != file)
        return claim_file(node) - file;
    return memcmp(node->name + 1, key.data, key.length);
}

// A treap, with the hash as each node's rank.
claim *claim_tree_add(claim *root, claim *added) {
    if (!root) {
        added->lower = added->higher = NULL;
        return added;
    }
    bool goes_lower = compare(root, claim_file(added), claim_key(added)) > 0;
    claim **side = goes_lower ? &root->lower : &root->higher;
    claim *child = *side = claim_tree_add(*side, added);
    if (child->node.hash <= root->node.hash)
        return root;
    claim **inner = goes_lower ? &child->higher : &child->lower;
    *side = *inner;
    *inner = root;
    return child;
}

claim *claim_tree_seek(claim *root, store_file file, byte_span key, bool inclusive) {
    claim *best = NULL;
    while (root) {
        int order = compare(root, file, key);
        if (order > 0 || (order == 0 && inclusive)) {
            best = root;
            root = root->lower;
        } else {
            root = root->higher;
        }
    }
    return best && claim_file(best) == file ? best : NULL;
}
