// The parts that only tp360 runs.
#include "bench/bookings/contest.h"
#include "bench/bookings/usage.h"
#include "emu360/base/paths.h"
#include "loadgen/mixes.h"

#include <math.h>

enum {
    SMALL_FILE_BOOKINGS = 1000000,
    GROWTH = 10,
    COLUMN_STORED = 0,
    COLUMN_HEAP,
    FIRST_FIGURE_COLUMN,
    GROWTH_COLUMNS = FIRST_FIGURE_COLUMN + FIGURE_COUNT,
};

static void fill(contest *self, contender *who, double bookings) {
    while ((double)who->booked < bookings) {
        double seconds = (bookings - (double)who->booked) / self->peak_per_s[OURS];
        contender_drive(who, who->year, (shape){SOCKETS, TERMINALS, fmax(seconds / 2, 0.05), 0},
                        &self->result);
        report_require(self->result.outcomes[OUTCOME_BOOKED], "the schedule is sold out");
    }
    contender_settle(who);
}

static void run_at_size(contest *self, contender *who, samples *row) {
    samples_add(&row[COLUMN_STORED], (double)who->booked / 1e6);
    contest_run(self, who, who->year, (shape){SOCKETS, TERMINALS, LONG_RUN_S, 0},
                row + FIRST_FIGURE_COLUMN);
    samples_add(&row[COLUMN_HEAP], usage_heap_mib(who->server.id));
}

// A run makes its file larger, so each round has a new service for the small one.
void measure_growth(contest *self) {
    contender *large = &self->contenders[OURS];
    samples rows[2][GROWTH_COLUMNS] = {0};
    report_title("Ten times the stored bookings");
    for (int round = 0; round < self->rounds; round++) {
        contender small = contender_start_tp360(&self->flights, "small");
        fill(self, &small, SMALL_FILE_BOOKINGS * self->time_scale);
        fill(self, large, GROWTH * (double)small.booked);
        run_at_size(self, &small, rows[0]);
        contender_stop(&small);
        remove_folder(scratch_path("small"));
        run_at_size(self, large, rows[1]);
    }
    report_table("File|Millions at the start|Heap at the end, MiB|" FIGURE_HEADINGS);
    report_row("Small", rows[0], GROWTH_COLUMNS);
    report_row("Large", rows[1], GROWTH_COLUMNS);
    const size_t rate = FIRST_FIGURE_COLUMN + FIGURE_RATE;
    report_at_least("Throughput, large against small",
                    100 * samples_median(&rows[1][rate]) / samples_median(&rows[0][rate]), "%", 85);
    report_at_most("Heap, large against small",
                   samples_median(&rows[1][COLUMN_HEAP]) / samples_median(&rows[0][COLUMN_HEAP]),
                   "times", 1.1);
    if (report_is_quick())
        report_note("A quick run may end before the small file's service has filled its tables.");
}

void measure_agents(contest *self) {
    samples row[FIGURE_COUNT + 1] = {0};
    report_title("The agent mix: 8 sockets, 512 terminals, one entry in each message");
    for (int round = 0; round < self->rounds; round++) {
        workload *agents = agent_mix_new(&self->flights.year, TERMINALS, (uint64_t)round);
        contest_run(self, &self->contenders[OURS], agents, (shape){SOCKETS, TERMINALS, 3, 0}, row);
        samples_add(&row[FIGURE_COUNT],
                    driver_per_s(&self->result, self->result.outcomes[OUTCOME_BOOKED]));
        agents->destroy(agents);
    }
    report_table("System|" FIGURE_HEADINGS "|Bookings a second");
    report_row("tp360", row, COUNT_OF(row));
}

void measure_threads(contest *self) {
    contender *ours = &self->contenders[OURS];
    thread_usage used = {0};
    samples figures[FIGURE_COUNT] = {0};
    report_title("CPU time for each booking, by thread");
    double translated = -contender_statistic(ours, "translated_instructions");
    double interpreted = -contender_statistic(ours, "interpreted_instructions");
    usage_add_threads(&used, ours->server.id, -1);
    contest_run(self, ours, ours->year, (shape){SOCKETS, TERMINALS, LONG_RUN_S, 0}, figures);
    usage_add_threads(&used, ours->server.id, 1);
    translated += contender_statistic(ours, "translated_instructions");
    interpreted += contender_statistic(ours, "interpreted_instructions");
    double booked = (double)driver_committed(&self->result);
    for (size_t at = 0; at < used.count; at++)
        if (1e6 * used.threads[at].cpu_s / booked >= 0.005)
            report_figure(used.threads[at].name, 1e6 * used.threads[at].cpu_s / booked, "µs");
    report_figure("The load generator", samples_median(&figures[FIGURE_CLIENT_CPU]), "µs");
    report_figure("S/360 instructions in a booking", (translated + interpreted) / booked, "");
    report_at_least("Executed as translated code", 100 * translated / (translated + interpreted),
                    "%", 99);
}
