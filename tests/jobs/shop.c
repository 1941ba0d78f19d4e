#include "tests/jobs/shop.h"

#include "emu360/base/clock.h"
#include "monitor/client/tp360.h"
#include "monitor/jobs/remote_codes.h"

#include <stdio.h>
#include <unistd.h>

enum {
    PATIENCE_S = 90
};

static buffer last_text;
static uint32_t last_return_code;

service shop_start(const char *settings) {
    return service_start(ARGUMENTS("--data", scratch_path("data"), "--app", (SHOP_FOLDER),
                                   "--config", scratch_file("shop.conf", settings)));
}

void shop_stop(service *self) {
    process_result result = process_finish(&self->server, SIGTERM);
    cr_assert_eq(result.status, 0, "%s", result.err);
}

const char *shop_ask(const service *self, const char *code, const char *data) {
    tp360_client *client = tp360_client_new(self->endpoint);
    tp360_reply reply;
    tp360_request request = {.code = code, .data = data, .length = strlen(data)};
    cr_assert(tp360_call(client, &request, &reply, PATIENCE_S * 1000), "no answer to %s", code);
    last_text.length = 0;
    buffer_printf(&last_text, "%s", reply.status == TP360_DONE ? reply.data : reply.message);
    last_return_code = reply.return_code;
    tp360_client_destroy(client);
    return buffer_text(&last_text);
}

const char *shop_submit(const service *self, const char *cards) {
    const char *receipt = shop_ask(self, "$SUBMIT", cards);
    cr_assert(strncmp(receipt, "JOB", 3) == 0 && !strchr(receipt, '!'), "%s", receipt);
    return receipt;
}

const char *shop_command(const service *self, const char *command) {
    return shop_ask(self, "$CONSOLE", command);
}

const char *shop_output(const service *self, unsigned number) {
    char id[16];
    snprintf(id, sizeof id, "%u", number);
    int tries = 0;
    do
        cr_assert(tries++ < PATIENCE_S, "%s", shop_command(self, "d n"));
    while (shop_ask(self, "$WAIT", id) && last_return_code == RETURN_JOB_NOT_ENDED);
    return shop_ask(self, "$OUTPUT", id);
}

void shop_await(const service *self, const char *command, const char *part) {
    uint64_t deadline_ns = monotonic_ns() + PATIENCE_S * NS_PER_S;
    while (!strstr(shop_command(self, command), part)) {
        cr_assert(monotonic_ns() < deadline_ns, "no '%s' in:\n%s", part, buffer_text(&last_text));
        usleep(20000);
    }
}

unsigned shop_count(const service *self) {
    shop_ask(self, "COUNT", "");
    return last_return_code;
}

const char *shop_starts(const service *self) {
    static buffer names;
    names.length = 0;
    const char *at = shop_command(self, "display messages 500");
    while ((at = strstr(at, "IEF403I "))) {
        at += strlen("IEF403I ");
        buffer_append(&names, at, strcspn(at, " ") + 1);
    }
    return buffer_text(&names);
}

process_result shop_run(const service *self, const char *command, const char *const more[]) {
    const char *arguments[8] = {(PROGRAM("tp360")), command, "--connect", self->endpoint};
    for (size_t at = 0; more[at]; at++)
        arguments[4 + at] = more[at];
    return process_run(arguments, NULL);
}
