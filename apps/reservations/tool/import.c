// tp360-res import: checks a whole schedule, sends what is not past, and says what it did.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/missing.h"
#include "apps/reservations/tool/upload.h"
#include "emu360/base/text.h"

#include <getopt.h>
#include <stdlib.h>

enum {
    DEFAULT_SEATS = 150,
    OVERBOOKING_LIMIT_PERCENT = 100
};

static const char usage[] =
    "Usage: tp360-res import [OPTION...] FILE\n"
    "Loads a schedule in SSIM or CSV, gzipped or not, into the service; - is standard input.\n"
    "Nothing changes unless every line is good. Importing again keeps the seats sold.\n\n"
    "  date,carrier,flight,origin,destination,departs,arrives,seats\n"
    "  2013-01-15,AA,1,JFK,LAX,09:00,12:25,255\n\n" CONNECT_HELP
    "  --dry-run           Check the file and report, but change nothing\n"
    "  --dates ORDER       How to read a date like 01/02/2013: dmy, mdy or ymd\n"
    "  --default-seats N   Seats of a flight that has none in the file (default: 150,\n"
    "                      or what it has if it was imported before)\n"
    "  --overbook PERCENT  Sell so much more than each cabin's seats, from 0 to 100\n"
    "                      (default: 0, or what a flight has if it was imported before)\n"
    "  --cancel-missing    Cancel the flights that the file lacks, of its carriers and\n"
    "                      between its dates; their bookings are marked and queued\n";

typedef struct {
    connect_options connect;
    bool is_dry_run, cancels_missing;
    schedule_source source;
    upload sender;
} import;

typedef struct {
    size_t first; // The first flight that is not past.
    size_t past, legs, through, without_seats, without_arrival, cancelled;
    int first_day, last_day;
} census;

static census take_census(const schedule *plan, int today) {
    census counts = {0};
    for (size_t at = 0; at < plan->count; at++) {
        const scheduled_flight *flight = &plan->flights[at];
        if (flight_day(flight) < today) {
            counts.first++;
            counts.past += flight->kind == FLIGHT_LEG;
        } else if (flight->kind == FLIGHT_THROUGH) {
            counts.through++;
        } else {
            if (!counts.legs++)
                counts.first_day = flight_day(flight);
            counts.last_day = flight_day(flight);
            counts.without_seats += flight->seats == NOT_GIVEN;
            counts.without_arrival += flight->arrives == NOT_GIVEN;
        }
    }
    return counts;
}

static void print_totals(const import *self, const census *counts) {
    const upload *sender = &self->sender;
    printf("%s %zu flight%s, %s to %s", self->is_dry_run ? "Would import" : "Imported",
           counts->legs, counts->legs == 1 ? "" : "s", iso_date(counts->first_day).text,
           iso_date(counts->last_day).text);
    if (!self->is_dry_run)
        printf(": %zu new, %zu changed, %zu unchanged", sender->added, sender->changed,
               sender->unchanged);
    puts(".");
    if (counts->through)
        printf("Through flights over several of them: %zu.\n", counts->through);
    if (self->cancels_missing)
        printf("%s %zu that the file lacks.\n", self->is_dry_run ? "Would cancel" : "Cancelled",
               counts->cancelled);
}

static void print_notes(const import *self, schedule *plan, const census *counts, int today) {
    if (counts->past)
        printf("Left out: %zu before the business date, %s.\n", counts->past, iso_date(today).text);
    if (plan->repeats)
        printf("Left out: %zu that repeat another line.\n", plan->repeats);
    fputs(buffer_text(&plan->omissions), stdout);
    if (counts->without_seats)
        printf("Default: %d seats for %zu with no seat count%s.\n", self->sender.default_seats,
               counts->without_seats,
               self->sender.default_is_explicit ? "" : ", if new (see --default-seats)");
    if (counts->without_arrival)
        printf("Default: no arrival time is shown for %zu that have none.\n",
               counts->without_arrival);
    fflush(stdout);
    fputs(buffer_text(&plan->remarks), stderr);
}

static bool load(import *self, schedule *plan, connection *service, failure *why) {
    census counts = take_census(plan, service->today);
    if (!counts.legs)
        return fail(why,
                    "every flight in %s is before the business date, %s. To sell them, start the "
                    "service with --today %s",
                    self->source.path, iso_date(service->today).text,
                    iso_date(flight_day(plan->flights)).text);
    if (self->cancels_missing && !cancel_missing(plan, service, &counts.cancelled, why))
        return false;
    failure cause;
    if (!self->is_dry_run && !upload_flights(&self->sender, service, plan, counts.first, &cause))
        return fail(why, "%s\nThe import is incomplete; it is safe to run it again.", cause.text);
    print_totals(self, &counts);
    print_notes(self, plan, &counts, service->today);
    return true;
}

// A dry run can check a file with no service, though not which of its flights are past.
static bool reach_service(const import *self, connection *service, failure *why) {
    if (connection_open(service, connect_options_text(&self->connect), why))
        return true;
    if (!self->is_dry_run || self->cancels_missing)
        return false;
    fprintf(stderr, "Past flights are counted too: %s\n", why->text);
    return true;
}

static int run_import(import *self) {
    schedule plan = {0};
    connection service = {0};
    failure why;
    bool is_done = schedule_read(&plan, &self->source, &why) &&
                   reach_service(self, &service, &why) && load(self, &plan, &service, &why);
    connection_close(&service);
    schedule_clear(&plan);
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

static bool set_overbooking(upload *sender, const char *text) {
    uint64_t percent;
    if (!parse_unsigned(text, 0, OVERBOOKING_LIMIT_PERCENT, &percent)) {
        fprintf(stderr, "tp360-res: --overbook is a number from 0 to 100, not '%s'\n", text);
        return false;
    }
    sender->overbooking_percent = (uint8_t)percent;
    return sender->sets_overbooking = true;
}

static bool set_value(import *self, int option, const char *text) {
    if (option == 'd')
        return set_date_order(&self->source, text);
    return (option == 's' ? set_default_seats : set_overbooking)(&self->sender, text);
}

int command_import(int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'},
        {"key", required_argument, NULL, 'k'},
        {"default-seats", required_argument, NULL, 's'},
        {"dates", required_argument, NULL, 'd'},
        {"dry-run", no_argument, NULL, 'n'},
        {"overbook", required_argument, NULL, 'o'},
        {"cancel-missing", no_argument, NULL, 'x'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
import self = {0 };
    self.source.complaints = stderr;
    self.sender = (upload){.default_seats = DEFAULT_SEATS, .shows_progress = true};
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (take_connect_option(option, &self.connect))
            continue;
        if (option == 'n')
            self.is_dry_run = true;
        else if (option == 'x')
            self.cancels_missing = true;
        else if (!strchr("dos", option))
            return report_usage(usage, option == 'h');
        else if (!set_value(&self, option, optarg))
            return EXIT_USAGE;
    }
    if (optind + 1 != argc)
        return report_usage(usage, false);
    self.source.path = argv[optind];
    return run_import(&self);
}
