// The real monitor (on-line region, supervisor, core and store) on a simulated disk and clock. Each
// seed is several lives, each ended by a fault, a kill or a power cut, and then one in peace.
#include "emu360/base/paths.h"
#include "monitor/online/catalog.h"
#include "monitor/online/online.h"
#include "monitor/protocol/messages.h"
#include "tests/store/simulated_disk.h"
#include "tests/support/process.h"
#include "tests/trials/tellers.h"

#include <criterion/criterion.h>
#include <stdalign.h>

enum {
    LIVES = 6,
    MOST_TURNS = 250,
    SETTLE_TURNS = 100000,
    QUICK_SEEDS = 30
};

typedef struct {
    uint64_t failed_recoveries, failed_checkpoints, failed_groups, replays, restarts, transfers;
} tally;

typedef struct {
    time_source clock; // First, so that its methods find the rest.
    uint64_t now_ns;
    simulated_disk device;
    random_stream random;
    const application *app;
    const char *folder;
    online *region;
    bank_books books;
    bool in_flight[TELLERS];
    bool opened, closing_books, sound;
    tally *seen;
    failure why;
} world;

static uint64_t read_clock(time_source *clock) {
    return ((world *)clock)->now_ns;
}

static void ignore_log(void *context, const log_record *record) {
    (void)context, (void)record;
}

static void take_reply(void *context, byte_span route, byte_span frame) {
    world *self = context;
    self->in_flight[route.data[0]] = false;
    if (!self->sound || (!self->closing_books && random_below(&self->random, 10) == 0))
        return; // Lost on the way.
    alignas(max_align_t) uint8_t memory[2048];
    const Tp360__V1__Reply *wire =
        reply_decode(&(message_arena){memory, sizeof memory, 0}, frame.data, frame.length);
    tp360_reply reply = {.terminal = wire->terminal,
                         .sequence = wire->sequence,
                         .status = (tp360_status)wire->status,
                         .data = (const char *)wire->data.data,
                         .length = wire->data.len,
                         .return_code = wire->return_code,
                         .abend_code = wire->abend_code,
                         .message = wire->message};
    self->sound = books_take_reply(&self->books, &reply, &self->why) &&
                  (!self->closing_books || books_agree_with(&self->books, &reply, &self->why));
    self->opened = self->opened || !self->books.tellers[0].waiting;
}

static void send_order(world *self, uint8_t number) {
    static const permissions everything = EVERY_PERMISSION;
    tp360_request request = books_request(&self->books, number);
    Tp360__V1__Request wire = TP360__V1__REQUEST__INIT;
    wire.terminal = (char *)request.terminal;
    wire.sequence = request.sequence;
    wire.code = (char *)request.code;
    wire.data = (ProtobufCBinaryData){request.length, (uint8_t *)request.data};
    wire.binary = true;
    uint8_t frame[64];
    self->in_flight[number] = true;
    online_submit(self->region,
                  &(sender){.route = {&number, 1}, .peer = number, .may = &everything},
                  (byte_span){frame, tp360__v1__request__pack(&wire, frame)});
}

static void pass_time(world *self) {
    self->now_ns += random_below(&self->random, 100 * NS_PER_US);
    online_advance(self->region);
}

// A teller sends again what is unanswered, and now and then what has been answered.
static void let_a_teller_act(world *self) {
    uint8_t number = self->opened ? (uint8_t)random_below(&self->random, TELLERS) : 0;
    const teller *clerk = &self->books.tellers[number];
    if (self->in_flight[number])
        return;
    if (!clerk->waiting && (!clerk->sequence || random_below(&self->random, 4)))
        books_order(&self->books, number,
                    random_below(&self->random, 5) ? ORDER_TRANSFER : ORDER_STATEMENT);
    send_order(self, number);
}

static void settle(world *self) {
    for (unsigned turn = 0; self->sound; turn++) {
        if (!books_waiting_count(&self->books) && online_is_idle(self->region))
            return;
        for (uint8_t number = 0; number < (uint8_t)TELLERS; number++)
            if (self->books.tellers[number].waiting && !self->in_flight[number])
                send_order(self, number);
        pass_time(self);
        if (turn == SETTLE_TURNS)
            self->sound = fail(&self->why, "a request is never answered");
    }
}

static void work(world *self, const store *master, bool is_last) {
    memset(self->in_flight, 0, sizeof self->in_flight);
    for (uint32_t turns = random_below(&self->random, MOST_TURNS);
         turns-- && self->sound && !store_failure(master);) {
        let_a_teller_act(self);
        if (random_below(&self->random, 2))
            pass_time(self);
    }
    if (store_failure(master) && !self->device.faulted)
        self->sound = fail(&self->why, "%s", store_failure(master));
    if (is_last) {
        settle(self);
        self->closing_books = true;
        books_order(&self->books, 0, ORDER_STATEMENT);
        settle(self);
    }
    self->seen->restarts += online_code_counts(self->region, 0)->restarts;
    self->seen->failed_checkpoints += self->device.fault_was_in_commit;
    self->seen->failed_groups += self->device.faulted && !self->device.fault_was_in_commit;
}

static void live(world *self, bool is_last) {
    random_stream *random = &self->random;
    // The first few operations are recovery's own, and deserve more than their share of faults.
    if (!is_last)
        self->device.fault_countdown = 1 + random_below(random, random_below(random, 4) ? 100 : 8);
    self->device.fault_is_final = random_below(random, 2);
    const char *names[STORE_FILE_LIMIT];
    store_options files = {.folder = self->folder,
                           .file_names = names,
                           .file_count = catalog_file_names(self->app, names),
                           .checkpoint_bytes = 8000 + random_below(random, 60000)};
    failure why;
    store *master = store_open_on(&self->device.methods, &files, &why);
    if (!master) {
        self->seen->failed_recoveries++;
        self->sound = self->device.faulted || fail(&self->why, "%s", why.text);
        return;
    }
    supervisor *system = supervisor_new(
        &(supervisor_options){.time = &self->clock, .main_library = self->app->programs});
    self->region = online_new(&(online_options){.system = system,
                                                .master = master,
                                                .app = self->app,
                                                .time = &self->clock,
                                                .context = self,
                                                .send = take_reply,
                                                .log = ignore_log},
                              &why);
    cr_assert_not_null(self->region, "%s", why.text);
    work(self, master, is_last);
    simulated_disk_halt(&self->device);
    online_destroy(self->region);
    supervisor_destroy(system);
    store_close(master, &why);
}

// Returns the first seed that goes wrong, or 0.
static uint64_t run_seeds(uint64_t count, bool skips_syncs, tally *seen, failure *why) {
    buffer diagnostics = {0};
    application *app = application_load(BANK_FOLDER, &diagnostics);
    cr_assert_not_null(app, "%s", buffer_text(&diagnostics));
    const char *folder = scratch_path("data");
    uint64_t wrong = 0;
    for (uint64_t seed = 1; seed <= count && !wrong; seed++) {
        world self = {.clock = {read_clock, read_clock},
                      .now_ns = NS_PER_S,
                      .random = {seed},
                      .app = app,
                      .folder = folder,
                      .sound = true,
                      .seen = seen};
        simulated_disk_init(&self.device, ~seed);
        self.device.skips_syncs = skips_syncs;
        books_open(&self.books, seed << 32);
        books_order(&self.books, 0, ORDER_OPEN);
        for (unsigned life = 1; self.sound && life <= LIVES; life++) {
            live(&self, life == LIVES);
            simulated_disk_restart(&self.device, random_below(&self.random, 2));
        }
        seen->replays += self.books.replays;
        seen->transfers += self.books.postings / 2;
        wrong = self.sound ? 0 : seed;
        *why = self.why;
        simulated_disk_free(&self.device);
        remove_folder(folder);
    }
    application_destroy(app);
    buffer_free(&diagnostics);
    return wrong;
}

Test(simulation, nothing_acknowledged_is_lost_or_applied_twice) {
    tally seen = {0};
    failure why;
    uint64_t seed = run_seeds(trial_count(QUICK_SEEDS), false, &seen, &why);
    cr_assert_eq(seed, 0, "seed %lu: %s", seed, why.text);
    cr_assert(seen.failed_recoveries && seen.failed_checkpoints && seen.failed_groups &&
              seen.replays && seen.restarts && seen.transfers);
    cr_log_info("%lu transfers, %lu replays, %lu restarts; faults: %lu in recovery, %lu in "
                "checkpoints, %lu in the journal",
                seen.transfers, seen.replays, seen.restarts, seen.failed_recoveries,
                seen.failed_checkpoints, seen.failed_groups);
}

Test(simulation, fails_when_the_sync_is_removed) {
    tally seen = {0};
    failure why;
    cr_assert_neq(run_seeds(QUICK_SEEDS, true, &seen, &why), 0);
    cr_assert(strstr(why.text, "lost or doubled") || strstr(why.text, "restore the folder"), "%s",
              why.text);
    cr_log_info("%s", why.text);
}
