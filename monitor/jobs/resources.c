// What a job must have to itself before it starts: volumes on units, storage and data sets. It
// takes them all at once, so jobs cannot deadlock over them. What is in use is not recorded, but
// read from the running jobs.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    UNSTATED_REGION_BYTES = 1 << 20
};

job_needs job_needs_of(const data_catalog *catalog, const jcl_job *job) {
    job_needs needs = {.region_bytes = job->region_bytes, .claim_count = job->claim_count};
    needs.claims = allocate((job->claim_count + 1) * sizeof *needs.claims);
    for (size_t at = 0; at < job->claim_count; at++)
        needs.claims[at] = job->claims[at];
    needs.volumes = catalog_job_volumes(catalog, job, &needs.volume_count);
    return needs;
}

void job_needs_free(job_needs *self) {
    free(self->claims);
    free(self->volumes);
    *self = (job_needs){0};
}

// ---- Volumes

int unit_of_volume(const job_scheduler *self, const char *serial) {
    for (uint32_t at = 0; at < self->settings.units; at++)
        if (strcmp(self->units[at].serial, serial) == 0)
            return (int)at;
    return -1;
}

int unit_mount(job_scheduler *self, const char *serial, failure *why) {
    int unit = unit_of_volume(self, serial);
    if (unit < 0)
        unit = unit_of_volume(self, "");
    if (unit < 0) {
        failure_set(why, "all %u units have a volume; unload one first", self->settings.units);
        return -1;
    }
    snprintf(self->units[unit].serial, sizeof self->units[unit].serial, "%s", serial);
    self->changed = true;
    return unit;
}

const queued_job *volume_user(const job_scheduler *self, const char *serial) {
    for (size_t at = 0; at < INITIATOR_LIMIT; at++) {
        const queued_job *job = self->initiators[at].job;
        for (size_t need = 0; job && need < job->needs.volume_count; need++)
            if (strcmp(job->needs.volumes[need].serial, serial) == 0)
                return job;
    }
    return NULL;
}

bool job_lacks_volume(const job_scheduler *self, const queued_job *job) {
    for (size_t at = 0; at < job->needs.volume_count; at++)
        if (unit_of_volume(self, job->needs.volumes[at].serial) < 0)
            return true;
    return false;
}

void list_mount_requests(const job_scheduler *self, const queued_job *job, buffer *out) {
    char id[JOB_ID_BYTES];
    for (size_t at = 0; at < job->needs.volume_count; at++) {
        const volume_need *need = &job->needs.volumes[at];
        if (unit_of_volume(self, need->serial) < 0)
            buffer_printf(out, "%s IEF233A MOUNT %s FOR %s, STEP %zu\n",
                          job_id_text(job->record.number, id), need->serial, job->record.name,
                          need->first_step + 1);
    }
}

void ask_for_volumes(job_scheduler *self, const queued_job *job) {
    buffer requests = {0};
    list_mount_requests(self, job, &requests);
    char *rest = buffer_text(&requests);
    for (const char *line; (line = strtok_r(rest, "\n", &rest));)
        announce(self, LEVEL_WARNING, NULL, "%s", line);
    buffer_free(&requests);
}

static bool blocked_by(queued_job *job, const char *kind, const char *name) {
    snprintf(job->obstacle, sizeof job->obstacle, "%s%s", kind, name);
    return false;
}

static bool volumes_are_free(const job_scheduler *self, queued_job *job) {
    for (size_t at = 0; at < job->needs.volume_count; at++) {
        const char *serial = job->needs.volumes[at].serial;
        if (unit_of_volume(self, serial) < 0)
            return blocked_by(job, "the mounting of ", serial);
        if (volume_user(self, serial))
            return blocked_by(job, "the unit of ", serial);
    }
    return true;
}

// ---- Storage and data sets

static uint32_t reserved_bytes(const job_scheduler *self, const queued_job *job) {
    uint32_t bytes = job->needs.region_bytes ? job->needs.region_bytes : UNSTATED_REGION_BYTES;
    return bytes < self->around.region_limit_bytes ? bytes : self->around.region_limit_bytes;
}

static bool storage_is_free(const job_scheduler *self, queued_job *job) {
    uint32_t bytes = reserved_bytes(self, job);
    for (size_t at = 0; at < INITIATOR_LIMIT; at++)
        if (self->initiators[at].job)
            bytes += reserved_bytes(self, self->initiators[at].job);
    return bytes <= self->around.region_limit_bytes || blocked_by(job, "storage", "");
}

static bool claims_agree(queued_job *job, const queued_job *other) {
    const job_needs *mine = &job->needs, *theirs = &other->needs;
    for (size_t one = 0, two = 0; one < mine->claim_count && two < theirs->claim_count;) {
        int order = strcmp(mine->claims[one].name, theirs->claims[two].name);
        if (order == 0 && (mine->claims[one].exclusive || theirs->claims[two].exclusive))
            return blocked_by(job, "data set ", mine->claims[one].name);
        one += order <= 0;
        two += order >= 0;
    }
    return true;
}

bool resources_are_free(const job_scheduler *self, queued_job *job, queued_job *const *ahead,
                        size_t ahead_count) {
    *job->obstacle = '\0';
    if (!volumes_are_free(self, job))
        return false;
    for (size_t at = 0; at < INITIATOR_LIMIT; at++)
        if (self->initiators[at].job && !claims_agree(job, self->initiators[at].job))
            return false;
    for (size_t at = 0; at < ahead_count; at++)
        if (!claims_agree(job, ahead[at]))
            return false;
    return storage_is_free(self, job);
}
