#include "monitor/store/master.h"

#include "emu360/base/buffer.h"
#include "emu360/base/memory.h"
#include "monitor/store/guard.h"
#include "monitor/store/structure.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <xxhash.h>

#define MASTER_NAME "master.mdb"
#define MAP_LIMIT_BYTES ((size_t)1 << 40)
#define MAP_LEAST_BYTES ((size_t)1 << 28)

enum {
    FIRST_VERSION_WITH_LAYOUTS = 2,
    CATALOG_IDENTITY_AT = 4,
    CATALOG_GENERATION_AT = 12,
    CATALOG_FILES_AT = 20,
    CATALOG_CHECKSUM_BYTES = 8,
    FILE_TAIL_AT = STORE_NAME_LIMIT_BYTES,
    FILE_KEY_LENGTH_AT = FILE_TAIL_AT + 4,
    FILE_KEY_AT = FILE_KEY_LENGTH_AT + 2,
    OTHER_READERS = 18, // The store's own two, and two for each backup.
    NEARLY_FULL_BYTES = 1 << 20,
    NEWER_FORMAT = MDB_KEYEXIST - 1, // Outside LMDB's own results.
};

static const char catalog_name[] = "catalog", layouts_name[] = "layouts";

uint32_t record_checksum(file_slot slot, byte_span key, byte_span value) {
    uint64_t seed = XXH3_64bits(value.data, value.length) + slot;
    return (uint32_t)XXH3_64bits_withSeed(key.data, key.length, seed);
}

static bool cannot_grow(const char *path) {
    struct rlimit limit;
    struct stat status;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && stat(path, &status) == 0 &&
        (rlim_t)status.st_size >= limit.rlim_cur)
        return true;
    struct statvfs space;
    return statvfs(path, &space) == 0 && space.f_bavail * space.f_frsize < NEARLY_FULL_BYTES;
}

bool master_fail(const master *self, const char *doing, int error, failure *why) {
    switch (error) {
    case NEWER_FORMAT:
        return fail(why,
                    "%s has a format version above %d, the last that this tp360 reads; use a "
                    "newer one",
                    self->path, MASTER_FORMAT_VERSION);
    case BAD_CHECKSUM:
        return fail(why,
                    "%s is damaged: a record fails its checksum, as 'tp360 check' will show; "
                    "restore the folder from a backup",
                    self->path);
    case MDB_CORRUPTED:
    case MDB_PAGE_NOTFOUND:
    case MDB_INVALID:
    case MDB_VERSION_MISMATCH:
    case MDB_INCOMPATIBLE:
    case MDB_NOTFOUND:
    case MDB_KEYEXIST:
    case MDB_CURSOR_FULL:
    case MDB_BAD_TXN:
        return fail(why,
                    "%s is damaged: its pages do not fit together; restore the folder from a "
                    "backup",
                    self->path);
    default:
        return fail(why, "cannot %s %s: %s", doing, self->path, mdb_strerror(error));
    }
}

typedef struct {
    const master *target;
    unsigned flags;
    int (*work)(void *context, MDB_txn *transaction);
    void *context;
    MDB_txn *transaction;
    int error;
} transaction_call;

static void run_transaction(void *context) {
    transaction_call *call = context;
    disk *device = call->target->device;
    int error = mdb_txn_begin(call->target->environment, NULL, call->flags, &call->transaction);
    if (!error)
        error = call->work(call->context, call->transaction);
    if (!error) {
        // Even a reader commits: that keeps the databases it opened.
        error = call->flags & MDB_RDONLY ? mdb_txn_commit(call->transaction)
                                         : device->commit(device, call->transaction);
        call->transaction = NULL;
    }
    call->error = error;
}

static int transact(transaction_call call) {
    if (!guard_run(run_transaction, &call))
        call.error = MDB_CORRUPTED;
    if (call.transaction)
        mdb_txn_abort(call.transaction);
    return call.error;
}

int master_try_update(const master *self, int (*work)(void *context, MDB_txn *transaction),
                      void *context) {
    // A backup that was killed would otherwise keep its pages from reuse for ever.
    mdb_reader_check(self->environment, NULL);
    int error = transact((transaction_call){.target = self, .work = work, .context = context});
    // EIO is also LMDB's word for a short write.
    return error == EIO && cannot_grow(self->path) ? ENOSPC : error;
}

bool master_update(const master *self, int (*work)(void *context, MDB_txn *transaction),
                   void *context, failure *why) {
    int error = master_try_update(self, work, context);
    return !error || master_fail(self, "write", error, why);
}

int master_put_catalog(const master *contents, MDB_txn *transaction) {
    buffer record = {0};
    uint8_t *header = buffer_extend(&record, CATALOG_FILES_AT);
    store_be32(header, MASTER_FORMAT_VERSION);
    store_be64(header + CATALOG_IDENTITY_AT, contents->identity);
    store_be64(header + CATALOG_GENERATION_AT, contents->checkpointed);
    for (size_t slot = 0; slot < contents->file_count; slot++) {
        const master_file *file = &contents->files[slot];
        uint8_t *fields = buffer_extend(&record, FILE_KEY_AT);
        memcpy(fields, file->name, STORE_NAME_LIMIT_BYTES);
        store_be32(fields + FILE_TAIL_AT, file->bounds.highest_tail);
        store_be16(fields + FILE_KEY_LENGTH_AT, (uint16_t)file->bounds.highest.length);
        buffer_append(&record, file->bounds.highest.bytes, file->bounds.highest.length);
    }
    uint64_t checksum = XXH3_64bits(record.data, record.length);
    store_be64(buffer_extend(&record, CATALOG_CHECKSUM_BYTES), checksum);
    MDB_val key = {sizeof catalog_name - 1, (void *)catalog_name};
    MDB_val value = as_value(buffer_span(&record));
    int error = mdb_put(transaction, contents->catalog, &key, &value, 0);
    buffer_free(&record);
    return error;
}

int master_get_layouts(const master *self, MDB_txn *transaction, layout_set *layouts) {
    layouts->count = 0;
    if (!self->has_layouts)
        return 0;
    MDB_val key = {sizeof layouts_name - 1, (void *)layouts_name}, value;
    int error = mdb_get(transaction, self->catalog, &key, &value);
    return error || layouts_decode(layouts, as_span(value)) ? error : MDB_CORRUPTED;
}

int master_put_layouts(const master *self, MDB_txn *transaction, const layout_set *layouts) {
    buffer record = {0};
    layouts_encode(layouts, &record);
    MDB_val key = {sizeof layouts_name - 1, (void *)layouts_name};
    MDB_val value = as_value(buffer_span(&record));
    int error = mdb_put(transaction, self->catalog, &key, &value, 0);
    buffer_free(&record);
    return error;
}

static int decode_catalog(master *self, byte_span record) {
    if (record.length < CATALOG_FILES_AT + CATALOG_CHECKSUM_BYTES)
        return MDB_CORRUPTED;
    if (load_be32(record.data) > MASTER_FORMAT_VERSION)
        return NEWER_FORMAT;
    const uint8_t *end = record.data + record.length - CATALOG_CHECKSUM_BYTES;
    if (load_be64(end) != XXH3_64bits(record.data, record.length - CATALOG_CHECKSUM_BYTES))
        return MDB_CORRUPTED;
    self->has_layouts = load_be32(record.data) >= FIRST_VERSION_WITH_LAYOUTS;
    self->identity = load_be64(record.data + CATALOG_IDENTITY_AT);
    self->checkpointed = load_be64(record.data + CATALOG_GENERATION_AT);
    for (const uint8_t *at = record.data + CATALOG_FILES_AT; at < end;) {
        if (end - at < FILE_KEY_AT || self->file_count == SLOT_LIMIT)
            return MDB_CORRUPTED;
        byte_span highest = {at + FILE_KEY_AT, load_be16(at + FILE_KEY_LENGTH_AT)};
        if (highest.length > STORE_KEY_LIMIT_BYTES || highest.length > (size_t)(end - highest.data))
            return MDB_CORRUPTED;
        master_file *file = &self->files[self->file_count++];
        memcpy(file->name, at, STORE_NAME_LIMIT_BYTES);
        file->bounds.highest_tail = load_be32(at + FILE_TAIL_AT);
        saved_key_set(&file->bounds.highest, highest);
        at = highest.data + highest.length;
    }
    return 0;
}

// The same order as LMDB's own, and quicker.
static int compare_keys(const MDB_val *left, const MDB_val *right) {
    return key_compare(as_span(*left), as_span(*right));
}

static int open_tree(MDB_txn *transaction, const char *name, unsigned flags, MDB_dbi *tree) {
    int error = mdb_dbi_open(transaction, name, flags, tree);
    return error ? error : mdb_set_compare(transaction, *tree, compare_keys);
}

static int open_databases(master *self, MDB_txn *transaction, size_t first_slot, unsigned flags) {
    int error = 0;
    for (size_t slot = first_slot; !error && slot < self->file_count; slot++) {
        char name[sizeof "file:" + STORE_NAME_LIMIT_BYTES];
        snprintf(name, sizeof name, "file:%s", self->files[slot].name);
        error = open_tree(transaction, name, flags, &self->files[slot].database);
    }
    return error;
}

// All are made at once, since LMDB cannot open one while another thread has a transaction.
static int open_spare_trees(master *self, MDB_txn *transaction, unsigned flags) {
    int error = 0;
    for (unsigned tree = 1; !error && tree <= SPARE_TREES; tree++) {
        char name[sizeof "tree:000"];
        snprintf(name, sizeof name, "tree:%u", tree);
        error = open_tree(transaction, name, flags, &self->spare_trees[tree - 1]);
    }
    return error;
}

// The catalog that follows gives the file the present version.
static int add_layouts(master *self, MDB_txn *transaction) {
    static const layout_set none;
    if (self->has_layouts)
        return 0;
    self->has_layouts = true;
    int error = open_spare_trees(self, transaction, MDB_CREATE);
    return error ? error : master_put_layouts(self, transaction, &none);
}

static int read_catalog(void *context, MDB_txn *transaction) {
    master *self = context;
    MDB_val key = {sizeof catalog_name - 1, (void *)catalog_name}, value;
    int error = mdb_dbi_open(transaction, catalog_name, 0, &self->catalog);
    if (!error)
        error = mdb_get(transaction, self->catalog, &key, &value);
    if (!error)
        error = decode_catalog(self, as_span(value));
    if (!error && self->has_layouts)
        error = open_spare_trees(self, transaction, 0);
    return error ? error : open_databases(self, transaction, 0, 0);
}

static bool load_catalog(master *self, failure *why) {
    int error = transact((transaction_call){
        .target = self, .flags = MDB_RDONLY, .work = read_catalog, .context = self});
    return !error || master_fail(self, "read", error, why);
}

bool master_read_checkpointed(const master *self, uint64_t *checkpointed, failure *why) {
    master *latest = allocate(sizeof *latest);
    *latest =
        (master){.device = self->device, .path = self->path, .environment = self->environment};
    bool loaded = load_catalog(latest, why);
    *checkpointed = latest->checkpointed;
    free(latest);
    return loaded;
}

static void on_assertion(MDB_env *environment, const char *message) {
    (void)environment, (void)message;
    guard_escape();
}

static int open_with_map(master *self, unsigned flags, size_t map_bytes) {
    int error = mdb_env_create(&self->environment);
    if (error)
        return error;
    mdb_env_set_assert(self->environment, on_assertion);
    mdb_env_set_maxdbs(self->environment, SLOT_LIMIT + SPARE_TREES + 1);
    mdb_env_set_maxreaders(self->environment, SNAPSHOT_LIMIT + OTHER_READERS);
    mdb_env_set_mapsize(self->environment, map_bytes);
    error = mdb_env_open(self->environment, self->path, flags | MDB_NOSUBDIR | MDB_NOTLS,
                         S_IRUSR | S_IWUSR);
    int descriptor;
    if (error) {
        mdb_env_close(self->environment);
        self->environment = NULL;
    } else if (mdb_env_get_fd(self->environment, &descriptor) == 0) {
        fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    }
    return error;
}

// Takes ownership of the path.
static master *open_environment(disk *device, char *path, unsigned flags, failure *why) {
    guard_install();
    master *self = allocate(sizeof *self);
    self->device = device;
    self->path = path;
    // The map only reserves addresses, but a limit on those, or valgrind, may call for a smaller
    // one.
    int error = ENOMEM;
    for (size_t bytes = MAP_LIMIT_BYTES;
         (error == ENOMEM || error == EINVAL) && bytes >= MAP_LEAST_BYTES; bytes /= 2)
        error = open_with_map(self, flags, bytes);
    if (!error)
        return self;
    master_fail(self, "open", error, why);
    master_close(self);
    return NULL;
}

void master_close(master *self) {
    if (!self)
        return;
    if (self->environment)
        mdb_env_close(self->environment);
    free(self->path);
    free(self);
}

bool master_is_absent(const char *folder) {
    char *path = format_text("%s/" MASTER_NAME, folder);
    struct stat status;
    bool absent = lstat(path, &status) != 0 && errno == ENOENT;
    free(path);
    return absent;
}

master *master_open(disk *device, const char *folder, disk_access access, failure *why) {
    char *path = format_text("%s/" MASTER_NAME, folder);
    if (!structure_verify(path, STRUCTURE_ROOTS, why)) {
        free(path);
        return NULL;
    }
    static const unsigned flags[] = {
        [DISK_READ] = MDB_RDONLY | MDB_NOLOCK, [DISK_WATCH] = MDB_RDONLY, [DISK_UPDATE] = 0};
    master *self = open_environment(device, path, flags[access], why);
    if (!self || load_catalog(self, why))
        return self;
    master_close(self);
    return NULL;
}

static int write_first_catalog(void *context, MDB_txn *transaction) {
    master *self = context;
    int error = mdb_dbi_open(transaction, catalog_name, MDB_CREATE, &self->catalog);
    if (!error)
        error = add_layouts(self, transaction);
    return error ? error : master_put_catalog(self, transaction);
}

bool master_create(disk *device, const char *folder, uint64_t identity, failure *why) {
    char *draft_path = format_text("%s/" MASTER_NAME ".new", folder);
    unlink(draft_path);
    master *draft = open_environment(device, draft_path, MDB_NOLOCK, why);
    if (!draft)
        return false;
    draft->identity = identity;
    char *path = format_text("%s/" MASTER_NAME, folder);
    bool made = master_update(draft, write_first_catalog, draft, why);
    if (made && rename(draft->path, path) != 0)
        made = fail(why, "cannot create %s: %s", path, strerror(errno));
    free(path);
    master_close(draft);
    return made;
}

typedef struct {
    master *target;
    size_t first_slot;
} new_files;

static int add_files(void *context, MDB_txn *transaction) {
    const new_files *added = context;
    int error = open_databases(added->target, transaction, added->first_slot, MDB_CREATE);
    if (!error)
        error = add_layouts(added->target, transaction);
    return error ? error : master_put_catalog(added->target, transaction);
}

bool master_find_files(master *self, const char *const *names, size_t count, file_slot *slots,
                       failure *why) {
    new_files added = {self, self->file_count};
    for (size_t at = 0; at < count; at++) {
        size_t slot = 0;
        while (slot < self->file_count && strcmp(self->files[slot].name, names[at]) != 0)
            slot++;
        if (slot == SLOT_LIMIT)
            return fail(why, "cannot add the file %s: %s already holds %d, which is the limit",
                        names[at], self->path, SLOT_LIMIT);
        if (slot == self->file_count)
            snprintf(self->files[self->file_count++].name, sizeof self->files->name, "%s",
                     names[at]);
        slots[at] = (file_slot)slot;
    }
    // With nothing new this still commits. The sync covers a checkpoint that a killed process
    // left in the page cache, before the journal that it replaces is written over.
    return master_update(self, add_files, &added, why);
}
