#include "monitor/online/key_table.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <stdlib.h>
#include <sys/random.h>

#define XXH_INLINE_ALL // For short keys the call costs as much as the hash.
#include <xxhash.h>

enum {
    FIRST_BUCKET_COUNT = 64,
    BUCKETS_PER_NODE = 4, // Passing over another node is a cache miss.
};

static key_node **bucket_of(const key_table *self, uint64_t hash) {
    return &self->buckets[hash & (self->bucket_count - 1)];
}

static void link_node(key_table *self, key_node *node) {
    key_node **bucket = bucket_of(self, node->hash);
    node->next = *bucket;
    *bucket = node;
}

static void resize(key_table *self, size_t bucket_count) {
    key_table old = *self;
    self->buckets = allocate(bucket_count * sizeof(key_node *));
    self->bucket_count = bucket_count;
    for (size_t at = 0; at < old.bucket_count; at++)
        for (key_node *node = old.buckets[at], *next; node; node = next) {
            next = node->next;
            link_node(self, node);
        }
    free(old.buckets);
}

void key_table_init(key_table *self) {
    *self = (key_table){0};
    if (getrandom(&self->seed, sizeof self->seed, GRND_NONBLOCK) < 0)
        self->seed = monotonic_ns();
    resize(self, FIRST_BUCKET_COUNT);
}

void key_table_free(key_table *self) {
    free(self->buckets);
}

uint64_t key_table_hash(const key_table *self, byte_span key) {
    return XXH3_64bits_withSeed(key.data, key.length, self->seed);
}

key_node *key_table_find(const key_table *self, byte_span key, uint64_t hash) {
    key_node *node = *bucket_of(self, hash);
    while (node && (node->hash != hash || node->key.length != key.length ||
                    memcmp(node->key.data, key.data, key.length) != 0))
        node = node->next;
    return node;
}

// After one large transaction, every later search would otherwise miss the cache.
static void shrink_if_sparse(key_table *self) {
    if (self->bucket_count > FIRST_BUCKET_COUNT &&
        self->most_nodes * BUCKETS_PER_NODE * 4 <= self->bucket_count)
        resize(self, self->bucket_count / 2);
    self->additions = self->most_nodes = 0;
}

void key_table_add(key_table *self, key_node *node) {
    if (++self->node_count > self->most_nodes)
        self->most_nodes = self->node_count;
    if (self->node_count * BUCKETS_PER_NODE > self->bucket_count)
        resize(self, 2 * self->bucket_count);
    else if (++self->additions >= self->bucket_count)
        shrink_if_sparse(self);
    link_node(self, node);
}

void key_table_remove(key_table *self, const key_node *node) {
    key_node **link = bucket_of(self, node->hash);
    while (*link != node)
        link = &(*link)->next;
    *link = node->next;
    self->node_count--;
}
