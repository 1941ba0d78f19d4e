// tp360 new: copies the supplied starter application.
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "monitor/cli/commands.h"

#include <dirent.h>
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    FILE_LIMIT_BYTES = 1 << 20
};

static const char usage[] =
    "Usage: tp360 new DIR\n"
    "Makes a small working application, a stockroom, to grow into your own.\n\n"
    "DIR must be absent, or hold only hidden files such as .git. 'man tp360-tutorial' takes the\n"
    "application from there to a deployed service.\n";

static int is_content(const struct dirent *entry) {
    return entry->d_name[0] != '.' && strcmp(entry->d_name, "CMakeLists.txt") != 0;
}

static bool make_empty_folder(char *path, failure *why) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(path, 0777); // A failure shows at the last level.
        *slash = '/';
    }
    DIR *folder = mkdir(path, 0777) == 0 || errno == EEXIST ? opendir(path) : NULL;
    if (!folder)
        return fail(why, "cannot make the folder %s: %s", path, strerror(errno));
    const struct dirent *entry;
    while ((entry = readdir(folder)) && entry->d_name[0] == '.') {
    }
    bool is_empty = !entry;
    closedir(folder);
    return is_empty || fail(why, "%s is not empty; name a new folder", path);
}

static bool write_new_file(const char *path, const buffer *content, failure *why) {
    FILE *file = fopen(path, "wx");
    bool is_written = file && fwrite(content->data, 1, content->length, file) == content->length;
    if (file && fclose(file) != 0)
        is_written = false;
    return is_written || fail(why, "cannot write %s: %s", path, strerror(errno));
}

static bool copy_file(const char *from, const char *to, const char *name, failure *why) {
    char *source = format_text("%s/%s", from, name), *target = format_text("%s/%s", to, name);
    buffer content = {0};
    bool is_copied =
        file_read(source, FILE_LIMIT_BYTES, &content, why) && write_new_file(target, &content, why);
    if (is_copied)
        puts(target);
    buffer_free(&content);
    free(source);
    free(target);
    return is_copied;
}

static bool copy_starter(const char *starter, char *folder, failure *why) {
    struct dirent **entries;
    int count = scandir(starter, &entries, is_content, alphasort);
    if (count < 0)
        return fail(why, "cannot read the starter application in %s: %s", starter, strerror(errno));
    bool is_copied = make_empty_folder(folder, why);
    for (int at = 0; at < count; at++) {
        is_copied = is_copied && copy_file(starter, folder, entries[at]->d_name, why);
        free(entries[at]);
    }
    free(entries);
    return is_copied;
}

int command_new(int argc, char **argv) {
    static const struct option options[] = {{"help", no_argument, NULL, 'h'}, {0}};
    int option = getopt_long(argc, argv, "h", options, NULL);
    if (option != -1 || optind != argc - 1 || !*argv[optind]) {
        fputs(usage, option == 'h' ? stdout : stderr);
        return option == 'h' ? 0 : EXIT_USAGE;
    }
    char *folder = argv[optind], *starter = installed_path("share/tp360/apps/stockroom");
    failure why;
    bool is_made = copy_starter(starter, folder, &why);
    free(starter);
    fflush(stdout);
    if (!is_made) {
        fprintf(stderr, "tp360 new: %s\n", why.text);
        return EXIT_FAILURE;
    }
    fprintf(stderr,
            "Try it:\n  tp360 serve --data data --app '%s%s' &\n  tp360 send STOCK 'BOLT +10'\n",
            strchr(folder, '/') ? "" : "./", folder);
    return 0;
}
