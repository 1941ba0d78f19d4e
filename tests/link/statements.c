#include "emu360/link/module_file.h"
#include "tests/link/cards.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static link_fixture job;

static void finish(void) {
    link_fixture_free(&job);
}

TestSuite(statements, .fini = finish);

static void link_with_text(const char *text) {
    punch_routine(&job, "A", 1, "B");
    punch_routine(&job, "B", 2, "");
    link_inputs(&job,
                (link_input[]){{.name = "deck", .deck = buffer_span(&job.deck)},
                               {.name = "text", .deck = {(const uint8_t *)text, strlen(text)}}},
                2);
    job.deck.length = 0;
}

Test(statements, text_is_read_as_people_type_it) {
    static const char *const forms[] = {
        " ENTRY B\n ALIAS X,A\n NAME PROG(R)\n",
        "\xEF\xBB\xBF* A remark\r\n\r\nentry\tb  it starts here\r\nalias x,\r\n  a\r\nname prog",
        " ENTRY B                                                                00000010\n"
        " ALIAS X,                                                              X00000020\n"
        "               A                                                        00000030\n"
        " SETCODE AC(1)\n NAME PROG\n/*\n",
    };
    for (size_t at = 0; at < COUNT_OF(forms); at++) {
        link_with_text(forms[at]);
        expect_message(&job, 0, "");
        cr_assert_str_eq(job.module->name, "PROG");
        cr_assert(job.module->entry_offset == 8 && job.module->alias_count == 2);
        cr_assert(job.module->aliases[0].offset == 8 && job.module->aliases[1].offset == 0);
    }
}

Test(statements, mistakes_are_named_with_their_lines) {
    static const struct {
        const char *text;
        int return_code;
        const char *message;
    } cases[] = {
        {"\n ENTER B", 8, "text:2: error: 'ENTER B' is not a linkage editor statement"},
        {" ENTRY A,B", 8, "write ENTRY name"},
        {" NAME MUCHTOOLONG", 8, "1 to 8 characters"},
        {" NAME A(X)", 8, "name(R)"},
        {" ALIAS A,", 8, "ends in a comma"},
        {" INCLUDE LIB(C)", 8, "cannot include LIB(C)"},
        {" ENTRY C", 12, "entry point C is not"},
        {" INSERT C", 4, "C, which is no section"},
        {" NAME P\n ALIAS Q", 8, "put NAME last"},
        {" OVERLAY X\n INSERT A", 0, ""},
        {" ENTRY A\n OVERLAY X\n INSERT A", 12, "not in the root segment"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        link_with_text(cases[at].text);
        expect_message(&job, cases[at].return_code, cases[at].message);
    }
}

Test(statements, cards_change_replace_and_order_sections) {
    punch_statement(&job, " NAME EARLY(R)");
    punch_routine(&job, "A", 1, "");
    link_deck(&job);
    cr_assert_str_eq(job.module->name, "EARLY");

    punch_statement(&job, " CHANGE OLD(NEW)");
    punch_routine(&job, "A", 1, "OLD B");
    punch_statement(&job, " REPLACE B");
    punch_routine(&job, "B", 2, "");
    punch_routine(&job, "B", 3, "");
    punch_routine(&job, "NEW", 4, "");
    punch_statement(&job,
                    " ORDER NEW,                                                            X");
    punch_statement(&job, "               B");
    link_deck(&job);
    expect_message(&job, 0, "");
    cr_assert(word_at(&job, 0) == 4 && word_at(&job, 8) == 3 && word_at(&job, 16) == 1);
    cr_assert(word_at(&job, 20) == ORIGIN && word_at(&job, 24) == ORIGIN + 8);
}

static void save_deck(const char *name) {
    FILE *out = fopen(scratch_file(name, ""), "wb");
    cr_assert(out && fwrite(job.deck.data, 1, job.deck.length, out) == job.deck.length);
    fclose(out);
    job.deck.length = 0;
}

static process_result run_link(const char *const arguments[], int status) {
    process_result result = process_run(arguments, NULL);
    cr_assert_eq(result.status, status, "%d: %s", result.status, result.err);
    return result;
}

#define LINK(status, ...) run_link(ARGUMENTS((PROGRAM("tp360")), "link", __VA_ARGS__), status)

Test(statements, the_command_builds_a_library_and_links_against_it) {
    punch_routine(&job, "B", 2, "C");
    save_deck("parts/b.OBJ");
    punch_routine(&job, "C", 3, "");
    save_deck("c.obj");
    punch_routine(&job, "A", 1, "B");
    save_deck("main.obj");
    scratch_file("make.txt", " INCLUDE PARTS(B)\n NAME B\n INCLUDE ONE\n NAME C\n");
    cr_assert(chdir(scratch_path("")) == 0 && mkdir("lib", 0700) == 0);
    LINK(4, "make.txt", "--ncal", "--dd", "parts=parts", "--dd", "ONE=c.obj", "-o", "lib");

    cr_assert(strstr(LINK(8, "main.obj").err, "B is unresolved"));
    cr_assert_neq(access("MAIN.mod", F_OK), 0);
    const char *map = LINK(0, "main.obj", "-L", "lib", "--rent", "--entry", "b", "--map").out;
    cr_assert(strstr(map, "Module MAIN: length 000018, entry 000008, reenterable"), "%s", map);
    map = LINK(0, "MAIN.mod", "-o", "again.mod", "--map").out;
    cr_assert(strstr(map, "Module AGAIN: length 000018, entry 000008"), "%s", map);

    cr_assert(strstr(LINK(8, "make.txt", "main.obj", "--ncal", "--name", "X", "--dd", "ONE=c.obj",
                          "--dd", "PARTS=lib2", "-o", "lib")
                         .err,
                     "no B.obj or B.mod in lib2"));
    cr_assert(strstr(LINK(16, "absent.obj").err, "absent.obj"));
    cr_assert(strstr(LINK(16, "c.obj", scratch_file("empty.obj", "")).err, "is empty"));
    cr_assert(strstr(LINK(16, "c.obj", "-o", "no/folder.mod").err, "cannot write"));
    scratch_file("loop.txt", " INCLUDE LOOP,LOOP\n");
    cr_assert(strstr(LINK(12, "loop.txt", "--dd", "LOOP=loop.txt").err, "include itself"));
}
