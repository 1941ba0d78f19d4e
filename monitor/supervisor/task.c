// Making tasks, and the services by which they manage their subtasks: ATTACH, DETACH, CHAP and
// EXTRACT. Programs know a task by the address of its TCB in the nucleus.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

#include <assert.h>

// ---- Task control blocks

// NULL if there are too many.
static task *task_new(job_step *step, task *parent, uint64_t name) {
    supervisor *system = step->system;
    task *self = system->free_tasks;
    if (self) {
        system->free_tasks = self->next_free;
        memset(self, 0, offsetof(task, tcb_address));
    } else if (system->made_tasks < TASK_LIMIT) {
        self = system->tasks[system->made_tasks] = allocate(sizeof *self);
        self->system = system;
        self->tcb_address = TCB_AREA + system->made_tasks++ * TCB_BYTES;
        list *lists[] = {&self->in_queue,          &self->in_family,
                         &self->in_parent,         &self->in_borrowers,
                         &self->in_due_exits,      &self->subtasks,
                         &self->due_exits,         &self->loads,
                         &self->enqueued,          &self->family.members,
                         &self->family.identified, &self->family.in_suspects};
        for (size_t i = 0; i < COUNT_OF(lists); i++)
            list_init(lists[i]);
    } else {
        return NULL;
    }
    self->step = step;
    self->parent = parent;
    self->top = parent ? parent->top : self;
    self->name = name;
    self->cpu.key = step->region.key;
    self->slice = SLICE_INSTRUCTIONS;
    list_append(&family_of(self)->members, &self->in_family);
    system->statistics.tasks++;
    return self;
}

void task_free(task *self) {
    supervisor *system = self->system;
    list_remove(&self->in_family);
    list_remove(&self->family.in_suspects);
    if (self->parent) {
        list_remove(&self->in_parent);
        list_remove(&self->in_due_exits);
        family_of(self)->subtasks--;
        system->subtasks--;
    }
    self->step = NULL;
    self->parent = NULL;
    self->wait = WAIT_ENDED;
    self->next_free = system->free_tasks;
    system->free_tasks = self;
    system->statistics.tasks--;
}

task *task_at(const supervisor *system, uint32_t tcb_address) {
    uint32_t offset = (tcb_address & ADDRESS_MASK) - TCB_AREA;
    if (offset % TCB_BYTES || offset / TCB_BYTES >= system->made_tasks)
        return NULL;
    return system->tasks[offset / TCB_BYTES];
}

// The task has its subpool 0 and its save area. It finds its program when it first runs.
static void task_start(task *self) {
    self->cpu.gpr[13] = self->save_area;
    self->pending = PENDING_ENTRY;
    nucleus_describe_task(self);
    ready_insert(self, false);
    self->system->statistics.attaches++;
}

static void found_family(task *top, const attach_options *options) {
    family *self = &top->family;
    self->arrival_number = options->arrival_number;
    self->cpu_ns = 0;
    self->cpu_limit_ns = options->cpu_limit_ns;
    self->wait_limit_ns = options->wait_limit_ns;
    self->untimed_instructions = options->arrival_number ? SLICE_INSTRUCTIONS : 0;
    self->limit_blocks =
        options->storage_limit_bytes ? blocks_for(options->storage_limit_bytes) : UINT32_MAX;
    self->work_pool.account = self;
    self->owner = options->owner;
    self->ended = options->ended;
    assert(!self->blocks && !self->requests && !self->subtasks);
}

static subpool *share_pool(subpool *pool) {
    pool->users++;
    return pool;
}

task *task_attach(job_step *step, const attach_options *options) {
    assert(options->priority <= PRIORITY_HIGHEST);
    if (options->arrival_number) {
        step->on_line = true;
        step->region.cache_limit_blocks = BLOCK_COUNT;
        if (!shortage_admits_transaction(step))
            return NULL;
    }
    task *self = task_new(step, NULL, name_at(options->module));
    if (!self)
        return NULL;
    found_family(self, options);
    self->priority = self->limit_priority = options->priority;
    self->pool_zero = options->arrival_number ? subpool_new(self) : share_pool(&step->pool_zero);
    if (options->arrival_number)
        subpool_expect(self->pool_zero, SAVE_AREA_BYTES + options->first_area_bytes, self);
    self->save_area = options->arrival_number ? task_getmain(self, SAVE_AREA_BYTES)
                                              : work_area_get(self, SAVE_AREA_BYTES);
    if (!self->save_area) {
        subpools_release(self);
        task_free(self);
        return NULL;
    }
    list_append(&step->families, &self->family.in_step);
    task_start(self);
    return self;
}

bool request_admit(task *self) {
    unsigned limit = is_transaction(self) ? TRANSACTION_REQUEST_LIMIT : STEP_REQUEST_LIMIT;
    if (family_of(self)->requests < limit) {
        family_of(self)->requests++;
        return true;
    }
    task_abend(self, SYSTEM_ABEND(0x878),
               "more than %u LINK levels, LOADs, ENQs and other requests are open at once", limit);
    return false;
}

// ---- What other parts may ask of a task

cpu_state *task_cpu(task *self) {
    return &self->cpu;
}

job_step *task_step(const task *self) {
    return self->step;
}

task *task_top(task *self) {
    return self->top;
}

task *task_parent(const task *self) {
    return self->parent;
}

void *task_owner(const task *self) {
    return family_of(self)->owner;
}

uint64_t task_cpu_ns(const task *self) {
    return family_of(self)->cpu_ns;
}

char *task_name(const task *self, char text[NAME_BYTES + 1]) {
    return name_text(self->name, text);
}

static bool may_fetch_block(const task *self, uint32_t block) {
    uint8_t holder = self->system->block_holder[block];
    return holder == 0 || holder == self->cpu.key;
}

__attribute__((noinline)) static bool may_fetch_range(const task *self, uint32_t address,
                                                      uint32_t length) {
    if (length > STORAGE_BYTES - address)
        return false;
    uint32_t end = length ? blocks_for(address + length) : 0;
    for (uint32_t block = address / BLOCK_BYTES; block < end; block++)
        if (!may_fetch_block(self, block))
            return false;
    return true;
}

inline const uint8_t *task_fetchable(const task *self, uint32_t address, uint32_t length) {
    address &= ADDRESS_MASK;
    bool is_in_one_block = length <= BLOCK_BYTES - address % BLOCK_BYTES;
    return (is_in_one_block && may_fetch_block(self, address / BLOCK_BYTES)) ||
                   may_fetch_range(self, address, length)
               ? self->system->bytes + address
               : NULL;
}

uint8_t *task_storable(task *self, uint32_t address, uint32_t length) {
    return storage_modify_in_key(self->system->storage, address & ADDRESS_MASK, length,
                                 self->cpu.key);
}

bool task_fetch_word(const task *self, uint32_t address, uint32_t *word) {
    const uint8_t *bytes = task_fetchable(self, address, 4);
    if (bytes)
        *word = load_be32(bytes);
    return bytes;
}

// ---- ATTACH

enum {
    ATTACH_NAME = 0,
    ATTACH_ECB = 8,
    ATTACH_GIVE = 12,
    ATTACH_SHARE = 16,
    ATTACH_EXIT = 20,
    ATTACH_DISPATCHING_CHANGE = 24,
    ATTACH_LIMIT_DECREASE = 26,
    ATTACH_FLAGS = 27,
    ATTACH_LIST_BYTES = 28,
    OWN_SUBPOOL_ZERO = 0x08,
    NO_SAVE_AREA = 0x04,
};

// `field` is a subpool's number, or X'01' and the address of a count and that many numbers.
static bool read_pool_numbers(const task *caller, const uint8_t *field, byte_span *numbers) {
    *numbers = (byte_span){field + 3, 1};
    if (field[0] & 1) {
        const uint8_t *count = task_fetchable(caller, load_be32(field), 1);
        if (!count || !task_fetchable(caller, load_be32(field), 1U + *count))
            return false;
        *numbers = (byte_span){count + 1, *count};
    }
    for (size_t i = 0; i < numbers->length; i++)
        if (numbers->data[i] >= SUBPOOL_COUNT)
            return false;
    return true;
}

static void hand_down_pools(task *subtask, const uint8_t *field, bool parent_keeps_them) {
    byte_span numbers;
    if (load_be32(field) && read_pool_numbers(subtask, field, &numbers))
        for (size_t i = 0; i < numbers.length; i++)
            if (numbers.data[i])
                subpool_hand_down(subtask, numbers.data[i], parent_keeps_them);
}

static uint8_t clamp_priority(int64_t wanted, uint8_t limit) {
    return wanted < 0 ? 0 : wanted > limit ? limit : (uint8_t)wanted;
}

static bool check_attach(task *caller, const uint8_t *fields) {
    uint32_t ecb = load_be24(fields + ATTACH_ECB + 1);
    unsigned limit = is_transaction(caller) ? TRANSACTION_SUBTASK_LIMIT : STEP_SUBTASK_LIMIT;
    byte_span numbers;
    if (ecb && (ecb % 4 || !task_storable(caller, ecb, 4)))
        task_abend(caller, SYSTEM_ABEND(0x42A), "ATTACH: the task cannot use an ECB at %06X", ecb);
    else if (!read_pool_numbers(caller, fields + ATTACH_GIVE, &numbers) ||
             !read_pool_numbers(caller, fields + ATTACH_SHARE, &numbers))
        task_abend(caller, SYSTEM_ABEND(0x22A),
                   "ATTACH: a subpool is above 127, or a list of them is out of reach");
    else if (family_of(caller)->subtasks == limit)
        task_abend(caller, SYSTEM_ABEND(0x52A), "ATTACH: there are %u subtasks already", limit);
    else if (caller->system->subtasks == SUBTASK_LIMIT ||
             caller->system->statistics.tasks == TASK_LIMIT)
        task_abend(caller, SYSTEM_ABEND(0x52A), "ATTACH: the system has too many tasks");
    return !(caller->pending & PENDING_END);
}

static task *new_subtask(task *parent, uint64_t name, const uint8_t *fields) {
    task *self = task_new(parent->step, parent, name);
    list_append(&parent->subtasks, &self->in_parent);
    family_of(self)->subtasks++;
    self->system->subtasks++;
    self->end_ecb = load_be24(fields + ATTACH_ECB + 1);
    self->end_exit = load_be24(fields + ATTACH_EXIT + 1);
    self->limit_priority = clamp_priority(parent->limit_priority - fields[ATTACH_LIMIT_DECREASE],
                                          parent->limit_priority);
    self->priority =
        clamp_priority(parent->priority + (int16_t)load_be16(fields + ATTACH_DISPATCHING_CHANGE),
                       self->limit_priority);
    self->pool_zero =
        fields[ATTACH_FLAGS] & OWN_SUBPOOL_ZERO ? subpool_new(self) : share_pool(parent->pool_zero);
    hand_down_pools(self, fields + ATTACH_GIVE, false);
    hand_down_pools(self, fields + ATTACH_SHARE, true);
    return self;
}

void svc_attach(task *caller, void *context) {
    (void)context;
    if (caller->in_stae_exit) {
        caller->cpu.gpr[1] = 0;
        caller->cpu.gpr[15] = 4;
        return;
    }
    const uint8_t *given = task_fetchable(caller, caller->cpu.gpr[15], ATTACH_LIST_BYTES);
    const uint8_t *name =
        given ? task_fetchable(caller, load_be32(given + ATTACH_NAME), NAME_BYTES) : NULL;
    if (!name) {
        task_abend(caller, SYSTEM_ABEND(0x72A),
                   "ATTACH: the list or the name is outside the task's storage");
        return;
    }
    uint8_t fields[ATTACH_LIST_BYTES];
    memcpy(fields, given, sizeof fields);
    uint64_t module = name_at(name);
    if (!check_attach(caller, fields))
        return;
    uint32_t save_area = 0;
    if (!(fields[ATTACH_FLAGS] & NO_SAVE_AREA)) {
        save_area = work_area_get(caller, SAVE_AREA_BYTES);
        if (!save_area) {
            if (shortage_retry_later(caller, 0x80A))
                task_repeat_svc(caller);
            return;
        }
    }
    task *subtask = new_subtask(caller, module, fields);
    subtask->save_area = save_area;
    subtask->cpu.gpr[1] = caller->cpu.gpr[1];
    task_start(subtask);
    loans_review(caller->system);
    caller->cpu.gpr[1] = subtask->tcb_address;
    caller->cpu.gpr[15] = 0;
}

// ---- DETACH, CHAP and EXTRACT

static task *subtask_at(const task *parent, uint32_t tcb_address) {
    task *found = task_at(parent->system, tcb_address);
    return found && found->parent == parent ? found : NULL;
}

void svc_detach(task *caller, void *context) {
    (void)context;
    uint32_t tcb_address = 0;
    task_fetch_word(caller, caller->cpu.gpr[1], &tcb_address);
    task *subtask = subtask_at(caller, tcb_address);
    if (!subtask) {
        task_abend(caller, SYSTEM_ABEND(0x23E),
                   "DETACH: the operand does not name a subtask that is still attached");
        return;
    }
    caller->cpu.gpr[15] = 0;
    if (subtask->wait == WAIT_ENDED) {
        task_free(subtask);
        return;
    }
    bool allows_stae = top_bit(caller->cpu.gpr[1]);
    caller->cpu.gpr[15] = allows_stae ? 4 : 0;
    subtask->detached = true;
    task_abend(subtask, SYSTEM_ABEND(allows_stae ? 0x33E : 0x13E),
               "the task was detached before it had ended");
    subtask->end_is_final |= !allows_stae;
    caller->awaited.subtask = subtask;
    task_wait(caller, WAIT_DETACH);
}

void svc_chap(task *caller, void *context) {
    (void)context;
    uint32_t operand = caller->cpu.gpr[1] & ADDRESS_MASK, tcb_address = 0;
    if (operand && (operand % 4 || !task_fetch_word(caller, operand, &tcb_address))) {
        task_abend(caller, SYSTEM_ABEND(0x22C), "CHAP: there is no fullword at %06X", operand);
        return;
    }
    task *changed = tcb_address ? subtask_at(caller, tcb_address) : caller;
    if (!changed || changed->wait == WAIT_ENDED) {
        task_abend(caller, SYSTEM_ABEND(0x12C), "CHAP: the operand does not name a live subtask");
        return;
    }
    changed->priority = clamp_priority((int64_t)changed->priority + (int32_t)caller->cpu.gpr[0],
                                       caller->limit_priority);
    if (changed->limit_priority < changed->priority)
        changed->limit_priority = changed->priority;
    ready_update(changed, false);
    caller->system->loans_are_stale = true;
}

void svc_extract(task *caller, void *context) {
    (void)context;
    const uint8_t *fields = task_fetchable(caller, caller->cpu.gpr[1], 10);
    if (!fields) {
        task_abend(caller, SYSTEM_ABEND(0x228), "EXTRACT: the list is outside the task's storage");
        return;
    }
    uint32_t tcb_address = load_be24(fields + 5), wanted = fields[8];
    const task *subject = tcb_address && tcb_address != caller->tcb_address
                              ? subtask_at(caller, tcb_address)
                              : caller;
    if (!subject) {
        task_abend(caller, SYSTEM_ABEND(0x328), "EXTRACT: the TCB is not that of a subtask");
        return;
    }
    uint8_t *answer =
        task_storable(caller, load_be32(fields), 4 * (uint32_t)__builtin_popcount(wanted));
    if (!answer) {
        task_abend(caller, SYSTEM_ABEND(0x128), "EXTRACT: the answer area is outside its storage");
        return;
    }
    // In the order of the bits: GRS, FRS, a reserved field, AETX, PRI, CMC, TIOT and COMM.
    const uint32_t values[8] = {
        [3] = subject->end_exit,
        [4] = (uint32_t)subject->limit_priority << 8 | subject->priority,
        [5] = subject->wait == WAIT_ENDED ? subject->end.code & ADDRESS_MASK : 0,
        [6] = nucleus_tiot_address(subject->step),
    };
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (wanted & 0x80U >> i) {
            store_be32(answer, values[i]);
            answer += 4;
        }
    }
}
