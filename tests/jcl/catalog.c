// Allocation and disposition, and `tp360 dataset`.
#include "emu360/base/paths.h"
#include "tests/jcl/rig.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY "// EXEC PGM=IEBGENER\n"
#define WRITE(cards, dd) COPY "//SYSUT1 DD *\n" cards "//SYSUT2 DD " dd "\n"
#define SHOW(dd) COPY "//SYSUT2 DD SYSOUT=A\n//SYSUT1 DD " dd "\n"
#define TOUCH(dd) "// EXEC PGM=IEFBR14\n//D DD " dd "\n"
#define FAILING(dd) "// EXEC PGM=NOSUCH\n//D DD " dd "\n"

Test(catalog, keeps_extends_and_deletes) {
    expect_job(JOB WRITE("one\n", "DSN=A.B,DISP=(NEW,CATLG)"), "0");
    expect_job(JOB WRITE("two\n", "DSN=A.B,DISP=MOD"), "0");
    cr_expect_str_eq(expect_job(JOB SHOW("DSN=A.B,DISP=SHR"), "0").output, "one\ntwo\n");
    EXPECT_IN(expect_job(JOB TOUCH("DSN=A.B,DISP=(NEW,CATLG)"), "JCL").log, "IEF253I");
    expect_job(JOB WRITE("three\n", "DSN=A.B,DISP=OLD"), "0");
    cr_expect_str_eq(expect_job(JOB SHOW("DSN=A.B,DISP=(OLD,DELETE)"), "0").output, "three\n");
    EXPECT_IN(expect_job(JOB SHOW("DSN=A.B,DISP=SHR"), "JCL").log,
              "IEF212I TEST  SYSUT1 - DATA SET NOT FOUND: A.B (line 4)");
    expect_job(JOB TOUCH("DSN=A.B,DISP=(MOD,DELETE)") TOUCH("DSN=A.B") TOUCH("DSN=A.B,DISP=MOD")
                   TOUCH("DSN=A.B,DISP=OLD"),
               "0 0 0 JCL");
}

Test(catalog, uncatalogs_and_finds_by_volume) {
    expect_job(JOB WRITE("x\n", "DSN=A,DISP=(,KEEP),UNIT=3350,VOL=SER=PUB000")
                   TOUCH("DSN=A,DISP=OLD"),
               "0 JCL");
    expect_job(JOB TOUCH("DSN=A,DISP=(OLD,CATLG),VOL=SER=PUB000") TOUCH("DSN=A,DISP=(OLD,UNCATLG)")
                   TOUCH("DSN=A,DISP=OLD"),
               "0 0 JCL");
    EXPECT_IN(DATASET("list").out, "(not cataloged)");
}

Test(catalog, passes_and_concatenates) {
    job_report report = expect_job(
        JOB WRITE("one\n", "DSN=&&T,DISP=(,PASS)") WRITE("two\n", "DSN=NAMED,DISP=(,PASS)")
            WRITE("three\n", "DSN=&&L(M),DISP=(,PASS)") SHOW(
                "DSN=&&T,DISP=(OLD,DELETE)\n// DD DSN=NAMED,DISP=(OLD,PASS)\n// DD *\nin\n"
                "// DD DSN=&&L(M),DISP=SHR\n// DD DUMMY\n// DD *\nnever") SHOW("DSN=&&T,DISP=OLD"),
        "0 0 0 0 JCL");
    cr_expect_str_eq(report.output, "one\ntwo\nin\nthree\n");
    EXPECT_IN(report.log, "NAMED                                        DELETED");
    EXPECT_NOT_IN(DATASET("list").out, "NAMED");
}

Test(catalog, disposes_after_an_abend) {
    expect_job(JOB TOUCH("DSN=WAITING,DISP=(,PASS,CATLG)") FAILING("DSN=GONE,DISP=(,CATLG,DELETE)\n"
                                                                   "//E DD DSN=KEPT,DISP=(,CATLG)"),
               "0 S806");
    const char *list = DATASET("list").out;
    EXPECT_IN(list, "WAITING");
    EXPECT_IN(list, "KEPT");
    EXPECT_NOT_IN(list, "GONE");
}

Test(catalog, takes_attributes_from_a_model) {
    expect_job(JOB
               "//S EXEC PGM=IEFBR14\n//A DD DSN=A,DISP=(,CATLG),DCB=(RECFM=VB,LRECL=50)\n"
               "//B DD DSN=B,DISP=(,CATLG),DCB=*.A\n" TOUCH("DSN=C,DISP=(,CATLG),DCB=(B,LRECL=60)"),
               "0 0");
    EXPECT_IN(DATASET("list", "b").out, "PS  VB       50");
    EXPECT_IN(DATASET("list", "c").out, "PS  VB       60");
}

Test(catalog, refuses_the_wrong_organization) {
    expect_job(JOB WRITE("x\n", "DSN=LIB(M),DISP=(,CATLG)") WRITE("x\n", "DSN=SEQ,DISP=(,CATLG)"),
               "0 0");
    EXPECT_IN(expect_job(JOB SHOW("DSN=LIB(N),DISP=SHR"), "S013").log, "no member LIB(N)");
    EXPECT_IN(expect_job(JOB SHOW("DSN=LIB,DISP=SHR"), "S013").log, "name a member");
    EXPECT_IN(expect_job(JOB SHOW("DSN=SEQ(M),DISP=SHR"), "JCL").log, "not partitioned");
    EXPECT_IN(expect_job(JOB WRITE("x\n", "DSN=SEQ,DISP=MOD,LRECL=40"), "S013").log, "LRECL");
}

Test(catalog, holds_data_sets_on_volumes) {
    expect_job(JOB WRITE("x\n", "DSN=A,DISP=(,CATLG),UNIT=TAPE,VOL=SER=T1"), "0");
    cr_expect_eq(access(scratch_path("data/volumes/T1/A"), F_OK), 0);
    scratch_file("data/volumes/V2/LOOSE", "dropped in\r\n");
    const char *deck = JOB TOUCH("DSN=B,VOL=SER=WORK01") SHOW("DSN=A,DISP=SHR")
        SHOW("DSN=LOOSE,DISP=SHR,VOL=SER=V2");
    cr_expect_str_eq(expect_job(deck, "0 0 0").output, "x\ndropped in\n");

    failure why;
    size_t count;
    data_catalog *shelves =
        data_catalog_open(&(catalog_options){.data_folder = data_folder()}, &why);
    jcl_stream *stream =
        jcl_read((byte_span){(const uint8_t *)deck, strlen(deck)}, &(jcl_options){0});
    volume_need *needs = catalog_job_volumes(shelves, stream->jobs, &count);
    cr_assert_eq(count, 2);
    cr_expect(!strcmp(needs[0].serial, "T1") && needs[0].first_step == 1);
    cr_expect_str_eq(needs[1].serial, "V2");
    cr_expect(!catalog_prepare_volume(shelves, "..", &why));
    free(needs);
    jcl_stream_destroy(stream);
    data_catalog_close(shelves);
}

Test(catalog, stops_at_its_limits) {
    job_report report = run_job_with(JOB WRITE("1\n2\n3\n", "DSN=A,DISP=(,CATLG)"),
                                     (rig_options){.data_set_limit_bytes = 200});
    cr_expect_str_eq(report.codes, "SB37");
    report = run_job_with(JOB SHOW("*\n1\n2") SHOW("*\n3\n4"), (rig_options){.line_limit = 3});
    cr_expect_str_eq(report.codes, "0 S722");
    cr_expect_str_eq(report.output, "1\n2\n3\n");
    cr_expect_str_eq(expect_job(JOB WRITE("1\n2\n", "SYSOUT=A,OUTLIM=1"), "S722").output, "1\n");
}

// These are the states that a crash can leave.
Test(catalog, ignores_what_was_not_committed) {
    expect_job(JOB WRITE("one\n", "DSN=A,DISP=(,CATLG)") WRITE("x\n", "DSN=B,DISP=(,CATLG)"),
               "0 0");
    int file = open(scratch_path("data/datasets/A"), O_WRONLY | O_APPEND);
    cr_assert_eq(write(file, "\0\120half", 6), 6);
    close(file);
    unlink(scratch_path("data/datasets/B"));
    const char *old = scratch_file("data/datasets/.draft-1-1", "");
    const char *recent = scratch_file("data/datasets/.draft-1-2", "");
    utimensat(AT_FDCWD, old, (struct timespec[]){{1, 0}, {1, 0}}, 0);
    expect_job(JOB WRITE("two\n", "DSN=A,DISP=MOD") WRITE("new\n", "DSN=B,DISP=(,CATLG)"), "0 0");
    cr_expect_str_eq(DATASET("get", "A").out, "one\ntwo\n");
    cr_expect_str_eq(DATASET("get", "B").out, "new\n");
    cr_expect(access(old, F_OK) != 0 && access(recent, F_OK) == 0);
}

Test(catalog, reports_damage_and_newer_formats) {
    expect_job(JOB WRITE("one\n", "DSN=A,DISP=(,CATLG)"), "0");
    cr_assert_eq(truncate(scratch_path("data/datasets/A"), 60), 0);
    EXPECT_IN(expect_job(JOB SHOW("DSN=A,DISP=SHR"), "JCL").log, "A is damaged");
    cr_expect_eq(DATASET("list").status, 1);
    int file = open(scratch_path("data/datasets/A"), O_WRONLY);
    cr_assert_eq(pwrite(file, "\2", 1, 11), 1);
    close(file);
    EXPECT_IN(DATASET("get", "A").err, "format version 2");
    cr_expect_eq(DATASET("delete", "A").status, 0);
}

Test(commands, copy_files_and_folders) {
    const char *file = scratch_file("in.txt", "\xEF\xBB\xBF"
                                              "caf\xC3\xA9\r\n\r\nlast");
    cr_expect_eq(DATASET("put", file, "my.data").status, 0);
    EXPECT_IN(DATASET("put", file, "MY.DATA").err, "--replace");
    cr_expect_str_eq(DATASET("get", "MY.DATA").out, "caf\xC3\xA9\n\nlast\n");
    EXPECT_IN(DATASET("put", file, "MY.DATA", "--replace", "--lrecl", "3").err, "in.txt:1");
    cr_expect_eq(strlen(DATASET("get", "MY.DATA", "--binary").out), 240);
    scratch_file("lib/one.jcl", "//ONE PROC\n// EXEC PGM=IEFBR14\n// INCLUDE MEMBER=TWO\n");
    scratch_file("lib/two.jcl", "// EXEC PGM=IEFBR14\n");
    cr_expect_eq(DATASET("put", scratch_path("lib"), "MY.LIB").status, 0);
    expect_job(JOB "// JCLLIB ORDER=MY.LIB\n// EXEC ONE\n", "0 0");
    cr_expect_eq(DATASET("delete", "MY.LIB(ONE)").status, 0);
    cr_expect_str_eq(DATASET("list", "MY.LIB").out, "MEMBER   RECFM LRECL BLKSIZE    RECORDS\n"
                                                    "TWO      FB       80      80          1\n");
    cr_expect_eq(DATASET("get", "MY.LIB", scratch_path("out")).status, 0);
    cr_expect_eq(access(scratch_path("out/TWO"), F_OK), 0);
    EXPECT_IN(DATASET("put", file, "../X").err, "no data set name");
}

Test(commands, respect_the_claims_of_a_job) {
    const char *file = scratch_file("in.txt", "x\n");
    const char *deck = JOB TOUCH("DSN=A,DISP=SHR");
    cr_assert_eq(DATASET("put", file, "A").status, 0);
    failure why;
    buffer log = {0};
    data_catalog *shelves =
        data_catalog_open(&(catalog_options){.data_folder = data_folder()}, &why);
    jcl_stream *stream =
        jcl_read((byte_span){(const uint8_t *)deck, strlen(deck)}, &(jcl_options){0});
    atomic_bool cancelled = true;
    job_data_options options = {shelves, stream->jobs, data_folder(), .cancelled = &cancelled};
    job_data *one = job_data_new(&options, &log), *other = job_data_new(&options, &log);
    cr_assert(one && other);
    stream->jobs->claims->exclusive = true;
    cr_expect_null(job_data_new(&options, &log));
    EXPECT_IN(DATASET("delete", "A").err, "in use");
    EXPECT_IN(DATASET("put", file, "A", "--replace").err, "in use");
    cr_expect_str_eq(DATASET("get", "A").out, "x\n");
    job_data_end(one, &log);
    job_data_end(other, &log);
    cr_expect_eq(DATASET("delete", "A").status, 0);
    buffer_free(&log);
    jcl_stream_destroy(stream);
    data_catalog_close(shelves);
}

Test(catalog, moves_data_sets_to_another_file_system) {
    char elsewhere[] = "/dev/shm/tp360-test-XXXXXX";
    if (!mkdtemp(elsewhere))
        cr_skip_test("there is no second file system");
    expect_job(JOB TOUCH("DUMMY"), "0");
    cr_assert_eq(symlink(elsewhere, scratch_path("data/volumes/FAR")), 0);
    expect_job(JOB WRITE("one\n", "DSN=LIB(A),DISP=(,CATLG),VOL=SER=FAR")
                   WRITE("two\n", "DSN=LIB(B),DISP=OLD"),
               "0 0");
    job_report report = expect_job(JOB SHOW("DSN=LIB(A),DISP=SHR\n// DD DSN=LIB(B),DISP=SHR"), "0");
    cr_expect_str_eq(report.output, "one\ntwo\n");
    EXPECT_IN(report.log, "VOL SER NOS= FAR");
    remove_folder(elsewhere);
}
