// The upkeep of data sets from outside a job. It is safe beside a running service: a data set that
// a job has claimed is not changed, and one that is read is seen whole.
#pragma once

#include "monitor/catalog/catalog.h"

#include <stdio.h>

typedef struct {
    char name[DATA_SET_NAME_BYTES + 1];
    char member[NAME_BYTES + 1];          // May be empty.
    char volume[VOLUME_SERIAL_BYTES + 1]; // Empty: by the catalog, or else on public storage.
} data_set_address;

// Reads NAME or NAME(MEMBER), in any letter case. `volume` may be NULL.
bool data_set_address_parse(data_set_address *self, const char *text, const char *volume,
                            failure *why);

// A table of the data sets whose names start with `prefix`, or of the members of the library of
// that name. Fails, after listing the rest, if one cannot be read.
bool catalog_list(const data_catalog *self, const char *prefix, FILE *out, failure *why);

typedef struct {
    dd_coding coding;     // Unstated: by the content when putting, by RECFM when getting.
    record_format format; // For putting.
    bool replace;         // For putting.
    FILE *log;            // For warnings.
} copy_options;

// A folder stands for a library, with a member for each file. A new data set is cataloged.
bool catalog_put(const data_catalog *self, const data_set_address *to, const char *path,
                 const copy_options *options, failure *why);
bool catalog_get(const data_catalog *self, const data_set_address *from, const char *path,
                 const copy_options *options, failure *why);
bool catalog_delete(const data_catalog *self, const data_set_address *doomed, failure *why);
