#include "apps/reservations/tool/tour.h"

#include "apps/reservations/tool/cabins.h"
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/rush.h"
#include "apps/reservations/tool/upload.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SAMPLE_DAYS = 90,
    DAILY_DEPARTURES = 4,
    SAMPLE_SEATS = 168, // In economy.
    DAYS_AHEAD = 7,     // Of the trip that is booked.
    LAST_SEATS = 40,
    AGENTS = 400,
    BUSY_TIME_MS = 1000,
    READING_PAUSE_US = 700000
};

// The routes of an airline that does not exist. Each is flown both ways.
static const struct {
    const char *airports[2];
    int minutes[2]; // From local time to local time.
} routes[] = {
    {{"JFK", "LAX"}, {195, 505}}, {{"JFK", "ORD"}, {105, 190}}, {{"JFK", "MIA"}, {190, 180}},
    {{"ORD", "SFO"}, {165, 380}}, {{"BOS", "DEN"}, {160, 355}}, {{"LAX", "SEA"}, {175, 170}},
};

typedef struct {
    connection service;
    const char *url;
    scheduled_flight *flights; // The last is the small one that agents rush for.
    size_t flight_count;
    uint64_t sequence;
    bool is_watched;
    failure why;
} tour;

static scheduled_flight sample_flight(scheduled_flight flight, int day, size_t route, size_t way,
                                      int number, int departs) {
    flight.departs = (int16_t)departs;
    flight.arrives = (int16_t)(departs + routes[route].minutes[way]);
    store_be16(flight.key + FLIGHT_DATE, (uint16_t)day);
    ebcdic_pad(flight.key + FLIGHT_ORIGIN, 3, routes[route].airports[way]);
    ebcdic_pad(flight.key + FLIGHT_DESTINATION, 3, routes[route].airports[1 - way]);
    ebcdic_pad(flight.key + FLIGHT_CARRIER, FLIGHT_NUMBER - FLIGHT_CARRIER, "ZZ");
    store_be16(flight.key + FLIGHT_NUMBER, (uint16_t)number);
    return flight;
}

static bool load_sample(tour *self) {
    int today = self->service.today;
    schedule plan = {0};
    scheduled_flight aircraft = {0};
    if (!cabins_read(&plan, "J12Y168", "JYBM", &aircraft, &self->why))
        return false;
    size_t daily = COUNT_OF(routes) * 2 * DAILY_DEPARTURES;
    self->flight_count = SAMPLE_DAYS * daily + 1;
    self->flights = allocate(self->flight_count * sizeof *self->flights);
    for (size_t at = 0; at + 1 < self->flight_count; at++) {
        size_t way = at % 2, wave = at / 2 % DAILY_DEPARTURES,
               route = at % daily / 2 / DAILY_DEPARTURES;
        self->flights[at] = sample_flight(aircraft, today + (int)(at / daily), route, way,
                                          (int)(100 * (route + 1) + 2 * wave + way + 1),
                                          (int)(7 * 60 + 225 * wave + 10 * route));
    }
    scheduled_flight *last = &self->flights[self->flight_count - 1];
    *last = sample_flight((scheduled_flight){.seats = LAST_SEATS}, today + DAYS_AHEAD, 0, 0, 199,
                          21 * 60 + 30);
    plan.flights = self->flights;
    plan.count = self->flight_count;
    bool is_loaded = upload_flights(&(upload){0}, &self->service, &plan, 0, &self->why);
    buffer_free(&plan.rows);
    if (!is_loaded)
        return false;
    printf("A service is running at %s with %zu flights of the airline ZZ, from today.\n"
           "Its web page, with a booking form and a live view of the machine, is %s\n"
           "Each message below is a task that runs S/360 code, and is on disk before its reply.\n",
           self->service.endpoint, self->flight_count, self->url);
    return true;
}

static void narrate(const tour *self, const char *text) {
    fflush(stdout);
    if (self->is_watched)
        usleep(READING_PAUSE_US);
    printf(self->is_watched ? "\n\033[1m%s\033[0m\n" : "\n%s\n", text);
}

static bool enter(tour *self, const char *narration, const char *message) {
    narrate(self, narration);
    tp360_request request = {.terminal = "guide",
                             .sequence = ++self->sequence,
                             .code = "RES",
                             .data = message,
                             .length = strlen(message)};
    tp360_reply reply;
    if (!connection_call(&self->service, &request, &reply, &self->why))
        return false;
    printf("> %s\n%s\n", message, reply.data);
    return !reply.return_code || fail(&self->why, "the demo's entry was declined");
}

// Enters the text around the date of the trip.
static bool enter_dated(tour *self, const char *narration, const char *before, const char *after) {
    char message[128];
    snprintf(message, sizeof message, "%s%s%s", before,
             entry_date(self->service.today + DAYS_AHEAD).text, after);
    return enter(self, narration, message);
}

static bool show_booking(tour *self) {
    return enter_dated(self, "An agent looks for flights from New York to San Francisco.", "1",
                       "JFKSFO") &&
           enter(self,
                 "Two seats in class J on line 1 and its connection. They leave inventory now.",
                 "02J1*") &&
           enter(self, "Seats together on the first flight, and its map.", "4G1/2AC§4G1*") &&
           enter(self, "Who is flying, a phone, ticketing and who asked, joined in one message.",
                 "-2RIVERA/ANA MS/LUIS MR§9212-555-0100§7TAW/§6P") &&
           enter(self, "The end files the booking and gives its locator.", "ER");
}

static bool show_waitlist(tour *self) {
    return enter_dated(self, "A latecomer joins the waitlist.", "I§0ZZ199Y",
                       "JFKLAXLL1§-OKAFOR/ADA§9212-555-0101§7TAW/§6P§E") &&
           enter(self, "One of the 40 cancels.", "*-CHEN§*1§XI§6P§E") &&
           enter(self, "The seat has gone to the waitlist (KL), and the booking to queue 17.",
                 "Q/17") &&
           enter(self, "The agent confirms it and leaves the queue.", ".1HK§6P§E§QXI");
}

static bool show_rush(tour *self, const rush *plan, rush_result *result) {
    fflush(stdout);
    if (!rush_run(plan, &self->service, result, &self->why))
        return false;
    printf("%zu booked, %zu told SOLD OUT\n"
           "Rate: %.0f messages a second. Latency: median %.2f ms, p99 %.2f ms\n",
           result->booked, result->sold_out, result->per_s, result->median_ms, result->p99_ms);
    return true;
}

static bool show_rushes(tour *self) {
    size_t others = self->flight_count - 1;
    rush_result result;
    narrate(self, "Now 400 agents rush for the last 40 seats of ZZ 199.");
    rush last_seats = {"rush", AGENTS, self->flights + others, 1, AGENTS, 0, false};
    if (!show_rush(self, &last_seats, &result))
        return false;
    if (result.booked != LAST_SEATS)
        return fail(&self->why, "%zu seats were sold, not %d", result.booked, LAST_SEATS);
    if (!enter_dated(self, "Exactly 40 were sold, and the flight is full.", "1", "JFKLAX9P") ||
        !show_waitlist(self))
        return false;
    narrate(self,
            "For one second they book all over the schedule, a whole booking in each message.");
    rush busy = {"busy",       AGENTS, self->flights, others, others * (SAMPLE_SEATS * 3 / 4),
                 BUSY_TIME_MS, false};
    return show_rush(self, &busy, &result);
}

// Leaves out what the job log says about each data set, and the JCL's own listing of them.
static void print_job_output(int descriptor) {
    FILE *output = fdopen(descriptor, "r");
    char line[256];
    while (output && fgets(line, sizeof line, output))
        if (strncmp(line, "IEF2", strlen("IEF2")) != 0 && !strstr(line, " DD "))
            fputs(line, stdout);
    if (output)
        fclose(output);
}

static bool submit_job(const tour *self, char *program, char *job) {
    char *const arguments[] = {
        program, "submit", "--wait", "--connect", (char *)self->service.endpoint, job, NULL};
    int ends[2], status = -1;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    pid_t child;
    bool is_started = posix_spawn(&child, program, &actions, NULL, arguments, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    print_job_output(ends[0]);
    return is_started && waitpid(child, &status, 0) == child && status == 0;
}

static bool show_job(tour *self) {
    narrate(self, "A nightly JCL job reconciles the files. The web page has its output in full.");
    puts("$ tp360 submit --wait recon.jcl");
    fflush(stdout);
    char *program = installed_path("bin/tp360"),
         *job = installed_path("share/tp360/apps/reservations/jcl/recon.jcl");
    bool is_done = submit_job(self, program, job);
    free(program);
    free(job);
    return is_done || fail(&self->why, "the demo's batch job failed");
}

static int show_all(tour *self) {
    if (!load_sample(self) || !show_booking(self) || !show_rushes(self) || !show_job(self))
        return report_failure(&self->why);
    narrate(self, "The audit counts every seat again from the bookings.");
    int status = run_audit(&self->service);
    if (status != EXIT_SUCCESS || !self->is_watched || !isatty(STDIN_FILENO))
        return status;
    narrate(self, "Your turn. Nothing is kept when you leave.");
    printf("Open %s to book in a browser, or type entries here.\n", self->url);
    printf("Try 1%sJFKMIA or *-RIVERA. Routes, both ways:",
           entry_date(self->service.today + DAYS_AHEAD).text);
    for (size_t at = 0; at < COUNT_OF(routes); at++)
        printf(" %s%s", routes[at].airports[0], routes[at].airports[1]);
    putchar('\n');
    return run_agent(&self->service, "visitor");
}

int run_tour(const char *endpoint, const char *url) {
    tour self = {
        .url = url, .sequence = tp360_first_sequence(), .is_watched = isatty(STDOUT_FILENO)};
    if (!connection_open(&self.service, endpoint, &self.why))
        return report_failure(&self.why);
    int status = show_all(&self);
    connection_close(&self.service);
    free(self.flights);
    return status;
}
