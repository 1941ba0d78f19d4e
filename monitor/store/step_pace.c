#include "monitor/store/step_pace.h"

#include "emu360/base/clock.h"

enum {
    LONG_STEPS_PER_GENERATION = 48,
    SHORT_STEPS_PER_GENERATION = 192,
    PAUSE_IN_STEPS = 8,
    LONGEST_PAUSE_MS = 50,
};

// The checkpoint is to end by the time the next generation is this full.
#define FILLED_AT_END 0.67

step_plan step_plan_for(const checkpoint_standing *standing) {
    if (!standing->may_linger || standing->filled > standing->written * FILLED_AT_END)
        return (step_plan){0, standing->generation_bytes / LONG_STEPS_PER_GENERATION};
    uint64_t pause_ns = PAUSE_IN_STEPS * standing->last_step_ns;
    uint64_t longest_ns = LONGEST_PAUSE_MS * NS_PER_MS;
    return (step_plan){pause_ns < longest_ns ? pause_ns : longest_ns,
                       standing->generation_bytes / SHORT_STEPS_PER_GENERATION};
}
