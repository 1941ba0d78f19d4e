// `tp360 backup`. The copy is made under another name and renamed when whole, so that a backup that
// was cut off can never be taken for a good one.
#include "monitor/store/backup.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/data_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FOLDER_DEPTH_LIMIT = 16
};

static const char usage[] =
    "Usage: tp360 backup --data DIR [--local-only] DEST\n"
    "Copies a data folder, while its service runs or not. 'tp360 serve --data DEST' opens the\n"
    "copy. The master file is as of one moment, and has all that was acknowledged before the\n"
    "command started. Data sets and job queues follow, each file as it then is.\n\n"
    "  --data DIR    The service's data folder\n"
    "  --local-only  For a monitor that runs with --store: copy its jobs, data sets and logs.\n"
    "                The master file is in PostgreSQL, and 'tp360 copy' copies that\n\n"
    "DEST must be absent or empty, and outside DIR.\n";

static bool fail_on(failure *why, const char *doing, const char *path) {
    return fail(why, "cannot %s %s: %s", doing, path, strerror(errno));
}

static bool copy_bytes(int from, int to) {
    ssize_t sent;
    while ((sent = sendfile(to, from, NULL, 1 << 30)) > 0) {
    }
    return sent == 0;
}

// A file that the service removes meanwhile is passed over.
static bool copy_file(const char *from, const char *to, failure *why) {
    int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return errno == ENOENT || fail_on(why, "read", from);
    int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    bool copied = (target >= 0 && copy_bytes(source, target) && fsync(target) == 0) ||
                  fail_on(why, "write", to);
    if (target >= 0)
        close(target);
    close(source);
    return copied;
}

static bool sync_folder(const char *path, failure *why) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool synced = (folder >= 0 && fsync(folder) == 0) || fail_on(why, "sync", path);
    if (folder >= 0)
        close(folder);
    return synced;
}

// Copies the files and folders that `to` lacks. It has the store's own files already.
static bool copy_the_rest(const char *from, const char *to, unsigned depth, failure *why) {
    if (depth > FOLDER_DEPTH_LIMIT)
        return fail(why, "%s is more than %d folders deep", from, FOLDER_DEPTH_LIMIT);
    DIR *listing = opendir(from);
    if (!listing)
        return errno == ENOENT || fail_on(why, "read", from);
    bool copied = true;
    for (const struct dirent *entry; copied && (entry = readdir(listing));) {
        char *source = format_text("%s/%s", from, entry->d_name);
        char *target = format_text("%s/%s", to, entry->d_name);
        struct stat status;
        bool wanted = access(target, F_OK) != 0 && lstat(source, &status) == 0;
        if (wanted && S_ISDIR(status.st_mode))
            copied = (mkdir(target, S_IRWXU) == 0 || fail_on(why, "make", target)) &&
                     copy_the_rest(source, target, depth + 1, why);
        else if (wanted && S_ISREG(status.st_mode))
            copied = copy_file(source, target, why);
        else if (wanted && S_ISLNK(status.st_mode))
            fprintf(stderr, "tp360 backup: %s is a link, and is left out\n", source);
        free(source);
        free(target);
    }
    closedir(listing);
    return copied && sync_folder(to, why);
}

static bool is_inside(const char *path, const char *folder) {
    char *inner = realpath(path, NULL), *outer = realpath(folder, NULL);
    bool inside =
        inner && outer && strncmp(inner, outer, strlen(outer)) == 0 && inner[strlen(outer)] == '/';
    free(inner);
    free(outer);
    return inside;
}

static bool is_absent_or_empty(const char *path) {
    DIR *listing = opendir(path);
    if (!listing)
        return errno == ENOENT;
    size_t count = 0;
    while (count <= 2 && readdir(listing))
        count++;
    closedir(listing);
    return count <= 2;
}

static bool fill_and_rename(const char *folder, const char *draft, const char *target,
                            failure *why) {
    uint64_t records = 0;
    if (is_inside(draft, folder))
        return fail(why, "%s is inside the data folder; choose a place outside it", target);
    bool has_master = !folder_is_of_site(folder);
    if ((has_master && !store_backup(folder, draft, &records, why)) ||
        !copy_the_rest(folder, draft, 0, why))
        return false;
    if (rename(draft, target) != 0)
        return fail_on(why, "make", target);
    char *parent = format_text("%s/..", target);
    bool synced = sync_folder(parent, why);
    free(parent);
    if (synced && has_master)
        printf("Copied %" PRIu64 " records and journal changes to %s.\n", records, target);
    else if (synced)
        printf("Copied the jobs, data sets and logs to %s, but no master file.\n", target);
    return synced;
}

// A nightly script that has outlived a move to PostgreSQL must fail, not go on without the records.
static bool scope_fits(const char *folder, bool local_only, failure *why) {
    if (folder_is_of_site(folder) == local_only)
        return true;
    if (local_only)
        return fail(
            why, "%s is not the folder of a monitor that runs with --store; leave out --local-only",
            folder);
    return fail(
        why,
        "the master file of %s is in PostgreSQL. Back that up with 'tp360 copy URL DEST' or "
        "pg_basebackup, and add --local-only here for the jobs and data sets",
        folder);
}

static bool back_up(const char *folder, char *target, failure *why) {
    for (size_t end = strlen(target); end > 1 && target[end - 1] == '/'; end--)
        target[end - 1] = 0;
    if (!is_absent_or_empty(target))
        return fail(why, "%s exists and is not an empty folder; a backup replaces nothing", target);
    char *draft = format_text("%s.unfinished-XXXXXX", target);
    bool made = mkdtemp(draft) || fail_on(why, "make a folder beside", target);
    if (made && !(made = fill_and_rename(folder, draft, target, why)))
        remove_folder(draft);
    free(draft);
    return made;
}

int command_backup(int argc, char **argv) {
    static const struct option options[] = {{"data", required_argument, NULL, 'd'},
                                            {"local-only", no_argument, NULL, 'l'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    const char *folder = NULL;
    int option;
    bool local_only = false;
    while ((option = getopt_long(argc, argv, "h", options, NULL)) == 'd' || option == 'l') {
        folder = option == 'd' ? optarg : folder;
        local_only |= option == 'l';
    }
    if (option != -1 || !folder || optind + 1 != argc) {
        fputs(usage, option == 'h' ? stdout : stderr);
        return option == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
    }
    signal(SIGXFSZ, SIG_IGN);
    failure why;
    if (scope_fits(folder, local_only, &why) && back_up(folder, argv[optind], &why))
        return EXIT_SUCCESS;
    fprintf(stderr, "tp360 backup: %s\n", why.text);
    return EXIT_FAILURE;
}
