#include "tests/run/support.h"

enum {
    LAST_COLUMN = 71,
    CONTINUED_COLUMN = 16
};

static void append_cards(buffer *source, const char *text) {
    while (*text) {
        size_t length = strcspn(text, "|"), room = LAST_COLUMN;
        for (; length > room; room = LAST_COLUMN - CONTINUED_COLUMN + 1) {
            buffer_printf(source, "%.*sX\n%*s", (int)room, text, CONTINUED_COLUMN - 1, "");
            text += room;
            length -= room;
        }
        buffer_printf(source, "%.*s\n", (int)length, text);
        text += length + (text[length] == '|');
    }
}

const char *program(const char *file, const char *code, const char *data) {
    buffer source = {0};
    buffer_printf(&source, "%.*s CSECT\n", (int)strcspn(file, "-."), file);
    append_cards(&source, " STM 14,12,12(13)| BALR 12,0| USING *,12| ST 13,SAVED+4| LA 13,SAVED");
    append_cards(&source, code);
    append_cards(&source, "DONE SR 15,15|LEAVE L 13,SAVED+4| L 14,12(13)| LM 0,12,20(13)| BR 14|"
                          "SAVED DS 18F| LTORG");
    append_cards(&source, data);
    append_cards(&source, " END");
    const char *path = scratch_file(file, buffer_text(&source));
    buffer_free(&source);
    return path;
}

process_result run_arguments(const char *input, const char *const arguments[]) {
    const char *all[32] = {PROGRAM("tp360"), "run"};
    for (size_t at = 0; arguments[at]; at++) {
        cr_assert_lt(at + 3, COUNT_OF(all));
        all[at + 2] = arguments[at];
    }
    return process_run(all, input);
}

const char *dd(const char *name, const char *file) {
    static char texts[16][512];
    static size_t next;
    char *text = texts[next++ % COUNT_OF(texts)];
    snprintf(text, sizeof texts[0], "--dd=%s=%s", name, scratch_path(file));
    return text;
}

const char *scratch_bytes(const char *file, const char *bytes, size_t length) {
    const char *path = scratch_path(file);
    FILE *stream = fopen(path, "wb");
    cr_assert_not_null(stream);
    cr_assert_eq(fwrite(bytes, 1, length, stream), length);
    cr_assert_eq(fclose(stream), 0);
    return path;
}

void expect_bytes(const char *file, const char *bytes, size_t length) {
    buffer contents = {0};
    failure why;
    cr_assert(file_read(scratch_path(file), SIZE_MAX, &contents, &why), "%s", why.text);
    cr_expect(contents.length == length && memcmp(contents.data, bytes, length) == 0,
              "%s has %zu bytes, not %zu:\n%.300s", file, contents.length, length,
              buffer_text(&contents));
    buffer_free(&contents);
}

void expect_output(process_result result, const char *output) {
    cr_expect(result.status == 0 && !*result.err, "status %d:\n%s", result.status, result.err);
    cr_expect_str_eq(result.out, output);
}

void expect_error(process_result result, int status, const char *const texts[]) {
    cr_expect_eq(result.status, status, "status %d:\n%s", result.status, result.err);
    for (; *texts; texts++)
        cr_expect_not_null(strstr(result.err, *texts), "no '%s' in:\n%s", *texts, result.err);
}

const char *copy_program(const char *input_operands, const char *output_operands) {
    char data[512];
    snprintf(data, sizeof data,
             "IN DCB DDNAME=IN,MACRF=GM,EODAD=EOF%s|OUT DCB DDNAME=OUT,MACRF=PM%s|AREA DS CL32760",
             input_operands, output_operands);
    return program("copy.asm",
                   " OPEN (IN,,OUT,(OUTPUT))|NEXT GET IN,AREA| MVC OUT+82(2),IN+82| PUT OUT,AREA|"
                   " B NEXT|EOF CLOSE (IN,,OUT)",
                   data);
}
