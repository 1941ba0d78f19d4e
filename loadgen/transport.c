#include "loadgen/transport.h"

static void *open_client(const transport *self, const char *endpoint) {
    (void)self;
    return tp360_client_new(endpoint);
}

static void close_client(void *client) {
    tp360_client_destroy(client);
}

static bool send_request(void *client, const tp360_request *request) {
    return tp360_send(client, request);
}

static bool receive_reply(void *client, tp360_reply *reply, int wait_ms) {
    return tp360_receive(client, reply, wait_ms);
}

static int client_descriptor(const void *client) {
    return tp360_descriptor(client);
}

static bool is_client_connected(void *client) {
    return tp360_is_connected(client);
}

const transport zeromq_transport = {
    .open = open_client,
    .close = close_client,
    .send = send_request,
    .receive = receive_reply,
    .descriptor = client_descriptor,
    .is_connected = is_client_connected,
};
