// The C client of tp360; build with `pkg-config --cflags --libs tp360`.
//
// - A client is one connection and belongs to one thread at a time. It does not survive fork().
// - It connects in the background and reconnects by itself. No function waits longer than it is
//   told to, prints or exits.
// - Its endpoint may be a list, with commas between them, of monitors that share one master file.
//   It starts with the first. Calls take it on to the next when one is absent, breaks, stays silent
//   or keeps answering BUSY; bare messages never do. What is local to a monitor, such as jobs and
//   views, needs a client with that one endpoint.
// - TP360_OUTCOME_UNKNOWN is not a failure: the transaction may have run. Repeat the request with
//   `repeated` set and all else unchanged. A new sequence number could run it twice.
// - Only a request with a terminal, whose code does not start with $, is remembered by the service,
//   so only such a request is ever sent again after silence or a broken connection.
// - Use either calls (transact, start, finish) or bare messages (send, receive) at any one time:
//   calls drop the replies to bare messages, and may drop those that are still queued.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TP360_DEFAULT_ENDPOINT "tcp://127.0.0.1:3600"
// The environment variable that names the key file, unless the program names one.
#define TP360_KEY_VARIABLE "TP360_KEY"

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
    bool repeated; // Not sent. Says that an earlier call with this request ended as unknown.
} tp360_request;

// The client owns the texts, none of which is NULL, until it is next used.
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

typedef enum {
    TP360_OUTCOME_DONE = 1, // It ran once and is durable. The application's verdict is return_code.
    TP360_OUTCOME_NOT_DONE, // It changed nothing, and no copy of it is left that could.
    TP360_OUTCOME_UNKNOWN,  // It may have run, or may yet.
} tp360_outcome;

// How a call ended. The client owns the texts until it is next used.
typedef struct {
    tp360_outcome outcome;
    const char *why;   // In words, for the user; empty when done.
    tp360_reply reply; // The last one; its status is 0 if none came.
    void *context;     // As given to tp360_start.
} tp360_result;

typedef struct tp360_client tp360_client;

// These return NULL, with errno set and the cause in tp360_problem(NULL), if the endpoint or the
// key file is not usable. A NULL `key_file` means the one in $TP360_KEY, if any; an empty one, no
// key. The clients of a process share one ZeroMQ context.
tp360_client *tp360_client_new(const char *endpoint);
tp360_client *tp360_client_new_with_key(const char *endpoint, const char *key_file);
// Calls in progress are abandoned, with their outcomes unknown.
void tp360_client_destroy(tp360_client *self);

// Why replies may not be coming: no service there, a rejected key, a service that wants a key, or
// just silence. Given NULL, why this thread last failed to make a client. Never NULL.
const char *tp360_problem(tp360_client *self);

// The endpoint that gave the reply of the last result; with no such reply, the one in use. The text
// lives as long as the client.
const char *tp360_endpoint(const tp360_client *self);
// Whether the endpoint in use has accepted the client, and the connection still stands.
bool tp360_is_connected(tp360_client *self);

// Makes one call and waits for its outcome, at most `deadline_ms`. It waits for a connection, and
// sends again after BUSY and, where that is safe, after silence or a broken connection.
tp360_outcome tp360_transact(tp360_client *self, const tp360_request *request, tp360_result *result,
                             int deadline_ms);

// The same, pipelined. tp360_start copies the request and does not wait. It returns false, having
// sent nothing, with errno EBUSY if the terminal (or, without one, a sequence other than 0) is in a
// call whose result has not been taken, EAGAIN if 16,384 calls are, or ENOMEM.
bool tp360_start(tp360_client *self, const tp360_request *request, int deadline_ms, void *context);
// Takes the result of any call that has ended. False if none does within `wait_ms`, or at once if
// there are no calls. Calls make progress only inside this and tp360_transact.
bool tp360_finish(tp360_client *self, tp360_result *result, int wait_ms);

// tp360_transact for those who want just the last reply: false if none came. Without a terminal,
// BUSY is returned at once. A reply other than DONE or ABENDED does not tell the outcome.
bool tp360_call(tp360_client *self, const tp360_request *request, tp360_reply *reply, int wait_ms);

// Bare messages, with no resend and no outcome. tp360_send queues a request, connected or not, and
// does not wait. False if 65,536 are queued already.
bool tp360_send(tp360_client *self, const tp360_request *request);
// Takes the next reply, waiting at most `wait_ms`. False if none came.
bool tp360_receive(tp360_client *self, tp360_reply *reply, int wait_ms);

// For an event loop of bare messages. The descriptor becomes readable when something has changed,
// not while replies wait: after a send or a wake-up, receive until there is nothing more before
// sleeping on it. Ask for it again after a call.
int tp360_descriptor(const tp360_client *self);

// A sequence number from the clock: above any that an earlier process gave the same terminal, if
// that process started from here too and counted up by one.
uint64_t tp360_first_sequence(void);

const char *tp360_status_name(tp360_status status);

#ifdef __cplusplus
}
#endif
