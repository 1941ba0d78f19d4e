#include "emu360/base/random.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>

#define HERE (SOURCE_ROOT "/tests/macros")
#define SOURCE(name) (SOURCE_ROOT "/tests/macros/" name)

static void run_cleanly(const char *const arguments[]) {
    process_result result = process_run(arguments, NULL);
    cr_assert(result.status == 0 && !*result.err, "%d: %s", result.status, result.err);
}

#define TP360(...) run_cleanly(ARGUMENTS((PROGRAM("tp360")), __VA_ARGS__))

Test(macros, structures_run_on_a_plain_360) {
    TP360("run", SOURCE("structures.asm"), "--maclib", HERE, "--strict-360");
}

Test(macros, linkage_runs_on_a_plain_360) {
    TP360("run", SOURCE("linkage.asm"), "--maclib", HERE, "--strict-360");
}

Test(macros, an_overlay_runs_from_source_and_from_a_saved_module) {
    const char *deck = scratch_path("overlay.obj"), *module = scratch_path("overlay.mod");
    TP360("run", SOURCE("overlay.asm"), "--maclib", HERE, "--engine", "interp");
    TP360("asm", SOURCE("overlay.asm"), "--maclib", HERE, "-o", deck);
    TP360("link", deck, "-o", module);
    TP360("run", module);
}

Test(macros, a_bare_return_undoes_begin) {
    TP360("run", scratch_file("begin.asm", "BEGIN BEGIN\n LA 15,9\n SR 14,14\n RETURN\n END\n"));
}

Test(macros, run_calls_and_includes_its_other_files) {
    TP360("run",
          scratch_file("main.asm", " PUNCH ' INCLUDE EXTRA'\nMAIN CSECT\n WXTRN WEAK\n"
                                   " USING *,15\n L 1,=A(WEAK)\n L 15,=V(SUB)\n BR 15\n END\n"),
          scratch_file("subs.asm", "SUB CSECT\n LA 15,7\n S 15,0(,1)\n BR 14\n END\n"),
          scratch_file("extra.asm", "WEAK CSECT\n DC F'7'\n END\n"));
}

enum {
    TERM_LIMIT = 5,
    EXPRESSIONS = 24
};

typedef enum {
    AND,
    OR,
    ANDIF,
    ORIF
} connector;

// Term n is true if bit n of BITS is on.
typedef struct {
    connector after[TERM_LIMIT];
    uint32_t count;
} expression;

static bool evaluate(const expression *test, uint32_t bits) {
    bool whole = true;
    for (uint32_t first = 0, last; first < test->count; first = last + 1) {
        for (last = first; last + 1 < test->count && test->after[last] <= OR;)
            last++;
        bool group = bits >> last & 1;
        for (uint32_t at = last; at-- > first;)
            group = test->after[at] == AND ? (bits >> at & 1) && group : (bits >> at & 1) || group;
        whole = first && test->after[first - 1] == ORIF ? whole || group : whole && group;
    }
    return whole;
}

static void write_statement(buffer *out, const char *before, const expression *test,
                            const char *after) {
    static const char *const names[] = {"AND", "OR", "ANDIF", "ORIF"};
    size_t line_start = out->length;
    buffer_printf(out, "%s", before);
    for (uint32_t at = 0; at < test->count; at++) {
        buffer_printf(out, "(TM,BITS,%u,O)", 1U << at);
        if (at + 1 == test->count)
            break;
        buffer_printf(out, ",%s,", names[test->after[at]]);
        buffer_printf(out, "%*sX\n", (int)(71 - (out->length - line_start)), "");
        line_start = out->length;
        buffer_printf(out, "%15s", "");
    }
    buffer_printf(out, "%s\n", after);
}

// Each adds 1 to R2 if the test is true.
static const struct {
    const char *opening, *before, *after;
} forms[] = {
    {"", " IF ", "\n AR 2,6\n ENDIF"},
    {" DO\n", " DOEXIT ", "\n BCTR 2,0\n ENDDO\n AR 2,6"},
    {" IF (CR,2,NE,2)\n", " ELSEIF ", "\n AR 2,6\n ENDIF"},
    {" SELECT\n", " WHEN ", "\n AR 2,6\n ENDSEL"},
    {"", " DO WHILE=(", ")\n AR 2,6\n ASMLEAVE\n ENDDO"},
    {" LA 5,2\n", " DO UNTIL=(", ")\n BCT 5,*+8\n ASMLEAVE\n ENDDO\n AR 2,5"},
};

static void write_check(buffer *out, const expression *test, uint32_t form) {
    uint32_t table = 0;
    for (uint32_t bits = 1U << TERM_LIMIT; bits-- > 0;)
        table = table << 1 | evaluate(test, bits);
    buffer_printf(out, " DO FROM=(3,%u)\n LR 4,3\n BCTR 4,0\n STC 4,BITS\n SLL 2,1\n%s",
                  1U << TERM_LIMIT, forms[form].opening);
    write_statement(out, forms[form].before, test, forms[form].after);
    buffer_printf(out, " ENDDO\n CHECKEQ 2,X'%08X'\n", table);
}

Test(macros, connectors_agree_with_a_model_for_every_truth_value) {
    random_stream random = {360};
    buffer source = {0};
    buffer_printf(&source, "LOGIC CSECT\n USING LOGIC,15\n  LA 6,1\n");
    for (uint32_t number = 0; number < EXPRESSIONS; number++) {
        expression test = {.count = TERM_LIMIT - random_below(&random, 2)};
        for (uint32_t at = 0; at < TERM_LIMIT; at++)
            test.after[at] = random_below(&random, 4);
        write_check(&source, &test, number % COUNT_OF(forms));
    }
    buffer_printf(&source, " RETURN RC=0\nBITS DS X\n END\n");
    TP360("run", scratch_file("logic.asm", buffer_text(&source)), "--maclib", HERE);
    buffer_free(&source);
}

Test(macros, misuse_is_explained) {
    static const char *const cases[][2] = {
        {" ENDIF", "ENDIF has no IF before it"},
        {" DO INF\n ENDIF\n ENDDO", "ENDIF is out of place: the DO before it is still open"},
        {" IF (Z)\n ELSE\n ELSE\n ENDIF", "ELSE is out of place"},
        {" IF (CLI,0(1),EQQ,C'A')\n ENDIF", "no condition"},
        {" IF (Z),(O)\n ENDIF", "between tests"},
        {" IF (Z),AND\n ENDIF", "must follow AND"},
        {" IF\n ENDIF", "A test is missing"},
        {" ITERATE", "ITERATE is not inside a DO"},
        {" DO\n ASMLEAVE NOW\n ENDDO", "No open DO is named NOW"},
        {" DO FOREVER\n ENDDO", "DO FOREVER is no form"},
        {" DO FROM=(2,1),TO=(4,9),BY=(6,1)\n ENDDO", "odd register"},
        {" SELECT CLI,0(1)\n ENDSEL", "Write SELECT"},
        {" SAVE", "SAVE needs a range"},
        {" CALL X,A,B", "Write CALL NAME,(A,B)"},
        {" IF (Z)", "#@ENDIF"},
        {" DO INF", "#@ENDDO"},
    };
    buffer source = {0};
    buffer_printf(&source, " USING *,15\n");
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        buffer_printf(&source, "%s\n", cases[at][0]);
    buffer_printf(&source, " END\n");
    process_result result = process_run(
        ARGUMENTS((PROGRAM("tp360")), "run", scratch_file("bad.asm", buffer_text(&source))), NULL);
    cr_assert_eq(result.status, 255);
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        cr_expect(strstr(result.err, cases[at][1]), "no '%s' in %s", cases[at][1], result.err);
    buffer_free(&source);
}
