// What access methods, the operator's console and abend reports need of the supervisor, beyond
// supervisor.h. The same thread makes these calls.
#pragma once

#include "monitor/supervisor/supervisor.h"

// ---- Routines and storage for services

// Copies a routine (an SVC and BR 14, say) into the supervisor's store-protected storage for good,
// and returns its address, a multiple of 8. There is room for 4 KiB in all. An abend inside such a
// routine is reported at the instruction that called it by register 14.
uint32_t supervisor_install_routine(supervisor *self, byte_span code);

// GETMAIN and FREEMAIN for the task, in subpool `number`, 0 to 127. The first returns zeroed
// storage, or 0.
// The second returns false, and frees nothing, unless all of the area is in that subpool.
uint32_t task_getmain_in(task *self, uint8_t number, uint32_t length);
bool task_freemain(task *self, uint8_t number, uint32_t address, uint32_t length);

// Builds a pool of `count` buffers of `length` bytes in subpool 0, as GETPOOL does and FREEPOOL
// expects. Returns the address of its 8-byte control block, which the buffers follow, or 0.
uint32_t task_get_buffer_pool(task *self, uint8_t count, uint16_t length);

// Runs like an SVC handler, with the registers as they were before task_call_exit. `at_return` has
// those that the exit left.
typedef void (*exit_returned)(task *self, const cpu_state *at_return, void *context);

// From an SVC handler: saves the task's registers and sends it to a routine of its own, setting
// registers 14 and 15. Set other registers after this call. `returned` may be NULL, and is not
// called if the task ends or is retried by STAE first.
void task_call_exit(task *self, uint32_t address, exit_returned returned, void *context);

// Counts host work done for the running task against its turn, as so many instructions.
void task_charge(task *self, uint32_t instructions);
// Resumes each task of the top task's family that was suspended with this very `what`.
void task_resume_family(task *top, const char *what);
// The first such task, or NULL.
task *task_find_suspended(task *top, const char *what);
// Takes each task of the family out of the queue of a resource, to issue its SVC again. Returns
// whether any was in one.
bool task_family_leave_resources(task *top);

// Backs the PSW up, so that the task issues its last SVC, or ASSIST instruction, again.
void task_repeat_svc(task *self);

// ---- WTOR

typedef struct {
    uint32_t id;
    task *writer;
    byte_span text; // EBCDIC; good until the next call of the supervisor.
} operator_request;

// The unanswered request with the lowest id above `after_id`; ids start at 1. False if none.
bool supervisor_next_request(const supervisor *self, uint32_t after_id, operator_request *found);
// Stores the EBCDIC reply, cut to the length asked for, and posts the ECB. False if no such request
// is open: it was answered, or its task has ended.
bool supervisor_reply(supervisor *self, uint32_t request_id, byte_span text);

// ---- Where a task is

typedef struct {
    const load_module *module;
    uint32_t origin; // Where this copy starts.
    uint32_t offset; // Of the address in it.
} module_place;

// Finds the copy of a module, of those that the step can use, that contains the address.
bool step_locate(const job_step *self, uint32_t address, module_place *found);

// One program that the task has entered through the supervisor and not yet left.
typedef struct {
    const char *how;           // "ATTACH", "LINK", "XCTL", or a kind of exit such as "SPIE exit".
    const load_module *module; // NULL for an exit, or a module that could not be fetched.
    uint32_t entry_address;
    uint32_t resume_address; // Where the level below it goes on; 0 for the first level.
} program_level;

// Depth 0 is the innermost level. Returns false if there is none that deep.
bool task_level(const task *self, size_t depth, program_level *found);

task *task_parent(const task *self); // NULL for a top task.
// The name that it was attached by. Returns `text`.
char *task_name(const task *self, char text[NAME_BYTES + 1]);
// CPU time used so far by the top task and all its subtasks, to within a time slice.
uint64_t task_cpu_ns(const task *self);

// What a system completion code means, such as "data exception"; NULL if the supervisor does not
// issue it.
const char *abend_code_meaning(uint32_t completion_code);

// ---- Counters

typedef struct {
    uint64_t attaches;
    uint64_t fetches; // Copies of modules brought into storage.
    uint64_t roll_outs;
    uint64_t roll_ins;
    uint32_t tasks;
    uint32_t step_bytes; // Storage that steps hold, in whole blocks.
} supervisor_statistics;

supervisor_statistics supervisor_get_statistics(const supervisor *self);
