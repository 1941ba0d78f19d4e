// An on-line region in the fuzzer's own process, with the ledger's programs, a real store and a
// clock that runs fast, so that no program waits or loops for long.
#pragma once

#include "emu360/base/memory.h"
#include "monitor/online/catalog.h"
#include "monitor/status/reports.h"
#include "tests/support/process.h"

#include <assert.h>
#include <fcntl.h>
#include <poll.h>

typedef struct {
    time_source clock; // First, so that the clock is its rig.
    uint64_t now_ns;
    size_t unanswered;
    void (*take_reply)(byte_span route, byte_span frame);
    network_counts network;
    report_sources parts;
} region_rig;

static inline uint64_t rig_time_ns(time_source *clock) {
    return ((region_rig *)clock)->now_ns += 100 * NS_PER_US;
}

static inline void rig_send(void *context, byte_span route, byte_span frame) {
    region_rig *self = context;
    assert(self->unanswered);
    self->unanswered--;
    self->take_reply(route, frame);
}

static inline void rig_log(void *context, const log_record *record) {
    event_log_write(((region_rig *)context)->parts.log, record);
}

// It lasts as long as the process.
static inline region_rig *rig_new(void (*take_reply)(byte_span route, byte_span frame)) {
    region_rig *self = allocate(sizeof *self);
    self->clock = (time_source){rig_time_ns, rig_time_ns};
    self->take_reply = take_reply;
    report_sources *parts = &self->parts;
    buffer diagnostics = {0};
    parts->app = application_load(SOURCE_ROOT "/tests/online/ledger", &diagnostics);
    buffer_free(&diagnostics);
    assert(parts->app);
    for (size_t at = 0; at < parts->app->transaction_count; at++)
        parts->app->transactions[at].cpu_limit_ms = parts->app->transactions[at].wait_limit_ms = 5;
    const char *names[STORE_FILE_LIMIT];
    failure why;
    parts->master =
        store_open(&(store_options){.folder = scratch_path("data"),
                                    .file_names = names,
                                    .file_count = catalog_file_names(parts->app, names)},
                   &why);
    assert(parts->master);
    parts->system = supervisor_new(
        &(supervisor_options){.time = &self->clock, .main_library = parts->app->programs});
    parts->engine_name = "jit";
    parts->network = &self->network;
    parts->log = event_log_new(&(event_log_options){.descriptor = open("/dev/null", O_WRONLY)});
    parts->region = online_new(&(online_options){.system = parts->system,
                                                 .master = parts->master,
                                                 .app = parts->app,
                                                 .time = &self->clock,
                                                 .engine_name = parts->engine_name,
                                                 .context = self,
                                                 .send = rig_send,
                                                 .log = rig_log},
                               &why);
    assert(parts->region);
    reports_install(parts);
    return self;
}

static inline void rig_submit(region_rig *self, const sender *from, byte_span frame) {
    self->unanswered++;
    online_submit(self->parts.region, from, frame);
}

// A request that never gets its reply shows as the fuzzer's timeout.
static inline void rig_await_replies(region_rig *self) {
    while (self->unanswered)
        if (!online_advance(self->parts.region) && self->unanswered)
            poll(&(struct pollfd){store_event_descriptor(self->parts.master), POLLIN, 0}, 1,
                 store_durable(self->parts.master) < store_committed(self->parts.master));
}
