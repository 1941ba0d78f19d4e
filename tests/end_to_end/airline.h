// The reservation service as a user starts it, with the business date 1 January 2013.
#pragma once

#include "tests/support/service.h"

// Every start in one test uses the same data folder.
service airline_start(void);
// Runs tp360-res with a command and an optional operand, checks that it exits 0, and returns its
// output.
const char *airline_tool(const service *self, const char *command, const char *operand);
