// The catalog: the sequential and partitioned data sets under a data folder. Every call but
// catalog_libraries may wait for the disk. Any thread, and several processes, may call at once.
//
//   catalog/NAME           the entry, which names the volume
//   datasets/NAME          a data set on public storage; a partitioned one is a folder
//   volumes/SERIAL/NAME    one on a volume that the operator mounts
#pragma once

#include "monitor/jcl/jcl.h"

typedef struct data_catalog data_catalog;

// All that it points to outlives the catalog. A limit of 0 is the default.
typedef struct {
    const char *data_folder;
    // The application's, searched before the supplied ones. Each may be NULL.
    const char *macro_folder, *procedure_folder;
    uint64_t data_set_limit_bytes; // For one data set or member (SB37).
    uint64_t job_limit_bytes;      // For all that one job writes (SB37).
} catalog_options;

// Makes its folders if they are missing. Returns NULL if it cannot.
data_catalog *data_catalog_open(const catalog_options *options, failure *why);
void data_catalog_close(data_catalog *self);

// For jcl_read: JCLLIB's libraries, SYS1.PROCLIB, SYS2.PROCLIB and the supplied procedures.
const jcl_libraries *catalog_libraries(const data_catalog *self);

// ---- Volumes. Which of them are mounted, and on how many units, is for the initiators to know.

typedef struct {
    char serial[VOLUME_SERIAL_BYTES + 1];
    size_t first_step, last_step;
} volume_need;

// The volumes that must be mounted, a unit each, in order of first use: those named for a removable
// unit, those named that have a folder, and those that hold the job's cataloged data sets. Any
// other VOL=SER means public storage. The caller frees the array.
volume_need *catalog_job_volumes(const data_catalog *self, const jcl_job *job, size_t *count);

// For MOUNT: checks the serial, and makes the volume's folder if it is new.
bool catalog_prepare_volume(const data_catalog *self, const char *serial, failure *why);
