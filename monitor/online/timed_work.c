// Transactions that the monitor submits by itself, at the intervals of the manifest's `every_s`.
// The first run of each comes one interval after the start, and each later one an interval after
// the end of the one before. Monitors that share a store keep, in $CATALOG under `$EVERY` and the
// code, the time at which the next run is due (8 bytes, in ns since 1970). It is part of each run's
// commit, so of two monitors that start one together the second loses, and then finds it done.
#include "monitor/online/sharing.h"

enum {
    CODE_MORE_TO_DO = 4,
    // A mark that is this much later than it could be came from a wrong clock.
    CLOCK_ERROR_S = 60,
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

static uint64_t pause_ns(const code_state *code, uint32_t return_code) {
    return return_code == CODE_MORE_TO_DO ? 0 : code->type->every_s * NS_PER_S;
}

void timed_work_ended(online *self, code_state *code, uint32_t return_code) {
    schedule(self, code, self->now_ns + pause_ns(code, return_code));
}

// ---- Once for the whole site

static byte_span mark_key(const transaction *timed) {
    buffer *key = &timed->region->text;
    key->length = 0;
    buffer_printf(key, "$EVERY %s", timed->code->type->code.text);
    return buffer_span(key);
}

bool timed_work_is_due(transaction *timed) {
    online *self = timed->region;
    byte_span mark;
    unit_result result = unit_read_own_record(&timed->unit, catalog_own_file(self->options.app),
                                              mark_key(timed), &mark);
    if (result == UNIT_PENDING) {
        sharing_await_start(timed);
        return false;
    }
    uint64_t now_ns = self->options.time->unix_ns(self->options.time);
    uint64_t due_ns = result == UNIT_DONE && mark.length == 8 ? load_be64(mark.data) : 0;
    if (due_ns <= now_ns || due_ns - now_ns > pause_ns(timed->code, 0) + CLOCK_ERROR_S * NS_PER_S)
        return true;
    schedule(self, timed->code, self->now_ns + (due_ns - now_ns));
    sharing_forget_need(timed);
    unit_end(&timed->unit);
    transaction_retire(timed);
    return false;
}

store_change timed_work_mark(transaction *timed) {
    online *self = timed->region;
    self->record.length = 0;
    store_be64(buffer_extend(&self->record, 8),
               self->options.time->unix_ns(self->options.time) +
                   pause_ns(timed->code, timed->outcome.return_code));
    return (store_change){.file = catalog_own_file(self->options.app),
                          .key = mark_key(timed),
                          .value = buffer_span(&self->record)};
}
