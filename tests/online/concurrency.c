// Transactions that overlap. On one socket replies leave in the order of the commits, so running
// the scripts one by one in that order must give the same replies.
#include "tests/online/ledger.h"

#include "emu360/base/random.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    GROUPS = 3,
    KEYS_IN_GROUP = 4,
    STEP_BYTES = 8,
    MOST_STEPS = 7
};

typedef struct {
    char values[GROUPS][KEYS_IN_GROUP][5]; // Empty when absent.
} model;

static void show(buffer *reply, bool done, const char *key, const char *value) {
    buffer_printf(reply, "%s%c%.3s%.4s", reply->length ? "\n" : "", done ? '0' : '4', key, value);
}

static void model_step(model *self, const char *step, buffer *reply) {
    int group = step[1] - 'a', number = step[3] - '0';
    char *value = self->values[group][number];
    bool present = *value;
    if (*step == 'B') {
        for (; number < KEYS_IN_GROUP; number++)
            if (*self->values[group][number])
                show(reply, true, (char[]){step[1], '0', (char)('0' + number)},
                     self->values[group][number]);
    } else if (*step == 'R' || *step == 'H') {
        show(reply, present, step + 1, present ? value : step + 4);
    } else {
        bool done = present != (*step == 'A');
        show(reply, done, step + 1, step + 4);
        if (done)
            snprintf(value, 5, "%.4s", *step == 'D' ? "" : step + 4);
    }
}

// Returns false if the script abends.
static bool model_run(model *self, const char *script, buffer *reply) {
    model before = *self;
    for (; *script; script += STEP_BYTES) {
        if (*script == 'K' || *script == 'X')
            *self = before;
        if (*script == 'X')
            return false;
        if (*script != 'K' && *script != 'W')
            model_step(self, script, reply);
    }
    return true;
}

static void make_script(random_stream *random, char *script) {
    static const char letters[] = "AAAAUUUUDDRRRRHHHBBBWWWWWWWWKX";
    for (uint32_t steps = 1 + random_below(random, MOST_STEPS); steps--; script += STEP_BYTES) {
        char letter = letters[random_below(random, sizeof letters - 1)];
        snprintf(script, STEP_BYTES + 1, "%c%c0%u%04u", letter, 'a' + random_below(random, GROUPS),
                 random_below(random, KEYS_IN_GROUP) % 10,
                 random_below(random, letter == 'W' ? 2 : 10000) % 10000);
    }
}

Test(concurrency, random_overlapping_scripts_are_serializable) {
    enum {
        AT_ONCE = 8,
        TOTAL = 2500
    };
    char scripts[AT_ONCE][MOST_STEPS * STEP_BYTES + 1];
    random_stream random = {360};
    model expected = {0};
    buffer text = {0};
    unsigned busy = 0;
    ledger self = ledger_start();
    for (unsigned place = 0; place < AT_ONCE; place++) {
        make_script(&random, scripts[place]);
        ledger_send(&self, NULL, place, "DO", scripts[place]);
    }
    for (unsigned done = 0; done < TOTAL; done++) {
        tp360_reply reply = ledger_receive(&self);
        char *script = scripts[reply.sequence];
        text.length = 0;
        if (reply.status == TP360_BUSY) {
            busy++;
        } else if (model_run(&expected, script, &text)) {
            cr_assert_eq(reply.status, TP360_DONE, "%s: %s", script, reply.message);
            cr_assert_str_eq(reply.data, buffer_text(&text), "%u: %s", done, script);
        } else {
            cr_assert_str_eq(reply.abend_code, "U0042", "%s: %s", script, reply.message);
        }
        make_script(&random, script);
        if (done + AT_ONCE < TOTAL)
            ledger_send(&self, NULL, reply.sequence, "DO", script);
    }
    cr_assert_lt(busy, TOTAL / 100);
    cr_assert_lt(50, ledger_statistic(&self, "restarts"), "the scripts hardly collided");
    buffer_free(&text);
    ledger_stop(&self, SIGTERM);
}

Test(concurrency, the_younger_of_a_deadlock_runs_again) {
    ledger self = ledger_start();
    ledger_send(&self, "older", 1, "DO", "Aa01old W---0300Aa02old ");
    ledger_send(&self, "younger", 1, "DO", "Aa02new Aa01new ");
    cr_assert_str_eq(ledger_receive(&self).data, "0a01old\n0a02old");
    cr_assert_str_eq(ledger_receive(&self).data, "4a02new\n4a01new");
    cr_assert_eq(ledger_statistic(&self, "restarts"), 1);
    ledger_stop(&self, SIGTERM);
}

Test(concurrency, a_slow_reader_ends_under_a_stream_of_writers) {
    ledger self = ledger_start();
    ledger_do(&self, "Aa010000");
    ledger_send(&self, "reader", 1, "DO", "Ba00----W---0100Ba00----");
    ledger_send(&self, NULL, 0, "DO", "Ua010001");
    tp360_reply reply;
    for (unsigned count = 2; !*(reply = ledger_receive(&self)).terminal; count++) {
        char script[16];
        snprintf(script, sizeof script, "Ua01%04u", count % 10000);
        ledger_send(&self, NULL, 0, "DO", script);
    }
    cr_assert_eq(reply.status, TP360_DONE, "%s", reply.message);
    cr_assert_eq(reply.length, 17);
    cr_assert_arr_eq(reply.data, reply.data + 9, 8);
    ledger_stop(&self, SIGTERM);
}

Test(concurrency, tasks_queue_for_a_serially_reusable_module) {
    enum {
        TASKS = 50
    };
    ledger self = ledger_start();
    for (int count = 0; count < TASKS; count++)
        ledger_send(&self, NULL, 0, "DO", "T-------");
    for (int count = 1; count <= TASKS; count++)
        cr_assert_eq(strtol(ledger_receive(&self).data, NULL, 10), count);
    ledger_stop(&self, SIGTERM);
}

Test(concurrency, more_waiting_requests_than_task_places_all_end) {
    enum {
        REQUESTS = 3000
    };
    ledger self = ledger_start();
    ledger_send(&self, NULL, 0, "DO", "Aa01headW---0200");
    for (int count = 1; count < REQUESTS; count++)
        ledger_send(&self, NULL, 0, "DO", "Ha01----");
    for (int count = 0; count < REQUESTS; count++)
        cr_assert_str_eq(ledger_receive(&self).data, "0a01head");
    ledger_stop(&self, SIGTERM);
}
