#include "monitor/net/entrances.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/crowd/crowd.h"
#include "monitor/protocol/messages.h"

#include <errno.h>
#include <stdlib.h>

enum {
    // More than the region starts in a turn, or an overload would hide in the connections instead
    // of getting BUSY.
    RECEIVES_PER_TURN = 1024,
    // Refusing is work too, so it gets this part of the time that the rest of the turn took. A
    // flood beyond that waits in its own connection.
    REFUSING_PERCENT = 6,
    REFUSALS_BETWEEN_CLOCKS = 32,
    BYTES_PER_TURN = 4 << 20,
    DENIAL_ARENA_BYTES = 2 * DATA_LIMIT_BYTES,
};

// Requests over HTTP are one peer of the region's: the limit on connections bounds their number.
#define HTTP_PEER UINT64_MAX

struct entrances {
    router *socket;
    gateway *http;
    exchange *errands; // NULL without HTTP.
    key_view clients;  // It has no ring if the service has no keys.
    network_counts counts;
    crowd_watch crowd;
    uint64_t received_ns; // The end of the last turn's receiving.
};

static const permissions everything = EVERY_PERMISSION, nothing;

bool entrance_options_are_safe(const entrance_options *options, failure *why) {
    const gateway_options *http = &options->gateway;
    if (!http->certificate_path != !http->key_path)
        return fail(why, "--tls-certificate and --tls-key go together");
    if (options->insecure)
        return true;
    if (!options->keys_folder && !endpoint_is_local(options->router.endpoint))
        return fail(
            why,
            "%s is not a loopback endpoint such as tcp://127.0.0.1:3600, so it needs --keys "
            "(see 'tp360 keys --help'), or else --insecure",
            options->router.endpoint);
    if (options->http != HTTP_OFF && !http_address_is_local(&http->address) &&
        !(options->keys_folder && http->certificate_path))
        return fail(why, "--http is not a loopback address such as 127.0.0.1:3601, so it needs "
                         "--keys, --tls-certificate and --tls-key, or else --insecure");
    return true;
}

static bool open_gateway(entrances *self, const entrance_options *options,
                         const gateway_surroundings *around, event_log *log, failure *why) {
    gateway_options http = options->gateway;
    int listener = http_address_listen(&http.address);
    if (listener >= 0) {
        self->http = gateway_new(&http, around, listener, why);
        self->errands = self->http ? gateway_exchange(self->http) : NULL;
        return self->http;
    }
    const char *cause = strerror(errno);
    char *place = http_address_text(&http.address);
    failure_set(why, "cannot listen for HTTP on %s: %s; choose another --http, or --http off",
                place, cause);
    free(place);
    if (options->http == HTTP_IF_FREE)
        event_log_print(log, LEVEL_WARNING, "http", "%s. Going on without HTTP", why->text);
    return options->http == HTTP_IF_FREE;
}

entrances *entrances_new(const entrance_options *options, const application *app, event_log *log,
                         int bell, failure *why) {
    if (!entrance_options_are_safe(options, why))
        return NULL;
    key_ring *keys = options->keys_folder ? key_ring_new(options->keys_folder, log, why) : NULL;
    if (options->keys_folder && !keys)
        return NULL;
    entrances *self = allocate(sizeof *self);
    self->clients.ring = keys;
    self->socket = router_new(&options->router, keys, log, bell, why);
    gateway_surroundings around = {app->web_folder, keys, bell};
    if (self->socket &&
        (options->http == HTTP_OFF || open_gateway(self, options, &around, log, why)))
        return self;
    entrances_destroy(self);
    return NULL;
}

void entrances_destroy(entrances *self) {
    if (self->http)
        gateway_destroy(self->http);
    if (self->socket)
        self->socket->methods->destroy(self->socket);
    key_view_close(&self->clients);
    if (self->clients.ring)
        key_ring_destroy(self->clients.ring);
    free(self);
}

const char *entrances_endpoint(const entrances *self) {
    return self->socket->endpoint;
}

const char *entrances_url(const entrances *self) {
    return self->http ? gateway_url(self->http) : NULL;
}

const network_counts *entrances_counts(const entrances *self) {
    return &self->counts;
}

void entrances_send(entrances *self, byte_span route, byte_span frame) {
    if (is_errand_route(route))
        errand_answer(self->errands, route, frame);
    else if (!self->socket->methods->send(self->socket, route, frame))
        self->counts.replies_dropped++;
}

bool entrances_entrust(entrances *self, store_position needs, byte_span route, byte_span frame) {
    return self->socket->methods->entrust && !is_errand_route(route) &&
           self->socket->methods->entrust(self->socket, needs, route, frame);
}

void entrances_settle(entrances *self, store_position durable) {
    if (self->socket->methods->settle)
        self->socket->methods->settle(self->socket, durable);
}

void entrances_flush(entrances *self) {
    self->socket->methods->flush(self->socket);
}

// The region would still answer the codes that are open to every client.
static void deny(entrances *self, byte_span route, byte_span frame) {
    message_arena arena = {reallocate(NULL, DENIAL_ARENA_BYTES), DENIAL_ARENA_BYTES, 0};
    const Tp360__V1__Request *request = request_decode(&arena, frame.data, frame.length);
    Tp360__V1__Reply reply = TP360__V1__REPLY__INIT;
    reply.status = TP360__V1__STATUS__DENIED;
    reply.message = "this client has been revoked";
    if (request) {
        reply.terminal = request->terminal;
        reply.sequence = request->sequence;
    }
    buffer packed = {0};
    tp360__v1__reply__pack(&reply,
                           buffer_extend(&packed, tp360__v1__reply__get_packed_size(&reply)));
    self->counts.revoked_requests++;
    entrances_send(self, route, buffer_span(&packed));
    buffer_free(&packed);
    free(arena.memory);
}

// The credential is looked up for each request, so a revocation reaches open connections.
static bool submit_with_credential(entrances *self, online *region, sender *from,
                                   const char *credential, byte_span frame) {
    const allowed_client *client = key_view_find(&self->clients, credential);
    if (!client) {
        deny(self, from->route, frame);
        return false;
    }
    from->identity = (byte_span){(const uint8_t *)client->name, strlen(client->name)};
    from->may = &client->may;
    return online_submit(region, from, frame);
}

static void receive_errands(entrances *self, online *region) {
    for (errand *item = errand_take(self->errands), *next; item; item = next) {
        next = item->next;
        self->counts.http_requests++;
        sender from = {.route = {item->route, sizeof item->route},
                       .peer = HTTP_PEER,
                       .may = self->clients.ring ? &nothing : &everything};
        if (*item->credential)
            submit_with_credential(self, region, &from, item->credential,
                                   buffer_span(&item->frame));
        else
            online_submit(region, &from, buffer_span(&item->frame));
    }
}

// Returns whether it has been queued as a transaction.
static bool submit_message(entrances *self, online *region, const router_message *message) {
    sender from = {.route = message->route, .peer = message->peer, .may = &everything};
    if (!message->well_formed) {
        online_refuse(region, message->route,
                      "the message is malformed: a request is one frame, not several");
        return false;
    }
    if (!self->clients.ring)
        return online_submit(region, &from, message->frame);
    return submit_with_credential(self, region, &from,
                                  self->socket->methods->sender_key(self->socket), message->frame);
}

static bool receive_messages(entrances *self, online *region, size_t *count) {
    uint64_t refusing_ends_ns = 0;
    router_message message;
    for (size_t refusals = 0, bytes = 0; *count < RECEIVES_PER_TURN && bytes < BYTES_PER_TURN;
         ++*count) {
        if (!self->socket->methods->receive(self->socket, &message))
            return false;
        bytes += message.frame.length;
        if (submit_message(self, region, &message) || refusals++ % REFUSALS_BETWEEN_CLOCKS)
            continue;
        uint64_t now_ns = monotonic_ns();
        if (!refusing_ends_ns)
            refusing_ends_ns = now_ns + (now_ns - self->received_ns) * REFUSING_PERCENT / 100;
        else if (now_ns > refusing_ends_ns)
            break;
    }
    return true;
}

bool entrances_receive(entrances *self, online *region) {
    if (self->errands && exchange_has_errands(self->errands))
        receive_errands(self, region);
    size_t count = 0;
    self->socket->methods->look(self->socket);
    bool has_more = receive_messages(self, region, &count);
    entrances_flush(self);
    self->received_ns = monotonic_ns();
    crowd_watch_count(&self->crowd, count, self->received_ns);
    return has_more;
}

int entrances_descriptor(const entrances *self) {
    return self->socket->descriptor;
}

bool entrances_have_input(entrances *self) {
    return self->socket->methods->has_input(self->socket);
}
