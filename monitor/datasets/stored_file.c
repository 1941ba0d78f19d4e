#include "monitor/datasets/stored_file.h"

#include "emu360/base/memory.h"
#include "monitor/datasets/host_files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    LABEL_VERSION = 8,
    LABEL_RECFM = 12,
    LABEL_LRECL = 14,
    LABEL_BLKSIZE = 16,
    LABEL_LENGTH = 24,
    LABEL_RECORD_COUNT = 32,
    LABEL_CHECKSUM = 40,
    LABEL_BYTES = 48,
    FORMAT_VERSION = 1,
    // A full disk stops the service, so jobs leave the last of it to the master file.
    RESERVE_BYTES = 128 << 20,
};

static const uint8_t signature[LABEL_VERSION] = {0x89, 'T', 'P', '3', '6', '0', 'D', 'S'};

typedef struct extent {
    uint64_t offset;
    buffer bytes;
} extent;

stored_file *stored_file_new(const char *title, const char *path, const char *draft_path,
                             write_allowance *allowance) {
    stored_file *self = allocate(sizeof *self);
    *self = (stored_file){.title = copy_text(title),
                          .path = copy_text(path),
                          .draft_path = draft_path ? copy_text(draft_path) : NULL,
                          .allowance = allowance,
                          .descriptor = -1,
                          .lowest_changed = UINT64_MAX};
    return self;
}

static void drop_pending(stored_file *self) {
    for (size_t at = 0; at < self->pending_count; at++)
        buffer_free(&self->pending[at].bytes);
    self->pending_count = self->pending_bytes = 0;
}

void stored_file_destroy(stored_file *self) {
    if (!self)
        return;
    if (self->descriptor >= 0)
        close(self->descriptor);
    if (self->in_draft)
        unlink(self->draft_path);
    drop_pending(self);
    free(self->pending);
    free(self->title);
    free(self->path);
    free(self->draft_path);
    free(self);
}

static bool fail_host(const stored_file *self, const char *verb, failure *why) {
    return fail(why, "cannot %s %s: %s", verb, self->title, strerror(errno));
}

static bool decode_label(stored_file *self, const uint8_t *bytes, uint64_t file_bytes,
                         failure *why) {
    uint32_t version = load_be32(bytes + LABEL_VERSION);
    if (version != FORMAT_VERSION)
        return fail(why, "%s has format version %u, and this program knows only %d", self->title,
                    version, FORMAT_VERSION);
    stored_label label = {
        {bytes[LABEL_RECFM], load_be16(bytes + LABEL_LRECL), load_be16(bytes + LABEL_BLKSIZE)},
        load_be64(bytes + LABEL_LENGTH),
        load_be64(bytes + LABEL_RECORD_COUNT)};
    if (file_bytes < LABEL_BYTES || label.length > file_bytes - LABEL_BYTES ||
        load_be64(bytes + LABEL_CHECKSUM) != XXH3_64bits(bytes, LABEL_CHECKSUM))
        return fail(why, "%s is damaged: its label is wrong, or the file has been cut short",
                    self->title);
    self->label = label;
    self->committed_length = self->valid_bytes = label.length;
    self->exists = true;
    return true;
}

stored_status stored_file_load(stored_file *self, failure *why) {
    int flags = O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW;
    int descriptor = self->may_extend ? open(self->path, flags | O_RDWR) : -1;
    if (descriptor < 0) {
        self->may_extend = false;
        descriptor = open(self->path, flags | O_RDONLY);
    }
    if (descriptor < 0) {
        stored_status result = errno == ENOENT ? STORED_ABSENT : STORED_FAILED;
        fail_host(self, "read", why);
        return result;
    }
    uint8_t bytes[LABEL_BYTES] = {0};
    struct stat status;
    stored_status result = STORED_FAILED;
    // The size is taken last: the label never claims more than the file has by then.
    if (pread(descriptor, bytes, sizeof bytes, 0) < 0 || fstat(descriptor, &status) != 0) {
        fail_host(self, "read", why);
    } else if (memcmp(bytes, signature, sizeof signature) != 0) {
        failure_set(why, "%s is not in the format of a data set", self->title);
        result = S_ISREG(status.st_mode) ? STORED_FOREIGN : STORED_FAILED;
    } else if (decode_label(self, bytes, (uint64_t)status.st_size, why)) {
        self->descriptor = descriptor;
        return STORED_FOUND;
    }
    close(descriptor);
    return result;
}

// ---- In memory

static void note_change(stored_file *self, uint64_t offset) {
    self->changed = self->exists = true;
    if (offset < self->lowest_changed)
        self->lowest_changed = offset;
}

void stored_file_cut(stored_file *self, uint64_t length, uint64_t record_count) {
    note_change(self, length);
    if (!length)
        drop_pending(self);
    if (length < self->valid_bytes)
        self->valid_bytes = length;
    self->label.length = length;
    self->label.record_count = record_count;
}

void stored_file_overwrite(stored_file *self, uint64_t offset, byte_span bytes) {
    extent *last = self->pending_count ? &self->pending[self->pending_count - 1] : NULL;
    if (!last || last->offset + last->bytes.length != offset) {
        self->pending = grow_array(self->pending, &self->pending_capacity, self->pending_count + 1,
                                   sizeof *self->pending);
        last = &self->pending[self->pending_count++];
        *last = (extent){.offset = offset};
        self->pending_bytes += sizeof *last;
    }
    buffer_append(&last->bytes, bytes.data, bytes.length);
    self->pending_bytes += bytes.length;
    note_change(self, offset);
}

static bool admit(stored_file *self, uint64_t bytes, failure *why) {
    write_allowance *allowance = self->allowance;
    if (self->failed)
        return fail(why, "%s", self->error.text);
    bool over_own = self->line_limit && self->label.record_count >= self->line_limit;
    self->over_line_limit = self->is_sysout && (over_own || !allowance->lines_left);
    if (self->over_line_limit)
        return fail(why, "the output has reached %s",
                    over_own ? "its OUTLIM" : "the job's limit of lines");
    if (self->label.length + bytes > allowance->file_limit_bytes)
        return fail(why, "%s has reached the limit of %" PRIu64 " bytes for a data set",
                    self->title, allowance->file_limit_bytes);
    if (bytes > allowance->bytes_left)
        return fail(why, "%s: the job has written as much as one job may", self->title);
    allowance->bytes_left -= bytes;
    allowance->lines_left -= self->is_sysout;
    return true;
}

bool stored_file_append(stored_file *self, byte_span record, failure *why) {
    uint8_t prefix[RECORD_PREFIX_BYTES];
    if (!admit(self, sizeof prefix + record.length, why))
        return false;
    store_be16(prefix, (uint16_t)record.length);
    stored_file_overwrite(self, self->label.length, (byte_span){prefix, sizeof prefix});
    stored_file_overwrite(self, self->label.length + sizeof prefix, record);
    self->label.length += sizeof prefix + record.length;
    self->label.record_count++;
    return true;
}

// ---- On the disk

static bool has_room(int descriptor, uint64_t bytes) {
    struct statvfs disk;
    if (fstatvfs(descriptor, &disk) != 0 || !disk.f_blocks)
        return true;
    uint64_t tenth = disk.f_blocks * disk.f_frsize / 10;
    errno = ENOSPC;
    return disk.f_bavail * disk.f_frsize >= bytes + (tenth < RESERVE_BYTES ? tenth : RESERVE_BYTES);
}

static bool start_draft(stored_file *self) {
    int draft = open(self->draft_path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (draft < 0)
        return false;
    int old = self->descriptor;
    self->descriptor = draft;
    self->in_draft = true;
    if (old < 0)
        return true;
    bool copied =
        !self->valid_bytes ||
        (has_room(draft, self->valid_bytes) &&
         host_copy_bytes(old, draft, LABEL_BYTES + self->valid_bytes, self->allowance->cancelled));
    int error = errno;
    close(old);
    errno = error;
    return copied;
}

static bool write_pending(stored_file *self) {
    bool extends = self->may_extend && self->committed_length &&
                   self->lowest_changed >= self->committed_length;
    if ((!self->in_draft && !extends && !start_draft(self)) ||
        (self->pending_bytes && !has_room(self->descriptor, self->pending_bytes)))
        return false;
    for (size_t at = 0; at < self->pending_count; at++)
        if (!host_write_at(self->descriptor, LABEL_BYTES + self->pending[at].offset,
                           buffer_span(&self->pending[at].bytes)))
            return false;
    self->valid_bytes = self->label.length;
    return true;
}

bool stored_file_flush(stored_file *self, failure *why) {
    if (!self->failed && self->pending_count && !write_pending(self))
        self->failed = !fail_host(self, "write", &self->error);
    drop_pending(self);
    return !self->failed || fail(why, "%s", self->error.text);
}

bool stored_file_read(stored_file *self, uint64_t offset, uint8_t *to, size_t length,
                      failure *why) {
    return stored_file_flush(self, why) &&
           (host_read_at(self->descriptor, LABEL_BYTES + offset, to, length) ||
            fail_host(self, "read", why));
}

static bool write_label(const stored_file *self) {
    uint8_t bytes[LABEL_BYTES] = {0};
    memcpy(bytes, signature, sizeof signature);
    store_be32(bytes + LABEL_VERSION, FORMAT_VERSION);
    bytes[LABEL_RECFM] = self->label.format.flags;
    store_be16(bytes + LABEL_LRECL, self->label.format.record_bytes);
    store_be16(bytes + LABEL_BLKSIZE, self->label.format.block_bytes);
    store_be64(bytes + LABEL_LENGTH, self->label.length);
    store_be64(bytes + LABEL_RECORD_COUNT, self->label.record_count);
    store_be64(bytes + LABEL_CHECKSUM, XXH3_64bits(bytes, LABEL_CHECKSUM));
    return host_write_at(self->descriptor, 0, (byte_span){bytes, sizeof bytes});
}

bool stored_file_commit(stored_file *self, bool durable, failure *why) {
    if (!stored_file_flush(self, why))
        return false;
    if (!self->changed)
        return true;
    if (!write_pending(self) ||
        ftruncate(self->descriptor, (off_t)(LABEL_BYTES + self->label.length)) != 0 ||
        (durable && !self->in_draft && fdatasync(self->descriptor) != 0) || !write_label(self) ||
        (durable && fsync(self->descriptor) != 0) ||
        (self->in_draft && !host_move(self->draft_path, self->path, true, durable)))
        return fail_host(self, "write", why);
    self->changed = self->in_draft = self->may_extend = false;
    self->committed_length = self->label.length;
    self->lowest_changed = UINT64_MAX;
    return true;
}
