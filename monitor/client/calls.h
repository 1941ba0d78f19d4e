// What calls.c, which starts calls and hands over their results, shares with call_progress.c.
#pragma once

#include "monitor/client/client.h"

#include <sys/queue.h>

enum {
    CALL_LIMIT = 16384,
    BUCKET_COUNT = 4096,
    FIRST_SILENCE_MS = 1000,
    LONGEST_SILENCE_MS = 8000,
    FIRST_PAUSE_MS = 10,
    LONGEST_PAUSE_MS = 320,
    REOPEN_PAUSE_MS = 50,
    REVIEW_GAP_MS = 5, // The shortest time between two passes over all calls.
};

typedef enum {
    CALL_PLAIN,
    CALL_ACCEPTS_BUSY, // As an end.
    CALL_HARMLESS,     // If it runs twice.
} call_kind;

typedef struct call {
    TAILQ_ENTRY(call) in_list;
    LIST_ENTRY(call) in_bucket;
    tp360_request request; // Its texts are in `copied`.
    uint64_t given_sequence;
    void *context;
    int64_t deadline_ms, send_ms, silence_ms, pause_ms;
    int64_t started_ms;
    const char *answering_endpoint;
    unsigned unanswered; // Copies sent on the present socket.
    bool has_lost_copy;  // One whose answer can no longer come.
    call_kind kind;
    tp360_status status;   // Of `answer`; 0 before the first.
    zmq_msg_t answer;      // The last reply.
    tp360_outcome outcome; // 0 until it ends.
    const char *cause;     // Of its end, where the reply does not give it.
    char copied[];
} call;

TAILQ_HEAD(call_list, call);

struct call_table {
    struct call_list running, ended;
    LIST_HEAD(call_bucket, call) buckets[BUCKET_COUNT]; // Both kinds.
    size_t count;
    uint64_t spare_sequence;
    int64_t review_ms, reopen_ms;
    // With several endpoints: when this one was taken up or last gave an answer other than BUSY,
    // and how long it may then keep a call waiting.
    int64_t served_ms, patience_ms;
    bool is_stalled;
    char line_problem[CLIENT_TEXT_BYTES], why[2 * CLIENT_TEXT_BYTES];
};

// NULL if there is none.
call *call_find(call_table *table, const char *terminal, uint64_t sequence);
// Ends or sends the call if that is due, and notes when to look at it again.
void call_review(tp360_client *client, call *self, int64_t now_ms);
// Waits until `awaited`, or with NULL any call, has ended.
call *call_await_end(tp360_client *client, call *awaited, int64_t until_ms);
