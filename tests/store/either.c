#include "tests/store/either.h"

#include "monitor/site_store/site_store.h"
#include "tests/support/postgresql.h"

void run_in_folder(either_test *test) {
    test(&(home){.folder = scratch_path("data")});
}

void run_in_database(either_test *test) {
    postgresql *server = postgresql_new(ARGUMENTS("fsync=off"));
    test(&(home){.url = postgresql_url(server)});
    postgresql_destroy(server);
}

static store *open_with(const home *place, store_options options, failure *why) {
    options.folder = place->folder;
    if (place->folder)
        return store_open(&options, why);
    return site_store_open(&(site_store_options){.url = place->url,
                                                 .file_names = options.file_names,
                                                 .file_count = options.file_count,
                                                 .cache_bytes = options.checkpoint_bytes},
                           why);
}

store *try_home(const home *place, const char *const *names, size_t memory_bytes, failure *why) {
    store_options options = {.file_names = names, .checkpoint_bytes = memory_bytes};
    while (names && names[options.file_count])
        options.file_count++;
    return open_with(place, options, why);
}

store *open_home(const home *place, size_t memory_bytes) {
    failure why;
    store *subject = open_with(place, test_options(NULL, memory_bytes), &why);
    cr_assert_not_null(subject, "%s", why.text);
    return subject;
}
