#include "bench/support/schedule.h"

#include "bench/support/report.h"
#include "emu360/base/random.h"
#include "tests/support/process.h"

#include <stdio.h>
#include <time.h>

enum {
    DAYS = 365,
    FLIGHTS_EACH_DAY = 900,
    FIRST_DAY_UNIX_S = 1893456000,
    HOT_FLIGHTS = 4,
    HOT_SEATS = 5000000,
    FLYING_HOURS = 3,
};

typedef struct {
    const char *date, *carrier;
    unsigned number, city, hour, minute, seats;
} departure;

static void add(schedule *self, flight_list *list, buffer *csv, departure at) {
    char origin[] = {'H', 'U', (char)('A' + at.number / 7 % 3), 0}, line[80];
    char destination[] = {'X', (char)('A' + at.city / 10), (char)('A' + at.city % 10), 0};
    buffer_printf(csv, "%s,%s,%u,%s,%s,%02u:%02u,%02u:%02u,%u\n", at.date, at.carrier, at.number,
                  origin, destination, at.hour, at.minute, at.hour + FLYING_HOURS, at.minute,
                  at.seats);
    snprintf(line, sizeof line, "%s %u %s %s %s %u", at.carrier, at.number, at.date, origin,
             destination, at.seats);
    report_require(flights_add_line(list, line), "'%s' is not a flight", line);
    unsigned departs = 60 * at.hour + at.minute;
    buffer_printf(&self->peer_lines, "%s%s%u %u %u %u\n",
                  list->flights[list->count - 1].date_and_cities, at.carrier, at.number, departs,
                  departs + 60 * FLYING_HOURS, at.seats);
}

static void add_day(schedule *self, buffer *csv, int day) {
    static const char *const carriers[] = {"KA", "KB", "KC", "KD", "KE", "KF"};
    char date[16];
    time_t midnight = FIRST_DAY_UNIX_S + (time_t)day * 86400;
    strftime(date, sizeof date, "%Y-%m-%d", gmtime(&midnight));
    random_stream random = {1};
    for (unsigned number = 1; number <= FLIGHTS_EACH_DAY; number++) {
        departure made = {date, carriers[number % COUNT_OF(carriers)], .number = number};
        made.city = random_below(&random, 100);
        made.hour = 5 + random_below(&random, 15);
        made.minute = 5 * random_below(&random, 12);
        made.seats = 100 + random_below(&random, 350);
        add(self, &self->year, csv, made);
    }
}

schedule schedule_make(void) {
    schedule self = {0};
    buffer csv = {0};
    buffer_printf(&csv, "date,carrier,flight,origin,destination,departs,arrives,seats\n");
    for (int day = 0; day < DAYS; day++)
        add_day(&self, &csv, day);
    for (unsigned number = 1; number <= HOT_FLIGHTS; number++)
        add(&self, &self.hot, &csv, (departure){"2030-07-01", "KH", number, 0, 9, 0, HOT_SEATS});
    self.csv_path = scratch_file("schedule.csv", buffer_text(&csv));
    buffer_free(&csv);
    return self;
}

void schedule_free(schedule *self) {
    buffer_free(&self->peer_lines);
    flights_free(&self->year);
    flights_free(&self->hot);
}
