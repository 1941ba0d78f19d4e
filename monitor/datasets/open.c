// OPEN and CLOSE. OPEN completes a DCB from its DD statement, lets the open exit change it, checks
// the result and connects it to the access methods. CLOSE puts back what OPEN filled in.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/datasets/dcb.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>

enum {
    OPEN_DCB_LIMIT = 1024,
    EXIT_OPEN = 5,
    DSORG_SEQUENTIAL = 0x40,
    DSORG_UNMOVABLE = 0x01,
    DISPOSITION_LEAVE = 0x30,
    POOL_LONG_HEADER = 0x40,
    TIOT_HEADER_BYTES = 24,
    TIOT_ENTRY_BYTES = 20,
    USUAL_STATUS_AREAS = 16,
};

uint32_t dcb_find_exit(task *caller, const uint8_t *fields, uint8_t code) {
    uint32_t list = load_be24(fields + DCB_EXLST);
    for (uint32_t at = 0; list && at < LIST_LIMIT; at++) {
        const uint8_t *entry = task_fetchable(caller, list + 4 * at, 4);
        if (entry && (entry[0] & ~LIST_LAST) == code)
            return load_be24(entry + 1);
        if (!entry || entry[0] & LIST_LAST)
            break;
    }
    return 0;
}

static record_format format_in(const uint8_t *fields) {
    return (record_format){fields[DCB_RECFM], load_be16(fields + DCB_LRECL),
                           load_be16(fields + DCB_BLKSIZE)};
}

static void store_format(uint8_t *fields, record_format format) {
    fields[DCB_RECFM] = format.flags;
    store_be16(fields + DCB_LRECL, format.record_bytes);
    store_be16(fields + DCB_BLKSIZE, format.block_bytes);
}

static bool writes_first(uint8_t option) {
    return option != OPEN_INPUT && option != OPEN_INOUT && option != OPEN_UPDAT;
}

static bool choose_macros(open_dcb *dcb, task *caller) {
    uint8_t input = dcb->closed[DCB_MACRF], output = dcb->closed[DCB_MACRF + 1];
    uint8_t organization = dcb->closed[DCB_DSORG] & (uint8_t)~DSORG_UNMOVABLE;
    if (input & 0x80 || (organization && organization != DSORG_SEQUENTIAL))
        return dcb_abend(dcb, caller, 0x013, "only DSORG=PS, without EXCP, is supported");
    // Programs for PC/370 have MACRF=P, with no mode, and leave the direction to that.
    if (dcb->option == OPEN_INPUT && !input && output == MACRF_QUEUED)
        dcb->option = OPEN_OUTPUT;
    dcb->macros = writes_first(dcb->option) ? output : input;
    dcb->queued = dcb->macros & MACRF_QUEUED;
    switch (dcb->option) {
    case OPEN_INOUT:
    case OPEN_OUTIN:
    case OPEN_OUTINX:
        if (dcb->queued)
            return dcb_abend(dcb, caller, 0x013, "INOUT and OUTIN need MACRF=(R,W)");
        break;
    case OPEN_INPUT:
    case OPEN_UPDAT:
    case OPEN_EXTEND:
    case OPEN_OUTPUT:
        break;
    default:
        return dcb_abend(dcb, caller, 0x013, "OPEN option %d is not supported (1 is RDBACK)",
                         dcb->option);
    }
    return dcb->macros & (MACRF_QUEUED | MACRF_BASIC) ||
           dcb_abend(dcb, caller, 0x013, "it is opened for %s, but its MACRF has no %s",
                     writes_first(dcb->option) ? "OUTPUT" : "INPUT",
                     writes_first(dcb->option) ? "PUT or WRITE" : "GET or READ");
}

// The first two buffers of the DCB's pool, if it has one whose buffers are long enough.
static bool take_buffers(open_dcb *dcb, task *caller, const uint8_t *fields, uint32_t least_bytes) {
    uint32_t pool = load_be24(fields + DCB_BUFCB);
    const uint8_t *header = pool && !(pool & 1) ? task_fetchable(caller, pool, 8) : NULL;
    if (!header || !header[5] || load_be16(header + 6) < least_bytes)
        return false;
    dcb->buffers[0] = pool + (header[4] & POOL_LONG_HEADER ? 16 : 8);
    dcb->buffers[1] = dcb->buffers[0] + (header[5] > 1 ? load_be16(header + 6) : 0);
    return true;
}

static bool provide_storage(open_dcb *dcb, task *caller, uint8_t *fields, record_format format) {
    if (!dcb->queued) {
        dcb->status_count =
            fields[DCB_NCP] > USUAL_STATUS_AREAS ? fields[DCB_NCP] : USUAL_STATUS_AREAS;
        dcb->status_areas = task_getmain(caller, dcb->status_count * STATUS_BYTES);
        if (!dcb->status_areas)
            return false;
        if (!fields[DCB_BUFNO] || !(fields[DCB_BUFCB + 2] & 1))
            return true;
    }
    uint16_t least = format.block_bytes;
    if (format_kind(format) != RECFM_UNDEFINED && format.record_bytes > least)
        least = format.record_bytes;
    if (take_buffers(dcb, caller, fields, least))
        return true;
    uint16_t asked = load_be16(fields + DCB_BUFL);
    uint16_t length = (uint16_t)(((asked > least && asked <= INT16_MAX ? asked : least) + 7) & ~7);
    uint8_t count = fields[DCB_BUFNO] ? fields[DCB_BUFNO] : 2;
    uint32_t pool = task_get_buffer_pool(caller, count, length);
    if (!pool)
        return false;
    fields[DCB_BUFNO] = count;
    store_be24(fields + DCB_BUFCB, pool);
    store_be16(fields + DCB_BUFL, length);
    return take_buffers(dcb, caller, fields, least);
}

static void mark_open(data_sets *self, open_dcb *dcb, uint8_t *fields) {
    uint32_t entries = self->methods->entries;
    size_t tiot_offset =
        TIOT_HEADER_BYTES + (size_t)(dcb->dd - self->allocations) * TIOT_ENTRY_BYTES;
    fields[DCB_DSORG] |= DSORG_SEQUENTIAL;
    store_be16(fields + DCB_DDNAME, (uint16_t)tiot_offset);
    memcpy(fields + DCB_OPEN_MACRF, dcb->closed + DCB_MACRF, 2);
    store_be32(fields + DCB_IFLGS, 0);
    fields[DCB_OFLGS] |= OFLGS_OPEN | (writes_first(dcb->option) ? OFLGS_WROTE : 0);
    store_be24(fields + DCB_ROUTINE, entries + (dcb->queued ? ENTRY_GET_PUT : ENTRY_READ_WRITE));
    store_be24(fields + DCB_CHECK, entries + ENTRY_CHECK);
    store_be24(fields + DCB_NOTE, entries + ENTRY_NOTE);
    memcpy(dcb->merged + DCB_BUFNO, fields + DCB_BUFNO, DCB_BYTES - DCB_BUFNO);
}

static void forget(data_sets *self, open_dcb *dcb) {
    open_dcb **link = &self->open;
    while (*link != dcb)
        link = &(*link)->next;
    *link = dcb->next;
    self->open_count--;
    if (dcb->status_areas)
        task_freemain(dcb->owner, 0, dcb->status_areas, dcb->status_count * STATUS_BYTES);
    free(dcb);
}

static bool connect_dcb(data_sets *self, open_dcb *dcb, task *caller) {
    uint8_t *fields = dcb_fields(dcb, caller);
    if (!fields)
        return false;
    record_format format = format_in(fields);
    bool output = writes_first(dcb->option), spooled = allocation_is_printed(dcb->dd);
    failure why;
    if (!format_complete(&format, output && spooled, spooled, &why))
        return dcb_abend(dcb, caller, 0x013, "%s", why.text);
    if (!provide_storage(dcb, caller, fields, format))
        return dcb_abend(dcb, caller, 0x80A, "there is no storage for its buffers");
    bool positioned = output && !spooled && !dcb->queued && dcb->macros & MACRF_POINT;
    dcb->file = allocation_open(self, dcb->dd, dcb->option, positioned, format, &why);
    if (!dcb->file)
        return dcb_abend(dcb, caller, dcb->dd->statement->kind == DD_STORED ? 0x013 : 0x213, "%s",
                         why.text);
    store_format(fields, format);
    mark_open(self, dcb, fields);
    return true;
}

static bool finish_opening(data_sets *self, open_dcb *dcb, task *caller) {
    bool opened = connect_dcb(self, dcb, caller);
    if (!opened)
        forget(self, dcb);
    return opened;
}

static open_dcb *remember(data_sets *self, task *caller, const uint8_t *entry, allocation *dd) {
    open_dcb *dcb = allocate(sizeof *dcb);
    *dcb = (open_dcb){.next = self->open,
                      .owner = caller,
                      .address = load_be24(entry + 1),
                      .dd = dd,
                      .option = entry[0] & 0x0F};
    self->open = dcb;
    self->open_count++;
    return dcb;
}

// Register 1 is the place in the list, and 0 the DCB, so that both outlast an open exit.
static void open_from_register_1(data_sets *self, task *caller);

static void open_exit_returned(task *caller, const cpu_state *at_return, void *context) {
    (void)at_return;
    cpu_state *cpu = task_cpu(caller);
    open_dcb *dcb = dcb_find(context, cpu->gpr[0]);
    const uint8_t *entry = task_fetchable(caller, cpu->gpr[1], 4);
    if (dcb && !dcb->file && !finish_opening(context, dcb, caller))
        return;
    cpu->gpr[1] += 4;
    if (entry && !(entry[0] & LIST_LAST))
        open_from_register_1(context, caller);
}

// A DCB that is known but not marked open has been given up: its module was fetched afresh, say.
static bool drop_stale(data_sets *self, task *caller, uint32_t address) {
    open_dcb *stale = dcb_find(self, address);
    if (!stale)
        return true;
    failure why;
    bool closed = !stale->file || record_close(stale->file, &why);
    if (!closed)
        dcb_abend(stale, caller, 0xB37, "%s", why.text);
    forget(self, stale);
    return closed;
}

// Returns whether OPEN goes straight on to the next DCB.
static bool open_one(data_sets *self, task *caller, const uint8_t *entry) {
    cpu_state *cpu = task_cpu(caller);
    uint32_t address = load_be24(entry + 1);
    uint8_t *fields = task_storable(caller, address + DCB_BUFNO, DCB_BYTES - DCB_BUFNO);
    if (!fields || address > ADDRESS_MASK - DCB_BYTES) {
        task_abend(caller, SYSTEM_ABEND(0x0C4),
                   "OPEN: the DCB at %06X is not in storage that the program may change", address);
        return false;
    }
    fields -= DCB_BUFNO;
    if (fields[DCB_OFLGS] & OFLGS_OPEN)
        return true;
    char name[NAME_BYTES + 1];
    allocation *dd = allocation_find(self, ebcdic_name(name, fields + DCB_DDNAME, NAME_BYTES));
    if (!dd) {
        const char *advice = self->options.missing_dd_advice;
        data_sets_log(self, "IEC130I %s DD STATEMENT MISSING%s", name, advice ? advice : "");
        cpu->gpr[15] = 8;
        return true;
    }
    if (!drop_stale(self, caller, address))
        return false;
    if (self->open_count == OPEN_DCB_LIMIT) {
        task_abend(caller, SYSTEM_ABEND(0x013), "%d DCBs are open already", OPEN_DCB_LIMIT);
        return false;
    }
    open_dcb *dcb = remember(self, caller, entry, dd);
    memcpy(dcb->closed + DCB_BUFNO, fields + DCB_BUFNO, DCB_BYTES - DCB_BUFNO);
    if (!choose_macros(dcb, caller)) {
        forget(self, dcb);
        return false;
    }
    record_format format = stored_format_merge(format_in(fields), dd->statement);
    if (!writes_first(dcb->option) && !format.record_bytes)
        format = format_merge(format, dd->written);
    store_format(fields, format);
    uint32_t open_exit = dcb_find_exit(caller, fields, EXIT_OPEN);
    if (!open_exit)
        return finish_opening(self, dcb, caller);
    cpu->gpr[0] = address;
    task_call_exit(caller, open_exit, open_exit_returned, self);
    cpu->gpr[1] = address;
    return false;
}

typedef bool list_action(data_sets *self, task *caller, const uint8_t *entry);

static void walk_list(data_sets *self, task *caller, list_action *action, const char *macro) {
    cpu_state *cpu = task_cpu(caller);
    for (int count = 0; count < LIST_LIMIT; count++, cpu->gpr[1] += 4) {
        const uint8_t *word = task_fetchable(caller, cpu->gpr[1], 4);
        if (!word)
            break;
        uint8_t entry[4];
        memcpy(entry, word, sizeof entry);
        if ((load_be24(entry + 1) && !action(self, caller, entry)) || entry[0] & LIST_LAST)
            return;
    }
    task_abend(caller, SYSTEM_ABEND(0x0C4), "%s: the list of DCBs has no end", macro);
}

static void open_from_register_1(data_sets *self, task *caller) {
    walk_list(self, caller, open_one, "OPEN");
}

void service_open(data_sets *self, task *caller) {
    task_cpu(caller)->gpr[15] = 0;
    open_from_register_1(self, caller);
}

// Fields that were zero become zero again, so that another DD statement can fill them.
static void mark_closed(const open_dcb *dcb, uint8_t *fields) {
    static const struct {
        uint8_t offset, length;
    } merged[] = {{DCB_RECFM, 1}, {DCB_LRECL, 2}, {DCB_BLKSIZE, 2}, {DCB_BUFL, 2}},
      replaced[] = {{DCB_DDNAME, 12}, {DCB_CHECK, 3}, {DCB_NOTE, 3}};
    for (size_t at = 0; at < COUNT_OF(replaced); at++)
        memcpy(fields + replaced[at].offset, dcb->closed + replaced[at].offset,
               replaced[at].length);
    for (size_t at = 0; at < COUNT_OF(merged); at++)
        memcpy(fields + merged[at].offset, dcb->closed + merged[at].offset, merged[at].length);
}

bool dcb_close(data_sets *self, open_dcb *dcb, task *caller, uint32_t *system_code, failure *why) {
    bool good = true;
    if (dcb->file) {
        good = queued_finish(dcb, caller, system_code, why);
        failure closing;
        if (!record_close(dcb->file, &closing) && good) {
            *system_code = 0xB37;
            *why = closing;
            good = false;
        }
        // Its storage may have been freed and put to another use.
        uint8_t *fields = task_storable(caller, dcb->address + DCB_BUFNO, DCB_BYTES - DCB_BUFNO);
        if (fields && memcmp(fields - DCB_BUFNO + DCB_ROUTINE, dcb->merged + DCB_ROUTINE, 3) == 0)
            mark_closed(dcb, fields - DCB_BUFNO);
    }
    forget(self, dcb);
    return good;
}

static bool close_one(data_sets *self, task *caller, const uint8_t *entry) {
    open_dcb *dcb = dcb_find(self, load_be24(entry + 1));
    if (!dcb || !dcb->file)
        return true;
    const char *name = dcb->dd->statement->name;
    uint32_t system_code;
    failure why;
    if (dcb_close(self, dcb, caller, &system_code, &why))
        return true;
    task_abend(caller, SYSTEM_ABEND(system_code), "%s: %s", name, why.text);
    return false;
}

void service_close(data_sets *self, task *caller) {
    task_cpu(caller)->gpr[15] = 0;
    walk_list(self, caller, close_one, "CLOSE");
}

static bool rewind_one(data_sets *self, task *caller, const uint8_t *entry) {
    open_dcb *dcb = dcb_find(self, load_be24(entry + 1));
    if (!dcb || !dcb->file || !dcb->file->methods->seek ||
        (entry[0] & DISPOSITION_LEAVE) == DISPOSITION_LEAVE)
        return true;
    failure why;
    dcb->at_end = false;
    dcb->block_bytes = dcb->block_used_bytes = dcb->record_bytes = 0;
    return record_seek(dcb->file, 0, &why) || dcb_abend(dcb, caller, 0x001, "%s", why.text);
}

void service_close_temporarily(data_sets *self, task *caller) {
    task_cpu(caller)->gpr[15] = 0;
    walk_list(self, caller, rewind_one, "CLOSE");
}

// RDJFCB fills in the job file control block (JFCB) that the DCB's exit list names.
static bool read_one_jfcb(data_sets *self, task *caller, const uint8_t *entry) {
    enum {
        EXIT_JFCB = 7,
        JFCB_DSNAME_BYTES = 44,
        JFCB_DSORG = 98,
        JFCB_RECFM = 100,
        JFCB_BLKSIZE = 102,
        JFCB_LRECL = 104,
        JFCB_VOLUMES = 118,
        JFCB_BYTES = 176
    };
    const uint8_t *fields = task_fetchable(caller, load_be24(entry + 1), DCB_BYTES);
    uint32_t area = fields ? dcb_find_exit(caller, fields, EXIT_JFCB) : 0;
    uint8_t *jfcb = area ? task_storable(caller, area, JFCB_BYTES) : NULL;
    if (!jfcb) {
        task_abend(caller, SYSTEM_ABEND(0x240), "RDJFCB: the exit list names no usable JFCB area");
        return false;
    }
    const open_dcb *dcb = dcb_find(self, load_be24(entry + 1));
    char name[NAME_BYTES + 1];
    const allocation *dd =
        dcb ? dcb->dd : allocation_find(self, ebcdic_name(name, fields + DCB_DDNAME, NAME_BYTES));
    if (!dd) {
        task_cpu(caller)->gpr[15] = 4;
        return true;
    }
    const dd_statement *statement = dd->statement;
    const char *title = statement->kind == DD_DUMMY ? "NULLFILE" : statement->name;
    if (statement->kind == DD_STORED)
        title = statement->data_set_name;
    memset(jfcb, 0, JFCB_BYTES);
    ebcdic_pad(jfcb, JFCB_DSNAME_BYTES, statement->path ? basename(statement->path) : title);
    ebcdic_pad(jfcb + JFCB_DSNAME_BYTES, NAME_BYTES, statement->member ? statement->member : "");
    ebcdic_pad(jfcb + JFCB_VOLUMES, 30, "");
    jfcb[JFCB_DSORG] = DSORG_SEQUENTIAL;
    jfcb[JFCB_RECFM] = statement->format.flags;
    store_be16(jfcb + JFCB_BLKSIZE, statement->format.block_bytes);
    store_be16(jfcb + JFCB_LRECL, statement->format.record_bytes);
    return true;
}

void service_read_jfcb(data_sets *self, task *caller) {
    task_cpu(caller)->gpr[15] = 0;
    walk_list(self, caller, read_one_jfcb, "RDJFCB");
}

// Register 1 is negated for DEVTAB, and register 0 for RPS; each asks for a longer answer.
void service_devtype(data_sets *self, task *caller) {
    enum {
        DISK_2314 = 0x30C02008
    };
    cpu_state *cpu = task_cpu(caller);
    bool table = cpu->gpr[1] >> 24 == 0xFF, sectors = cpu->gpr[0] >> 24 == 0xFF;
    uint32_t length = sectors ? 24 : table ? 20 : 8;
    const uint8_t *field = task_fetchable(caller, table ? -cpu->gpr[1] : cpu->gpr[1], NAME_BYTES);
    uint8_t *answer = task_storable(caller, sectors ? -cpu->gpr[0] : cpu->gpr[0], length);
    if (!field || !answer) {
        task_abend(caller, SYSTEM_ABEND(0x118), "DEVTYPE: the name or the area has a bad address");
        return;
    }
    char name[NAME_BYTES + 1];
    const allocation *dd = allocation_find(self, ebcdic_name(name, field, NAME_BYTES));
    cpu->gpr[15] = dd ? 0 : 4;
    if (!dd)
        return;
    memset(answer, 0, length);
    if (dd->statement->kind == DD_DUMMY)
        return;
    store_be32(answer, dd->statement->kind != DD_STANDARD_STREAM && !dd->statement->spooled
                           ? DISK_2314
                           : 0x0102);
    store_be32(answer + 4, BLOCK_LIMIT_BYTES);
}
