// Job management in the service: the queues, initiators and writers, remote job entry and the
// operator's console. It answers the region's codes $SUBMIT, $JOBS, $WAIT, $OUTPUT, $CANCEL,
// $CONSOLE and $MESSAGES. The dispatcher's thread makes every call, and only _new and _stop
// wait for the disk.
#pragma once

#include "monitor/jobs/job_result.h"
#include "monitor/online/online.h"

enum {
    INITIATOR_LIMIT = 14, // The protection keys that the on-line region leaves.
    WRITER_LIMIT = 8,
    UNIT_LIMIT = 64,
    SUBMISSION_LIMIT_BYTES = 16 << 20,
    SCHEDULER_DESCRIPTORS = 2,
};

// 0 and NULL stand for the defaults. The lists are separated by blanks or commas.
typedef struct {
    const char *initiators; // The classes of each one to start, * for all; or "none".
    const char *writers;    // The same.
    const char *volumes;    // The serials to mount.
    bool sequential;        // One job at a time, in order of arrival.
    uint32_t most_initiators, units, job_storage_kb;
    uint32_t step_limit_s, job_lines;
    uint32_t queued_jobs, queued_jobs_mb;
    uint32_t kept_jobs, kept_output_mb, kept_output_hours;
} scheduler_settings;

// The numbers among them, for a configuration file. The last entry has no key.
extern const limit_setting scheduler_limit_settings[];

typedef struct job_scheduler job_scheduler;

// All that it points to outlives the scheduler.
typedef struct {
    supervisor *system;
    online *region;
    const application *app;
    const char *data_folder; // Locked by the store.
    time_source *time;
    command_table *commands;
    scheduler_settings settings;
    log_writer log; // The events "command" and "submit" are for the audit log.
    void *context;
} scheduler_options;

// Recovers the queues: a job that was running is ended as interrupted.
job_scheduler *scheduler_new(const scheduler_options *options, failure *why);
// Interrupts the jobs that still run, and waits for their end. Call it before the region is
// destroyed, and scheduler_destroy after, since the region may have console commands to finish.
void scheduler_stop(job_scheduler *self);
void scheduler_destroy(job_scheduler *self);

// Call it after each online_advance. Returns whether there may be more to do at once. If not, call
// it again when one of its descriptors is readable, or at its deadline.
bool scheduler_advance(job_scheduler *self);
void scheduler_descriptors(const job_scheduler *self, int descriptors[SCHEDULER_DESCRIPTORS]);
uint64_t scheduler_next_deadline_ns(const job_scheduler *self);

// Takes and starts no more jobs, and interrupts those that have not ended after a short while.
void scheduler_drain(job_scheduler *self);
bool scheduler_is_idle(const job_scheduler *self);

// ---- Seeing inside

typedef struct {
    char id[JOB_ID_BYTES];
    const char *name;
    char job_class;
    unsigned priority;
    const char *state;              // "queued", "held", "running" or "ended".
    char result[RESULT_TEXT_BYTES]; // Empty until it has ended.
} job_summary;

// Index 0 is the latest job. Returns false past the last. The texts last until the next advance.
bool scheduler_job(const job_scheduler *self, size_t index, job_summary *summary);
