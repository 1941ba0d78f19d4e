// What initiators and writers have in common: classes to serve, and a job at a time.
#include "monitor/jobs/parts.h"

bool class_list_parse(class_list *self, const char *text, failure *why) {
    *self = (class_list){0};
    if (!*text || strcmp(text, "*") == 0) {
        *self = (class_list){.names = "*", .set = ~(class_set)0};
        return true;
    }
    size_t count = 0;
    for (const char *at = text; *at; at++) {
        class_set added = class_set_of(*at);
        if (!added)
            return fail(
                why, "'%s' is no list of classes; give letters and digits, such as AB, or *", text);
        if (!(self->set & added))
            self->names[count++] = *at;
        self->set |= added;
    }
    return true;
}

size_t class_list_rank(const class_list *self, char name) {
    const char *found = strchr(self->names, name);
    return found ? (size_t)(found - self->names) : 0;
}

station *station_start(job_scheduler *self, station *table, size_t limit,
                       const class_list *classes) {
    for (station *each = table; each < table + limit; each++) {
        if (each->started)
            continue;
        *each = (station){.owner = self, .started = true, .classes = *classes};
        self->changed = true;
        return each;
    }
    return NULL;
}

void station_stop(station *self) {
    self->stopping = self->started = self->job != NULL;
    self->owner->changed = true;
}

void station_release_job(station *self) {
    self->job = NULL;
    self->owner->changed = true;
    if (self->stopping)
        station_stop(self);
}

bool station_is_free(const station *self) {
    return self->started && !self->job;
}

bool job_goes_before(const queued_job *one, const queued_job *other) {
    return one->record.priority != other->record.priority
               ? one->record.priority > other->record.priority
               : one->record.number < other->record.number;
}
