// The initiator's messages in the job log. Each call appends whole lines of UTF-8.
#pragma once

#include "monitor/jcl/jcl.h"
#include "monitor/jobs/job_result.h"

#include <time.h>

// The heading, the statements and their errors. If that is all, because the JCL is wrong or only to
// be scanned, it returns the job's result; otherwise one of RESULT_NONE.
job_result job_log_open(buffer *log, uint32_t number, const jcl_job *job);

// IEF403I and IEF404I: `event` is the message up to the job's name, `verb` what follows it.
void job_log_moment(buffer *log, const char *event, const char *job_name, const char *verb,
                    time_t now_s);
void job_log_skipped(buffer *log, const jcl_job *job, const jcl_step *step, jcl_verdict verdict);
void job_log_step_result(buffer *log, const jcl_job *job, const jcl_step *step,
                         jcl_step_result result);
void job_log_step_time(buffer *log, const jcl_step *step, time_t now_s, uint64_t cpu_ns);
void job_log_close(buffer *log, const jcl_job *job, time_t now_s, job_result result);
