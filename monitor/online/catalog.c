// $CATALOG holds `$FORMAT` with the version of the monitor's records (4 bytes), and under each
// file's name its key length (4) and the highest serial number reserved (4).
//
// Serial numbers are reserved a block at a time, in a commit of their own. It precedes every
// commit that uses one, so no crash can keep the use and lose the reservation. Monitors that share
// a store reserve one number at a time, so that numbers rise across the site, unless the manifest
// lets them come in any order.
#include "monitor/online/catalog.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    RECORD_FORMAT = 1,
    SERIAL_BLOCK = 1024,
    FILE_ENTRY_BYTES = 8
};
static const char format_key[] = "$FORMAT", copying_key[] = "$COPYING";

typedef struct {
    uint32_t given, reserved;
    size_t unsettled; // Reservations.
} serial_block;

struct catalog {
    store *master;
    const application *app;
    store_file own_file;
    serial_block serials[APPLICATION_FILE_LIMIT];
};

size_t catalog_file_names(const application *app, const char *names[]) {
    for (size_t at = 0; at < app->file_count; at++)
        names[at] = app->files[at].name.text;
    names[app->file_count] = "$TERMINALS";
    names[app->file_count + 1] = "$CATALOG";
    return app->file_count + 2;
}

store_file catalog_terminal_file(const application *app) {
    return (store_file)app->file_count;
}

store_file catalog_own_file(const application *app) {
    return (store_file)(app->file_count + 1);
}

static byte_span name_key(const char *name) {
    return (byte_span){(const uint8_t *)name, strlen(name)};
}

static void reservation_settled(void *owner, bool kept) {
    serial_block *block = owner;
    block->unsettled--;
    if (!kept)
        block->given = block->reserved;
}

// The record has just been read. With a shared store, `block` hears of the outcome.
static void put(catalog *self, const char *name, byte_span value, serial_block *block) {
    store_change change = {.file = self->own_file, .key = name_key(name), .value = value};
    if (!store_is_shared(self->master)) {
        store_commit(self->master, &change, 1);
        return;
    }
    store_range seen = {change.file, change.key, change.key};
    if (block)
        block->unsettled++;
    store_propose(self->master, &(store_proposal){&change, 1, &seen, 1,
                                                  block ? reservation_settled : NULL, block});
}

static void put_file_entry(catalog *self, store_file file) {
    uint8_t entry[FILE_ENTRY_BYTES];
    store_be32(entry, self->app->files[file].key_bytes);
    store_be32(entry + 4, self->serials[file].reserved);
    put(self, self->app->files[file].name.text, (byte_span){entry, sizeof entry},
        &self->serials[file]);
}

// ---- Opening

static store_result get_now(catalog *self, const char *name, byte_span *value) {
    return store_get_now(self->master, self->own_file, name_key(name), value);
}

static bool check_format(catalog *self, failure *why) {
    uint8_t ours[4];
    store_be32(ours, RECORD_FORMAT);
    byte_span found;
    if (get_now(self, copying_key, &found) == STORE_FOUND)
        return fail(why, "the master file is an unfinished copy; run 'tp360 copy' again");
    store_result result = get_now(self, format_key, &found);
    if (result == STORE_NOT_FOUND)
        put(self, format_key, (byte_span){ours, sizeof ours}, NULL);
    if (result == STORE_FOUND && (found.length != 4 || memcmp(found.data, ours, 4) != 0))
        return fail(why, "the data was written by a newer tp360; use that version or a later one");
    return true;
}

static bool open_file(catalog *self, store_file file, failure *why) {
    const file_declaration *declared = &self->app->files[file];
    byte_span entry;
    store_result result = get_now(self, declared->name.text, &entry);
    if (result == STORE_NOT_FOUND)
        put_file_entry(self, file);
    if (result != STORE_FOUND)
        return true;
    if (entry.length != FILE_ENTRY_BYTES)
        return fail(why, "the catalog entry of file %s is damaged", declared->name.text);
    if (load_be32(entry.data) != declared->key_bytes)
        return fail(why, "file %s has keys of %u bytes, but the manifest says %u",
                    declared->name.text, load_be32(entry.data), declared->key_bytes);
    return true;
}

static bool check_and_add_entries(catalog *self, failure *why) {
    bool opened = check_format(self, why);
    for (store_file file = 0; opened && file < self->app->file_count; file++)
        opened = open_file(self, file, why);
    const char *trouble = store_failure(self->master);
    if (!trouble && store_is_shared(self->master))
        trouble = store_stall(self->master);
    return opened && (!trouble || fail(why, "%s", trouble));
}

catalog *catalog_open(store *master, const application *app, failure *why) {
    catalog *self = allocate(sizeof *self);
    self->master = master;
    self->app = app;
    self->own_file = catalog_own_file(app);
    // Another monitor may be adding the same entries, so they are read again once they are settled.
    for (store_position before = store_committed(master); check_and_add_entries(self, why);
         before = store_committed(master)) {
        if (!store_is_shared(master) || before == store_committed(master))
            return self;
        if (!store_settle(master, why))
            break;
    }
    catalog_destroy(self);
    return NULL;
}

void catalog_destroy(catalog *self) {
    for (store_file file = 0; file < self->app->file_count; file++)
        store_disown(self->master, &self->serials[file]);
    free(self);
}

// ---- Serial numbers

unit_result catalog_next_serial(catalog *self, store_file file, unit_of_work *user,
                                uint32_t *serial) {
    serial_block *block = &self->serials[file];
    const file_declaration *declared = &self->app->files[file];
    byte_span entry = {0};
    if (block->given == block->reserved || block->unsettled) {
        unit_result result =
            unit_read_own_record(user, self->own_file, name_key(declared->name.text), &entry);
        if (result == UNIT_PENDING)
            return result;
        if (result != UNIT_DONE || entry.length != FILE_ENTRY_BYTES)
            return UNIT_STORE_FAILED;
    }
    if (entry.length && block->given == block->reserved)
        block->given = block->reserved = load_be32(entry.data + 4);
    if (block->given < INT32_MAX && block->given == block->reserved) {
        block->reserved +=
            !store_is_shared(self->master) || declared->serials_in_any_order ? SERIAL_BLOCK : 1;
        put_file_entry(self, file);
    }
    *serial = block->given < INT32_MAX ? ++block->given : 0;
    return UNIT_DONE;
}

void catalog_drop_serials(catalog *self) {
    for (store_file file = 0; file < self->app->file_count; file++)
        self->serials[file].given = self->serials[file].reserved;
}
