// SORT and IEBGENER.
#include "emu360/base/random.h"
#include "emu360/base/text.h"
#include "tests/jcl/rig.h"

#include <stdlib.h>

#define SORT(statements)                                                                           \
    JOB "// EXEC PGM=SORT\n//SYSOUT DD SYSOUT=X\n//SYSIN DD *\n" statements "\n"
#define NAMES "//SORTOUT DD SYSOUT=A\n//SORTIN DD *\nB 01J\nA 020\nb 005\nB 003\nA 020 again\n"

Test(sort, orders_selects_and_copies) {
    static const char *const cases[][2] = {
        {" SORT FIELDS=(1,1,CH,A)", "b 005\nA 020\nA 020 again\nB 01J\nB 003\n"},
        {" sort fields=(1,1,ac,d,\n   3,3,zd,a)  remark",
         "b 005\nB 01J\nB 003\nA 020\nA 020 again\n"},
        {"* note\n SORT FIELDS=(3,3,D),FORMAT=ZD,SIZE=E9\n SUM FIELDS=NONE\n END",
         "A 020\nb 005\nB 003\nB 01J\n"},
        {" SORT FIELDS=COPY,SKIPREC=1,STOPAFT=2", "A 020\nb 005\n"},
        {" OPTION COPY\n INCLUDE COND=(3,3,ZD,LT,-10,OR,1,1,CH,EQ,C'A',AND,7,1,BI,NE,X'40')",
         "B 01J\nA 020 again\n"},
        {" OPTION COPY\n OMIT COND=(3,1,EQ,4,1),FORMAT=CH", "B 01J\nA 020\nA 020 again\n"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        buffer deck = {0};
        buffer_printf(&deck, SORT("%s") NAMES, cases[at][0]);
        cr_expect_str_eq(expect_job(keep_text(&deck), "0").output, cases[at][1], "case %zu", at);
    }
}

Test(sort, refuses_what_it_cannot_do) {
    EXPECT_IN(expect_job(SORT(" SORT FIELDS=(1,1,XX,A)") NAMES, "16").log, "SYSIN:1: SORT, at ,XX");
    EXPECT_IN(expect_job(SORT(" SORT FIELDS=(80,2,CH,A)") NAMES, "16").log, "LRECL of 80");
    EXPECT_IN(expect_job(SORT(" OPTION COPY\n OUTREC FIELDS=(1,2)") NAMES, "16").log, "SYSIN:2:");
    EXPECT_IN(expect_job(SORT(" OPTION COPY"), "16").log, "SORTOUT DD STATEMENT MISSING");
}

Test(sort, counts_the_descriptor_and_sorts_in_place) {
    cr_assert_eq(DATASET("put", scratch_file("v", "bb\nc\naaa\n"), "V", "--recfm", "VB").status, 0);
    expect_job(SORT(" SORT FIELDS=(5,3,CH,A)") "//SORTIN DD DSN=V,DISP=OLD\n"
                                               "//SORTOUT DD DSN=V,DISP=OLD\n",
               "0");
    cr_expect_str_eq(DATASET("get", "V").out, "aaa\nbb\nc\n");
}

enum {
    RECORD_COUNT = 20000,
    RECORD_BYTES = 16
};

// A value from -999 to 999 as FI, PD and ZD, then the value plus 999 as BI, then a serial number.
static void make_record(uint8_t *record, int value, uint32_t serial) {
    int digits[] = {abs(value) / 100, abs(value) / 10 % 10, abs(value) % 10};
    int sign = value < 0 || (!value && serial % 2) ? 0xD : serial % 2 ? 0xC : 0xF;
    store_be32(record, (uint32_t)value);
    store_be16(record + 4, digits[0] << 12 | digits[1] << 8 | digits[2] << 4 | sign);
    store_be32(record + 6,
               0xF0F00000 | digits[0] << 24 | digits[1] << 16 | (sign << 4 | digits[2]) << 8);
    store_be16(record + 10, value + 999);
    store_be32(record + 12, serial);
}

static void expect_sorted(const char *field, int direction) {
    buffer deck = {0}, sorted = {0};
    buffer_printf(
        &deck,
        SORT(
            " SORT FIELDS=(%s)\n OPTION MAINSIZE=64K") "//SORTIN DD DSN=IN,DISP=SHR\n"
                                                       "//SORTOUT DD DSN=L(OUT),DISP=(MOD,CATLG)\n",
        field);
    EXPECT_IN(expect_job(keep_text(&deck), "0").listings, "RUNS WERE MERGED");
    failure why;
    cr_assert_eq(DATASET("get", "L(OUT)", scratch_path("out"), "--binary").status, 0);
    cr_assert(file_read(scratch_path("out"), 1 << 20, &sorted, &why));
    cr_assert_eq(sorted.length, RECORD_COUNT * RECORD_BYTES);
    size_t disorders = 0;
    for (const uint8_t *next = sorted.data + RECORD_BYTES; next < sorted.data + sorted.length;
         next += RECORD_BYTES) {
        int step = direction * (int32_t)(load_be32(next) - load_be32(next - RECORD_BYTES));
        disorders += step < 0 || (!step && load_be32(next + 12) <= load_be32(next - 4));
    }
    cr_expect_eq(disorders, 0, "%s", field);
    buffer_free(&sorted);
}

Test(sort, is_stable_in_every_format_beyond_its_memory) {
    random_stream random = {1};
    FILE *out = fopen(scratch_path("in"), "wb");
    for (uint32_t serial = 0; serial < RECORD_COUNT; serial++) {
        uint8_t record[RECORD_BYTES];
        make_record(record, (int)random_below(&random, 1999) - 999, serial);
        fwrite(record, 1, sizeof record, out);
    }
    fclose(out);
    cr_assert_eq(DATASET("put", scratch_path("in"), "IN", "--binary", "--lrecl", "16").status, 0);
    expect_sorted("1,4,FI,A", 1);
    expect_sorted("5,2,PD,D", -1);
    expect_sorted("7,3,ZD,A", 1);
    expect_sorted("11,2,BI,D", -1);
}

#define GENERATE JOB "// EXEC PGM=IEBGENER\n//SYSUT1 DD *\nabcdef\n"

Test(generate, edits_and_never_cuts_silently) {
    job_report report = expect_job(GENERATE "//SYSUT2 DD SYSOUT=A\n//SYSIN DD *\n"
                                            " GENERATE MAXFLDS=3,MAXLITS=1\n"
                                            " RECORD FIELD=(3,4,,1),FIELD=(1,'-',,4),\n"
                                            "        FIELD=(2,1,,5)\n",
                                   "0");
    cr_expect_str_eq(report.output, "def-ab\n");
    expect_job(GENERATE "//SYSUT2 DD DSN=&&A,DCB=(RECFM=F,LRECL=6)\n", "0");
    expect_job(GENERATE "//SYSUT2 DD DSN=&&A,DCB=(RECFM=F,LRECL=5)\n", "S002");
    expect_job(GENERATE, "12");
}

#define SORT_LISTED_ON(dd)                                                                         \
    JOB "// EXEC PGM=SORT\n//SYSOUT DD " dd "\n//SORTIN DD *\nB\n//SORTOUT DD DUMMY\n"             \
        "//SYSIN DD *\n SORT FIELDS=(1,1,CH,A)\n"

Test(sort, its_listing_has_carriage_control_only_on_request) {
    const char *plain = expect_job(SORT_LISTED_ON("SYSOUT=A"), "0").output;
    cr_expect_eq(strncmp(plain, " SORT FIELDS", 12), 0, "%s", plain);
    EXPECT_IN(plain, "\nIER052I");
    EXPECT_IN(expect_job(SORT_LISTED_ON("SYSOUT=A,DCB=RECFM=FBA"), "0").output, "1 SORT FIELDS");
}
