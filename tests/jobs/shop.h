// A service with the test application, and the commands that its users give.
#pragma once

#include "tests/support/service.h"

#include <criterion/criterion.h>
#include <signal.h>

#define SHOP_FOLDER SOURCE_ROOT "/tests/jobs/shop"
#define assert_has(text, part)                                                                     \
    do {                                                                                           \
        const char *whole = (text);                                                                \
        cr_assert(strstr(whole, part), "no '%s' in:\n%.4000s", part, whole);                       \
    } while (0)
#define assert_lacks(text, part) cr_assert(!strstr(text, part), "'%s' in:\n%.4000s", part, text)

// On the scratch folder "data". `settings` are lines of a configuration file.
service shop_start(const char *settings);
// Requires a clean stop.
void shop_stop(service *self);

// These go through the client library, which is cheaper than a process. Each returns the reply's
// data, or else its message; the text lasts until the next call.
const char *shop_ask(const service *self, const char *code, const char *data);
const char *shop_submit(const service *self, const char *cards);
const char *shop_command(const service *self, const char *command);
// Waits for the job's end.
const char *shop_output(const service *self, unsigned number);
// Repeats the command until its answer has the text.
void shop_await(const service *self, const char *command, const char *part);
unsigned shop_count(const service *self);

// The names of the jobs that have started, in that order, with a blank after each.
const char *shop_starts(const service *self);
// `tp360 COMMAND --connect ...` with up to three more arguments.
process_result shop_run(const service *self, const char *command, const char *const more[]);
