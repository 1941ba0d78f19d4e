// The size of a checkpoint's steps, and the pauses between them. A step keeps the disk from the
// journal, so while commits arrive the checkpoint goes no faster than it must.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t generation_bytes;
    double written, filled; // From 0 to 1: this checkpoint, and the generation that follows.
    bool has_commits;       // There were some during the last step.
    bool is_awaited;        // By a snapshot.
    uint64_t last_step_ns;
} checkpoint_standing;

typedef struct {
    uint64_t pause_ns; // Before it.
    size_t bytes;
    bool is_urgent; // It is so far behind that it offers its core to nobody.
} step_plan;

step_plan step_plan_for(const checkpoint_standing *standing);
