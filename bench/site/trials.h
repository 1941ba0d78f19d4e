#pragma once

#include "bench/site/cluster.h"

#include <stdbool.h>

// Makes each kind of failure under load, or only the named one, and checks the bookings after it.
// A wrong booking ends the program.
void run_trials(cluster *site, const char *only);
bool is_trial_name(const char *name);
