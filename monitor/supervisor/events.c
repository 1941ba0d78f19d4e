// WAIT and POST. An event control block (ECB) that is waited on holds its waiter's TCB address, but
// that is only a hint: the list of the ECBs that a task really waits for is kept on the host.
#include "monitor/supervisor/tasks.h"

#define ECB_WAITING UINT32_C(0x80000000)
#define ECB_POSTED UINT32_C(0x40000000)

static uint8_t *ecb_at(task *self, uint32_t address) {
    return address % 4 ? NULL : task_storable(self, address, 4);
}

void events_abandon(task *self) {
    if (self->step->region.rolled_out)
        return; // Roll-in calls this again.
    for (uint32_t i = 0; i < self->event_count; i++) {
        uint8_t *ecb = ecb_at(self, self->events[i]);
        if (ecb && load_be32(ecb) == (ECB_WAITING | self->tcb_address))
            store_be32(ecb, 0);
    }
    charge(self->system, 8 * self->event_count);
    self->event_count = 0;
}

// Takes the ECB off the list of a task that waits for it.
static bool strike_off(task *waiter, uint32_t address) {
    charge(waiter->system, waiter->event_count);
    for (uint32_t i = 0; i < waiter->event_count; i++) {
        if (waiter->events[i] == address) {
            waiter->events[i] = waiter->events[--waiter->event_count];
            return true;
        }
    }
    return false;
}

post_result event_post(task *poster, uint32_t address, uint32_t code) {
    address &= ADDRESS_MASK;
    uint8_t *ecb = ecb_at(poster, address);
    if (!ecb)
        return POST_OUT_OF_REACH;
    uint32_t before = load_be32(ecb);
    store_be32(ecb, ECB_POSTED | (code & (ECB_POSTED - 1)));
    if ((before & (ECB_WAITING | ECB_POSTED)) != ECB_WAITING)
        return POSTED;
    task *waiter = task_at(poster->system, before);
    if (!waiter || waiter->step != poster->step || waiter->wait != WAIT_EVENTS ||
        !strike_off(waiter, address))
        return POST_FOUND_NO_WAITER;
    if (--waiter->events_missing == 0) {
        events_abandon(waiter);
        task_wake(waiter, false);
    }
    return POSTED;
}

void svc_post(task *caller, void *context) {
    (void)context;
    uint32_t address = caller->cpu.gpr[1] & ADDRESS_MASK;
    post_result result = event_post(caller, address, caller->cpu.gpr[0]);
    if (result == POST_OUT_OF_REACH)
        task_abend(caller, SYSTEM_ABEND(0x102), "POST: the task cannot use an ECB at %06X",
                   address);
    else if (result == POST_FOUND_NO_WAITER)
        task_abend(caller, SYSTEM_ABEND(0x202),
                   "POST: the ECB at %06X is marked as waited on, but no task waits for it",
                   address);
}

// Reads the ECBs' addresses into `events`, and returns how many there are; 0 after an abend.
static uint32_t read_events(task *caller) {
    uint32_t operand = caller->cpu.gpr[1], count = 0;
    for (uint32_t word = 0; !top_bit(word); count++) {
        word = operand | ECB_WAITING;
        if (top_bit(operand) &&
            (count == LIST_ENTRY_LIMIT || !task_fetch_word(caller, 4 * count - operand, &word))) {
            task_abend(caller, SYSTEM_ABEND(0x201),
                       "WAIT: the list of ECBs does not end within the task's storage");
            return 0;
        }
        if (count == caller->event_capacity)
            caller->events =
                grow_array(caller->events, &caller->event_capacity, count + 1, sizeof(uint32_t));
        caller->events[count] = word & ADDRESS_MASK;
        charge(caller->system, 16);
    }
    return count;
}

// Marks each of the ECBs that is not posted, and leaves just those in `events`.
static bool mark_events(task *caller, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t address = caller->events[i];
        uint8_t *ecb = ecb_at(caller, address);
        if (!ecb) {
            task_abend(caller, SYSTEM_ABEND(0x201), "WAIT: the task cannot use an ECB at %06X",
                       address);
            return false;
        }
        if (load_be32(ecb) & ECB_POSTED)
            continue;
        if (load_be32(ecb) & ECB_WAITING) {
            task_abend(caller, SYSTEM_ABEND(0x301), "WAIT: the ECB at %06X is already waited on",
                       address);
            return false;
        }
        store_be32(ecb, ECB_WAITING | caller->tcb_address);
        caller->events[caller->event_count++] = address;
    }
    return true;
}

void svc_wait(task *caller, void *context) {
    (void)context;
    uint32_t wanted = caller->cpu.gpr[0] & ADDRESS_MASK;
    uint32_t count = wanted ? read_events(caller) : 0;
    if (!count)
        return;
    if (wanted > count) {
        task_abend(caller, SYSTEM_ABEND(0x101), "WAIT for %u events of only %u", wanted, count);
        return;
    }
    if (!mark_events(caller, count))
        return;
    uint32_t posted = count - caller->event_count;
    if (posted >= wanted) {
        events_abandon(caller);
        return;
    }
    caller->events_missing = wanted - posted;
    task_wait(caller, WAIT_EVENTS);
}
