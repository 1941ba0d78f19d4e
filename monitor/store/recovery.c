// Bringing an embedded store from its files into memory.
#include "monitor/store/embedded.h"

#include "monitor/store/folder.h"

#include <errno.h>
#include <sys/random.h>

// The master file comes last: once it is there, so is the journal.
static bool create_files(disk *device, const char *folder, failure *why) {
    uint64_t identity;
    if (getentropy(&identity, sizeof identity) != 0)
        return fail(why, "cannot get random bytes: %s", strerror(errno));
    return journal_create(device, folder, identity, why) &&
           master_create(device, folder, identity, why);
}

static bool open_files(embedded *self, disk *device, const char *folder, failure *why) {
    if (!folder_make(device, folder, why))
        return false;
    self->lock = folder_lock(folder, why);
    if (self->lock < 0 || (master_is_absent(folder) && !create_files(device, folder, why)) ||
        !folder_sync(device, folder, why))
        return false;
    self->file = master_open(device, folder, DISK_UPDATE, why);
    return self->file &&
           journal_open(&self->log, device, folder, self->file->identity, DISK_UPDATE, why);
}

static void replay_change(void *context, uint64_t generation, const store_change *change) {
    embedded *self = context;
    if (generation > self->generation)
        embedded_freeze(self);
    table_apply(self->active, change->file, change);
}

// Only rebuilds the tables. A checkpoint that is owed runs in the background, as any other does.
static bool recover(embedded *self, const store_options *options, failure *why) {
    self->active = table_new(self->file->identity, &self->memory);
    self->frozen = table_new(self->file->identity, &self->memory);
    self->generation = self->file->checkpointed + 1;
    journal_reader reader = {.checkpointed = self->file->checkpointed,
                             .slot_count = self->file->file_count,
                             .apply = replay_change,
                             .context = self};
    if (!journal_replay(&self->log, &reader, why) ||
        !master_find_files(self->file, options->file_names, options->file_count, self->slots,
                           why) ||
        !journal_seal(&self->log, why))
        return false;
    if (self->log.generation > self->generation)
        embedded_freeze(self);
    self->generation_bytes = self->log.offset - DISK_BLOCK_BYTES;
    if (!options->file_names)
        for (self->file_count = 0; self->file_count < self->file->file_count; self->file_count++)
            self->slots[self->file_count] = (file_slot)self->file_count;
    self->base = view_new(self->file, why);
    return self->base != NULL;
}

bool embedded_recover(embedded *self, disk *device, const store_options *options, failure *why) {
    return open_files(self, device, options->folder, why) && recover(self, options, why);
}
