#include "monitor/site_store/libpq.h"

#include <dlfcn.h>
#include <pthread.h>

libpq_functions pq;
static failure trouble;

static void *find(void *library, const char *name) {
    void *found = dlsym(library, name);
    if (!found)
        failure_set(&trouble, "libpq has no %s; version 14 or later is needed", name);
    return found;
}

static void load(void) {
    void *library = dlopen("libpq.so.5", RTLD_NOW);
    if (!library) {
        failure_set(&trouble, "cannot load libpq: %s; install the package libpq5", dlerror());
        return;
    }
#define FIND(name) pq.name = (__typeof__(pq.name))find(library, "PQ" #name);
    LIBPQ_FUNCTIONS(FIND)
}

bool libpq_load(failure *why) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    return !*trouble.text || fail(why, "%s", trouble.text);
}
