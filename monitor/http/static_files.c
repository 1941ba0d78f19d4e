#include "monitor/http/static_files.h"

#include "emu360/base/bytes.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *content_type_of(const char *name) {
    static const struct {
        const char *extension, *type;
    } types[] = {
        {".html", "text/html; charset=utf-8"},
        {".htm", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".mjs", "text/javascript; charset=utf-8"},
        {".txt", "text/plain; charset=utf-8"},
        {".csv", "text/csv; charset=utf-8"},
        {".json", "application/json"},
        {".webmanifest", "application/manifest+json"},
        {".pdf", "application/pdf"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
        {".jpg", "image/jpeg"},
        {".jpeg", "image/jpeg"},
        {".gif", "image/gif"},
        {".webp", "image/webp"},
        {".ico", "image/x-icon"},
        {".woff2", "font/woff2"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t at = 0; extension && at < COUNT_OF(types); at++)
        if (strcasecmp(extension, types[at].extension) == 0)
            return types[at].type;
    return "application/octet-stream";
}

// Closes the folder. O_NONBLOCK keeps a named pipe from holding up the gateway.
static int descend(int folder, const char *name) {
    int flags = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int inside = *name == '.' ? -1 : openat(folder, name, flags);
    close(folder);
    return inside;
}

bool static_file_open(const char *folder, const char *path, static_file *file) {
    if (*path != '/')
        return false;
    char names[PATH_MAX], *rest = names;
    if (snprintf(names, sizeof names, "%s%s", path + 1,
                 path[strlen(path) - 1] == '/' ? "index.html" : "") >= (int)sizeof names)
        return false;
    const char *content_type = content_type_of(names);
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (descriptor >= 0 && rest)
        descriptor = descend(descriptor, strsep(&rest, "/"));
    if (descriptor < 0)
        return false;
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
        fcntl(descriptor, F_SETFL, 0) != 0) {
        close(descriptor);
        return false;
    }
    *file = (static_file){descriptor, (uint64_t)status.st_size, content_type};
    return true;
}
