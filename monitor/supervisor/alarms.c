// The moments at which real-time intervals end and waits reach their limit, in a binary heap.
#include "monitor/supervisor/tasks.h"

static void place(supervisor *system, alarm_clock *alarm, uint32_t position) {
    system->alarms[position] = alarm;
    alarm->position = position;
}

// Finds the alarm its place, starting from a position that is vacant.
static void settle(supervisor *system, alarm_clock *alarm, uint32_t position) {
    alarm_clock **heap = system->alarms;
    for (; position > 1 && heap[position / 2]->due_ns > alarm->due_ns; position /= 2)
        place(system, heap[position / 2], position);
    for (uint32_t child; (child = 2 * position) <= system->alarm_count; position = child) {
        if (child < system->alarm_count && heap[child + 1]->due_ns < heap[child]->due_ns)
            child++;
        if (heap[child]->due_ns >= alarm->due_ns)
            break;
        place(system, heap[child], position);
    }
    place(system, alarm, position);
}

void alarm_set(alarm_clock *self, task *owner, uint64_t due_ns) {
    alarm_cancel(self);
    self->owner = owner;
    self->due_ns = due_ns;
    settle(owner->system, self, ++owner->system->alarm_count);
}

void alarm_cancel(alarm_clock *self) {
    if (!self->position)
        return;
    supervisor *system = self->owner->system;
    alarm_clock *last = system->alarms[system->alarm_count--];
    if (last != self)
        settle(system, last, self->position);
    self->position = 0;
}

void alarms_ring(supervisor *system, uint64_t time_ns) {
    while (system->alarm_count && system->alarms[1]->due_ns <= time_ns) {
        alarm_clock *alarm = system->alarms[1];
        task *owner = alarm->owner;
        alarm_cancel(alarm);
        if (alarm == &owner->interval.alarm) {
            interval_end(owner);
            continue;
        }
        buffer what = {0};
        describe_wait(owner, &what);
        task_abend(owner, SYSTEM_ABEND(0x522), "the limit of %llu ms was reached in a wait %s,",
                   (unsigned long long)(family_of(owner)->wait_limit_ns / NS_PER_MS),
                   buffer_text(&what));
        buffer_free(&what);
    }
}
