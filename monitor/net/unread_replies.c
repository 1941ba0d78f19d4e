#include "monitor/net/unread_replies.h"

#include "emu360/base/memory.h"
#include "monitor/net/router.h"

#include <stdlib.h>

enum {
    PROBES = 16
};

typedef struct {
    unread_account *account;
    size_t length;
    uint8_t data[];
} counted_frame;

static void release(void *data, void *hint) {
    unread_replies *owner = hint;
    // ZeroMQ's pipe has ordered this after the frame was filled; the load lets ThreadSanitizer see
    // so.
    (void)atomic_load(&owner->total_bytes);
    counted_frame *frame = (counted_frame *)((uint8_t *)data - offsetof(counted_frame, data));
    frame->account->bytes -= frame->length;
    owner->total_bytes -= frame->length;
    free(frame);
}

static unread_account *account_of(unread_replies *self, uint64_t peer) {
    unread_account *vacant = NULL;
    uint64_t home = peer * UINT64_C(0x9E3779B97F4A7C15) >> 32;
    for (size_t step = 0; step < PROBES; step++) {
        unread_account *account = &self->accounts[(home + step) % UNREAD_ACCOUNTS];
        if (account->peer == peer)
            return account;
        if (!vacant && !account->bytes)
            vacant = account;
    }
    if (vacant)
        vacant->peer = peer;
    return vacant;
}

bool unread_replies_add(unread_replies *self, uint64_t peer, byte_span frame, zmq_msg_t *message) {
    unread_account *account = account_of(self, peer);
    bool crowded = self->total_bytes > UNREAD_TOTAL_IN_PEERS * self->peer_limit_bytes;
    if (!account || account->bytes > (crowded ? 0 : self->peer_limit_bytes))
        return false;
    counted_frame *copy = reallocate(NULL, sizeof *copy + frame.length);
    *copy = (counted_frame){account, frame.length};
    memcpy(copy->data, frame.data, frame.length);
    account->bytes += frame.length;
    self->total_bytes += frame.length;
    if (zmq_msg_init_data(message, copy->data, frame.length, release, self) == 0)
        return true;
    release(copy->data, self);
    return false;
}
