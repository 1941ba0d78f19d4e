// The data sets of a step, and the way from an SVC or an access-method entry to its service.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/datasets/dcb.h"
#include "monitor/supervisor/services.h"

#include <assert.h>
#include <stdlib.h>

enum {
    SVC_ACCESS_METHOD = 249
};

void dcb_enter_synad(data_sets *self, open_dcb *dcb, task *caller, uint32_t routine) {
    enum {
        INPUT_ERROR = 0x80
    };
    for (open_dcb *other = self->open; other; other = other->next)
        if (other->erring_task == caller)
            other->erring_task = NULL;
    cpu_state *cpu = task_cpu(caller);
    dcb->erring_task = caller;
    dcb->saved_0 = cpu->gpr[0];
    dcb->saved_1 = cpu->gpr[1];
    dcb->saved_14 = cpu->gpr[14];
    cpu->gpr[0] = dcb->queued ? 0 : cpu->gpr[1] & ADDRESS_MASK;
    cpu->gpr[1] = (uint32_t)INPUT_ERROR << 24 | dcb->address;
    cpu->gpr[14] = self->methods->entries + ENTRY_SYNAD_RETURN;
    cpu->address = cpu->gpr[15] = routine;
}

// After CHECK, coming back accepts the block as it is.
static void return_from_synad(data_sets *self, task *caller) {
    open_dcb *dcb = self->open;
    while (dcb && dcb->erring_task != caller)
        dcb = dcb->next;
    if (!dcb) {
        task_abend(caller, SYSTEM_ABEND(0x001), "SYNAD returned, but its DCB has been closed");
        return;
    }
    cpu_state *cpu = task_cpu(caller);
    dcb->erring_task = NULL;
    cpu->gpr[0] = dcb->saved_0;
    cpu->gpr[1] = dcb->saved_1;
    cpu->gpr[14] = dcb->saved_14;
    if (dcb->queued)
        queued_settle_error(self, dcb, caller);
}

static void enter_access_method(data_sets *self, task *caller) {
    static data_service *const entries[ENTRIES_BYTES / 4] = {
        queued_get_put, queued_putx, queued_release, basic_read_write,
        basic_check,    basic_note,  basic_point,    return_from_synad};
    uint32_t offset = task_cpu(caller)->address - self->methods->entries;
    if (offset >= ENTRIES_BYTES) {
        task_abend(caller, SYSTEM_ABEND(0xF00 + SVC_ACCESS_METHOD),
                   "SVC %d is the access methods' own", SVC_ACCESS_METHOD);
        return;
    }
    task_cpu(caller)->gpr[15] = 0;
    entries[offset / 4](self, caller);
}

static void serve(task *caller, access_methods *methods, data_service *service) {
    for (data_sets *step = methods->steps; step; step = step->next)
        if (step->step == task_step(caller)) {
            if (transfers_admit(step, caller))
                service(step, caller);
            return;
        }
    task_abend(caller, SYSTEM_ABEND(0x013), "only a job step has data sets");
}

#define SERVICES(SERVICE)                                                                          \
    SERVICE(19, service_open)                                                                      \
    SERVICE(20, service_close)                                                                     \
    SERVICE(22, service_open)                                                                      \
    SERVICE(23, service_close_temporarily)                                                         \
    SERVICE(24, service_devtype)                                                                   \
    SERVICE(51, service_snap)                                                                      \
    SERVICE(64, service_read_jfcb)                                                                 \
    SERVICE(68, service_synadaf)                                                                   \
    SERVICE(249, enter_access_method)

#define DEFINE_HANDLER(number, service)                                                            \
    static void svc_##number(task *caller, void *methods) {                                        \
        serve(caller, methods, service);                                                           \
    }
SERVICES(DEFINE_HANDLER)

access_methods *access_methods_new(supervisor *system) {
    access_methods *self = allocate(sizeof *self);
    uint8_t code[ENTRIES_BYTES];
    for (size_t at = 0; at < sizeof code; at += 4)
        store_be32(code + at, 0x0A0007FE | SVC_ACCESS_METHOD << 16);
    self->entries = supervisor_install_routine(system, (byte_span){code, sizeof code});
#define INSTALL_HANDLER(number, service) supervisor_set_svc(system, number, svc_##number, self);
    SERVICES(INSTALL_HANDLER)
    return self;
}

void access_methods_destroy(access_methods *self) {
    free(self);
}

data_sets *data_sets_new(access_methods *methods, const job_step *step,
                         const data_sets_options *options) {
    data_sets *self = allocate(sizeof *self);
    *self =
        (data_sets){.next = methods->steps, .methods = methods, .step = step, .options = *options};
    methods->steps = self;
    self->allocations = allocate((options->statement_count + 1) * sizeof *self->allocations);
    for (size_t at = 0; at < options->statement_count; at++)
        self->allocations[at].statement = &options->statements[at];
    return self;
}

void data_sets_log(data_sets *self, const char *format, ...) {
    failure ignored; // The printer remembers its error.
    printer_flush(self->options.standard_output, &ignored);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(self->options.log, format, arguments);
    va_end(arguments);
    fputc('\n', self->options.log);
}

// Whoever owns standard output reports its failure.
static void note_lost_output(data_sets *self, const allocation *dd, const failure *why) {
    self->output_lost = true;
    if (dd->statement->kind != DD_STANDARD_STREAM || !printer_error(self->options.standard_output))
        data_sets_log(self, "%s: %s", dd->statement->name, why->text);
}

// Output that would replace a file of the step's input does so only if it is complete.
static void abandon_replacement(data_sets *self, open_dcb *dcb) {
    host_output *host = dcb->file && dcb->file->host ? dcb->file->host : &dcb->dd->paper;
    if (!host->draft_path || host->abandoned)
        return;
    host->abandoned = true;
    data_sets_log(self, "%s: %s is left as it was", dcb->dd->statement->name, host->path);
}

void data_sets_task_ended(data_sets *self, task *ended, const task_end *end) {
    transfers_forget_task(self, ended);
    for (open_dcb *dcb = self->open, *next; dcb; dcb = next) {
        next = dcb->next;
        const allocation *dd = dcb->dd;
        uint32_t system_code;
        failure why;
        if (dcb->owner == ended)
            transfers_put_off_close(self, dcb);
        if (dcb->owner == ended && end->kind != TASK_RETURNED)
            abandon_replacement(self, dcb);
        if (dcb->owner == ended && !dcb_close(self, dcb, ended, &system_code, &why))
            note_lost_output(self, dd, &why);
    }
}

static void release_allocation(data_sets *self, allocation *dd) {
    if (!dd->printed)
        return;
    failure why;
    bool flushed = printer_flush(dd->printed, &why);
    printer_destroy(dd->printed);
    failure closing;
    dd->paper.abandoned |= !flushed;
    if (!host_output_close(&dd->paper, flushed ? &why : &closing) || !flushed)
        note_lost_output(self, dd, &why);
}

bool data_sets_destroy(data_sets *self) {
    assert(!self->transfer);
    for (size_t at = 0; at < COUNT_OF(self->assist_files); at++) {
        failure why;
        if (self->assist_files[at] && !record_close(self->assist_files[at], &why)) {
            self->output_lost = true;
            if (!printer_error(self->options.standard_output))
                data_sets_log(self, "%s", why.text);
        }
    }
    for (size_t at = 0; at < self->options.statement_count; at++)
        release_allocation(self, &self->allocations[at]);
    data_sets **link = &self->methods->steps;
    while (*link != self)
        link = &(*link)->next;
    *link = self->next;
    bool complete = !self->output_lost;
    buffer_free(&self->scratch);
    free(self->allocations);
    free(self);
    return complete;
}

open_dcb *dcb_find(data_sets *self, uint32_t address) {
    open_dcb *dcb = self->open;
    while (dcb && dcb->address != (address & ADDRESS_MASK))
        dcb = dcb->next;
    return dcb;
}

open_dcb *dcb_require(data_sets *self, task *caller, uint32_t address, const char *macro) {
    open_dcb *dcb = dcb_find(self, address);
    if (dcb && dcb->file)
        return dcb;
    task_abend(caller, SYSTEM_ABEND(0x001), "%s: there is no open DCB at %06X", macro,
               address & ADDRESS_MASK);
    return NULL;
}

bool dcb_abend(const open_dcb *dcb, task *caller, uint32_t system_code, const char *format, ...) {
    failure why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    if (system_code == 0xB37 && dcb->file)
        system_code = records_write_failure_code(dcb->file);
    task_abend(caller, SYSTEM_ABEND(system_code), "%s: %s", dcb->dd->statement->name, why.text);
    return false;
}

uint8_t *dcb_fields(const open_dcb *dcb, task *caller) {
    // The bytes before BUFNO may belong to something else.
    uint8_t *fields = task_storable(caller, dcb->address + DCB_BUFNO, DCB_BYTES - DCB_BUFNO);
    if (!fields)
        dcb_abend(dcb, caller, 0x0C4, "the DCB is no longer in the program's storage");
    return fields ? fields - DCB_BUFNO : NULL;
}

uint32_t dcb_exit(const open_dcb *dcb, const task *caller, unsigned field) {
    enum {
        HAS_EXTENSION = 0x84,
        DCBE_EODAD = 41,
        DCBE_SYNAD = 45,
        DCBE_BYTES = 48
    };
    const uint8_t *fields = task_fetchable(caller, dcb->address, DCB_BYTES), *extension = NULL;
    if (!fields)
        return 0;
    if ((fields[DCB_EXTENDED] & HAS_EXTENSION) == HAS_EXTENSION)
        extension = task_fetchable(caller, load_be32(fields), DCBE_BYTES);
    uint32_t address =
        extension ? load_be24(extension + (field == DCB_EODAD ? DCBE_EODAD : DCBE_SYNAD)) : 0;
    if (!address)
        address = load_be24(fields + field);
    return address == 1 ? 0 : address;
}

void dcb_end_of_data(open_dcb *dcb, task *caller) {
    uint32_t routine = dcb_exit(dcb, caller, DCB_EODAD);
    if (!routine) {
        dcb_abend(dcb, caller, 0x337, "the data has ended, and the DCB has no EODAD");
        return;
    }
    cpu_state *cpu = task_cpu(caller);
    cpu->gpr[1] = dcb->address;
    cpu->address = routine;
}

bool data_sets_explain_branch(task *failed, char dd_name[NAME_BYTES + 1]) {
    const cpu_state *cpu = task_cpu(failed);
    const uint8_t *fields = task_fetchable(failed, cpu->gpr[1], DCB_BYTES);
    if (!fields || fields[DCB_OFLGS] != 0x02 || !(cpu->gpr[15] & ADDRESS_MASK) ||
        load_be24(fields + DCB_ROUTINE) != (cpu->gpr[15] & ADDRESS_MASK))
        return false;
    ebcdic_name(dd_name, fields + DCB_DDNAME, NAME_BYTES);
    return true;
}
