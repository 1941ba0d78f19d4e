// The end of a step and of a job: output is committed, and each data set is disposed of.
#include "monitor/catalog/holdings.h"
#include "monitor/datasets/host_files.h"

#include <stdlib.h>
#include <unistd.h>

static void report(buffer *log, const char *name, const char *result, const char *volume) {
    buffer_printf(log, "IEF285I   %-44s %s\n", name, result);
    if (*volume)
        buffer_printf(log, "IEF285I   VOL SER NOS= %s.\n", volume);
}

static bool is_cataloged_elsewhere(const data_catalog *shelves, const location *place) {
    location other;
    failure ignored; // An entry that cannot be read is replaced.
    bool found = shelf_find(shelves, place->name, NULL, &other, &ignored) == STORED_FOUND;
    free(other.path);
    return found && strcmp(other.volume, place->volume) != 0;
}

// One that is kept with no VOL=SER is cataloged too, or nothing could find it again.
static const char *keep(job_data *job, holding *held, jcl_disposition how, failure *why) {
    const data_catalog *shelves = job->options.catalog;
    location *place = &held->place;
    bool wanted =
        how == DISPOSE_CATALOG || (how == DISPOSE_KEEP && held->is_new && !held->names_volume);
    bool refused = wanted && is_cataloged_elsewhere(shelves, place);
    bool to_catalog = wanted && !refused;
    if (held->is_new ? !shelf_place(shelves, place, to_catalog, why)
                     : to_catalog && !shelf_catalog(shelves, place->name, place->volume, why))
        return NULL;
    held->is_new = false;
    if (how == DISPOSE_UNCATALOG)
        return shelf_uncatalog(shelves, place->name, place->volume, why) ? "UNCATALOGED" : NULL;
    return refused ? "NOT CATLGD 2" : to_catalog ? "CATALOGED" : "KEPT";
}

static bool dispose(job_data *job, holding *held, jcl_disposition how, buffer *log) {
    const location *place = &held->place;
    const char *result = "DELETED";
    failure why;
    if (held->is_gone) {
        return true;
    } else if (how == DISPOSE_DELETE) {
        held->is_gone = true;
        if (held->is_new)
            host_remove(place->path);
        else if (!shelf_delete(job->options.catalog, place, &why))
            result = NULL;
    } else if (how == DISPOSE_PASS || *place->name == '&') {
        held->is_passed = true;
        result = "PASSED";
    } else {
        result = keep(job, held, how, &why);
    }
    if (result)
        report(log, place->name, result, place->volume);
    else
        buffer_printf(log, "IEF287I   %s\n", why.text);
    return result;
}

static jcl_disposition disposition_of(const assignment *done, bool abended) {
    const jcl_dd *dd = done->dd;
    if (abended && dd->abnormal)
        return dd->abnormal;
    return dd->normal ? dd->normal : done->made_it ? DISPOSE_DELETE : DISPOSE_KEEP;
}

// As on IBM's systems, a member appears only if its step ends normally, while a sequential data set
// keeps what was written before an abend.
static bool commit(step_data *self, const assignment *done, bool abended, buffer *log) {
    stored_file *file = done->file;
    bool is_sysout = done->dd->kind == JCL_SYSOUT;
    if (!done->owns_file || done->dd->kind == JCL_IN_STREAM || !file->changed ||
        (is_sysout ? !file->label.record_count : abended && *done->dd->member) ||
        (!is_sysout && disposition_of(done, abended) == DISPOSE_DELETE))
        return true;
    failure why;
    if (!stored_file_commit(file, is_sysout || !done->held->is_new, &why)) {
        buffer_printf(log, "IEC030I B37 %s - OUTPUT LOST: %s\n", done->dd->name, why.text);
        return false;
    }
    const job_data_options *options = &self->job->options;
    if (is_sysout && options->take_sysout)
        options->take_sysout(options->context, &(sysout_data_set){self->step, done->dd, file->path,
                                                                  file->label.record_count});
    return true;
}

static void report_spooled(const step_data *self, const jcl_dd *dd, buffer *log) {
    const jcl_step *step = self->step;
    char name[DATA_SET_NAME_BYTES + 1];
    snprintf(name, sizeof name, "%s%s%s%s%s%s%s", self->job->options.job->name,
             *step->name ? "." : "", step->name, *step->procedure_step ? "." : "",
             step->procedure_step, *dd->name ? "." : "", dd->name);
    report(log, name, dd->kind == JCL_SYSOUT ? "SYSOUT" : "SYSIN", "");
}

bool step_data_dispose(step_data *self, bool abended, buffer *log) {
    const assignment *end = self->assignments + self->step->dd_count;
    bool complete = true;
    for (const assignment *done = self->assignments; done < end; done++)
        complete &= commit(self, done, abended, log);
    abended |= !complete;
    self->job->has_abended |= abended;
    for (const assignment *done = self->assignments; done < end; done++) {
        if (done->held) {
            jcl_disposition how = disposition_of(done, abended);
            done->held->abnormal = done->dd->abnormal;
            complete &= dispose(self->job, done->held, how, log);
        } else if (done->file) {
            report_spooled(self, done->dd, log);
        }
    }
    step_data_free(self);
    return complete;
}

void job_data_release_holdings(job_data *self) {
    for (holding **link = &self->holdings; *link;) {
        holding *held = *link;
        if (held->is_passed && !held->is_gone) {
            link = &held->next;
            continue;
        }
        if (held->is_new && !held->is_gone)
            host_remove(held->place.path);
        *link = held->next;
        free(held->place.path);
        free(held);
    }
}

void step_data_free(step_data *self) {
    for (size_t at = 0; at < self->step->dd_count; at++)
        if (self->assignments[at].owns_file)
            stored_file_destroy(self->assignments[at].file);
    job_data_release_holdings(self->job);
    library_destroy(self->programs);
    free(self->assignments);
    free(self->parts);
    free(self->statements);
    free(self);
}

void job_data_end(job_data *self, buffer *log) {
    for (holding *held = self->holdings; held; held = held->next) {
        jcl_disposition how = held->is_new ? DISPOSE_DELETE : DISPOSE_KEEP;
        if (self->has_abended && held->abnormal && *held->place.name != '&')
            how = held->abnormal;
        dispose(self, held, how, log);
        held->is_passed = false;
    }
    job_data_release_holdings(self);
    if (self->memo.release)
        self->memo.release(self->memo.contents);
    if (self->locks >= 0)
        close(self->locks);
    free(self);
}
