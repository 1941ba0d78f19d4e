// Tests that use only store.h, and so run once for each kind of store.
#pragma once

#include "tests/store/fixture.h"

#include <criterion/criterion.h>

// Where a master file lives, from one opening to the next.
typedef struct {
    const char *folder, *url; // One of them.
} home;

typedef void either_test(const home *place);
void run_in_folder(either_test *test);
void run_in_database(either_test *test);

#define TEST_EITHER(name)                                                                          \
    static either_test name;                                                                       \
    Test(embedded, name) {                                                                         \
        run_in_folder(name);                                                                       \
    }                                                                                              \
    Test(postgresql, name) {                                                                       \
        run_in_database(name);                                                                     \
    }                                                                                              \
    static void name(const home *place)

// `names` ends with NULL, or is NULL for all files. `memory_bytes` is the journal between
// checkpoints, or the cache; 0 for the default.
store *try_home(const home *place, const char *const *names, size_t memory_bytes, failure *why);
// With the fixture's three files. It must succeed.
store *open_home(const home *place, size_t memory_bytes);
