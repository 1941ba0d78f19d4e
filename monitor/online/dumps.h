// The reports of abended transactions, as files in the data folder. A worker writes them.
#pragma once

#include "monitor/online/region.h"

dump_folder *dump_folder_new(online *region);
// After the workers have finished.
void dump_folder_destroy(dump_folder *self);
bool dump_folder_is_writing(const dump_folder *self);

// From a hook for the end of one of its tasks. Returns the file's path, valid until the next call;
// or NULL if there will be no dump.
const char *dump_take(dump_folder *self, const transaction *owner, task *failed,
                      const task_end *end);
