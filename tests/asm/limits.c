// Programs that would never end, or would fill memory, are refused with the cause.
#include "tests/asm/check.h"

Test(limits, runaway_programs) {
    static const example examples[] = {
        {" MACRO| M| M| MEND| M", "nested deeper than the limit of 255"},
        {".L AGO .L", "more often than ACTR allows"},
        {" MACRO| M &A| M &A&A| MEND| M X", "operand is longer than the limit"},
        {"&C SETC 'X'|.L ANOP|&C SETC '&C&C'| AGO .L", "longer than the limit of 4064"},
        {"&C SETC (2000000000)'X'", "a duplication factor of 2000000000"},
        {"&A(2000000000) SETA 1", "it must be 1 to 1000000"},
        {" DC 2000000000F'0'", "the duplication factor is 2000000000"},
        {" DC 99999999999F'0'", "the duplication factor is too large"},
        {" DC 16000000CL256'A'", "past the limit of 16 MiB"},
        {"A CSECT| DS 9000000C|B CSECT| DS 9000000C", "larger than the limit of 16 MiB"},
        {".L FROB| AGO .L", "more than 500 messages"},
    };
    FOR_EACH(each, examples) {
        expect_message(each->source, 8, each->expected, NULL);
    }
}

Test(limits, a_loop_that_renews_its_counter) {
    expect_message(".L ACTR 9|*|*|*|*|*|*|*|*|*|*|*|*|*|*| AGO .L", 16, "the work has passed",
                   NULL);
}

Test(limits, output_that_overlays_itself) {
    expect_message("&I SETA 0|S CSECT|.L DC 30000CL256'A'| ORG S|&I SETA &I+1| AIF (&I LT 99).L",
                   16, "more than the limit of 64 MiB", NULL);
}

static void expect_refusal_of_repeats(const char *head, const char *piece, size_t count,
                                      const char *words) {
    buffer statement = {0}, source = {0};
    buffer_printf(&statement, "%s", head);
    while (count--)
        buffer_printf(&statement, "%s", piece);
    buffer_printf(&source, "%.71s", buffer_text(&statement));
    for (size_t at = 71; at < statement.length; at += 56)
        buffer_printf(&source, "X|%15s%.56s", "", buffer_text(&statement) + at);
    expect_message(buffer_text(&source), 8, words, NULL);
    buffer_free(&statement);
    buffer_free(&source);
}

Test(limits, deep_and_long_statements) {
    expect_refusal_of_repeats(" LA 1,", "(", 5000, "nested deeper");
    expect_refusal_of_repeats(" LA 1,", "-", 5000, "nested deeper");
    expect_refusal_of_repeats("&A SETA ", "(", 5000, "nested deeper");
    expect_refusal_of_repeats(" DC ", "&(", 5000, "nested deeper");
    expect_refusal_of_repeats("&A SETA 1", "+1", 5000, "limit of 400 operators");
    expect_refusal_of_repeats(" DC C'", "A", 20000, "limit of 255 continuation lines");
}
