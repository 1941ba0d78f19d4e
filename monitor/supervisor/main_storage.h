// Main storage inside the supervisor: blocks for regions, areas for subpools, and what happens when
// they run short.
#pragma once

#include "monitor/supervisor/control_blocks.h"

// Who asks for storage. One who insists may have other steps rolled out.
typedef struct {
    task *requester;
    bool insists;
} claim;

// ---- region.c

// The first of `count` blocks in a row, or 0.
uint32_t block_set_find(const block_set *self, uint32_t count);
void block_set_add(block_set *self, const block_set *more);
// Those that are free or cached.
block_set blocks_unused(const supervisor *system);

void region_init(region *self, uint8_t key, uint32_t limit_bytes);
// Returns the first of `count` blocks in the region's key; or 0, and sets the system's `refusal`.
// `account` may be NULL.
uint32_t region_take(region *self, family *account, uint32_t count, claim by);
void region_give(supervisor *system, region *self, uint32_t first, uint32_t count);
// Frees those of its cached blocks that are in `wanted`, or all if that is NULL.
void region_flush(supervisor *system, region *self, const block_set *wanted);
// Move blocks between the free storage and a holder, without touching the region's own maps.
void blocks_occupy(supervisor *system, uint32_t first, uint32_t count, uint8_t key);
void blocks_vacate(supervisor *system, uint32_t first, uint32_t count);

// ---- shortage.c

// Frees `count` blocks in a row by whatever the claim allows, and returns the first, or 0.
uint32_t shortage_make_room(uint32_t count, claim by);
// The most blocks in a row that the task could get without a roll-out.
uint32_t shortage_largest_request(task *requester);
// After a refusal that the task cannot do without. True: it is to try again when it next runs.
// False: it has been ended, with `system_code` if by an abend.
bool shortage_retry_later(task *requester, uint32_t system_code);
// Whether the on-line step has room to spare for one more transaction.
bool shortage_admits_transaction(job_step *step);
// Rolls steps in and wakes the tasks that wait for storage, if there is cause to.
void shortage_review(supervisor *system);

// ---- roll.c

bool roll_out(job_step *step);
// All of the step's blocks must be free.
void roll_in(job_step *step);
// For a step that is being destroyed.
void roll_forget(job_step *step);

// ---- subpool.c

typedef enum {
    FREED,
    FREE_NOT_IN_SUBPOOL,
    FREE_ALREADY_FREE,
    FREE_MISALIGNED,
} free_result;

// Zeroed storage, or 0. `length` is above 0.
uint32_t subpool_get(subpool *self, uint32_t length, claim by);
// Gives a new subpool its first blocks in one piece, if they are easily had.
void subpool_expect(subpool *self, uint32_t length, task *user);
free_result subpool_free(job_step *step, subpool *self, uint32_t address, uint32_t length);
void subpool_empty(job_step *step, subpool *self);

subpool *subpool_new(task *user);
// The task's subpool of that number, made if need be.
subpool *task_subpool(task *self, uint8_t number);
// Lets a new subtask use its parent's subpool 1 to 127, together with it or in its place.
void subpool_hand_down(task *subtask, uint8_t number, bool parent_keeps_it);
void subpools_release(task *self);

// Supervisor-owned areas in the task's key, such as save areas.
uint32_t work_area_get(task *self, uint32_t length);
void work_area_free(task *self, uint32_t address, uint32_t length);

// ---- getmain.c and buffer_pools.c

void svc_getmain(task *caller, void *context);
void svc_freemain(task *caller, void *context);
void svc_register_main(task *caller, void *context);
void svc_register_main_conditional(task *caller, void *context);
void svc_nucleus_routine(task *caller, void *context);
