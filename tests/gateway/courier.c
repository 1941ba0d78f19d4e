// Replies that the direct router entrusts to the journal's thread. Here the test plays both
// threads.
#include "monitor/net/router.h"
#include "tests/gateway/by_hand.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    NEEDS = 7,
    LARGE_REPLY_BYTES = 60000,
};

typedef struct {
    courier *carrier;
    event_log *log;
    router *socket;
} office;

typedef struct {
    int connection;
    buffer route;
} visitor;

static byte_span span_of(const char *words) {
    return (byte_span){(const uint8_t *)words, strlen(words)};
}

// A local socket holds little, so a large parcel does not fit.
static office office_open(void) {
    office self = {courier_new(), event_log_new(&(event_log_options){.descriptor = STDERR_FILENO}),
                   NULL};
    self.socket =
        direct_router_new(&(router_options){.endpoint = text("ipc://%s", scratch_path("socket")),
                                            .frame_mb = 1,
                                            .unread_mb = 16,
                                            .greeting_s = 60,
                                            .carrier = self.carrier},
                          self.log);
    cr_assert_not_null(self.socket);
    return self;
}

static void office_close(office *self) {
    self->socket->methods->destroy(self->socket);
    courier_deliver(self->carrier, UINT64_MAX);
    courier_destroy(self->carrier);
    event_log_destroy(self->log);
}

static bool take_turn(office *self, router_message *message) {
    self->socket->methods->look(self->socket);
    bool has_message = self->socket->methods->receive(self->socket, message);
    self->socket->methods->flush(self->socket);
    return has_message;
}

static visitor visit(office *self, const char *name) {
    visitor made = {.connection = connect_to(self->socket->endpoint)};
    buffer bytes = {0};
    put_handshake(&bytes, "DEALER", name);
    put_frame(&bytes, 0, span_of("hello"));
    send_all(made.connection, &bytes);
    router_message message;
    for (int turns = 0; !take_turn(self, &message); turns++)
        cr_assert_lt(turns, 10);
    buffer_append(&made.route, message.route.data, message.route.length);
    read_handshake(made.connection);
    return made;
}

static void leave(visitor *self) {
    close(self->connection);
    buffer_free(&self->route);
}

static bool entrust(office *self, const visitor *to, const char *reply) {
    return self->socket->methods->entrust(self->socket, NEEDS, buffer_span(&to->route),
                                          span_of(reply));
}

static void flush(office *self) {
    self->socket->methods->flush(self->socket);
}

static void send_at_once(office *self, const visitor *to, const char *reply) {
    cr_assert(self->socket->methods->send(self->socket, buffer_span(&to->route), span_of(reply)));
    flush(self);
}

static void settle(office *self, store_position durable) {
    self->socket->methods->settle(self->socket, durable);
    flush(self);
}

static bool has_mail(const visitor *self) {
    return poll(&(struct pollfd){.fd = self->connection, .events = POLLIN}, 1, 0) > 0;
}

Test(courier, replies_leave_once_and_only_when_they_are_durable) {
    office self = office_open();
    visitor first = visit(&self, ""), second = visit(&self, "");
    for (int round = 0; round < 2; round++) {
        cr_assert(entrust(&self, &first, "one") && entrust(&self, &second, "two") &&
                  entrust(&self, &first, "three"));
        courier_deliver(self.carrier, NEEDS); // They are not released yet.
        flush(&self);
        courier_deliver(self.carrier, NEEDS - 1);
        settle(&self, NEEDS - 1);
        cr_assert(!has_mail(&first) && !has_mail(&second));
        cr_assert_not(courier_has_set_out(self.carrier));
        if (round == 0) // In the other, no thread has synced the group.
            courier_deliver(self.carrier, NEEDS);
        else
            settle(&self, NEEDS);
        cr_assert_eq(courier_has_set_out(self.carrier), round == 0);
        expect_reply(first.connection, "one");
        expect_reply(first.connection, "three");
        expect_reply(second.connection, "two");
        courier_deliver(self.carrier, NEEDS + 1);
        settle(&self, NEEDS + 1);
        cr_assert(!has_mail(&first) && !has_mail(&second));
    }
    leave(&first), leave(&second);
    office_close(&self);
}

Test(courier, an_urgent_reply_does_not_wait_for_the_disk_or_hurry_the_others) {
    office self = office_open();
    visitor client = visit(&self, "");
    cr_assert(entrust(&self, &client, "booked"));
    flush(&self);
    send_at_once(&self, &client, "busy");
    expect_reply(client.connection, "busy");
    cr_assert_not(has_mail(&client));
    courier_deliver(self.carrier, NEEDS);
    settle(&self, NEEDS);
    expect_reply(client.connection, "booked");
    cr_assert_not(has_mail(&client));
    leave(&client);
    office_close(&self);
}

static void read_while_turning(office *self, const visitor *from, const buffer *expected) {
    buffer got = {0};
    buffer_extend(&got, expected->length);
    for (size_t at = 0, turns = 0; at < got.length; turns++) {
        cr_assert_lt(turns, 1000);
        ssize_t length = recv(from->connection, got.data + at, got.length - at, MSG_DONTWAIT);
        at += length > 0 ? (size_t)length : 0;
        take_turn(self, &(router_message){0});
    }
    cr_assert_arr_eq(got.data, expected->data, got.length);
    cr_assert_not(has_mail(from));
    buffer_free(&got);
}

Test(courier, a_parcel_that_the_connection_cuts_short_is_finished_first) {
    enum {
        BY_SETTLING,
        BY_A_REPLY,
        BY_A_HEARTBEAT
    };
    office self = office_open();
    visitor client = visit(&self, "");
    for (int way = BY_SETTLING; way <= BY_A_HEARTBEAT; way++) {
        buffer expected = {0}, ping = {0};
        int count = 0;
        for (; entrust(&self, &client, text("%*d", LARGE_REPLY_BYTES, count)); count++) {
            put_frame(&expected, 0, span_of(text("%*d", LARGE_REPLY_BYTES, count)));
            cr_assert_lt(count, 20, "a round has a limit");
        }
        cr_assert(count > 10 && !entrust(&self, &client, "small, but later"));
        flush(&self);
        courier_deliver(self.carrier, NEEDS);
        if (way == BY_A_REPLY) {
            send_at_once(&self, &client, "busy");
            put_frame(&expected, 0, span_of("busy"));
        } else if (way == BY_A_HEARTBEAT) {
            put_frame(&ping, COMMAND, (byte_span){(const uint8_t *)"\4PING\0\0", 7});
            send_all(client.connection, &ping);
            take_turn(&self, &(router_message){0});
            put_frame(&expected, COMMAND, span_of("\4PONG"));
        }
        settle(&self, NEEDS);
        cr_assert_not(entrust(&self, &client, "it would overtake"));
        read_while_turning(&self, &client, &expected);
        buffer_free(&expected);
    }
    leave(&client);
    office_close(&self);
}

Test(courier, a_parcel_never_goes_to_a_successor) {
    office self = office_open();
    visitor gone = visit(&self, "");
    cr_assert(entrust(&self, &gone, "private"));
    flush(&self);
    leave(&gone);
    take_turn(&self, &(router_message){0});
    visitor successor = visit(&self, "");
    courier_deliver(self.carrier, NEEDS);
    settle(&self, NEEDS);
    cr_assert_not(has_mail(&successor));
    leave(&successor);
    office_close(&self);
}

Test(courier, what_is_not_durable_at_the_close_is_never_sent) {
    office self = office_open();
    visitor client = visit(&self, "");
    cr_assert(entrust(&self, &client, "in doubt"));
    flush(&self);
    office_close(&self);
    cr_assert_eq(recv(client.connection, &(char){0}, 1, 0), 0);
    leave(&client);
}

Test(courier, named_peers_and_those_past_the_limit_are_declined) {
    office self = office_open();
    visitor named = visit(&self, "desk"), others[COURIER_PARCEL_LIMIT + 1];
    for (size_t at = 0; at < COUNT_OF(others); at++)
        others[at] = visit(&self, "");
    cr_assert_not(entrust(&self, &named, "it may move"));
    for (size_t at = 0; at < COUNT_OF(others); at++)
        cr_assert_eq(entrust(&self, &others[at], "reply"), at < COURIER_PARCEL_LIMIT);
    flush(&self);
    courier_deliver(self.carrier, NEEDS);
    for (size_t at = 0; at < COUNT_OF(others); at++) {
        cr_assert_eq(has_mail(&others[at]), at < COURIER_PARCEL_LIMIT);
        leave(&others[at]);
    }
    leave(&named);
    office_close(&self);
}
