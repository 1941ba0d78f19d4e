// The region's life and its turn: start what may start, dispatch, sync, reply.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/online/views.h"

#include <stdlib.h>

enum {
    RUNNING_LIMIT = 1024,
    RUNNING_LIMIT_BYTES = 4 << 20, // Of messages and work areas in main storage.
    OUTBOX_LIMIT_BYTES = 32 << 20,
    STARTS_PER_TURN = 256,
    DISPATCH_INSTRUCTIONS = 200000,
};

byte_span pack_reply(online *self, const wire_reply *reply) {
    self->frame.length = 0;
    tp360__v1__reply__pack(reply,
                           buffer_extend(&self->frame, tp360__v1__reply__get_packed_size(reply)));
    return buffer_span(&self->frame);
}

void reply_at_once(online *self, byte_span route, const wire_reply *reply) {
    self->options.send(self->options.context, route, pack_reply(self, reply));
}

static void write_to_operator(task *writer, byte_span text) {
    const transaction *owner = task_owner(writer);
    online *self = owner->region;
    self->text.length = 0;
    buffer_printf(&self->text, "%s: ", owner->type->code.text);
    utf8_from_ebcdic(&self->text, text);
    self->options.log(self->options.context, buffer_text(&self->text));
}

static void read_clocks(online *self) {
    time_source *time = self->options.time;
    self->now_ns = time->monotonic_ns(time);
    time_t now_s = (time_t)(time->unix_ns(time) / NS_PER_S);
    if (!self->options.fixed_date && (uint32_t)now_s != self->unix_time_s) {
        struct tm local;
        localtime_r(&now_s, &local);
        self->business_date = (int32_t)((now_s + local.tm_gmtoff) / SECONDS_PER_DAY);
    }
    self->unix_time_s = (uint32_t)now_s;
}

online *online_new(const online_options *options, failure *why) {
    catalog *files = catalog_open(options->master, options->app, why);
    if (!files)
        return NULL;
    online *self = allocate(sizeof *self);
    self->options = *options;
    self->files = files;
    self->business_date = options->business_date;
    self->arena.size = 2 * DATA_LIMIT_BYTES;
    self->arena.memory = allocate(self->arena.size);
    self->views = view_table_new(self);
    unit_manager_init(&self->units, options->master);
    key_table_init(&self->busy_terminals);
    read_clocks(self);
    self->step = step_new(options->system, &(step_options){.job_name = "TP360",
                                                           .step_name = "ONLINE",
                                                           .owner = self,
                                                           .write_to_operator = write_to_operator});
    if (!self->step) {
        online_destroy(self);
        failure_set(why, "no protection key is free for the on-line region");
        return NULL;
    }
    install_services(self);
    return self;
}

void online_destroy(online *self) {
    self->closing = true;
    if (self->step)
        step_destroy(self->step);
    for (transaction *left; (left = queue_take(&self->startable));)
        transaction_retire(left);
    free_spare_transactions(self);
    key_table_free(&self->busy_terminals);
    unit_manager_free(&self->units);
    view_table_destroy(self->views);
    catalog_destroy(self->files);
    buffer_free(&self->replies.entries);
    buffer_free(&self->frame);
    buffer_free(&self->text);
    buffer_free(&self->record);
    free(self->arena.memory);
    free(self);
}

static bool may_start(const online *self) {
    return self->startable.first && self->running_count < RUNNING_LIMIT &&
           self->running_bytes < RUNNING_LIMIT_BYTES &&
           outbox_bytes(&self->replies) < OUTBOX_LIMIT_BYTES &&
           store_has_room(self->options.master);
}

// Each task is dispatched as soon as it is attached, so that the next one reuses its storage while
// that is in the cache. Once a task outlasts a dispatch the rest are attached together instead, or
// each would wait for a turn of that task.
static bool run_tasks(online *self) {
    supervisor *system = self->options.system;
    bool ready = false;
    for (unsigned started = 0; started < STARTS_PER_TURN && may_start(self); started++) {
        transaction_start(queue_take(&self->startable));
        if (!ready)
            ready = supervisor_dispatch(system, DISPATCH_INSTRUCTIONS);
    }
    return supervisor_dispatch(system, DISPATCH_INSTRUCTIONS);
}

bool online_advance(online *self) {
    store *master = self->options.master;
    read_clocks(self);
    bool ready = run_tasks(self);
    store_flush(master);
    store_poll(master);
    if (store_failure(master))
        return false;
    outbox_release(&self->replies, store_durable(master), self->options.send,
                   self->options.context);
    view_table_poll(self->views);
    return ready || may_start(self);
}

uint64_t online_next_deadline_ns(const online *self) {
    uint64_t tasks_ns = supervisor_next_deadline_ns(self->options.system);
    uint64_t views_ns = view_table_next_deadline_ns(self->views);
    return tasks_ns < views_ns ? tasks_ns : views_ns;
}

void online_drain(online *self) {
    self->draining = true;
}

bool online_is_idle(const online *self) {
    return !self->admitted_count && !outbox_bytes(&self->replies);
}
