// The queued access method (QSAM): GET, PUT, PUTX, RELSE and TRUNC, a record at a time. Host files
// have no blocks; only RELSE needs to know where a block would have ended.
#include "monitor/datasets/dcb.h"

enum {
    EROPT_ACCEPT = 0x80,
    EROPT_SKIP = 0x40,
};

static bool is_output(const open_dcb *dcb) {
    return dcb->option == OPEN_OUTPUT || dcb->option == OPEN_EXTEND;
}

// With both bits on, as in MACRF=(GM,GL), the access method has to pick one.
static bool locates(const open_dcb *dcb) {
    return (dcb->macros & (MACRF_LOCATE | MACRF_MOVE)) == MACRF_LOCATE;
}

static uint32_t next_buffer(const open_dcb *dcb) {
    return dcb->buffers[dcb->record_address == dcb->buffers[0]];
}

static uint32_t prefix_bytes(const open_dcb *dcb) {
    return format_kind(dcb->file->format) == RECFM_VARIABLE ? DESCRIPTOR_BYTES : 0;
}

// Returns whether the record just read begins a block.
static bool count_into_block(open_dcb *dcb) {
    record_format format = dcb->file->format;
    uint32_t length = (uint32_t)dcb->file->record.length + prefix_bytes(dcb);
    bool begins = !dcb->block_used_bytes || !(format.flags & RECFM_BLOCKED) ||
                  dcb->block_used_bytes + length > format.block_bytes;
    dcb->block_used_bytes = (begins ? prefix_bytes(dcb) : dcb->block_used_bytes) + length;
    return begins;
}

static void deliver(open_dcb *dcb, task *caller) {
    cpu_state *cpu = task_cpu(caller);
    byte_span record = buffer_span(&dcb->file->record);
    uint32_t prefix = prefix_bytes(dcb), length = (uint32_t)record.length + prefix;
    uint32_t address = locates(dcb) ? next_buffer(dcb) : cpu->gpr[0] & ADDRESS_MASK;
    uint8_t *fields = dcb_fields(dcb, caller), *area = task_storable(caller, address, length);
    if (!area)
        dcb_abend(dcb, caller, 0x0C4, "GET: the program may not store %u bytes at %06X", length,
                  address);
    if (!fields || !area)
        return;
    if (prefix)
        store_be32(area, length << 16);
    if (record.length)
        memcpy(area + prefix, record.data, record.length);
    if (format_kind(dcb->file->format) != RECFM_FIXED)
        store_be16(fields + DCB_LRECL, (uint16_t)length);
    count_into_block(dcb);
    dcb->record_address = cpu->gpr[1] = address;
    dcb->record_bytes = length;
}

void queued_settle_error(data_sets *self, open_dcb *dcb, task *caller) {
    const uint8_t *fields = dcb_fields(dcb, caller);
    if (!fields)
        return;
    if (dcb->at_end || !(fields[DCB_EROPT] & (EROPT_ACCEPT | EROPT_SKIP)))
        dcb_abend(dcb, caller, 0x001, "%s", self->last_error.text);
    else if (fields[DCB_EROPT] & EROPT_ACCEPT)
        deliver(dcb, caller);
    else
        task_cpu(caller)->address = self->methods->entries + ENTRY_GET_PUT; // For the next record.
}

static void input_error(data_sets *self, open_dcb *dcb, task *caller) {
    const uint8_t *fields = dcb_fields(dcb, caller);
    if (!fields)
        return;
    uint32_t synad = dcb_exit(dcb, caller, DCB_SYNAD);
    if (synad || fields[DCB_EROPT] & (EROPT_ACCEPT | EROPT_SKIP))
        data_sets_log(self, "%s", self->last_error.text);
    if (synad)
        dcb_enter_synad(self, dcb, caller, synad);
    else
        queued_settle_error(self, dcb, caller);
}

static void get(data_sets *self, open_dcb *dcb, task *caller) {
    if (dcb->at_end) {
        dcb_abend(dcb, caller, 0x001, "GET after the end of the data");
        return;
    }
    dcb->record_bytes = 0;
    read_status status = record_read(dcb->file, &self->last_error);
    dcb->at_end = status == READ_END || status == READ_FAILED;
    if (status == READ_DONE)
        deliver(dcb, caller);
    else if (status == READ_END)
        dcb_end_of_data(dcb, caller);
    else
        input_error(self, dcb, caller);
}

// The data of a record that the program has built at `address`.
static bool fetch_record(const open_dcb *dcb, task *caller, uint32_t address, byte_span *record,
                         uint32_t *system_code, failure *why) {
    record_format format = dcb->file->format;
    uint32_t prefix = prefix_bytes(dcb), length = format.record_bytes;
    const uint8_t *stated = task_fetchable(caller, prefix ? address : dcb->address + DCB_LRECL, 2);
    if (stated && format_kind(format) != RECFM_FIXED)
        length = load_be16(stated);
    *system_code = 0x002;
    if (prefix && (length < prefix || length > format.record_bytes))
        return fail(why, "PUT: the record descriptor gives a length of %u, not 4 to LRECL=%u",
                    length, format.record_bytes);
    if (format_kind(format) == RECFM_UNDEFINED && (!length || length > format.block_bytes))
        return fail(why, "PUT: DCBLRECL gives a length of %u, not 1 to BLKSIZE=%u", length,
                    format.block_bytes);
    const uint8_t *area = task_fetchable(caller, address, length);
    *system_code = 0x0C4;
    if (!area)
        return fail(why, "PUT: the record at %06X runs past the end of storage", address);
    *record = (byte_span){area + prefix, length - prefix};
    return true;
}

static bool write_from(open_dcb *dcb, task *caller, uint32_t address, uint32_t *system_code,
                       failure *why) {
    byte_span record;
    if (!fetch_record(dcb, caller, address, &record, system_code, why))
        return false;
    // Programs for PC/370, which name no mode, end each record with a CR and LF of their own.
    if (dcb->macros == MACRF_QUEUED && dcb->dd->statement->coding != CODING_BINARY &&
        record.length >= 2 && load_be16(record.data + record.length - 2) == 0x0D25)
        record.length -= 2;
    *system_code = 0xB37;
    return record_write(dcb->file, record, why);
}

bool queued_finish(open_dcb *dcb, task *caller, uint32_t *system_code, failure *why) {
    bool lent = dcb->space_lent;
    dcb->space_lent = false;
    return !lent || write_from(dcb, caller, dcb->record_address, system_code, why);
}

static void put(open_dcb *dcb, task *caller) {
    cpu_state *cpu = task_cpu(caller);
    uint32_t system_code, area = cpu->gpr[0] & ADDRESS_MASK;
    failure why;
    if (!(locates(dcb) ? queued_finish(dcb, caller, &system_code, &why)
                       : write_from(dcb, caller, area, &system_code, &why))) {
        dcb_abend(dcb, caller, system_code, "%s", why.text);
    } else if (locates(dcb)) {
        dcb->record_address = cpu->gpr[1] = next_buffer(dcb);
        dcb->space_lent = true;
    }
}

void queued_get_put(data_sets *self, task *caller) {
    open_dcb *dcb = dcb_require(self, caller, task_cpu(caller)->gpr[1], "GET or PUT");
    if (dcb && is_output(dcb))
        put(dcb, caller);
    else if (dcb)
        get(self, dcb, caller);
}

static void update(open_dcb *dcb, task *caller) {
    uint32_t prefix = prefix_bytes(dcb);
    const uint8_t *area = task_fetchable(caller, dcb->record_address, dcb->record_bytes);
    uint64_t offset = dcb->file->record_offset;
    failure why;
    if (dcb->option != OPEN_UPDAT)
        dcb_abend(dcb, caller, 0x001, "PUTX with one DCB needs OPEN for UPDAT");
    else if (!dcb->record_bytes || !area)
        dcb_abend(dcb, caller, 0x001, "PUTX: no GET has given a record to put back");
    else if (prefix && load_be16(area) != dcb->record_bytes)
        dcb_abend(dcb, caller, 0x002, "PUTX: an update cannot change the record's length");
    else if (!record_rewrite(dcb->file, &offset,
                             (byte_span){area + prefix, dcb->record_bytes - prefix}, &why))
        dcb_abend(dcb, caller, 0xB37, "%s", why.text);
}

static void pass_on(data_sets *self, open_dcb *dcb, task *caller) {
    const open_dcb *source = dcb_require(self, caller, task_cpu(caller)->gpr[0], "PUTX");
    uint8_t *fields = source ? dcb_fields(dcb, caller) : NULL;
    if (!fields)
        return;
    if (!source->record_bytes) {
        dcb_abend(source, caller, 0x001, "PUTX: no GET has given a record to pass on");
        return;
    }
    uint32_t system_code;
    failure why;
    bool good = queued_finish(dcb, caller, &system_code, &why);
    if (format_kind(dcb->file->format) == RECFM_UNDEFINED)
        store_be16(fields + DCB_LRECL, (uint16_t)source->record_bytes);
    if (!good || !write_from(dcb, caller, source->record_address, &system_code, &why))
        dcb_abend(dcb, caller, system_code, "%s", why.text);
}

void queued_putx(data_sets *self, task *caller) {
    open_dcb *dcb = dcb_require(self, caller, task_cpu(caller)->gpr[1], "PUTX");
    if (dcb && is_output(dcb))
        pass_on(self, dcb, caller);
    else if (dcb)
        update(dcb, caller);
}

// RELSE passes over the rest of the block. TRUNC has nothing to do.
void queued_release(data_sets *self, task *caller) {
    open_dcb *dcb = dcb_require(self, caller, task_cpu(caller)->gpr[1], "RELSE or TRUNC");
    if (!dcb || is_output(dcb) || dcb->at_end || !dcb->block_used_bytes)
        return;
    read_status status = READ_END;
    while (dcb->file->format.flags & RECFM_BLOCKED &&
           (status = record_read(dcb->file, &self->last_error)) == READ_DONE)
        if (count_into_block(dcb)) {
            record_unread(dcb->file);
            break;
        }
    if (status == READ_FAULTY || status == READ_FAILED)
        dcb_abend(dcb, caller, 0x001, "%s", self->last_error.text);
    dcb->block_used_bytes = dcb->record_bytes = 0;
}
