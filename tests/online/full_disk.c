// The region while the journal cannot grow. A limit on the size of files stands for a full disk.
#include "tests/online/ledger.h"
#include "tests/online/rig.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

// Each reply is stored with the terminal, so each request adds as much to the journal.
static void fill_the_disk(rig *self) {
    static char text[60000];
    memset(text, 'x', sizeof text - 1);
    for (uint64_t sequence = 1; !store_stall(self->master); sequence++) {
        cr_assert_lt(sequence, 2000);
        rig_send(self, "filler", sequence, "ECHO", text);
        for (size_t before = self->reply_count;
             self->reply_count == before && !store_stall(self->master);)
            rig_turn(self);
    }
    self->replies_taken = self->reply_count;
}

Test(full_disk, what_has_not_started_gets_busy_and_the_rest_is_answered_when_there_is_room) {
    signal(SIGXFSZ, SIG_IGN);
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    rig_send(self, "T", 1, "DO", "W---1000Aa01kept");
    rig_send(self, "T", 2, "DO", "Aa02none");
    limit_file_size(16 << 20);
    fill_the_disk(self);
    self->now_ns += 2 * NS_PER_S;
    rig_turn(self);
    rig_send(self, "", 0, "DO", "Aa03none");
    cr_assert_eq(self->reply_count, self->replies_taken + 2);
    for (int count = 0; count < 2; count++) {
        const rig_reply *reply = &self->replies[self->replies_taken++];
        cr_assert_eq(reply->status, STATUS(BUSY));
        assert_contains(reply->message, "disk is full");
    }

    limit_file_size(RLIM_INFINITY);
    cr_assert_str_eq(rig_receive(self)->terminal, "filler");
    cr_assert_str_eq(rig_receive(self)->data, "0a01kept");
    cr_assert_str_eq(rig_do(self, "Ba00----"), "0a01kept");
    assert_contains(buffer_text(&self->log), "store_stalled: ");
    assert_contains(buffer_text(&self->log), "store_resumed: ");
    rig_stop(self);
}

static void limit_files_of(const ledger *target, rlim_t bytes) {
    struct rlimit limit;
    cr_assert_eq(prlimit(target->running.server.id, RLIMIT_FSIZE, NULL, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    cr_assert_eq(prlimit(target->running.server.id, RLIMIT_FSIZE, &limit, NULL), 0);
}

// A crowd's replies are in the hands of the journal's thread while it tries to write them.
Test(full_disk, a_real_service_acknowledges_only_what_a_crowd_has_on_disk) {
    enum {
        CROWD = 300,
        JOURNAL_BYTES = 1 << 20,
        QUIET_MS = 500,
    };
    ledger self = ledger_start();
    limit_files_of(&self, JOURNAL_BYTES);
    uint64_t acknowledged[CROWD] = {0};
    char name[16];
    tp360_reply reply;
    size_t replies = CROWD;
    for (uint64_t sequence = 1; replies == CROWD; sequence++) {
        cr_assert_lt(sequence, 1000);
        for (unsigned terminal = 0; terminal < CROWD; terminal++) {
            snprintf(name, sizeof name, "%u", terminal);
            ledger_send(&self, name, sequence, "ECHO", "first try");
        }
        replies = 0;
        while (replies < CROWD && tp360_receive(self.client, &reply, QUIET_MS))
            if (reply.status == TP360_DONE) {
                acknowledged[strtoul(reply.terminal, NULL, 10)] = sequence;
                replies++;
            }
    }
    ledger_stop(&self, SIGKILL);
    self = ledger_start();
    for (unsigned terminal = 0; terminal < CROWD; terminal++) {
        snprintf(name, sizeof name, "%u", terminal);
        if (acknowledged[terminal])
            cr_assert_neq(ledger_call(&self, name, acknowledged[terminal], "ECHO", "again").status,
                          TP360_DONE, "terminal %u's request was lost", terminal);
    }
    ledger_stop(&self, SIGTERM);
}
