// The course of a link: read the input, call for what is missing, apply the control statements
// that name sections, and lay the module out.
#include "emu360/link/linker.h"

#include "emu360/base/memory.h"
#include "emu360/link/job.h"

#include <stdlib.h>

static void start_module(link_job *self) {
    self->plan = (module_plan){.module = load_module_new()};
    load_module *module = self->plan.module;
    name_copy(module->name, self->options->name ? self->options->name : "TEMPNAME");
    module->usability = self->options->usability;
    module->only_loadable = self->options->only_loadable;
    // The ranks below are left for the sections that ORDER names.
    module->details->object.next_rank = SYMBOL_LIMIT;
}

static void free_plan(module_plan *plan) {
    load_module_destroy(plan->module);
    name_index_free(&plan->nodes);
    name_index_free(&plan->inserts);
    name_index_free(&plan->order);
    name_index_free(&plan->calls);
    buffer_free(&plan->call_dd_names);
    buffer_free(&plan->placed_names);
}

// Where automatic call looks for the name; empty if it is not to look.
static const char *call_dd_name(const link_job *self, const char *name) {
    uint32_t at = name_index_find(&self->plan.calls, name);
    if (self->options->no_calls)
        return "";
    return at == NOT_FOUND ? "SYSLIB" : (const char *)self->plan.call_dd_names.data + at;
}

static void call_libraries(link_job *self) {
    const link_object *object = &self->plan.module->details->object;
    name_index tried = {0};
    // A called module can make a weak name that was passed over a strong one, so go round again.
    size_t tried_before;
    do {
        tried_before = tried.count;
        for (size_t at = 0; at < object->symbol_count; at++) {
            char name[NAME_BYTES + 1], dd_name[NAME_BYTES + 1];
            name_copy(name, object->symbols[at].name);
            if (object->symbols[at].kind != SYMBOL_EXTERNAL ||
                name_index_find(&tried, name) != NOT_FOUND)
                continue;
            name_index_set(&tried, name, 0);
            name_copy(dd_name, call_dd_name(self, name));
            self->called_name = name;
            if (*dd_name)
                job_include(self, dd_name, name);
            self->called_name = NULL;
        }
    } while (tried.count > tried_before);
    name_index_free(&tried);
}

static void set_entry(module_plan *plan) {
    link_object *object = &plan->module->details->object;
    if (!*plan->entry_name)
        return;
    object->has_entry = true;
    object->entry_offset = 0;
    object->entry_symbol = name_index_find(&object->names, plan->entry_name);
    if (object->entry_symbol == NOT_FOUND) {
        link_symbol symbol = {.kind = SYMBOL_EXTERNAL, .alignment = 1};
        name_copy(symbol.name, plan->entry_name);
        object->entry_symbol = object_add_symbol(object, symbol);
    }
}

static void arrange_sections(link_job *self) {
    module_plan *plan = &self->plan;
    link_object *object = &plan->module->details->object;
    for (size_t at = 0; at < object->symbol_count; at++) {
        link_symbol *section = &object->symbols[at];
        uint32_t segment = name_index_find(&plan->inserts, section->name);
        uint32_t rank = name_index_find(&plan->order, section->name);
        if (segment != NOT_FOUND && symbol_has_storage(section))
            section->segment = segment;
        if (rank != NOT_FOUND)
            section->rank = rank;
    }
    for (size_t at = 0; at < plan->placed_names.length; at += NAME_BYTES + 1) {
        const char *name = (const char *)plan->placed_names.data + at;
        const link_symbol *section = object_definition(object, name);
        if ((!section || !symbol_has_storage(section)) && !self->options->partial)
            log_message(&self->log, LINK_WARNING, "INSERT or ORDER names %s, which is no section",
                        name);
    }
    if (plan->module->segment_count > 1 && plan->module->usability != MODULE_NOT_REUSABLE) {
        log_message(&self->log, LINK_WARNING, "an overlay cannot be reenterable or reusable");
        plan->module->usability = MODULE_NOT_REUSABLE;
    }
}

static bool has_unresolved_names(const link_object *object) {
    for (size_t at = 0; at < object->symbol_count; at++)
        if (object->symbols[at].kind == SYMBOL_EXTERNAL)
            return true;
    return false;
}

// Names each missing symbol once, at its first use. One that nothing uses does no harm.
static void report_unresolved_names(link_job *self) {
    const load_module *module = self->plan.module;
    const link_object *object = &module->details->object;
    bool *is_reported = allocate(object->symbol_count + 1);
    for (size_t at = 0; at < object->constant_count; at++) {
        const address_constant *use = &object->constants[at];
        if (use->kind == CONSTANT_CXD || is_reported[use->target] ||
            object->symbols[use->target].kind != SYMBOL_EXTERNAL)
            continue;
        is_reported[use->target] = true;
        const char *name = object->symbols[use->target].name;
        const source_line *line = module_section_line(module, use->section, use->offset);
        self->log.place = (link_place){line ? line->file : module->name, line ? line->line : 0, 0};
        log_message(&self->log, *call_dd_name(self, name) ? LINK_ERROR : LINK_WARNING,
                    "%s is unresolved: %s refers to it, but no CSECT or ENTRY defines it", name,
                    symbol_title(&object->symbols[use->section]));
    }
    free(is_reported);
    self->log.place = (link_place){.file = module->name};
}

static bool complete_module(link_job *self) {
    load_module *module = self->plan.module;
    set_entry(&self->plan);
    call_libraries(self);
    if (self->log.return_code >= LINK_SEVERE || self->is_stopped)
        return false;
    arrange_sections(self);
    module->executable = !self->options->partial || !has_unresolved_names(&module->details->object);
    if (!module_lay_out(module, &self->log))
        return false;
    if (!self->options->partial)
        report_unresolved_names(self);
    if (self->options->map)
        module_write_map(module, self->options->map);
    return self->log.return_code < (self->options->let ? LINK_SEVERE : LINK_ERROR);
}

static bool deliver_module(link_job *self) {
    if (self->output)
        return library_add(self->output, self->plan.module) ||
               log_refusal(&self->log, "an earlier module has this name or one of its aliases");
    if (self->module_count)
        return log_refusal(&self->log, "input goes on after a NAME statement; "
                                       "only 'tp360 link' makes several modules of one input");
    self->only_module = self->plan.module;
    return true;
}

void job_end_module(link_job *self) {
    link_place place = self->log.place;
    self->log.place = (link_place){.file = self->plan.module->name};
    if (complete_module(self) && deliver_module(self)) {
        self->bytes_read += self->plan.module->length;
        self->plan.module = NULL;
    }
    self->module_count++;
    if (self->log.return_code > self->return_code)
        self->return_code = self->log.return_code;
    self->log.return_code = 0;
    self->log.place = place;
    free_plan(&self->plan);
    start_module(self);
}

static void run_job(link_job *self, const link_input *inputs, size_t input_count) {
    self->log.out = self->options->diagnostics;
    start_module(self);
    for (size_t at = 0; at < input_count && !self->is_stopped; at++)
        job_read(self, &inputs[at]);
    const load_module *last = self->plan.module;
    if (!self->module_count || last->details->object.symbol_count || self->plan.is_ended)
        job_end_module(self);
    else if (last->alias_count || *self->plan.entry_name || last->segment_count > 1)
        log_message(&self->log, LINK_ERROR, "statements follow the last NAME; put NAME last");
    if (self->log.return_code > self->return_code)
        self->return_code = self->log.return_code;
    free_plan(&self->plan);
    library_destroy(self->call_modules);
}

load_module *link_module(const link_input *inputs, size_t input_count, const link_options *options,
                         int *return_code) {
    link_job job = {.options = options};
    run_job(&job, inputs, input_count);
    if (return_code)
        *return_code = job.return_code;
    if (job.return_code < (options->let ? LINK_SEVERE : LINK_ERROR))
        return job.only_module;
    load_module_destroy(job.only_module);
    return NULL;
}

int link_modules(const link_input *inputs, size_t input_count, const link_options *options,
                 library *output) {
    link_job job = {.options = options, .output = output};
    run_job(&job, inputs, input_count);
    return job.return_code;
}
