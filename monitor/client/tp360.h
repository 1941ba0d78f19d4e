// The C client of tp360. A client is one socket and belongs to one thread. It connects in the
// background and reconnects by itself, so an absent service shows as a reply that does not come.
//
// A request whose reply did not come may or may not have run. With a terminal name it is safe to
// send it again, unchanged: the service then answers with the first reply and runs nothing.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TP360_DEFAULT_ENDPOINT "tcp://127.0.0.1:3600"

typedef enum {
    TP360_DONE = 1,
    TP360_ABENDED,
    TP360_BUSY,
    TP360_REFUSED,
    TP360_STALE,
    TP360_DENIED,
    TP360_EXPIRED,
} tp360_status;

// The fields of tp360.proto.
typedef struct {
    const char *terminal; // NULL or empty for none.
    uint64_t sequence;
    const char *code;
    const void *data;
    size_t length;
    bool binary;
    uint32_t timeout_ms;
} tp360_request;

// The client owns the texts, none of which is NULL, until its next receive or call.
typedef struct {
    const char *terminal;
    uint64_t sequence;
    tp360_status status;
    const char *data; // Followed by a NUL that `length` does not count.
    size_t length;
    uint32_t return_code;
    const char *abend_code;
    const char *message;
} tp360_reply;

typedef struct tp360_client tp360_client;

// Returns NULL, with errno set, if the endpoint is not valid. The clients of a process share one
// ZeroMQ context.
tp360_client *tp360_client_new(const char *endpoint);
void tp360_client_destroy(tp360_client *self);

// Queues a request without waiting. False if 65,536 are queued already.
bool tp360_send(tp360_client *self, const tp360_request *request);
// Takes the next reply, waiting at most `wait_ms`. False if none came.
bool tp360_receive(tp360_client *self, tp360_reply *reply, int wait_ms);

// Sends, and waits at most `wait_ms` for the reply with the same terminal and sequence; others are
// dropped. A request with a terminal is sent again after each silent second and after BUSY.
bool tp360_call(tp360_client *self, const tp360_request *request, tp360_reply *reply, int wait_ms);

// For an event loop. The descriptor becomes readable when something has changed, not while replies
// wait: after a send or a wake-up, receive until there is nothing more before sleeping on it.
int tp360_descriptor(const tp360_client *self);

// A sequence number from the clock: above any that an earlier process gave the same terminal, if
// that process started from here too and counted up by one.
uint64_t tp360_first_sequence(void);

const char *tp360_status_name(tp360_status status);
