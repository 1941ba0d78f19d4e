// tp360-res import: checks a whole schedule, sends what is not past, and says what it did.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/upload.h"
#include "emu360/base/text.h"

#include <getopt.h>
#include <stdlib.h>

enum {
    DEFAULT_SEATS = 150
};

static const char usage[] =
    "Usage: tp360-res import [OPTION...] FILE\n"
    "Loads a CSV schedule, which may be gzipped, into the service; - is standard input.\n"
    "Nothing changes unless every line is good. Importing again keeps the seats sold.\n\n"
    "  date,carrier,flight,origin,destination,departs,arrives,seats\n"
    "  2013-01-15,AA,1,JFK,LAX,09:00,12:25,255\n\n" CONNECT_HELP
    "  --dry-run           Check the file and report, but change nothing\n"
    "  --dates ORDER       How to read a date like 01/02/2013: dmy, mdy or ymd\n"
    "  --default-seats N   Seats of a flight that has none in the file (default: 150,\n"
    "                      or what it has if it was imported before)\n";

typedef struct {
    const char *endpoint;
    bool is_dry_run;
    schedule_source source;
    upload sender;
} import;

static int day_of(const scheduled_flight *flight) {
    return load_be16(flight->key + FLIGHT_DATE);
}

static void print_notes(const import *self, schedule *plan, size_t past, int today) {
    size_t without_seats = 0, without_arrival = 0;
    for (size_t at = past; at < plan->count; at++) {
        without_seats += plan->flights[at].seats == NOT_GIVEN;
        without_arrival += plan->flights[at].arrives == NOT_GIVEN;
    }
    if (past)
        printf("Left out: %zu before the business date, %s.\n", past, iso_date(today).text);
    if (plan->repeated_lines)
        printf("Left out: %zu that repeat another line.\n", plan->repeated_lines);
    if (without_seats)
        printf("Default: %d seats for %zu with no seat count%s.\n", self->sender.default_seats,
               without_seats,
               self->sender.default_is_explicit ? "" : ", if new (see --default-seats)");
    if (without_arrival)
        printf("Default: no arrival time is shown for %zu that have none.\n", without_arrival);
    if (plan->date_order_used)
        fprintf(stderr, "Dates were read in the order %s.\n", plan->date_order_used);
    if (plan->unused_columns.length)
        fprintf(stderr, "Columns not used: %.400s\n", buffer_text(&plan->unused_columns));
}

static bool load(import *self, schedule *plan, connection *service, failure *why) {
    size_t past = 0;
    while (past < plan->count && day_of(&plan->flights[past]) < service->today)
        past++;
    if (past == plan->count)
        return fail(why,
                    "every flight in %s is before the business date, %s. To sell them, start the "
                    "service with --today %s",
                    self->source.path, iso_date(service->today).text,
                    iso_date(day_of(plan->flights)).text);
    size_t count = plan->count - past;
    upload *sender = &self->sender;
    failure cause;
    if (!self->is_dry_run && !upload_flights(sender, service, plan->flights + past, count, &cause))
        return fail(why, "%s\nThe import is incomplete; it is safe to run it again.", cause.text);
    printf("%s %zu flight%s, %s to %s", self->is_dry_run ? "Would import" : "Imported", count,
           count == 1 ? "" : "s", iso_date(day_of(&plan->flights[past])).text,
           iso_date(day_of(&plan->flights[plan->count - 1])).text);
    if (!self->is_dry_run)
        printf(": %zu new, %zu changed, %zu unchanged", sender->added, sender->changed,
               sender->unchanged);
    puts(".");
    print_notes(self, plan, past, service->today);
    return true;
}

// A dry run can check a file with no service, though not which of its flights are past.
static bool reach_service(const import *self, connection *service, failure *why) {
    if (connection_open(service, self->endpoint, why))
        return true;
    if (self->is_dry_run)
        fprintf(stderr, "Past flights are counted too: %s\n", why->text);
    return self->is_dry_run;
}

static int run_import(import *self) {
    schedule plan = {0};
    connection service = {0};
    failure why;
    bool is_done = schedule_read(&plan, &self->source, &why) &&
                   reach_service(self, &service, &why) && load(self, &plan, &service, &why);
    connection_close(&service);
    schedule_free(&plan);
    return is_done ? EXIT_SUCCESS : report_failure(&why);
}

static bool set_date_order(schedule_source *source, const char *name) {
    static const char *const names[DATE_ORDER_COUNT] = {"dmy", "mdy", "ymd"};
    for (source->order = 0; source->order < DATE_ORDER_COUNT; source->order++)
        if (strcasecmp(name, names[source->order]) == 0)
            return source->has_date_order = true;
    fprintf(stderr, "tp360-res: --dates is dmy, mdy or ymd, not '%s'\n", name);
    return false;
}

static bool set_default_seats(upload *sender, const char *text) {
    uint64_t seats;
    if (!parse_unsigned(text, 0, SEAT_LIMIT, &seats)) {
        fprintf(stderr, "tp360-res: --default-seats is 0 to %d, not '%s'\n", SEAT_LIMIT, text);
        return false;
    }
    sender->default_seats = (int)seats;
    return sender->default_is_explicit = true;
}

int command_import(int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'}, {"default-seats", required_argument, NULL, 's'},
        {"dates", required_argument, NULL, 'd'},   {"dry-run", no_argument, NULL, 'n'},
        {"help", no_argument, NULL, 'h'},          {0},
    };
import self = {.endpoint = TP360_DEFAULT_ENDPOINT, .source = {.complaints = stderr }, .sender = {.default_seats = DEFAULT_SEATS, .shows_progress = true } };
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option == 'c')
            self.endpoint = optarg;
        else if (option == 'n')
            self.is_dry_run = true;
        else if (option != 's' && option != 'd')
            return report_usage(usage, option == 'h');
        else if (option == 's' ? !set_default_seats(&self.sender, optarg)
                               : !set_date_order(&self.source, optarg))
            return EXIT_USAGE;
    }
    if (optind + 1 != argc)
        return report_usage(usage, false);
    self.source.path = argv[optind];
    return run_import(&self);
}
