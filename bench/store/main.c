// What the store costs: processor time on all its threads, the wait for one commit, and a restart.
#include "bench/store/workload.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/paths.h"
#include "tests/support/process.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MONTH_FLIGHTS = 26000,
    YEAR_FLIGHTS = 330000,
    ROUND_BOOKINGS = 1000000, // Several checkpoints.
    SYNC_SAMPLES = 1000,
    BLOCK_BYTES = 4096,
};

typedef struct {
    double all_threads_us, caller_us, elapsed_us;
} cost;

static cost read_clocks(void) {
    return (cost){(double)clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) / NS_PER_US,
                  (double)clock_read_ns(CLOCK_THREAD_CPUTIME_ID) / NS_PER_US,
                  (double)monotonic_ns() / NS_PER_US};
}

static cost cost_since(cost start, double operations) {
    cost now = read_clocks();
    return (cost){(now.all_threads_us - start.all_threads_us) / operations,
                  (now.caller_us - start.caller_us) / operations,
                  (now.elapsed_us - start.elapsed_us) / operations};
}

static cost measure_bookings(workload *load, uint32_t count, uint32_t browses) {
    cost start = read_clocks();
    workload_book(load, count, browses);
    return cost_since(start, count);
}

static void report_bookings(const char *title, cost each) {
    report_title(title);
    report_figure("durable bookings", 1e6 / each.elapsed_us, "a second");
    report_figure("processor time of the caller", each.caller_us, "us each");
    report_at_most("processor time of all threads", each.all_threads_us, "us each", 1.0);
}

// Commits and bare syncs take turns, so that both meet the same disk.
static void compare_with_bare_sync(workload *load) {
    static const uint8_t block[BLOCK_BYTES] = {1};
    static double bare_us[SYNC_SAMPLES], commit_us[SYNC_SAMPLES];
    int file = open(scratch_path("bare"), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    for (size_t pass = 0; pass < 2; pass++) { // The first allocates the blocks.
        for (size_t at = 0; at < SYNC_SAMPLES; at++) {
            cost start = read_clocks();
            if (pwrite(file, block, sizeof block, (off_t)(at * sizeof block)) != sizeof block ||
                fdatasync(file) != 0) {
                perror("store benchmark");
                exit(EXIT_FAILURE);
            }
            bare_us[at] = cost_since(start, 1).elapsed_us;
            commit_us[at] = measure_bookings(load, 1, 0).elapsed_us;
        }
    }
    close(file);
    double bare = median_of(bare_us, SYNC_SAMPLES);
    report_title("Store: one client");
    report_figure("write and fdatasync, median", bare, "us");
    report_at_most("durable booking, median", median_of(commit_us, SYNC_SAMPLES) / bare,
                   "times that", 1.15);
}

static void measure_month(void) {
    workload load = {0};
    const char *folder = scratch_path("month");
    cost start = read_clocks();
    workload_open(&load, folder);
    double opening_ms = cost_since(start, 1000).elapsed_us;
    workload_import(&load, MONTH_FLIGHTS);
    compare_with_bare_sync(&load);
    report_figure("making an empty store", opening_ms, "ms");
    workload_book(&load, ROUND_BOOKINGS / 2, 0);
    report_bookings("Store: 26,000 flights", measure_bookings(&load, ROUND_BOOKINGS, 0));
    workload_close(&load);
    remove_folder(folder);
}

static void measure_year(const char *folder) {
    workload load = {0};
    workload_open(&load, folder);
    cost start = read_clocks();
    workload_import(&load, YEAR_FLIGHTS);
    cost import = cost_since(start, YEAR_FLIGHTS);
    workload_book(&load, ROUND_BOOKINGS / 2, 0);
    cost early = measure_bookings(&load, ROUND_BOOKINGS, 0);
    report_bookings("Store: 330,000 flights, from half a million bookings", early);
    report_figure("importing a flight", import.all_threads_us, "us");
    workload_book(&load, ROUND_BOOKINGS * 7 / 2, 0);
    cost late = measure_bookings(&load, ROUND_BOOKINGS, 0);
    report_bookings("Store: 330,000 flights, from five million bookings", late);
    report_at_least("bookings for the same processor time",
                    100 * early.all_threads_us / late.all_threads_us, "% of the above", 85);
    report_figure("a booking and an availability display",
                  measure_bookings(&load, ROUND_BOOKINGS / 4, 1).all_threads_us, "us");
}

int main(void) {
    measure_month();
    const char *folder = scratch_path("year");
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        measure_year(folder);
        fflush(stdout);
        raise(SIGKILL);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0 || !WIFSIGNALED(status) ||
        WTERMSIG(status) != SIGKILL)
        return EXIT_FAILURE;
    workload load = {0};
    cost start = read_clocks();
    workload_open(&load, folder);
    report_at_most("restart after kill -9", cost_since(start, 1e6).elapsed_us, "s", 2);
    workload_close(&load);
    return EXIT_SUCCESS;
}
