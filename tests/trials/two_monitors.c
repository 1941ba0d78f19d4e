// The bank on two monitors that share one PostgreSQL server. Each teller has a client that knows
// both, and goes from one to the other between orders, so its work area travels too.
#include "emu360/base/clock.h"
#include "tests/support/port.h"
#include "tests/support/postgresql.h"
#include "tests/support/service.h"
#include "tests/trials/tellers.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>

enum {
    MONITORS = 2,
    PATIENCE_MS = 120000,
    OUTAGE_MS = 300,
};

typedef struct {
    postgresql *server;
    service monitors[MONITORS];
    char endpoints[MONITORS][32];
    tp360_client *clients[MONITORS]; // Each prefers the monitor of its number.
    uint64_t served[MONITORS];
    bank_books books;
} site;

static void start_monitor(site *self, unsigned number) {
    self->monitors[number] = service_start(
        ARGUMENTS("--data", scratch_path(number ? "second" : "first"), "--app", (BANK_FOLDER),
                  "--store", postgresql_url(self->server), "--listen", self->endpoints[number]));
}

// While no orders are under way.
static void connect_afresh(site *self) {
    for (unsigned number = 0; number < MONITORS; number++) {
        char both[sizeof self->endpoints];
        snprintf(both, sizeof both, "%s,%s", self->endpoints[number], self->endpoints[!number]);
        tp360_client_destroy(self->clients[number]);
        self->clients[number] = tp360_client_new(both);
        self->served[number] = 0;
    }
}

static void order(site *self, unsigned number, order_kind kind) {
    books_order(&self->books, number, kind);
    tp360_request request = books_request(&self->books, number);
    tp360_client *client = self->clients[random_below(&self->books.random, MONITORS)];
    cr_assert(tp360_start(client, &request, PATIENCE_MS, NULL));
}

static unsigned take_results(site *self) {
    unsigned count = 0;
    for (unsigned number = 0; number < MONITORS; number++) {
        tp360_result result;
        for (int wait_ms = 1; tp360_finish(self->clients[number], &result, wait_ms); wait_ms = 0) {
            failure why;
            cr_assert(result.reply.status == TP360_DONE || result.reply.status == TP360_ABENDED,
                      "%s", result.why);
            cr_assert(books_take_reply(&self->books, &result.reply, &why), "%s", why.text);
            self->served[strcmp(tp360_endpoint(self->clients[number]), self->endpoints[0]) != 0]++;
            count++;
        }
    }
    return count;
}

static void keep_tellers_busy(site *self) {
    for (unsigned number = 0; number < TELLERS; number++)
        if (!self->books.tellers[number].waiting)
            order(self, number, number < 2 ? ORDER_STATEMENT : ORDER_TRANSFER);
}

// Ends with orders under way.
static void trade(site *self, uint64_t replies) {
    keep_tellers_busy(self);
    for (uint64_t taken = 0; taken < replies; keep_tellers_busy(self))
        taken += take_results(self);
}

static void trade_through_outage(site *self) {
    for (uint64_t end_ns = monotonic_ns() + OUTAGE_MS * NS_PER_MS; monotonic_ns() < end_ns;
         keep_tellers_busy(self))
        take_results(self);
}

static void settle(site *self) {
    while (books_waiting_count(&self->books))
        take_results(self);
}

static void trade_on_both(site *self, uint64_t replies) {
    uint64_t deadline_ns = monotonic_ns() + PATIENCE_MS * NS_PER_MS;
    // On a loaded machine, a client may leave a monitor that is merely slow.
    do {
        cr_assert_lt(monotonic_ns(), deadline_ns, "only one monitor serves");
        settle(self);
        connect_afresh(self);
        trade(self, replies);
    } while (!self->served[0] || !self->served[1]);
}

static void check_books(site *self, unsigned monitor) {
    books_order(&self->books, 0, ORDER_STATEMENT);
    tp360_request request = books_request(&self->books, 0);
    tp360_reply reply;
    failure why;
    cr_assert(tp360_call(self->clients[monitor], &request, &reply, PATIENCE_MS));
    cr_assert(books_take_reply(&self->books, &reply, &why) &&
                  books_agree_with(&self->books, &reply, &why),
              "%s", why.text);
}

static void open_site(site *self) {
    *self = (site){.server = postgresql_new(NULL)};
    books_open(&self->books, 1964);
    for (unsigned number = 0; number < MONITORS; number++) {
        snprintf(self->endpoints[number], sizeof self->endpoints[number], "tcp://127.0.0.1:%u",
                 reserve_port());
        start_monitor(self, number);
    }
    connect_afresh(self);
    order(self, 0, ORDER_OPEN);
    settle(self);
}

static void close_site(site *self) {
    settle(self);
    for (unsigned number = 0; number < MONITORS; number++)
        check_books(self, number);
    for (unsigned number = 0; number < MONITORS; number++) {
        tp360_client_destroy(self->clients[number]);
        process_result end = process_finish(&self->monitors[number].server, SIGTERM);
        cr_assert_eq(end.status, 0, "%s", end.err);
    }
    postgresql_destroy(self->server);
}

Test(two_monitors, transfers_add_up_through_a_kill_a_freeze_and_a_database_crash) {
    site self;
    open_site(&self);
    for (uint64_t round = 0, rounds = trial_count(1); round < rounds; round++) {
        unsigned victim = round % MONITORS;
        trade_on_both(&self, 300);
        process_finish(&self.monitors[victim].server, SIGKILL);
        trade(&self, 50);
        start_monitor(&self, victim);

        trade_on_both(&self, 100);
        kill(self.monitors[!victim].server.id, SIGSTOP);
        trade(&self, 50);
        kill(self.monitors[!victim].server.id, SIGCONT);

        trade_on_both(&self, 100);
        postgresql_stop(self.server, round % 2 ? POSTGRESQL_IMMEDIATE : POSTGRESQL_KILL);
        trade_through_outage(&self);
        postgresql_start(self.server, NULL);
    }
    trade_on_both(&self, 100);
    cr_assert(self.books.abends && self.books.statements && self.books.postings);
    cr_log_info("%u transfers, %lu statements", self.books.postings / 2, self.books.statements);
    close_site(&self);
}
