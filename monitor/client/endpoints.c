#include "monitor/client/endpoints.h"

#include "monitor/client/tp360.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

// A path may hold commas, so only one that comes before another endpoint ends it.
static size_t first_length(const char *text) {
    size_t length = strcspn(text, ",");
    if (!starts_with(text + strspn(text, " "), "ipc://"))
        return length;
    while (text[length]) {
        const char *rest = text + length + 1 + strspn(text + length + 1, " ");
        if (starts_with(rest, "tcp://") || starts_with(rest, "ipc://"))
            break;
        length += 1 + strcspn(text + length + 1, ",");
    }
    return length;
}

bool endpoints_are_several(const char *text) {
    return text[first_length(text)] != 0;
}

bool endpoints_split(endpoint_list *list, char *text) {
    list->count = 0;
    if (strlen(text) >= ENDPOINT_LIST_BYTES)
        return false;
    while (list->count < ENDPOINT_LIMIT) {
        text += strspn(text, " ");
        char *end = text + first_length(text), *next = *end ? end + 1 : NULL;
        while (end > text && end[-1] == ' ')
            end--;
        *end = 0;
        list->names[list->count++] = text;
        if (!next)
            return true;
        text = next;
    }
    return false;
}

bool endpoint_is_well_formed(const char *name) {
    if (!starts_with(name, "tcp://"))
        return starts_with(name, "ipc://") && name[strlen("ipc://")];
    char *end;
    unsigned long port = strtoul(strrchr(name, ':') + 1, &end, 10);
    return !*end && port > 0 && port <= UINT16_MAX;
}

void connect_options_add(connect_options *self, const char *endpoints) {
    size_t length = strlen(self->text);
    snprintf(self->text + length, sizeof self->text - length, "%s%s", self->count++ ? "," : "",
             endpoints);
}

const char *connect_options_text(const connect_options *self) {
    return self->count ? self->text : TP360_DEFAULT_ENDPOINT;
}
