#include "monitor/store/check.h"

#include "monitor/store/folder.h"
#include "monitor/store/journal.h"
#include "monitor/store/structure.h"
#include "monitor/store/view.h"

#include <inttypes.h>
#include <unistd.h>

static void count_change(void *context, uint64_t generation, const store_change *change) {
    (void)generation;
    store_report *report = context;
    report->files[change->file].journal_change_count++;
}

static bool check_journal(const master *source, const char *folder, store_report *report) {
    journal log;
    journal_reader reader = {.checkpointed = source->checkpointed,
                             .slot_count = source->file_count,
                             .apply = count_change,
                             .context = report};
    failure *why = &report->journal_why;
    bool sound = journal_open(&log, source->device, folder, source->identity, DISK_READ, why) &&
                 journal_replay(&log, &reader, why);
    journal_close(&log);
    return sound;
}

static bool check_file(const master *source, view *walk, file_slot slot, file_report *report) {
    failure *why = &report->why;
    store_record record = {0};
    store_result result;
    while ((result = view_seek(walk, slot, record.key, false, &record, why)) == STORE_FOUND) {
        report->record_count++;
        report->record_bytes += record.key.length + record.value.length;
    }
    uint64_t expected;
    if (result == STORE_FAILED || !view_count(walk, slot, &expected, why))
        return false;
    return expected == report->record_count ||
           fail(why,
                "file %s: %s is damaged: it has %" PRIu64 " records where %" PRIu64
                " were written; restore the folder from a backup",
                report->name, source->path, report->record_count, expected);
}

static bool check_files(const master *source, store_report *report, failure *why) {
    view *walk = view_new(source, why);
    if (!walk)
        return false;
    report->file_count = source->file_count;
    for (size_t slot = 0; slot < source->file_count; slot++) {
        file_report *file = &report->files[slot];
        memcpy(file->name, source->files[slot].name, sizeof file->name);
        file->sound = check_file(source, walk, (file_slot)slot, file);
    }
    view_destroy(walk);
    return true;
}

bool store_check(const char *folder, store_report *report, failure *why) {
    int lock = folder_lock(folder, why);
    if (lock < 0)
        return false;
    master *source = master_open(host_disk(), folder, DISK_READ, why);
    bool checked = source && check_files(source, report, why);
    if (checked) {
        report->pages_sound = structure_verify(source->path, STRUCTURE_ALL, &report->pages_why);
        report->journal_sound = check_journal(source, folder, report);
    }
    master_close(source);
    close(lock);
    return checked;
}
