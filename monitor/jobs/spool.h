// The input and output queues on disk. Every call waits for the disk; one thread makes them.
//
//   spool/state            the next job number, and the day on which each daily job was last due
//   spool/JOB00017/record  where the job stands; a folder without one is unfinished or purged
//   spool/JOB00017/deck    its cards, until it has ended
//   spool/JOB00017/...     its output (job_output.h)
//
// `state` and `record` have a format version and a checksum, and are only ever replaced whole. A
// record's version covers its folder.
#pragma once

#include "monitor/jobs/job_output.h"
#include "monitor/jobs/job_result.h"
#include "monitor/online/sender.h"

// The numbers are stored.
typedef enum {
    STAGE_QUEUED,
    STAGE_STARTED,
    STAGE_ENDED,
    STAGE_COUNT
} job_stage;

typedef struct {
    uint32_t number;
    char name[NAME_BYTES + 1];
    char owner[IDENTITY_LIMIT_BYTES + 1];
    bool by_monitor; // Submitted from the manifest; it belongs to the operators.
    // A resent submission has the same ticket, unless that is 0, and the same stream.
    uint64_t ticket, stream_hash;
    uint32_t first_line; // In the stream.
    uint32_t deck_bytes;
    uint64_t deck_hash;
    char job_class, message_class;
    uint8_t priority;
    bool held;
    job_stage stage;
    job_result result;
    uint64_t ended_s; // Since 1970.
    uint64_t output_bytes;
    class_set unprinted;
} job_record;

// The caller frees it.
char *spool_job_folder(const char *spool, uint32_t number);

// Each of these is durable when it returns true.
bool spool_add(const char *spool, job_record *record, byte_span deck, byte_span log, failure *why);
bool spool_save(const char *spool, const job_record *record, failure *why);
// Appends the last of the log, and fills in and saves the record of a job that has ended.
bool spool_end(const char *spool, job_record *record, byte_span log, failure *why);

bool spool_read_deck(const char *spool, const job_record *record, buffer *deck, failure *why);
void spool_remove(const char *spool, uint32_t number);

typedef struct {
    char name[NAME_BYTES + 1];
    int32_t day; // Local days since 1970.
} daily_mark;

typedef struct {
    uint32_t next_number;
    daily_mark *marks;
    size_t mark_count;
} spool_state;

bool spool_save_state(const char *spool, const spool_state *state, failure *why);

typedef struct {
    spool_state state;
    job_record *records; // In order of number.
    size_t record_count;
    buffer damage; // A line for each file that could not be used. It has been left in place.
} spool_contents;

// Makes the folder if it is missing. Fails if a file has a newer format. The caller frees the
// arrays and the buffer either way.
bool spool_open(const char *spool, spool_contents *contents, failure *why);
