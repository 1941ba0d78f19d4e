// Damage is named, never served or cut off; a torn tail is dropped for good.
#include "emu360/base/memory.h"
#include "monitor/store/check.h"
#include "monitor/store/journal.h"
#include "tests/store/files.h"
#include "tests/store/fixture.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define JOURNAL "data/journal-1"
#define MASTER "data/master.mdb"

static void expect_finding(const char *words) {
    process_result check = run_check();
    cr_assert(check.status == 1 && strstr(check.err, words), "'%s' is not in: %s", words,
              check.err);
}

static store *commit_three_groups(void) {
    static const char *const texts[] = {"first", "second", "third"};
    store *subject = open_store(scratch_path("data"), 0);
    for (size_t at = 0; at < COUNT_OF(texts); at++) {
        put_text(subject, 0, texts[at], "value");
        settle(subject);
    }
    return subject;
}

Test(damage, none_is_found_in_a_sound_folder) {
    store *subject = commit_three_groups();
    force_checkpoint(subject);
    put_text(subject, 0, "fourth", "value");
    close_store(subject);
    process_result check = run_check();
    cr_assert(check.status == 0 && !*check.err, "%s", check.err);
    cr_assert(
        strstr(check.out, "ALPHA                         3               31                1\n"),
        "%s", check.out);
    cr_assert(strstr(check.out, "is sound"));
    cr_assert_eq(process_run(ARGUMENTS(PROGRAM("tp360"), "check"), NULL).status, 2);
}

Test(damage, in_any_synced_group_is_named_and_left_as_it_is) {
    close_store(commit_three_groups());
    size_t second = offset_of(JOURNAL, "second"), header = second - second % DISK_BLOCK_BYTES;
    const size_t places[] = {offset_of(JOURNAL, "first"),
                             second,
                             offset_of(JOURNAL, "third"),
                             header,
                             header + 10,
                             header + 15,
                             header + 16,
                             header + 31,
                             0,
                             25};
    for (size_t at = 0; at < COUNT_OF(places); at++) {
        flip_bits(JOURNAL, places[at], 1);
        expect_refusal("journal-1 is damaged");
        flip_bits(JOURNAL, places[at], 1);
    }
    cr_assert_eq(run_check().status, 0);
    flip_bits(JOURNAL, second, 1);
    char finding[64];
    snprintf(finding, sizeof finding, "journal-1 is damaged at byte %zu:", header);
    expect_finding(finding);
}

Test(damage, in_the_last_group_is_named_after_a_lull_and_a_crash) {
    store *subject = commit_three_groups();
    size_t third = offset_of(JOURNAL, "third"), seal = whole_blocks(third);
    buffer crashed = read_whole(JOURNAL);
    while (load_be64(crashed.data + seal) == 0) {
        await_event(subject);
        buffer_free(&crashed);
        crashed = read_whole(JOURNAL);
    }
    settle(subject);
    buffer_free(&crashed);
    close_store(subject);
    crashed = read_whole(JOURNAL);
    memset(crashed.data + seal + DISK_BLOCK_BYTES, 0, DISK_BLOCK_BYTES); // The close's own seal.
    crashed.data[third] ^= 1;
    write_whole(JOURNAL, buffer_span(&crashed));
    buffer_free(&crashed);
    expect_refusal("journal-1 is damaged");
}

static void erase_journal_from(size_t offset) {
    buffer contents = read_whole(JOURNAL);
    memset(contents.data + offset, 0, contents.length - offset);
    write_whole(JOURNAL, buffer_span(&contents));
    buffer_free(&contents);
}

Test(damage, a_torn_group_stays_dropped_even_if_its_bytes_turn_up) {
    close_store(commit_three_groups());
    size_t third = offset_of(JOURNAL, "third");
    erase_journal_from(whole_blocks(third));
    flip_bits(JOURNAL, third, 1);
    for (size_t run = 0; run < 2; run++) {
        store *subject = open_store(scratch_path("data"), 0);
        buffer crashed = read_whole(JOURNAL);
        cr_assert(holds_text(subject, 0, "second", "value"));
        cr_assert_not(holds_text(subject, 0, "third", "value"));
        close_store(subject);
        memcpy(crashed.data + third, "thirdvalue", 10);
        write_whole(JOURNAL, buffer_span(&crashed));
        buffer_free(&crashed);
    }
}

Test(damage, a_missing_or_shortened_file_is_named) {
    static const char *const names[] = {"data/journal-0", JOURNAL, MASTER};
    store *subject = commit_three_groups();
    for (size_t group = 0; group < 40; group++) {
        put_text(subject, 1, "key", "value");
        settle(subject);
    }
    close_store(subject);
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        buffer contents = read_whole(names[at]);
        unlink(scratch_path(names[at]));
        expect_refusal("is missing");
        expect_finding(names[at]);
        for (size_t quarters = 0; quarters <= 2; quarters++) {
            write_whole(names[at], (byte_span){contents.data, contents.length * quarters / 4});
            expect_refusal(names[at]);
        }
        write_whole(names[at], buffer_span(&contents));
        buffer_free(&contents);
    }
    cr_assert_eq(run_check().status, 0);
}

Test(damage, files_of_different_ages_or_stores_are_refused) {
    static const char *const names[] = {"data/journal-0", JOURNAL, MASTER};
    close_store(commit_three_groups());
    buffer old[COUNT_OF(names)];
    for (size_t at = 0; at < COUNT_OF(names); at++)
        old[at] = read_whole(names[at]);
    store *subject = open_store(scratch_path("data"), 0);
    for (size_t generation = 1; generation <= 4; generation++) {
        put_text(subject, 0, "key", "value");
        force_checkpoint(subject);
    }
    put_text(subject, 0, "key", "last");
    close_store(subject);
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        buffer present = read_whole(names[at]);
        write_whole(names[at], buffer_span(&old[at]));
        expect_refusal("restore the folder as a whole");
        write_whole(names[at], buffer_span(&present));
        buffer_free(&present);
        buffer_free(&old[at]);
    }
    close_store(open_store(scratch_path("other"), 0));
    cr_assert_eq(rename(scratch_path("other/journal-1"), scratch_path(JOURNAL)), 0);
    expect_refusal("belongs to another master file");
}

Test(damage, a_newer_format_is_refused) {
    close_store(commit_three_groups());
    flip_bits(JOURNAL, 19, 3);
    expect_refusal("journal-1 has format version 2");
    flip_bits(JOURNAL, 19, 3);
    buffer contents = read_whole(MASTER);
    // The catalog's version follows its key. Every copy of it is changed.
    for (size_t at = 0; at + 11 <= contents.length; at++)
        if (memcmp(contents.data + at, "catalog\0\0\0\2", 11) == 0)
            contents.data[at + 10] = 3;
    write_whole(MASTER, buffer_span(&contents));
    buffer_free(&contents);
    expect_refusal("master.mdb has a format version above 2");
}

static void expect_failed_read(const char *key, const char *words) {
    store *subject = open_store(scratch_path("data"), 0);
    cr_assert_eq(store_get(subject, 0, text_span(key), &(byte_span){0}), STORE_FAILED);
    cr_assert(strstr(store_failure(subject), words), "%s", store_failure(subject));
    cr_assert_eq(store_seek(subject, 1, text_span(""), true, &(store_record){0}), STORE_FAILED);
    failure why;
    cr_assert_not(store_close(subject, &why));
    expect_finding(words);
}

Test(damage, to_a_value_a_key_or_a_page_stops_the_store) {
    store *subject = commit_three_groups();
    // Enough to put the record below the top page, which is verified when the store opens.
    for (char key[] = "a record that takes up some room ?"; key[sizeof key - 2] < 'z';
         key[sizeof key - 2]++)
        put_text(subject, 0, key, key);
    force_checkpoint(subject);
    close_store(subject);
    size_t key = offset_of(MASTER, "second");
    flip_bits(MASTER, key + 12, 1);
    expect_failed_read("second", "the record with key X'7365636F6E64' fails its checksum");
    flip_bits(MASTER, key + 12, 1);
    // Whether the key has risen or fallen, its record must not seem merely absent.
    for (uint8_t bit = 1; bit; bit <<= 1) {
        flip_bits(MASTER, key, bit);
        expect_failed_read("second", "file ALPHA");
        flip_bits(MASTER, key, bit);
    }
    flip_bits(MASTER, key - key % DISK_BLOCK_BYTES + 10, 3); // The leaf now claims to be a branch.
    expect_failed_read("second", "master.mdb is damaged");
}

static bool check_finds_damage(const char *folder) {
    store_report *report = allocate(sizeof *report);
    failure why;
    bool sound = store_check(folder, report, &why) && report->journal_sound && report->pages_sound;
    for (size_t at = 0; at < report->file_count; at++)
        sound = sound && report->files[at].sound;
    free(report);
    return !sound;
}

Test(damage, anywhere_in_the_master_file_is_found_or_harmless) {
    static const char *const names[] = {MASTER, "data/journal-0", JOURNAL};
    const char *folder = scratch_path("data");
    random_stream random = {4};
    model expected = {0}, found;
    store *subject = open_store(folder, 0);
    for (size_t count = 0; count < 400; count++)
        model_commit(&expected, subject, &random);
    force_checkpoint(subject);
    close_store(subject);
    buffer sound[COUNT_OF(names)];
    for (size_t at = 0; at < COUNT_OF(names); at++)
        sound[at] = read_whole(names[at]);
    size_t findings = 0;
    for (size_t round = 0; round < seed_count(60); round++) {
        // Half of the flips go where a page keeps its header and the offsets of its records.
        size_t page = random_below(&random, sound[0].length / DISK_BLOCK_BYTES);
        size_t offset =
            page * DISK_BLOCK_BYTES + random_below(&random, round % 2 ? 48 : DISK_BLOCK_BYTES);
        uint8_t bit = 1 << random_below(&random, 8);
        flip_bits(MASTER, offset, bit);
        if (check_finds_damage(folder)) {
            findings++;
            flip_bits(MASTER, offset, bit);
            continue;
        }
        subject = open_store(folder, 0);
        cr_assert(model_read(&found, subject, NULL) && model_equal(&found, &expected), "byte %zu",
                  offset);
        for (size_t count = 0; count < 60; count++)
            model_commit(&found, subject, &random);
        force_checkpoint(subject);
        close_store(subject);
        cr_assert_not(check_finds_damage(folder), "byte %zu did harm later", offset);
        for (size_t at = 0; at < COUNT_OF(names); at++)
            write_whole(names[at], buffer_span(&sound[at]));
    }
    cr_assert(findings > 0);
    for (size_t at = 0; at < COUNT_OF(names); at++)
        buffer_free(&sound[at]);
}
