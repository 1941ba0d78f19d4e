// Output writers. Each has a folder as its printer, and writes one file there for each class of a
// job's output: the best of its classes first, and within a class by the job's priority.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"
#include "monitor/jobs/spool_files.h"
#include "monitor/store/folder.h"

#include <stdlib.h>

typedef struct {
    station *writer;
    char *job_folder, *printer_folder, *file_name;
    char output_class;
    bool with_log, printed;
    failure why;
} printing;

static void print(void *context) {
    printing *self = context;
    const char *folder = self->printer_folder;
    FILE *paper = folder_make(host_disk(), folder, &self->why)
                      ? spool_file_open(folder, "draft", "we", &self->why)
                      : NULL;
    if (!paper)
        return;
    bool copied =
        output_print_class(self->job_folder, self->output_class, self->with_log, paper, &self->why);
    self->printed = spool_file_close(paper, folder, "draft", &self->why) && copied &&
                    spool_file_publish_draft(folder, self->file_name, &self->why);
    if (!self->printed)
        spool_file_remove(folder, "draft");
}

static void print_done(void *context) {
    printing *self = context;
    job_scheduler *owner = self->writer->owner;
    queued_job *job = self->writer->job;
    ptrdiff_t number = self->writer - owner->writers + 1;
    job->errands--;
    if (self->printed) {
        job->record.unprinted &= ~class_set_of(self->output_class);
        queue_save(owner, job, NULL, NULL);
        announce(owner, LEVEL_INFO, job, "%s - CLASS %c PRINTED - WRITER %td", job->record.name,
                 self->output_class, number);
    } else {
        announce(owner, LEVEL_ERROR, job, "writer %td has stopped: %s", number, self->why.text);
        station_stop(self->writer);
    }
    station_release_job(self->writer);
    free(self->job_folder);
    free(self->printer_folder);
    free(self->file_name);
    free(self);
}

static void begin_printing(station *writer, queued_job *job, char output_class) {
    job_scheduler *owner = writer->owner;
    char id[JOB_ID_BYTES];
    printing *errand = allocate(sizeof *errand);
    *errand = (printing){
        .writer = writer,
        .job_folder = spool_job_folder(owner->spool, job->record.number),
        .printer_folder = format_text("%s/%td", owner->printers, writer - owner->writers + 1),
        .file_name = format_text("%s.%s.%c.txt", job_id_text(job->record.number, id),
                                 job->record.name, output_class),
        .output_class = output_class,
        .with_log = output_class == job->record.message_class,
    };
    writer->job = job;
    job->errands++;
    workers_submit(owner->around.helpers, print, print_done, errand);
}

static bool is_being_printed(const job_scheduler *self, const queued_job *job) {
    for (size_t at = 0; at < WRITER_LIMIT; at++)
        if (self->writers[at].job == job)
            return true;
    return false;
}

// The writer's best class among those that the job has waiting, or 0.
static char best_class(const station *writer, const queued_job *job) {
    class_set wanted = job->record.unprinted & writer->classes.set;
    const char *names = *writer->classes.names == '*' ? CLASS_NAMES : writer->classes.names;
    while (*names && !(wanted & class_set_of(*names)))
        names++;
    return *names;
}

static void select_for(job_scheduler *self, station *writer) {
    queued_job *best = NULL;
    size_t best_rank = 0;
    for (size_t at = 0; at < self->job_count; at++) {
        queued_job *job = self->jobs[at];
        if (job->phase != JOB_ENDED || job->record.held ||
            !(job->record.unprinted & writer->classes.set) || is_being_printed(self, job))
            continue;
        size_t rank = class_list_rank(&writer->classes, best_class(writer, job));
        if (!best || rank < best_rank || (rank == best_rank && job_goes_before(job, best))) {
            best = job;
            best_rank = rank;
        }
    }
    if (best)
        begin_printing(writer, best, best_class(writer, best));
}

void writers_select(job_scheduler *self) {
    for (size_t at = 0; at < WRITER_LIMIT; at++)
        if (station_is_free(&self->writers[at]))
            select_for(self, &self->writers[at]);
}
