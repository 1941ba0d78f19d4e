// The reader and interpreter of the job control language (JCL): a stream of cards in, jobs out,
// with procedures expanded, overrides merged and backward references resolved. It keeps no state
// and touches no file but through `jcl_libraries`, so any thread may call it.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/datasets/dd.h"

enum {
    JCL_STREAM_LIMIT_BYTES = 64 << 20,
    JCL_JOB_LIMIT = 1000,    // In a stream; the same for commands.
    JCL_STEP_LIMIT = 255,    // In a job.
    JCL_DD_LIMIT = 255,      // In a step.
    JCL_CONDITION_LIMIT = 8, // In a COND.
    JCL_PRIORITY_HIGHEST = 14,
    JCL_NOT_GIVEN = -1,
    DATA_SET_NAME_BYTES = 44,
    VOLUME_SERIAL_BYTES = 6,
};

#define JCL_NO_TIME_LIMIT UINT32_MAX // TIME=1440, NOLIMIT or MAXIMUM.

// ---- Data definitions (DD)

typedef enum {
    JCL_DATA_SET,
    JCL_IN_STREAM,
    JCL_SYSOUT,
    JCL_DUMMY,
} jcl_dd_kind;

typedef enum {
    STATUS_NEW,
    STATUS_OLD,
    STATUS_SHARED,
    STATUS_MODIFY,
} jcl_status;

typedef enum {
    DISPOSE_UNSTATED,
    DISPOSE_DELETE,
    DISPOSE_KEEP,
    DISPOSE_PASS,
    DISPOSE_CATALOG,
    DISPOSE_UNCATALOG,
} jcl_disposition;

typedef struct {
    char name[NAME_BYTES + 1]; // Empty if it is concatenated to the one before.
    uint32_t line;
    jcl_dd_kind kind;
    record_format format;
    char model[DATA_SET_NAME_BYTES + 1]; // DCB=name or LIKE=name.

    char data_set[DATA_SET_NAME_BYTES + 1]; // That of a temporary one starts with &&.
    char member[NAME_BYTES + 1];
    jcl_status status;
    jcl_disposition normal, abnormal;
    bool partitioned; // DSORG=PO, or SPACE with directory blocks.
    char volume[VOLUME_SERIAL_BYTES + 1];
    bool removable; // A tape unit, VOL=PRIVATE or UNIT=(,,DEFER): the volume must be mounted.

    byte_span data; // JCL_IN_STREAM: UTF-8 lines, each with its line end.

    char output_class; // JCL_SYSOUT: a letter or digit; * has been resolved.
    bool hold;
    uint32_t line_limit; // OUTLIM; 0 for none.
} jcl_dd;

// ---- Steps

typedef enum {
    COMPARE_GT,
    COMPARE_GE,
    COMPARE_EQ,
    COMPARE_LT,
    COMPARE_LE,
    COMPARE_NE,
} jcl_comparison;

typedef struct {
    uint16_t code;
    jcl_comparison comparison;
    size_t first_step, step_count; // The steps tested.
} jcl_test;

typedef struct {
    jcl_test tests[JCL_CONDITION_LIMIT];
    size_t test_count;
    bool even, only;
} jcl_condition;

typedef struct jcl_branch jcl_branch; // A THEN or ELSE clause.

typedef struct {
    char name[NAME_BYTES + 1];           // Of the EXEC statement in the job; may be empty.
    char procedure_step[NAME_BYTES + 1]; // Of the one in the procedure, if there is one.
    char title[2 * NAME_BYTES + 2];      // Both, for messages: "STEP1 ASM".
    uint32_t line;
    char program[NAME_BYTES + 1];
    const jcl_dd *program_library; // For PGM=*.step.dd; else NULL.
    byte_span parm;                // EBCDIC.
    jcl_condition condition;
    const jcl_branch *branch;
    uint32_t time_limit_s; // 0 if not given.
    uint32_t region_bytes; // The job's, if that has one; 0 if not given or without limit.
    int priority;          // DPRTY's first value, 0 to 15, or JCL_NOT_GIVEN.
    jcl_dd *dds;
    size_t dd_count;
} jcl_step;

// ---- Jobs

typedef enum {
    TYPE_RUN,
    TYPE_HOLD,
    TYPE_SCAN, // SCAN or COPY: list it and do not run it.
} jcl_run_type;

// A permanent data set that the job names.
typedef struct {
    char name[DATA_SET_NAME_BYTES + 1];
    bool exclusive; // Some DD has a status other than SHR, or deletes it.
} jcl_claim;

typedef struct {
    char name[NAME_BYTES + 1]; // A valid name, even if the JOB statement has none.
    const char *programmer;    // Never NULL.
    uint32_t line;
    // Its own cards. Read again with `first_line` set to `line`, they give this job alone.
    byte_span source;
    char job_class, message_class; // Letters or digits; A by default.
    int priority;                  // 0 to 14, or JCL_NOT_GIVEN.
    jcl_run_type run_type;
    uint32_t time_limit_s; // 0 if not given.
    uint32_t region_bytes; // The largest of its steps'.
    uint64_t line_limit;   // LINES; 0 if not given.
    jcl_condition condition;
    jcl_dd *libraries; // JOBLIB
    size_t library_count;
    jcl_step *steps;
    size_t step_count;
    jcl_claim *claims; // In order of name, each once.
    size_t claim_count;
    const char *listing; // The statements, numbered, as MSGLEVEL asks.
    // A line for each, such as "pay.jcl:3: IEF630I UNIDENTIFIED KEYWORD DSM". If there are any, the
    // job must not run, and of the fields above only those of the JOB statement can be trusted.
    const char *errors;
    size_t error_count;
} jcl_job;

// `// DISPLAY A`, `// COMMAND 'D A'`, or a JES2 command such as `/*$DA`.
typedef struct {
    const char *text;
    uint32_t line;
    size_t jobs_before; // The jobs that began before it.
} jcl_command;

typedef struct {
    jcl_job *jobs;
    size_t job_count;
    jcl_command *commands;
    size_t command_count;
    // Faults that belong to no job, a line for each: no JOB statement, or cards outside any job.
    const char *errors;
    size_t error_count;
} jcl_stream;

// ---- Reading

typedef struct jcl_libraries {
    // Appends the text of a cataloged procedure or INCLUDE group. `library` is a name from JCLLIB,
    // or NULL for the system's own. If there is no such member, `why` is left empty.
    bool (*read)(const struct jcl_libraries *self, const char *library, const char *member,
                 buffer *text, failure *why);
} jcl_libraries;

typedef struct {
    const char *file_name;          // For messages; may be NULL.
    uint32_t first_line;            // 0 means 1.
    const char *user;               // The value of &SYSUID; may be NULL.
    const jcl_libraries *libraries; // May be NULL.
} jcl_options;

// `saved` is the file as it was saved, in any encoding; it is copied. Never returns NULL.
jcl_stream *jcl_read(byte_span saved, const jcl_options *options);
void jcl_stream_destroy(jcl_stream *self);

// Whether the file starts as a job stream does.
bool jcl_recognize(byte_span saved);

// ---- Which steps run

typedef struct {
    bool ran;
    bool abended;
    uint32_t code; // The condition code, or the completion code.
} jcl_step_result;

typedef enum {
    STEP_RUNS,
    STEP_SKIPPED_BY_CODES,   // IEF202I: its COND, the job's, or an IF.
    STEP_SKIPPED_BY_ONLY,    // IEF202I: COND=ONLY, and nothing has abended.
    STEP_SKIPPED_AFTER_ABEND // IEF272I
} jcl_verdict;

// `results` has one entry for each step before `index`.
jcl_verdict jcl_step_verdict(const jcl_job *job, size_t index, const jcl_step_result *results);
