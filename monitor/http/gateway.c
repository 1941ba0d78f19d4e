// A connection whose errand is with the dispatcher is suspended. libmicrohttpd then neither times
// it out nor closes it, which keeps the errand alive until it comes back.
#include "monitor/http/gateway.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/http/routes.h"

#include <assert.h>
#include <errno.h>
#include <microhttpd.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
    HEAD_LIMIT_BYTES = 32 << 10,
    CERTIFICATE_LIMIT_BYTES = 1 << 20,
    SWEEP_MS = 500,
    LINGER_MS = 500,
};

typedef struct visitor {
    http_call call; // First, so that an errand is its visitor.
    struct MHD_Connection *connection;
    LIST_ENTRY(visitor) neighbours;
    // libmicrohttpd's own timeout starts anew with each byte, which a slow sender could spin out.
    uint64_t deadline_ns;
    bool calling, suspended;
} visitor;

struct gateway {
    http_site site;
    exchange errands;
    struct MHD_Daemon *daemon;
    pthread_t thread;
    atomic_bool stop_requested;
    LIST_HEAD(, visitor) visitors;
    size_t calls_under_way;
    bool has_closed_one;
    uint64_t timeout_ns, next_sweep_ns;
    buffer certificate, key;
    char *url;
};

static const char *const common_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
     "font-src 'self'; connect-src 'self'; manifest-src 'self'; base-uri 'none'; "
     "form-action 'self'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
};

static void allow_more_time(const gateway *self, visitor *guest) {
    guest->deadline_ns = monotonic_ns() + self->timeout_ns;
}

static enum MHD_Result send_answer(const gateway *self, visitor *guest) {
    http_call *call = &guest->call;
    struct MHD_Response *response =
        call->file.content_type
            ? MHD_create_response_from_fd64(call->file.size, call->file.descriptor)
            : MHD_create_response_from_buffer(call->answer.length, buffer_text(&call->answer),
                                              MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    call->file.content_type = NULL; // The response has the descriptor now.
    MHD_add_response_header(response, "Content-Type", call->content_type);
    for (size_t at = 0; at < COUNT_OF(common_headers); at++)
        MHD_add_response_header(response, common_headers[at][0], common_headers[at][1]);
    if (call->allowed_methods)
        MHD_add_response_header(response, "Allow", call->allowed_methods);
    if (call->is_partial)
        MHD_add_response_header(response, "Tp360-More", "yes");
    if (call->status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Basic realm=\"tp360\"");
    enum MHD_Result queued = MHD_queue_response(guest->connection, call->status, response);
    MHD_destroy_response(response);
    allow_more_time(self, guest);
    return queued;
}

static const char *header(struct MHD_Connection *connection, const char *name) {
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static visitor *begin_call(gateway *self, struct MHD_Connection *connection, const char *method,
                           const char *path) {
    visitor *guest =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    guest->calling = true;
    self->calls_under_way++;
    call_begin(&guest->call, &self->site,
               &(http_head){.method = method,
                            .path = path,
                            .offset = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND,
                                                                  "offset"),
                            .host = header(connection, "Host"),
                            .origin = header(connection, "Origin"),
                            .content_type = header(connection, "Content-Type"),
                            .authorization = header(connection, "Authorization")});
    return guest;
}

// Called with the headers, with each piece of the body, at its end, and after a suspension. The
// body of a refused request is read and dropped: closing early could cost the client the answer.
static enum MHD_Result handle(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *piece,
                              size_t *piece_bytes, void **state) {
    (void)version;
    gateway *self = context;
    visitor *guest = *state;
    if (!guest) {
        *state = begin_call(self, connection, method, path);
        return MHD_YES;
    }
    if (*piece_bytes) {
        call_add_body(&guest->call, (byte_span){(const uint8_t *)piece, *piece_bytes});
        *piece_bytes = 0;
        return MHD_YES;
    }
    call_end(&guest->call);
    if (!guest->call.status && self->stop_requested)
        call_refuse(&guest->call, MHD_HTTP_SERVICE_UNAVAILABLE, "the service is stopping");
    if (guest->call.status)
        return send_answer(self, guest);
    guest->suspended = true;
    MHD_suspend_connection(connection);
    errand_post(&self->errands, &guest->call.errand);
    return MHD_YES;
}

static void end_call(gateway *self, visitor *guest) {
    assert(!guest->suspended);
    self->calls_under_way -= guest->calling;
    guest->calling = false;
    call_free(&guest->call);
    allow_more_time(self, guest);
}

static void note_completion(void *context, struct MHD_Connection *connection, void **state,
                            enum MHD_RequestTerminationCode how) {
    (void)connection, (void)how;
    if (*state)
        end_call(context, *state);
    *state = NULL;
}

static void note_connection(void *context, struct MHD_Connection *connection, void **state,
                            enum MHD_ConnectionNotificationCode event) {
    gateway *self = context;
    visitor *guest = *state;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *state = guest = allocate(sizeof *guest);
        guest->connection = connection;
        allow_more_time(self, guest);
        LIST_INSERT_HEAD(&self->visitors, guest, neighbours);
    } else if (guest) {
        end_call(self, guest);
        LIST_REMOVE(guest, neighbours);
        free(guest);
        self->has_closed_one = true;
    }
}

static void resume(const gateway *self, visitor *guest) {
    guest->suspended = false;
    allow_more_time(self, guest);
    MHD_resume_connection(guest->connection);
}

static void collect_replies(gateway *self) {
    eventfd_t rings;
    eventfd_read(self->errands.gateway_bell, &rings);
    for (errand *done = errand_collect(&self->errands); done; done = done->next) {
        call_take_reply(&((visitor *)done)->call);
        resume(self, (visitor *)done);
    }
}

static void close_overdue_connections(gateway *self) {
    uint64_t now_ns = monotonic_ns();
    if (now_ns < self->next_sweep_ns)
        return;
    self->next_sweep_ns = now_ns + SWEEP_MS * NS_PER_MS;
    for (visitor *guest = LIST_FIRST(&self->visitors); guest; guest = LIST_NEXT(guest, neighbours))
        if (!guest->suspended && now_ns > guest->deadline_ns)
            shutdown(MHD_get_connection_info(guest->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
                         ->connect_fd,
                     SHUT_RDWR);
}

static void wait_for_events(const gateway *self, int longest_ms) {
    struct pollfd sources[] = {
        {.fd = MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
         .events = POLLIN},
        {.fd = self->errands.gateway_bell, .events = POLLIN},
    };
    MHD_UNSIGNED_LONG_LONG wanted_ms;
    if (MHD_get_timeout(self->daemon, &wanted_ms) == MHD_YES && wanted_ms < (unsigned)longest_ms)
        longest_ms = (int)wanted_ms;
    poll(sources, COUNT_OF(sources), longest_ms);
}

static void finish_calls(gateway *self) {
    collect_replies(self);
    for (visitor *guest = LIST_FIRST(&self->visitors); guest; guest = LIST_NEXT(guest, neighbours))
        if (guest->suspended) {
            call_refuse(&guest->call, MHD_HTTP_SERVICE_UNAVAILABLE,
                        "the service stopped before it could answer");
            resume(self, guest);
        }
    uint64_t deadline_ns = monotonic_ns() + LINGER_MS * NS_PER_MS;
    while (MHD_run(self->daemon) == MHD_YES && self->calls_under_way &&
           monotonic_ns() < deadline_ns)
        wait_for_events(self, LINGER_MS / 10);
}

static void *run_gateway(void *context) {
    gateway *self = context;
    for (collect_replies(self); !self->stop_requested; collect_replies(self)) {
        self->has_closed_one = false;
        MHD_run(self->daemon);
        close_overdue_connections(self);
        // At its limit, libmicrohttpd listens again only in the run after a connection has closed.
        if (!self->has_closed_one)
            wait_for_events(self, LIST_EMPTY(&self->visitors) ? -1 : SWEEP_MS);
    }
    finish_calls(self);
    return NULL;
}

static bool start_daemon(gateway *self, const gateway_options *options, int listener,
                         failure *why) {
    bool tls = self->site.encrypted;
    struct MHD_OptionItem encryption[] = {
        {tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, buffer_text(&self->certificate)},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, buffer_text(&self->key)},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    self->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (tls ? MHD_USE_TLS : 0), 0, NULL, NULL, handle,
        self, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT, options->connections,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEAD_LIMIT_BYTES, MHD_OPTION_NOTIFY_CONNECTION,
        note_connection, self, MHD_OPTION_NOTIFY_COMPLETED, note_completion, self, MHD_OPTION_ARRAY,
        encryption, MHD_OPTION_END);
    if (self->daemon)
        return true;
    if (tls)
        return fail(why, "%s and %s are not a certificate and its unencrypted key, in PEM form",
                    options->certificate_path, options->key_path);
    return fail(why, "cannot start the HTTP gateway: %s", strerror(errno));
}

static void free_gateway(gateway *self) {
    if (self->errands.gateway_bell >= 0)
        close(self->errands.gateway_bell);
    key_view_close(&self->site.clients);
    buffer_free(&self->certificate);
    buffer_free(&self->key);
    free(self->errands.taken);
    free(self->url);
    free(self);
}

static bool read_certificate(gateway *self, const gateway_options *options, failure *why) {
    return text_file_read(options->certificate_path, CERTIFICATE_LIMIT_BYTES, &self->certificate,
                          why) &&
           secret_file_read(options->key_path, &self->key, why);
}

gateway *gateway_new(const gateway_options *options, const gateway_surroundings *around,
                     int listener, failure *why) {
    gateway *self = allocate(sizeof *self);
    self->site = (http_site){.web_folder = around->web_folder,
                             .host_names = options->host_names,
                             .encrypted = options->certificate_path,
                             .clients = {.ring = around->keys}};
    self->timeout_ns = options->timeout_s * NS_PER_S;
    self->errands.capacity = 2 * (size_t)options->connections;
    self->errands.taken = allocate(self->errands.capacity * sizeof(errand *));
    self->errands.dispatcher_bell = around->dispatcher_bell;
    self->errands.gateway_bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    bool ready = (self->errands.gateway_bell >= 0 ||
                  fail(why, "cannot make an event descriptor: %s", strerror(errno))) &&
                 (!self->site.encrypted || read_certificate(self, options, why));
    if (!ready)
        close(listener);
    if (!ready || !start_daemon(self, options, listener, why)) {
        free_gateway(self);
        return NULL;
    }
    char *place = http_address_text(&options->address);
    self->url = format_text("%s://%s/", self->site.encrypted ? "https" : "http", place);
    free(place);
    int error = pthread_create(&self->thread, NULL, run_gateway, self);
    assert(!error);
    return self;
}

void gateway_destroy(gateway *self) {
    self->stop_requested = true;
    eventfd_write(self->errands.gateway_bell, 1);
    pthread_join(self->thread, NULL);
    MHD_stop_daemon(self->daemon);
    free_gateway(self);
}

exchange *gateway_exchange(gateway *self) {
    return &self->errands;
}

const char *gateway_url(const gateway *self) {
    return self->url;
}
