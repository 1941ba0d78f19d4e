// The parts of `tp360 run`: its command line, and the loop that stands in for a service.
#pragma once

#include "monitor/programs/program_set.h"
#include "monitor/steps/step_run.h"

enum {
    EXIT_FAILED = 255,
    EXIT_CLOSED_PIPE = 141, // As the shell shows SIGPIPE.
    GO_ON = -1,
};

typedef struct {
    program_member *members; // The first is the job step.
    size_t member_count;
    const char **macro_folders;
    size_t macro_folder_count;
    dd_statement *statements;
    size_t statement_count;
    buffer parm;
    buffer data_cards; // From the program's own file. They stand in for standard input.
    const char *listing_path;
    const char *stream_path; // A job stream, in place of the members.
    const char *data_folder;
    engine_options engine;
    uint64_t cpu_limit_ns;
    bool asa, trace;
} run_request;

// Fills a zeroed request. Returns GO_ON, or else the exit status. Release it either way.
int run_request_parse(run_request *self, int argc, char **argv);
void run_request_release(run_request *self);

// Runs the step on the standard streams, and returns the exit status.
int run_in_foreground(const run_request *request, const library *modules);
// The same for the jobs of a stream.
int run_job_stream(const run_request *request);

// Fills closed standard streams, and catches the first SIGINT, SIGTERM or SIGHUP.
void run_take_over_process(void);
// The signal that was caught, or 0.
int run_interrupting_signal(void);
