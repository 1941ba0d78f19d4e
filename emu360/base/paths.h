#pragma once

// A path under the prefix that holds the running program, such as "share/tp360/maclib" or
// "bin/tp360". It is right in a build tree and in an installation. The caller frees it.
char *installed_path(const char *relative);

// Removes a folder with all that is in it, following no links.
void remove_folder(const char *path);
