// The monitors of one site, written as endpoints with commas between them.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    ENDPOINT_LIMIT = 64,
    ENDPOINT_LIST_BYTES = 8192,
};

typedef struct {
    char *names[ENDPOINT_LIMIT]; // In the text that was split.
    size_t count;
} endpoint_list;

// Cuts `text` into endpoints, without the blanks around them. False if there are too many.
bool endpoints_split(endpoint_list *list, char *text);
bool endpoint_is_well_formed(const char *name);

// What a command's --connect options add up to. A zeroed struct is the default endpoint.
typedef struct {
    char text[ENDPOINT_LIST_BYTES + 1];
    size_t count;
} connect_options;

// A list that is too long is left to the client library to refuse.
void connect_options_add(connect_options *self, const char *endpoints);
const char *connect_options_text(const connect_options *self);
bool endpoints_are_several(const char *text);
