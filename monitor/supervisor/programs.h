// Programs inside the supervisor: the pool of copies, and the levels by which tasks enter them.
#pragma once

#include "monitor/supervisor/main_storage.h"

// A name as a number: its 8 EBCDIC bytes in the host's order.
static inline uint64_t name_at(const uint8_t *bytes) {
    uint64_t name;
    memcpy(&name, bytes, sizeof name);
    return name;
}

char *name_text(uint64_t name, char text[NAME_BYTES + 1]);

// ---- program_names.c

// NULL if the name is unknown. The result is good until the next call.
const entry_point *entry_point_find(task *user, uint64_t name);
void identified_forget_copy(module_copy *copy);
void identified_forget_family(family *self);
pooled_program *program_find(const list *programs, const load_module *module); // Or NULL.
// Frees it, with its copies.
void program_destroy(supervisor *system, pooled_program *self);
// Frees the programs of a list, with their copies.
void programs_destroy(supervisor *system, list *programs);
void svc_identify(task *caller, void *context);

// ---- program_pool.c

// A copy with one more use: the shared one, or a fresh one. NULL after a refusal of storage.
module_copy *copy_acquire(pooled_program *program, task *user);
// `spoiled`: the user did not finish, so a serially reusable copy is not to be trusted again.
void copy_release(supervisor *system, module_copy *self, bool spoiled);
void copy_drop(supervisor *system, module_copy *self);
// Drops the region's spare copies, or any idle ones, until it uses no more than `most_blocks`.
void copies_trim(supervisor *system, region *home, uint32_t most_blocks, bool shared_too);
module_copy *copy_containing(const job_step *step, uint32_t address);
// Writes only the bytes that differ, so that translations of the others stay.
void storage_update(supervisor *system, uint32_t address, const uint8_t *wanted, uint32_t length);

// ---- linkage.c

// NULL if the task has been abended for having too many.
level *level_push(task *self, level_kind kind, const char *how);
void level_pop(task *self, bool spoiled);
// Serves PENDING_ENTRY: the task enters its program, waits for it or is abended.
void linkage_enter(task *self);
void linkage_release(task *self, bool spoiled);
// Whether the task has entered the copy, or loaded it.
bool task_uses_copy(task *self, const module_copy *copy);
void svc_exit(task *caller, void *context);
void svc_link(task *caller, void *context);
void svc_xctl(task *caller, void *context);
void svc_load(task *caller, void *context);
void svc_delete(task *caller, void *context);

// ---- exits.c

// Saves the registers in a new level and branches. NULL as for level_push.
level *exit_enter(task *self, level_kind kind, const char *how, uint32_t address);
bool exit_give_save_area(task *self);
// Leaves the innermost level, an exit, with the registers that it interrupted.
void exit_restore(task *self);
// The innermost level is an exit, and has ended.
void exit_return(task *self);
// Undoes what the innermost level, an exit, set up.
void exit_abandon(task *self);
// Has the task run its due ETXR and STIMER exits as soon as it can.
void exits_schedule(task *self);
// Serves PENDING_EXIT.
void exits_deliver(task *self);
void program_check_occurred(task *self, cpu_stop stop);
void store_psw(uint8_t psw[8], const cpu_state *cpu, uint16_t code, uint8_t instruction_length);
void svc_spie(task *caller, void *context);

// ---- recovery.c

// Sends an abending task to its STAE exit. False if it has none to go to.
bool recovery_begin(task *self);
void recovery_exit_returned(task *self);
// Cancels the STAE requests of the innermost level.
void recovery_leave_level(task *self, bool by_xctl);
void svc_stae(task *caller, void *context);

// ---- overlay.c

void svc_segment_load(task *caller, void *context);
void svc_overlay_branch(task *caller, void *context);
