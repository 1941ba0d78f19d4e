#include "monitor/net/bulk_io.h"

#include "tests/gateway/by_hand.h"

#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    READY,
    NOT_READY,
    CLOSED,
    TOO_MUCH,
    PAIRS,
    LARGE_BYTES = 4 << 20,
};

static void check_transfers(bulk_io *way) {
    static char large[LARGE_BYTES];
    char small[PAIRS][8] = {"hello", "hello", "hello", "hello"};
    int ends[PAIRS][2];
    socket_transfer transfers[PAIRS];
    for (int at = 0; at < PAIRS; at++) {
        cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends[at]), 0);
        transfers[at] = (socket_transfer){ends[at][0], small[at], 5, SIZE_MAX};
    }
    while (write(ends[NOT_READY][0], large, sizeof large) > 0) {
    }
    close(ends[CLOSED][1]);
    transfers[TOO_MUCH] = (socket_transfer){ends[TOO_MUCH][0], large, sizeof large, 0};
    bulk_write(way, transfers, PAIRS);
    cr_assert(transfers[READY].done == 5 && !transfers[NOT_READY].done && !transfers[CLOSED].done);
    cr_assert(transfers[TOO_MUCH].done > 0 && transfers[TOO_MUCH].done < sizeof large);

    memset(small, 0, sizeof small);
    for (int at = 0; at < PAIRS; at++)
        transfers[at] =
            (socket_transfer){ends[at][at == READY || at == TOO_MUCH], small[at], 7, SIZE_MAX};
    bulk_read(way, transfers, PAIRS);
    cr_assert(transfers[READY].done == 5 && !transfers[NOT_READY].done && !transfers[CLOSED].done);
    cr_assert_eq(transfers[TOO_MUCH].done, 7);
    cr_assert_str_eq(small[READY], "hello");
    bulk_close(way);
}

Test(bulk_io, gives_each_socket_its_own_result_with_aio_and_without) {
    signal(SIGPIPE, SIG_IGN);
    check_transfers(&(bulk_io){0});
    check_transfers(&(bulk_io){.is_unusable = true});
}

// While the service is stopped they all send, so that it finds them ready together.
Test(bulk_io, a_crowd_of_peers_is_heard_whatever_each_has_sent) {
    enum {
        PEERS = BULK_LIMIT + 10
    };
    service site = site_start(ARGUMENTS("--router", "direct"));
    int connections[PEERS];
    for (int at = 0; at < PEERS; at++)
        connections[at] = connect_by_hand(&site, "");
    for (int round = 0; round < 2; round++) {
        kill(site.server.id, SIGSTOP);
        for (int at = round; at < PEERS; at++) {
            buffer bytes = {0};
            put_request(&bytes, "ECHO", text("%*d.", 990 + at % 3 * at * 30 + at, at));
            send_all(connections[at], &bytes);
        }
        if (round)
            close(connections[0]);
        kill(site.server.id, SIGCONT);
        for (int at = round; at < PEERS; at++)
            expect_reply(connections[at], text(" %d.", at));
    }
    for (int at = 1; at < PEERS; at++)
        close(connections[at]);
    site_stop(&site);
}
