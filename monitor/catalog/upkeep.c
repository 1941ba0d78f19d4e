#include "monitor/catalog/upkeep.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "emu360/link/module_file.h"
#include "monitor/catalog/shelves.h"
#include "monitor/datasets/host_files.h"
#include "monitor/jcl/names.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char *upper_copy(const char *text) {
    char *copy = copy_text(text);
    for (char *at = copy; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return copy;
}

bool data_set_address_parse(data_set_address *self, const char *text, const char *volume,
                            failure *why) {
    char *name = upper_copy(text), *serial = upper_copy(volume ? volume : "");
    const char *member;
    jcl_divide_data_set_name(name, &member);
    bool good = (jcl_is_data_set_name(name) ||
                 fail(why,
                      "'%.60s' is no data set name: that is up to 44 characters, in parts of "
                      "1 to 8 letters, digits, @, # or $ with periods between",
                      text)) &&
                (!*member || jcl_is_name(member) ||
                 fail(why, "a member's name is 1 to 8 letters, digits, @, # or $")) &&
                (!volume || jcl_is_volume_serial(serial) ||
                 fail(why, "a volume serial is 1 to 6 letters, digits, @, #, $ or hyphens"));
    snprintf(self->name, sizeof self->name, "%s", name);
    snprintf(self->member, sizeof self->member, "%s", member);
    snprintf(self->volume, sizeof self->volume, "%s", serial);
    free(name);
    free(serial);
    return good;
}

static stored_status find(const data_catalog *self, const data_set_address *wanted, location *found,
                          failure *why) {
    stored_status status =
        *wanted->volume ? STORED_ABSENT : shelf_find(self, wanted->name, NULL, found, why);
    if (status == STORED_ABSENT)
        status = shelf_find(self, wanted->name, wanted->volume, found, why);
    if (status == STORED_ABSENT)
        failure_set(why, "there is no data set %s", wanted->name);
    if (status != STORED_FOUND || !*wanted->member || found->partitioned)
        return status;
    failure_set(why, "%s is not partitioned, so it has no members", wanted->name);
    return STORED_FAILED;
}

// Members come and go whole, so a library's members can be changed while jobs read it. Returns a
// descriptor to close, or -1.
static int claim(const data_catalog *self, const char *name, bool exclusive, failure *why) {
    jcl_claim wanted = {.exclusive = exclusive};
    snprintf(wanted.name, sizeof wanted.name, "%s", name);
    int locks = locks_open(self, why);
    if (locks < 0 || !locks_take(locks, &wanted, 1))
        return locks;
    close(locks);
    failure_set(why, "%s is in use by a job; try again when that has ended", name);
    return -1;
}

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

// ---- Putting

static bool fill(stored_file *file, const char *path, const copy_options *options,
                 record_format format, failure *why) {
    uint8_t start[NAME_BYTES * 2];
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(why, "%s is not an ordinary file", path);
    FILE *in = fopen(path, "rbe");
    size_t length = in ? fread(start, 1, sizeof start, in) : 0;
    if (in)
        fclose(in);
    if (!module_file_recognize((byte_span){start, length}))
        return stored_file_import(file, path, options->coding, format, why);
    buffer module = {0};
    bool good = file_read(path, MEMBER_READ_LIMIT_BYTES, &module, why) &&
                stored_file_fill(file, buffer_span(&module), why);
    buffer_free(&module);
    return good;
}

static bool put_file(const data_catalog *self, const location *place, const char *member,
                     const char *path, const copy_options *options, failure *why) {
    write_allowance allowance = {self->options.data_set_limit_bytes, UINT64_MAX, 0, NULL};
    char *draft = host_hidden_path(place->path);
    stored_file *file = location_file(place, member, draft, &allowance);
    record_format format = options->format;
    if (!format.flags && !format.record_bytes)
        format = format_merge(format, location_format(place));
    bool good = (options->replace || access(file->path, F_OK) != 0 ||
                 fail(why, "%s exists already; add --replace to replace it", file->title)) &&
                fill(file, path, options, format, why) && stored_file_commit(file, true, why);
    stored_file_destroy(file);
    free(draft);
    return good;
}

static bool is_visible(const char *name) {
    return *name != '.';
}

// A file's name, less its extension, is its member's. All are checked before any is stored.
static bool name_members(name_list files, char (*members)[NAME_BYTES + 1], failure *why) {
    for (size_t at = 0; at < files.count; at++) {
        const char *name = files.items[at]->d_name;
        char *stem = upper_copy(name);
        stem[strcspn(stem, ".")] = '\0';
        bool good = jcl_is_name(stem);
        snprintf(members[at], sizeof *members, "%s", stem);
        free(stem);
        if (!good)
            return fail(why,
                        "%.80s cannot be a member: a member's name is 1 to 8 letters, digits, "
                        "@, # or $",
                        name);
        for (size_t other = 0; other < at; other++)
            if (strcmp(members[other], members[at]) == 0)
                return fail(why, "%.80s and %.80s would be the same member", name,
                            files.items[other]->d_name);
    }
    return true;
}

static bool put_folder(const data_catalog *self, const location *place, const char *path,
                       const copy_options *options, failure *why) {
    name_list files = folder_names(path, is_visible);
    char(*members)[NAME_BYTES + 1] = allocate((files.count + 1) * sizeof *members);
    bool good = name_members(files, members, why);
    for (size_t at = 0; good && at < files.count; at++) {
        char *file = format_text("%s/%s", path, files.items[at]->d_name);
        good = put_file(self, place, members[at], file, options, why);
        free(file);
    }
    free(members);
    name_list_free(files);
    return good;
}

static bool put_into(const data_catalog *self, const location *place, const char *member,
                     const char *path, const copy_options *options, failure *why) {
    if (place->partitioned && !*member)
        return is_folder(path) ? put_folder(self, place, path, options, why)
                               : fail(why, "%s is partitioned; name a member, as in '%s(MEMBER)'",
                                      place->name, place->name);
    return put_file(self, place, member, path, options, why);
}

static bool put_new(const data_catalog *self, const data_set_address *to, const char *path,
                    const copy_options *options, failure *why) {
    char *final = shelf_path(self, "", to->name);
    location place = {.path = host_hidden_path(final),
                      .partitioned = *to->member || is_folder(path)};
    free(final);
    memcpy(place.name, to->name, sizeof place.name);
    memcpy(place.volume, to->volume, sizeof place.volume);
    location other;
    bool to_catalog = shelf_find(self, to->name, NULL, &other, why) != STORED_FOUND;
    free(other.path);
    bool good = (!place.partitioned || location_create(&place, options->format, why)) &&
                put_into(self, &place, to->member, path, options, why) &&
                shelf_place(self, &place, to_catalog, why);
    if (!good)
        host_remove(place.path);
    free(place.path);
    return good;
}

bool catalog_put(const data_catalog *self, const data_set_address *to, const char *path,
                 const copy_options *options, failure *why) {
    location place = {0};
    find(self, to, &place, why);
    free(place.path);
    int locks = claim(self, to->name, !place.partitioned, why);
    if (locks < 0)
        return false;
    place.path = NULL;
    stored_status status = find(self, to, &place, why);
    bool good =
        status == STORED_ABSENT
            ? put_new(self, to, path, options, why)
            : status == STORED_FOUND && put_into(self, &place, to->member, path, options, why);
    free(place.path);
    close(locks);
    return good;
}

// ---- Getting

static record_file *create_host_file(const char *path, record_format format,
                                     const copy_options *options, failure *why) {
    bool is_binary = options->coding == CODING_BINARY ||
                     (!options->coding && format_kind(format) == RECFM_UNDEFINED);
    struct stat status;
    output_manner manner =
        lstat(path, &status) == 0 && !S_ISREG(status.st_mode) ? OUTPUT_APPEND : OUTPUT_OVERWRITE;
    return is_binary ? binary_records_create(path, manner, format, why)
                     : text_records_create(path, manner, format, options->log, why);
}

static bool copy_out(stored_file *file, const char *path, const copy_options *options,
                     failure *why) {
    record_format format = file->label.format;
    if (!format_complete(&format, false, true, why))
        return false;
    record_file *output = create_host_file(path, format, options, why);
    if (!output)
        return false;
    record_file *input = stored_records_open(&file, 1, ACCESS_READ, format, why);
    read_status status;
    while ((status = record_read(input, why)) == READ_DONE)
        if (!record_write(output, buffer_span(&input->record), why))
            break;
    failure closing;
    record_close(input, &closing);
    return record_close(output, status == READ_END ? why : &closing) && status == READ_END;
}

static bool get_file(const location *place, const char *member, const char *path,
                     const copy_options *options, failure *why) {
    stored_file *file = location_file(place, member, NULL, NULL);
    stored_status status = stored_file_load(file, why);
    if (status == STORED_ABSENT)
        failure_set(why, "%s has no member %s", place->name, member);
    bool good = status == STORED_FOUND && copy_out(file, path, options, why);
    stored_file_destroy(file);
    return good;
}

static bool get_folder(const location *place, const char *path, const copy_options *options,
                       failure *why) {
    if (mkdir(path, 0777) != 0 && !is_folder(path))
        return fail(why, "%s is partitioned; name a member, or a folder for all of them",
                    place->name);
    name_list members = folder_names(place->path, jcl_is_name);
    bool good = true;
    for (size_t at = 0; good && at < members.count; at++) {
        char *file = format_text("%s/%s", path, members.items[at]->d_name);
        good = get_file(place, members.items[at]->d_name, file, options, why);
        free(file);
    }
    name_list_free(members);
    return good;
}

bool catalog_get(const data_catalog *self, const data_set_address *from, const char *path,
                 const copy_options *options, failure *why) {
    location place = {0};
    bool good =
        find(self, from, &place, why) == STORED_FOUND &&
        (place.partitioned && !*from->member ? get_folder(&place, path, options, why)
                                             : get_file(&place, from->member, path, options, why));
    free(place.path);
    return good;
}

// ---- Deleting

static bool delete_member(const location *place, const char *member, failure *why) {
    stored_file *file = location_file(place, member, NULL, NULL);
    bool good = (unlink(file->path) == 0 && host_sync_name(file->path)) ||
                fail(why, "cannot delete %s: %s", file->title,
                     errno == ENOENT ? "there is no such member" : strerror(errno));
    stored_file_destroy(file);
    return good;
}

bool catalog_delete(const data_catalog *self, const data_set_address *doomed, failure *why) {
    int locks = claim(self, doomed->name, !*doomed->member, why);
    if (locks < 0)
        return false;
    location place = {0};
    bool good = find(self, doomed, &place, why) == STORED_FOUND &&
                (*doomed->member ? delete_member(&place, doomed->member, why)
                                 : shelf_delete(self, &place, why));
    free(place.path);
    close(locks);
    return good;
}
