// The output of one job, in a folder of its own. Every call waits for the disk.
//
//   log      the job log, as text
//   sysout   the SYSOUT data sets as text, each under a heading
//   index    the class and the extent in `sysout` of each
//   work/    temporary and unfinished data sets
//
// The submitter gets `log` followed by `sysout`. A writer gets those parts that are of its class.
#pragma once

#include "monitor/catalog/job_data.h"

// A set of job or output classes: a bit for each of A to Z and 0 to 9.
typedef uint64_t class_set;
#define CLASS_NAMES "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
// Empty if the character is no class.
class_set class_set_of(char name);

bool output_append_log(const char *folder, byte_span text, failure *why);
bool output_append_sysout(const char *folder, const sysout_data_set *data_set,
                          bool obey_carriage_control, failure *why);

// Removes the work folder and syncs the rest. Gives the size, and the classes of the SYSOUT data
// sets that are not held.
bool output_complete(const char *folder, uint64_t *size_bytes, class_set *classes, failure *why);

// Appends up to `most_bytes` of what the submitter gets.
bool output_read(const char *folder, uint64_t offset, size_t most_bytes, buffer *out, failure *why);
// Writes the data sets of one class that are not held, after the log if that is wanted.
bool output_print_class(const char *folder, char output_class, bool with_log, FILE *paper,
                        failure *why);
