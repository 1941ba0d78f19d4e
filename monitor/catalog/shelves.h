// Where data sets lie, for the parts of this folder. Every path is made here, and only of names
// that monitor/jcl/names.h allows.
#pragma once

#include "monitor/catalog/catalog.h"
#include "monitor/datasets/stored_records.h"

#include <dirent.h>

enum {
    MEMBER_READ_LIMIT_BYTES = 64 << 20 // Of a member that is read whole.
};

struct data_catalog {
    jcl_libraries libraries; // First, so that its address is that of the whole.
    catalog_options options;
    char *supplied_procedures;
};

typedef struct {
    char name[DATA_SET_NAME_BYTES + 1];
    char volume[VOLUME_SERIAL_BYTES + 1]; // Empty for public storage.
    char *path;                           // Its owner frees it.
    bool partitioned;
} location;

typedef struct {
    struct dirent **items;
    size_t count;
} name_list;

// ---- catalog.c

char *shelf_path(const data_catalog *self, const char *volume, const char *name);
char *shelf_entry_path(const data_catalog *self, const char *name);
// The volume that a DD statement's VOL=SER means: that serial, or "" for public storage.
const char *shelf_volume_of(const data_catalog *self, const jcl_dd *dd);

// Looks on `volume`, or in the catalog if that is NULL. An entry without its data set is no entry,
// which makes cataloging and deleting safe in a crash.
stored_status shelf_find(const data_catalog *self, const char *name, const char *volume,
                         location *found, failure *why);
bool shelf_is_cataloged(const data_catalog *self, const char *name, const char *volume);
bool shelf_catalog(const data_catalog *self, const char *name, const char *volume, failure *why);
// Removes the entry if it names this volume.
bool shelf_uncatalog(const data_catalog *self, const char *name, const char *volume, failure *why);
// Moves a new data set to its volume, durably.
bool shelf_place(const data_catalog *self, location *moved, bool to_catalog, failure *why);
bool shelf_delete(const data_catalog *self, const location *doomed, failure *why);

// Whether it is one of the libraries that every system has, which are made when first named.
bool shelf_is_standard_library(const char *name);

// ---- contents.c

// Makes an empty data set at `self->path`.
bool location_create(const location *self, record_format format, failure *why);
// The data set itself, a member, or with "" a library's label. It is not loaded yet.
stored_file *location_file(const location *self, const char *member, const char *draft_path,
                           write_allowance *allowance);
record_format location_format(const location *self);
// The wanted names in a folder, in order.
name_list folder_names(const char *path, bool (*is_wanted)(const char *name));
void name_list_free(name_list self);
// Appends all records, end to end or as lines of UTF-8.
stored_status location_read(const location *self, const char *member, bool as_text, buffer *out,
                            failure *why);
bool records_read_all(record_file *input, bool as_text, buffer *out, failure *why);
// A complete format in which any record of the file can be read.
record_format readable_format(const stored_file *file);

// Fills an empty file from a host file. What `format` leaves out is chosen to suit the contents.
bool stored_file_import(stored_file *self, const char *path, dd_coding coding, record_format format,
                        failure *why);
// Writes a load module's file as records of undefined length.
bool stored_file_fill(stored_file *self, byte_span bytes, failure *why);

// ---- locks.c

// Returns a descriptor whose closing releases its locks, or -1.
int locks_open(const data_catalog *self, failure *why);
// Takes all or none, without waiting. Returns NULL, or the claim that someone else is in the way
// of.
const jcl_claim *locks_take(int locks, const jcl_claim *claims, size_t count);
