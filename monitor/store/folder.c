#include "monitor/store/folder.h"

#include "emu360/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool folder_sync(disk *device, const char *path, failure *why) {
    int error = device->sync_folder(device, path);
    return !error || fail(why, "cannot sync %s: %s", path, strerror(error));
}

bool folder_make(disk *device, const char *path, failure *why) {
    if (access(path, F_OK) == 0)
        return true;
    if (errno != ENOENT || !*path)
        return fail(why, "cannot use the data folder '%s': %s", path, strerror(errno));
    char *copy = copy_text(path);
    const char *parent = dirname(copy);
    bool made = strcmp(parent, path) == 0 || folder_make(device, parent, why);
    if (made && mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
        made = fail(why, "cannot make the folder %s: %s", path, strerror(errno));
    made = made && folder_sync(device, parent, why);
    free(copy);
    return made;
}

// The lock is on the folder itself, so there is no lock file to go stale or be removed by mistake.
int folder_lock(const char *path, failure *why) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        failure_set(why, "cannot open the data folder %s: %s", path, strerror(errno));
        return -1;
    }
    if (flock(folder, LOCK_EX | LOCK_NB) == 0)
        return folder;
    if (errno == EWOULDBLOCK)
        failure_set(why, "%s is in use by another tp360; stop that one or choose another folder",
                    path);
    else
        failure_set(why, "cannot lock %s: %s", path, strerror(errno));
    close(folder);
    return -1;
}
