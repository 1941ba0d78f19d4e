// Loads a month, half a year and a year of flights, each into a service of its own, and compares
// the cost of each flight. Then the month's and the year's service answer availability and book,
// in turns, on flights drawn at random from all that each has.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/rush.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/random.h"
#include "tests/support/service.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#define REAL_YEAR SOURCE_ROOT "/../shared/data/nyc-2013.csv.gz"

enum {
    YEAR_FLIGHTS = 327346,
    MONTH_FLIGHTS = 26398,
    DAY_FLIGHTS = YEAR_FLIGHTS / 365 + 1,
    FIRST_DAY = 15706, // 2013-01-01
    ROUNDS = 7,
    ROUND_REQUESTS = 15000,
    TERMINALS = 200,
    ROUND_LIMIT_MS = 60000
};

static const double growth_allowed = 1.25; // For noise, and for caches that a year outgrows.

typedef struct {
    const char *name, *path;
    size_t flight_count;
    service running;
    double seconds, tool_bytes, service_bytes;
    schedule plan;
    samples look_us, book_us;
} trial;

// Like the real one: three airports, a hundred destinations, some much busier than others.
static const char *generate_year(void) {
    static const char *const origins[] = {"JFK", "LGA", "EWR"};
    const char *path = scratch_path("generated.csv.gz");
    gzFile file = gzopen(path, "wb1");
    gzputs(file, "date,carrier,flight,origin,destination,departs,arrives,seats\n");
    for (int at = 0; at < YEAR_FLIGHTS; at++) {
        int number = at % DAY_FLIGHTS;
        random_stream random = {(uint64_t)number};
        unsigned place = random_below(&random, 1 + random_below(&random, 100)),
                 hour = 5 + random_below(&random, 15);
        gzprintf(file, "%s,Z%c,%d,%s,Q%c%c,%u:30,%u:45,%d\n",
                 iso_date(FIRST_DAY + at / DAY_FLIGHTS).text, 'A' + number % 16, number + 1,
                 origins[number % 3], 'A' + place / 10, 'A' + place % 10, hour, hour + 3,
                 100 + number % 200);
    }
    gzclose(file);
    return path;
}

static const char *write_part(const char *year, const char *name, size_t flight_count) {
    const char *path = scratch_path(name);
    gzFile whole = gzopen(year, "rb"), part = gzopen(path, "wb1");
    char line[256];
    for (size_t at = 0; at <= flight_count && gzgets(whole, line, sizeof line); at++)
        gzputs(part, line);
    gzclose(whole);
    gzclose(part);
    return path;
}

static double peak_bytes(pid_t id) {
    char line[256];
    snprintf(line, sizeof line, "/proc/%d/status", id);
    FILE *status = fopen(line, "r");
    report_require(status, "cannot read %s", line);
    double kibibytes = 0;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            kibibytes = strtod(line + strlen("VmHWM:"), NULL);
    fclose(status);
    return kibibytes * 1024;
}

// The kernel reports the largest child so far, so the files are to be loaded from the smallest up.
static void load(trial *self) {
    self->running = service_start(ARGUMENTS("--data", scratch_path(self->name), "--app",
                                            "reservations", "--today", "2013-01-01"));
    double idle_bytes = peak_bytes(self->running.server.id);
    uint64_t start_ns = monotonic_ns();
    process_result import = process_run(ARGUMENTS((PROGRAM("tp360-res")), "import", "--connect",
                                                  self->running.endpoint, self->path),
                                        NULL);
    self->seconds = (double)(monotonic_ns() - start_ns) / NS_PER_S;
    char total[32];
    snprintf(total, sizeof total, ": %zu new", self->flight_count);
    report_require(strstr(import.out, total), "the import failed: %s%s", import.out, import.err);
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    self->tool_bytes = (double)usage.ru_maxrss * 1024;
    self->service_bytes = peak_bytes(self->running.server.id) - idle_bytes;
    samples cells[4] = {0};
    samples_add(&cells[0], (double)self->flight_count);
    samples_add(&cells[1], self->seconds);
    samples_add(&cells[2], self->tool_bytes / 1e6);
    samples_add(&cells[3], self->service_bytes / 1e6);
    report_row(self->name, cells, COUNT_OF(cells));
}

static void read_flights(trial *self) {
    failure why;
    schedule_source source = {.path = self->path, .complaints = stderr};
    report_require(schedule_read(&self->plan, &source, &why), "%s", why.text);
}

// The service's processor time for each message, on all its threads.
static double cost_us(const trial *self, int round, bool only_looks) {
    static scheduled_flight drawn[ROUND_REQUESTS];
    random_stream random = {(uint64_t)(2 * round + only_looks)};
    for (size_t at = 0; at < COUNT_OF(drawn); at++)
        drawn[at] = self->plan.flights[random_below(&random, (uint32_t)self->plan.count)];
    char name[16];
    snprintf(name, sizeof name, "%s%d-", only_looks ? "look" : "book", round);
    rush plan = {name,           TERMINALS,      drawn,     ROUND_REQUESTS,
                 ROUND_REQUESTS, ROUND_LIMIT_MS, only_looks};
    connection line;
    rush_result result;
    failure why;
    clockid_t service_clock;
    report_require(clock_getcpuclockid(self->running.server.id, &service_clock) == 0,
                   "cannot read the service's processor time");
    report_require(connection_open(&line, self->running.endpoint, &why), "%s", why.text);
    uint64_t start_ns = clock_read_ns(service_clock);
    report_require(rush_run(&plan, &line, &result, &why), "%s", why.text);
    uint64_t used_ns = clock_read_ns(service_clock) - start_ns;
    connection_close(&line);
    return (double)used_ns / NS_PER_US / (double)(result.looked + result.booked + result.sold_out);
}

static void compare_work(trial *month, trial *year) {
    trial *both[] = {month, year};
    read_flights(month);
    read_flights(year);
    for (int round = 0; round < 2 * ROUNDS; round++)
        samples_add(&both[round % 2]->look_us, cost_us(both[round % 2], round, true));
    for (int round = 0; round < 2 * ROUNDS; round++)
        samples_add(&both[round % 2]->book_us, cost_us(both[round % 2], round, false));
    report_table("Processor time of the service|Availability, us|Booking, us");
    for (size_t at = 0; at < COUNT_OF(both); at++)
        report_row(both[at]->name, (samples[]){both[at]->look_us, both[at]->book_us}, 2);
    report_at_most("Availability, the year over the month",
                   samples_median(&year->look_us) / samples_median(&month->look_us), "times",
                   growth_allowed);
    report_at_most("Booking, the year over the month",
                   samples_median(&year->book_us) / samples_median(&month->book_us), "times",
                   growth_allowed);
}

int main(void) {
    bool is_real = access(REAL_YEAR, R_OK) == 0;
    const char *path = is_real ? REAL_YEAR : generate_year();
    trial trials[] = {
        {.name = "Month",
         .path = write_part(path, "month.gz", MONTH_FLIGHTS),
         .flight_count = MONTH_FLIGHTS},
        {.name = "Half",
         .path = write_part(path, "half.gz", YEAR_FLIGHTS / 2),
         .flight_count = YEAR_FLIGHTS / 2},
        {.name = "Year", .path = path, .flight_count = YEAR_FLIGHTS},
    };
    trial *month = &trials[0], *half = &trials[1], *year = &trials[2];
    report_title("Loading a schedule");
    report_note("%s", is_real ? "The flights out of New York in 2013." : "A generated year.");
    report_table("File|Flights|Seconds|Peak of the tool, MB|Growth of the service, MB");
    for (size_t at = 0; at < COUNT_OF(trials); at++)
        load(&trials[at]);
    process_finish(&half->running.server, SIGKILL);
    report_at_most("Time to load the year", year->seconds, "s", 10);
    report_at_most("Time for a flight, the year over the half", year->seconds / half->seconds / 2,
                   "times", growth_allowed);
    report_at_most("Memory for a flight, the year over the half",
                   (year->tool_bytes + year->service_bytes) /
                       (half->tool_bytes + half->service_bytes) / 2,
                   "times", growth_allowed);
    compare_work(month, year);
    process_finish(&month->running.server, SIGKILL);
    process_finish(&year->running.server, SIGKILL);
    schedule_clear(&month->plan);
    schedule_clear(&year->plan);
    return 0;
}
