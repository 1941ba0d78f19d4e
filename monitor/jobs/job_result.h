// How a job ended, and the ways of saying so.
#pragma once

#include <stdint.h>

// The numbers are stored.
typedef enum {
    RESULT_NONE,
    RESULT_COMPLETED, // With the highest condition code of its steps.
    RESULT_ABENDED,   // With the first completion code.
    RESULT_JCL_ERROR,
    RESULT_CANCELLED,   // Before it started.
    RESULT_INTERRUPTED, // The service stopped while it ran.
    RESULT_KINDS
} result_kind;

typedef struct {
    result_kind kind;
    uint32_t code;
    uint64_t cpu_ms;
} job_result;

enum {
    JOB_ID_BYTES = 16,
    RESULT_TEXT_BYTES = 16,
    EXIT_JOB_FAILED = 255
};

// These write "JOB00017", and "RC=0004" or "ABEND S0C7" and so on. They return `text`.
char *job_id_text(uint32_t number, char text[JOB_ID_BYTES]);
char *job_result_text(job_result result, char text[RESULT_TEXT_BYTES]);
// The return code, capped at 254, or EXIT_JOB_FAILED.
int job_exit_status(job_result result);
