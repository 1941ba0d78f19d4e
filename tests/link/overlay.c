#include "emu360/link/module_file.h"
#include "tests/link/cards.h"

#include <criterion/criterion.h>

static link_fixture job;

static void finish(void) {
    link_fixture_free(&job);
}

TestSuite(overlay, .fini = finish);

// Follows the V-constant at this offset as the machine would, and returns the target's offset.
static uint32_t call(uint32_t constant, segment_request *request) {
    uint32_t value = word_at(&job, constant), item = (value & 0xFFFFFF) - ORIGIN;
    cr_assert_eq(word_at(&job, item) >> 12, 0x47F0F);
    uint32_t last = item + (word_at(&job, item) & 0xFFF);
    *request = (segment_request){.item_offset = item, .requester_offset = ANY_REQUESTER};
    cr_assert_eq(load_module_load_segment(job.module, job.image, ORIGIN, request), SEGMENT_READY);
    cr_assert(word_at(&job, last) == 0x0A2D58F0 && word_at(&job, last + 4) == 0xF00407FF);
    cr_assert_eq(word_at(&job, last + 8) & 0xFFFFFF, ORIGIN);
    cr_assert_eq(job.image[item + 8], value >> 24);
    return word_at(&job, item + 4) - ORIGIN;
}

// ROOT has A and B below it, A has C and D, and E and F share a second region.
static void link_tree(void) {
    punch_routine(&job, "ROOT", 100, "A B D E F");
    punch_routine(&job, "D", 4, "");
    punch_statement(&job, " OVERLAY ONE");
    punch_routine(&job, "A", 1, "C ROOT");
    punch_statement(&job, " OVERLAY TWO");
    punch_routine(&job, "C", 3, "");
    punch_statement(&job, " OVERLAY TWO");
    punch_statement(&job, " INSERT D");
    punch_statement(&job, " OVERLAY ONE");
    punch_routine(&job, "B", 2, "");
    punch_statement(&job, " OVERLAY FAR(REGION)");
    punch_routine(&job, "E", 5, "");
    punch_statement(&job, " OVERLAY FAR");
    punch_routine(&job, "F", 6, "");
    link_deck(&job);
    expect_message(&job, 0, "");
}

static void walk_tree(void) {
    uint32_t root = job.module->entry_offset;
    segment_request request;
    uint32_t d = call(root + 12, &request), a = request.changed_offset;
    cr_assert(word_at(&job, d) == 4 && word_at(&job, a) == 1);
    cr_assert_eq(request.changed_length, d + 8 - a);
    cr_assert_eq(word_at(&job, a + 8), ORIGIN + root);

    job.image[a] = 0x55;
    cr_assert(call(root + 4, &request) == a && request.changed_length == 0);
    cr_assert(call(a + 4, &request) == d && word_at(&job, d) == 3 && job.image[a] == 0x55);
    cr_assert_str_eq(load_module_locate(job.module, job.image, d).section, "C");

    uint32_t e = call(root + 16, &request);
    cr_assert(e == d + 8 && word_at(&job, e) == 5 && job.module->length == e + 8);
    cr_assert(call(root + 8, &request) == a && word_at(&job, a) == 2);
    cr_assert_null(load_module_locate(job.module, job.image, d).section);
    cr_assert(call(root + 16, &request) == e && request.changed_length == 0);
    cr_assert(call(root + 20, &request) == e && word_at(&job, e) == 6);
    cr_assert_eq(word_at(&job, call(root + 4, &request)), 1, "a reloaded segment is fresh");
}

Test(overlay, calls_load_paths_in_a_module_and_in_its_saved_copy) {
    link_tree();
    walk_tree();
    buffer file = {0};
    module_file_encode(job.module, &file);
    load_module_destroy(job.module);
    job.module = module_file_decode(buffer_span(&file), &(failure){0});
    buffer_free(&file);
    load_module_place(job.module, job.image, ORIGIN);
    walk_tree();
}

Test(overlay, bad_requests_load_nothing) {
    link_tree();
    segment_request request;
    uint32_t a = call(job.module->entry_offset + 4, &request);
    request.item_offset += 12; // B's.
    request.requester_offset = a + 2;
    cr_assert_eq(load_module_load_segment(job.module, job.image, ORIGIN, &request),
                 SEGMENT_EXCLUSIVE);
    job.image[9] = 200;
    cr_assert_eq(load_module_load_segment(job.module, job.image, ORIGIN, &request),
                 SEGMENT_TABLE_DAMAGED);
    request.item_offset += 4;
    cr_assert_eq(load_module_load_segment(job.module, job.image, ORIGIN, &request),
                 SEGMENT_NO_SUCH_ITEM);
    cr_assert_eq(word_at(&job, a), 1);
}

Test(overlay, an_exclusive_call_goes_through_a_table_that_stays) {
    punch_routine(&job, "ROOT", 100, "A");
    punch_statement(&job, " OVERLAY ONE");
    punch_routine(&job, "A", 1, "B");
    punch_statement(&job, " OVERLAY ONE");
    punch_routine(&job, "B", 2, "");
    job.options.usability = MODULE_REENTERABLE;
    link_deck(&job);
    expect_message(&job, 4, "a call from A to B overlays the caller");
    cr_assert_eq(job.module->usability, MODULE_NOT_REUSABLE);
    segment_request request;
    uint32_t a = call(job.module->entry_offset + 4, &request);
    cr_assert(call(a + 4, &request) == a && word_at(&job, a) == 2);
    cr_assert_lt(request.item_offset, a);
}

Test(overlay, more_entries_than_one_branch_reaches) {
    enum {
        COUNT = 700
    };
    buffer calls = {0}, name = {0};
    for (int at = 0; at < COUNT; at++)
        buffer_printf(&calls, "%sS%d", at ? " " : "", at);
    punch_routine(&job, "ROOT", 0, buffer_text(&calls));
    for (int at = 0; at < COUNT; at++) {
        if (at % 3 == 0)
            punch_statement(&job, " OVERLAY ONE");
        name.length = 0;
        buffer_printf(&name, "S%d", at);
        punch_routine(&job, buffer_text(&name), at, "");
    }
    link_deck(&job);
    segment_request request;
    for (uint32_t at = 0; at < COUNT; at++)
        cr_assert_eq(word_at(&job, call(job.module->entry_offset + 4 + 4 * at, &request)), at);
    for (int at = 0; at < 255; at++)
        punch_statement(&job, " OVERLAY ONE");
    link_deck(&job);
    expect_message(&job, 12, "at most 255 segments");
    buffer_free(&calls);
    buffer_free(&name);
}
