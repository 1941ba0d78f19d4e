// A hash table of nodes that their owners embed, each found by a key of bytes. It allocates only to
// change size, and its hash is seeded, since clients choose the keys.
#pragma once

#include "emu360/base/bytes.h"

typedef struct key_node {
    struct key_node *next;
    uint64_t hash;
    byte_span key; // Stays valid while the node is in the table.
} key_node;

typedef struct {
    key_node **buckets;
    size_t bucket_count, node_count;
    size_t additions, most_nodes; // Since it last considered shrinking.
    uint64_t seed;
} key_table;

void key_table_init(key_table *self);
void key_table_free(key_table *self);

uint64_t key_table_hash(const key_table *self, byte_span key);
key_node *key_table_find(const key_table *self, byte_span key, uint64_t hash);
// The node's key and hash are set, and no other node has that key.
void key_table_add(key_table *self, key_node *node);
void key_table_remove(key_table *self, const key_node *node);
