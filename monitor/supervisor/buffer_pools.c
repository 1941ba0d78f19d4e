// The routines that GETPOOL and BUILD link to. A pool is an 8-byte control block (first free
// buffer, count, length) and its buffers, chained through their first words. GETBUF, FREEBUF and
// FREEPOOL work on it in line.
#include "monitor/supervisor/main_storage.h"
#include "monitor/supervisor/tasks.h"

enum {
    HEADER_BYTES = 8,
    MOST_BUFFERS = 255,
    LONGEST_BUFFER = 32760,
    DCB_BUFNO = 20,
    DCB_POOL_FIELDS_BYTES = 6, // BUFNO, BUFCB and BUFL.
};

static void format_pool(uint8_t *pool, uint32_t address, uint32_t count, uint32_t length) {
    uint32_t next = 0;
    for (uint32_t i = count; i-- > 0;) {
        store_be32(pool + HEADER_BYTES + i * length, next);
        next = address + HEADER_BYTES + i * length;
    }
    store_be32(pool, next);
    store_be16(pool + 4, (uint16_t)count);
    store_be16(pool + 6, (uint16_t)length);
}

uint32_t task_get_buffer_pool(task *self, uint8_t count, uint16_t length) {
    uint32_t rounded = length ? (length + 7U) & ~7U : 8;
    uint32_t size = HEADER_BYTES + count * rounded;
    uint32_t address = rounded <= UINT16_MAX ? task_getmain(self, size) : 0;
    if (address)
        format_pool(task_storable(self, address, size), address, count, rounded);
    return address;
}

static bool check_shape(task *caller, const char *macro, uint32_t count, uint32_t length) {
    if (count <= MOST_BUFFERS && length > 0 && length <= LONGEST_BUFFER)
        return true;
    task_abend(caller, SYSTEM_ABEND(0x2FF),
               "%s of %u buffers of %u bytes: the limits are 255 buffers and 1 to 32,760 bytes",
               macro, count, length);
    return false;
}

static void reject_area(task *caller, const char *what) {
    task_abend(caller, SYSTEM_ABEND(0x1FF), "%s is outside the task's storage", what);
}

static void get_pool(task *caller) {
    uint32_t dcb = top_bit(caller->cpu.gpr[1]) ? -caller->cpu.gpr[1] : caller->cpu.gpr[1];
    uint8_t *fields = task_storable(caller, dcb + DCB_BUFNO, DCB_POOL_FIELDS_BYTES);
    if (!fields) {
        reject_area(caller, "GETPOOL: the DCB");
        return;
    }
    uint16_t count = load_be16(fields + 2), length = load_be16(fields + 4);
    if (!check_shape(caller, "GETPOOL", count, length))
        return;
    uint32_t pool = task_get_buffer_pool(caller, (uint8_t)count, length);
    if (!pool) {
        if (shortage_retry_later(caller, 0x80A))
            task_repeat_svc(caller);
        return;
    }
    fields = task_storable(caller, dcb + DCB_BUFNO, DCB_POOL_FIELDS_BYTES);
    if (fields)
        store_be32(fields, (uint32_t)count << 24 | pool);
    caller->cpu.gpr[15] = 0;
}

static void build_pool(task *caller) {
    uint32_t address = caller->cpu.gpr[1] & ADDRESS_MASK, shape;
    if (!task_fetch_word(caller, address, &shape)) {
        reject_area(caller, "BUILD: the area");
        return;
    }
    uint32_t count = shape >> 16, length = ((shape & 0xFFFF) + 3) & ~3U;
    if (!check_shape(caller, "BUILD", count, length))
        return;
    uint8_t *pool = task_storable(caller, address, HEADER_BYTES + count * length);
    charge(caller->system, count * length / 64);
    if (!pool) {
        reject_area(caller, "BUILD: the area");
        return;
    }
    format_pool(pool, address, count, length);
    caller->cpu.gpr[15] = 0;
}

void svc_nucleus_routine(task *caller, void *context) {
    (void)context;
    uint32_t routine = caller->cpu.address - caller->instruction_length;
    if (routine == GETPOOL_ROUTINE)
        get_pool(caller);
    else if (routine == BUILD_ROUTINE)
        build_pool(caller);
    else
        task_abend(caller, SYSTEM_ABEND(0xFFF), "SVC 255 is for the supervisor's own routines");
}
