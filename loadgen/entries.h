// What the mixes share: writing the parts of agent entries, and reading replies. Each writer
// returns the end of what it wrote.
#pragma once

#include "emu360/base/random.h"
#include "loadgen/driver.h"
#include "loadgen/flights.h"

enum {
    LOCATOR_BYTES = 6
};

// -SURNAME/GIVEN MS, with a count before it and more given names for a party of up to 9.
char *write_names(char *out, random_stream *random, uint32_t party);
char *write_phone(char *out, random_stream *random);
char *write_direct_sell(char *out, const flight *wanted, uint32_t seats);

// The locator in the reply to E, or NULL.
const char *find_locator(const tp360_reply *reply);

// OUTCOME_ACCEPTED, OUTCOME_SOLD_OUT or OUTCOME_ERROR.
outcome judge_entry(const tp360_reply *reply);
