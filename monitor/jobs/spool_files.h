// The files of the queues, each named by a folder and a name in it. They are for their owner alone.
// One that does not exist reads as empty. Every call waits for the disk.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

#include <stdio.h>

// `mode` is "ae" or "we".
FILE *spool_file_open(const char *folder, const char *name, const char *mode, failure *why);
// Fails if any write did.
bool spool_file_close(FILE *stream, const char *folder, const char *name, failure *why);

bool spool_file_append(const char *folder, const char *name, byte_span bytes, failure *why);
bool spool_file_sync(const char *folder, const char *name, failure *why);
// After a crash the file has its old contents or the new ones. On return the new ones are durable.
bool spool_file_replace(const char *folder, const char *name, byte_span bytes, failure *why);
// The last part of that: makes the file "draft" durable under the name.
bool spool_file_publish_draft(const char *folder, const char *name, failure *why);
void spool_file_remove(const char *folder, const char *name);

uint64_t spool_file_size(const char *folder, const char *name);
// Appends what there is, up to `most_bytes`.
bool spool_file_read(const char *folder, const char *name, uint64_t offset, size_t most_bytes,
                     buffer *out, failure *why);
