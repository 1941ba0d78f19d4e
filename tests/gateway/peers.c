// ZeroMQ peers that misbehave, beside one that does not.
#include "tests/gateway/support.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

enum {
    MORE = 1,
    LONG_FRAME = 2,
    LONG_HEADER_BYTES = 9
};

static int connect_to(const char *endpoint) {
    if (strncmp(endpoint, "ipc://", 6) != 0)
        return tcp_connect(endpoint);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", endpoint + 6);
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert_eq(connect(connection, (struct sockaddr *)&address, sizeof address), 0);
    return connection;
}

// A DEALER made by hand, because the library sends nothing of a message until it has ended.
static int connect_by_hand(const service *site) {
    static const char greeting[64] = "\xFF\0\0\0\0\0\0\0\0\x7F\3\0NULL";
    static const char ready[] = "\4\x1C\5READY\x0BSocket-Type\0\0\0\6DEALER";
    int connection = connect_to(site->endpoint);
    char answer[sizeof greeting + 2];
    cr_assert(tcp_send(connection, greeting, sizeof greeting));
    cr_assert_eq(recv(connection, answer, sizeof answer, MSG_WAITALL), sizeof answer);
    cr_assert(tcp_send(connection, ready, sizeof ready - 1));
    return connection;
}

// Returns how many of the frames were taken before the connection broke.
static unsigned send_frames(int connection, uint8_t flags, size_t length, unsigned count) {
    uint8_t *frame = allocate(LONG_HEADER_BYTES + length);
    frame[0] = flags | LONG_FRAME;
    store_be64(frame + 1, length);
    unsigned sent = 0;
    while (sent < count && tcp_send(connection, frame, LONG_HEADER_BYTES + length)) {
        sent++;
        usleep(5000);
    }
    free(frame);
    return sent;
}

// ZeroMQ answers each PING itself, so this peer hears from the service all the while.
static unsigned send_frames_and_pings(int connection, size_t length, unsigned count) {
    static const char ping[] = "\4\x17\4PING\0\0sixteen bytes...";
    char answers[4096];
    unsigned sent = 0;
    for (; sent < count && send_frames(connection, MORE, length, 1); sent++) {
        for (size_t bytes = 0; bytes < length / 32; bytes += sizeof ping)
            tcp_send(connection, ping, sizeof ping - 1);
        while (recv(connection, answers, sizeof answers, MSG_DONTWAIT) > 0) {
        }
    }
    return sent;
}

static void flood(const char *endpoint) {
    enum {
        PIECE_BYTES = 128 << 10,
        PIECES = 2000
    };
    service site = site_start(ARGUMENTS("--frame-mb", "1", "--listen", endpoint));
    dealer good = dealer_new();
    dealer_connect(&good, &site, NULL);
    int huge = connect_by_hand(&site), endless = connect_by_hand(&site);
    int bulky = connect_by_hand(&site), chatty = connect_by_hand(&site);
    cr_assert_lt(send_frames(huge, 0, (1 << 20) + 1, 50), 50);
    cr_assert_lt(send_frames(endless, MORE, PIECE_BYTES, PIECES), PIECES);
    cr_assert_lt(send_frames_and_pings(chatty, PIECE_BYTES, PIECES), PIECES);
    // As much traffic in whole messages, with next to nothing coming back, is let be.
    cr_assert_eq(send_frames(bulky, 0, PIECE_BYTES, 150), 150);
    cr_assert_eq(dealer_call(&good, "", 0, "ECHO", "still here")->status, STATUS(DONE));
    dealer_close(&good);
    close(huge), close(endless), close(bulky), close(chatty);
    unsigned warnings = 0;
    for (const char *log = site_stop(&site); (log = strstr(log, "event=flood")); log++)
        warnings++;
    cr_assert_eq(warnings, 2);
}

Test(peers, huge_frames_and_endless_messages_cost_only_their_sender_its_connection) {
    flood("tcp://127.0.0.1:*");
}

Test(peers, and_so_over_a_local_socket) {
    flood(text("ipc://%s", scratch_path("socket")));
}

static unsigned long metric(dealer *peer, const char *name) {
    const char *line =
        strstr((char *)dealer_call(peer, "", 0, "$METRICS", "")->data.data, text("\n%s ", name));
    cr_assert_not_null(line);
    return strtoul(line + strlen(name) + 2, NULL, 10);
}

Test(peers, replies_do_not_pile_up_for_a_peer_that_never_reads) {
    enum {
        REQUESTS = 500
    };
    service site = site_start(ARGUMENTS("--unread-mb", "1"));
    dealer deaf = dealer_new(), good = dealer_new();
    zmq_setsockopt(deaf.socket, ZMQ_RCVHWM, &(int){1}, sizeof(int));
    zmq_setsockopt(deaf.socket, ZMQ_RCVBUF, &(int){4096}, sizeof(int));
    dealer_connect(&deaf, &site, NULL);
    dealer_connect(&good, &site, NULL);
    const char *large = text("%65536s", "");
    for (int count = 0; count < REQUESTS; count++)
        dealer_send(&deaf, "", 0, "$PING", large);
    // The kernel takes a few megabytes too.
    for (unsigned waits = 0; metric(&good, "tp360_replies_dropped_total") < REQUESTS / 2;)
        wait_a_little(&waits);
    for (int count = 0; count < 40; count++)
        cr_assert_eq(dealer_call(&good, "", 0, "$PING", large)->data.len, strlen(large));
    site_stop(&site);
    dealer_close(&deaf);
    dealer_close(&good);
}
