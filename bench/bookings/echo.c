#include "bench/bookings/echo.h"

#include <stdio.h>
#include <zmq.h>

int echo_serve(void) {
    void *socket = zmq_socket(zmq_ctx_new(), ZMQ_ROUTER);
    char endpoint[64];
    size_t size = sizeof endpoint;
    if (zmq_bind(socket, "tcp://127.0.0.1:*") != 0 ||
        zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, endpoint, &size) != 0)
        return 1;
    puts(endpoint);
    fflush(stdout);
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, socket, 0) >= 0 &&
           zmq_msg_send(&frame, socket, zmq_msg_more(&frame) ? ZMQ_SNDMORE : 0) >= 0) {
    }
    return 1;
}
