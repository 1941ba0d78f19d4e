// Running trials on Hercules and on our engines, and telling how the results differ.
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "tests/hercules/trial.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

enum {
    DRIVER_BOUNDS_ADDRESS = 0x200,
    BELOW_TOP_BYTES = STORAGE_BYTES - TOP_ADDRESS
};

_Static_assert(offsetof(trial, main) == 112 && sizeof(trial) == 112 + 0x340 + 0x120,
               "driver.s has these offsets");

static void run_tool(const char *const arguments[]) {
    process_result result = process_run(arguments, NULL);
    cr_assert_eq(result.status, 0, "%s failed: %s%s", arguments[0], result.out, result.err);
}

static void write_image(const trial *trials, size_t count, uint32_t end) {
    static const char source[] = SOURCE_ROOT "/tests/hercules/driver.s";
    run_tool(ARGUMENTS("s390x-linux-gnu-as", "-m31", "-o", "driver.o", source));
    run_tool(ARGUMENTS("s390x-linux-gnu-objcopy", "-O", "binary", "driver.o", "before.bin"));
    uint8_t bounds[8];
    store_be32(bounds, end);
    store_be32(bounds + 4, FIRST_TRIAL_ADDRESS);
    FILE *image = fopen("before.bin", "r+");
    cr_assert(image && fseek(image, DRIVER_BOUNDS_ADDRESS, SEEK_SET) == 0 &&
              fwrite(bounds, sizeof bounds, 1, image) == 1 &&
              fseek(image, FIRST_TRIAL_ADDRESS, SEEK_SET) == 0 &&
              fwrite(trials, sizeof *trials, count, image) == count && fclose(image) == 0);
}

// The automatic operator saves storage at the disabled wait or a check stop, and again if that was
// refused because the CPU had not quite stopped; then it quits. With no terminal devices, nothing
// listens.
static void write_script(uint32_t end) {
    char *save = format_text("savecore after.bin 0 %X", end - 1);
    char *script = format_text("hao tgt ^HHCCP01[18]I\nhao cmd %s\n"
                               "hao tgt ^HHCPN102E\nhao cmd %s\n"
                               "hao tgt ^HHCPN170I\nhao cmd quit\n"
                               "loadcore before.bin 0\nrestart\n",
                               save, save);
    scratch_file("hercules.rc", script);
    scratch_file("hercules.cnf", "ARCHMODE S/370\nMAINSIZE 16\nNUMCPU 1\nCPUPRIO 0\nTODPRIO 0\n"
                                 "OSTAILOR QUIET\n000E 1403 /dev/null\n");
    free(script);
    free(save);
}

void trials_run_on_hercules(trial *trials, size_t count) {
    cr_assert(count <= MOST_TRIALS_IN_A_RUN && chdir(scratch_path("")) == 0);
    size_t bytes = count * sizeof *trials;
    write_image(trials, count, FIRST_TRIAL_ADDRESS + bytes);
    write_script(FIRST_TRIAL_ADDRESS + bytes);
    unlink("after.bin");
    process_result result = process_run(ARGUMENTS("hercules", "-d", "-f", "hercules.cnf"), NULL);
    buffer after = {0};
    failure why;
    cr_assert(file_read("after.bin", STORAGE_BYTES, &after, &why) &&
                  after.length == FIRST_TRIAL_ADDRESS + bytes,
              "Hercules left no results: %s%s", result.out, result.err);
    size_t done =
        (load_be32(after.data + DRIVER_BOUNDS_ADDRESS + 4) - FIRST_TRIAL_ADDRESS) / sizeof *trials;
    if (done < count) {
        buffer text = {0};
        trial_describe(&text, &trials[done], &trials[done], &trials[done]);
        cr_assert_fail("Hercules broke down at %s", buffer_text(&text));
    }
    memcpy(trials, after.data + FIRST_TRIAL_ADDRESS, bytes);
    buffer_free(&after);
}

static void enter(const trial *self, storage *memory, cpu_state *cpu) {
    const uint32_t blocks[] = {0, STORAGE_BLOCK_BYTES, STORAGE_BYTES - STORAGE_BLOCK_BYTES};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        storage_set_key(memory, blocks[i], STORAGE_BLOCK_BYTES, self->keys[i] >> 4);
    memcpy(storage_modify(memory, CODE_ADDRESS, MAIN_BYTES), self->main, MAIN_BYTES);
    memcpy(storage_modify(memory, TOP_ADDRESS, BELOW_TOP_BYTES), self->top, BELOW_TOP_BYTES);
    memcpy(storage_modify(memory, 0, TOP_BYTES - BELOW_TOP_BYTES), self->top + BELOW_TOP_BYTES,
           TOP_BYTES - BELOW_TOP_BYTES);
    *cpu = (cpu_state){.key = self->psw[1] >> 4,
                       .condition_code = self->psw[4] >> 4 & 3,
                       .program_mask = self->psw[4] & 15,
                       .address = load_be24(self->psw + 5)};
    for (size_t r = 0; r < COUNT_OF(cpu->gpr); r++)
        cpu->gpr[r] = load_be32(self->gpr[r]);
    for (size_t r = 0; r < COUNT_OF(cpu->fpr); r++)
        cpu->fpr[r] = load_be64(self->fpr[r]);
}

static void collect(trial *self, const uint8_t *bytes, const cpu_state *cpu, cpu_stop stop) {
    memcpy(self->main, bytes + CODE_ADDRESS, MAIN_BYTES);
    memcpy(self->top, bytes + TOP_ADDRESS, BELOW_TOP_BYTES);
    memcpy(self->top + BELOW_TOP_BYTES, bytes, TOP_BYTES - BELOW_TOP_BYTES);
    for (size_t r = 0; r < COUNT_OF(cpu->gpr); r++)
        store_be32(self->gpr[r], cpu->gpr[r]);
    for (size_t r = 0; r < COUNT_OF(cpu->fpr); r++)
        store_be64(self->fpr[r], cpu->fpr[r]);
    self->reason = stop.reason;
    store_be16(self->psw + 2, stop.code);
    self->psw[4] = stop.instruction_length / 2 << 6 | cpu->condition_code << 4 | cpu->program_mask;
    store_be24(self->psw + 5, cpu->address);
}

void trial_run(trial *self, storage *memory, engine *runner) {
    cpu_state cpu;
    enter(self, memory, &cpu);
    int64_t budget = 1000;
    cpu_stop stop = engine_run(runner, &cpu, &budget);
    collect(self, storage_bytes(memory), &cpu, stop);
}

static void write_hex(buffer *out, const char *label, const uint8_t *bytes, size_t length) {
    buffer_printf(out, " %s ", label);
    for (size_t i = 0; i < length; i++)
        buffer_printf(out, i && i % 4 == 0 ? " %02X" : "%02X", bytes[i]);
}

static void write_place(buffer *out, size_t offset) {
    if (offset < offsetof(trial, fpr))
        buffer_printf(out, "\n  R%zu and R%zu:", offset / 4, offset / 4 + 1);
    else if (offset < offsetof(trial, psw))
        buffer_printf(out, "\n  F%zu:", (offset - offsetof(trial, fpr)) / 4);
    else if (offset < offsetof(trial, main))
        buffer_printf(out, offset == offsetof(trial, psw) ? "\n  PSW:" : "\n  keys and reason:");
    else if (offset < offsetof(trial, top))
        buffer_printf(out, "\n  %06zX:", offset - offsetof(trial, main) + CODE_ADDRESS);
    else
        buffer_printf(out,
                      "\n  %06zX:", (offset - offsetof(trial, top) + TOP_ADDRESS) & ADDRESS_MASK);
}

void trial_describe(buffer *out, const trial *before, const trial *ours, const trial *theirs) {
    char text[DISASSEMBLY_BYTES];
    disassemble(trial_instruction(before), text);
    buffer_printf(out, "%s;", text);
    write_hex(out, "code", before->main, 10);
    write_hex(out, "keys", before->keys, sizeof before->keys);
    write_hex(out, "old PSW", theirs->psw, sizeof theirs->psw);
    write_hex(out, "\n  registers", (const uint8_t *)before, offsetof(trial, psw));
    for (size_t offset = 0, shown = 0; offset < sizeof(trial) && shown < 8; offset += 8) {
        if (memcmp((const uint8_t *)ours + offset, (const uint8_t *)theirs + offset, 8) == 0)
            continue;
        write_place(out, offset);
        write_hex(out, "was", (const uint8_t *)before + offset, 8);
        write_hex(out, " ours", (const uint8_t *)ours + offset, 8);
        write_hex(out, " Hercules", (const uint8_t *)theirs + offset, 8);
        shown++;
    }
    buffer_append_byte(out, '\n');
}
