// The service's key and its allowed clients. A thread watches the folder of keys and publishes each
// new list, so that a revocation needs no restart and no other thread waits for the disk.
#pragma once

#include "monitor/log/event_log.h"
#include "monitor/security/allowed_client.h"

typedef struct key_ring key_ring;
typedef struct client_list client_list;

// A client's file that is unusable is logged, and admits nobody.
key_ring *key_ring_new(const char *folder, event_log *log, failure *why);
// Every view must have been closed.
void key_ring_destroy(key_ring *self);
const key_pair *key_ring_server_key(const key_ring *self);

// One thread's hold on the list. Start it as {ring}.
typedef struct {
    key_ring *ring;
    client_list *list;
} key_view;

// `credential` is a public key or the hash of a token. Returns NULL if it is not allowed now. The
// client is valid until the next call on this view. It takes a lock only after a change.
const allowed_client *key_view_find(key_view *self, const char *credential);
void key_view_close(key_view *self);
