// Whole transfers and safe moves of host files. Each leaves errno set when it fails.
#pragma once

#include "emu360/base/bytes.h"

#include <stdatomic.h>
#include <stdbool.h>

bool host_read_at(int descriptor, uint64_t offset, uint8_t *to, size_t length);
bool host_write_at(int descriptor, uint64_t offset, byte_span bytes);
// Copies the first `length` bytes. `cancelled` may be NULL.
bool host_copy_bytes(int from, int to, uint64_t length, const atomic_bool *cancelled);

// Makes a file, or a folder with the files in it, outlast a loss of power.
bool host_sync(const char *path);
// The same for the presence or absence of its name.
bool host_sync_name(const char *path);

// Moves a file, or a folder of files, so that it appears whole or not at all, on another file
// system too. Unless it may `replace` one, an existing name is EEXIST. The contents must have been
// synced for the move to be `durable`.
bool host_move(const char *from, const char *to, bool replace, bool durable);
// Removes a file or a folder, so that it goes whole or not at all.
bool host_remove(const char *path);

// An unused name in the folder of `path`, which starts with a period. The caller frees it.
char *host_hidden_path(const char *path);
// Removes from a folder what an interrupted process left under such names a day or more ago.
void host_remove_old_drafts(const char *path);
