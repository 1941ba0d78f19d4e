#include "monitor/jobs/job_log.h"

#include "monitor/supervisor/supervisor.h"

#include <inttypes.h>

job_result job_log_open(buffer *log, uint32_t number, const jcl_job *job) {
    char id[JOB_ID_BYTES];
    buffer_printf(log, "---- %s %s (job log) ----\n%s", job_id_text(number, id), job->name,
                  job->listing ? job->listing : "");
    if (job->error_count) {
        buffer_printf(log, "%sIEF452I %s - JOB NOT RUN - JCL ERROR\n", job->errors, job->name);
        return (job_result){.kind = RESULT_JCL_ERROR};
    }
    if (job->run_type != TYPE_SCAN)
        return (job_result){.kind = RESULT_NONE};
    buffer_printf(log, "IEF452I %s - JOB NOT RUN - SCANNED WITHOUT ERROR\n", job->name);
    return (job_result){.kind = RESULT_COMPLETED};
}

void job_log_moment(buffer *log, const char *event, const char *job_name, const char *verb,
                    time_t now_s) {
    struct tm local;
    localtime_r(&now_s, &local);
    buffer_printf(log, "%s %s - %s - TIME=%02d.%02d.%02d\n", event, job_name, verb, local.tm_hour,
                  local.tm_min, local.tm_sec);
}

static void begin_line(buffer *log, const char *event, const jcl_job *job, const jcl_step *step) {
    buffer_printf(log, "%s %s%s%s - ", event, job->name, *step->title ? " " : "", step->title);
}

void job_log_skipped(buffer *log, const jcl_job *job, const jcl_step *step, jcl_verdict verdict) {
    if (verdict != STEP_SKIPPED_AFTER_ABEND) {
        begin_line(log, "IEF202I", job, step);
        buffer_printf(log, "STEP WAS NOT RUN BECAUSE OF %s\n",
                      verdict == STEP_SKIPPED_BY_ONLY ? "COND=ONLY" : "CONDITION CODES");
    }
    begin_line(log, "IEF272I", job, step);
    buffer_printf(log, "STEP WAS NOT EXECUTED.\n");
}

void job_log_step_result(buffer *log, const jcl_job *job, const jcl_step *step,
                         jcl_step_result result) {
    if (!result.abended) {
        begin_line(log, "IEF142I", job, step);
        buffer_printf(log, "STEP WAS EXECUTED - COND CODE %04u\n", result.code);
        return;
    }
    unsigned system_code = result.code >> 12 & 0xFFF, user_code = result.code & 0xFFF;
    begin_line(log, "IEF450I", job, step);
    buffer_printf(log, "ABEND S%03X U%04u\n", system_code, user_code);
    begin_line(log, "IEF472I", job, step);
    buffer_printf(log, "COMPLETION CODE - SYSTEM=%03X USER=%04u\n", system_code, user_code);
}

static void log_stop(buffer *log, const char *opening, const char *name, time_t now_s,
                     uint64_t cpu_ms) {
    struct tm local;
    localtime_r(&now_s, &local);
    buffer_printf(log, "%s /%-8s/ STOP %02d%03d.%02d%02d CPU %4" PRIu64 "MIN %02u.%03uSEC\n",
                  opening, name, local.tm_year % 100, local.tm_yday + 1, local.tm_hour,
                  local.tm_min, cpu_ms / 60000, (unsigned)(cpu_ms / 1000 % 60),
                  (unsigned)(cpu_ms % 1000));
}

void job_log_step_time(buffer *log, const jcl_step *step, time_t now_s, uint64_t cpu_ns) {
    log_stop(log, "IEF374I STEP", *step->procedure_step ? step->procedure_step : step->name, now_s,
             cpu_ns / NS_PER_MS);
}

void job_log_close(buffer *log, const jcl_job *job, time_t now_s, job_result result) {
    if (result.kind == RESULT_JCL_ERROR)
        buffer_printf(log, "IEF453I %s - JOB FAILED - JCL ERROR\n", job->name);
    log_stop(log, "IEF376I JOB ", job->name, now_s, result.cpu_ms);
    job_log_moment(log, "IEF404I", job->name, "ENDED", now_s);
}
