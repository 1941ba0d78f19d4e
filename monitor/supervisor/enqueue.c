// ENQ and DEQ. Each name in use has a queue of requests, strictly in order of arrival. Those at its
// front are granted: one exclusive request, or any number of shared ones.
#include "emu360/base/ebcdic.h"
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    ELEMENT_BYTES = 12,
    ELEMENT_RETURN_CODE = 3,
    LAST_ELEMENT = 0x80,
    OPTION_SHARED = 0x80,
    OPTION_SYSTEM = 0x40,
    OPTION_RET = 0x07,
    SVC_DEQ = 0x30,
    SVC_ENQ = 0x38,
    LONGEST_MINOR_NAME = 255,
};

typedef enum {
    RET_NONE = 0,
    RET_HAVE = 1,
    RET_CHNG = 2,
    RET_USE = 3,
    RET_TEST = 7,
} ret_option;

typedef struct enqueue_queue {
    struct enqueue_queue *next_in_bucket, **bucket;
    list granted, waiting;
    bool is_exclusive;        // What has been granted.
    uint8_t highest_priority; // Of those that have waited in it.
    const job_step *scope;    // NULL for the whole system.
    uint64_t major;
    uint8_t minor_length;
    uint8_t minor[LONGEST_MINOR_NAME];
} enqueue_queue;

// A task's list has the newest first, so those that it still waits for are near the front.
typedef struct {
    list in_queue, in_task;
    enqueue_queue *queue;
    task *owner;
    bool is_shared, is_granted;
} enqueue_request;

// One element of a program's list.
typedef struct {
    const job_step *scope;
    uint64_t major;
    byte_span minor;
    bool is_shared;
    ret_option ret;
    enqueue_queue **bucket;
    enqueue_queue *queue;     // NULL if the name is not in use.
    enqueue_request *request; // The caller's own, or NULL.
} element;

// ---- Queues

static void look_up(element *self, task *caller) {
    uint64_t hash = self->major;
    for (size_t i = 0; i < self->minor.length; i++)
        hash = (hash ^ self->minor.data[i]) * UINT64_C(0x100000001B3);
    hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15) >> 40;
    self->bucket = &caller->system->enqueue_buckets[hash % ENQUEUE_BUCKETS];
    charge(caller->system, 50 + (uint32_t)self->minor.length);
    for (self->queue = *self->bucket; self->queue; self->queue = self->queue->next_in_bucket) {
        const enqueue_queue *known = self->queue;
        if (known->scope == self->scope && known->major == self->major &&
            known->minor_length == self->minor.length &&
            memcmp(known->minor, self->minor.data, self->minor.length) == 0)
            break;
        charge(caller->system, 4);
    }
}

// A task that is running waits for nothing but what its present list has asked for. So a request is
// among the granted or among the task's newest.
static enqueue_request *own_request(const enqueue_queue *queue, task *caller) {
    FOR_EACH_LINK(link, &queue->granted) {
        enqueue_request *request = ITEM_OF(link, enqueue_request, in_queue);
        if (request->owner == caller)
            return request;
        charge(caller->system, 2);
    }
    uint32_t missing = caller->enqueues_missing;
    for (list *link = caller->enqueued.next; missing; link = link->next) {
        enqueue_request *request = ITEM_OF(link, enqueue_request, in_task);
        if (request->queue == queue)
            return request;
        missing -= !request->is_granted;
        charge(caller->system, 2);
    }
    return NULL;
}

static bool is_available(const element *self) {
    return !self->queue ||
           (self->is_shared && !self->queue->is_exclusive && list_is_empty(&self->queue->waiting));
}

static enqueue_queue *add_queue(const element *wanted, supervisor *system) {
    enqueue_queue *self = recycler_take(&system->enqueue_queues, sizeof *self);
    self->bucket = wanted->bucket;
    self->next_in_bucket = *self->bucket;
    list_init(&self->granted);
    list_init(&self->waiting);
    self->highest_priority = 0;
    self->scope = wanted->scope;
    self->major = wanted->major;
    self->minor_length = (uint8_t)wanted->minor.length;
    memcpy(self->minor, wanted->minor.data, wanted->minor.length);
    return *self->bucket = self;
}

static void grant(enqueue_request *self) {
    self->is_granted = true;
    self->queue->is_exclusive = !self->is_shared;
    list_append(&self->queue->granted, &self->in_queue);
}

static void add_request(const element *wanted, task *caller) {
    if (!request_admit(caller))
        return;
    enqueue_request *self = recycler_take(&caller->system->enqueue_requests, sizeof *self);
    *self = (enqueue_request){.owner = caller, .is_shared = wanted->is_shared};
    self->queue = wanted->queue ? wanted->queue : add_queue(wanted, caller->system);
    list_prepend(&caller->enqueued, &self->in_task);
    if (is_available(wanted)) {
        grant(self);
        return;
    }
    list_append(&self->queue->waiting, &self->in_queue);
    caller->enqueues_missing++;
    if (self->queue->highest_priority < caller->priority)
        self->queue->highest_priority = caller->priority;
}

static void grant_to_waiters(enqueue_queue *self) {
    FOR_EACH_LINK(link, &self->waiting) {
        enqueue_request *next = ITEM_OF(link, enqueue_request, in_queue);
        if (!list_is_empty(&self->granted) && (self->is_exclusive || !next->is_shared))
            return;
        list_remove(link);
        grant(next);
        task *owner = next->owner;
        if (--owner->enqueues_missing == 0 && owner->wait == WAIT_ENQUEUE)
            task_wake(owner, true);
        if (!list_is_empty(&self->waiting)) {
            owner->system->loans_are_stale |= self->highest_priority > owner->priority;
            contention_handed_over(owner);
        }
    }
}

static void remove_request(enqueue_request *self) {
    enqueue_queue *queue = self->queue;
    supervisor *system = self->owner->system;
    self->owner->enqueues_missing -= !self->is_granted;
    family_of(self->owner)->requests--;
    list_remove(&self->in_queue);
    list_remove(&self->in_task);
    recycler_give(&system->enqueue_requests, self);
    loans_review(system);
    grant_to_waiters(queue);
    if (!list_is_empty(&queue->granted))
        return;
    enqueue_queue **link = queue->bucket;
    while (*link != queue)
        link = &(*link)->next_in_bucket;
    *link = queue->next_in_bucket;
    recycler_give(&system->enqueue_queues, queue);
}

void enqueue_abandon(task *self) {
    FOR_EACH_LINK(link, &self->enqueued) {
        enqueue_request *request = ITEM_OF(link, enqueue_request, in_task);
        if (!request->is_granted)
            remove_request(request);
    }
}

void enqueue_release(task *self) {
    FOR_EACH_LINK(link, &self->enqueued) {
        remove_request(ITEM_OF(link, enqueue_request, in_task));
    }
}

void enqueue_visit_holders(const task *waiter, holder_visitor visit, void *context) {
    uint32_t missing = waiter->enqueues_missing;
    for (list *link = waiter->enqueued.next; missing; link = link->next) {
        enqueue_request *request = ITEM_OF(link, enqueue_request, in_task);
        if (request->is_granted)
            continue;
        missing--;
        FOR_EACH_LINK(held, &request->queue->granted) {
            visit(ITEM_OF(held, enqueue_request, in_queue)->owner, context);
        }
    }
}

static void describe_name(uint64_t major, byte_span minor, buffer *out) {
    char major_text[NAME_BYTES + 1], minor_text[LONGEST_MINOR_NAME + 1];
    buffer_printf(out, "(%s,%s)", name_text(major, major_text),
                  ebcdic_name(minor_text, minor.data, minor.length));
}

void enqueue_describe(const task *waiter, buffer *out) {
    for (const list *link = waiter->enqueued.next; link != &waiter->enqueued; link = link->next) {
        const enqueue_request *request = ITEM_OF(link, enqueue_request, in_task);
        const enqueue_queue *queue = request->queue;
        if (!request->is_granted) {
            buffer_printf(out, " ");
            describe_name(queue->major, (byte_span){queue->minor, queue->minor_length}, out);
        }
    }
}

// ---- The two services

static void abend_over_name(task *caller, uint32_t system_code, const element *named,
                            const char *fault) {
    buffer name = {0};
    describe_name(named->major, named->minor, &name);
    task_abend(caller, SYSTEM_ABEND(system_code), "%s %s", fault, buffer_text(&name));
    buffer_free(&name);
}

// These two return the element's return code.
static uint8_t enqueue_one(task *caller, element *wanted) {
    enqueue_request *own = wanted->request;
    if (wanted->ret == RET_CHNG) {
        if (!own || !own->is_granted)
            return own ? 20 : 8;
        if (own->in_queue.next != own->in_queue.previous)
            return 4;
        own->is_shared = false;
        own->queue->is_exclusive = true;
        return 0;
    }
    if (own && wanted->ret == RET_NONE)
        abend_over_name(caller, 0x138, wanted, "ENQ: the task has already asked for");
    if (own)
        return own->is_granted ? 8 : 20;
    if ((wanted->ret == RET_TEST || wanted->ret == RET_USE) && !is_available(wanted))
        return 4;
    if (wanted->ret != RET_TEST)
        add_request(wanted, caller);
    return 0;
}

static uint8_t dequeue_one(task *caller, element *wanted) {
    if (wanted->request) {
        remove_request(wanted->request);
        return 0;
    }
    if (wanted->ret == RET_NONE)
        abend_over_name(caller, 0x130, wanted, "DEQ: the task does not hold");
    return 8;
}

static bool reject_list(task *caller, uint32_t system_code, const char *fault) {
    task_abend(caller, SYSTEM_ABEND(system_code), "%s: %s",
               (system_code & 0xFF) == SVC_ENQ ? "ENQ" : "DEQ", fault);
    return false;
}

static bool read_element(element *self, task *caller, const uint8_t *fields, uint32_t svc) {
    uint32_t minor_address = load_be32(fields + 8), length = fields[1];
    const uint8_t *major = task_fetchable(caller, load_be32(fields + 4), NAME_BYTES);
    const uint8_t *minor = task_fetchable(caller, minor_address, 1);
    if (minor && length == 0) {
        length = *minor;
        minor_address++;
    }
    minor = minor ? task_fetchable(caller, minor_address, length) : NULL;
    if (!major || !minor)
        return reject_list(caller, 0x400 | svc, "a name is outside the task's storage");
    if (length == 0)
        return reject_list(caller, 0x200 | svc, "the length of the second name is 0");
    *self = (element){.scope = fields[2] & OPTION_SYSTEM ? NULL : caller->step,
                      .major = name_at(major),
                      .minor = {minor, length},
                      .is_shared = fields[2] & OPTION_SHARED,
                      .ret = (ret_option)(fields[2] & OPTION_RET)};
    if (self->ret > RET_USE && self->ret != RET_TEST)
        return reject_list(caller, 0x400 | svc, "the RET option is not valid");
    look_up(self, caller);
    self->request = self->queue ? own_request(self->queue, caller) : NULL;
    return true;
}

// A list in a reenterable module will do for as long as its codes are 0.
static bool store_return_code(task *caller, uint32_t element_address, uint8_t code, uint32_t svc) {
    uint8_t *field = task_storable(caller, element_address + ELEMENT_RETURN_CODE, 1);
    if (field)
        *field = code;
    return field || !code ||
           reject_list(caller, 0x400 | svc, "a return code cannot be stored in the list");
}

// Returns false after an abend.
static bool serve_list(task *caller, uint32_t svc) {
    uint32_t start = caller->cpu.gpr[1] & ADDRESS_MASK, result = 0;
    for (uint32_t count = 0;; count++) {
        uint32_t address = start + count * ELEMENT_BYTES;
        const uint8_t *fields = task_fetchable(caller, address, ELEMENT_BYTES);
        if (!fields || count == LIST_ENTRY_LIMIT)
            return reject_list(caller, 0x400 | svc, "the list has no end in the task's storage");
        element wanted;
        if (!read_element(&wanted, caller, fields, svc))
            return false;
        uint8_t code = (svc == SVC_ENQ ? enqueue_one : dequeue_one)(caller, &wanted);
        if (caller->pending & PENDING_END ||
            (wanted.ret != RET_NONE && !store_return_code(caller, address, code, svc)))
            return false;
        if (code)
            result = start;
        if (fields[0] & LAST_ELEMENT)
            break;
    }
    caller->cpu.gpr[15] = result;
    return true;
}

void svc_enq(task *caller, void *context) {
    (void)context;
    if (serve_list(caller, SVC_ENQ) && caller->enqueues_missing) {
        task_wait(caller, WAIT_ENQUEUE);
        contention_begin(caller);
    }
}

void svc_deq(task *caller, void *context) {
    (void)context;
    serve_list(caller, SVC_DEQ);
}
