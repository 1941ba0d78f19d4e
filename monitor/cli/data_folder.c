#include "monitor/cli/data_folder.h"

#include "emu360/base/memory.h"
#include "monitor/security/secrets.h"

#include <errno.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool folder_suits_user(const char *folder, failure *why) {
    struct stat status;
    if (geteuid() != 0 || stat(folder, &status) != 0 || status.st_uid == 0)
        return true;
    const struct passwd *owner = getpwuid(status.st_uid); // A container's volume may have none.
    return !owner || fail(why,
                          "%s belongs to %s, who could not read what root writes there; "
                          "put 'sudo -u %s' before this command",
                          folder, owner->pw_name, owner->pw_name);
}

static char *site_path(const char *folder) {
    return format_text("%s/site", folder);
}

bool folder_is_of_site(const char *folder) {
    char *path = site_path(folder);
    struct stat status;
    bool found = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    free(path);
    return found;
}

bool folder_leave_site(const char *folder, failure *why) {
    if (!folder_is_of_site(folder))
        return true;
    char *path = site_path(folder);
    bool left = unlink(path) == 0 ? sync_parent_folder(path, why)
                                  : fail(why, "cannot remove %s: %s", path, strerror(errno));
    free(path);
    return left;
}
