// The catalog's entries, the volumes and the procedure libraries.
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "monitor/catalog/shelves.h"
#include "monitor/datasets/host_files.h"
#include "monitor/jcl/names.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_DATA_SET_LIMIT_BYTES (UINT64_C(4) << 30)
#define DEFAULT_JOB_LIMIT_BYTES (UINT64_C(16) << 30)

static const char entry_start[] = "tp360 catalog entry, version 1\nvolume=";

char *shelf_path(const data_catalog *self, const char *volume, const char *name) {
    assert((!*name || jcl_is_data_set_name(name)) && (!*volume || jcl_is_volume_serial(volume)));
    return format_text("%s/%s%s%s%s", self->options.data_folder, *volume ? "volumes/" : "datasets",
                       volume, *name ? "/" : "", name);
}

char *shelf_entry_path(const data_catalog *self, const char *name) {
    assert(jcl_is_data_set_name(name));
    return format_text("%s/catalog/%s", self->options.data_folder, name);
}

static bool make_folder(const char *path, failure *why) {
    return (mkdir(path, 0777) == 0 ? host_sync_name(path) : errno == EEXIST) ||
           fail(why, "cannot make the folder %s: %s", path, strerror(errno));
}

// ---- Entries

static stored_status read_entry(const data_catalog *self, const char *name,
                                char volume[VOLUME_SERIAL_BYTES + 1], failure *why) {
    char *path = shelf_entry_path(self, name), text[sizeof entry_start + NAME_BYTES] = {0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    free(path);
    if (descriptor < 0) {
        stored_status status = errno == ENOENT ? STORED_ABSENT : STORED_FAILED;
        failure_set(why, "cannot read the catalog entry of %s: %s", name, strerror(errno));
        return status;
    }
    bool good = read(descriptor, text, sizeof text - 1) > 0;
    close(descriptor);
    char *serial = text + strlen(entry_start);
    serial[strcspn(serial, "\n")] = '\0';
    if (!good || strncmp(text, entry_start, strlen(entry_start)) != 0 ||
        (*serial && !jcl_is_volume_serial(serial))) {
        failure_set(why, "the catalog entry of %s is damaged, or of another version", name);
        return STORED_FAILED;
    }
    memcpy(volume, serial, VOLUME_SERIAL_BYTES + 1);
    return STORED_FOUND;
}

stored_status shelf_find(const data_catalog *self, const char *name, const char *volume,
                         location *found, failure *why) {
    *found = (location){0};
    snprintf(found->name, sizeof found->name, "%s", name);
    snprintf(found->volume, sizeof found->volume, "%s", volume ? volume : "");
    stored_status status = volume ? STORED_FOUND : read_entry(self, name, found->volume, why);
    if (status != STORED_FOUND)
        return status;
    char *path = shelf_path(self, found->volume, name);
    struct stat file;
    if (lstat(path, &file) != 0) {
        status = errno == ENOENT ? STORED_ABSENT : STORED_FAILED;
        failure_set(why, "cannot read %s: %s", name, strerror(errno));
        free(path);
        return status;
    }
    found->path = path;
    found->partitioned = S_ISDIR(file.st_mode);
    return STORED_FOUND;
}

bool shelf_is_cataloged(const data_catalog *self, const char *name, const char *volume) {
    char entered[VOLUME_SERIAL_BYTES + 1];
    failure ignored; // An entry that cannot be read names no volume.
    return read_entry(self, name, entered, &ignored) == STORED_FOUND && !strcmp(entered, volume);
}

bool shelf_catalog(const data_catalog *self, const char *name, const char *volume, failure *why) {
    char *path = shelf_entry_path(self, name), *draft = host_hidden_path(path);
    FILE *out = fopen(draft, "wxe");
    bool good = out && fprintf(out, "%s%s\n", entry_start, volume) > 0;
    good =
        out && fclose(out) == 0 && good && host_sync(draft) && host_move(draft, path, true, true);
    if (!good) {
        failure_set(why, "cannot catalog %s: %s", name, strerror(errno));
        unlink(draft);
    }
    free(draft);
    free(path);
    return good;
}

bool shelf_uncatalog(const data_catalog *self, const char *name, const char *volume, failure *why) {
    char *path = shelf_entry_path(self, name);
    bool good = !shelf_is_cataloged(self, name, volume) ||
                (unlink(path) == 0 && host_sync_name(path)) ||
                fail(why, "cannot uncatalog %s: %s", name, strerror(errno));
    free(path);
    return good;
}

bool shelf_place(const data_catalog *self, location *moved, bool to_catalog, failure *why) {
    if ((*moved->volume && !catalog_prepare_volume(self, moved->volume, why)) ||
        (to_catalog && !shelf_catalog(self, moved->name, moved->volume, why)))
        return false;
    char *path = shelf_path(self, moved->volume, moved->name);
    bool good = (host_sync(moved->path) && host_move(moved->path, path, false, true)) ||
                fail(why, "cannot keep %s: %s", moved->name, strerror(errno));
    free(good ? moved->path : path);
    moved->path = good ? path : moved->path;
    return good;
}

bool shelf_delete(const data_catalog *self, const location *doomed, failure *why) {
    if (!host_remove(doomed->path) || !host_sync_name(doomed->path))
        return fail(why, "cannot delete %s: %s", doomed->name, strerror(errno));
    return shelf_uncatalog(self, doomed->name, doomed->volume, why);
}

bool shelf_is_standard_library(const char *name) {
    static const char *const owners[] = {"SYS1.", "SYS2.", "ASM.", "ASMA.", "HLA.", "CEE."};
    static const char *const kinds[] = {"MAC",     "MODGEN",  "SMPMTS", "PROCLIB",
                                        "LINKLIB", "LPALIB",  "CMDLIB", "SORTLIB",
                                        "CSSLIB",  "SASMMOD", "SCEE"};
    bool is_owned = false, is_of_kind = false;
    for (size_t at = 0; at < COUNT_OF(owners); at++)
        is_owned |= strncmp(name, owners[at], strlen(owners[at])) == 0;
    for (size_t at = 0; at < COUNT_OF(kinds); at++)
        is_of_kind |= strstr(name, kinds[at]) != NULL;
    return is_owned && is_of_kind && strchr(name, '.') == strrchr(name, '.');
}

// ---- Volumes

const char *shelf_volume_of(const data_catalog *self, const jcl_dd *dd) {
    if (!*dd->volume || *dd->data_set == '&')
        return "";
    char *path = shelf_path(self, dd->volume, "");
    bool is_volume = dd->removable || access(path, F_OK) == 0;
    free(path);
    return is_volume ? dd->volume : "";
}

bool catalog_prepare_volume(const data_catalog *self, const char *serial, failure *why) {
    if (!jcl_is_volume_serial(serial))
        return fail(why, "a volume serial is 1 to 6 capital letters, digits, @, #, $ or hyphens");
    char *path = shelf_path(self, serial, "");
    bool good = make_folder(path, why);
    free(path);
    return good;
}

typedef struct {
    volume_need *items;
    size_t count, capacity;
} need_list;

static void note_needs(const data_catalog *self, const jcl_dd *dds, size_t count, size_t step,
                       need_list *needs) {
    for (size_t index = 0; index < count; index++) {
        const jcl_dd *dd = &dds[index];
        if (dd->kind != JCL_DATA_SET || *dd->data_set == '&')
            continue;
        volume_need need = {.first_step = step, .last_step = step};
        failure ignored; // Allocation reports it.
        snprintf(need.serial, sizeof need.serial, "%s", shelf_volume_of(self, dd));
        if (!*dd->volume && dd->status != STATUS_NEW)
            read_entry(self, dd->data_set, need.serial, &ignored);
        size_t at = 0;
        while (at < needs->count && strcmp(needs->items[at].serial, need.serial) != 0)
            at++;
        if (at < needs->count) {
            needs->items[at].last_step = step;
        } else if (*need.serial && needs->count < JCL_DD_LIMIT) {
            needs->items = grow_array(needs->items, &needs->capacity, at + 1, sizeof need);
            needs->items[needs->count++] = need;
        }
    }
}

volume_need *catalog_job_volumes(const data_catalog *self, const jcl_job *job, size_t *count) {
    need_list needs = {0};
    for (size_t step = 0; step < job->step_count; step++) {
        note_needs(self, job->libraries, job->library_count, step, &needs);
        note_needs(self, job->steps[step].dds, job->steps[step].dd_count, step, &needs);
    }
    *count = needs.count;
    return needs.items;
}

// ---- Procedures

static bool read_cataloged(const data_catalog *self, const char *library, const char *member,
                           bool must_exist, buffer *text, failure *why) {
    location found;
    failure cause;
    stored_status status = shelf_find(self, library, NULL, &found, &cause);
    if (status == STORED_ABSENT && must_exist && !shelf_is_standard_library(library))
        return fail(why, "the library %s is not in the catalog", library);
    if (status == STORED_FOUND)
        status = location_read(&found, member, true, text, &cause);
    free(found.path);
    if (status != STORED_FOUND && status != STORED_ABSENT)
        *why = cause;
    return status == STORED_FOUND;
}

static bool read_from_folder(const char *folder, const char *member, buffer *text, failure *why) {
    DIR *files = folder ? opendir(folder) : NULL;
    char *path = NULL;
    size_t length = strlen(member);
    for (const struct dirent *entry; files && !path && (entry = readdir(files));)
        if (strncasecmp(entry->d_name, member, length) == 0 &&
            (!strcasecmp(entry->d_name + length, ".jcl") ||
             !strcasecmp(entry->d_name + length, ".proc")))
            path = format_text("%s/%s", folder, entry->d_name);
    if (files)
        closedir(files);
    bool found = path && file_read(path, MEMBER_READ_LIMIT_BYTES, text, why);
    free(path);
    return found;
}

// Other systems' names for the supplied procedures.
static const char *supplied_name(const char *member) {
    static const char *const aliases[][2] = {
        {"ASMC", "ASMFC"},   {"ASMCL", "ASMFCL"},   {"ASMCG", "ASMFCG"},   {"ASMCLG", "ASMFCLG"},
        {"ASMHC", "ASMAC"},  {"ASMHCL", "ASMACL"},  {"ASMHCG", "ASMACG"},  {"ASMHCLG", "ASMACLG"},
        {"HLASMC", "ASMAC"}, {"HLASMCL", "ASMACL"}, {"HLASMCG", "ASMACG"}, {"HLASMCLG", "ASMACLG"},
        {"SORTD", "SORT"}};
    for (size_t at = 0; at < COUNT_OF(aliases); at++)
        if (strcmp(member, aliases[at][0]) == 0)
            return aliases[at][1];
    return member;
}

static bool read_procedure(const jcl_libraries *libraries, const char *library, const char *member,
                           buffer *text, failure *why) {
    const data_catalog *self = (const data_catalog *)libraries;
    *why->text = '\0';
    if (library)
        return read_cataloged(self, library, member, true, text, why);
    return read_cataloged(self, "SYS1.PROCLIB", member, false, text, why) ||
           (!*why->text && read_cataloged(self, "SYS2.PROCLIB", member, false, text, why)) ||
           (!*why->text && read_from_folder(self->options.procedure_folder, member, text, why)) ||
           (!*why->text &&
            read_from_folder(self->supplied_procedures, supplied_name(member), text, why));
}

const jcl_libraries *catalog_libraries(const data_catalog *self) {
    return &self->libraries;
}

data_catalog *data_catalog_open(const catalog_options *options, failure *why) {
    static const char *const folders[] = {"", "/catalog", "/datasets", "/volumes"};
    for (size_t at = 0; at < COUNT_OF(folders); at++) {
        char *path = format_text("%s%s", options->data_folder, folders[at]);
        bool made = make_folder(path, why);
        if (made && at)
            host_remove_old_drafts(path);
        free(path);
        if (!made)
            return NULL;
    }
    data_catalog *self = allocate(sizeof *self);
    *self = (data_catalog){{read_procedure}, *options, installed_path("share/tp360/proclib")};
    if (!options->data_set_limit_bytes)
        self->options.data_set_limit_bytes = DEFAULT_DATA_SET_LIMIT_BYTES;
    if (!options->job_limit_bytes)
        self->options.job_limit_bytes = DEFAULT_JOB_LIMIT_BYTES;
    return self;
}

void data_catalog_close(data_catalog *self) {
    if (self)
        free(self->supplied_procedures);
    free(self);
}
