// The SVCs behind the master-file macros and REPLY.
//
// SVC 250: register 15 addresses a function byte, a spare byte and the file's name; register 1 the
// area; register 0 has its length; register 14 has MATCH.
// SVC 251: register 15 has the function; registers 1 and 0 the text and its length.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "monitor/online/batch_unit.h"
#include "monitor/online/sharing.h"
#include "monitor/supervisor/services.h"

enum {
    SVC_MASTER_FILE = 250,
    SVC_REPLY = 251
};

typedef enum {
    MF_READ = 1,
    MF_READ_WITH_HOLD,
    MF_BROWSE,
    MF_BROWSE_NEXT,
    MF_ADD,
    MF_UPDATE,
    MF_DELETE,
    MF_SERIAL,
    MF_BACK_OUT,
    MF_DATE,
    // The rest are for batch only.
    MF_COMMIT,
    MF_COMMIT_NO_WAIT,
    MF_VIEW,
    MF_VIEW_END,
    MF_VIEW_SUSPEND,
    MF_VIEW_RESUME,
} master_file_function;

typedef enum {
    REPLY_LINE,
    REPLY_BYTES,
    REPLY_RESET
} reply_function;

enum {
    REQUEST_BYTES = 2 + NAME_BYTES,
    CODE_NO_RECORD = 4,
    CODE_CUT_SHORT = 8,
    BATCH_REQUEST_INSTRUCTIONS = 500, // What one costs the host, so that a scan keeps to its turn.
};

#define ABEND_BAD_REQUEST SYSTEM_ABEND(0x1FA)
#define ABEND_BAD_AREA SYSTEM_ABEND(0x2FA)
#define ABEND_BAD_LENGTH SYSTEM_ABEND(0x3FA)
#define ABEND_TOO_LARGE SYSTEM_ABEND(0x4FA)
#define ABEND_NO_SERIAL SYSTEM_ABEND(0x5FA)
#define ABEND_STORE_FAILED SYSTEM_ABEND(0x7FA)
#define ABEND_BAD_REPLY_REQUEST SYSTEM_ABEND(0x1FB)
#define ABEND_BAD_REPLY_AREA SYSTEM_ABEND(0x2FB)
#define ABEND_REPLY_TOO_LONG SYSTEM_ABEND(0x4FB)

typedef struct {
    task *caller;
    uint32_t *registers;
    unit_of_work *unit; // NULL for a read of a view.
    batch_unit *batch;  // NULL in a transaction.
    master_file_function function;
    store_file file;
    const file_declaration *declared;
} file_request;

static void conclude(const file_request *request, unit_result result) {
    if (result == UNIT_TOO_LARGE)
        task_abend(request->caller, ABEND_TOO_LARGE,
                   "the unit of work changes more than %d MiB or touches more than %d keys",
                   UNIT_CHANGE_LIMIT_BYTES >> 20, UNIT_KEY_LIMIT);
    else if (result == UNIT_STORE_FAILED && request->batch)
        task_abend(request->caller, ABEND_STORE_FAILED, "the master file cannot be read");
    else if (result == UNIT_STORE_FAILED) // The service is about to stop; no reply will leave.
        task_restart(request->unit->top);
    else if (result == UNIT_PENDING)
        task_await_fetch(request->caller);
    else if (result != UNIT_WAITS)
        request->registers[15] = result == UNIT_DONE ? 0 : CODE_NO_RECORD;
    else if (request->batch)
        batch_limit_wait(request->batch);
}

static bool check_length(const file_request *request, uint32_t length, uint32_t most) {
    const file_declaration *file = request->declared;
    if (length < file->key_bytes || length > most)
        task_abend(request->caller, ABEND_BAD_LENGTH,
                   "length %u does not suit file %s, with keys of %u bytes and records up to %u",
                   length, file->name.text, file->key_bytes, file->record_bytes);
    return length >= file->key_bytes && length <= most;
}

static void reject_area(const file_request *request) {
    task_abend(request->caller, ABEND_BAD_AREA, "the area for file %s, at %06X, is not the task's",
               request->declared->name.text, request->registers[1] & ADDRESS_MASK);
}

static unit_result find_in_view(const file_request *request, store_record *record) {
    byte_span key = record->key;
    size_t match_bytes = request->function == MF_READ ? key.length : request->registers[14];
    store_result result = store_snapshot_seek(batch_view(request->batch), request->file, key,
                                              request->function != MF_BROWSE_NEXT, record);
    if (result == STORE_FAILED || result == STORE_PENDING)
        return result == STORE_FAILED ? UNIT_STORE_FAILED : UNIT_PENDING;
    return result == STORE_FOUND && memcmp(record->key.data, key.data, match_bytes) == 0
               ? UNIT_DONE
               : UNIT_NOT_FOUND;
}

static unit_result find_record(const file_request *request, store_record *record) {
    unit_of_work *unit = request->unit;
    byte_span key = record->key;
    if (!unit)
        return find_in_view(request, record);
    if (request->function == MF_READ)
        return unit_read(unit, request->file, key, &record->value);
    if (request->function == MF_READ_WITH_HOLD)
        return unit_read_with_hold(unit, request->caller, request->file, key, &record->value);
    return unit_browse(unit, request->file, key, request->function == MF_BROWSE,
                       request->registers[14], record);
}

static bool steps_aside(const file_request *request, byte_span key) {
    unit_of_work *unit = request->unit;
    if (request->batch || request->function >= MF_BROWSE || unit->key_count || unit->browsed.count)
        return false;
    online *region = ((transaction *)unit)->region;
    return look_ahead_step_aside(&region->aside, region->options.master, request->caller,
                                 request->file, key);
}

static void read_record(const file_request *request) {
    uint32_t *registers = request->registers;
    uint32_t area_bytes = registers[0], key_bytes = request->declared->key_bytes;
    if (!check_length(request, area_bytes, ADDRESS_MASK))
        return;
    if (request->function >= MF_BROWSE && registers[14] > key_bytes) {
        task_abend(request->caller, ABEND_BAD_LENGTH, "MATCH=%u is longer than the key of file %s",
                   registers[14], request->declared->name.text);
        return;
    }
    uint8_t *area = task_storable(request->caller, registers[1], area_bytes);
    if (!area) {
        reject_area(request);
        return;
    }
    store_record record = {.key = {area, key_bytes}};
    if (steps_aside(request, record.key))
        return;
    unit_result result = find_record(request, &record);
    conclude(request, result);
    if (result != UNIT_DONE)
        return;
    size_t room = area_bytes - key_bytes;
    if (record.key.data != area)
        memcpy(area, record.key.data, key_bytes);
    if (record.value.length)
        memcpy(area + key_bytes, record.value.data,
               record.value.length < room ? record.value.length : room);
    registers[0] = key_bytes + (uint32_t)record.value.length;
    if (record.value.length > room)
        registers[15] = CODE_CUT_SHORT;
}

static void write_record(const file_request *request, write_kind kind) {
    uint32_t key_bytes = request->declared->key_bytes;
    uint32_t length = kind == WRITE_DELETE ? key_bytes : request->registers[0];
    if (!check_length(request, length, request->declared->record_bytes))
        return;
    const uint8_t *area = task_fetchable(request->caller, request->registers[1], length);
    if (!area) {
        reject_area(request);
        return;
    }
    store_record record = {{area, key_bytes}, {area + key_bytes, length - key_bytes}};
    conclude(request, unit_write(request->unit, request->caller, kind, request->file, record));
}

static void give_serial(online *region, const file_request *request) {
    unit_result result =
        catalog_next_serial(region->files, request->file, request->unit, &request->registers[1]);
    conclude(request, result);
    if (result == UNIT_DONE && !request->registers[1])
        task_abend(request->caller, ABEND_NO_SERIAL, "the serial numbers of file %s are used up",
                   request->declared->name.text);
}

static bool find_file(const application *app, const uint8_t *name, file_request *request) {
    for (store_file file = 0; file < app->file_count; file++)
        if (memcmp(app->files[file].name.ebcdic, name, NAME_BYTES) == 0) {
            request->file = file;
            request->declared = &app->files[file];
            return true;
        }
    char text[NAME_BYTES + 1];
    task_abend(request->caller, ABEND_BAD_REQUEST, "the manifest has no [file %s]",
               ebcdic_name(text, name, NAME_BYTES));
    return false;
}

static void serve_file(online *region, const uint8_t *name, file_request *request) {
    master_file_function function = request->function;
    if (!find_file(region->options.app, name, request))
        return;
    if (function <= MF_BROWSE_NEXT)
        read_record(request);
    else if (function == MF_SERIAL)
        give_serial(region, request);
    else
        write_record(request, function == MF_ADD      ? WRITE_ADD
                              : function == MF_UPDATE ? WRITE_UPDATE
                                                      : WRITE_DELETE);
}

static void give_date(const online *region, uint32_t *registers) {
    registers[0] = region->unix_time_s;
    registers[1] = (uint32_t)region->business_date;
    registers[15] = 0;
}

static void serve_transaction(online *region, const uint8_t *name, file_request *request) {
    transaction *owner = task_owner(request->caller);
    request->unit = &owner->unit;
    if (request->function < MF_BACK_OUT) {
        serve_file(region, name, request);
    } else if (request->function == MF_BACK_OUT) {
        unit_back_out(&owner->unit);
        transaction_restore_work_area(owner);
        request->registers[15] = 0;
    } else {
        task_abend(request->caller, ABEND_BAD_REQUEST,
                   "MFCOMMIT and MFVIEW are for batch jobs; a transaction commits at its end");
    }
}

// Returns the code for register 15.
static uint32_t control_batch_unit(const file_request *request) {
    batch_unit *batch = request->batch;
    switch (request->function) {
    case MF_COMMIT:
    case MF_COMMIT_NO_WAIT:
        return batch_commit(batch, request->caller, request->function == MF_COMMIT) ? 0
                                                                                    : CODE_CONFLICT;
    case MF_BACK_OUT:
        batch_back_out(batch);
        return 0;
    case MF_VIEW:
        batch_begin_view(batch, request->caller);
        return 0;
    case MF_VIEW_END:
        batch_end_view(batch);
        return 0;
    default:
        return batch_use_view(batch, request->function == MF_VIEW_RESUME) ? 0 : CODE_NO_RECORD;
    }
}

static void serve_batch(online *region, const uint8_t *name, file_request *request) {
    master_file_function function = request->function;
    bool is_plain_read = function <= MF_BROWSE_NEXT && function != MF_READ_WITH_HOLD;
    bool needs_unit = function != MF_SERIAL && !(is_plain_read && batch_view(request->batch));
    task_charge(request->caller, BATCH_REQUEST_INSTRUCTIONS);
    if (function == MF_SERIAL)
        request->unit = batch_unit_as_it_is(request->batch);
    if (batch_must_wait_for_site(request->batch, needs_unit && function < MF_BACK_OUT))
        task_await_fetch(request->caller);
    else if (function >= MF_BACK_OUT)
        request->registers[15] = control_batch_unit(request);
    else if (needs_unit && !(request->unit = batch_live_unit(request->batch)))
        request->registers[15] = CODE_CONFLICT;
    else
        serve_file(region, name, request);
}

static void master_file_service(task *caller, void *context) {
    online *region = context;
    uint32_t *registers = task_cpu(caller)->gpr;
    const uint8_t *list = task_fetchable(caller, registers[15], REQUEST_BYTES);
    if (!list || *list < MF_READ || *list > MF_VIEW_RESUME) {
        task_abend(caller, ABEND_BAD_REQUEST, "SVC 250 without a master-file request");
        return;
    }
    file_request request = {.caller = caller, .registers = registers, .function = *list};
    if (request.function == MF_DATE)
        give_date(region, registers);
    else if (task_step(caller) == region->step)
        serve_transaction(region, list + 2, &request);
    else if ((request.batch = batch_unit_of(region, caller)))
        serve_batch(region, list + 2, &request);
    else
        task_abend(caller, ABEND_BAD_REQUEST, "this job step has no access to the master file");
}

static void add_to_reply(task *caller, transaction *owner, bool as_line) {
    const uint32_t *registers = task_cpu(caller)->gpr;
    size_t length = registers[0];
    const uint8_t *text = task_fetchable(caller, registers[1], registers[0]);
    if (length && !text) {
        task_abend(caller, ABEND_BAD_REPLY_AREA, "the %u bytes of reply at %06X are not the task's",
                   registers[0], registers[1] & ADDRESS_MASK);
        return;
    }
    while (as_line && length && text[length - 1] == EBCDIC_BLANK)
        length--;
    bool feed = as_line && owner->reply_has_line;
    if (owner->reply.length + feed + length > DATA_LIMIT_BYTES) {
        task_abend(caller, ABEND_REPLY_TOO_LONG, "the reply is longer than %d bytes",
                   DATA_LIMIT_BYTES);
        return;
    }
    if (feed)
        buffer_append_byte(&owner->reply, EBCDIC_LINE_FEED);
    buffer_append(&owner->reply, text, length);
    owner->reply_has_line |= as_line || length;
}

static void reply_service(task *caller, void *context) {
    const online *region = context;
    uint32_t *registers = task_cpu(caller)->gpr;
    if (task_step(caller) != region->step || registers[15] > REPLY_RESET) {
        task_abend(caller, ABEND_BAD_REPLY_REQUEST,
                   "SVC 251 without a transaction's REPLY request");
        return;
    }
    transaction *owner = task_owner(caller);
    if (registers[15] == REPLY_RESET) {
        owner->reply.length = 0;
        owner->reply_has_line = false;
    } else {
        add_to_reply(caller, owner, registers[15] == REPLY_LINE);
    }
    registers[15] = 0;
}

void install_services(online *self) {
    supervisor_set_svc(self->options.system, SVC_MASTER_FILE, master_file_service, self);
    supervisor_set_svc(self->options.system, SVC_REPLY, reply_service, self);
}
