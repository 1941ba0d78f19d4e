// What a client sees must be the same with the direct router and with the library's.
#include "tests/gateway/by_hand.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#define SPAN(text) ((byte_span){(const uint8_t *)(text), sizeof(text) - 1})

static void ask(int connection, const char *code, const char *data) {
    buffer bytes = {0};
    put_request(&bytes, code, data);
    send_all(connection, &bytes);
}

static void expect_frame(int connection, uint8_t flags, byte_span wanted) {
    buffer body = {0};
    cr_assert_eq(read_frame(connection, &body), flags);
    cr_assert_eq(body.length, wanted.length);
    cr_assert_arr_eq(body.data, wanted.data, wanted.length);
    buffer_free(&body);
}

static void put_conversation(buffer *bytes) {
    put_handshake(bytes, "DEALER", "");
    put_request(bytes, "$PING", "plain");
    put_frame(bytes, MORE | LONG_FRAME, SPAN("hop"));
    put_frame(bytes, MORE, SPAN(""));
    put_request(bytes, "$PING", text("%300s", "long"));
    put_frame(bytes, MORE, SPAN("no delimiter"));
    put_request(bytes, "$PING", "second frame");
    put_frame(bytes, MORE, SPAN(""));
    put_frame(bytes, MORE, SPAN("extra"));
    put_request(bytes, "$PING", "third frame");
    put_frame(bytes, MORE | LONG_FRAME, (byte_span){(const uint8_t *)text("%256s", ""), 256});
    put_frame(bytes, MORE, SPAN(""));
    put_request(bytes, "$PING", "too wide an envelope");
    put_request(bytes, "$PING", "last");
}

static void expect_conversation(int connection) {
    expect_reply(connection, "plain");
    expect_frame(connection, MORE, SPAN("hop"));
    expect_frame(connection, MORE, SPAN(""));
    expect_reply(connection, text("%300s", "long"));
    expect_reply(connection, "one frame, not several");
    expect_frame(connection, MORE, SPAN(""));
    expect_reply(connection, "one frame, not several");
    expect_reply(connection, "one frame, not several");
    expect_reply(connection, "last");
}

static void send_in_pieces(int connection, const uint8_t *bytes, size_t length, size_t piece) {
    for (size_t at = 0; at < length; at += piece, usleep(50))
        cr_assert(tcp_send(connection, bytes + at, piece < length - at ? piece : length - at));
}

Test(routers, envelopes_come_back_however_the_bytes_are_cut) {
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        buffer bytes = {0};
        put_conversation(&bytes);
        for (size_t piece = 1; piece < 3 * bytes.length; piece = 3 * piece + 1) {
            int connection = connect_to(site.endpoint);
            setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
            send_in_pieces(connection, bytes.data, GREETING_BYTES, piece);
            read_handshake(connection);
            send_in_pieces(connection, bytes.data + GREETING_BYTES, bytes.length - GREETING_BYTES,
                           piece);
            expect_conversation(connection);
            close(connection);
        }
        buffer_free(&bytes);
        site_stop(&site);
    }
}

// Debian's JeroMQ is such a client.
Test(routers, version_2_of_the_protocol_is_spoken_too) {
    static const char req_named_desk[] = "\xFF\0\0\0\0\0\0\0\5\x7F\1\3\0\4desk";
    static const char unnamed_router[] = "\xFF\0\0\0\0\0\0\0\1\x7F\3\6\0\0";
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        int connection = connect_to(site.endpoint);
        char answer[sizeof unnamed_router - 1];
        send_in_pieces(connection, (const uint8_t *)req_named_desk, sizeof req_named_desk - 1, 1);
        cr_assert_eq(recv(connection, answer, sizeof answer, MSG_WAITALL), sizeof answer);
        cr_assert_arr_eq(answer, unnamed_router, sizeof answer);
        buffer bytes = {0};
        put_frame(&bytes, MORE, SPAN(""));
        put_request(&bytes, "ECHO", text("%300s", "old"));
        send_all(connection, &bytes);
        expect_frame(connection, MORE, SPAN(""));
        expect_reply(connection, text("%300s", "old"));
        close(connection);
        site_stop(&site);
    }
}

Test(routers, heartbeats_are_answered) {
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        int connection = connect_by_hand(&site, "");
        buffer bytes = {0};
        put_frame(&bytes, COMMAND, SPAN("\4PING\0\0sixteen bytes...and more"));
        send_all(connection, &bytes);
        expect_frame(connection, COMMAND, SPAN("\4PONGsixteen bytes..."));
        close(connection);
        site_stop(&site);
    }
}

Test(routers, a_named_client_takes_over_its_old_connection) {
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        int old = connect_by_hand(&site, "desk"), other = connect_by_hand(&site, "desk 2");
        ask(old, "$PING", "first");
        expect_reply(old, "first");
        int fresh = connect_by_hand(&site, "desk");
        ask(fresh, "ECHO", "second");
        expect_reply(fresh, "second");
        if (strcmp(kind, "direct") == 0) // The library only ignores it.
            expect_hang_up(old);
        else
            close(old);
        ask(fresh, "ECHO", "third");
        expect_reply(fresh, "third");
        ask(other, "ECHO", "another name");
        expect_reply(other, "another name");
        close(fresh), close(other);
        site_stop(&site);
    }
}

// Returns once the service has taken a request that waits for 0.2 s.
static void ask_slowly(int connection) {
    buffer bytes = {0};
    put_request(&bytes, "DO", "W0000200");
    put_request(&bytes, "$PING", "taken");
    send_all(connection, &bytes);
    expect_reply(connection, "taken");
}

// The successor gets the descriptor of the one that has gone.
Test(routers, a_reply_never_goes_to_a_successor) {
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        int gone = connect_by_hand(&site, "");
        ask_slowly(gone);
        shutdown(gone, SHUT_WR);
        expect_hang_up(gone);
        int successor = connect_by_hand(&site, "");
        ask_slowly(successor);
        expect_reply(successor, "");
        ask(successor, "ECHO", "its own");
        expect_reply(successor, "its own");
        close(successor);
        site_stop(&site);
    }
}

// More than the kernel holds, and less than unread-mb.
Test(routers, a_late_reader_gets_all_its_replies_in_order) {
    enum {
        REQUESTS = 200
    };
    FOR_EACH_ROUTER(kind) {
        service site = site_start(ARGUMENTS("--router", kind));
        int late = connect_by_hand(&site, "");
        for (int number = 0; number < REQUESTS; number++)
            ask(late, "$PING", text("%60000d.", number));
        for (int number = 0; number < REQUESTS; number++)
            expect_reply(late, text(" %d.", number));
        close(late);
        site_stop(&site);
    }
}

static void check_endpoint(const char *endpoint, const char *shown) {
    service site = site_start(ARGUMENTS("--listen", endpoint));
    cr_assert_eq(strncmp(site.endpoint, shown, strlen(shown)), 0, "%s", site.endpoint);
    dealer client = dealer_new();
    dealer_connect(&client, &site, NULL);
    cr_assert_eq(dealer_call(&client, "", 0, "ECHO", "hello")->data.len, strlen("hello"));
    dealer_close(&client);
    site_stop(&site);
}

Test(routers, every_spelling_of_an_endpoint_is_served) {
    check_endpoint("tcp://localhost:*", "tcp://127.0.0.1:");
    check_endpoint("tcp://127.0.0.1:0", "tcp://127.0.0.1:");
    check_endpoint("tcp://lo:*", "tcp://127.0.0.1:");
    check_endpoint(text("ipc://@tp360-test-%d", getpid()), "ipc://@tp360-test-");
    for (int life = 0; life < 2; life++)
        check_endpoint(text("ipc://%s", scratch_path("socket")), "ipc:///");
}

Test(routers, a_local_socket_replaces_neither_a_live_one_nor_a_file) {
    const char *live = text("ipc://%s", scratch_path("socket"));
    const char *file = scratch_file("notes", "keep this");
    service site = site_start(ARGUMENTS("--listen", live));
    const char *taken[] = {live, text("ipc://%s", file)};
    for (size_t at = 0; at < COUNT_OF(taken); at++) {
        process_result second =
            process_run(ARGUMENTS(TP360, "serve", "--data", scratch_path("second"), "--app",
                                  site_application(), "--http", "off", "--listen", taken[at]),
                        NULL);
        cr_assert_neq(second.status, 0);
        assert_has(second.err, "Address already in use");
    }
    cr_assert_str_eq(file_text(file), "keep this");
    close(connect_by_hand(&site, ""));
    site_stop(&site);
}
