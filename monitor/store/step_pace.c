#include "monitor/store/step_pace.h"

#include "emu360/base/clock.h"

enum {
    LONG_STEPS_PER_GENERATION = 48,
    SHORT_STEPS_PER_GENERATION = 192,
    PAUSE_IN_STEPS = 8,
    AWAITED_PAUSE_IN_STEPS = 2,
    LONGEST_PAUSE_MS = 50,
};

// The checkpoint aims to end by the time the next generation is this full. It needs some slack: one
// that ends after that generation makes the tables take more memory.
#define FILLED_AT_END 0.8
#define URGENT_LAG 0.15

step_plan step_plan_for(const checkpoint_standing *standing) {
    if (!standing->has_commits)
        return (step_plan){.bytes = standing->generation_bytes / LONG_STEPS_PER_GENERATION};
    double lag = standing->filled - standing->written * FILLED_AT_END;
    step_plan plan = {.bytes = standing->generation_bytes / SHORT_STEPS_PER_GENERATION,
                      .is_urgent = lag > URGENT_LAG};
    if (lag <= 0)
        plan.pause_ns = standing->last_step_ns *
                        (standing->is_awaited ? AWAITED_PAUSE_IN_STEPS : PAUSE_IN_STEPS);
    if (plan.pause_ns > LONGEST_PAUSE_MS * NS_PER_MS)
        plan.pause_ns = LONGEST_PAUSE_MS * NS_PER_MS;
    return plan;
}
