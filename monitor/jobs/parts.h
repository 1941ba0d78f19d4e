// What the files of the job scheduler share.
//
// 1. A submission is answered only after the records of its jobs are durable.
// 2. A job's first step begins only after its record says that it has started, so no job runs
// twice.
// 3. A job shows as ended only after its output and its result are durable.
// 4. One thread, the clerk, does all work on the spool, in the order given. It works on copies.
// 5. A job is purged only while no errand refers to it.
#pragma once

#include "monitor/console/console.h"
#include "monitor/jobs/job_run.h"
#include "monitor/jobs/scheduler.h"
#include "monitor/jobs/spool.h"
#include "monitor/online/system_codes.h"

enum {
    RECENT_TICKETS = 64,
    WAITER_LIMIT = 1024,
};

typedef enum {
    JOB_ENTERING,
    JOB_WAITING,
    JOB_RUNNING, // From the moment that an initiator has it.
    JOB_ENDING,
    JOB_ENDED,
} job_phase;

// What a job must have before it starts.
typedef struct {
    uint32_t region_bytes;
    jcl_claim *claims; // In order of name.
    size_t claim_count;
    volume_need *volumes;
    size_t volume_count;
} job_needs;

typedef struct {
    job_record record;
    job_phase phase;
    job_needs needs;
    unsigned errands;
    char obstacle[80]; // Why it was last passed over, such as "data set PAY.MASTER"; or empty.
} queued_job;

typedef struct {
    char names[sizeof CLASS_NAMES]; // In order of preference; "*" for all alike.
    class_set set;
} class_list;

// An initiator or a writer. Its number is its place in the table, from 1.
typedef struct {
    job_scheduler *owner;
    bool started;
    bool stopping; // It stops when its job is done.
    class_list classes;
    queued_job *job;
    // Of an initiator:
    jcl_stream *stream;
    job_run *run; // NULL until the start is durable.
    char *folder;
    failure early_cancel; // The reason for a cancel that came before the run.
    bool interrupted;
} station;

typedef struct {
    char serial[VOLUME_SERIAL_BYTES + 1]; // Empty if nothing is mounted.
} device_unit;

typedef struct {
    system_request *request;
    uint32_t number;
    uint64_t deadline_ns;
} waiter;

struct job_scheduler {
    scheduler_options options;
    scheduler_settings settings;
    char *spool, *printers;
    workers *clerk;
    data_catalog *catalog;
    job_surroundings around;
    console *operator_console;

    queued_job **jobs; // In order of number.
    size_t job_count, job_capacity;
    spool_state state;
    bool queue_held;
    bool changed; // Something has happened that may let a job or a writer start.

    station initiators[INITIATOR_LIMIT], writers[WRITER_LIMIT];
    size_t busy_initiators;
    device_unit units[UNIT_LIMIT];
    // The job that is next to start is read afresh, since procedures and the catalog change.
    bool loading;
    uint32_t loaded_number;
    jcl_stream *loaded_stream;
    uint32_t shown_request; // The last WTOR that the operator was told of.

    struct submission *submissions; // Those under way.
    uint64_t recent_tickets[RECENT_TICKETS];
    size_t ticket_count;
    waiter waiters[WAITER_LIMIT]; // In order of deadline.
    size_t waiter_count;
    size_t output_reads;

    uint64_t now_ns, next_minute_ns;
    uint64_t traffic_checked_ns, traffic_seen_ns, traffic_count;
    bool draining;
    uint64_t interrupt_ns; // While it drains.
};

// ---- scheduler.c

uint64_t scheduler_now_s(const job_scheduler *self);
// In place; returns `text`.
char *to_upper_case(char *text);
// To the console and the service's log. `job` may be NULL.
void announce(job_scheduler *self, log_level level, const queued_job *job, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

// ---- queue.c

queued_job *queue_add(job_scheduler *self, const job_record *record, job_phase phase);
void queue_forget(job_scheduler *self, queued_job *job);
queued_job *queue_find_number(const job_scheduler *self, uint32_t number);
// Reads JOB00017, J17 or 17.
bool parse_job_id(const char *text, uint32_t *number);
bool queue_recover(job_scheduler *self, failure *why);

// `problem` is NULL if all went well. `done` may be NULL.
typedef void (*record_saved)(void *context, const char *problem);
void queue_save(job_scheduler *self, queued_job *job, record_saved done, void *context);
// `last_words` end the job's log, and may be NULL.
void queue_end(job_scheduler *self, queued_job *job, job_result result, const char *last_words,
               record_saved done, void *context);
void queue_save_state(job_scheduler *self);
// It must have ended, and have no errands.
void queue_purge(job_scheduler *self, queued_job *job);
void queue_apply_purge_rule(job_scheduler *self);

job_summary job_summarize(const queued_job *job);
// One line, whose first five words are those of the summary.
void job_describe(const job_scheduler *self, const queued_job *job, buffer *out);
extern const char job_description_heading[];

// ---- resources.c

// On the clerk's thread.
job_needs job_needs_of(const data_catalog *catalog, const jcl_job *job);
void job_needs_free(job_needs *self);
// Sets the job's obstacle, and returns whether there is none. `ahead` are waiting jobs whose data
// sets it may not take.
bool resources_are_free(const job_scheduler *self, queued_job *job, queued_job *const *ahead,
                        size_t ahead_count);
bool job_lacks_volume(const job_scheduler *self, const queued_job *job);
// A line for each volume that the job lacks.
void list_mount_requests(const job_scheduler *self, const queued_job *job, buffer *out);
void ask_for_volumes(job_scheduler *self, const queued_job *job);
// Each returns the unit's index, or -1.
int unit_of_volume(const job_scheduler *self, const char *serial);
int unit_mount(job_scheduler *self, const char *serial, failure *why);
const queued_job *volume_user(const job_scheduler *self, const char *serial);

// ---- stations.c

// `text` is such as "AB"; empty or "*" for all.
bool class_list_parse(class_list *self, const char *text, failure *why);
// Lower is better; the class must be in the list.
size_t class_list_rank(const class_list *self, char name);
// Returns NULL if `limit` of them are started.
station *station_start(job_scheduler *self, station *table, size_t limit,
                       const class_list *classes);
void station_stop(station *self);
void station_release_job(station *self);
bool station_is_free(const station *self);
// Orders jobs by priority, and then by arrival.
bool job_goes_before(const queued_job *one, const queued_job *other);

// ---- initiators.c, writers.c, daily.c

void initiators_select(job_scheduler *self);
// Returns whether a job has ended.
bool initiators_advance(job_scheduler *self);
void initiators_interrupt(job_scheduler *self, bool abandon);
station *initiator_of(const job_scheduler *self, const queued_job *job);
// The job is waiting or running. `done` is called once the cancel has been recorded or passed on.
void job_cancel(job_scheduler *self, queued_job *job, const char *reason, record_saved done,
                void *context);
// A line for each WTOR above `after_id`. Returns the last id.
uint32_t list_reply_requests(const job_scheduler *self, uint32_t after_id, buffer *out);
station *initiator_of_task(const job_scheduler *self, const task *member);

void writers_select(job_scheduler *self);
void daily_submit_due(job_scheduler *self);

// ---- reader.c

typedef enum {
    SUBMISSION_ACCEPTED,
    SUBMISSION_REFUSED,
    SUBMISSION_DENIED,
    SUBMISSION_BUSY,
} submission_outcome;

typedef struct {
    const char *owner;
    bool by_monitor, may_operate;
    uint64_t ticket;  // 0 if it will not be resent.
    byte_span cards;  // They are copied.
    const char *path; // In place of the cards. It outlives the scheduler.
    // Called once, now or later. `text` has lines if it is accepted, and otherwise is the cause.
    void (*answer)(void *context, submission_outcome outcome, const char *text);
    void *context;
} submission_order;

void reader_submit(job_scheduler *self, const submission_order *order);
jcl_stream *reader_interpret(const data_catalog *catalog, byte_span cards, const job_record *of);

// ---- remote.c, commands.c, displays.c

void remote_add_codes(job_scheduler *self);
// Answers those whose job has ended or whose time is up; or all of them.
void remote_answer_waiters(job_scheduler *self, bool all);

void add_operator_commands(job_scheduler *self);
void add_display_commands(job_scheduler *self);
// The job that an operand names, by id or by name. Otherwise it fails the call and returns NULL.
queued_job *job_for_command(job_scheduler *self, operator_call *call, const char *operand);
