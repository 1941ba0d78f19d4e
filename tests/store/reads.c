// Gets, seeks and snapshots against a model, on the real disk and threads, across checkpoints.
#include "tests/store/fixture.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>

static store *open_store(size_t checkpoint_bytes) {
    store_options options = test_options(scratch_path("data"), checkpoint_bytes);
    failure why;
    store *subject = store_open(&options, &why);
    cr_assert_not_null(subject, "%s", why.text);
    return subject;
}

static void close_store(store *subject) {
    failure why;
    cr_assert(store_close(subject, &why), "%s", why.text);
}

Test(reads, agree_with_a_model_across_checkpoints_and_restarts) {
    random_stream random = {1};
    model expected = {0}, found;
    for (size_t run = 0; run < 4; run++) {
        store *subject = open_store(run == 2 ? 0 : 150000);
        cr_assert(model_read(&found, subject, NULL) && model_equal(&found, &expected));
        for (size_t step = 0; step < 1500; step++) {
            model_commit(&expected, subject, &random);
            if (random_below(&random, 20) == 0)
                store_flush(subject);
            for (store_poll(subject); !store_has_room(subject);)
                await_event(subject);
            if (!model_probe(&expected, subject, &random))
                cr_assert_fail("run %zu, step %zu", run, step);
        }
        close_store(subject);
    }
}
