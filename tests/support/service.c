#include "tests/support/service.h"

#include "emu360/base/clock.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    READY_LIMIT_S = 60,
    ARGUMENT_LIMIT = 32
};

static int has_ended(const process *server) {
    siginfo_t end = {0};
    return waitid(P_PID, (id_t)server->id, &end, WEXITED | WNOHANG | WNOWAIT) != 0 || end.si_pid;
}

bool service_try_start(service *self, const char *const options[]) {
    const char *arguments[ARGUMENT_LIMIT] = {(PROGRAM("tp360")),  "serve",  "--listen",
                                             "tcp://127.0.0.1:*", "--http", "off"};
    for (size_t count = 6; *options && count + 1 < ARGUMENT_LIMIT; count++)
        arguments[count] = *options++;
    *self = (service){.server = process_start(arguments, NULL)};
    uint64_t deadline_ns = monotonic_ns() + READY_LIMIT_S * NS_PER_S;
    while (monotonic_ns() < deadline_ns && !has_ended(&self->server)) {
        const char *line = strstr(process_output(&self->server), "ready on ");
        if (line && strchr(line, '\n') &&
            sscanf(line, "ready on %63s and %63s", self->endpoint, self->url) >= 1)
            return true;
        usleep(10000);
    }
    fprintf(stderr, "The service did not start:\n%s", process_finish(&self->server, SIGKILL).err);
    self->server.id = 0;
    return false;
}

service service_start(const char *const options[]) {
    service self;
    if (!service_try_start(&self, options))
        abort();
    return self;
}
