// The supervisor's private state. All of it lives on the host, where no program can overwrite it;
// the few tables in main storage (nucleus.c) are copies for programs to read.
//
// Invariants:
// 1. A task is in a ready queue if and only if its `wait` is WAIT_NONE. The running task stays at
//    the head of its queue.
// 2. A task is freed only by the dispatcher between runs, by DETACH after it has ended, or by
//    step_destroy; so never under a service that is working for it.
// 3. A subtask ends before its parent.
// 4. A block of main storage is free, in the nucleus, or held by one region. A held block is
//    cached, in one subpool, or part of one copy of a module.
// 5. A rolled-out region keeps all its bookkeeping, and gets back the very blocks that it had.
#pragma once

#include "monitor/supervisor/list.h"
#include "monitor/supervisor/recycler.h"
#include "monitor/supervisor/services.h"

enum {
    BLOCK_BYTES = STORAGE_BLOCK_BYTES,
    BLOCK_COUNT = STORAGE_BYTES / BLOCK_BYTES,
    BLOCK_DOUBLEWORDS = BLOCK_BYTES / 8,
    KEY_COUNT = 16,
    SUBPOOL_COUNT = 128,
    SAVE_AREA_BYTES = 72,
    PIE_BYTES = 32,
    ENDING_QUEUE = PRIORITY_HIGHEST + 1, // Tasks end before any other runs.
    ENQUEUE_BUCKETS = 4096,
};

// The limits that docs/supervisor.md states.
enum {
    TASK_LIMIT = 16384,
    SUBTASK_LIMIT = TASK_LIMIT / 2, // Of all steps together, so that new work can always start.
    TRANSACTION_SUBTASK_LIMIT = 255,
    STEP_SUBTASK_LIMIT = 4096,
    TRANSACTION_REQUEST_LIMIT = 4096,
    STEP_REQUEST_LIMIT = 65536,
    LIST_ENTRY_LIMIT = 4096, // In one parameter list.
};

// The nucleus: key 0, and never given out.
enum {
    CURRENT_TCB_WORDS = 0x218,
    CVT_ADDRESS = 0x400,
    EXIT_ROUTINE = 0x800,
    GETPOOL_ROUTINE = 0x808,
    BUILD_ROUTINE = 0x810,
    INSTALLED_ROUTINES = 0x820,
    INSTALLED_ROUTINES_END = INSTALLED_ROUTINES + 4096,
    TIOT_AREA = 0x8000, // Above the addresses that GET and PUT reach through an unopened DCB.
    TIOT_BYTES = 4096,
    TCB_AREA = TIOT_AREA + KEY_COUNT * TIOT_BYTES,
    TCB_BYTES = 40,
    NUCLEUS_BLOCKS = (TCB_AREA + TASK_LIMIT * TCB_BYTES) / BLOCK_BYTES,
};

// ---- Storage

typedef struct {
    uint64_t words[BLOCK_COUNT / 64];
} block_set;

// The blocks of one step, or those of the main library's reenterable modules.
typedef struct {
    uint8_t key;
    bool rolled_out;
    uint32_t used_blocks; // Held and not cached.
    uint32_t limit_blocks;
    uint32_t cached_blocks;
    uint32_t cache_limit_blocks;
    uint32_t lowest_cached; // No cached block is below this one.
    block_set cached;       // Unused, but still in the region's key.
    block_set held;
} region;

// What a top task and its subtasks have in common.
typedef struct family family;

typedef struct {
    family *account;    // NULL for a step's subpool 0.
    uint32_t next, end; // A free stretch within one block, which serves requests first.
    uint32_t free_bytes;
    uint16_t some_block; // In the ring of its blocks; 0 if it has none.
    uint16_t users;
} subpool;

typedef struct {
    subpool *pool;
    uint16_t next, previous;
    uint64_t given[BLOCK_DOUBLEWORDS / 64];
} block_use;

// Why the last request for blocks failed.
typedef struct {
    enum {
        OVER_TRANSACTION_LIMIT,
        OVER_REGION_LIMIT,
        STORAGE_EXHAUSTED
    } cause;
    uint32_t blocks;
} refusal;

// ---- Programs

typedef struct module_copy module_copy;

// A load module as one step knows it; or as all do, if it is reenterable and of the main library.
typedef struct {
    list link;
    const load_module *module;
    region *home;
    module_copy *shared; // Of a reusable module.
    list spares;         // Idle copies that must be refreshed before another use.
    resource turn;       // At a serially reusable module. Its holder may be a subtask.
    uint64_t entries;
} pooled_program;

struct module_copy {
    list in_system, in_spares;
    list identified;
    pooled_program *program;
    family *account; // Of a copy that is not reusable, while it is in use.
    uint32_t origin, blocks;
    uint32_t uses;
    bool entered;
    uint8_t *pristine; // The bytes as they were fetched; NULL if reenterable.
};

// What a name stands for. With a copy it is an IDENTIFY entry; with no program, a nucleus routine.
typedef struct {
    uint64_t name;
    pooled_program *program;
    module_copy *copy;
    uint32_t offset;
} entry_point;

typedef enum {
    LEVEL_FIRST,
    LEVEL_LINK,
    LEVEL_SERVICE_EXIT,
    LEVEL_ASYNCHRONOUS_EXIT,
    LEVEL_SPIE_EXIT,
    LEVEL_STAE_EXIT,
} level_kind;

// One program or exit that a task has entered: a request block (RB).
typedef struct level {
    struct level *below;
    level_kind kind;
    const char *how;
    pooled_program *program;
    module_copy *copy;
    bool takes_turn;
    uint8_t instruction_length; // Of the instruction that an exit interrupted.
    uint32_t entry; // An offset in the module until the level has its copy; then an address.
    uint32_t save_area;
    uint32_t work_area; // This and the next are for a STAE exit.
    const struct level *retry_level;
    exit_returned returned;
    void *context;
    cpu_state interrupted; // For a LINK, only the PSW's fields.
} level;

// ---- Tasks

typedef enum {
    WAIT_NONE,
    WAIT_EVENTS,
    WAIT_INTERVAL,
    WAIT_RESOURCE,
    WAIT_MODULE,
    WAIT_ENQUEUE,
    WAIT_STORAGE,
    WAIT_ROLL_IN,
    WAIT_DETACH,
    WAIT_SERVICE,
    WAIT_ENDED,
} wait_kind;

// What the dispatcher must do for a task before it runs again.
enum {
    PENDING_END = 1,
    PENDING_ENTRY = 2, // Its innermost level has no copy yet.
    PENDING_EXIT = 4,  // An asynchronous exit may be due.
};

typedef struct {
    uint64_t due_ns;
    task *owner;
    uint32_t position; // In the heap, from 1; 0 while it is not set.
} alarm_clock;

typedef struct {
    enum {
        INTERVAL_NONE,
        INTERVAL_TASK,
        INTERVAL_REAL,
        INTERVAL_WAIT
    } kind;
    uint32_t exit;
    uint32_t due_exit; // Of an interval that has ended.
    uint64_t task_left_ns, counted_to_ns;
    alarm_clock alarm;
} interval_timer;

struct family {
    list in_step, in_suspects;
    list members;
    list identified;
    uint64_t arrival_number;
    uint64_t cpu_ns, cpu_limit_ns, wait_limit_ns;
    int64_t untimed_instructions; // What it may still run before the clock is read for it.
    uint64_t search_mark;
    uint32_t blocks, limit_blocks;
    uint32_t requests; // Levels, loads, ENQs and the like, which take host memory.
    uint32_t subtasks;
    subpool work_pool; // Save areas and the like, out of FREEMAIN's reach.
    void *owner;
    void (*ended)(task *self, const task_end *end);
};

struct task {
    cpu_state cpu;
    job_step *step;
    task *top, *parent;
    level *level;
    subpool *pool_zero;
    int64_t slice;
    uint64_t name;
    uint32_t save_area;
    uint8_t pending;
    uint8_t instruction_length; // Of the one that stopped it; 0 if the PSW names the next to run.
    uint8_t priority, limit_priority, lent_priority, queue;
    bool has_numbered_pools;

    wait_kind wait;
    union {
        resource *resource;
        const char *service;
        task *subtask;
    } awaited;
    task *next_waiter, *previous_waiter;
    uint32_t events_missing, event_count, enqueues_missing;
    uint64_t waited_ns, wait_start_ns;
    alarm_clock wait_alarm;
    interval_timer interval;

    uint32_t end_ecb, end_exit;
    uint32_t pica, pie;
    uint32_t open_requests; // WTORs.
    struct recovery *recoveries;
    bool in_asynchronous_exit, in_spie_exit, in_stae_exit;
    bool end_is_final; // STAE may not intercept it.
    bool detached;
    task_end end;

    // The fields from here on are not cleared for each new task: its end leaves them empty.
    uint32_t tcb_address;
    supervisor *system;
    list in_queue; // A ready queue, or the list for its kind of wait.
    list in_family, in_parent, in_borrowers, in_due_exits;
    list subtasks, due_exits, loads, enqueued;
    family family; // Of a top task.
    subpool **numbered_pools;
    uint32_t *events;
    size_t event_capacity;
    task *next_free;
    char reason[600];
};

struct job_step {
    supervisor *system;
    step_options options;
    char job_name[NAME_BYTES + 1];
    bool on_line; // It has had a transaction.
    list families;
    list programs;
    entry_point *names; // A hash table of the library names used so far.
    uint32_t name_count, name_capacity;
    subpool pool_zero;
    int roll_file;
    region region;
    block_use blocks[BLOCK_COUNT];
};

typedef struct {
    svc_handler handler;
    void *context;
    uint32_t instructions; // What a call is taken to cost, beyond any SVC.
} svc_entry;

struct supervisor {
    supervisor_options options;
    storage *storage;
    const uint8_t *bytes;
    engine *engine;
    supervisor_statistics statistics;

    task *running;
    int64_t budget; // Of the running task. Services take from it for long work.
    uint32_t shown_tcb;
    uint32_t ready_mask;
    list ready[ENDING_QUEUE + 1];
    list blocked;   // Tasks that wait for something with a holder.
    list borrowers; // Tasks with a lent priority.
    list suspects;  // Families that a hand-over may have put in a deadlock.
    bool loans_are_stale;
    uint64_t search_mark;

    task *free_tasks;
    uint32_t made_tasks, subtasks;
    recycler levels, subpools, loads, enqueue_requests, enqueue_queues;

    list storage_waiters;
    uint32_t rolled_out_steps;
    bool storage_was_released;
    uint64_t next_storage_review_ns;
    refusal refusal;
    block_set free_blocks;
    region shared_region;
    list shared_programs, copies;

    list operator_requests;
    uint32_t last_message_id, last_request_id;
    uint32_t routines_end;
    uint32_t alarm_count;

    job_step *steps[KEY_COUNT];
    svc_entry services[256];
    uint8_t block_holder[BLOCK_COUNT]; // A region's key, or NO_HOLDER.
    struct enqueue_queue *enqueue_buckets[ENQUEUE_BUCKETS];
    task *tasks[TASK_LIMIT];
    alarm_clock *alarms[2 * TASK_LIMIT + 1];
};

enum {
    NO_HOLDER = 0xFF
};

static inline family *family_of(const task *self) {
    return &self->top->family;
}

static inline bool is_transaction(const task *self) {
    return family_of(self)->arrival_number != 0;
}

static inline uint8_t effective_priority(const task *self) {
    return self->lent_priority > self->priority ? self->lent_priority : self->priority;
}

static inline uint64_t now_ns(const supervisor *self) {
    return self->options.time->monotonic_ns(self->options.time);
}

static inline uint32_t blocks_for(uint32_t bytes) {
    return bytes / BLOCK_BYTES + (bytes % BLOCK_BYTES != 0);
}

// Counts host work against the running task's turn, in units of about one instruction.
static inline void charge(supervisor *self, uint32_t instructions) {
    self->budget -= instructions;
}

static inline bool top_bit(uint32_t word) {
    return word >> 31;
}
