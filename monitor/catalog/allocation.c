// Gives each DD statement of a step its data set. A new one lies in the job's work folder until a
// disposition keeps it, so a job that is interrupted leaves nothing half made.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/catalog/holdings.h"
#include "monitor/datasets/host_files.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    LOCK_RETRY_US = 50000,
    EBCDIC_SUBSTITUTE = 0x3F,
};

char *job_data_new_path(job_data *self, const char *kind) {
    return format_text("%s/%s-%zu", self->options.work_folder, kind, ++self->file_count);
}

bool job_data_is_cancelled(const job_data *self) {
    return self->options.cancelled && *self->options.cancelled;
}

static bool wait_for_claims(job_data *self, buffer *log) {
    const jcl_job *job = self->options.job;
    const jcl_claim *taken = locks_take(self->locks, job->claims, job->claim_count);
    if (taken)
        buffer_printf(log, "IEF099I JOB %s WAITING FOR DATA SET %s\n", job->name, taken->name);
    for (; taken && !job_data_is_cancelled(self);
         taken = locks_take(self->locks, job->claims, job->claim_count))
        usleep(LOCK_RETRY_US);
    return !taken;
}

job_data *job_data_new(const job_data_options *options, buffer *log) {
    const catalog_options *limits = &options->catalog->options;
    job_data *self = allocate(sizeof *self);
    failure why;
    *self = (job_data){.options = *options,
                       .allowance = {limits->data_set_limit_bytes, limits->job_limit_bytes,
                                     options->line_limit ? options->line_limit : UINT64_MAX,
                                     options->cancelled},
                       .locks = locks_open(options->catalog, &why)};
    if (self->locks < 0)
        buffer_printf(log, "IEF099I JOB %s - %s\n", options->job->name, why.text);
    else if (wait_for_claims(self, log))
        return self;
    job_data_end(self, log);
    return NULL;
}

// ---- Finding and making data sets

holding *job_data_find(const job_data *self, const char *name) {
    holding *held = self->holdings;
    while (held && (held->is_gone || strcmp(held->place.name, name) != 0))
        held = held->next;
    return held;
}

// Another job may make it at the same moment, so what counts is whether it is there afterwards.
static stored_status make_standard_library(job_data *self, location *found, failure *why) {
    location made = *found;
    made.path = job_data_new_path(self, "data");
    made.partitioned = true;
    *made.volume = '\0';
    if (location_create(&made, (record_format){0}, why))
        shelf_place(self->options.catalog, &made, true, why);
    free(made.path);
    return shelf_find(self->options.catalog, made.name, "", found, why);
}

// The holding that a DD statement means, unless it names some other volume.
static holding *holding_for(const job_data *self, const jcl_dd *dd) {
    holding *held = job_data_find(self, dd->data_set);
    const char *volume = shelf_volume_of(self->options.catalog, dd);
    return held && (!*dd->volume || strcmp(volume, held->place.volume) == 0) ? held : NULL;
}

stored_status job_data_locate(job_data *self, const jcl_dd *dd, location *found, failure *why) {
    const holding *held = holding_for(self, dd);
    *found = held ? held->place : (location){0};
    if (held) {
        found->path = copy_text(found->path);
        return STORED_FOUND;
    }
    if (*dd->data_set == '&')
        return STORED_ABSENT;
    const data_catalog *shelves = self->options.catalog;
    const char *volume = *dd->volume ? shelf_volume_of(shelves, dd) : NULL;
    stored_status status = shelf_find(shelves, dd->data_set, volume, found, why);
    if (status == STORED_ABSENT && shelf_is_standard_library(dd->data_set) && !(volume && *volume))
        return make_standard_library(self, found, why);
    return status;
}

static holding *hold(job_data *self, const jcl_dd *dd, location place) {
    holding *held = allocate(sizeof *held);
    *held = (holding){.next = self->holdings, .place = place, .names_volume = *dd->volume};
    return self->holdings = held;
}

typedef struct {
    step_data *step;
    const char *message_id, *message;
    failure why;
} allocator;

static bool refuse(allocator *self, const char *message_id, const char *message) {
    self->message_id = message_id;
    self->message = message;
    return false;
}

// The attributes of DCB=name. A data set that is gone, or never had any, gives none.
static record_format modelled_format(job_data *job, const jcl_dd *dd) {
    jcl_dd model = {0};
    location found = {0};
    failure ignored;
    memcpy(model.data_set, dd->model, sizeof model.data_set);
    record_format format = dd->format;
    if (*dd->model && job_data_locate(job, &model, &found, &ignored) == STORED_FOUND) {
        record_format other = location_format(&found);
        if (format.record_bytes && format.record_bytes != other.record_bytes)
            other.block_bytes = 0;
        format = format_merge(format, other);
    }
    free(found.path);
    return format;
}

static bool make_data_set(allocator *self, assignment *made) {
    job_data *job = self->step->job;
    const jcl_dd *dd = made->dd;
    const char *volume = shelf_volume_of(job->options.catalog, dd);
    holding *passed = job_data_find(job, dd->data_set);
    location place = {0};
    bool is_temporary = *dd->data_set == '&';
    if (!is_temporary) {
        stored_status status =
            shelf_find(job->options.catalog, dd->data_set, volume, &place, &self->why);
        free(place.path);
        failure_set(&self->why, "%s exists already; use DISP=OLD, or delete it", dd->data_set);
        if (status == STORED_FOUND || (passed && strcmp(passed->place.volume, volume) == 0))
            return refuse(self, "IEF253I", "DUPLICATE NAME ON DIRECT ACCESS VOLUME");
    }
    record_format format = modelled_format(job, dd);
    memcpy(place.name, dd->data_set, sizeof place.name);
    place.path = job_data_new_path(job, "data");
    place.partitioned = dd->partitioned || *dd->member;
    made->held = hold(job, dd, place);
    made->held->is_new = made->made_it = true;
    return location_create(&place, format, &self->why);
}

static bool find_data_set(allocator *self, assignment *made) {
    job_data *job = self->step->job;
    const jcl_dd *dd = made->dd;
    if (dd->status == STATUS_NEW)
        return make_data_set(self, made);
    if ((made->held = holding_for(job, dd)))
        return true;
    location place;
    stored_status status = job_data_locate(job, dd, &place, &self->why);
    if (status == STORED_ABSENT && dd->status == STATUS_MODIFY)
        return make_data_set(self, made);
    if (status == STORED_ABSENT) {
        failure_set(&self->why, "%s", dd->data_set);
        return refuse(self, "IEF212I", "DATA SET NOT FOUND");
    }
    if (status == STORED_FOUND)
        made->held = hold(job, dd, place);
    return status == STORED_FOUND;
}

// ---- Their records

// A host file that the operator has put on a volume is read as `tp360 dataset put` would read it.
static bool load_file(allocator *self, assignment *made) {
    stored_file *file = made->file;
    stored_status status = stored_file_load(file, &self->why);
    if (status == STORED_ABSENT && *made->dd->member) {
        file->label.format = location_format(&made->held->place);
        return true;
    }
    if (status != STORED_FOREIGN)
        return status == STORED_FOUND;
    bool good = stored_file_import(file, file->path, CODING_UNSTATED, made->dd->format, &self->why);
    file->changed = false;
    return good;
}

static bool attach_file(allocator *self, assignment *made) {
    const jcl_dd *dd = made->dd;
    const location *place = &made->held->place;
    if (*dd->member && !place->partitioned)
        return fail(&self->why, "%s is not partitioned, so it has no member %s", place->name,
                    dd->member);
    if (place->partitioned && !*dd->member)
        return true;
    for (const assignment *other = self->step->assignments; other < made; other++)
        if (other->held == made->held && strcmp(other->dd->member, dd->member) == 0) {
            made->file = other->file;
            return true;
        }
    job_data *job = self->step->job;
    char *draft = job_data_new_path(job, "draft");
    made->file = location_file(place, dd->member, draft, &job->allowance);
    made->file->may_extend = dd->status != STATUS_SHARED && !*dd->member;
    made->owns_file = true;
    free(draft);
    return load_file(self, made);
}

static stored_file *work_file(job_data *job, const char *title, const char *kind) {
    char *path = job_data_new_path(job, kind), *draft = job_data_new_path(job, "draft");
    stored_file *file = stored_file_new(title, path, draft, &job->allowance);
    file->exists = true;
    free(path);
    free(draft);
    return file;
}

stored_file *step_data_scratch_file(step_data *self) {
    return work_file(self->job, "a work file", "scratch");
}

// Returns whether every character has a place in EBCDIC.
static bool make_card(buffer *card, byte_span line) {
    bool is_exact = true;
    card->length = 0;
    for (size_t done; (done = ebcdic_from_utf8(card, line)) < line.length; is_exact = false) {
        uint32_t character;
        size_t length = utf8_decode((byte_span){line.data + done, line.length - done}, &character);
        done += length ? length : 1;
        line = (byte_span){line.data + done, line.length - done};
        buffer_append_byte(card, EBCDIC_SUBSTITUTE);
    }
    while (card->length && card->data[card->length - 1] == EBCDIC_BLANK)
        card->length--;
    return is_exact;
}

// Cards are kept without their trailing blanks; reading pads them.
static bool spool_input(allocator *self, assignment *made, buffer *log) {
    const jcl_dd *dd = made->dd;
    stored_file *file = made->file = work_file(self->step->job, "the in-stream data", "input");
    made->owns_file = true;
    buffer card = {0};
    size_t longest = CARD_COLUMNS;
    bool good = true, warned = false;
    for (byte_span rest = dd->data; good && rest.length;) {
        size_t length = (size_t)((const uint8_t *)memchr(rest.data, '\n', rest.length) - rest.data);
        size_t number = (size_t)file->label.record_count + 1;
        if (!make_card(&card, (byte_span){rest.data, length}) && !warned) {
            buffer_printf(log,
                          "warning: card %zu of the data at line %u has a character that "
                          "EBCDIC lacks; such characters are read as X'3F'\n",
                          number, dd->line);
            warned = true;
        }
        longest = card.length > longest ? card.length : longest;
        good = (longest <= BLOCK_LIMIT_BYTES ||
                fail(&self->why, "card %zu is longer than %d bytes", number, BLOCK_LIMIT_BYTES)) &&
               stored_file_append(file, buffer_span(&card), &self->why) &&
               (file->pending_bytes < TRANSFER_BYTES || stored_file_flush(file, &self->why));
        rest = (byte_span){rest.data + length + 1, rest.length - length - 1};
    }
    buffer_free(&card);
    file->label.format =
        (record_format){RECFM_FIXED | RECFM_BLOCKED, (uint16_t)longest, (uint16_t)longest};
    return good;
}

static bool assign(allocator *self, assignment *made, buffer *log) {
    switch (made->dd->kind) {
    case JCL_DATA_SET:
        return find_data_set(self, made) && attach_file(self, made);
    case JCL_IN_STREAM:
        return spool_input(self, made, log);
    case JCL_SYSOUT:
        made->file = work_file(self->step->job, "SYSOUT", "sysout");
        made->file->is_sysout = made->owns_file = true;
        made->file->line_limit = made->dd->line_limit;
        return true;
    default:
        return true;
    }
}

// DUMMY ends a concatenation. One with a whole library in it has no records to read.
static void describe_statement(step_data *self, size_t first) {
    const jcl_dd *dds = self->step->dds, *dd = &dds[first];
    dd_statement *made = &self->statements[self->statement_count++];
    *made = (dd_statement){.kind = dd->kind == JCL_DUMMY ? DD_DUMMY : DD_STORED,
                           .coding = dd->kind == JCL_DATA_SET ? CODING_BINARY : CODING_TEXT,
                           .append = dd->kind == JCL_SYSOUT ||
                                     (dd->status == STATUS_MODIFY && !*dd->member),
                           .format = modelled_format(self->job, dd),
                           .parts = self->parts + first,
                           .data_set_name = dd->kind == JCL_DATA_SET ? dd->data_set : dd->name,
                           .member = dd->member,
                           .spooled = dd->kind != JCL_DATA_SET};
    memcpy(made->name, dd->name, sizeof made->name);
    for (size_t at = first; at < self->step->dd_count && (at == first || !*dds[at].name); at++) {
        if (dds[at].kind == JCL_DUMMY)
            break;
        if (!(self->parts[at] = self->assignments[at].file)) {
            made->data_set_name = dds[at].data_set;
            made->part_count = 0;
            break;
        }
        made->part_count++;
    }
}

static const char *unit_name(const assignment *made) {
    if (made->dd->kind != JCL_DATA_SET)
        return made->dd->kind == JCL_DUMMY ? "DUMMY" : "SPOOL";
    return *made->held->place.volume ? made->held->place.volume : "PUBLIC";
}

static void describe(step_data *self, buffer *log) {
    const jcl_step *step = self->step;
    if (step->dd_count)
        buffer_printf(log, "IEF236I ALLOC. FOR %s %s\n", self->job->options.job->name, step->title);
    for (size_t at = 0; at < step->dd_count; at++) {
        const char *name = step->dds[at].name;
        buffer_printf(log, "IEF237I %-6s ALLOCATED TO%s%s\n", unit_name(&self->assignments[at]),
                      *name ? " " : "", name);
        if (*name)
            describe_statement(self, at);
        if (self->assignments[at].held)
            self->assignments[at].held->is_passed = false;
    }
}

static const char *name_in_step(const jcl_step *step, const jcl_dd *dd) {
    if (dd == step->program_library)
        return "PGM=*.DD";
    for (size_t at = 0, named = 0; at < step->dd_count; at++) {
        named = *step->dds[at].name ? at : named;
        if (dd == &step->dds[at])
            return step->dds[named].name;
    }
    return "JOBLIB";
}

step_data *step_data_allocate(job_data *job, size_t step_index, buffer *log) {
    const jcl_step *step = &job->options.job->steps[step_index];
    step_data *self = allocate(sizeof *self);
    *self = (step_data){.job = job,
                        .step = step,
                        .assignments = allocate((step->dd_count + 1) * sizeof *self->assignments),
                        .parts = allocate((step->dd_count + 1) * sizeof(stored_file *)),
                        .statements = allocate((step->dd_count + 1) * sizeof *self->statements),
                        .programs = library_new(),
                        .program = step->program,
                        .parm = step->parm};
    allocator allocating = {self, "IEF344I", "ALLOCATION FAILED", {{0}}};
    const jcl_dd *culprit = NULL;
    for (size_t at = 0; !culprit && at < step->dd_count; at++) {
        self->assignments[at].dd = &step->dds[at];
        if (!assign(&allocating, &self->assignments[at], log))
            culprit = &step->dds[at];
    }
    if (!culprit && step_data_load_programs(self, &culprit, log, &allocating.why) == STORED_ABSENT)
        refuse(&allocating, "IEF212I", "DATA SET NOT FOUND");
    if (!culprit) {
        describe(self, log);
        return self;
    }
    buffer_printf(log, "%s %s %s %s - %s: %s (line %u)\n", allocating.message_id,
                  job->options.job->name, step->title, name_in_step(step, culprit),
                  allocating.message, allocating.why.text, culprit->line);
    step_data_free(self);
    return NULL;
}

void step_data_plan(step_data *self, step_plan *plan) {
    plan->job_name = self->job->options.job->name;
    plan->step_name = self->step->name;
    plan->program = self->program;
    plan->private_library = self->programs;
    plan->parm = self->parm;
    plan->data.statements = self->statements;
    plan->data.statement_count = self->statement_count;
}
