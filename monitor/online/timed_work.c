// Transactions that the monitor submits by itself, at the intervals of the manifest's `every_s`.
// The first run of each comes one interval after the start, and each later one an interval after
// the end of the one before.
#include "monitor/online/region.h"

enum {
    CODE_MORE_TO_DO = 4
};

static void schedule(online *self, code_state *code, uint64_t due_ns) {
    code->due_ns = due_ns;
    if (due_ns < self->timed_work_ns)
        self->timed_work_ns = due_ns;
}

void timed_work_begin(online *self) {
    self->timed_work_ns = UINT64_MAX;
    for (size_t at = 0; at < self->options.app->transaction_count; at++) {
        code_state *code = &self->codes[at];
        code->due_ns = UINT64_MAX;
        if (code->type->every_s)
            schedule(self, code, self->now_ns + code->type->every_s * NS_PER_S);
    }
}

void timed_work_submit_due(online *self) {
    self->timed_work_ns = UINT64_MAX;
    for (size_t at = 0; at < self->options.app->transaction_count && !self->draining; at++) {
        code_state *code = &self->codes[at];
        if (code->due_ns > self->now_ns) {
            schedule(self, code, code->due_ns);
        } else {
            code->due_ns = UINT64_MAX;
            admit_timed_transaction(self, code);
        }
    }
}

void timed_work_ended(online *self, code_state *code, uint32_t return_code) {
    uint64_t pause_ns = return_code == CODE_MORE_TO_DO ? 0 : code->type->every_s * NS_PER_S;
    schedule(self, code, self->now_ns + pause_ns);
}
