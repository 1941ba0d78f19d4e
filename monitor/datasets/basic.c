// The basic access method (BSAM): READ, WRITE, CHECK, NOTE and POINT, a block at a time. A transfer
// is complete when READ or WRITE returns, and CHECK acts on what it left in the data event control
// block (DECB). Blocks are formed as they are read, each as full as BLKSIZE allows.
#include "emu360/base/ebcdic.h"
#include "monitor/datasets/dcb.h"
#include "monitor/supervisor/services.h"

enum {
    DECB_LENGTH_KIND = 4,
    DECB_TYPE = 5,
    DECB_LENGTH = 6,
    DECB_DCB = 8,
    DECB_AREA = 12,
    DECB_STATUS = 16,
    DECB_BYTES = 20,
    LENGTH_FROM_DCB = 0x80, // 'S'
    TYPE_READ = 0x80,
    TYPE_WRITE = 0x20,
    POSTED_GOOD = 0x7F,
    POSTED_ERROR = 0x41,
    STATUS_UNIT = 12,
    STATUS_RESIDUAL = 14,
    UNIT_DONE = 0x0C, // Channel end and device end.
    UNIT_CHECK = 0x02,
    UNIT_END_OF_DATA = 0x01,
};

typedef struct {
    open_dcb *dcb;
    task *caller;
    uint32_t area;
    uint32_t length; // Asked for, or offered.
} transfer;

static void append_record(buffer *block, const record_file *file) {
    if (format_kind(file->format) == RECFM_VARIABLE)
        store_be32(buffer_extend(block, DESCRIPTOR_BYTES),
                   (uint32_t)(file->record.length + DESCRIPTOR_BYTES) << 16);
    buffer_append(block, file->record.data, file->record.length);
}

// Reads the next block into self->scratch. A faulty record ends its block.
static read_status gather_block(data_sets *self, open_dcb *dcb) {
    record_file *file = dcb->file;
    size_t prefix = format_kind(file->format) == RECFM_VARIABLE ? DESCRIPTOR_BYTES : 0;
    bool blocked =
        file->format.flags & RECFM_BLOCKED && format_kind(file->format) != RECFM_UNDEFINED;
    size_t least = format_kind(file->format) == RECFM_FIXED ? file->format.record_bytes : prefix;
    buffer *block = &self->scratch;
    block->length = 0;
    dcb->block_number = file->number;
    read_status status = record_read(file, &self->last_error);
    if (status == READ_END || status == READ_FAILED)
        return status;
    dcb->block_offset = file->record_offset;
    buffer_extend(block, prefix);
    append_record(block, file);
    while (blocked && status == READ_DONE && block->length + least <= file->format.block_bytes) {
        status = record_read(file, &self->last_error);
        if (status == READ_END || status == READ_FAILED)
            break;
        if (block->length + prefix + file->record.length > file->format.block_bytes) {
            record_unread(file);
            break;
        }
        append_record(block, file);
    }
    if (prefix)
        store_be32(block->data, (uint32_t)block->length << 16);
    return status == READ_END ? READ_DONE : status;
}

// This and write_block return the unit status, or 0 after an abend.
static uint8_t read_block(data_sets *self, transfer *request, uint32_t *moved) {
    open_dcb *dcb = request->dcb;
    dcb->block_bytes = 0;
    read_status status = gather_block(self, dcb);
    if (status == READ_END || status == READ_FAILED)
        return UNIT_DONE | (status == READ_END ? UNIT_END_OF_DATA : UNIT_CHECK);
    *moved = (uint32_t)self->scratch.length;
    if (*moved > request->length) {
        failure_set(&self->last_error, "%s: a block of %u bytes is longer than the %u asked for",
                    dcb->file->name, *moved, request->length);
        *moved = request->length;
        status = READ_FAULTY;
    }
    uint8_t *area = task_storable(request->caller, request->area, *moved);
    if (!area)
        return dcb_abend(dcb, request->caller, 0x0C4,
                         "READ: the program may not store %u bytes at %06X", *moved, request->area);
    memcpy(area, self->scratch.data, *moved);
    dcb->block_bytes = status == READ_DONE ? *moved : 0;
    return UNIT_DONE | (status == READ_DONE ? 0 : UNIT_CHECK);
}

// Takes the first record off a block. False if what is there is no whole record.
static bool split_record(record_format format, byte_span *block, byte_span *record) {
    size_t prefix = 0, length = block->length;
    if (format_kind(format) == RECFM_FIXED) {
        length = format.record_bytes;
    } else if (format_kind(format) == RECFM_VARIABLE) {
        prefix = DESCRIPTOR_BYTES;
        length = block->length >= prefix && !block->data[2] ? load_be16(block->data) : 0;
        if (length < prefix || length > format.record_bytes)
            return false;
    }
    if (length > block->length)
        return false;
    *record = (byte_span){block->data + prefix, length - prefix};
    *block = (byte_span){block->data + length, block->length - length};
    return true;
}

// The records of the block that the program offers. Abends it and returns false if they are amiss.
static bool fetch_block(transfer *request, byte_span *records) {
    const open_dcb *dcb = request->dcb;
    record_format format = dcb->file->format;
    uint32_t prefix = format_kind(format) == RECFM_VARIABLE ? DESCRIPTOR_BYTES : 0;
    const uint8_t *area = task_fetchable(request->caller, request->area, prefix);
    if (area && prefix)
        request->length = load_be16(area);
    else if (dcb->option == OPEN_UPDAT)
        request->length = dcb->block_bytes;
    uint32_t most = format_kind(format) == RECFM_FIXED ? INT16_MAX : format.block_bytes;
    if (request->length <= prefix || request->length > most)
        return dcb_abend(dcb, request->caller, 0x002, "WRITE: a block of %u bytes, with BLKSIZE=%u",
                         request->length, format.block_bytes);
    area = task_fetchable(request->caller, request->area, request->length);
    if (!area)
        return dcb_abend(dcb, request->caller, 0x0C4,
                         "WRITE: the block at %06X runs past the end of storage", request->area);
    *records = (byte_span){area + prefix, request->length - prefix};
    for (byte_span rest = *records, record; rest.length;)
        if (!split_record(format, &rest, &record))
            return dcb_abend(dcb, request->caller, 0x002,
                             "WRITE: the block of %u bytes is not whole records of LRECL=%u",
                             request->length, format.record_bytes);
    return true;
}

// An update must leave each record where it is.
static bool matches_block_read(data_sets *self, open_dcb *dcb, byte_span records) {
    record_format format = dcb->file->format;
    if (format_kind(format) != RECFM_VARIABLE)
        return true;
    if (!record_seek(dcb->file, dcb->block_number, &self->last_error) ||
        gather_block(self, dcb) != READ_DONE)
        return false;
    byte_span old = {self->scratch.data + DESCRIPTOR_BYTES,
                     self->scratch.length - DESCRIPTOR_BYTES};
    byte_span old_record, record;
    while (old.length == records.length && split_record(format, &old, &old_record))
        split_record(format, &records, &record);
    return !old.length && !records.length;
}

static uint8_t write_block(data_sets *self, transfer *request, uint32_t *moved) {
    open_dcb *dcb = request->dcb;
    bool updating = dcb->option == OPEN_UPDAT;
    if (updating && !dcb->block_bytes)
        return dcb_abend(dcb, request->caller, 0x001, "WRITE: no READ has given a block to update");
    byte_span records = {0}, record;
    if (!fetch_block(request, &records))
        return 0;
    if (updating && !matches_block_read(self, dcb, records))
        return dcb_abend(dcb, request->caller, 0x002, "WRITE: an update cannot change lengths");
    uint64_t offset = dcb->block_offset;
    if (!updating)
        dcb->block_number = dcb->file->number;
    failure why;
    while (records.length && split_record(dcb->file->format, &records, &record))
        if (!(updating ? record_rewrite(dcb->file, &offset, record, &why)
                       : record_write(dcb->file, record, &why)))
            return dcb_abend(dcb, request->caller, 0xB37, "%s", why.text);
    *moved = request->length;
    return UNIT_DONE;
}

static uint8_t *decb_of(task *caller, const char *macro) {
    uint32_t address = task_cpu(caller)->gpr[1] & ADDRESS_MASK;
    uint8_t *decb = task_storable(caller, address, DECB_BYTES);
    if (!decb)
        task_abend(caller, SYSTEM_ABEND(0x0C4),
                   "%s: the DECB at %06X is not in storage that the program may change", macro,
                   address);
    return decb;
}

static bool direction_is_open(const open_dcb *dcb, task *caller, uint8_t type) {
    if (type != TYPE_READ && type != TYPE_WRITE)
        return dcb_abend(dcb, caller, 0x001, "READ and WRITE support only the type SF");
    if (type == TYPE_WRITE && dcb->option == OPEN_INPUT)
        return dcb_abend(dcb, caller, 0x001, "WRITE on a DCB that is open for INPUT");
    if (type == TYPE_READ && (dcb->option == OPEN_OUTPUT || dcb->option == OPEN_EXTEND))
        return dcb_abend(dcb, caller, 0x001, "READ on a DCB that is open for OUTPUT");
    return true;
}

static void post(open_dcb *dcb, task *caller, uint8_t *decb, uint8_t unit, uint32_t residual) {
    uint32_t address = dcb->status_areas + dcb->transfer_count++ % dcb->status_count * STATUS_BYTES;
    uint8_t *status = task_storable(caller, address, STATUS_BYTES);
    if (status) {
        status[STATUS_UNIT] = unit;
        store_be16(status + STATUS_RESIDUAL, (uint16_t)residual);
    }
    store_be32(decb + DECB_STATUS, address);
    store_be32(decb, (uint32_t)(unit == UNIT_DONE ? POSTED_GOOD : POSTED_ERROR) << 24);
}

void basic_read_write(data_sets *self, task *caller) {
    if (dcb_find(self, task_cpu(caller)->gpr[1])) { // GET or PUT, with MACRF=R or W as on z390.
        queued_get_put(self, caller);
        return;
    }
    uint8_t *decb = decb_of(caller, "READ or WRITE");
    open_dcb *dcb =
        decb ? dcb_require(self, caller, load_be32(decb + DECB_DCB), "READ or WRITE") : NULL;
    uint8_t *fields = dcb ? dcb_fields(dcb, caller) : NULL;
    if (!fields || !direction_is_open(dcb, caller, decb[DECB_TYPE]))
        return;
    if (dcb->queued) {
        dcb_abend(dcb, caller, 0x001, "READ and WRITE need MACRF=R or W");
        return;
    }
    bool undefined = format_kind(dcb->file->format) == RECFM_UNDEFINED;
    bool own_length =
        undefined && !(decb[DECB_LENGTH_KIND] & LENGTH_FROM_DCB) && load_be16(decb + DECB_LENGTH);
    transfer request = {dcb, caller, load_be24(decb + DECB_AREA + 1),
                        load_be16(own_length ? decb + DECB_LENGTH : fields + DCB_BLKSIZE)};
    bool reads = decb[DECB_TYPE] == TYPE_READ;
    uint32_t moved = 0;
    uint8_t unit = reads ? read_block(self, &request, &moved) : write_block(self, &request, &moved);
    if (!unit)
        return;
    if (reads && undefined && moved)
        store_be16(fields + DCB_LRECL, (uint16_t)moved);
    fields[DCB_OFLGS] = (uint8_t)((fields[DCB_OFLGS] & ~OFLGS_WROTE) | (reads ? 0 : OFLGS_WROTE));
    post(dcb, caller, decb, unit, request.length - moved);
}

static void transfer_error(data_sets *self, open_dcb *dcb, task *caller) {
    uint32_t synad = dcb_exit(dcb, caller, DCB_SYNAD);
    if (!synad) {
        dcb_abend(dcb, caller, 0x001, "%s", self->last_error.text);
        return;
    }
    data_sets_log(self, "%s", self->last_error.text);
    dcb_enter_synad(self, dcb, caller, synad);
}

void basic_check(data_sets *self, task *caller) {
    const uint8_t *decb = decb_of(caller, "CHECK");
    open_dcb *dcb = decb ? dcb_require(self, caller, load_be32(decb + DECB_DCB), "CHECK") : NULL;
    if (!dcb || decb[0] == POSTED_GOOD)
        return;
    const uint8_t *status = task_fetchable(caller, load_be32(decb + DECB_STATUS), STATUS_BYTES);
    if (decb[0] != POSTED_ERROR || !status)
        dcb_abend(dcb, caller, 0x001, "CHECK: no READ or WRITE has used this DECB");
    else if (status[STATUS_UNIT] & UNIT_END_OF_DATA)
        dcb_end_of_data(dcb, caller);
    else
        transfer_error(self, dcb, caller);
}

// A position (TTRz) is the number of a block's first record, from 1, and then a byte that is 1 to
// mean the block after that one.
void basic_note(data_sets *self, task *caller) {
    const open_dcb *dcb = dcb_require(self, caller, task_cpu(caller)->gpr[1], "NOTE");
    if (dcb && dcb->block_number >= ADDRESS_MASK)
        dcb_abend(dcb, caller, 0x001, "NOTE cannot name a place after record %d", ADDRESS_MASK);
    else if (dcb)
        task_cpu(caller)->gpr[1] = dcb->file->number ? (uint32_t)(dcb->block_number + 1) << 8 : 0;
}

void basic_point(data_sets *self, task *caller) {
    const cpu_state *cpu = task_cpu(caller);
    open_dcb *dcb = dcb_require(self, caller, cpu->gpr[1], "POINT");
    if (!dcb || dcb->dd->statement->kind == DD_DUMMY)
        return;
    const uint8_t *position = task_fetchable(caller, cpu->gpr[0], 4);
    if (!position) {
        dcb_abend(dcb, caller, 0x0C4, "POINT: the position has a bad address");
        return;
    }
    uint32_t first = load_be24(position);
    if (!transfers_admit_seek(self, caller, dcb, first ? first - 1 : 0))
        return;
    dcb->at_end = false;
    dcb->block_bytes = 0;
    if (!record_seek(dcb->file, first ? first - 1 : 0, &self->last_error) ||
        (first && position[3] && gather_block(self, dcb) == READ_FAILED))
        dcb_abend(dcb, caller, 0x001, "POINT: %s", self->last_error.text);
}

// SYNADAF lends a message about the last error, and SYNADRLS (X'FF' atop register 15) takes it
// back. The text stands where programs look for it, 50 bytes in.
void service_synadaf(data_sets *self, task *caller) {
    enum {
        TEXT_OFFSET = 50,
        MESSAGE_BYTES = 128
    };
    cpu_state *cpu = task_cpu(caller);
    if (self->message_address)
        task_freemain(caller, 0, self->message_address, MESSAGE_BYTES);
    self->message_address = 0;
    cpu->gpr[0] = 0;
    if (cpu->gpr[15] >> 24 == 0xFF)
        return;
    cpu->gpr[1] = self->message_address = task_getmain(caller, MESSAGE_BYTES);
    uint8_t *message = cpu->gpr[1] ? task_storable(caller, cpu->gpr[1], MESSAGE_BYTES) : NULL;
    if (!message) {
        task_abend(caller, SYSTEM_ABEND(0x80A), "SYNADAF: there is no storage for the message");
        return;
    }
    store_be32(message, MESSAGE_BYTES << 16);
    store_be32(message + 4, (MESSAGE_BYTES - DESCRIPTOR_BYTES) << 16);
    ebcdic_pad(message + 8, TEXT_OFFSET - 8, "");
    const char *slash = memrchr(self->last_error.text, '/', strcspn(self->last_error.text, ":"));
    ebcdic_pad(message + TEXT_OFFSET, MESSAGE_BYTES - TEXT_OFFSET,
               slash ? slash + 1 : self->last_error.text);
}
