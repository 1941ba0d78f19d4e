// The master files of a running service as of one moment.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "emu360/base/bytes.h"

typedef struct {
    connection *service;
    char name[24];
} view;

bool view_open(view *self, connection *service, failure *why);
void view_close(view *self);

// Visits every record of the file in key order. The visitor must not use the connection.
bool view_scan(view *self, const char *file, size_t key_bytes,
               void (*visit)(void *context, byte_span record), void *context, failure *why);
