#pragma once

// What the demo shows, on a service with empty files. Returns the exit status.
int run_tour(const char *endpoint, const char *url);
