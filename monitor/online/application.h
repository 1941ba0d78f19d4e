// An application: what its manifest declares, and its load modules.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"
#include "emu360/link/library.h"

enum {
    APPLICATION_FILE_LIMIT = 100,
    APPLICATION_ENTRY_LIMIT = 4096, // Of transactions, of modules and of jobs.
    RECORD_LIMIT_BYTES = 32760,
    KEY_LIMIT_BYTES = 255,
    WORK_AREA_LIMIT_BYTES = 32760,
};

// Every declaration starts with this.
typedef struct {
    char text[NAME_BYTES + 1];
    uint8_t ebcdic[NAME_BYTES];
    unsigned line;
} declared_name;

typedef struct {
    declared_name code;
    declared_name module;
    uint32_t priority;
    uint32_t cpu_limit_ms;
    uint32_t wait_limit_ms;
    uint32_t storage_limit_kb;
    uint32_t every_s; // Above 0, the monitor submits it by itself.
    bool internal;    // No client may send it.
} transaction_type;

typedef struct {
    declared_name name;
    char *source;
    module_usability usability;
} module_declaration;

typedef struct {
    declared_name name;
    uint32_t key_bytes;
    uint32_t record_bytes;
    bool serials_in_any_order;
} file_declaration;

enum {
    NO_TIME_OF_DAY = -1
};

typedef struct {
    declared_name name;
    char *jcl;
    int32_t at_minute; // After local midnight, when it is submitted each day; or NO_TIME_OF_DAY.
} job_declaration;

// Once it is loaded, every path in it can be opened as it is.
typedef struct {
    char *name;
    char *folder;
    char *macro_folder, *web_folder; // NULL for none.
    uint32_t work_area_bytes;
    transaction_type *transactions;
    size_t transaction_count;
    module_declaration *modules;
    size_t module_count;
    file_declaration *files;
    size_t file_count;
    job_declaration *jobs;
    size_t job_count;
    library *programs;
} application;

// Reads the manifest and builds every module. `name` is a folder, or else the name of a supplied
// application. Appends warnings and errors to `diagnostics`, and returns NULL after an error.
application *application_load(const char *name, buffer *diagnostics);
void application_destroy(application *self);

// Builds a declared module from its source as that is now. Any thread may call it.
load_module *application_build_module(const application *self, const module_declaration *declared,
                                      const library *call_library, buffer *diagnostics);

// These take the name in either case, and return NULL if it is not declared.
const transaction_type *application_transaction(const application *self, const char *code);
const file_declaration *application_file(const application *self, const char *name);
