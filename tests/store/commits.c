// Files, commits, their limits and what a snapshot shows of them.
#include "tests/store/either.h"
#include "tests/support/process.h"

#include <stdio.h>

static store *open_files(const home *place, const char *const *names) {
    failure why;
    store *subject = try_home(place, names, 0, &why);
    cr_assert_not_null(subject, "%s", why.text);
    return subject;
}

static bool lacks(store *subject, store_file file, const char *key) {
    return store_get_now(subject, file, text_span(key), &(byte_span){0}) == STORE_NOT_FOUND;
}

static void assert_refused(const home *place, const char *const *names, const char *words) {
    failure why;
    cr_assert_null(try_home(place, names, 0, &why));
    cr_assert_not_null(strstr(why.text, words), "%s", why.text);
}

TEST_EITHER(files_are_kept_by_name_from_run_to_run) {
    assert_refused(place, ARGUMENTS("A", "A"), "named twice");
    assert_refused(place, ARGUMENTS(""), "1 to 16 bytes");
    assert_refused(place, ARGUMENTS("SEVENTEEN-LETTERS"), "1 to 16 bytes");
    store *subject = open_files(place, NULL);
    cr_assert_null(store_file_name(subject, 0));
    close_store(subject);

    subject = open_home(place, 0);
    put_text(subject, 0, "key", "alpha");
    put_text(subject, 2, "key", "gamma");
    close_store(subject);
    subject = open_files(place, ARGUMENTS("GAMMA", "'SIXTEEN\"{,\\} $;"));
    cr_assert(holds_text(subject, 0, "key", "gamma") && lacks(subject, 1, "key"));
    force_checkpoint(subject);
    close_store(subject);

    subject = open_files(place, NULL);
    cr_assert_str_eq(store_file_name(subject, 0), "ALPHA");
    cr_assert_str_eq(store_file_name(subject, 3), "'SIXTEEN\"{,\\} $;");
    cr_assert_null(store_file_name(subject, 4));
    cr_assert(holds_text(subject, 0, "key", "alpha"));
    close_store(subject);
}

static void assert_only_record(store *subject, store_snapshot *snapshot, store_file file,
                               byte_span key) {
    store_record found = {0};
    for (int turn = 0; turn < 2; turn++) {
        store_result result =
            snapshot ? store_snapshot_seek_now(snapshot, file, found.key, false, &found)
                     : store_seek_now(subject, file, found.key, false, &found);
        cr_assert_eq(result, turn ? STORE_NOT_FOUND : STORE_FOUND, "file %u", file);
        cr_assert(turn || (found.key.length == key.length && *found.value.data == file));
    }
}

TEST_EITHER(the_most_files_stay_apart_with_the_highest_keys) {
    char texts[STORE_FILE_LIMIT][8];
    const char *names[STORE_FILE_LIMIT + 1] = {0};
    for (unsigned file = 0; file < STORE_FILE_LIMIT; file++) {
        snprintf(texts[file], sizeof *texts, "F%u", file);
        names[file] = texts[file];
    }
    uint8_t highest[STORE_KEY_LIMIT_BYTES];
    memset(highest, 0xFF, sizeof highest);
    byte_span key = {highest, sizeof highest};
    store *subject = open_files(place, names);
    for (store_file file = 0; file < (store_file)STORE_FILE_LIMIT; file++)
        store_commit(subject, &(store_change){file, false, key, {&file, 1}}, 1);
    close_store(subject);

    assert_refused(place, ARGUMENTS("ONE-MORE"), "255");
    subject = open_files(place, names);
    store_snapshot *snapshot = store_snapshot_new(subject);
    for (store_file file = 0; file < (store_file)STORE_FILE_LIMIT; file++) {
        assert_only_record(subject, NULL, file, key);
        assert_only_record(subject, snapshot, file, key);
    }
    close_store(subject);
}

TEST_EITHER(changes_apply_in_order_and_become_durable_in_order) {
    const store_change changes[] = {
        {0, false, text_span("kept"), text_span("first")},
        {0, true, text_span("kept"), {0}},
        {0, false, text_span("kept"), text_span("last")},
        {0, false, text_span("gone"), text_span("x")},
        {0, true, text_span("gone"), {0}},
        {0, true, text_span("never"), {0}},
        {1, false, text_span("empty"), text_span("")},
    };
    for (int run = 0; run < 2; run++) {
        store *subject = open_home(place, 0);
        cr_assert(store_committed(subject) == 0 && store_durable(subject) == 0);
        if (run == 0) {
            store_position first = store_commit(subject, changes, COUNT_OF(changes));
            cr_assert_lt(store_durable(subject), first);
            cr_assert_lt(first, store_commit(subject, changes, 1 + 2));
        }
        cr_assert(holds_text(subject, 0, "kept", "last") && holds_text(subject, 1, "empty", ""));
        cr_assert(lacks(subject, 0, "gone") && lacks(subject, 0, "never") &&
                  lacks(subject, 1, "kept"));
        cr_assert(store_settle(subject, &(failure){0}));
        cr_assert_eq(store_durable(subject), store_committed(subject));
        close_store(subject);
    }
}

static bool shows(store_snapshot *snapshot, const char *key, const char *value) {
    store_record found;
    return store_snapshot_seek_now(snapshot, 0, text_span(key), true, &found) == STORE_FOUND &&
           found.value.length == strlen(value) &&
           memcmp(found.value.data, value, strlen(value)) == 0;
}

TEST_EITHER(a_snapshot_stays_as_it_was_while_the_records_change) {
    store *subject = open_home(place, 0);
    put_text(subject, 0, "a", "old");
    put_text(subject, 0, "c", "doomed");
    store_snapshot *before = store_snapshot_new(subject);
    while (!store_snapshot_ready(before))
        await_event(subject);
    put_text(subject, 0, "a", "new");
    put_text(subject, 0, "b", "added");
    store_commit(subject, &(store_change){0, true, text_span("c"), {0}}, 1);
    store_snapshot *after = store_snapshot_new(subject);
    cr_assert(shows(after, "a", "new") && shows(after, "b", "added") &&
              !shows(after, "c", "doomed"));
    cr_assert(shows(before, "b", "doomed") && shows(before, "a", "old"));
    close_store(subject);
}
