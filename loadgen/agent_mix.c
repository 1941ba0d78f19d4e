// Each terminal is an agent who serves one caller after another. Most callers only ask about
// flights; some book; a few call back about the agent's last booking, and some of those cancel it.
// The next entry depends on the last reply, as a person's would.
#include "emu360/base/memory.h"
#include "loadgen/entries.h"
#include "loadgen/mixes.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    HOT_FLIGHTS = 4,
    HOT_PERCENT = 20,       // Of looks.
    CALL_BACK_PERCENT = 5,  // Of callers.
    CANCEL_PERCENT = 50,    // Of those who call back.
    SELL_PERCENT = 12,      // After a look.
    NEXT_PAGE_PERCENT = 25, // After a look with more to show, and no sell.
    SECOND_THOUGHTS_PERCENT = 10,
    PARTY_PERCENT = 30,
    PARTY_LIMIT = 4,
    LINE_LIMIT = 99,
};

typedef enum {
    STEP_LOOK,
    STEP_NEXT_PAGE,
    STEP_SELL,
    STEP_NAMES,
    STEP_PHONE,
    STEP_TICKETING,
    STEP_RECEIVED,
    STEP_END,
    STEP_RETRIEVE,
    STEP_CANCEL,
    STEP_CANCEL_RECEIVED,
    STEP_CANCEL_END,
    STEP_IGNORE,
} step;

static const struct {
    const char *entry; // NULL if it varies.
    bool has_booking_in_hand;
} steps[] = {
    [STEP_LOOK] = {NULL, false},           [STEP_NEXT_PAGE] = {"1*", false},
    [STEP_SELL] = {NULL, false},           [STEP_NAMES] = {NULL, true},
    [STEP_PHONE] = {NULL, true},           [STEP_TICKETING] = {"7TAW/", true},
    [STEP_RECEIVED] = {"6P", true},        [STEP_END] = {"E", true},
    [STEP_RETRIEVE] = {NULL, false},       [STEP_CANCEL] = {"XI", true},
    [STEP_CANCEL_RECEIVED] = {"6P", true}, [STEP_CANCEL_END] = {"E", true},
    [STEP_IGNORE] = {"I", true},
};

typedef struct {
    step step;
    const flight *wanted;
    uint32_t party, line;
    bool is_connection;
    char locator[LOCATOR_BYTES + 1]; // Of the last booking, or empty.
} agent;

typedef struct {
    workload methods;
    random_stream random;
    flight *flights;
    uint32_t flight_count;
    agent *agents;
} agent_mix;

static bool chance(agent_mix *self, uint32_t percent) {
    return random_below(&self->random, 100) < percent;
}

static const flight *draw_flight(agent_mix *self) {
    if (!chance(self, HOT_PERCENT))
        return &self->flights[random_below(&self->random, self->flight_count)];
    uint64_t hot = random_below(&self->random, HOT_FLIGHTS);
    return &self->flights[(2 * hot + 1) * self->flight_count / (2 * HOT_FLIGHTS)];
}

static char *write_entry(agent_mix *self, agent *who, char *out) {
    switch (who->step) {
    case STEP_LOOK:
        who->wanted = draw_flight(self);
        return stpcpy(stpcpy(out, "1"), who->wanted->date_and_cities);
    case STEP_SELL:
        *out++ = '0';
        *out++ = (char)('0' + who->party);
        *out++ = 'Y';
        if (who->line >= 10)
            *out++ = (char)('0' + who->line / 10);
        *out++ = (char)('0' + who->line % 10);
        return who->is_connection ? stpcpy(out, "*") : out;
    case STEP_NAMES:
        return write_names(out, &self->random, who->party);
    case STEP_PHONE:
        return write_phone(out, &self->random);
    case STEP_RETRIEVE:
        return stpcpy(stpcpy(out, "*"), who->locator);
    default:
        return stpcpy(out, steps[who->step].entry);
    }
}

static size_t next_entry(workload *methods, uint32_t terminal, char *text) {
    agent_mix *self = (agent_mix *)methods;
    return (size_t)(write_entry(self, &self->agents[terminal], text) - text);
}

// Moves past the word, and the blanks before it, if it is next.
static bool take_word(const char **text, const char *word) {
    size_t length = strlen(word);
    *text += strspn(*text, " ");
    if (strncmp(*text, word, length) != 0)
        return false;
    *text += length;
    return true;
}

// A line like " 3 AA    1 Y9 B9 M4 Q0 JFKLAX  900A 1225P".
typedef struct {
    uint32_t number; // 0 if it is some other line.
    const char *flight, *next;
    bool has_class_y, connects;
} availability_line;

static availability_line read_line(const char *text) {
    const char *end = strchrnul(text, '\n'), *at = text + strspn(text, " ");
    availability_line line = {.next = end + (*end != '\0')};
    for (; isdigit((unsigned char)*at) && line.number <= LINE_LIMIT; at++)
        line.number = line.number * 10 + (uint32_t)(*at - '0');
    if (line.number > LINE_LIMIT || *at != ' ')
        line.number = 0;
    line.flight = at;
    // The search starts after the carrier, which may be Y4.
    for (at += 3; at + 2 < end && !line.has_class_y; at++)
        line.has_class_y = at[0] == ' ' && at[1] == 'Y' && isdigit((unsigned char)at[2]);
    line.connects = memmem(text, (size_t)(end - text), " CONNECTS", strlen(" CONNECTS")) != NULL;
    return line;
}

// Chooses the flight that the caller asked about or else any way there, of those that offer class
// Y. A connection is two lines, and is sold whole.
static bool choose_line(agent_mix *self, agent *who, const char *display) {
    uint32_t seen = 0;
    while (*display) {
        availability_line line = read_line(display);
        availability_line last = line.connects ? read_line(line.next) : line;
        display = last.next;
        if (!line.number || !line.has_class_y || !last.has_class_y)
            continue;
        bool is_wanted = !line.connects && take_word(&line.flight, who->wanted->carrier) &&
                         take_word(&line.flight, who->wanted->number) && *line.flight == ' ';
        if (random_below(&self->random, ++seen) == 0 || is_wanted) {
            who->line = line.number;
            who->is_connection = line.connects;
        }
        if (is_wanted)
            break;
    }
    return seen > 0;
}

static step next_caller(agent_mix *self, const agent *who) {
    return *who->locator && chance(self, CALL_BACK_PERCENT) ? STEP_RETRIEVE : STEP_LOOK;
}

static step after_look(agent_mix *self, agent *who, const char *display) {
    if (chance(self, SELL_PERCENT) && choose_line(self, who, display)) {
        who->party =
            chance(self, PARTY_PERCENT) ? 2 + random_below(&self->random, PARTY_LIMIT - 1) : 1;
        return STEP_SELL;
    }
    if (chance(self, NEXT_PAGE_PERCENT) && strstr(display, "1*"))
        return STEP_NEXT_PAGE;
    return next_caller(self, who);
}

static step after_accepted(agent_mix *self, agent *who, const tp360_reply *reply) {
    switch (who->step) {
    case STEP_LOOK:
    case STEP_NEXT_PAGE:
        return after_look(self, who, reply->data);
    case STEP_RECEIVED:
        return chance(self, SECOND_THOUGHTS_PERCENT) ? STEP_IGNORE : STEP_END;
    case STEP_RETRIEVE:
        *who->locator = '\0';
        return chance(self, CANCEL_PERCENT) ? STEP_CANCEL : STEP_IGNORE;
    case STEP_END:
    case STEP_CANCEL_END:
    case STEP_IGNORE:
        return next_caller(self, who);
    default:
        return who->step + 1;
    }
}

static outcome judge_reply(workload *methods, uint32_t terminal, const tp360_reply *reply) {
    agent_mix *self = (agent_mix *)methods;
    agent *who = &self->agents[terminal];
    outcome verdict = judge_entry(reply);
    if (verdict == OUTCOME_ACCEPTED && who->step == STEP_END) {
        const char *locator = find_locator(reply);
        verdict = locator ? OUTCOME_BOOKED : OUTCOME_ERROR;
        if (locator)
            memcpy(who->locator, locator, LOCATOR_BYTES);
    }
    if (verdict == OUTCOME_ACCEPTED || verdict == OUTCOME_BOOKED)
        who->step = after_accepted(self, who, reply);
    else if (steps[who->step].has_booking_in_hand && who->step != STEP_IGNORE)
        who->step = STEP_IGNORE;
    else
        who->step = STEP_LOOK;
    return verdict;
}

// Seats that were sold and not ended would otherwise stay held.
static size_t sign_off(workload *methods, uint32_t terminal, char *text) {
    const agent *who = &((agent_mix *)methods)->agents[terminal];
    return steps[who->step].has_booking_in_hand ? (size_t)(stpcpy(text, "I") - text) : 0;
}

static void destroy(workload *methods) {
    agent_mix *self = (agent_mix *)methods;
    free(self->flights);
    free(self->agents);
    free(self);
}

workload *agent_mix_new(const flight_list *flights, uint32_t terminals, uint64_t seed) {
    agent_mix *self = allocate(sizeof *self);
    *self = (agent_mix){
        .methods = {"RES", next_entry, judge_reply, sign_off, destroy},
        .random = {seed},
        .flights = allocate(flights->count * sizeof(flight)),
        .flight_count = (uint32_t)flights->count,
        .agents = allocate(terminals * sizeof(agent)),
    };
    memcpy(self->flights, flights->flights, flights->count * sizeof(flight));
    return &self->methods;
}
