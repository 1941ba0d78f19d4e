// Plays a workload against a service: sockets, terminals, pacing, resending, failover and latency.
// It knows nothing of what the messages say. One thread does it all, and allocates nothing for a
// request beyond ZeroMQ's frame.
#pragma once

#include "emu360/base/failure.h"
#include "loadgen/histogram.h"
#include "loadgen/transport.h"

#include <signal.h>

enum {
    MESSAGE_LIMIT_BYTES = 240,
    TERMINAL_LIMIT = 100000,
    CONNECTION_LIMIT = 4096,
    ERROR_SAMPLE_LIMIT = 5,
};

typedef enum {
    OUTCOME_ACCEPTED, // Committed, but no booking.
    OUTCOME_BOOKED,
    OUTCOME_SOLD_OUT,
    OUTCOME_ERROR,
    OUTCOME_COUNT,
} outcome;

// Terminals are numbered from 0, and each has one request under way at a time.
typedef struct workload {
    // For a bare echo, leave it empty: a Request with no code reads as a Reply.
    const char *code;
    // Writes the terminal's next message and returns its length.
    size_t (*next)(struct workload *self, uint32_t terminal, char *text);
    // Sees each request's final reply, once. BUSY is not final: the driver sends the request again.
    outcome (*judge)(struct workload *self, uint32_t terminal, const tp360_reply *reply);
    // May be NULL. A last message, if the length is not 0, which is neither counted nor timed.
    size_t (*sign_off)(struct workload *self, uint32_t terminal, char *text);
    void (*destroy)(struct workload *self); // For the owner; the driver does not call it.
    bool gives_up_on_busy; // The terminal goes on to its next message, and `judge` is not asked.
} workload;

typedef struct {
    uint64_t elapsed_ns; // To the last reply that was counted, if that is after the planned end.
    uint64_t outcomes[OUTCOME_COUNT];
    uint64_t busy;             // BUSY replies.
    uint64_t resent;           // Requests sent again after silence.
    uint64_t unanswered;       // Sent, with no final reply by the end. They may have run.
    uint64_t unsent;           // Planned, with no terminal free by the end.
    uint64_t failovers;        // Times that requests under way left a monitor for another.
    uint64_t longest_pause_ns; // With requests under way, and no final reply to any.
    // From each request's planned time. The unanswered and unsent are in it with their wait so far.
    histogram latency;
    histogram busy_latency;                    // From sending a request to its BUSY.
    failure error_samples[ERROR_SAMPLE_LIMIT]; // The first errors, each with its request.
} driver_result;

typedef struct {
    const char *endpoint;            // Or several monitors of one site, with commas between them.
    uint32_t connections, terminals; // Terminals in all; no fewer than connections.
    uint64_t duration_ns;
    uint64_t rate_per_s;  // 0: closed loop, each terminal sending as soon as it has its reply.
    uint64_t patience_ns; // The silence after which the service counts as gone. 0: 10 s.
    const volatile sig_atomic_t *stop; // May be NULL. Nonzero ends the run early, in good order.
    void (*progress)(void *context, const driver_result *so_far); // May be NULL. Once a second.
    void *context;
    const transport *transport; // NULL: ZeroMQ.
} driver_options;

// Fails if it cannot start or the service stops answering; `result` then has the run so far.
bool driver_run(const driver_options *options, workload *load, driver_result *result, failure *why);

static inline uint64_t driver_committed(const driver_result *result) {
    return result->outcomes[OUTCOME_ACCEPTED] + result->outcomes[OUTCOME_BOOKED];
}

double driver_per_s(const driver_result *result, uint64_t count);
