// Claims on data sets, between jobs and commands in any process. Each name stands for one byte of a
// lock file. The kernel releases the locks of a process that dies.
#include "emu360/base/memory.h"
#include "monitor/catalog/shelves.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <xxhash.h>

int locks_open(const data_catalog *self, failure *why) {
    char *path = format_text("%s/catalog/locks", self->options.data_folder);
    int locks = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (locks < 0)
        failure_set(why, "cannot open the catalog's lock file: %s", strerror(errno));
    free(path);
    return locks;
}

const jcl_claim *locks_take(int locks, const jcl_claim *claims, size_t count) {
    for (size_t at = 0; at < count; at++) {
        struct flock one = {.l_type = claims[at].exclusive ? F_WRLCK : F_RDLCK,
                            .l_start =
                                (off_t)(XXH3_64bits(claims[at].name, strlen(claims[at].name)) >> 2),
                            .l_len = 1};
        if (fcntl(locks, F_OFD_SETLK, &one) != 0) {
            fcntl(locks, F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK});
            return &claims[at];
        }
    }
    return NULL;
}
