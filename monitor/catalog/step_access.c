#include "monitor/catalog/holdings.h"
#include "monitor/jcl/names.h"

#include <stdlib.h>

const jcl_step *step_data_step(const step_data *self) {
    return self->step;
}

const catalog_options *step_data_catalog_options(const step_data *self) {
    return &self->job->options.catalog->options;
}

bool step_data_is_cancelled(const step_data *self) {
    return job_data_is_cancelled(self->job);
}

job_memo *step_data_job_memo(step_data *self) {
    return &self->job->memo;
}

const dd_statement *step_data_find(const step_data *self, const char *dd_name) {
    for (size_t at = 0; at < self->statement_count; at++)
        if (strcmp(self->statements[at].name, dd_name) == 0)
            return &self->statements[at];
    return NULL;
}

const jcl_dd *step_data_definition(const step_data *self, const char *dd_name) {
    for (size_t at = 0; *dd_name && at < self->step->dd_count; at++)
        if (strcmp(self->step->dds[at].name, dd_name) == 0)
            return &self->step->dds[at];
    return NULL;
}

// The statements of a DD name, up to any DUMMY. NULL, with `why` set, if there is no such name.
static const assignment *concatenation(const step_data *self, const char *dd_name, size_t *count,
                                       failure *why) {
    const jcl_dd *first = step_data_definition(self, dd_name), *dd = first;
    *count = 0;
    if (!first) {
        failure_set(why, "the step has no DD statement named %s", dd_name);
        return NULL;
    }
    while (dd < self->step->dds + self->step->dd_count && (dd == first || !*dd->name) &&
           dd->kind != JCL_DUMMY)
        dd++;
    *count = (size_t)(dd - first);
    return &self->assignments[first - self->step->dds];
}

static bool read_part(const assignment *part, bool as_text, buffer *out, failure *why) {
    if (as_text && part->dd->kind == JCL_IN_STREAM) {
        buffer_append(out, part->dd->data.data, part->dd->data.length);
        return true;
    }
    if (!part->file)
        return fail(why, "%s is partitioned; name a member, as in DSN=LIBRARY(MEMBER)",
                    part->dd->data_set);
    record_format format =
        part->dd->kind == JCL_IN_STREAM ? part->file->label.format : readable_format(part->file);
    record_file *input = stored_records_open(&part->file, 1, ACCESS_READ, format, why);
    bool good = input && records_read_all(input, as_text, out, why);
    if (input)
        record_close(input, why);
    return good;
}

bool step_data_read(step_data *self, const char *dd_name, bool as_text, buffer *out, failure *why) {
    size_t count;
    const assignment *parts = concatenation(self, dd_name, &count, why);
    for (size_t at = 0; at < count; at++)
        if (!read_part(&parts[at], as_text, out, why))
            return false;
    return parts;
}

stored_status step_data_read_member(step_data *self, const char *dd_name, const char *member,
                                    bool as_text, buffer *out, failure *why) {
    size_t count;
    const assignment *parts = concatenation(self, dd_name, &count, why);
    for (size_t at = 0; at < count; at++) {
        stored_status status =
            parts[at].held ? location_read(&parts[at].held->place, member, as_text, out, why)
                           : STORED_ABSENT;
        if (status != STORED_ABSENT)
            return status;
    }
    if (parts)
        failure_set(why, "%s has no member %s", dd_name, member);
    return STORED_ABSENT;
}

bool step_data_store_module(step_data *self, const char *dd_name, const char *member,
                            byte_span file, failure *why) {
    size_t count;
    const assignment *target = concatenation(self, dd_name, &count, why);
    if (!target || !count)
        return target;
    if (!target->held || !target->held->place.partitioned)
        return fail(why,
                    "%s is not a partitioned data set; give it a member's name, or directory "
                    "blocks in SPACE",
                    dd_name);
    if (!jcl_is_name(member))
        return fail(why, "%s cannot be the name of a member", member);
    char *draft = job_data_new_path(self->job, "draft");
    stored_file *stored = location_file(&target->held->place, member, draft, &self->job->allowance);
    bool good = stored_file_fill(stored, file, why) &&
                stored_file_commit(stored, !target->held->is_new, why);
    stored_file_destroy(stored);
    free(draft);
    return good;
}
