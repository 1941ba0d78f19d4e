#include "monitor/store/guard.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>

// A signal handler has no argument to carry these.
static _Thread_local sigjmp_buf *volatile way_out;
static struct sigaction earlier_segv, earlier_bus;

void guard_escape(void) {
    if (way_out)
        siglongjmp(*way_out, 1);
}

static void on_fault(int number, siginfo_t *details, void *machine) {
    guard_escape();
    const struct sigaction *earlier = number == SIGBUS ? &earlier_bus : &earlier_segv;
    if (earlier->sa_flags & SA_SIGINFO) {
        earlier->sa_sigaction(number, details, machine);
    } else {
        sigaction(number, earlier, NULL);
        raise(number);
    }
}

static void take_faults(void) {
    // SA_NODEFER leaves the signal mask alone, so a guard need not save it with a system call.
    struct sigaction action = {.sa_sigaction = on_fault,
                               .sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK};
    sigaction(SIGSEGV, &action, &earlier_segv);
    sigaction(SIGBUS, &action, &earlier_bus);
}

void guard_install(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, take_faults);
}

bool guard_run(void (*action)(void *context), void *context) {
    sigjmp_buf here;
    if (sigsetjmp(here, 0)) {
        way_out = NULL;
        return false;
    }
    way_out = &here;
    action(context);
    way_out = NULL;
    return true;
}
