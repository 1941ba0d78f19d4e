#include "monitor/net/service.h"

#include "emu360/base/memory.h"
#include "monitor/net/operator_log.h"
#include "monitor/net/router.h"
#include "monitor/online/catalog.h"
#include "monitor/online/online.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    RECEIVES_PER_TURN = 256,
    DRAIN_LIMIT_S = 15
};

struct service {
    store *master;
    supervisor *system;
    online *region;
    router *network;
    operator_log log;
    int stop_descriptor;
    atomic_bool stop_requested;
    uint64_t drain_deadline_ns; // UINT64_MAX until it drains.
};

static void send_reply(void *context, byte_span route, byte_span frame) {
    router_send(((service *)context)->network, route, frame);
}

static void write_log(void *context, const log_record *record) {
    operator_log_write(&((service *)context)->log, record->message);
}

static bool open_parts(service *self, const service_options *options, failure *why) {
    self->stop_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (self->stop_descriptor < 0)
        return fail(why, "cannot make an event descriptor: %s", strerror(errno));
    const char *names[STORE_FILE_LIMIT];
    store_options files = {.folder = options->data_folder,
                           .file_names = names,
                           .file_count = catalog_file_names(options->app, names)};
    self->master = store_open(&files, why);
    if (!self->master)
        return false;
    self->system = supervisor_new(&(supervisor_options){.engine = {.interpret = options->interpret},
                                                        .time = host_time(),
                                                        .main_library = options->app->programs});
    online_options region = {.system = self->system,
                             .master = self->master,
                             .app = options->app,
                             .time = host_time(),
                             .engine_name = options->interpret ? "interp" : "jit",
                             .fixed_date = options->fixed_date,
                             .business_date = options->business_date,
                             .data_folder = options->data_folder,
                             .context = self,
                             .send = send_reply,
                             .log = write_log};
    self->region = online_new(&region, why);
    if (!self->region)
        return fail(why, "%s: %s", options->data_folder, why->text);
    self->network = router_new(options->endpoint, why);
    return self->network != NULL;
}

service *service_new(const service_options *options, failure *why) {
    service *self = allocate(sizeof *self);
    self->log.descriptor = STDERR_FILENO;
    self->drain_deadline_ns = UINT64_MAX;
    if (open_parts(self, options, why))
        return self;
    failure second;
    service_destroy(self, &second);
    return NULL;
}

bool service_destroy(service *self, failure *why) {
    if (self->region)
        online_destroy(self->region);
    if (self->network)
        router_destroy(self->network);
    if (self->system)
        supervisor_destroy(self->system);
    bool closed = !self->master || store_close(self->master, why);
    if (self->stop_descriptor >= 0)
        close(self->stop_descriptor);
    free(self);
    return closed;
}

const char *service_endpoint(const service *self) {
    return router_endpoint(self->network);
}

void service_stop(service *self) {
    atomic_store(&self->stop_requested, true);
    eventfd_write(self->stop_descriptor, 1);
}

// Returns whether more may be waiting.
static bool receive_requests(service *self) {
    static const permissions everything = EVERY_PERMISSION;
    router_message message;
    for (unsigned count = 0; count < RECEIVES_PER_TURN; count++) {
        if (!router_receive(self->network, &message))
            return false;
        sender from = {.route = message.route, .may = &everything};
        for (size_t at = 1; at <= message.route.data[0]; at++)
            from.peer = from.peer * 257 + message.route.data[at];
        if (message.well_formed)
            online_submit(self->region, &from, message.frame);
        else
            online_refuse(self->region, message.route,
                          "the message is malformed: a request is one frame, not several");
    }
    return true;
}

static void wait_for_work(service *self) {
    if (router_has_input(self->network))
        return;
    bool draining = self->drain_deadline_ns != UINT64_MAX;
    struct pollfd sources[] = {
        {.fd = router_descriptor(self->network), .events = POLLIN},
        {.fd = store_event_descriptor(self->master), .events = POLLIN},
        {.fd = draining ? -1 : self->stop_descriptor, .events = POLLIN},
    };
    uint64_t deadline_ns = online_next_deadline_ns(self->region);
    if (self->drain_deadline_ns < deadline_ns)
        deadline_ns = self->drain_deadline_ns;
    uint64_t now_ns = monotonic_ns(), wait_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
    struct timespec timeout = {(time_t)(wait_ns / NS_PER_S), (long)(wait_ns % NS_PER_S)};
    ppoll(sources, COUNT_OF(sources), deadline_ns == UINT64_MAX ? NULL : &timeout, NULL);
}

static bool has_drained(service *self) {
    if (self->drain_deadline_ns == UINT64_MAX) {
        self->drain_deadline_ns = monotonic_ns() + DRAIN_LIMIT_S * NS_PER_S;
        online_drain(self->region);
    }
    return online_is_idle(self->region) || monotonic_ns() >= self->drain_deadline_ns;
}

bool service_run(service *self, failure *why) {
    for (;;) {
        bool more = receive_requests(self);
        more |= online_advance(self->region);
        if (store_failure(self->master))
            return fail(why, "%s", store_failure(self->master));
        if (atomic_load(&self->stop_requested) && has_drained(self))
            return true;
        if (!more)
            wait_for_work(self);
    }
}
