// The region's life and its turn: start what may start, dispatch, sync, reply.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/online/batch_unit.h"
#include "monitor/online/dumps.h"
#include "monitor/online/sharing.h"
#include "monitor/online/start_queue.h"
#include "monitor/online/views.h"
#include "monitor/protocol/quick.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    OUTBOX_LIMIT_BYTES = 32 << 20,
    STARTS_PER_TURN = 128,
    // A turn of costly transactions is cut short, or their replies would wait for all of it.
    STARTS_BETWEEN_CLOCKS = 8,
    LONGEST_TURN_MS = 2,
    DISPATCH_INSTRUCTIONS = 200000,
    LOWEST_ON_LINE_PRIORITY = 8,
    SLOW_LOG_PAUSE_MS = 100,
    HELPER_POLL_MS = 5,
};

byte_span pack_reply(online *self, const wire_reply *reply) {
    self->frame.length = 0;
    self->frame.length = reply_encode(reply, buffer_extend(&self->frame, reply_room_bytes(reply)));
    return buffer_span(&self->frame);
}

void reply_at_once(online *self, byte_span route, const wire_reply *reply) {
    self->counts.refused += reply->status == STATUS(REFUSED);
    self->options.send(self->options.context, route, pack_reply(self, reply));
}

const char *stall_answer(const online *self) {
    return self->is_shared ? "the service's database is away; send it again later"
                           : "the service's disk is full; send it again later";
}

void write_log(online *self, const log_record *record) {
    self->options.log(self->options.context, record);
}

static void write_to_operator(task *writer, byte_span text) {
    const transaction *owner = task_owner(writer);
    online *self = owner->region;
    self->text.length = 0;
    buffer_printf(&self->text, "%s: ", owner->code->type->code.text);
    utf8_from_ebcdic(&self->text, text);
    log_field code = {"code", owner->code->type->code.text, 0};
    write_log(self, &(log_record){LEVEL_INFO, "wto", buffer_text(&self->text), &code, 1});
}

static void read_calendar(online *self) {
    uint64_t unix_ns = self->options.time->unix_ns(self->options.time);
    time_t now_s = (time_t)(unix_ns / NS_PER_S);
    self->unix_time_s = (uint32_t)now_s;
    self->next_second_ns = self->now_ns + NS_PER_S - unix_ns % NS_PER_S;
    if (!self->options.fixed_date) {
        struct tm local;
        localtime_r(&now_s, &local);
        self->business_date = (int32_t)((now_s + local.tm_gmtoff) / SECONDS_PER_DAY);
    }
}

void read_clocks(online *self) {
    self->now_ns = self->options.time->monotonic_ns(self->options.time);
    if (self->now_ns >= self->next_second_ns)
        read_calendar(self);
}

void begin_turn(online *self) {
    if (!self->turn_has_begun)
        read_clocks(self);
    self->turn_has_begun = true;
}

int32_t online_business_date(online *self) {
    read_clocks(self);
    return self->business_date;
}

online *online_new(const online_options *options, failure *why) {
    catalog *files = catalog_open(options->master, options->app, why);
    if (!files)
        return NULL;
    workers *helpers = workers_new(&(workers_options){.thread_limit = 1}, why);
    if (!helpers) {
        catalog_destroy(files);
        return NULL;
    }
    online *self = allocate(sizeof *self);
    self->options = *options;
    online_limits_fill_defaults(&self->options.limits);
    self->files = files;
    self->helpers = helpers;
    self->dumps = dump_folder_new(self);
    self->versions = version_table_new(options->system, options->app);
    self->codes = allocate(options->app->transaction_count * sizeof *self->codes);
    for (size_t at = 0; at < options->app->transaction_count; at++)
        self->codes[at].type = &options->app->transactions[at];
    self->business_date = options->business_date;
    self->arena.size = 3 * DATA_LIMIT_BYTES; // A reply can double as it becomes UTF-8.
    self->arena.memory = allocate(self->arena.size);
    install_system_codes(self);
    self->views = view_table_new(self);
    unit_manager_init(&self->units, options->master);
    key_table_init(&self->busy_terminals);
    sharing_begin(self);
    read_clocks(self);
    timed_work_begin(self);
    terminals_begin(self);
    self->step = step_new(options->system, &(step_options){.job_name = "TP360",
                                                           .step_name = "ONLINE",
                                                           .owner = self,
                                                           .write_to_operator = write_to_operator,
                                                           .task_ended = report_subtask_abend});
    if (!self->step) {
        online_destroy(self);
        failure_set(why, "no protection key is free for the on-line region");
        return NULL;
    }
    install_services(self);
    if (options->commands) {
        install_displays(self, options->commands);
        install_phase_in(self, options->commands);
    }
    return self;
}

static transaction *take_next(online *self) {
    return self->site.resumed.first ? sharing_take_resumed(self) : take_startable(self);
}

void online_destroy(online *self) {
    self->closing = true;
    workers_destroy(self->helpers);
    if (self->step)
        step_destroy(self->step);
    batch_units_poll(self);
    sharing_end(self);
    for (transaction *left; (left = take_next(self));)
        transaction_retire(left);
    free_spare_transactions(self);
    version_table_destroy(self->versions);
    dump_folder_destroy(self->dumps);
    key_table_free(&self->busy_terminals);
    unit_manager_free(&self->units);
    view_table_destroy(self->views);
    catalog_destroy(self->files);
    buffer_free(&self->replies.entries);
    buffer_free(&self->frame);
    buffer_free(&self->text);
    buffer_free(&self->record);
    free(self->arena.memory);
    free(self->codes);
    free(self->system_codes);
    free(self);
}

static bool may_start(const online *self) {
    if (self->site.resumed.first)
        return !self->is_stalled && self->running_count < self->options.limits.running_transactions;
    return any_is_startable(self) && outbox_bytes(&self->replies) < OUTBOX_LIMIT_BYTES &&
           store_has_room(self->options.master) && (!self->is_shared || sharing_has_room(self));
}

static backlog_state backlog_of(const online *self) {
    return !may_start(self)   ? NO_BACKLOG
           : self->run.starts ? BACKLOG_WITHIN_RUN
                              : BACKLOG_BETWEEN_RUNS;
}

// Those that have stepped aside will have committed by the end of the turn.
static bool fills_group(const online *self) {
    return !self->is_shared && !self->run.starts &&
           gathering_is_full(&self->group,
                             store_committed(self->options.master) + self->aside.count);
}

// Replies that are durable leave at once: their clients can then send more before the queue is dry.
static bool turn_is_over(const online *self, unsigned started) {
    time_source *time = self->options.time;
    if (!started)
        return false;
    return fills_group(self) ||
           (started % STARTS_BETWEEN_CLOCKS == 0 &&
            (started == STARTS_PER_TURN || store_sync_has_ended(self->options.master) ||
             time->monotonic_ns(time) - self->now_ns > LONGEST_TURN_MS * NS_PER_MS));
}

// Each task is dispatched as soon as it is attached, so that the next one reuses its storage while
// that is in the cache. Once a task outlasts a dispatch the rest are attached together instead, or
// each would wait for a turn of that task. Returns whether there was on-line work.
static bool run_transactions(online *self) {
    supervisor *system = self->options.system;
    bool ready = false;
    unsigned started = 0;
    for (transaction *next;
         !turn_is_over(self, started) && may_start(self) && (next = take_next(self)); started++) {
        if (self->aside.count == LOOK_AHEAD_TASKS)
            look_ahead_resume(&self->aside, self->options.master);
        self->aside.newcomer = self->aside.count || any_is_startable(self) ? next : NULL;
        transaction_start(next);
        if (!ready)
            ready =
                supervisor_dispatch_from(system, LOWEST_ON_LINE_PRIORITY, DISPATCH_INSTRUCTIONS);
    }
    look_ahead_resume(&self->aside, self->options.master);
    return supervisor_dispatch_from(system, LOWEST_ON_LINE_PRIORITY, DISPATCH_INSTRUCTIONS) ||
           started;
}

static void log_slow(online *self, const code_state *code, byte_span frame, uint64_t latency_ns) {
    self->counts.slow++;
    if (self->now_ns < self->next_slow_log_ns)
        return;
    self->next_slow_log_ns = self->now_ns + SLOW_LOG_PAUSE_MS * NS_PER_MS;
    const wire_reply *reply = reply_decode(&self->arena, frame.data, frame.length);
    log_field fields[] = {{"code", code->type->code.text, 0},
                          {"terminal", reply ? reply->terminal : "", 0},
                          {"sequence", NULL, reply ? reply->sequence : 0},
                          {"latency_ms", NULL, latency_ns / NS_PER_MS}};
    failure line;
    failure_set(&line, "%s from terminal '%s' took %" PRIu64 " ms", fields[0].text, fields[1].text,
                fields[3].number);
    write_log(self, &(log_record){LEVEL_WARNING, "slow", line.text, fields, COUNT_OF(fields)});
}

static void release_replies(online *self) {
    store_position durable = store_durable(self->options.master);
    if (self->options.settle)
        self->options.settle(self->options.context, durable);
    outbox_entry entry;
    for (bool first = true; outbox_take(&self->replies, durable, &entry); first = false) {
        if (!entry.is_entrusted)
            self->options.send(self->options.context, entry.route, entry.frame);
        if (first)
            read_clocks(self);
        if (!entry.timed_code)
            continue;
        code_state *code = &self->codes[entry.timed_code - 1];
        uint64_t latency_ns = self->now_ns - entry.arrival_ns;
        latency_add(&code->counts.latency, latency_ns);
        if (latency_ns > self->options.limits.slow_ms * NS_PER_MS)
            log_slow(self, code, entry.frame, latency_ns);
    }
    if (self->options.flush)
        self->options.flush(self->options.context);
}

static void watch_for_stall(online *self) {
    const char *stall = store_stall(self->options.master);
    if (stall && !self->is_stalled)
        write_log(self, &(log_record){LEVEL_ERROR, "store_stalled", stall, NULL, 0});
    if (!stall && self->is_stalled)
        write_log(self, &(log_record){LEVEL_INFO, "store_resumed", "the store takes writes again",
                                      NULL, 0});
    self->is_stalled = stall != NULL;
    for (transaction *queued; stall && (queued = take_next(self));)
        transaction_turn_away(queued, stall_answer(self));
}

// Those of a small group are not worth the handing over.
static void entrust_replies(online *self) {
    if (!self->options.entrust || gathering_size(&self->group) < GATHERING_LEAST_COMMITS)
        return;
    release_replies(self);
    if (outbox_offer(&self->replies, self->options.entrust, self->options.context))
        self->group.unanswered = self->group.last;
    self->options.flush(self->options.context);
}

static void count_unanswered(online *self) {
    if (self->group.unanswered && self->group.is_syncing &&
        !self->options.have_left(self->options.context))
        self->group.unanswered = store_committed(self->options.master);
}

static void sync_commits(online *self) {
    store *master = self->options.master;
    if (self->is_shared) {
        sharing_claim_turn(self);
    } else {
        count_unanswered(self);
        store_poll(master);
        if (!gathering_ends(&self->group, store_committed(master), store_durable(master),
                            backlog_of(self), self->now_ns))
            return;
        entrust_replies(self);
    }
    store_flush(master);
    store_poll(master);
}

bool online_advance(online *self) {
    store *master = self->options.master;
    begin_turn(self);
    uint64_t start_ns = self->now_ns;
    if (self->now_ns >= self->timed_work_ns)
        timed_work_submit_due(self);
    if (self->now_ns >= self->terminals.due_ns)
        terminals_sweep_step(self);
    workers_poll(self->helpers);
    bool had_transactions = run_transactions(self);
    sync_commits(self);
    self->turn_has_begun = false;
    if (store_failure(master))
        return false;
    release_replies(self);
    view_table_poll(self->views);
    batch_units_poll(self);
    watch_for_stall(self);
    if (self->site.has_fetched)
        sharing_retry_waiters(self);
    self->background.resting = false;
    if (!supervisor_has_ready_task(self->options.system))
        return may_start(self);
    time_source *time = self->options.time;
    if (had_transactions)
        background_note_load(&self->background, time->monotonic_ns(time) - start_ns);
    return had_transactions || may_start(self) ||
           background_run(&self->background, self->options.system, time);
}

uint64_t online_next_deadline_ns(const online *self) {
    uint64_t deadline_ns = supervisor_next_deadline_ns(self->options.system);
    deadline_ns = earlier(deadline_ns, view_table_next_deadline_ns(self->views));
    deadline_ns = earlier(deadline_ns, background_next_deadline_ns(&self->background));
    deadline_ns = earlier(deadline_ns, batch_units_next_deadline_ns(self));
    deadline_ns = earlier(deadline_ns, self->terminals.due_ns);
    if (!self->is_shared)
        deadline_ns = earlier(
            deadline_ns, gathering_deadline_ns(&self->group, store_committed(self->options.master),
                                               store_durable(self->options.master)));
    if (self->is_building || dump_folder_is_writing(self->dumps))
        deadline_ns = earlier(deadline_ns, self->now_ns + HELPER_POLL_MS * NS_PER_MS);
    return earlier(deadline_ns, self->timed_work_ns);
}

uint64_t online_alert_until_ns(const online *self) {
    return gathering_alert_until_ns(&self->group);
}

online_counts online_get_counts(const online *self) {
    online_counts counts = self->counts;
    for (size_t at = 0; at < self->options.app->transaction_count; at++)
        code_counts_add(&counts.transactions, &self->codes[at].counts);
    counts.running = self->running_count;
    counts.queued = self->admitted_count - self->running_count;
    return counts;
}

const code_counts *online_code_counts(const online *self, size_t index) {
    return &self->codes[index].counts;
}

void online_drain(online *self) {
    self->draining = true;
}

bool online_is_idle(const online *self) {
    return !self->admitted_count && !outbox_bytes(&self->replies) && !self->is_building;
}
