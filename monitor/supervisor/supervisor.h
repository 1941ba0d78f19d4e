// The supervisor: one S/360 CPU with its storage, its program pool and its tasks. This header is
// for the parts that start work (on-line messages, job steps) and those that add services (the
// master file, data sets). One thread makes every call, and no call blocks on the host.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/clock.h"
#include "emu360/jit/engine.h"
#include "emu360/link/library.h"

enum {
    PRIORITY_HIGHEST = 14
};

typedef struct supervisor supervisor;
typedef struct job_step job_step;
typedef struct task task; // The task control block (TCB).
typedef struct task_end task_end;

// Completion codes, placed as in ABEND's register 1.
#define SYSTEM_ABEND(code) ((uint32_t)(code) << 12)
#define USER_ABEND(code) ((uint32_t)(code))
// Writes "S0C7" or "U0042", and returns `text`.
char *abend_code_text(uint32_t completion_code, char text[6]);

// ---- The supervisor and its dispatcher

typedef struct {
    engine_options engine;
    time_source *time;
    const library *main_library; // May be NULL. It outlives the supervisor.
    const char *roll_out_folder; // NULL: steps are never rolled out.
} supervisor_options;

supervisor *supervisor_new(const supervisor_options *options);
// Every step must have been destroyed.
void supervisor_destroy(supervisor *self);
storage *supervisor_storage(const supervisor *self);
engine_statistics supervisor_engine_statistics(const supervisor *self);

// From now on names are looked up in this library. Tasks stay in the modules that they are in.
void supervisor_set_main_library(supervisor *self, const library *main_library);
// For a module that is in no library any more. False while a task still uses it; true if it may now
// be destroyed.
bool supervisor_forget_module(supervisor *self, const load_module *module);

// Ends due timer intervals, then runs the ready tasks of highest priority for about `instructions`
// in all. Tasks of one priority take turns. Returns whether any task is still ready.
bool supervisor_dispatch(supervisor *self, int64_t instructions);
// The same, for the tasks whose own or lent priority is at least `lowest`.
bool supervisor_dispatch_from(supervisor *self, uint8_t lowest, int64_t instructions);
bool supervisor_has_ready_task(const supervisor *self);
// When a waiting task next becomes ready or reaches a limit; UINT64_MAX for never.
uint64_t supervisor_next_deadline_ns(const supervisor *self);
// One line for each waiting task: who waits for what, and who holds it.
void supervisor_describe_waits(const supervisor *self, buffer *out);

// ---- Job steps: a protection key, a region, and the tasks that share them

typedef struct {
    const char *job_name;
    const char *step_name;
    uint32_t region_bytes;          // The most storage that it may hold; 0 for no limit.
    const library *private_library; // Searched before the main library; may be NULL.
    void *owner;
    // WTO, and the message of WTOR. The text is EBCDIC.
    void (*write_to_operator)(task *writer, byte_span text);
    // This and the hooks below may be NULL.
    // After the message of a WTOR: supervisor_reply (services.h) answers it, now or later.
    void (*reply_wanted)(task *writer, uint32_t request_id);
    // Every task of the step, subtasks too: as attach_options.ended, and just before it. A subtask
    // that ends only because an ancestor does has `by_ancestor` set.
    void (*task_ended)(task *self, const task_end *end);
    // An ASSIST instruction that needs a data set; like an SVC handler. NULL: S0C1.
    void (*assist)(task *caller, const cpu_stop *stop);
    // Before each instruction, which task_cpu(self)->address names. It needs engine.interpret.
    void (*trace)(task *self);
    // For the task input/output table (TIOT) that programs read. They are copied.
    const char *const *dd_names;
    size_t dd_name_count;
} step_options;

// Returns NULL if all 15 keys are in use.
job_step *step_new(supervisor *system, const step_options *options);
// Tasks that are left end with S222 first.
void step_destroy(job_step *self);

// ---- Tasks

typedef enum {
    TASK_RETURNED,
    TASK_ABENDED,
    TASK_RESTARTS, // task_restart, or chosen to break a deadlock or to relieve storage.
} task_end_kind;

struct task_end {
    task_end_kind kind;
    uint32_t code;      // Register 15, or the completion code.
    const char *reason; // After an abend: the cause in words, with the module and offset.
    // After an abend: the instruction that failed or issued the SVC, or else the next one to run.
    uint32_t address;
    bool dump_wanted; // All but ABEND without DUMP.
    bool by_ancestor; // It has the kind and the code of the ancestor's end.
};

typedef struct {
    uint8_t module[NAME_BYTES];   // EBCDIC.
    uint8_t priority;             // Dispatching and limit priority.
    uint64_t cpu_limit_ns;        // For the task with its subtasks (S322); 0 for none.
    uint64_t wait_limit_ns;       // For the sum of its waits, or of a subtask's (S522); 0 for none.
    uint32_t storage_limit_bytes; // For the task with its subtasks (S80A); 0 for none.
    uint32_t first_area_bytes;    // Of an area that the caller will get for it at once, or 0.
    // Above 0, the task is a transaction: it has a subpool 0 of its own, and it can be restarted.
    // Of the transactions in a deadlock, the one with the highest number gives way.
    uint64_t arrival_number;
    void *owner;
    // Called once, after the subtasks have ended and while registers, storage and modules are
    // still as the task left them. It may attach, end and resume other tasks.
    void (*ended)(task *self, const task_end *end);
} attach_options;

// ATTACH on behalf of the control program; SVC 42 takes the same path. The task first runs at a
// later dispatch, so the caller can still give it storage and set register 1. A module that cannot
// be fetched abends the task then. Returns NULL if the step has no storage for another task.
task *task_attach(job_step *step, const attach_options *options);

cpu_state *task_cpu(task *self);
job_step *task_step(const task *self);
void *step_owner(const job_step *self);
// The task that the control program attached: this one or an ancestor. task_owner is its owner.
task *task_top(task *self);
void *task_owner(const task *self);

// Zeroed storage in the task's subpool 0. Returns its address, or 0 if there is none.
uint32_t task_getmain(task *self, uint32_t length);

// A program's area, checked against its key: NULL if the task may not fetch from it, or store into
// it. The top byte of the address is ignored. The pointer is good until the task next runs.
const uint8_t *task_fetchable(const task *self, uint32_t address, uint32_t length);
uint8_t *task_storable(task *self, uint32_t address, uint32_t length);

// These two work on any task, the running one too, and the first call on a task decides. The task
// runs no more of its program (but for a STAE exit, after an abend); it ends, with its subtasks,
// inside supervisor_dispatch and never inside the call.
void task_abend(task *self, uint32_t completion_code, const char *format, ...)
    __attribute__((cold, format(printf, 3, 4)));
void task_restart(task *top); // No exit of the task can intercept this.

// ---- Services that other parts supply

// Runs with the task stopped after its SVC. The task goes on unless the handler makes it wait or
// end.
typedef void (*svc_handler)(task *caller, void *context);
void supervisor_set_svc(supervisor *self, uint8_t number, svc_handler handler, void *context);

// Makes the running task wait until task_resume, which lets it go on after its SVC. `what` is a
// constant text for displays, such as "a data set".
void task_suspend(task *self, const char *what);
void task_resume(task *self);
// A wait so brief that no limit is set on it. Afterwards the task repeats its SVC.
void task_step_aside(task *self);
void task_step_back(task *self);

// Something that one top task, with its subtasks, holds while others queue: a master-file record,
// for one. Its user embeds it, zeroed, sets `holder` while it is free, and releases it no later
// than in `ended`. The supervisor lends a waiter's priority to the holder and breaks deadlocks.
typedef struct {
    task *holder;
    const char *what; // A constant text for displays.
    task *first_waiter, *last_waiter;
} resource;

// Queues the running task. When the resource is handed to it, it issues the same SVC again, so the
// handler must not have changed its registers. A waiter that ends leaves the queue.
void resource_wait(resource *self, task *waiter);
// Hands it to the top task of the first waiter of the highest priority, and
// returns that; NULL if it is now free.
task *resource_release(resource *self);
