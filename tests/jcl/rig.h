// Runs a job against a data folder in this process, with a real worker thread for its transfers.
#pragma once

#include "monitor/catalog/job_data.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>

#define JOB "//TEST JOB\n"
#define EXPECT_IN(text, part) cr_expect(strstr(text, part), "no \"%s\" in:\n%s", part, text)
#define EXPECT_NOT_IN(text, part) cr_expect(!strstr(text, part), "\"%s\" in:\n%s", part, text)

// A program's first and last statements. It has register 12 as its base.
#define ENTER                                                                                      \
    "MAIN     CSECT\n SAVE (14,12)\n LR 12,15\n USING MAIN,12\n ST 13,SAVE+4\n LA 13,SAVE\n"
#define LEAVE " L 13,SAVE+4\n RETURN (14,12),RC=0\nSAVE DS 18F\n"

typedef struct {
    uint64_t line_limit, data_set_limit_bytes, cpu_limit_ns;
    bool cancels_in_transfer; // Ends the step while its second transfer is with the worker.
} rig_options;

// The texts live until exit.
typedef struct {
    const char *codes;  // For each step: "0", "S0C7", "-" if it was skipped, or "JCL".
    const char *log;    // With WTO text.
    const char *output; // Of class A and of class X.
    const char *listings;
    size_t transfer_count;
    uint64_t own_transfer_bytes; // Read and written by the supervisor's thread while programs ran.
} job_report;

extern const char tp360_path[];
const char *data_folder(void);
job_report run_job_with(const char *deck, rig_options options);
job_report run_job(const char *deck);
// Runs it and expects these codes.
job_report expect_job(const char *deck, const char *codes);

// Keeps the text until exit, and empties the buffer.
const char *keep_text(buffer *text);
// `tp360 dataset` on the data folder.
#define DATASET(...)                                                                               \
    process_run(ARGUMENTS(tp360_path, "dataset", "--data", data_folder(), __VA_ARGS__), NULL)
