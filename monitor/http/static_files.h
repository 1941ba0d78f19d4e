// An application's web files.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int descriptor;
    uint64_t size;
    const char *content_type;
} static_file;

// `path` is a URL's, decoded. Only a regular file is opened, and only if it is reached from the
// folder through no symbolic link and no name that starts with a dot.
bool static_file_open(const char *folder, const char *path, static_file *file);
