// The data folder: making it, and keeping others out of it.
#pragma once

#include "monitor/store/disk.h"

// Makes the folder, for its owner alone, and any that are missing above it.
bool folder_make(disk *device, const char *path, failure *why);
bool folder_sync(disk *device, const char *path, failure *why);

// Returns a descriptor that holds the lock until it is closed or the process ends, or -1.
int folder_lock(const char *path, failure *why);
