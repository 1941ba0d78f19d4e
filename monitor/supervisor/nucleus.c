// What the supervisor keeps in low storage, in key 0: its small routines, and the tables that
// programs follow from location 16 to learn their task and their job's name. The supervisor only
// writes these; it never relies on them.
#include "emu360/base/ebcdic.h"
#include "monitor/supervisor/tasks.h"

#include <assert.h>

enum {
    CVT_POINTER = 16,
    SECOND_CVT_POINTER = 76,
    CVT_EXIT = 80,
    CVT_DATE = 56,
    CVT_SYSTEM_KIND = 116,
    CVT_MULTITASKING = 0x10,
    CVT_BYTES = 256,
    TCB_TIOT = 12,
    TCB_COMPLETION = 16,
    TCB_KEY = 28,
    TIOT_HEADER_BYTES = 24,
    TIOT_ENTRY_BYTES = 20,
};

static void place_routine(supervisor *system, uint32_t address, uint8_t svc) {
    const uint8_t call_and_return[] = {0x0A, svc, 0x07, 0xFE};
    memcpy(storage_modify(system->storage, address, sizeof call_and_return), call_and_return,
           sizeof call_and_return);
}

void nucleus_build(supervisor *system) {
    store_be32(storage_modify(system->storage, CVT_POINTER, 4), CVT_ADDRESS);
    store_be32(storage_modify(system->storage, SECOND_CVT_POINTER, 4), CVT_ADDRESS);
    uint8_t *table = storage_modify(system->storage, CVT_ADDRESS, CVT_BYTES);
    store_be32(table, CURRENT_TCB_WORDS);
    table[CVT_SYSTEM_KIND] = CVT_MULTITASKING;
    place_routine(system, CVT_ADDRESS + CVT_EXIT, SVC_EXIT);
    place_routine(system, EXIT_ROUTINE, SVC_EXIT);
    place_routine(system, GETPOOL_ROUTINE, SVC_NUCLEUS_ROUTINE);
    place_routine(system, BUILD_ROUTINE, SVC_NUCLEUS_ROUTINE);
    system->routines_end = INSTALLED_ROUTINES;
}

uint32_t supervisor_install_routine(supervisor *self, byte_span code) {
    uint32_t address = self->routines_end;
    assert(code.length <= INSTALLED_ROUTINES_END - address);
    memcpy(storage_modify(self->storage, address, (uint32_t)code.length), code.data, code.length);
    self->routines_end += ((uint32_t)code.length + 7) & ~7U;
    return address;
}

uint32_t nucleus_tiot_address(const job_step *step) {
    return TIOT_AREA + (uint32_t)step->region.key * TIOT_BYTES;
}

void nucleus_describe_step(job_step *step) {
    supervisor *system = step->system;
    const step_options *options = &step->options;
    store_be32(storage_modify(system->storage, CVT_ADDRESS + CVT_DATE, 4),
               packed_date_today(system));
    uint8_t *table = storage_modify(system->storage, nucleus_tiot_address(step), TIOT_BYTES);
    memset(table, 0, TIOT_BYTES);
    ebcdic_pad(table, NAME_BYTES, step->job_name);
    ebcdic_pad(table + NAME_BYTES, NAME_BYTES, options->step_name ? options->step_name : "");
    ebcdic_pad(table + 2 * NAME_BYTES, NAME_BYTES, "");
    size_t room = (TIOT_BYTES - TIOT_HEADER_BYTES - 4) / TIOT_ENTRY_BYTES; // A zero word ends it.
    for (size_t i = 0; i < options->dd_name_count && i < room; i++) {
        uint8_t *entry = table + TIOT_HEADER_BYTES + i * TIOT_ENTRY_BYTES;
        entry[0] = TIOT_ENTRY_BYTES;
        ebcdic_pad(entry + 4, NAME_BYTES, options->dd_names[i]);
    }
}

void nucleus_describe_task(task *self) {
    uint8_t *block = storage_modify(self->system->storage, self->tcb_address, TCB_BYTES);
    store_be32(block + TCB_TIOT, nucleus_tiot_address(self->step));
    store_be32(block + TCB_COMPLETION, self->end.code & ADDRESS_MASK);
    block[TCB_KEY] = (uint8_t)(self->cpu.key << 4);
}

void nucleus_show_running(task *self) {
    uint8_t *words = storage_modify(self->system->storage, CURRENT_TCB_WORDS, 8);
    store_be32(words, self->tcb_address);
    store_be32(words + 4, self->tcb_address);
    self->system->shown_tcb = self->tcb_address;
}
