#include "tests/store/simulated_disk.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <lmdb.h>
#include <stdlib.h>

enum {
    SECTOR_BYTES = 512
};

static bool chance(simulated_disk *self, uint32_t one_in) {
    return random_below(&self->random, one_in) == 0;
}

static bool is_dead(const simulated_disk *self) {
    return self->faulted && self->fault_is_final;
}

static bool fault_strikes(simulated_disk *self, bool in_commit) {
    if (self->faulted && !self->fault_was_in_commit && !in_commit)
        self->wrote_after_failure = true;
    if (self->fault_countdown == 0 || --self->fault_countdown > 0)
        return false;
    self->faulted = true;
    self->fault_was_in_commit = in_commit;
    return true;
}

static void resize(buffer *bytes, size_t length) {
    if (length > bytes->length) {
        size_t more = length - bytes->length;
        memset(buffer_extend(bytes, more), 0, more);
    }
    bytes->length = length;
}

static void make_stable(simulated_file *file) {
    resize(&file->stable, file->current.length);
    size_t start = file->unsynced_start;
    size_t end =
        file->unsynced_end < file->current.length ? file->unsynced_end : file->current.length;
    if (start < end)
        memcpy(file->stable.data + start, file->current.data + start, end - start);
    file->unsynced_start = SIZE_MAX;
    file->unsynced_end = 0;
}

// Sectors fare independently, so writes are lost, torn and reordered. The size may lag too.
static void lose_unsynced(simulated_disk *self, simulated_file *file) {
    static const uint32_t loss_odds[] = {1, 2, 8, 64, UINT32_MAX};
    uint32_t odds = loss_odds[random_below(&self->random, COUNT_OF(loss_odds))];
    size_t grown_sectors = (file->current.length - file->stable.length) / SECTOR_BYTES;
    if (chance(self, 2))
        file->current.length -=
            random_below(&self->random, (uint32_t)grown_sectors + 1) * SECTOR_BYTES;
    resize(&file->stable, file->current.length);
    for (size_t at = file->unsynced_start; at < file->unsynced_end && at < file->current.length;
         at += SECTOR_BYTES) {
        if (!chance(self, odds))
            continue;
        memcpy(file->current.data + at, file->stable.data + at, SECTOR_BYTES);
        if (chance(self, 8))
            memset(file->current.data + at, (int)random_below(&self->random, 256), SECTOR_BYTES);
    }
    make_stable(file);
}

static void remove_file(simulated_file *file) {
    free(file->path);
    buffer_free(&file->current);
    buffer_free(&file->stable);
    *file = (simulated_file){.unsynced_start = SIZE_MAX};
}

static int simulated_open(disk *device, const char *path, disk_access access, int *handle,
                          uint64_t *size_bytes) {
    simulated_disk *self = (simulated_disk *)device;
    if (is_dead(self))
        return EIO;
    simulated_file *file = NULL, *vacant = NULL;
    for (simulated_file *each = self->files; each < self->files + SIMULATED_FILE_LIMIT; each++) {
        if (!each->path)
            vacant = each;
        else if (strcmp(each->path, path) == 0)
            file = each;
    }
    if (access == DISK_CREATE) {
        file = file ? file : vacant;
        assert(file);
        remove_file(file);
        file->path = copy_text(path);
    }
    if (!file)
        return ENOENT;
    *handle = (int)(file - self->files);
    *size_bytes = file->current.length;
    return 0;
}

static void simulated_close(disk *device, int handle) {
    (void)device, (void)handle;
}

static void check_alignment(uint64_t offset, const uint8_t *bytes, size_t length) {
    assert((offset | (uintptr_t)bytes | length) % DISK_BLOCK_BYTES == 0);
}

static int simulated_read(disk *device, int handle, uint64_t offset, uint8_t *bytes,
                          size_t length) {
    simulated_disk *self = (simulated_disk *)device;
    check_alignment(offset, bytes, length);
    if (is_dead(self))
        return EIO;
    assert(offset + length <= self->files[handle].current.length);
    memcpy(bytes, self->files[handle].current.data + offset, length);
    return 0;
}

static int simulated_write(disk *device, int handle, uint64_t offset, const uint8_t *bytes,
                           size_t length) {
    simulated_disk *self = (simulated_disk *)device;
    simulated_file *file = &self->files[handle];
    check_alignment(offset, bytes, length);
    if (is_dead(self))
        return EIO;
    bool fails = fault_strikes(self, false);
    if (fails)
        length = random_below(&self->random, (uint32_t)(length / SECTOR_BYTES) + 1) * SECTOR_BYTES;
    if (offset + length > file->current.length)
        resize(&file->current, offset + length);
    if (length)
        memcpy(file->current.data + offset, bytes, length);
    if (offset < file->unsynced_start)
        file->unsynced_start = offset;
    if (offset + length > file->unsynced_end)
        file->unsynced_end = offset + length;
    return fails ? ENOSPC : 0;
}

static int simulated_sync(disk *device, int handle) {
    simulated_disk *self = (simulated_disk *)device;
    if (is_dead(self))
        return EIO;
    if (fault_strikes(self, false)) {
        // As on Linux: the data is dropped, and another sync would succeed.
        if (!self->fault_is_final)
            lose_unsynced(self, &self->files[handle]);
        return EIO;
    }
    if (!self->skips_syncs || !self->files[handle].listed)
        make_stable(&self->files[handle]);
    return 0;
}

static int simulated_sync_folder(disk *device, const char *path) {
    simulated_disk *self = (simulated_disk *)device;
    if (is_dead(self) || fault_strikes(self, false))
        return EIO;
    for (simulated_file *file = self->files; file < self->files + SIMULATED_FILE_LIMIT; file++)
        if (file->path && strrchr(file->path, '/') == file->path + strlen(path))
            file->listed = true;
    return 0;
}

static int simulated_commit(disk *device, MDB_txn *transaction) {
    simulated_disk *self = (simulated_disk *)device;
    bool dead = is_dead(self), fails = dead || fault_strikes(self, true);
    if (dead || (fails && chance(self, 2))) {
        mdb_txn_abort(transaction);
        return EIO;
    }
    mdb_env_set_flags(mdb_txn_env(transaction), MDB_NOSYNC, 1); // The host's power stays on.
    int error = mdb_txn_commit(transaction);
    return fails ? EIO : error;
}

static bool simulated_job_due(disk *device) {
    return chance((simulated_disk *)device, 2);
}

void simulated_disk_init(simulated_disk *self, uint64_t seed) {
    *self = (simulated_disk){
        .methods = {simulated_open, simulated_close, simulated_read, simulated_write,
                    simulated_sync, simulated_sync_folder, simulated_commit, simulated_job_due},
        .random = {seed},
    };
}

void simulated_disk_free(simulated_disk *self) {
    for (size_t at = 0; at < SIMULATED_FILE_LIMIT; at++)
        remove_file(&self->files[at]);
}

void simulated_disk_halt(simulated_disk *self) {
    self->faulted = self->fault_is_final = true;
}

void simulated_disk_restart(simulated_disk *self, bool power_cut) {
    self->faulted = self->fault_is_final = self->fault_was_in_commit = false;
    self->fault_countdown = 0;
    for (simulated_file *file = self->files; power_cut && file < self->files + SIMULATED_FILE_LIMIT;
         file++) {
        if (file->path && !file->listed && chance(self, 2))
            remove_file(file);
        else if (file->path)
            lose_unsynced(self, file);
    }
}
