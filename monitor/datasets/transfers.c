// Keeps the supervisor's thread from waiting for stored data sets. Before a service runs, every
// open file that is short of input or full of output goes to a worker, and the task waits and then
// asks again. While that transfer lasts the files are the worker's alone: the step's other tasks
// wait too, and a file whose task ends is closed afterwards.
#include "emu360/base/memory.h"
#include "monitor/datasets/dcb.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>

typedef struct late_close {
    struct late_close *next;
    record_file *file;
    buffer last_record;
    bool has_last_record;
} late_close;

struct disk_transfer {
    data_sets *owner;
    record_file **files;
    size_t file_count, file_capacity;
    record_file *sought; // To be positioned at `sought_number` first; may be NULL.
    uint64_t sought_number;
    task **waiters;
    size_t waiter_count, waiter_capacity;
    late_close *closes;
};

static void work(void *context) {
    disk_transfer *self = context;
    failure ignored; // POINT meets the fault again when it is repeated.
    if (self->sought)
        record_seek(self->sought, self->sought_number, &ignored);
    for (size_t at = 0; at < self->file_count; at++)
        records_transfer(self->files[at]);
}

static void close_late(data_sets *owner, late_close *late) {
    failure why;
    if (late->has_last_record && !record_write(late->file, buffer_span(&late->last_record), &why)) {
        owner->output_lost = true;
        data_sets_log(owner, "%s", why.text);
    }
    record_close(late->file, &why);
    buffer_free(&late->last_record);
    free(late);
}

static void done(void *context) {
    disk_transfer *self = context;
    self->owner->transfer = NULL;
    for (late_close *late = self->closes, *next; late; late = next) {
        next = late->next;
        close_late(self->owner, late);
    }
    for (size_t at = 0; at < self->waiter_count; at++)
        task_resume(self->waiters[at]);
    free(self->waiters);
    free(self->files);
    free(self);
}

static void add_file(data_sets *owner, record_file *file) {
    if (!owner->transfer) {
        owner->transfer = allocate(sizeof *owner->transfer);
        owner->transfer->owner = owner;
    }
    disk_transfer *self = owner->transfer;
    self->files =
        grow_array(self->files, &self->file_capacity, self->file_count + 1, sizeof(record_file *));
    self->files[self->file_count++] = file;
}

static void wait_for(disk_transfer *self, task *caller) {
    self->waiters =
        grow_array(self->waiters, &self->waiter_capacity, self->waiter_count + 1, sizeof(task *));
    self->waiters[self->waiter_count++] = caller;
    task_repeat_svc(caller);
    task_suspend(caller, "a data set");
}

static void start(data_sets *self) {
    self->options.worker->run(self->options.worker, work, done, self->transfer);
}

bool transfers_admit(data_sets *self, task *caller) {
    if (!self->options.worker)
        return true;
    if (!self->transfer) {
        for (const open_dcb *dcb = self->open; dcb; dcb = dcb->next)
            if (dcb->file && records_need_transfer(dcb->file))
                add_file(self, dcb->file);
        for (size_t at = 0; at < COUNT_OF(self->assist_files); at++)
            if (self->assist_files[at] && records_need_transfer(self->assist_files[at]))
                add_file(self, self->assist_files[at]);
        if (!self->transfer)
            return true;
        start(self);
    }
    wait_for(self->transfer, caller);
    return false;
}

bool transfers_admit_seek(data_sets *self, task *caller, open_dcb *dcb, uint64_t number) {
    bool is_repeat = dcb->has_sought;
    dcb->has_sought = !is_repeat && self->options.worker && records_are_stored(dcb->file);
    if (!dcb->has_sought)
        return true;
    add_file(self, dcb->file);
    self->transfer->sought = dcb->file;
    self->transfer->sought_number = number;
    start(self);
    wait_for(self->transfer, caller);
    return false;
}

void transfers_forget_task(data_sets *owner, const task *ended) {
    disk_transfer *self = owner->transfer;
    for (size_t at = self ? self->waiter_count : 0; at-- > 0;)
        if (self->waiters[at] == ended)
            self->waiters[at] = self->waiters[--self->waiter_count];
}

// Stands in for the file while its DCB is closed, and takes the record of a locate-mode PUT.
typedef struct {
    record_file file;
    late_close *late;
} stand_in;

static bool keep_last_record(record_file *self, byte_span record, failure *why) {
    (void)why;
    late_close *late = ((stand_in *)self)->late;
    buffer_append(&late->last_record, record.data, record.length);
    return late->has_last_record = true;
}

void transfers_put_off_close(data_sets *self, open_dcb *dcb) {
    static const record_methods methods = {.write = keep_last_record};
    if (!self->transfer || !dcb->file || !records_are_stored(dcb->file))
        return;
    late_close *late = allocate(sizeof *late);
    *late = (late_close){.next = self->transfer->closes, .file = dcb->file};
    self->transfer->closes = late;
    stand_in *made = allocate(sizeof *made);
    *made = (stand_in){{&methods, dcb->file->name, .format = dcb->file->format}, late};
    dcb->file = &made->file;
}

bool data_sets_are_busy(const data_sets *self) {
    return self->transfer;
}
