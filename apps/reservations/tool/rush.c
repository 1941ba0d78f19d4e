#include "apps/reservations/tool/rush.h"

#include "apps/reservations/tool/calendar.h"
#include "emu360/base/clock.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    REPLY_WAIT_MS = 30000
};

// A request's sequence is its number in the whole rush, from 1.
typedef struct {
    const rush *plan;
    connection *service;
    uint64_t *times_ns; // By request: when it was sent, and once answered, how long that took.
    size_t sent;
} runner;

static void send_booking(runner *self, const char *terminal, size_t sequence) {
    static const char *const surnames[] = {"ABARA",  "BRANDT", "CHEN", "DUBOIS",
                                           "EKLUND", "FARAH",  "GUPTA"};
    const uint8_t *key = self->plan->flights[sequence % self->plan->flight_count].key;
    char text[128], carrier[4], airports[7];
    date_text date = entry_date(load_be16(key + FLIGHT_DATE));
    ebcdic_name(airports, key + FLIGHT_ORIGIN, 6);
    int length = self->plan->only_looks
                     ? snprintf(text, sizeof text, "1%s%s", date.text, airports)
                     : snprintf(text, sizeof text, "0%s%uY%s%sNN1§-%s/SAM§9212-555-0100§7TAW/§6P§E",
                                ebcdic_name(carrier, key + FLIGHT_CARRIER, 3),
                                load_be16(key + FLIGHT_NUMBER), date.text, airports,
                                surnames[sequence % COUNT_OF(surnames)]);
    tp360_request request = {.terminal = terminal,
                             .sequence = sequence,
                             .code = "RES",
                             .data = text,
                             .length = (size_t)length};
    tp360_send(self->service->client, &request);
}

static void send_next(runner *self, const char *terminal) {
    self->times_ns[self->sent++] = monotonic_ns();
    send_booking(self, terminal, self->sent);
}

static bool take_replies(runner *self, uint64_t deadline_ns, rush_result *result, failure *why) {
    while (result->booked + result->sold_out + result->looked < self->sent) {
        tp360_reply reply;
        if (!tp360_receive(self->service->client, &reply, REPLY_WAIT_MS))
            return fail(why, "the service stopped answering");
        if (!reply.sequence || reply.sequence > self->sent)
            continue; // A second answer to something from before the rush.
        if (reply.status == TP360_BUSY) {
            send_booking(self, reply.terminal, reply.sequence);
            continue;
        }
        if (self->plan->only_looks && reply.status == TP360_DONE && !reply.return_code)
            result->looked++;
        else if (strncmp(reply.data, "OK ", 3) == 0)
            result->booked++;
        else if (strstr(reply.data, "SOLD OUT"))
            result->sold_out++;
        else
            return fail(why, "a message failed: %s%s", reply.message, reply.data);
        uint64_t now_ns = monotonic_ns();
        self->times_ns[reply.sequence - 1] = now_ns - self->times_ns[reply.sequence - 1];
        if (self->sent < self->plan->request_limit && now_ns < deadline_ns)
            send_next(self, reply.terminal);
    }
    return true;
}

static int compare_times(const void *left, const void *right) {
    uint64_t one = *(const uint64_t *)left, other = *(const uint64_t *)right;
    return (one > other) - (one < other);
}

bool rush_run(const rush *plan, connection *service, rush_result *result, failure *why) {
    runner self = {plan, service, allocate(plan->request_limit * sizeof(uint64_t)), 0};
    *result = (rush_result){0};
    uint64_t start_ns = monotonic_ns();
    while (self.sent < plan->terminals && self.sent < plan->request_limit) {
        char terminal[48];
        snprintf(terminal, sizeof terminal, "%s%zu", plan->name, self.sent);
        send_next(&self, terminal);
    }
    bool is_done = take_replies(&self, start_ns + plan->time_limit_ms * NS_PER_MS, result, why);
    result->per_s = (double)self.sent * NS_PER_S / (double)(monotonic_ns() - start_ns);
    qsort(self.times_ns, self.sent, sizeof *self.times_ns, compare_times);
    size_t median = self.sent / 2, p99 = self.sent * 99 / 100;
    result->median_ms = (double)self.times_ns[median] / NS_PER_MS;
    result->p99_ms = (double)self.times_ns[p99] / NS_PER_MS;
    free(self.times_ns);
    return is_done;
}
