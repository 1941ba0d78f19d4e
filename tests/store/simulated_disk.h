// A disk in memory that fails when told to, and forgets what was not synced when the power goes.
// Journal files live in it. The master file is real, and each of its commits happens wholly or not
// at all, which is what LMDB promises.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/random.h"
#include "monitor/store/disk.h"

enum {
    SIMULATED_FILE_LIMIT = 4
};

typedef struct {
    char *path;     // NULL if there is no such file.
    bool listed;    // Its folder has been synced since it was made.
    buffer current; // What reads see.
    buffer stable;  // What is sure to outlast a power cut.
    size_t unsynced_start, unsynced_end;
} simulated_file;

typedef struct {
    disk methods;
    random_stream random;
    simulated_file files[SIMULATED_FILE_LIMIT];

    // Settings.
    uint32_t fault_countdown; // The write, sync or commit that brings this to 0 fails part way.
    bool fault_is_final;      // So does all that follows: the process is dead, not the disk.
    bool skips_syncs;         // Shows that a test would notice.

    // Observations.
    bool faulted, fault_was_in_commit;
    bool wrote_after_failure; // The store went on with a journal that had failed.
} simulated_disk;

void simulated_disk_init(simulated_disk *self, uint64_t seed);
void simulated_disk_free(simulated_disk *self);

// From now on every operation fails, as if the process had died.
void simulated_disk_halt(simulated_disk *self);
// Makes it work again. After a power cut, each unsynced sector is old, new or garbage.
void simulated_disk_restart(simulated_disk *self, bool power_cut);
