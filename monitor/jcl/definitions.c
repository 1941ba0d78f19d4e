// The meaning of a DD statement's parameters.
#include "emu360/base/text.h"
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    reader *owner;
    const dd_draft *draft;
    jcl_dd *dd;
} definition;

static const char *value_of(const definition *self, dd_keyword key) {
    return self->draft->values[key] ? self->draft->values[key] : "";
}

static void refuse(const definition *self, dd_keyword key, const char *wanted) {
    jcl_complain(self->owner, self->draft->origins[key], value_of(self, key),
                 "IEF642I %.60s is wrong: %s", value_of(self, key), wanted);
}

const jcl_dd *jcl_refer_back(reader *self, const statement *source, const char *reference) {
    const jcl_job *job = self->state.job;
    const char *period = strrchr(reference, '.');
    size_t first = 0, end = 0;
    if (period == reference + 1 && source->verb == VERB_DD && job->step_count) {
        first = (end = job->step_count) - 1;
    } else if (period && period > reference + 1 && reference[1] == '.') {
        size_t length = (size_t)(period - reference - 2);
        const step_label *label = jcl_find_label(self, reference + 2, length);
        bool is_own_step = !label && job->step_count && length <= NAME_BYTES;
        if (is_own_step) {
            const jcl_step *own = &job->steps[job->step_count - 1];
            const char *name = self->state.current->caller ? own->procedure_step : own->name;
            is_own_step = strlen(name) == length && memcmp(name, reference + 2, length) == 0;
        }
        first = label ? label->first_step : job->step_count - is_own_step;
        end = label ? first + label->step_count : job->step_count;
    }
    self->search_count += (end - first) * JCL_DD_LIMIT;
    while (end-- > first)
        for (size_t at = 0; period[1] && at < job->steps[end].dd_count; at++)
            if (strcmp(job->steps[end].dds[at].name, period + 1) == 0)
                return &job->steps[end].dds[at];
    if (strcmp(reference, "*.JOBLIB") == 0 && job->library_count)
        return job->libraries;
    jcl_complain(self, source, reference, "IEF645I INVALID REFERBACK: %.40s names no earlier DD",
                 reference);
    return NULL;
}

static const jcl_dd *refer_back(const definition *self, dd_keyword key, const char *reference) {
    return jcl_refer_back(self->owner, self->draft->origins[key], reference);
}

static uint16_t length_of(const definition *self, dd_keyword key) {
    const char *value = value_of(self, key);
    uint64_t length = 0;
    if (*value && !parse_unsigned(value, 0, INT16_MAX, &length))
        refuse(self, key, "LRECL and BLKSIZE are numbers up to 32760");
    return (uint16_t)(length < BLOCK_LIMIT_BYTES ? length : BLOCK_LIMIT_BYTES);
}

static void define_format(const definition *self) {
    jcl_dd *dd = self->dd;
    failure why;
    const char *letters = value_of(self, KEY_RECFM), *model = value_of(self, KEY_DCB);
    if (*letters && !format_parse_letters(letters, &dd->format.flags, &why))
        refuse(self, KEY_RECFM, "RECFM is F, V or U followed by any of B, S, A and M");
    dd->format.record_bytes = length_of(self, KEY_LRECL);
    dd->format.block_bytes = length_of(self, KEY_BLKSIZE);
    const jcl_dd *earlier = *model == '*' ? refer_back(self, KEY_DCB, model) : NULL;
    if (earlier) {
        dd->format = format_merge(dd->format, earlier->format);
        memcpy(dd->model, *earlier->model ? earlier->model : earlier->data_set, sizeof dd->model);
    } else if (jcl_is_data_set_name(model)) {
        snprintf(dd->model, sizeof dd->model, "%s", model);
    } else if (*model && *model != '*') {
        refuse(self, KEY_DCB, "it is no keyword parameter, data set name or reference");
    }
}

static void define_organization(const definition *self) {
    const char *organization = value_of(self, KEY_DSORG);
    if (*organization && !jcl_is_among(organization, "PS PSU PO POU"))
        refuse(self, KEY_DSORG, "only DSORG=PS and DSORG=PO are supported");
    operand_list space = jcl_items(self->owner, value_of(self, KEY_SPACE));
    const char *directory = jcl_item(jcl_items(self->owner, jcl_item(space, 1)), 2);
    const char *type = jcl_item(jcl_items(self->owner, value_of(self, KEY_DSNTYPE)), 0);
    self->dd->partitioned =
        *organization ? organization[1] == 'O'
                      : directory[strspn(directory, "0")] || jcl_is_among(type, "PDS LIBRARY");
}

static jcl_disposition disposition_of(const definition *self, const char *word) {
    static const char *const words[] = {"", "DELETE", "KEEP", "PASS", "CATLG", "UNCATLG"};
    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (strcmp(word, words[at]) == 0)
            return (jcl_disposition)at;
    refuse(self, KEY_DISP, "a disposition is DELETE, KEEP, PASS, CATLG or UNCATLG");
    return DISPOSE_UNSTATED;
}

static void define_disposition(const definition *self) {
    static const char *const statuses[] = {"NEW", "OLD", "SHR SHARE", "MOD"};
    jcl_dd *dd = self->dd;
    operand_list items = jcl_items(self->owner, value_of(self, KEY_DISP));
    size_t status = 0;
    while (*jcl_item(items, 0) && status < COUNT_OF(statuses) &&
           !jcl_is_among(jcl_item(items, 0), statuses[status]))
        status++;
    if (status == COUNT_OF(statuses) || items.count > 3) {
        refuse(self, KEY_DISP, "DISP is NEW, OLD, SHR or MOD, and up to two dispositions");
        return;
    }
    dd->status = (jcl_status)status;
    dd->normal = disposition_of(self, jcl_item(items, 1));
    dd->abnormal = disposition_of(self, jcl_item(items, 2));
    if (dd->abnormal == DISPOSE_PASS)
        refuse(self, KEY_DISP, "a data set cannot be passed after an abend");
}

static bool is_tape(const char *unit) {
    unit += *unit == '/';
    return strncmp(unit, "TAPE", 4) == 0 || strncmp(unit, "CART", 4) == 0 ||
           strncmp(unit, "2400", 4) == 0 || strncmp(unit, "3400", 4) == 0 ||
           jcl_is_among(unit, "2401 3410 3420 3480 3490 3590");
}

static void name_volume(const definition *self, const operand *item) {
    jcl_dd *dd = self->dd;
    if (strcmp(item->keyword, "SER") == 0) {
        const char *serial =
            jcl_unquote(self->owner, jcl_item(jcl_items(self->owner, item->value), 0));
        if (jcl_is_volume_serial(serial))
            snprintf(dd->volume, sizeof dd->volume, "%s", serial);
        else if (*serial)
            refuse(self, KEY_VOL, "a volume serial is 1 to 6 letters, digits, @, #, $ or hyphens");
    } else if (strcmp(item->keyword, "REF") != 0) {
        refuse(self, KEY_VOL, "VOL takes SER= or REF=");
    } else if (*item->value == '*') {
        const jcl_dd *earlier = refer_back(self, KEY_VOL, item->value);
        if (earlier) {
            memcpy(dd->volume, earlier->volume, sizeof dd->volume);
            dd->removable |= earlier->removable;
        }
    }
}

static void define_volume(const definition *self) {
    jcl_dd *dd = self->dd;
    operand_list unit = jcl_items(self->owner, value_of(self, KEY_UNIT));
    operand_list volume = jcl_items(self->owner, value_of(self, KEY_VOL));
    dd->removable |= is_tape(jcl_item(unit, 0)) || strcmp(jcl_item(unit, 2), "DEFER") == 0 ||
                     strcmp(jcl_item(volume, 0), "PRIVATE") == 0;
    for (size_t at = 0; at < volume.count; at++)
        if (volume.items[at].keyword)
            name_volume(self, &volume.items[at]);
    dd->removable &= *dd->volume != '\0'; // A scratch volume is public storage.
}

static void copy_name(const definition *self, const jcl_dd *earlier) {
    jcl_dd *dd = self->dd;
    if (earlier->kind == JCL_IN_STREAM || earlier->kind == JCL_SYSOUT)
        refuse(self, KEY_DSN, "it refers to SYSOUT or to in-stream data");
    dd->kind = earlier->kind == JCL_DUMMY ? JCL_DUMMY : JCL_DATA_SET;
    memcpy(dd->data_set, earlier->data_set, sizeof dd->data_set);
    memcpy(dd->member, earlier->member, sizeof dd->member);
    memcpy(dd->volume, earlier->volume, sizeof dd->volume);
    dd->removable = earlier->removable;
}

static void define_name(const definition *self) {
    jcl_dd *dd = self->dd;
    const char *given = jcl_unquote(self->owner, value_of(self, KEY_DSN)), *member;
    if (*given == '*') {
        const jcl_dd *earlier = refer_back(self, KEY_DSN, given);
        if (earlier)
            copy_name(self, earlier);
        return;
    }
    if (!*given) { // No name that a user writes can start with a digit.
        snprintf(dd->data_set, sizeof dd->data_set, "&&%04zu",
                 ++self->owner->state.temporary_count);
        return;
    }
    size_t ampersands = strspn(given, "&");
    char *name = jcl_keep(self->owner, given + ampersands, strlen(given + ampersands));
    jcl_divide_data_set_name(name, &member);
    if (ampersands && (ampersands > 2 || !jcl_is_name(name)))
        refuse(self, KEY_DSN,
               "a symbol has no value, or a temporary name is not 1 to 8 characters");
    else if (!jcl_is_data_set_name(name))
        refuse(self, KEY_DSN,
               "a data set name is up to 44 characters, in parts of 1 to 8 letters, digits, @, # "
               "or $ with periods between");
    else if (*member && strchr("+-0", *member))
        refuse(self, KEY_DSN, "generation data groups are not supported");
    else if (*member && !jcl_is_name(member))
        refuse(self, KEY_DSN, "a member's name is 1 to 8 letters, digits, @, # or $");
    else {
        snprintf(dd->data_set, sizeof dd->data_set, "%s%s", ampersands ? "&&" : "", name);
        snprintf(dd->member, sizeof dd->member, "%s", member);
    }
}

static void define_sysout(const definition *self) {
    jcl_dd *dd = self->dd;
    operand_list items = jcl_items(self->owner, value_of(self, KEY_SYSOUT));
    const char *class = jcl_unquote(self->owner, jcl_item(items, 0));
    dd->kind = JCL_SYSOUT;
    dd->output_class = *class;
    if (!*class || jcl_is_among(class, "* $"))
        dd->output_class = self->owner->state.job->message_class;
    else if (class[1] || !isalnum((unsigned char)*class))
        refuse(self, KEY_SYSOUT, "an output class is a letter, a digit or *");
    if (strcmp(jcl_item(items, 1), "INTRDR") == 0)
        refuse(self, KEY_SYSOUT, "there is no internal reader");
    dd->hold = jcl_is_among(value_of(self, KEY_HOLD), "YES Y");
    uint64_t limit = 0;
    if (*value_of(self, KEY_OUTLIM) &&
        !parse_unsigned(value_of(self, KEY_OUTLIM), 0, 16777215, &limit))
        refuse(self, KEY_OUTLIM, "OUTLIM is a number up to 16777215");
    dd->line_limit = (uint32_t)limit;
}

static void define(const definition *self) {
    jcl_dd *dd = self->dd;
    const dd_draft *draft = self->draft;
    const char *positional = value_of(self, KEY_POSITIONAL);
    snprintf(dd->name, sizeof dd->name, "%.8s", draft->name);
    dd->line = draft->source->member ? self->owner->state.stream_line : draft->source->line;
    define_format(self);
    if (jcl_is_among(positional, "* DATA")) {
        dd->kind = JCL_IN_STREAM;
        dd->data = draft->data;
    } else if (*positional || *value_of(self, KEY_DDNAME) ||
               strcmp(value_of(self, KEY_DSN), "NULLFILE") == 0) {
        dd->kind = JCL_DUMMY;
    } else if (*value_of(self, KEY_SYSOUT)) {
        define_sysout(self);
    } else {
        define_name(self);
        define_disposition(self);
        if (!*value_of(self, KEY_DSN)) // With DISP=OLD it stands for a volume, not a data set.
            dd->status = STATUS_NEW;
        define_organization(self);
        define_volume(self);
    }
}

void jcl_define_data(reader *self, const dd_draft *drafts, jcl_dd **dds, size_t *count) {
    size_t total = 0;
    for (const dd_draft *next = drafts; next; next = next->next)
        if (++total == JCL_DD_LIMIT + 1)
            jcl_complain(self, next->source, NULL, "IEF240I there are more DD statements than %d",
                         JCL_DD_LIMIT);
    if (drafts && !*drafts->name)
        jcl_complain(self, drafts->source, NULL, "IEF606I the first DD statement needs a name");
    *dds = jcl_take(self, total * sizeof **dds);
    for (const dd_draft *next = drafts; next; next = next->next, ++*count) {
        jcl_dd *dd = &(*dds)[*count];
        define(&(definition){self, next, dd});
        if (*count && !*dd->name && (dd->kind == JCL_SYSOUT || dd[-1].kind == JCL_SYSOUT))
            jcl_complain(self, next->source, NULL, "IEF606I SYSOUT cannot be concatenated");
    }
}

static void add_claims(jcl_job *job, const jcl_dd *dds, size_t count) {
    for (const jcl_dd *dd = dds; count && dd < dds + count; dd++) {
        if (dd->kind != JCL_DATA_SET || *dd->data_set == '&')
            continue;
        jcl_claim *claim = &job->claims[job->claim_count++];
        memcpy(claim->name, dd->data_set, sizeof claim->name);
        claim->exclusive = dd->status != STATUS_SHARED || dd->normal == DISPOSE_DELETE ||
                           dd->abnormal == DISPOSE_DELETE;
    }
}

static int compare_claims(const void *one, const void *other) {
    return strcmp(((const jcl_claim *)one)->name, ((const jcl_claim *)other)->name);
}

void jcl_collect_claims(reader *self) {
    jcl_job *job = self->state.job;
    size_t most = job->library_count, kept = 0;
    for (size_t at = 0; at < job->step_count; at++)
        most += job->steps[at].dd_count;
    job->claims = jcl_take(self, most * sizeof *job->claims);
    add_claims(job, job->libraries, job->library_count);
    for (size_t at = 0; at < job->step_count; at++)
        add_claims(job, job->steps[at].dds, job->steps[at].dd_count);
    qsort(job->claims, job->claim_count, sizeof *job->claims, compare_claims);
    for (size_t at = 0; at < job->claim_count; at++)
        if (kept && compare_claims(&job->claims[kept - 1], &job->claims[at]) == 0)
            job->claims[kept - 1].exclusive |= job->claims[at].exclusive;
        else
            job->claims[kept++] = job->claims[at];
    job->claim_count = kept;
}
