#include "monitor/security/allowed_client.h"

#include "emu360/base/memory.h"
#include "monitor/ini/ini_file.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#define SUFFIX ".client"

enum {
    CODE_LIMIT_BYTES = 8,
    CODES_PER_LINE = 10
};

static const struct {
    const char *key;
    size_t offset;
} switches[] = {
    {"submit", offsetof(permissions, may_submit)},
    {"operate", offsetof(permissions, may_operate)},
    {"watch", offsetof(permissions, may_watch)},
};

bool allowed_client_init(allowed_client *self, const char *name, failure *why) {
    *self = (allowed_client){0};
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789._-");
    if (name[length] || length > CLIENT_NAME_LIMIT_BYTES || !isalnum((unsigned char)*name))
        return fail(why,
                    "'%s' is not a client's name: use up to %d small letters, digits, '.', '_' "
                    "or '-', starting with a letter or a digit",
                    name, CLIENT_NAME_LIMIT_BYTES);
    memcpy(self->name, name, length);
    return true;
}

void allowed_client_clear_roles(allowed_client *self) {
    for (size_t at = 0; at < self->may.code_count; at++)
        free((char *)self->may.codes[at]);
    free((void *)self->may.codes);
    self->may = (permissions){0};
}

static bool add_code(permissions *may, const char *text, size_t length, failure *why) {
    if (length == 1 && *text == '*')
        return may->all_codes = true;
    char code[CODE_LIMIT_BYTES + 1] = "";
    bool valid = length <= CODE_LIMIT_BYTES && *text != '$';
    for (size_t at = 0; valid && at < length; at++) {
        valid = isalnum((unsigned char)text[at]) || strchr("@#$", text[at]);
        code[at] = (char)toupper((unsigned char)text[at]);
    }
    if (!valid)
        return fail(why, "'%.*s' is neither * nor an application's transaction code", (int)length,
                    text);
    if (may->code_count == CLIENT_CODE_LIMIT)
        return fail(why, "a client has at most %d codes", CLIENT_CODE_LIMIT);
    const char **codes = reallocate((void *)may->codes, (may->code_count + 1) * sizeof *codes);
    codes[may->code_count++] = copy_text(code);
    may->codes = codes;
    return true;
}

bool allowed_client_add_codes(allowed_client *self, const char *list, failure *why) {
    static const char separators[] = ", \t";
    while (*(list += strspn(list, separators))) {
        size_t length = strcspn(list, separators);
        if (!add_code(&self->may, list, length, why))
            return false;
        list += length;
    }
    return true;
}

typedef struct {
    allowed_client *into;
    bool has_format;
} client_reader;

static bool refuse_section(void *context, const char *kind, const char *name, unsigned line,
                           failure *why) {
    (void)context, (void)kind, (void)name, (void)line;
    return fail(why, "a client's file has no sections");
}

static bool take_credential(char *field, size_t length, const char *value, bool valid,
                            failure *why) {
    if (!valid || strlen(value) != length)
        return fail(why, "this is not a credential as 'tp360 keys' writes them");
    memcpy(field, value, length + 1);
    return true;
}

static bool take_setting(void *context, const char *key, const char *value, unsigned line,
                         failure *why) {
    (void)line;
    client_reader *reader = context;
    allowed_client *self = reader->into;
    if (strcasecmp(key, "format") == 0)
        return (reader->has_format = strcmp(value, "1") == 0) ||
               fail(why, "format %s is not one that this version reads", value);
    // The prefix keeps a key that starts with a semicolon from being taken for a comment.
    if (strcasecmp(key, "public_key") == 0) {
        bool valid = strncmp(value, "z85:", 4) == 0 && key_is_valid(value + 4);
        return take_credential(self->public_key, KEY_TEXT_BYTES, valid ? value + 4 : "", valid,
                               why);
    }
    if (strcasecmp(key, "token_sha256") == 0)
        return take_credential(self->token_hash, TOKEN_HASH_BYTES, value,
                               !value[strspn(value, "0123456789abcdef")], why);
    if (strcasecmp(key, "send") == 0)
        return allowed_client_add_codes(self, value, why);
    for (size_t at = 0; at < COUNT_OF(switches); at++)
        if (strcasecmp(key, switches[at].key) == 0)
            return ini_parse_switch(value, (bool *)((char *)&self->may + switches[at].offset)) ||
                   fail(why, "%s is yes or no, not '%s'", key, value);
    return fail(why,
                "there is no key '%s'; the keys are format public_key token_sha256 send submit "
                "operate watch",
                key);
}

static char *path_of(const allowed_client *self, const char *folder) {
    return format_text("%s/%s" SUFFIX, folder, self->name);
}

bool allowed_client_exists(const allowed_client *self, const char *folder) {
    char *path = path_of(self, folder);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

bool allowed_client_read(allowed_client *self, const char *folder, failure *why) {
    char *path = path_of(self, folder);
    client_reader reader = {.into = self};
    bool read = check_only_owner_writes(path, why) &&
                ini_file_read(path, &(ini_handlers){&reader, refuse_section, take_setting}, why) &&
                (reader.has_format || fail(why, "%s: it lacks 'format = 1'", path));
    free(path);
    return read;
}

bool allowed_client_write(const allowed_client *self, const char *folder, failure *why) {
    buffer text = {0};
    buffer_printf(&text, "# A client of tp360. A running service follows changes to this file.\n"
                         "format = 1");
    if (*self->public_key)
        buffer_printf(&text, "\npublic_key = z85:%s", self->public_key);
    if (*self->token_hash)
        buffer_printf(&text, "\ntoken_sha256 = %s", self->token_hash);
    if (self->may.all_codes)
        buffer_printf(&text, "\nsend = *");
    for (size_t at = 0; at < self->may.code_count; at++)
        buffer_printf(&text, at % CODES_PER_LINE ? ", %s" : "\nsend = %s", self->may.codes[at]);
    for (size_t at = 0; at < COUNT_OF(switches); at++)
        buffer_printf(&text, "\n%s = %s", switches[at].key,
                      *(const bool *)((const char *)&self->may + switches[at].offset) ? "yes"
                                                                                      : "no");
    buffer_append_byte(&text, '\n');
    char *path = path_of(self, folder);
    bool written = private_file_write(path, buffer_text(&text), true, why);
    free(path);
    buffer_free(&text);
    return written;
}

bool allowed_client_remove(const allowed_client *self, const char *folder, failure *why) {
    char *path = path_of(self, folder);
    bool removed = unlink(path) == 0 ? sync_parent_folder(path, why)
                   : errno == ENOENT ? fail(why, "%s has no client '%s'", folder, self->name)
                                     : fail(why, "cannot remove %s: %s", path, strerror(errno));
    free(path);
    return removed;
}

static int is_client_file(const struct dirent *entry) {
    const char *dot = strrchr(entry->d_name, '.');
    return *entry->d_name != '.' && dot && strcmp(dot, SUFFIX) == 0;
}

void allowed_clients_visit(const char *folder,
                           void (*visit)(void *context, allowed_client *client, const char *fault),
                           void *context) {
    failure why;
    if (!check_only_owner_writes(folder, &why)) {
        visit(context, NULL, why.text);
        return;
    }
    struct dirent **entries;
    int count = scandir(folder, &entries, is_client_file, alphasort);
    if (count < 0) {
        failure_set(&why, "%s: %s", folder, strerror(errno));
        visit(context, NULL, why.text);
        return;
    }
    for (int at = 0; at < count; at++) {
        char *name = entries[at]->d_name;
        name[strlen(name) - strlen(SUFFIX)] = 0;
        allowed_client client;
        if (allowed_client_init(&client, name, &why) &&
            allowed_client_read(&client, folder, &why)) {
            visit(context, &client, NULL);
        } else {
            allowed_client_clear_roles(&client);
            visit(context, NULL, why.text);
        }
        free(entries[at]);
    }
    free(entries);
}
