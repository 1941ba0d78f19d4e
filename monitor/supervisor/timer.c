// TIME, and each task's one interval: STIMER and TTIMER.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    TIMER_UNITS_PER_S = 38400,
    SECONDS_PER_DAY = 86400,
    CLOCK_UNITS_PER_US = 4096, // Bit 51 of a doubleword time is one microsecond.
    TIME_GMT = 0x80,
    TIME_ERROR_RETURN = 0x40,
    STIMER_ERROR_RETURN = 0x08,
};

typedef enum {
    TIME_TIMER_UNITS,
    TIME_BINARY,
    TIME_DECIMAL,
    TIME_MICROSECONDS,
    TIME_CLOCK,
} time_form;

typedef enum {
    UNIT_TIMER = 0x00,
    UNIT_BINARY = 0x10,
    UNIT_MICROSECONDS = 0x20,
    UNIT_DECIMAL = 0x30,
    UNIT_GMT = 0x60,
    UNIT_TIME_OF_DAY = 0x70,
} interval_unit;

#define NS_PER_HUNDREDTH (10 * NS_PER_MS)
#define NS_PER_DAY (SECONDS_PER_DAY * NS_PER_S)
#define SECONDS_FROM_1900_TO_1970 UINT64_C(2208988800)

typedef struct {
    uint64_t unix_ns;
    uint64_t since_midnight_ns;
    uint32_t packed_date; // 0CYYDDDF, where C counts centuries from 1900.
} moment;

static uint32_t decimal_digits(uint64_t value) {
    uint32_t digits = 0;
    for (unsigned shift = 0; shift < 32; shift += 4, value /= 10)
        digits |= (uint32_t)(value % 10) << shift;
    return digits;
}

static moment read_calendar(const supervisor *system, bool in_gmt) {
    uint64_t unix_ns = system->options.time->unix_ns(system->options.time);
    time_t seconds = (time_t)(unix_ns / NS_PER_S);
    struct tm fields = {0};
    (in_gmt ? gmtime_r : localtime_r)(&seconds, &fields);
    int second_of_day = (fields.tm_hour * 60 + fields.tm_min) * 60 + fields.tm_sec;
    int year_and_day = fields.tm_year * 1000 + fields.tm_yday + 1;
    return (moment){unix_ns, (uint64_t)second_of_day * NS_PER_S + unix_ns % NS_PER_S,
                    decimal_digits((uint64_t)year_and_day) << 4 | 0xF};
}

uint32_t packed_date_today(const supervisor *system) {
    return read_calendar(system, false).packed_date;
}

static uint32_t timer_units(uint64_t length_ns) {
    uint64_t units = length_ns / NS_PER_S * TIMER_UNITS_PER_S +
                     length_ns % NS_PER_S * TIMER_UNITS_PER_S / NS_PER_S;
    return units < UINT32_MAX ? (uint32_t)units : UINT32_MAX;
}

static void reject(task *caller, bool returns_code, uint32_t system_code, const char *why) {
    if (returns_code)
        caller->cpu.gpr[15] = 8;
    else
        task_abend(caller, SYSTEM_ABEND(system_code), "%s", why);
}

// Into the doubleword that register 0 names.
static bool store_clock_value(task *caller, uint64_t time_ns) {
    uint8_t *area = task_storable(caller, caller->cpu.gpr[0], 8);
    if (area)
        store_be64(area, time_ns / NS_PER_US * CLOCK_UNITS_PER_US);
    return area;
}

void svc_time(task *caller, void *context) {
    (void)context;
    uint32_t *gpr = caller->cpu.gpr, options = gpr[1];
    moment now = read_calendar(caller->system, options & TIME_GMT);
    uint64_t hundredths = now.since_midnight_ns / NS_PER_HUNDREDTH;
    bool is_done = true;
    switch ((time_form)(options & 0xF)) {
    case TIME_TIMER_UNITS:
        gpr[0] = timer_units(now.since_midnight_ns);
        break;
    case TIME_BINARY:
        gpr[0] = (uint32_t)hundredths;
        break;
    case TIME_DECIMAL:
        gpr[0] = decimal_digits(hundredths / 360000 * 1000000 + hundredths / 6000 % 60 * 10000 +
                                hundredths % 6000);
        break;
    case TIME_MICROSECONDS:
        is_done = store_clock_value(caller, now.since_midnight_ns);
        break;
    case TIME_CLOCK:
        is_done = store_clock_value(caller, now.unix_ns + SECONDS_FROM_1900_TO_1970 * NS_PER_S);
        break;
    default:
        is_done = false;
    }
    if (!is_done) {
        reject(caller, options & TIME_ERROR_RETURN, 0x10B,
               "TIME: the form is unknown, or the area is outside the task's storage");
        return;
    }
    gpr[1] = now.packed_date;
    gpr[15] = 0;
}

// ---- Intervals

void interval_cancel(task *self) {
    alarm_cancel(&self->interval.alarm);
    self->interval.kind = INTERVAL_NONE;
}

void interval_end(task *self) {
    interval_cancel(self);
    if (self->wait == WAIT_INTERVAL)
        task_wake(self, false);
    if (self->interval.exit) {
        self->interval.due_exit = self->interval.exit;
        exits_schedule(self);
    }
}

void interval_count_run(task *self, uint64_t end_ns) {
    uint64_t run_ns = end_ns - self->interval.counted_to_ns;
    if (run_ns < self->interval.task_left_ns)
        self->interval.task_left_ns -= run_ns;
    else
        interval_end(self);
}

// Eight zoned digits, HHMMSSth.
static bool read_zoned_time(const uint8_t *digits, uint64_t *length_ns) {
    static const uint32_t hundredths[] = {3600000, 360000, 60000, 6000, 1000, 100, 10, 1};
    *length_ns = 0;
    for (size_t i = 0; i < COUNT_OF(hundredths); i++) {
        if ((digits[i] & 0xF) > 9)
            return false;
        *length_ns += (uint64_t)(digits[i] & 0xF) * hundredths[i] * NS_PER_HUNDREDTH;
    }
    return true;
}

static bool read_interval(task *caller, interval_unit unit, uint64_t *length_ns) {
    const uint8_t *field = task_fetchable(caller, caller->cpu.gpr[1], unit <= UNIT_BINARY ? 4 : 8);
    if (!field)
        return false;
    switch (unit) {
    case UNIT_TIMER:
        *length_ns = load_be32(field) * NS_PER_S / TIMER_UNITS_PER_S;
        return true;
    case UNIT_BINARY:
        *length_ns = load_be32(field) * NS_PER_HUNDREDTH;
        return true;
    case UNIT_MICROSECONDS:
        *length_ns = load_be64(field) / CLOCK_UNITS_PER_US * NS_PER_US;
        return true;
    case UNIT_DECIMAL:
        return read_zoned_time(field, length_ns);
    case UNIT_GMT:
    case UNIT_TIME_OF_DAY:
        if (!read_zoned_time(field, length_ns) || *length_ns > NS_PER_DAY)
            return false;
        *length_ns +=
            NS_PER_DAY - read_calendar(caller->system, unit == UNIT_GMT).since_midnight_ns;
        *length_ns %= NS_PER_DAY;
        return true;
    }
    return false;
}

void svc_stimer(task *caller, void *context) {
    (void)context;
    enum {
        TYPE_TASK = 0,
        TYPE_WAIT = 1,
        TYPE_REAL = 3
    };
    uint32_t flags = caller->cpu.gpr[0] >> 24, type = flags & 7;
    uint64_t length_ns;
    if ((type != TYPE_TASK && type != TYPE_WAIT && type != TYPE_REAL) ||
        !read_interval(caller, (interval_unit)(flags & 0x70), &length_ns)) {
        reject(caller, flags & STIMER_ERROR_RETURN, 0x12F,
               "STIMER: the interval is not valid, or is outside the task's storage");
        return;
    }
    interval_timer *interval = &caller->interval;
    interval_cancel(caller);
    interval->exit = type == TYPE_WAIT ? 0 : caller->cpu.gpr[0] & ADDRESS_MASK;
    caller->cpu.gpr[15] = 0;
    if (type == TYPE_TASK) {
        interval->kind = INTERVAL_TASK;
        interval->task_left_ns = length_ns;
        interval->counted_to_ns = now_ns(caller->system);
        return;
    }
    interval->kind = type == TYPE_WAIT ? INTERVAL_WAIT : INTERVAL_REAL;
    alarm_set(&interval->alarm, caller, now_ns(caller->system) + length_ns);
    if (type == TYPE_WAIT)
        task_wait(caller, WAIT_INTERVAL);
}

static uint64_t interval_left_ns(const task *self) {
    const interval_timer *interval = &self->interval;
    if (interval->kind == INTERVAL_NONE)
        return 0;
    uint64_t time_ns = now_ns(self->system);
    uint64_t due_ns = interval->kind == INTERVAL_TASK
                          ? interval->counted_to_ns + interval->task_left_ns
                          : interval->alarm.due_ns;
    return due_ns > time_ns ? due_ns - time_ns : 0;
}

void svc_ttimer(task *caller, void *context) {
    (void)context;
    enum {
        CANCEL = 1,
        MICROSECONDS = 2,
        ERROR_RETURN = 4
    };
    uint32_t options = caller->cpu.gpr[1];
    uint64_t left_ns = interval_left_ns(caller);
    if (!(options & MICROSECONDS)) {
        caller->cpu.gpr[0] = timer_units(left_ns);
    } else if (!store_clock_value(caller, left_ns)) {
        reject(caller, options & ERROR_RETURN, 0x12E,
               "TTIMER: the area is outside the task's storage");
        return;
    }
    caller->cpu.gpr[15] = 0;
    if (options & CANCEL) {
        interval_cancel(caller);
        caller->interval.due_exit = 0;
    }
}
