// ZeroMQ peers that misbehave, beside one that does not.
#include "tests/gateway/by_hand.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>
#include <zmq.h>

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

// Each PING is answered, so this peer hears from the service all the while.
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

static void flood(const char *kind, const char *endpoint) {
    enum {
        PIECE_BYTES = 128 << 10,
        PIECES = 2000
    };
    service site = site_start(ARGUMENTS("--frame-mb", "1", "--listen", endpoint, "--router", kind));
    dealer good = dealer_new();
    dealer_connect(&good, &site, NULL);
    int huge = connect_by_hand(&site, ""), endless = connect_by_hand(&site, "");
    int bulky = connect_by_hand(&site, ""), chatty = connect_by_hand(&site, "");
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
    flood("direct", "tcp://127.0.0.1:*");
}

Test(peers, and_so_with_the_library) {
    flood("library", "tcp://127.0.0.1:*");
}

Test(peers, and_over_its_local_socket) {
    flood("library", text("ipc://%s", scratch_path("socket")));
}

static unsigned long metric(dealer *peer, const char *name) {
    const char *line =
        strstr((char *)dealer_call(peer, "", 0, "$METRICS", "")->data.data, text("\n%s ", name));
    cr_assert_not_null(line);
    return strtoul(line + strlen(name) + 2, NULL, 10);
}

static void never_read(const char *kind) {
    enum {
        REQUESTS = 500
    };
    service site = site_start(ARGUMENTS("--unread-mb", "1", "--router", kind));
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

Test(peers, replies_do_not_pile_up_for_a_peer_that_never_reads) {
    FOR_EACH_ROUTER(kind) {
        never_read(kind);
    }
}

Test(peers, strangers_are_hung_up_on_with_the_cause) {
    static const struct {
        size_t at; // In a sound handshake.
        const char *bytes, *cause;
    } cases[] = {
        {0, "GET / HTTP/1.1", "a greeting that is not ZeroMQ's"},
        {9, "\2", "versions before 3.2 need --router library"},
        {10, "\1\2", "use DEALER or REQ"},
        {12, "PLAIN", "to a service without --keys"},
        {64, "\6\1", "a handshake of more than 64 KiB"},
        {67, "HELLO", "a malformed handshake"},
        {81, "\x7F", "a malformed handshake"},
        {106, "STREAM", "use DEALER or REQ"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        service site = site_start(ARGUMENTS(NULL));
        int stranger = connect_to(site.endpoint);
        buffer bytes = {0};
        put_handshake(&bytes, "DEALER", "");
        memcpy(bytes.data + cases[at].at, cases[at].bytes, strlen(cases[at].bytes));
        send_all(stranger, &bytes);
        expect_hang_up(stranger);
        assert_has(site_stop(&site), cases[at].cause);
    }
}

Test(peers, a_handshake_has_a_time_limit_and_a_quiet_client_has_none) {
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--greeting-s", "1", "--router", kind));
        int quiet = connect_by_hand(&site, "");
        expect_hang_up(connect_to(site.endpoint));
        buffer bytes = {0};
        put_request(&bytes, "ECHO", "still here");
        send_all(quiet, &bytes);
        expect_reply(quiet, "still here");
        close(quiet);
        site_stop(&site);
    }
}

Test(peers, callers_wait_while_there_are_no_descriptors) {
    enum {
        DESCRIPTORS = 128
    };
    service site = site_start(ARGUMENTS(NULL));
    int early = connect_by_hand(&site, ""), crowd[DESCRIPTORS];
    cr_assert_eq(
        prlimit(site.server.id, RLIMIT_NOFILE, &(struct rlimit){DESCRIPTORS, DESCRIPTORS}, NULL),
        0);
    for (size_t at = 0; at < DESCRIPTORS; at++)
        crowd[at] = connect_to(site.endpoint);
    // Each of these takes a turn, in which the service also takes what callers it can.
    for (int count = 0; count < 50; count++) {
        buffer bytes = {0};
        put_request(&bytes, "$PING", "served");
        send_all(early, &bytes);
        expect_reply(early, "served");
    }
    for (size_t at = 0; at < DESCRIPTORS; at++)
        close(crowd[at]);
    close(connect_by_hand(&site, ""));
    close(early);
    assert_has(site_stop(&site), "new connections must wait");
}
