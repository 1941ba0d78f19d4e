// A job step in a rig. It runs stepper.asm, which asks the test what to do next.
#pragma once

#include "monitor/online/batch.h"
#include "tests/online/rig.h"

// In the order of the branches in stepper.asm.
typedef enum {
    READ,
    HOLD,
    BROWSE,
    ADD,
    UPDATE,
    COMMIT,
    BACK,
    VIEW,
    END_VIEW,
    SUSPEND,
    RESUME,
    DATE,
    ACCRUE,
    FAIL,
    RETURN
} job_request;

enum {
    RECORD_BYTES = 7,
    CONFLICT = 12
};

typedef struct {
    rig *host;
    job_step *step;
    batch_unit *unit;
    task *top;
    bool asks;
    task_end end;
} job;

void job_start(job *self, rig *host);
uint8_t *job_area(job *self);
void job_tell(job *self, job_request request, const char *record);
uint32_t job_code(job *self);
uint32_t job_do(job *self, job_request request, const char *record);
void assert_gets(job *self, job_request request, const char *key, const char *record);
// Returns the completion code, or 0.
uint32_t job_finish(job *self, job_request request);
