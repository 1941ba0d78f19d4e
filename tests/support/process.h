// Real processes and scratch folders for tests and benchmarks. A failure to set one up aborts.
// SOURCE_ROOT and BUILD_ROOT name the checkout and the build tree.
#pragma once

#include "emu360/base/buffer.h"

#include <sys/types.h>

#define PROGRAM(name) BUILD_ROOT "/bin/" name
#define ARGUMENTS(...) ((const char *const[]){__VA_ARGS__, NULL})

// A path in this process's scratch folder, which is removed at exit. The text lives until then.
const char *scratch_path(const char *name);
// Writes the text to scratch_path(name), making folders as needed, and returns the path.
const char *scratch_file(const char *name, const char *text);

typedef struct {
    int status; // The exit status, or 128 + the signal.
    char *out, *err;
} process_result;

// Runs a program to its end, with `input` (or nothing) on standard input. The texts live until
// exit. A program that outlasts two minutes is killed.
process_result process_run(const char *const arguments[], const char *input);

// A program in the background. It is killed if this process dies first.
typedef struct {
    pid_t id;
    const char *out_path, *err_path;
} process;

process process_start(const char *const arguments[], const char *input);
// What it has written to standard output so far. The text lives until exit.
char *process_output(const process *self);
// Sends the signal, unless it is 0, and waits for the end.
process_result process_finish(process *self, int signal_number);
