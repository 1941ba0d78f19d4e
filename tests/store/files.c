#include "tests/store/files.h"

#include "emu360/base/text.h"
#include "tests/store/fixture.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

buffer read_whole(const char *name) {
    buffer contents = {0};
    failure why;
    cr_assert(file_read(scratch_path(name), 1 << 26, &contents, &why), "%s", why.text);
    return contents;
}

void write_whole(const char *name, byte_span contents) {
    int file = open(scratch_path(name), O_WRONLY | O_CREAT, 0600);
    cr_assert(write(file, contents.data, contents.length) == (ssize_t)contents.length &&
              ftruncate(file, (off_t)contents.length) == 0);
    close(file);
}

size_t size_of(const char *name) {
    struct stat status;
    cr_assert_eq(stat(scratch_path(name), &status), 0);
    return (size_t)status.st_size;
}

size_t offset_of(const char *name, const char *text) {
    buffer contents = read_whole(name);
    const uint8_t *place = memmem(contents.data, contents.length, text, strlen(text));
    cr_assert_not_null(place, "%s is not in %s", text, name);
    size_t offset = (size_t)(place - contents.data);
    buffer_free(&contents);
    return offset;
}

void flip_bits(const char *name, size_t offset, uint8_t bits) {
    int file = open(scratch_path(name), O_RDWR);
    uint8_t byte = 0;
    bool fetched = pread(file, &byte, 1, (off_t)offset) == 1;
    byte ^= bits;
    cr_assert(fetched && pwrite(file, &byte, 1, (off_t)offset) == 1);
    close(file);
}

void expect_refusal(const char *words) {
    store_options options = test_options(scratch_path("data"), 0);
    failure why;
    cr_assert_null(store_open(&options, &why), "it opened, where '%s' was expected", words);
    cr_assert(strstr(why.text, words), "'%s' is not in: %s", words, why.text);
}

process_result run_check(void) {
    const char *program = PROGRAM("tp360");
    return process_run(ARGUMENTS(program, "check", "--data", scratch_path("data")), NULL);
}
