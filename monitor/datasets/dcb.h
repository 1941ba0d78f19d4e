// What the parts of this folder share: the data control block (DCB) and the host's record of each
// open one. A program may change its DCB at any time, so the record, not the DCB, is trusted, and
// each address is checked again whenever it is used.
#pragma once

#include "monitor/datasets/data_sets.h"
#include "monitor/datasets/stored_records.h"

enum {
    DCB_BUFNO = 20,
    DCB_BUFCB = 21,
    DCB_BUFL = 24,
    DCB_DSORG = 26,
    DCB_EXTENDED = 32,
    DCB_EODAD = 33,
    DCB_RECFM = 36,
    DCB_EXLST = 37,
    DCB_DDNAME = 40, // While it is open: the TIOT offset.
    DCB_OPEN_MACRF = 42,
    DCB_IFLGS = 44,
    DCB_OFLGS = 48,
    DCB_ROUTINE = 49,
    DCB_MACRF = 50,
    DCB_CHECK = 53,
    DCB_SYNAD = 57,
    DCB_BLKSIZE = 62,
    DCB_NCP = 72,
    DCB_LRECL = 82,
    DCB_EROPT = 84,
    DCB_NOTE = 85,
    DCB_BYTES = 88, // All that is used here, and the length of the shortest DCB.
};

enum {
    OFLGS_WROTE = 0x80,
    OFLGS_OPEN = 0x10,
    // Each byte of MACRF, the first for input and the second for output.
    MACRF_QUEUED = 0x40,
    MACRF_BASIC = 0x20,
    MACRF_MOVE = 0x10,
    MACRF_LOCATE = 0x08,
    MACRF_POINT = 0x04,
};

// OPEN's options.
enum {
    OPEN_INPUT = 0,
    OPEN_INOUT = 3,
    OPEN_UPDAT = 4,
    OPEN_OUTINX = 6,
    OPEN_OUTIN = 7,
    OPEN_EXTEND = 14,
    OPEN_OUTPUT = 15,
};

// The entry points of the access methods, each an SVC and BR 14.
enum {
    ENTRY_GET_PUT = 0,
    ENTRY_PUTX = 4,
    ENTRY_RELSE_TRUNC = 8,
    ENTRY_READ_WRITE = 12,
    ENTRY_CHECK = 16,
    ENTRY_NOTE = 20,
    ENTRY_POINT = 24,
    ENTRY_SYNAD_RETURN = 28,
    ENTRIES_BYTES = 32,
};

enum {
    LIST_LAST = 0x80,  // In the first byte of a list's last word.
    LIST_LIMIT = 1024, // Words in any list of a program's.
    STATUS_BYTES = 16, // A transfer's status area (the end of an IOB).
};

// A DD statement with what has become of it in this step.
typedef struct {
    const dd_statement *statement;
    record_format written; // Stands in for a data set's label when it is read back.
    host_output paper;     // Under `printed`.
    printer *printed;      // Once made, it lasts for the step, like SYSOUT.
} allocation;

typedef struct open_dcb {
    struct open_dcb *next;
    task *owner;
    uint32_t address;
    uint8_t closed[DCB_BYTES]; // As OPEN found it.
    uint8_t merged[DCB_BYTES]; // As OPEN left it.
    allocation *dd;
    uint8_t option;
    uint8_t macros; // The byte of MACRF for its direction.
    bool queued;
    record_file *file; // NULL until the open exit has returned.

    // While its SYNAD routine runs: the task, and the registers of the GET or CHECK.
    task *erring_task;
    uint32_t saved_0, saved_1, saved_14;

    // Queued: two buffers take turns, so that the record before stays in place.
    uint32_t buffers[2];
    uint32_t record_address; // The last one got, or the space lent by a locate-mode PUT.
    uint32_t record_bytes;
    uint32_t block_used_bytes;
    bool space_lent;
    bool at_end;

    // Basic.
    uint32_t status_areas, status_count, transfer_count;
    uint64_t block_number; // Of the first record in the last block.
    uint64_t block_offset;
    uint32_t block_bytes; // Of the last block read; 0 if a WRITE cannot replace it.
    bool has_sought;      // A worker has done the positioning for the POINT that is repeated.
} open_dcb;

struct access_methods {
    uint32_t entries;
    data_sets *steps;
};

typedef struct disk_transfer disk_transfer;

struct data_sets {
    data_sets *next;
    access_methods *methods;
    const job_step *step;
    data_sets_options options;
    allocation *allocations;
    open_dcb *open;
    size_t open_count;
    record_file *assist_files[3]; // By assist_function.
    uint32_t dump_count;
    failure last_error;       // Of a transfer, for CHECK and SYNADAF.
    uint32_t message_address; // Lent by SYNADAF.
    buffer scratch;
    bool output_lost;
    disk_transfer *transfer; // While a worker has the stored files.
};

// The services. Each runs like an SVC handler.
typedef void data_service(data_sets *self, task *caller);
data_service service_open, service_close, service_close_temporarily, service_devtype,
    service_read_jfcb, service_synadaf, service_snap;
data_service queued_get_put, queued_putx, queued_release;
data_service basic_read_write, basic_check, basic_note, basic_point;

// ---- allocation.c

allocation *allocation_find(data_sets *self, const char *dd_name);
bool allocation_is_printed(const allocation *dd);
// `positioned` asks for an output file that POINT can go back in.
record_file *allocation_open(data_sets *self, allocation *dd, uint8_t option, bool positioned,
                             record_format format, failure *why);
// Writes a line of the system's own, padded if the records are fixed.
bool write_line_record(data_sets *self, record_file *file, byte_span line, failure *why);

// ---- data_sets.c

void data_sets_log(data_sets *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
open_dcb *dcb_find(data_sets *self, uint32_t address);
// Abends the caller, naming the macro, and returns NULL unless the DCB is open.
open_dcb *dcb_require(data_sets *self, task *caller, uint32_t address, const char *macro);
// The DCB's bytes. Abends the caller and returns NULL if they are no longer its to change.
uint8_t *dcb_fields(const open_dcb *dcb, task *caller);
// Abends the caller with a reason that starts with the DD name. Returns false.
bool dcb_abend(const open_dcb *dcb, task *caller, uint32_t system_code, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
// Sends the caller to its EODAD routine, or abends it.
void dcb_end_of_data(open_dcb *dcb, task *caller);
// The routine for DCB_EODAD or DCB_SYNAD, from the DCB or its extension (DCBE); 0 if there is none.
uint32_t dcb_exit(const open_dcb *dcb, const task *caller, unsigned field);

// Branches to a SYNAD routine. It is no supervisor exit, for most never come back.
void dcb_enter_synad(data_sets *self, open_dcb *dcb, task *caller, uint32_t routine);

// ---- open.c

// The address in the active entry of the exit list with this code, or 0.
uint32_t dcb_find_exit(task *caller, const uint8_t *fields, uint8_t code);
// Ends the transfer and forgets the DCB, whatever the result.
bool dcb_close(data_sets *self, open_dcb *dcb, task *caller, uint32_t *system_code, failure *why);

// ---- transfers.c

// Whether a service can go on without waiting for the disk. If not, the caller has been suspended,
// and asks for the service again when it can.
bool transfers_admit(data_sets *self, task *caller);
// The same, inside a service that is about to call record_seek.
bool transfers_admit_seek(data_sets *self, task *caller, open_dcb *dcb, uint64_t number);
void transfers_forget_task(data_sets *owner, const task *ended);
// Before dcb_close at a task's end, which may come in the middle of a transfer.
void transfers_put_off_close(data_sets *self, open_dcb *dcb);

// ---- queued.c

// Does with a faulty record what EROPT says, after SYNAD if there is one.
void queued_settle_error(data_sets *self, open_dcb *dcb, task *caller);
// Writes the record that the program has built in lent space, if there is one.
bool queued_finish(open_dcb *dcb, task *caller, uint32_t *system_code, failure *why);
