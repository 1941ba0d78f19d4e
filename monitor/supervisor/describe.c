// Words for people: completion codes, places in modules, and who waits for what.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

#include <stdio.h>

enum {
    MOST_NAMED = 8 // ECBs or holders on one line.
};

char *abend_code_text(uint32_t completion_code, char text[6]) {
    uint32_t system_code = completion_code >> 12 & 0xFFF;
    if (system_code)
        snprintf(text, 6, "S%03X", system_code);
    else
        snprintf(text, 6, "U%04u", completion_code & 0xFFF);
    return text;
}

static const struct {
    uint16_t codes[4];
    const char *meaning;
} meanings[] = {
    {{0x0C1}, "operation exception"},
    {{0x0C2}, "privileged-operation exception"},
    {{0x0C3}, "execute exception"},
    {{0x0C4}, "protection exception"},
    {{0x0C5}, "addressing exception"},
    {{0x0C6}, "specification exception"},
    {{0x0C7}, "data exception"},
    {{0x0C8}, "fixed-point-overflow exception"},
    {{0x0C9}, "fixed-point-divide exception"},
    {{0x0CA}, "decimal-overflow exception"},
    {{0x0CB}, "decimal-divide exception"},
    {{0x0CC}, "exponent-overflow exception"},
    {{0x0CD}, "exponent-underflow exception"},
    {{0x0CE}, "significance exception"},
    {{0x0CF}, "floating-point-divide exception"},
    {{0x101}, "WAIT for more events than ECBs"},
    {{0x201, 0x102, 0x42A}, "bad ECB address"},
    {{0x301}, "ECB already waited on"},
    {{0x202}, "ECB names no waiting task"},
    {{0xA03}, "task ended before its subtasks were detached"},
    {{0x206, 0x72A, 0x604, 0x605}, "bad parameter list"},
    {{0x228, 0x430, 0x438, 0xD23}, "bad parameter list"},
    {{0x406}, "module may only be loaded"},
    {{0x706}, "module not executable"},
    {{0x806}, "module not found"},
    {{0x906}, "module loaded too many times"},
    {{0xA06}, "serially reusable module entered twice"},
    {{0x804, 0x80A, 0x878}, "not enough storage"},
    {{0x305, 0x30A, 0x378}, "freed area is not in the subpool"},
    {{0x905, 0x90A, 0x978}, "freed area is not on a doubleword"},
    {{0xA05, 0xA0A, 0xA78}, "freed area is already free"},
    {{0x40A, 0x478}, "subpool 0 cannot be freed"},
    {{0xB04, 0xB05, 0xB0A, 0xB78}, "subpool above 127"},
    {{0x22A}, "bad subpool for ATTACH"},
    {{0x52A}, "too many subtasks"},
    {{0x10B, 0x12E, 0x12F}, "bad timer request"},
    {{0x10E}, "bad PICA"},
    {{0x128}, "bad answer area"},
    {{0x328, 0x12C, 0x22C, 0x23E}, "not a subtask's TCB"},
    {{0x13E, 0x33E}, "detached before its end"},
    {{0x122, 0x222}, "cancelled"},
    {{0x322}, "CPU time limit"},
    {{0x522}, "wait limit"},
    {{0x922}, "roll-in failed"},
    {{0x12D}, "overlay segment table damaged"},
    {{0x22D}, "bad overlay entry"},
    {{0x425}, "exclusive overlay segment"},
    {{0x130}, "resource not held"},
    {{0x138}, "resource already requested"},
    {{0x230, 0x238}, "bad resource name length"},
    {{0x1FF, 0x2FF}, "bad buffer pool request"},
};

const char *abend_code_meaning(uint32_t completion_code) {
    uint32_t system_code = completion_code >> 12 & 0xFFF;
    for (size_t i = 0; system_code && i < COUNT_OF(meanings); i++)
        for (size_t j = 0; j < COUNT_OF(meanings[i].codes); j++)
            if (meanings[i].codes[j] == system_code)
                return meanings[i].meaning;
    return system_code >= 0xF00 ? "undefined SVC" : NULL;
}

void describe_address(const job_step *step, uint32_t address, char *text, size_t size) {
    module_place place;
    if (step_locate(step, address, &place))
        snprintf(text, size, " at %s+%X", place.module->name, place.offset);
    else if (address == EXIT_ROUTINE)
        snprintf(text, size, "%s", "");
    else
        snprintf(text, size, " at address %06X", address);
}

static void describe_task(const task *self, const job_step *listed_step, buffer *out) {
    char name[NAME_BYTES + 1];
    buffer_printf(out, "%s (TCB %06X", task_name(self, name), self->tcb_address);
    if (self->step != listed_step && self->step->job_name[0])
        buffer_printf(out, ", job %s", self->step->job_name);
    buffer_printf(out, ")");
}

typedef struct {
    const task *waiter;
    buffer *out;
    unsigned count;
} holder_listing;

static void describe_holder(task *holder, void *context) {
    holder_listing *listing = context;
    if (listing->count++ == MOST_NAMED)
        buffer_printf(listing->out, " and others");
    if (listing->count > MOST_NAMED)
        return;
    buffer_printf(listing->out, listing->count == 1 ? ", held by " : " and ");
    describe_task(holder, listing->waiter->step, listing->out);
}

static void describe_events(const task *waiter, buffer *out) {
    if (waiter->event_count == 1)
        buffer_printf(out, "the ECB");
    else
        buffer_printf(out, "%u of the ECBs", waiter->events_missing);
    for (uint32_t i = 0; i < waiter->event_count && i < MOST_NAMED; i++) {
        char place[32];
        describe_address(waiter->step, waiter->events[i], place, sizeof place);
        buffer_printf(out, "%s%s", i ? "," : "", place);
        for (const list *link = waiter->subtasks.next; link != &waiter->subtasks;
             link = link->next) {
            const task *subtask = ITEM_OF(link, task, in_parent);
            if (subtask->end_ecb == waiter->events[i] && subtask->wait != WAIT_ENDED) {
                buffer_printf(out, " for the end of ");
                describe_task(subtask, waiter->step, out);
                break;
            }
        }
    }
    if (waiter->event_count > MOST_NAMED)
        buffer_printf(out, " and others");
    if (waiter->open_requests)
        buffer_printf(out, ", with a WTOR unanswered");
}

void describe_wait(const task *waiter, buffer *out) {
    buffer_printf(out, "for ");
    switch (waiter->wait) {
    case WAIT_EVENTS:
        describe_events(waiter, out);
        break;
    case WAIT_RESOURCE:
        buffer_printf(out, "%s",
                      waiter->awaited.resource->what ? waiter->awaited.resource->what
                                                     : "a resource");
        break;
    case WAIT_MODULE:
        buffer_printf(out, "module %s", waiter->level->program->module->name);
        break;
    case WAIT_ENQUEUE:
        buffer_printf(out, "ENQ");
        enqueue_describe(waiter, out);
        break;
    case WAIT_DETACH:
        buffer_printf(out, "the end of ");
        describe_task(waiter->awaited.subtask, waiter->step, out);
        break;
    case WAIT_SERVICE:
        buffer_printf(out, "%s", waiter->awaited.service);
        break;
    case WAIT_INTERVAL:
        buffer_printf(out, "its timer interval");
        break;
    case WAIT_STORAGE:
        buffer_printf(out, "main storage");
        break;
    default:
        buffer_printf(out, "its step to be rolled in");
    }
    holders_visit(waiter, describe_holder, &(holder_listing){waiter, out, 0});
}

void supervisor_describe_waits(const supervisor *self, buffer *out) {
    size_t steps = 0;
    for (size_t key = 1; key < KEY_COUNT; key++)
        steps += self->steps[key] != NULL;
    for (uint32_t i = 0; i < self->made_tasks; i++) {
        const task *waiter = self->tasks[i];
        if (waiter->wait == WAIT_NONE || waiter->wait == WAIT_ENDED)
            continue;
        char place[32] = "";
        if (waiter->cpu.address)
            describe_address(waiter->step, task_failing_address(waiter), place, sizeof place);
        buffer_printf(out, "Task ");
        describe_task(waiter, steps == 1 ? waiter->step : NULL, out);
        buffer_printf(out, " waits%s ", place);
        describe_wait(waiter, out);
        buffer_printf(out, "\n");
    }
}
