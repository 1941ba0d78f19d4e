// The transaction codes that start with $, which parts of the monitor answer themselves. They pass
// no queue, so they are answered under overload too, and they are never replayed.
#pragma once

#include "monitor/online/online.h"
#include "monitor/protocol/messages.h"

typedef enum {
    FOR_ANYONE,
    FOR_SUBMITTERS,
    FOR_OPERATORS,
    FOR_SUBMITTERS_AND_OPERATORS, // Either permission is enough.
} code_audience;

typedef struct {
    sender from;
    const char *terminal;
    uint64_t sequence;
    byte_span data; // As it was sent, and followed by a NUL.
} system_request;

typedef struct {
    const char *code; // With its $. It outlives the region.
    code_audience audience;
    size_t data_limit_bytes; // 0 for DATA_LIMIT_BYTES.
    // Answers exactly once: before it returns, or later with a kept copy of the request.
    void (*handle)(void *context, const system_request *request);
    void *context;
} system_code;

// Denials go to the audit log at a bounded rate, since any client can cause them.
typedef struct {
    uint64_t minute_end_ns, logged, left_out;
} denial_log;

void online_add_code(online *self, const system_code *code);

// A copy that lasts, to be released with free(). Its permissions name no transaction codes, and it
// has no data.
system_request *system_request_keep(const system_request *request);

typedef struct {
    Tp360__V1__Status status; // 0 for DONE.
    byte_span data;           // Sent as it is.
    uint32_t return_code;
    const char *message; // The cause, unless it is DONE.
} system_answer;

void online_answer(online *self, const system_request *request, const system_answer *answer);
// Short for an answer of REFUSED.
void online_answer_refused(online *self, const system_request *request, const char *message);
