// One run of the linkage editor, as linker.c, input.c and statements.c share it.
#pragma once

#include "emu360/link/layout.h"
#include "emu360/link/linker.h"

enum {
    EDIT_LIMIT = 256
};

// What the input has said about the module that is being made.
typedef struct {
    load_module *module; // Its last segment is the one being filled.
    char entry_name[NAME_BYTES + 1];
    bool is_ended;       // By a NAME statement.
    name_index nodes;    // Of this region, to the segment that ends there.
    name_index inserts;  // Sections, to segments.
    name_index order;    // Sections, to their ranks.
    buffer placed_names; // Those in `inserts` and `order`, nine bytes each.
    name_index calls;    // Names on LIBRARY statements, to places in `call_dd_names`.
    buffer call_dd_names;
    symbol_edit edits[EDIT_LIMIT]; // For the next input module.
    size_t edit_count;
} module_plan;

typedef struct {
    const link_options *options;
    link_log log;
    module_plan plan;
    library *output; // NULL: keep the one module in `only_module`.
    load_module *only_module;
    size_t module_count;
    int return_code; // Of the modules before this one.
    size_t bytes_read, file_count, include_depth;
    const char *called_name; // While input comes from automatic library call.
    library *call_modules;   // Made of the options' `call_inputs` at first need.
    bool is_stopped;
} link_job;

void job_read(link_job *self, const link_input *input);

// Completes the module and starts another.
void job_end_module(link_job *self);

// Reads a file, or a library's member, as further input.
void job_include(link_job *self, const char *dd_name, const char *member);

// Obeys one control statement. `text` is in upper case, with its continuations joined.
void statement_obey(link_job *job, const char *text);
