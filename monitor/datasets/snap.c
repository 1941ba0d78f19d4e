// SNAP: a dump of registers and storage, written to an open DCB while the program goes on.
#include "emu360/base/ebcdic.h"
#include "monitor/datasets/dump.h"
#include "monitor/supervisor/services.h"

enum {
    PDATA_SAVE_AREAS = 0xC0,
    PDATA_REGISTERS = 0x20,
    PDATA_MODULES = 0x18,
    PDATA_PSW = 0x04,
    SAVE_AREA_BYTES = 72,
    SAVE_AREA_LIMIT = 100,
    HEADER_LIMIT = 100,
};

typedef struct {
    uint8_t id, wanted;
    uint32_t dcb, ranges, headers;
} snap_request;

// The list has one form in OS/360 and a longer one in MVS.
static bool read_request(task *caller, snap_request *request) {
    uint32_t address = task_cpu(caller)->gpr[1];
    const uint8_t *list = task_fetchable(caller, address, 24);
    if (list && list[1] & 0x40)
        *request = (snap_request){list[0], list[6], load_be24(list + 9),
                                  list[1] & 0x02 ? load_be24(list + 17) : 0,
                                  list[1] & 0x01 ? load_be24(list + 21) : 0};
    else if (list)
        *request = (snap_request){list[0], list[3], load_be24(list + 5),
                                  list[2] & 0x04 ? load_be24(list + 13) : 0, 0};
    return list;
}

static void dump_save_areas(dump *out, task *caller) {
    uint32_t address = task_cpu(caller)->gpr[13] & ADDRESS_MASK;
    dump_line(out, "0SAVE AREA TRACE");
    for (int count = 0; address && count < SAVE_AREA_LIMIT; count++) {
        const uint8_t *area = task_fetchable(caller, address, SAVE_AREA_BYTES);
        if (!area)
            return;
        dump_line(out, " SA %06X  HSA %08X  LSA %08X  RET %08X  EPA %08X  R0 %08X  R1 %08X",
                  address, load_be32(area + 4), load_be32(area + 8), load_be32(area + 12),
                  load_be32(area + 16), load_be32(area + 20), load_be32(area + 24));
        address = load_be24(area + 5);
    }
}

static void dump_modules(dump *out, task *caller) {
    program_level level;
    module_place place;
    for (size_t depth = 0; task_level(caller, depth, &level); depth++) {
        if (!level.module || !step_locate(task_step(caller), level.entry_address, &place))
            continue;
        dump_line(out, "0LOAD MODULE %s", place.module->name);
        dump_storage(out, caller, place.origin, place.origin + place.module->length);
    }
}

// A header is a length byte and its text.
static void dump_header(dump *out, task *caller, uint32_t *headers) {
    const uint8_t *entry = *headers ? task_fetchable(caller, *headers, 4) : NULL;
    uint32_t address = entry ? load_be24(entry + 1) : 0;
    const uint8_t *header = address ? task_fetchable(caller, address, 1 + HEADER_LIMIT) : NULL;
    char text[HEADER_LIMIT + 1] = "STORAGE";
    if (header)
        ebcdic_name(text, header + 1, header[0] < HEADER_LIMIT ? header[0] : HEADER_LIMIT);
    dump_line(out, "0%s", text);
    *headers = entry && !(entry[0] & LIST_LAST) ? *headers + 4 : 0;
}

static void dump_ranges(dump *out, task *caller, snap_request request) {
    for (uint32_t at = 0; request.ranges && at < LIST_LIMIT / 2; at++) {
        const uint8_t *range = task_fetchable(caller, request.ranges + 8 * at, 8);
        if (!range)
            return;
        dump_header(out, caller, &request.headers);
        dump_storage(out, caller, load_be24(range + 1), load_be24(range + 5) + 1);
        if (range[4] & LIST_LAST)
            return;
    }
}

void service_snap(data_sets *self, task *caller) {
    cpu_state *cpu = task_cpu(caller);
    snap_request request;
    if (!read_request(caller, &request)) {
        task_abend(caller, SYSTEM_ABEND(0x133), "SNAP: the parameter list has a bad address");
        return;
    }
    const open_dcb *dcb = dcb_find(self, request.dcb);
    if (!dcb || !dcb->file || !dcb->file->methods->write || dcb->option == OPEN_INPUT ||
        dcb->option == OPEN_UPDAT) {
        cpu->gpr[15] = 4;
        return;
    }
    dump out = {.sets = self, .file = dcb->file};
    char name[NAME_BYTES + 1];
    dump_line(&out, "1SNAP DUMP OF %s    ID = %03u", task_name(caller, name), request.id);
    if (request.wanted & PDATA_PSW)
        dump_line(&out, "0PSW AT ENTRY TO SNAP  FF%X50033 %08X", cpu->key, dump_psw_word(cpu, 2));
    if (request.wanted & PDATA_REGISTERS) {
        dump_line(&out, "0REGS AT ENTRY TO SNAP");
        dump_registers(&out, cpu);
    }
    if (request.wanted & PDATA_SAVE_AREAS)
        dump_save_areas(&out, caller);
    if (request.wanted & PDATA_MODULES)
        dump_modules(&out, caller);
    dump_ranges(&out, caller, request);
    dump_line(&out, "0END OF DUMP");
    if (out.failed)
        dcb_abend(dcb, caller, 0x002, "SNAP: %s", out.why.text);
    cpu->gpr[15] = 0;
}
