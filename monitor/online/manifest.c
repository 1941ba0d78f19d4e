// Reads manifest.ini. The tables here say what each section may hold.
#include "monitor/online/manifest.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/ini/ini_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

enum {
    LONGEST_LIMIT_MS = 3600000,
    LONGEST_INTERVAL_S = 86400
};

typedef enum {
    IN_APPLICATION,
    IN_TRANSACTION,
    IN_MODULE,
    IN_FILE,
    IN_JOB
} section_kind;
typedef enum {
    AS_TEXT,
    AS_NAME,
    AS_NUMBER,
    AS_USABILITY,
    AS_SWITCH,
    AS_TIME_OF_DAY
} value_kind;

static const char *const section_names[] = {"application", "transaction", "module", "file", "job"};

static const struct setting {
    section_kind section;
    value_kind kind;
    const char *key;
    size_t offset;
    uint32_t least, most;
} settings[] = {
    {IN_APPLICATION, AS_TEXT, "name", offsetof(application, name), 0, 0},
    {IN_APPLICATION, AS_TEXT, "macros", offsetof(application, macro_folder), 0, 0},
    {IN_APPLICATION, AS_TEXT, "web", offsetof(application, web_folder), 0, 0},
    {IN_APPLICATION, AS_NUMBER, "work_area", offsetof(application, work_area_bytes), 0,
     WORK_AREA_LIMIT_BYTES},
    {IN_TRANSACTION, AS_NAME, "module", offsetof(transaction_type, module), 0, 0},
    {IN_TRANSACTION, AS_NUMBER, "priority", offsetof(transaction_type, priority), 8, 14},
    {IN_TRANSACTION, AS_NUMBER, "cpu_limit_ms", offsetof(transaction_type, cpu_limit_ms), 1,
     LONGEST_LIMIT_MS},
    {IN_TRANSACTION, AS_NUMBER, "wait_limit_ms", offsetof(transaction_type, wait_limit_ms), 1,
     LONGEST_LIMIT_MS},
    {IN_TRANSACTION, AS_NUMBER, "storage_limit_kb", offsetof(transaction_type, storage_limit_kb),
     128, 12288},
    {IN_TRANSACTION, AS_NUMBER, "every_s", offsetof(transaction_type, every_s), 1,
     LONGEST_INTERVAL_S},
    {IN_TRANSACTION, AS_SWITCH, "internal", offsetof(transaction_type, internal), 0, 0},
    {IN_JOB, AS_TEXT, "jcl", offsetof(job_declaration, jcl), 0, 0},
    {IN_JOB, AS_TIME_OF_DAY, "at", offsetof(job_declaration, at_minute), 0, 0},
    {IN_MODULE, AS_TEXT, "source", offsetof(module_declaration, source), 0, 0},
    {IN_MODULE, AS_USABILITY, "usability", offsetof(module_declaration, usability), 0, 0},
    {IN_FILE, AS_NUMBER, "key", offsetof(file_declaration, key_bytes), 1, KEY_LIMIT_BYTES},
    {IN_FILE, AS_NUMBER, "record", offsetof(file_declaration, record_bytes), 1, RECORD_LIMIT_BYTES},
    {IN_FILE, AS_SWITCH, "serials_in_any_order", offsetof(file_declaration, serials_in_any_order),
     0, 0},
};

static const transaction_type transaction_defaults = {
    .priority = 11, .cpu_limit_ms = 1000, .wait_limit_ms = 10000, .storage_limit_kb = 1024};

typedef struct {
    application *into;
    unsigned line;
    section_kind section;
    void *declaration; // What the present section fills; NULL before the first.
    uint32_t keys_seen;
    failure *why;
} manifest_reader;

static bool parse_name(manifest_reader *self, const char *text, declared_name *name) {
    size_t length = strlen(text);
    bool valid = length >= 1 && length <= NAME_BYTES && *text != '$';
    for (size_t at = 0; valid && at < length; at++) {
        valid = isalnum((unsigned char)text[at]) || strchr("@#$", text[at]);
        name->text[at] = (char)toupper((unsigned char)text[at]);
    }
    if (!valid)
        return fail(self->why,
                    "'%s' is not a name: use 1 to 8 letters, digits, @, # or $, but not $ first",
                    text);
    ebcdic_pad(name->ebcdic, NAME_BYTES, name->text);
    name->line = self->line;
    return true;
}

// Appends a zeroed declaration to `items` and makes it the one being filled.
static bool declare(manifest_reader *self, void *items, size_t *count, size_t item_size,
                    size_t limit, const char *name) {
    if (*count == limit)
        return fail(self->why, "more than %zu [%s] sections", limit, section_names[self->section]);
    declared_name *added = self->declaration = (uint8_t *)items + *count * item_size;
    if (self->section == IN_TRANSACTION)
        *(transaction_type *)self->declaration = transaction_defaults;
    if (self->section == IN_JOB)
        ((job_declaration *)self->declaration)->at_minute = NO_TIME_OF_DAY;
    if (!parse_name(self, name, added))
        return false;
    for (size_t at = 0; at < *count; at++) {
        const declared_name *earlier = (const void *)((uint8_t *)items + at * item_size);
        if (strcmp(earlier->text, added->text) == 0)
            return fail(self->why, "%s is declared already, on line %u", added->text,
                        earlier->line);
    }
    ++*count;
    return true;
}

static bool begin_section(void *context, const char *kind, const char *name, unsigned line,
                          failure *why) {
    manifest_reader *self = context;
    self->line = line;
    size_t found = 0;
    while (found < COUNT_OF(section_names) && strcasecmp(kind, section_names[found]) != 0)
        found++;
    if (found == COUNT_OF(section_names) || (found == IN_APPLICATION) == !!*name)
        return fail(why, "a section is [application], [transaction CODE], [module NAME], "
                         "[file NAME] or [job NAME]");
    application *into = self->into;
    self->section = (section_kind)found;
    self->keys_seen = 0;
    switch (self->section) {
    case IN_TRANSACTION:
        return declare(self, into->transactions, &into->transaction_count,
                       sizeof *into->transactions, APPLICATION_ENTRY_LIMIT, name);
    case IN_MODULE:
        return declare(self, into->modules, &into->module_count, sizeof *into->modules,
                       APPLICATION_ENTRY_LIMIT, name);
    case IN_FILE:
        return declare(self, into->files, &into->file_count, sizeof *into->files,
                       APPLICATION_FILE_LIMIT, name);
    case IN_JOB:
        return declare(self, into->jobs, &into->job_count, sizeof *into->jobs,
                       APPLICATION_ENTRY_LIMIT, name);
    default:
        self->declaration = into;
        return true;
    }
}

static bool parse_usability(manifest_reader *self, const char *value, module_usability *usability) {
    static const struct {
        const char *word;
        module_usability meaning;
    } words[] = {
        {"reenterable", MODULE_REENTERABLE},
        {"rent", MODULE_REENTERABLE},
        {"serially-reusable", MODULE_SERIALLY_REUSABLE},
        {"reus", MODULE_SERIALLY_REUSABLE},
        {"not-reusable", MODULE_NOT_REUSABLE},
    };
    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (strcasecmp(value, words[at].word) == 0) {
            *usability = words[at].meaning;
            return true;
        }
    return fail(self->why, "usability is reenterable, serially-reusable or not-reusable, not '%s'",
                value);
}

static bool parse_time_of_day(manifest_reader *self, const char *value, int32_t *minute) {
    struct tm given = {0};
    const char *end = strptime(value, "%H:%M", &given);
    *minute = given.tm_hour * 60 + given.tm_min;
    return (end && !*end && end[-3] == ':') ||
           fail(self->why, "at is a time from 00:00 to 23:59, not '%s'", value);
}

static bool store_value(manifest_reader *self, const struct setting *setting, const char *value) {
    void *field = (uint8_t *)self->declaration + setting->offset;
    uint64_t number;
    switch (setting->kind) {
    case AS_TEXT:
        free(*(char **)field);
        *(char **)field = copy_text(value);
        return true;
    case AS_NAME:
        return parse_name(self, value, field);
    case AS_USABILITY:
        return parse_usability(self, value, field);
    case AS_SWITCH:
        return ini_parse_switch(value, field) ||
               fail(self->why, "%s is yes or no, not '%s'", setting->key, value);
    case AS_TIME_OF_DAY:
        return parse_time_of_day(self, value, field);
    default:
        if (!parse_unsigned(value, setting->least, setting->most, &number))
            return fail(self->why, "%s is a number from %u to %u, not '%s'", setting->key,
                        setting->least, setting->most, value);
        *(uint32_t *)field = (uint32_t)number;
        return true;
    }
}

static bool apply_setting(void *context, const char *key, const char *value, unsigned line,
                          failure *why) {
    manifest_reader *self = context;
    self->line = line;
    if (!self->declaration)
        return fail(why, "'%s' stands before the first [section]", key);
    for (size_t at = 0; at < COUNT_OF(settings); at++) {
        if (settings[at].section != self->section || strcasecmp(settings[at].key, key) != 0)
            continue;
        if (self->keys_seen & 1U << at)
            return fail(why, "%s is given twice", settings[at].key);
        self->keys_seen |= 1U << at;
        return store_value(self, &settings[at], value);
    }
    failure_set(why, "[%s] has no key '%s'; its keys are", section_names[self->section], key);
    for (size_t at = 0; at < COUNT_OF(settings); at++)
        if (settings[at].section == self->section)
            failure_set(why, "%s %s", why->text, settings[at].key);
    return false;
}

// Sets self->line to the declaration at fault.
static bool check_complete(manifest_reader *self) {
    const application *app = self->into;
    for (size_t at = 0; at < app->transaction_count; at++) {
        self->line = app->transactions[at].code.line;
        if (!app->transactions[at].module.line)
            return fail(self->why, "this transaction needs 'module = NAME'");
    }
    for (size_t at = 0; at < app->module_count; at++) {
        self->line = app->modules[at].name.line;
        if (!app->modules[at].source || !*app->modules[at].source)
            return fail(self->why, "this module needs 'source = FILE'");
    }
    for (size_t at = 0; at < app->file_count; at++) {
        self->line = app->files[at].name.line;
        if (!app->files[at].key_bytes || app->files[at].record_bytes < app->files[at].key_bytes)
            return fail(self->why, "this file needs 'key = N', and 'record = N' no smaller");
    }
    for (size_t at = 0; at < app->job_count; at++) {
        self->line = app->jobs[at].name.line;
        if (!app->jobs[at].jcl || !*app->jobs[at].jcl)
            return fail(self->why, "this job needs 'jcl = FILE'");
    }
    self->line = 1;
    return app->transaction_count || fail(self->why, "there is no [transaction CODE] section");
}

bool manifest_read(const char *path, application *into, failure *why) {
    into->transactions = allocate(APPLICATION_ENTRY_LIMIT * sizeof *into->transactions);
    into->modules = allocate(APPLICATION_ENTRY_LIMIT * sizeof *into->modules);
    into->files = allocate(APPLICATION_FILE_LIMIT * sizeof *into->files);
    into->jobs = allocate(APPLICATION_ENTRY_LIMIT * sizeof *into->jobs);
    manifest_reader self = {.into = into, .why = why};
    return ini_file_read(path, &(ini_handlers){&self, begin_section, apply_setting}, why) &&
           (check_complete(&self) || fail(why, "%s:%u: %s", path, self.line, why->text));
}
