#pragma once

#include "monitor/online/application.h"

// Fills the declarations of a zeroed application. A failure names the file and the line.
bool manifest_read(const char *path, application *into, failure *why);
