#include "monitor/net/service.h"

#include "emu360/base/memory.h"
#include "monitor/net/master_file.h"
#include "monitor/status/reports.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct service {
    courier *carrier;
    master_file_handle file;
    store *master;
    supervisor *system;
    online *region;
    job_scheduler *jobs;
    entrances *network;
    service_logs logs;
    report_sources reports;
    command_table commands;
    void (*stopping)(void);
    int bell; // An event descriptor, with which other threads and signals wake the dispatcher.
    atomic_bool stop_requested;
    uint64_t drain_limit_ns;
    uint64_t drain_deadline_ns; // UINT64_MAX until it drains.
};

static void send_reply(void *context, byte_span route, byte_span frame) {
    entrances_send(((service *)context)->network, route, frame);
}

static bool entrust_reply(void *context, store_position needs, byte_span route, byte_span frame) {
    return entrances_entrust(((service *)context)->network, needs, route, frame);
}

static bool replies_have_left(void *context) {
    return courier_has_set_out(((service *)context)->carrier);
}

static void settle_replies(void *context, store_position durable) {
    entrances_settle(((service *)context)->network, durable);
}

static void flush_replies(void *context) {
    entrances_flush(((service *)context)->network);
}

static void write_log(void *context, const log_record *record) {
    service_logs_write(&((service *)context)->logs, record);
}

static void add_reports(service *self, const online_options *region) {
    self->reports = (report_sources){.region = self->region,
                                     .system = self->system,
                                     .master = self->master,
                                     .jobs = self->jobs,
                                     .app = region->app,
                                     .engine_name = region->engine_name,
                                     .log = self->logs.general,
                                     .network = entrances_counts(self->network)};
    reports_install(&self->reports);
}

static bool open_jobs(service *self, const service_options *options, failure *why) {
    scheduler_options jobs = {.system = self->system,
                              .region = self->region,
                              .app = options->app,
                              .data_folder = options->data_folder,
                              .time = host_time(),
                              .commands = &self->commands,
                              .settings = options->jobs,
                              .log = write_log,
                              .context = self};
    self->jobs = scheduler_new(&jobs, why);
    return self->jobs != NULL;
}

static bool open_parts(service *self, const service_options *options, failure *why) {
    self->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (self->bell < 0)
        return fail(why, "cannot make an event descriptor: %s", strerror(errno));
    self->master = master_file_open(&self->file, options, self->carrier, write_log, self, why);
    if (!self->master || !service_logs_open_audit(&self->logs, options->data_folder, why))
        return false;
    self->system = supervisor_new(&(supervisor_options){.engine = {.interpret = options->interpret},
                                                        .time = host_time(),
                                                        .main_library = options->app->programs,
                                                        .roll_out_folder = options->data_folder});
    online_options region = {.system = self->system,
                             .master = self->master,
                             .monitor_id = self->file.monitor_id,
                             .app = options->app,
                             .time = host_time(),
                             .engine_name = options->interpret ? "interp" : "jit",
                             .fixed_date = options->fixed_date,
                             .business_date = options->business_date,
                             .limits = options->limits,
                             .data_folder = options->data_folder,
                             .commands = &self->commands,
                             .context = self,
                             .send = send_reply,
                             .entrust = entrust_reply,
                             .have_left = replies_have_left,
                             .settle = settle_replies,
                             .flush = flush_replies,
                             .log = write_log};
    self->region = online_new(&region, why);
    if (!self->region)
        return fail(why, "%s: %s", self->file.place, why->text);
    if (!open_jobs(self, options, why))
        return false;
    entrance_options network = options->network;
    network.router.carrier = self->carrier;
    self->network = entrances_new(&network, options->app, self->logs.general, self->bell, why);
    if (self->network)
        add_reports(self, &region);
    return self->network != NULL;
}

service *service_new(const service_options *options, failure *why) {
    service *self = allocate(sizeof *self);
    service_logs_open(&self->logs, &options->log);
    self->carrier = courier_new();
    self->stopping = options->stopping;
    self->drain_limit_ns = options->drain_limit_s * NS_PER_S;
    self->drain_deadline_ns = UINT64_MAX;
    if (open_parts(self, options, why))
        return self;
    failure second;
    service_destroy(self, &second);
    return NULL;
}

bool service_destroy(service *self, failure *why) {
    if (self->jobs)
        scheduler_stop(self->jobs);
    if (self->region)
        online_destroy(self->region);
    if (self->jobs)
        scheduler_destroy(self->jobs);
    if (self->network)
        entrances_destroy(self->network);
    if (self->system)
        supervisor_destroy(self->system);
    bool closed = master_file_close(&self->file, why);
    courier_destroy(self->carrier);
    if (self->bell >= 0)
        close(self->bell);
    command_table_free(&self->commands);
    service_logs_close(&self->logs);
    free(self);
    return closed;
}

const entrances *service_entrances(const service *self) {
    return self->network;
}

void service_stop(service *self) {
    atomic_store(&self->stop_requested, true);
    eventfd_write(self->bell, 1);
}

// Linux would wake a sleeper on the core of the thread that wakes it, which has work of its own.
// Returns whether a source has become ready.
static bool stay_awake(struct pollfd *sources, size_t count, uint64_t until_ns) {
    while (until_ns && monotonic_ns() < until_ns) {
        sched_yield();
        if (poll(sources, count, 0) > 0)
            return true;
    }
    return false;
}

static void sleep_on(struct pollfd *sources, size_t count, uint64_t until_ns) {
    uint64_t now_ns = monotonic_ns(), wait_ns = until_ns > now_ns ? until_ns - now_ns : 0;
    struct timespec timeout = {(time_t)(wait_ns / NS_PER_S), (long)(wait_ns % NS_PER_S)};
    ppoll(sources, count, until_ns == UINT64_MAX ? NULL : &timeout, NULL);
}

// Returns whether a request may have come.
static bool wait_for_work(service *self) {
    if (entrances_have_input(self->network))
        return true;
    int job_events[SCHEDULER_DESCRIPTORS];
    scheduler_descriptors(self->jobs, job_events);
    struct pollfd sources[] = {
        {.fd = self->bell, .events = POLLIN},
        {.fd = entrances_descriptor(self->network), .events = POLLIN},
        {.fd = store_event_descriptor(self->master), .events = POLLIN},
        {.fd = job_events[0], .events = POLLIN},
        {.fd = job_events[1], .events = POLLIN},
    };
    uint64_t deadline_ns = online_next_deadline_ns(self->region);
    if (scheduler_next_deadline_ns(self->jobs) < deadline_ns)
        deadline_ns = scheduler_next_deadline_ns(self->jobs);
    if (self->drain_deadline_ns < deadline_ns)
        deadline_ns = self->drain_deadline_ns;
    uint64_t alert_ns = online_alert_until_ns(self->region);
    if (!stay_awake(sources, COUNT_OF(sources), alert_ns < deadline_ns ? alert_ns : deadline_ns))
        sleep_on(sources, COUNT_OF(sources), deadline_ns);
    eventfd_t rings;
    if (sources[0].revents)
        eventfd_read(self->bell, &rings);
    return sources[0].revents || sources[1].revents;
}

static bool has_drained(service *self) {
    if (self->drain_deadline_ns == UINT64_MAX) {
        self->drain_deadline_ns = monotonic_ns() + self->drain_limit_ns;
        if (self->stopping)
            self->stopping();
        online_drain(self->region);
        scheduler_drain(self->jobs);
    }
    return (online_is_idle(self->region) && scheduler_is_idle(self->jobs)) ||
           monotonic_ns() >= self->drain_deadline_ns;
}

bool service_run(service *self, failure *why) {
    for (bool may_have_input = true;;) {
        bool more = may_have_input && entrances_receive(self->network, self->region);
        more |= online_advance(self->region);
        more |= scheduler_advance(self->jobs);
        entrances_flush(self->network);
        if (store_failure(self->master))
            return fail(why, "%s", store_failure(self->master));
        if (atomic_load(&self->stop_requested) && has_drained(self))
            return true;
        may_have_input = more || wait_for_work(self);
    }
}
