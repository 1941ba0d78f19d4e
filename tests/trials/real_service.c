// The bank on the real program: overlapping transfers, a backup in their midst, and a full disk.
#include "emu360/base/clock.h"
#include "tests/support/service.h"
#include "tests/trials/tellers.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

enum {
    PATIENCE_MS = 60000
};

typedef struct {
    service running;
    tp360_client *client;
    bank_books books;
} branch;

static void send_order(branch *self, unsigned number) {
    tp360_request request = books_request(&self->books, number);
    cr_assert(tp360_send(self->client, &request));
}

static void order(branch *self, unsigned number, order_kind kind) {
    books_order(&self->books, number, kind);
    send_order(self, number);
}

static tp360_reply take_reply(branch *self) {
    tp360_reply reply;
    failure why;
    cr_assert(tp360_receive(self->client, &reply, PATIENCE_MS));
    cr_assert(books_take_reply(&self->books, &reply, &why), "%s", why.text);
    if (reply.status == TP360_BUSY)
        send_order(self, (unsigned)(reply.terminal[0] - 'A'));
    return reply;
}

static void settle(branch *self) {
    while (books_waiting_count(&self->books))
        take_reply(self);
}

// Ends with orders under way.
static void trade(branch *self, uint64_t replies) {
    while (replies--) {
        for (unsigned number = 0; number < TELLERS; number++)
            if (!self->books.tellers[number].waiting)
                order(self, number, number < 2 ? ORDER_STATEMENT : ORDER_TRANSFER);
        take_reply(self);
    }
}

static void start(branch *self, const char *folder) {
    self->running =
        service_start(ARGUMENTS("--data", scratch_path(folder), "--app", (BANK_FOLDER)));
    self->client = tp360_client_new(self->running.endpoint);
}

static void open_branch(branch *self) {
    books_open(&self->books, 1964);
    start(self, "data");
    order(self, 0, ORDER_OPEN);
    settle(self);
}

static void close_branch(branch *self) {
    failure why;
    settle(self);
    order(self, 0, ORDER_STATEMENT);
    tp360_reply statement = take_reply(self);
    cr_assert(books_agree_with(&self->books, &statement, &why), "%s", why.text);
    tp360_client_destroy(self->client);
    process_result end = process_finish(&self->running.server, SIGTERM);
    cr_assert_eq(end.status, 0, "%s", end.err);
}

Test(real_service, every_statement_sums_to_the_same_total) {
    branch self;
    open_branch(&self);
    trade(&self, trial_count(3000));
    settle(&self);
    tp360_reply reply;
    cr_assert(tp360_call(self.client, &(tp360_request){.code = "$STATS"}, &reply, PATIENCE_MS));
    unsigned long restarts = strtoul(strstr(reply.data, "restarts ") + 9, NULL, 10);
    cr_assert(restarts && self.books.abends && self.books.statements);
    cr_log_info("%u transfers, %lu statements, %lu abends, %lu restarts", self.books.postings / 2,
                self.books.statements, self.books.abends, restarts);
    close_branch(&self);
}

static process start_backup(const char *target) {
    return process_start(ARGUMENTS((PROGRAM("tp360")), "backup", "--data", scratch_path("data"),
                                   scratch_path(target)),
                         NULL);
}

Test(real_service, a_backup_made_under_load_serves) {
    branch self;
    open_branch(&self);
    trade(&self, 300);
    uint32_t acknowledged = self.books.postings;
    scratch_file("data/other/file", "kept");
    process backup = start_backup("copy");
    for (int round = 0; round < 1000 && !*process_output(&backup); round++)
        trade(&self, 100);
    process_result result = process_finish(&backup, 0);
    cr_assert_eq(result.status, 0, "%s", result.err);
    backup = start_backup("copy");
    cr_assert_not_null(strstr(process_finish(&backup, 0).err, "replaces nothing"));
    backup = start_backup("data/copy");
    cr_assert_not_null(strstr(process_finish(&backup, 0).err, "inside the data folder"));
    close_branch(&self);

    result =
        process_run(ARGUMENTS((PROGRAM("tp360")), "check", "--data", scratch_path("copy")), NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert_str_eq(process_run(ARGUMENTS("cat", scratch_path("copy/other/file")), NULL).out,
                     "kept");
    start(&self, "copy");
    self.books.postings = self.books.postings_shown = acknowledged;
    order(&self, 0, ORDER_STATEMENT);
    settle(&self);
    tp360_client_destroy(self.client);
    cr_assert_eq(process_finish(&self.running.server, SIGTERM).status, 0);
}

static void limit_file_size(const branch *self, rlim_t bytes) {
    struct rlimit limit = {bytes, RLIM_INFINITY};
    cr_assert_eq(prlimit(self->running.server.id, RLIMIT_FSIZE, &limit, NULL), 0);
}

Test(real_service, a_full_disk_gives_busy_until_there_is_room) {
    branch self;
    open_branch(&self);
    limit_file_size(&self, 1 << 20);
    // Transfers go on until one is left unanswered and a later request is told why.
    tp360_reply reply = {.message = ""};
    uint64_t deadline_ns = monotonic_ns() + PATIENCE_MS * NS_PER_MS;
    for (unsigned count = 0; !strstr(reply.message, "disk is full"); count++) {
        cr_assert(monotonic_ns() < deadline_ns, "no request was told of the full disk");
        for (unsigned number = 0; number < TELLERS; number++)
            if (!self.books.tellers[number].waiting)
                order(&self, number, ORDER_TRANSFER);
        failure why;
        if (!tp360_receive(self.client, &reply, 200)) {
            reply.message = "";
            send_order(&self, count % TELLERS);
        } else {
            cr_assert(books_take_reply(&self.books, &reply, &why), "%s", why.text);
        }
    }
    cr_assert_eq(reply.status, TP360_BUSY);
    limit_file_size(&self, RLIM_INFINITY);
    for (unsigned number = 0; number < TELLERS; number++)
        send_order(&self, number);
    trade(&self, 300);
    process_finish(&self.running.server, SIGKILL);
    tp360_client_destroy(self.client);
    start(&self, "data");
    for (unsigned number = 0; number < TELLERS; number++)
        if (self.books.tellers[number].waiting)
            send_order(&self, number);
    close_branch(&self);
}
