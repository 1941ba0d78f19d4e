// The libraries that a step's programs come from. LINK and LOAD cannot wait for the disk, so all
// their modules are read when the step is allocated; of two with one name the first is kept.
#include "emu360/link/module_file.h"
#include "monitor/catalog/holdings.h"
#include "monitor/jcl/names.h"

#include <stdlib.h>

enum {
    PROGRAMS_LIMIT_BYTES = 256 << 20
};

typedef struct {
    step_data *step;
    buffer *log;
    size_t total_bytes;
    const jcl_dd **culprit;
    failure *why;
} program_reader;

// An alias is stored as a copy of the module. Each member answers to its own name alone, so that
// deleting or replacing one takes effect.
static void name_as_member(load_module *module, const char *member) {
    for (size_t at = 0; at < module->alias_count; at++)
        if (strcmp(module->aliases[at].name, member) == 0)
            module->entry_offset = module->aliases[at].offset;
    module->alias_count = 0;
    snprintf(module->name, sizeof module->name, "%s", member);
}

// An alias whose module is the same as its main member's shares that one's copy in storage.
static void keep_true_aliases(load_module *module, const location *place, byte_span file,
                              const library *earlier) {
    size_t kept = 0;
    for (size_t at = 0; at < module->alias_count; at++) {
        buffer other = {0};
        failure ignored; // It is reported when that member's turn comes.
        uint32_t entry;
        const char *name = module->aliases[at].name;
        if (!library_find(earlier, name, &entry) &&
            location_read(place, name, false, &other, &ignored) == STORED_FOUND &&
            other.length == file.length && memcmp(other.data, file.data, file.length) == 0)
            module->aliases[kept++] = module->aliases[at];
        buffer_free(&other);
    }
    module->alias_count = kept;
}

static void read_member(program_reader *self, const location *place, const char *member,
                        bool main_members) {
    library *programs = self->step->programs;
    uint32_t entry;
    if (library_find(programs, member, &entry))
        return;
    buffer file = {0};
    failure why = {{0}};
    load_module *module = NULL;
    if (location_read(place, member, false, &file, &why) == STORED_FOUND &&
        module_file_recognize(buffer_span(&file)))
        module = module_file_decode(buffer_span(&file), &why);
    if (!module && *why.text && !main_members)
        buffer_printf(self->log, "warning: %s(%s) cannot be loaded: %s\n", place->name, member,
                      why.text);
    if (module && main_members)
        keep_true_aliases(module, place, buffer_span(&file), programs);
    else if (module)
        name_as_member(module, member);
    if (module && (strcmp(module->name, member) != 0 || !library_add(programs, module)))
        load_module_destroy(module);
    self->total_bytes += main_members ? file.length : 0;
    buffer_free(&file);
}

static bool read_library(program_reader *self, const location *place) {
    if (!place->partitioned)
        return fail(self->why, "%s is not a partitioned data set", place->name);
    name_list names = folder_names(place->path, jcl_is_name);
    // The first round takes modules under their own names, the second the members that are left.
    for (size_t at = 0; at < 2 * names.count; at++)
        if (self->total_bytes <= PROGRAMS_LIMIT_BYTES && !job_data_is_cancelled(self->step->job))
            read_member(self, place, names.items[at % names.count]->d_name, at < names.count);
    name_list_free(names);
    return self->total_bytes <= PROGRAMS_LIMIT_BYTES ||
           fail(self->why, "with %s, the step's libraries pass the limit of %d MiB", place->name,
                PROGRAMS_LIMIT_BYTES >> 20);
}

static stored_status read_concatenation(program_reader *self, const jcl_dd *dds, size_t count) {
    for (size_t at = 0; at < count && (!at || !*dds[at].name); at++) {
        const jcl_dd *dd = &dds[at];
        if (dd->kind != JCL_DATA_SET)
            break;
        location place;
        stored_status status = job_data_locate(self->step->job, dd, &place, self->why);
        if (status == STORED_FOUND && !read_library(self, &place))
            status = STORED_FAILED;
        free(place.path);
        // A JOBLIB that the job itself makes is not there for the first steps.
        bool is_yet_to_come = dds == self->step->job->options.job->libraries &&
                              (dd->status == STATUS_NEW || dd->status == STATUS_MODIFY);
        if (status == STORED_FOUND || (status == STORED_ABSENT && is_yet_to_come))
            continue;
        if (status == STORED_ABSENT)
            failure_set(self->why, "%s", dd->data_set);
        *self->culprit = dd;
        return status;
    }
    return STORED_FOUND;
}

static void read_link_libraries(program_reader *self) {
    static const char *const names[] = {"SYS1.LINKLIB", "SYS2.LINKLIB"};
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        location place;
        if (shelf_find(self->step->job->options.catalog, names[at], NULL, &place, self->why) ==
                STORED_FOUND &&
            !read_library(self, &place))
            buffer_printf(self->log, "warning: %s\n", self->why->text);
        free(place.path);
    }
}

stored_status step_data_load_programs(step_data *self, const jcl_dd **culprit, buffer *log,
                                      failure *why) {
    program_reader reading = {self, log, 0, culprit, why};
    const jcl_job *job = self->job->options.job;
    const jcl_step *step = self->step;
    const jcl_dd *own = step_data_definition(self, "STEPLIB");
    stored_status status =
        read_concatenation(&reading, step->program_library, step->program_library ? 1 : 0);
    if (status == STORED_FOUND)
        status = own ? read_concatenation(&reading, own, step->dd_count - (size_t)(own - step->dds))
                     : read_concatenation(&reading, job->libraries, job->library_count);
    if (status == STORED_FOUND)
        read_link_libraries(&reading);
    return status;
}

bool step_data_has_program(const step_data *self) {
    uint32_t entry;
    return library_find(self->programs, self->program, &entry);
}

void step_data_substitute_program(step_data *self, load_module *module, byte_span parm) {
    module->alias_count = 0;
    if (!library_add(self->programs, module)) {
        snprintf(module->name, sizeof module->name, "**GO"); // No member can have this name.
        library_add(self->programs, module);
    }
    self->program = module->name;
    self->parm = parm;
}
