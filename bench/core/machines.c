#include "bench/core/machines.h"

#include "bench/support/report.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "tests/support/process.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    FIRST_ADDRESS = 0x20000,
    MODULE_BYTES = 0x10000,
    RUN_LIMIT = 16,
    IMAGE_BYTES = FIRST_ADDRESS + RUN_LIMIT * MODULE_BYTES,
    // These are in hercules.s too.
    TABLE_ADDRESS = 0x400,
    ENTRY_PASSES = 8,
    ENTRY_RESULT = 12,
    ENTRY_STARTED = 16,
    ENTRY_ENDED = 24,
    ENTRY_BYTES = 32,
    KEY_8_PROBLEM_STATE = 0x00810000,
    CLOCK_UNITS_PER_US = 4096,
    QEMU_OUTPUT_BYTES = 36,
    QEMU_PAGE_ADDRESS = 0x100000,
};

#define SOURCE(name) (SOURCE_ROOT "/bench/core/" name)

static void run_tool(const char *const arguments[]) {
    process_result result = process_run(arguments, NULL);
    report_require(result.status == 0, "%s: %s%s", arguments[0], result.out, result.err);
}

static void save(const char *path, const uint8_t *bytes, size_t length) {
    FILE *file = fopen(path, "w");
    report_require(file && fwrite(bytes, length, 1, file) == 1 && fclose(file) == 0,
                   "cannot write %s", path);
}

static buffer load(const char *path) {
    buffer bytes = {0};
    failure why;
    report_require(file_read(path, IMAGE_BYTES, &bytes, &why), "%s", why.text);
    return bytes;
}

static void enter_scratch_folder(void) {
    report_require(chdir(scratch_path("")) == 0, "cannot enter the scratch folder");
}

static void write_hercules_image(const kernel_run *runs, size_t count) {
    run_tool(ARGUMENTS("s390x-linux-gnu-as", "-m31", "-o", "hercules.o", SOURCE("hercules.s")));
    run_tool(ARGUMENTS("s390x-linux-gnu-objcopy", "-O", "binary", "hercules.o", "driver.bin"));
    buffer driver = load("driver.bin");
    uint8_t *image = allocate(IMAGE_BYTES);
    memcpy(image, driver.data, driver.length);
    for (uint32_t at = 0; at < count; at++) {
        uint32_t address = FIRST_ADDRESS + at * MODULE_BYTES;
        uint8_t *entry = image + TABLE_ADDRESS + at * ENTRY_BYTES;
        load_module_place(runs[at].module, image + address, address);
        store_be32(entry, KEY_8_PROBLEM_STATE);
        store_be32(entry + 4, address);
        store_be32(entry + ENTRY_PASSES, runs[at].passes);
    }
    save("before.bin", image, IMAGE_BYTES);
    free(image);
    buffer_free(&driver);
}

void hercules_run(kernel_run *runs, size_t count) {
    assert(count <= RUN_LIMIT);
    enter_scratch_folder();
    write_hercules_image(runs, count);
    // At the disabled wait it saves storage, again if the CPU had not quite stopped, and quits.
    scratch_file("hercules.rc", "hao tgt ^HHCCP01[18]I\nhao cmd savecore after.bin 0 FFF\n"
                                "hao tgt ^HHCPN102E\nhao cmd savecore after.bin 0 FFF\n"
                                "hao tgt ^HHCPN170I\nhao cmd quit\n"
                                "loadcore before.bin 0\nrestart\n");
    scratch_file("hercules.cnf", "ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\nCPUPRIO 0\nTODPRIO 0\n"
                                 "000E 1403 /dev/null\n");
    unlink("after.bin");
    process_result end = process_run(ARGUMENTS("hercules", "-d", "-f", "hercules.cnf"), NULL);
    report_require(access("after.bin", R_OK) == 0, "Hercules: %s%s", end.out, end.err);
    buffer after = load("after.bin");
    for (size_t at = 0; at < count; at++) {
        const uint8_t *entry = after.data + TABLE_ADDRESS + at * ENTRY_BYTES;
        report_require(load_be64(entry + ENTRY_ENDED), "Hercules stopped early: %s", end.out);
        uint64_t units = load_be64(entry + ENTRY_ENDED) - load_be64(entry + ENTRY_STARTED);
        runs[at].result = load_be32(entry + ENTRY_RESULT);
        runs[at].elapsed_ns = 1000 * (double)units / CLOCK_UNITS_PER_US;
    }
    buffer_free(&after);
}

static void link_for_qemu(const kernel_run *run, uint32_t address) {
    uint8_t *image = allocate(run->module->length);
    load_module_place(run->module, image, address);
    save("kernel.bin", image, run->module->length);
    free(image);
    char passes[32], section[48];
    snprintf(passes, sizeof passes, "--defsym=PASSES=%u", run->passes);
    snprintf(section, sizeof section, "--section-start=.kernel=%#x", address);
    run_tool(ARGUMENTS("s390x-linux-gnu-as", passes, "-o", "qemu.o", SOURCE("qemu.s")));
    run_tool(ARGUMENTS("s390x-linux-gnu-ld", "-Ttext=0x20000", section, "-o", "qemu", "qemu.o"));
}

static double time_ns(const uint8_t *timespec) {
    return 1e9 * (double)load_be64(timespec) + (double)load_be64(timespec + 8);
}

bool qemu_run(kernel_run *run, uint32_t page_offset) {
    enter_scratch_folder();
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    link_for_qemu(run, QEMU_PAGE_ADDRESS - page_offset);
    process guest = process_start(ARGUMENTS("qemu-s390x", "./qemu"), NULL);
    process_result end = process_finish(&guest, 0);
    if (end.status > 128)
        return false;
    buffer out = load(guest.out_path);
    report_require(out.length == QEMU_OUTPUT_BYTES, "qemu-s390x: %s", end.err);
    run->elapsed_ns = time_ns(out.data + 16) - time_ns(out.data);
    run->result = load_be32(out.data + 32);
    buffer_free(&out);
    return true;
}
