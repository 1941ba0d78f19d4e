#include "bench/site/interruption.h"

#include "emu360/base/clock.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    STEP_US = 10000,
    EXIT_BY_SIGNAL = 128,
};

// A signal handler can reach nothing else.
static volatile sig_atomic_t caught;

static void note_signal(int number) {
    caught = number;
}

void interruption_catch(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
}

void pause_ms(uint64_t duration_ms) {
    uint64_t end_ns = monotonic_ns() + duration_ms * NS_PER_MS;
    while (!caught && monotonic_ns() < end_ns)
        usleep(STEP_US);
    if (caught)
        exit(EXIT_BY_SIGNAL + caught);
}
