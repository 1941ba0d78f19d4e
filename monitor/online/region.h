// What the files of the on-line region share. A request's way through them:
//
//   admission.c    checked, and queued behind its terminal's earlier requests
//   transaction.c  compared with the terminal's last request, attached, and at its end committed
//   services.c     the SVCs that it issues meanwhile
//   outbox.c       its reply held until the journal is durable
#pragma once

#include "monitor/online/catalog.h"
#include "monitor/online/online.h"
#include "monitor/online/unit_of_work.h"
#include "monitor/protocol/messages.h"

typedef Tp360__V1__Request wire_request;
typedef Tp360__V1__Reply wire_reply;
#define STATUS(name) TP360__V1__STATUS__##name

typedef struct transaction transaction;
typedef struct view_table view_table;

typedef struct {
    transaction *first, *last;
} transaction_queue;

struct transaction {
    unit_of_work unit; // First, so that the owner of its task is both.
    online *region;
    transaction *next; // In whichever queue it is.
    const transaction_type *type;

    buffer route, input;
    bool binary;
    uint64_t sequence, content_hash, expiry_ns;

    // In `busy_terminals` while this is the terminal's latest request. The key is an empty client
    // identity (one zero byte) and the name; a NUL follows.
    key_node terminal;
    uint8_t terminal_key[1 + TERMINAL_NAME_LIMIT_BYTES + 1];
    transaction *next_of_terminal;

    buffer saved_work_area;
    uint32_t work_area_address, work_area_bytes;
    uint32_t block_bytes; // Of the storage given to the task at its start.
    buffer reply;
    bool reply_has_line;
    transaction_queue yielded; // Those that gave way to this one, and run again after it.
};

typedef struct {
    uint64_t requests, committed, abended, restarts, replayed, busy;
} online_counts;

struct online {
    online_options options;
    job_step *step;
    catalog *files;
    unit_manager units;
    view_table *views;
    outbox replies;
    online_counts counts;

    key_table busy_terminals;
    transaction_queue startable;
    transaction *spares;
    size_t spare_count;
    size_t admitted_count, admitted_bytes; // From admission to the end of the last run.
    size_t running_count, running_bytes;   // With a task.
    bool draining, closing;

    // As of the start of this turn.
    uint64_t now_ns;
    uint32_t unix_time_s;
    int32_t business_date;

    message_arena arena;
    buffer frame, text, record; // Scratch space.
};

static inline void queue_append(transaction_queue *self, transaction *added) {
    added->next = NULL;
    *(self->first ? &self->last->next : &self->first) = added;
    self->last = added;
}

static inline transaction *queue_take(transaction_queue *self) {
    transaction *taken = self->first;
    if (taken)
        self->first = taken->next;
    return taken;
}

static inline bool has_terminal(const transaction *self) {
    return self->terminal.key.length > 1;
}

// ---- admission.c

// Lets the terminal's next request start, and recycles this one.
void transaction_retire(transaction *self);
void free_spare_transactions(online *self);

// ---- transaction.c

void transaction_start(transaction *self);
// Puts the work area back as the task first had it.
void transaction_restore_work_area(transaction *self);

// ---- services.c

void install_services(online *self);

// ---- online.c

// The reply's frame, valid until the next one is packed.
byte_span pack_reply(online *self, const wire_reply *reply);
// Sends a reply that depends on nothing in the master file.
void reply_at_once(online *self, byte_span route, const wire_reply *reply);

// ---- system_codes.c

void answer_system_code(online *self, byte_span route, const wire_request *request,
                        wire_reply *reply);
