// What the files of the on-line region share. A request's way through them:
//
//   admission.c    checked, and queued behind its terminal's earlier requests
//   start_queue.c  given its turn among the peers
//   transaction.c  compared with the terminal's last request, attached, and at its end committed
//   services.c     the SVCs that it issues meanwhile
//   sharing.c      with a shared store, kept until its commit is settled
//   outbox.c       its reply held until the journal is durable
#pragma once

#include "monitor/online/background.h"
#include "monitor/online/catalog.h"
#include "monitor/online/gathering.h"
#include "monitor/online/look_ahead.h"
#include "monitor/online/outbox.h"
#include "monitor/online/system_codes.h"
#include "monitor/online/unit_of_work.h"
#include "monitor/online/versions.h"
#include "monitor/store/pages.h"
#include "monitor/workers/workers.h"

typedef Tp360__V1__Request wire_request;
typedef Tp360__V1__Reply wire_reply;
#define STATUS(name) TP360__V1__STATUS__##name

typedef struct transaction transaction;
typedef struct view_table view_table;
typedef struct dump_folder dump_folder;

typedef struct {
    transaction *first, *last;
} transaction_queue;

enum {
    PEER_SLOT_BITS = 14,
    TERMINAL_KEY_LIMIT_BYTES = 1 + IDENTITY_LIMIT_BYTES + TERMINAL_NAME_LIMIT_BYTES,
};

typedef struct {
    const transaction_type *type;
    uint64_t due_ns; // Of timed work; UINT64_MAX if there is none, or it is under way.
    code_counts counts;
} code_state;

// The work of the peers whose numbers have one hash.
typedef struct peer_load {
    transaction_queue startable;
    struct peer_load *next; // In the order of their turns.
    bool awaits_turn;
    uint32_t startable_count, admitted_count, running_count, running_bytes;
    size_t admitted_bytes;
    uint64_t overloaded_until_ns;
    uint64_t gathering_mark;
} peer_load;

typedef enum {
    NEEDS_NO_TURN,
    NEEDS_BRIEF_TURN,
    NEEDS_LONG_TURN,
    TURN_NEED_COUNT
} turn_need;

// What a request came to. It counts once the reply is sure.
typedef struct {
    uint64_t *tally;
    bool ran;
    uint32_t return_code;
} transaction_outcome;

struct transaction {
    unit_of_work unit; // First, so that the owner of its task is both.
    online *region;
    transaction *next; // In whichever queue it is.
    code_state *code;
    peer_load *peer;
    uint32_t place_in_queue; // When it became startable; from 1.
    turn_need turn_need;     // With a shared store.

    buffer route, input;
    bool binary;
    uint64_t sequence, content_hash;
    uint64_t arrival_ns, startable_ns, expiry_ns;

    // In `busy_terminals` while this is the terminal's latest request. The key is the length of
    // the client's identity, the identity and the name; a NUL follows.
    key_node terminal;
    uint8_t terminal_key[TERMINAL_KEY_LIMIT_BYTES + 1];
    byte_span terminal_name;
    bool adds_terminal;         // The store has no record of it yet.
    uint32_t terminal_requests; // Admitted and not ended; right only in the latest of them.
    transaction *next_of_terminal;

    buffer saved_work_area;
    uint32_t work_area_address, work_area_bytes;
    uint32_t block_bytes; // Of the storage given to the task at its start.
    buffer reply;
    bool reply_has_line;
    transaction_queue yielded; // Those that gave way to this one, and run again after it.
    transaction_outcome outcome;
    transaction *next_in_flight, **link_in_flight; // With a shared store: running or unsettled.
};

typedef struct {
    transaction *running, *unsettled;
    transaction_queue awaiting_start, resumed;
    size_t in_flight; // Those in the last three.
    size_t kept_reply_bytes;
    size_t turn_needs[TURN_NEED_COUNT];
    struct fetch_waiter *waiters;
    size_t waiter_count, waiter_capacity;
    bool has_fetched;
} site_state;

typedef struct {
    uint64_t due_ns, removes_from_ns;
    uint32_t oldest_use_s; // Of the terminals that this sweep has left.
    bool has_counted;
    size_t being_added; // By running transactions.
    size_t last_key_bytes;
    uint8_t last_key[STORE_KEY_LIMIT_BYTES];
} terminal_sweep;

struct online {
    online_options options;
    job_step *step;
    catalog *files;
    unit_manager units;
    view_table *views;
    version_table *versions;
    dump_folder *dumps;
    terminal_sweep terminals;
    workers *helpers; // For builds and dumps.
    bool is_building;
    outbox replies;
    online_counts counts; // Less what is in `codes`.
    code_state *codes;
    system_code *system_codes;
    size_t system_code_count, system_code_capacity;
    denial_log denials;
    uint64_t timed_work_ns; // When the next is due.
    uint64_t next_slow_log_ns;

    uint64_t arrivals;
    key_table busy_terminals;
    peer_load *first_peer, *last_peer; // Those with something to start.
    struct {
        uint32_t starts;
        uint64_t began_ns;
    } run; // Of the first peer.
    look_ahead aside;
    gathering group;
    transaction_queue yielded_to_batch;
    background_pace background;
    transaction *spares;
    size_t spare_count;
    size_t admitted_count, admitted_bytes; // From admission to the end of the last run.
    size_t running_count, running_bytes;   // With a task.
    bool draining, closing;
    bool is_stalled; // The store cannot take writes.
    bool is_shared;
    site_state site;

    // As of the start of this turn, which is its first request or else online_advance.
    bool turn_has_begun;
    uint64_t now_ns, next_second_ns;
    uint32_t unix_time_s;
    int32_t business_date;

    message_arena arena;
    buffer frame, text, record; // Scratch space.

    peer_load timed_work; // The monitor as its own client.
    peer_load peers[1 << PEER_SLOT_BITS];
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

// Under load a few hundred are in use by turns, which the processor's nearest caches cannot hold.
// This asks for the buffers of the one in hand, and for the next, which may be NULL.
static inline void transaction_prefetch(const transaction *self, const transaction *next) {
    prefetch_line(self->input.data);
    prefetch_line(self->route.data);
    prefetch_line(self->reply.data);
    if (self->input.capacity > CACHE_LINE_BYTES)
        prefetch_line(self->input.data + CACHE_LINE_BYTES);
    for (size_t offset = 0; next && offset < sizeof *next; offset += CACHE_LINE_BYTES)
        prefetch_line((const char *)next + offset);
}

static inline bool has_terminal(const transaction *self) {
    return self->terminal_name.length;
}

static inline uint64_t earlier(uint64_t one_ns, uint64_t other_ns) {
    return one_ns < other_ns ? one_ns : other_ns;
}

// ---- start_queue.c

void make_startable(transaction *self);

// ---- admission.c

// Lets the terminal's next request start, and recycles this one.
void transaction_retire(transaction *self);
// The terminal's latest admitted request, or NULL.
transaction *latest_of_terminal(const online *self, byte_span key, uint64_t hash);
void free_spare_transactions(online *self);
void admit_timed_transaction(online *self, code_state *code);

// ---- transaction.c

void transaction_start(transaction *self);
// Instead of its start: answers BUSY at once, ahead of the replies that wait for the disk.
void transaction_turn_away(transaction *self, const char *message);
// Its outcome stands: counts it, and sends the reply once `needs` is durable.
void transaction_deliver(transaction *self, byte_span frame, store_position needs);
// Its proposal has lost.
void transaction_lose(transaction *self);
// The step's `task_ended` hook.
void report_subtask_abend(task *ended, const task_end *end);
// Puts the work area back as the task first had it.
void transaction_restore_work_area(transaction *self);

// ---- services.c

void install_services(online *self);

// ---- online.c

void read_clocks(online *self);
// Reads the clocks, unless that has been done in this turn.
void begin_turn(online *self);
// What clients are told while the store is stalled.
const char *stall_answer(const online *self);
void write_log(online *self, const log_record *record);
// The reply's frame, valid until the next one is packed.
byte_span pack_reply(online *self, const wire_reply *reply);
// Sends a reply that depends on nothing in the master file.
void reply_at_once(online *self, byte_span route, const wire_reply *reply);

// ---- system_codes.c

void install_system_codes(online *self);
size_t data_limit_of_code(const online *self, const char *code);
void answer_system_code(online *self, const sender *from, const wire_request *wire);

// ---- terminals.c

void terminals_begin(online *self);
bool terminals_are_full(const online *self);
void terminals_count_change(online *self, byte_span key, bool added);
void terminals_count_again(online *self);
void terminals_sweep_step(online *self);

// ---- census.c, displays.c and phase_in.c

// These two append printable text. The second gives 'TEXT' for EBCDIC text, or else X'HEX'.
void append_terminal_name(buffer *out, byte_span key);
void append_guest_bytes(buffer *out, byte_span bytes);
void install_displays(online *self, command_table *commands);
void install_phase_in(online *self, command_table *commands);

// ---- timed_work.c

void timed_work_begin(online *self);
void timed_work_submit_due(online *self);
// With a shared store: whether to run it now. If not, it waits for a read, or has been dropped
// because another monitor has done the work.
bool timed_work_is_due(transaction *timed);
// With a shared store: the change that tells the other monitors of this run.
store_change timed_work_mark(transaction *timed);
void timed_work_ended(online *self, code_state *code, uint32_t return_code);
