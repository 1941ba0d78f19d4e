// LMDB trusts its pages, so a damaged one can send it outside the mapped file or into one of its
// assertions. A guard turns that into a result, and the damage can be named.
#pragma once

#include <stdbool.h>

// Takes SIGSEGV and SIGBUS for the process, once. Faults outside a guard go where they went before.
void guard_install(void);

// Returns false if the action faulted or escaped. Any thread may call it; calls do not nest.
bool guard_run(void (*action)(void *context), void *context);

// Abandons the action that this thread is running. Returns if there is none.
void guard_escape(void);
