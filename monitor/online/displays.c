// The operator's displays of the region: the census as tables.
#include "monitor/online/census.h"

#include "emu360/base/memory.h"
#include "monitor/online/sharing.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    SHOWN_LIMIT = 200
};

typedef struct {
    const online *region;
    buffer *out;
} task_display;

static void finish_with_count(operator_call *call, size_t count, const char *noun) {
    buffer_printf(&call->out, "%zu %s%s", count, noun, count == 1 ? "" : "s");
    if (count > SHOWN_LIMIT)
        buffer_printf(&call->out, ", of which %d are shown", SHOWN_LIMIT);
    buffer_append_byte(&call->out, '\n');
    call->finish(call, true);
}

static void show_task(void *context, const task_status *status) {
    const task_display *display = context;
    buffer_printf(display->out, "%06X  %-8s  %-8s  %4u  %7" PRIu64 "  %s", status->tcb_address,
                  status->name, status->module, status->priority, status->cpu_ns / NS_PER_MS,
                  status->is_subtask ? "subtask of " : "");
    online_describe_owner(display->region, status->subject, display->out);
    buffer_printf(display->out, ": %s\n", status->state);
}

static void display_tasks(void *context, operator_call *call) {
    const online *self = context;
    buffer_printf(&call->out, "TCB     TASK      IN        PRTY   CPU MS  OWNER AND STATE\n");
    finish_with_count(call,
                      supervisor_visit_tasks(self->options.system, SHOWN_LIMIT, show_task,
                                             &(task_display){self, &call->out}),
                      "task");
}

static void display_modules(void *context, operator_call *call) {
    static const char *const usabilities[] = {[MODULE_NOT_REUSABLE] = "-",
                                              [MODULE_SERIALLY_REUSABLE] = "REUS",
                                              [MODULE_REENTERABLE] = "RENT"};
    const online *self = context;
    buffer_printf(&call->out,
                  "MODULE    VERSION  KIND    BYTES  COPIES  USERS  QUEUE  ON OTHERS  ENTERED\n");
    for (size_t index = 0; index < self->options.app->module_count; index++) {
        module_status status = online_module_status(self, index);
        buffer_printf(&call->out, "%-8s  %7u  %-4s  %7u  %6u  %5u  %5u  %9u  %7" PRIu64 "\n",
                      status.module->name, status.version, usabilities[status.module->usability],
                      status.module->length, status.use.copies, status.use.users,
                      status.use.waiters, status.users_of_other_versions, status.use.entries);
    }
    call->finish(call, true);
}

static void show_hold(void *out, const hold_status *status) {
    buffer_printf(out, "%-8s  %7zu  %-7s  %s held by %s\n", status->file, status->waiters,
                  status->is_changed ? "yes" : "no", status->key, status->holder);
}

static void display_holds(void *context, operator_call *call) {
    buffer_printf(&call->out, "FILE      WAITERS  CHANGED  KEY AND HOLDER\n");
    finish_with_count(call, online_visit_holds(context, SHOWN_LIMIT, show_hold, &call->out),
                      "hold");
}

static void show_terminal(void *out, const terminal_status *status) {
    buffer_printf(out, "%20" PRIu64 "  %7u  %8u  %s\n", status->sequence, status->idle_s,
                  status->requests, status->name);
}

typedef struct {
    online *region;
    operator_call *call;
} terminal_display;

static store_result list_terminals(online *self, operator_call *call) {
    const char *slash = strchr(call->operands, '/');
    char *identity = strndup(call->operands, slash ? (size_t)(slash - call->operands) : 0);
    buffer_printf(&call->out, "            SEQUENCE   IDLE S  REQUESTS  TERMINAL\n");
    store_result result = online_visit_terminals(self, *call->operands ? identity : NULL,
                                                 slash ? slash + 1 : call->operands, SHOWN_LIMIT,
                                                 show_terminal, &call->out);
    free(identity);
    if (result == STORE_FOUND)
        buffer_printf(&call->out, "There are more; give the start of a name to see them\n");
    buffer_printf(&call->out, "%" PRIu64 " of at most %u terminals are stored, and %zu at work\n",
                  self->counts.terminals, self->options.limits.terminals,
                  self->busy_terminals.node_count);
    return result;
}

static bool try_to_display_terminals(void *context, bool gives_up) {
    terminal_display *display = context;
    operator_call *call = display->call;
    size_t length_before = call->out.length;
    if (gives_up) {
        buffer_printf(&call->out, "The terminals cannot be read now; try again later\n");
    } else if (list_terminals(display->region, call) == STORE_PENDING) {
        call->out.length = length_before;
        return false;
    }
    free(display);
    call->finish(call, !gives_up);
    return true;
}

static void display_terminals(void *context, operator_call *call) {
    terminal_display *display = allocate(sizeof *display);
    *display = (terminal_display){context, call};
    retry_until_fetched(context, try_to_display_terminals, display);
}

static void display_transactions(void *context, operator_call *call) {
    const online *self = context;
    buffer_printf(&call->out,
                  "CODE       COMMITTED   ABENDED  RESTARTS      BUSY    P50 US    P99 US\n");
    for (size_t index = 0; index < self->options.app->transaction_count; index++) {
        const code_counts *counts = &self->codes[index].counts;
        buffer_printf(&call->out, "%-8s  %10" PRIu64, self->codes[index].type->code.text,
                      counts->committed);
        uint64_t columns[] = {counts->abended, counts->restarts, counts->busy,
                              latency_percentile_us(&counts->latency, 0.5),
                              latency_percentile_us(&counts->latency, 0.99)};
        for (size_t at = 0; at < COUNT_OF(columns); at++)
            buffer_printf(&call->out, "  %8" PRIu64, columns[at]);
        buffer_append_byte(&call->out, '\n');
    }
    buffer_printf(&call->out, "%zu running, %zu queued\n", self->running_count,
                  self->admitted_count - self->running_count);
    call->finish(call, true);
}

void install_displays(online *self, command_table *commands) {
    const operator_command displays[] = {
        {"display tasks", "d t", NULL, "Every task, and what it waits for", display_tasks, self},
        {"display modules", "d m", NULL, "Modules with their versions, use counts and queues",
         display_modules, self},
        {"display holds", "d h", NULL, "Held master-file records", display_holds, self},
        {"display terminals", "d term", "[[IDENTITY/]START]",
         "Terminals, by the start of their names", display_terminals, self},
        {"display transactions", "d x", NULL, "Counts and latency for each transaction code",
         display_transactions, self},
    };
    for (size_t at = 0; at < COUNT_OF(displays); at++)
        command_table_add(commands, &displays[at]);
}
