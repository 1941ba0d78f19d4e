// Files as people save them, and data that is not text.
#include "tests/run/support.h"

#define SAVED(literal)                                                                             \
    { literal, sizeof(literal) - 1 }

Test(host_files, every_saved_form_reads_alike) {
    static const struct {
        const char *bytes;
        size_t length;
    } forms[] = {
        SAVED("a\xC3\xA9\n\nz"),
        SAVED("\xEF\xBB\xBF"
              "a\xC3\xA9     \r\n\r\nz\r\n\x1A"),
        SAVED("a\xE9\r\rz\r"),
        SAVED("ae\xCC\x81\n\nz\n"),
        SAVED("a\xE9\r\r\n\r\r\nz\r\r\n"),
        SAVED("\xFF\xFE"
              "a\0\xE9\0\r\0\n\0\r\0\n\0z\0"),
        SAVED("\0a\0\xE9\0\n\0\n\0z\0\n"),
        SAVED("\xFF\xFE\0\0"
              "a\0\0\0\xE9\0\0\0\n\0\0\0\n\0\0\0z\0\0\0"),
    };
    const char *copy = copy_program(",LRECL=2", ",LRECL=2");
    for (size_t at = 0; at < COUNT_OF(forms); at++) {
        scratch_bytes("in", forms[at].bytes, forms[at].length);
        expect_output(RUN(NULL, copy, dd("IN", "in"), "--dd=OUT=-"), "aé\n\nz\n");
    }
}

Test(host_files, what_does_not_fit_is_an_error_with_its_place) {
    const char *copy = copy_program(",LRECL=4", ",LRECL=4");
    scratch_file("in", "1234\n12345\n");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", "in"), dd("OUT", "out")), "ABEND S001",
                 "in:2: the line has 5 characters, but a record holds 4");
    EXPECT_FILE("out", "1234\n");
    scratch_file("in", "\n\n5 €\n");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", "in"), "--dd=OUT=-"), "in:3:3: the character U+20AC");
    scratch_file("in", "é\xE9\n");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", "in"), "--dd=OUT=-"), "in:1: the line mixes UTF-8");
    SCRATCH_BYTES("in", "\xC1\xC2\xC3\xC4\xC5");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", "in"), "--dd=OUT=-"), "ends 1 bytes into record 2");
    EXPECT_ABEND(RUN(NULL, copy, "--dd=IN=/dev/zero", "--dd=OUT=-"), "longer than any record");
    EXPECT_ABEND(RUN(NULL, copy_program(",RECFM=V", ",RECFM=V"), dd("IN", "in"), "--dd=OUT=-"),
                 "record 1 starts with X'C1C2C3C4'");
}

Test(host_files, every_byte_survives_a_text_file) {
    char bytes[256];
    for (size_t at = 0; at < sizeof bytes; at++)
        bytes[at] = (char)at;
    scratch_bytes("first.bin", bytes, sizeof bytes);
    const char *copy = copy_program(",LRECL=1", ",LRECL=1");
    EXPECT_ERROR(RUN(NULL, copy, dd("IN", "first.bin"), dd("OUT", "text")), 0, "text:1: warning",
                 "BINARY");
    expect_output(RUN(NULL, copy, dd("IN", "text"), dd("OUT", "second.bin")), "");
    expect_bytes("second.bin", bytes, sizeof bytes);
}

Test(host_files, lines_may_straddle_the_readers_chunks) {
    buffer saved = {0}, clean = {0};
    for (int number = 0; number < 40000; number++) {
        buffer_printf(&saved, "é%d\r\n", number);
        buffer_printf(&clean, "é%d\n", number);
    }
    scratch_file("in", buffer_text(&saved));
    expect_output(RUN(NULL, copy_program(",LRECL=6", ",LRECL=6"), dd("IN", "in"), dd("OUT", "out")),
                  "");
    expect_bytes("out", buffer_text(&clean), clean.length);
    buffer_free(&saved);
    buffer_free(&clean);
}

Test(host_files, a_stray_zero_does_not_make_text_binary) {
    SCRATCH_BYTES("in", "ONE\0TWO\nAND SOME MORE\n");
    expect_output(RUN(NULL, copy_program("", ""), dd("IN", "in"), "--dd=OUT=-"),
                  "ONE TWO\nAND SOME MORE\n");
}

Test(host_files, a_path_may_have_commas) {
    scratch_file("a,b.txt", "FOUND\n");
    expect_output(RUN(NULL, copy_program("", ""), dd("IN", "a,b.txt,LRECL=80"), "--dd=OUT=-"),
                  "FOUND\n");
}
