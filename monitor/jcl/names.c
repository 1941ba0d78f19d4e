#include "monitor/jcl/names.h"

#include "monitor/jcl/jcl.h"

#define FIRST_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ@#$"
#define NAME_CHARACTERS FIRST_CHARACTERS "0123456789"

size_t jcl_name_length(const char *text) {
    return strspn(text, NAME_CHARACTERS);
}

static bool starts_name(const char *text) {
    return *text && strchr(FIRST_CHARACTERS, *text);
}

bool jcl_is_name(const char *text) {
    size_t length = jcl_name_length(text);
    return starts_name(text) && length <= NAME_BYTES && !text[length];
}

bool jcl_is_data_set_name(const char *text) {
    if (strlen(text) > DATA_SET_NAME_BYTES)
        return false;
    for (;; text++) {
        size_t length = strspn(text, NAME_CHARACTERS "-");
        if (!starts_name(text) || length > NAME_BYTES)
            return false;
        text += length;
        if (*text != '.')
            return !*text;
    }
}

bool jcl_is_volume_serial(const char *text) {
    size_t length = strspn(text, NAME_CHARACTERS "-");
    return length && length <= VOLUME_SERIAL_BYTES && !text[length];
}

void jcl_divide_data_set_name(char *text, const char **member) {
    char *open = strchr(text, '('), *close = open ? strchr(open, ')') : NULL;
    *member = "";
    if (!close || close[1] || close == open + 1)
        return;
    *open = *close = '\0';
    *member = open + 1;
}
