#include "monitor/steps/trace.h"

#include "monitor/steps/place.h"
#include "monitor/supervisor/services.h"

#include <inttypes.h>

void trace_end_line(tracer *self) {
    if (!self->line_open)
        return;
    self->line_open = false;
    const cpu_state *now = task_cpu(self->traced);
    buffer changes = {0};
    for (size_t at = 0; at < COUNT_OF(now->gpr); at++)
        if (now->gpr[at] != self->before.gpr[at])
            buffer_printf(&changes, "  R%zu=%08X", at, now->gpr[at]);
    for (size_t at = 0; at < COUNT_OF(now->fpr); at++)
        if (now->fpr[at] != self->before.fpr[at])
            buffer_printf(&changes, "  F%zu=%016" PRIX64, 2 * at, now->fpr[at]);
    if (now->condition_code != self->before.condition_code)
        buffer_printf(&changes, "  CC=%u", now->condition_code);
    fprintf(self->out, "%s\n", buffer_text(&changes));
    buffer_free(&changes);
}

void trace_instruction(tracer *self, task *running) {
    trace_end_line(self);
    char name[NAME_BYTES + 1];
    if (self->traced && self->traced != running)
        fprintf(self->out, "Task %s:\n", task_name(running, name));
    self->traced = running;
    self->before = *task_cpu(running);
    place where = place_of(running, self->before.address);
    shown_instruction shown = instruction_at(running, self->before.address);
    char line[48] = "";
    if (where.line)
        snprintf(line, sizeof line, "%.32s:%u", basename(where.line->file), where.line->line);
    // The supervisor may write something before the next instruction runs.
    self->line_open = !(instruction_infos[instruction_identify(shown.bytes)].flags & STOPS);
    fprintf(self->out, "%-14s %-18s %-12s  %s%s", where.short_name, line, shown.hexadecimal,
            shown.source, self->line_open ? "" : "\n");
}
