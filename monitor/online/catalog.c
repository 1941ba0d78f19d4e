// $CATALOG holds `$FORMAT` with the version of the monitor's records (4 bytes), and under each
// file's name its key length (4) and the highest serial number reserved (4).
//
// Serial numbers are reserved a block at a time, in a commit of their own. It precedes every
// commit that uses one, so no crash can keep the use and lose the reservation.
#include "monitor/online/catalog.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    RECORD_FORMAT = 1,
    SERIAL_BLOCK = 1024,
    FILE_ENTRY_BYTES = 8
};
static const char format_key[] = "$FORMAT";

struct catalog {
    store *master;
    const application *app;
    store_file own_file;
    struct {
        uint32_t given, reserved;
    } serials[APPLICATION_FILE_LIMIT];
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

static byte_span name_key(const char *name) {
    return (byte_span){(const uint8_t *)name, strlen(name)};
}

static void put(catalog *self, const char *name, byte_span value) {
    store_change change = {.file = self->own_file, .key = name_key(name), .value = value};
    store_commit(self->master, &change, 1);
}

static void put_file_entry(catalog *self, store_file file) {
    uint8_t entry[FILE_ENTRY_BYTES];
    store_be32(entry, self->app->files[file].key_bytes);
    store_be32(entry + 4, self->serials[file].reserved);
    put(self, self->app->files[file].name.text, (byte_span){entry, sizeof entry});
}

static bool check_format(catalog *self, failure *why) {
    uint8_t ours[4];
    store_be32(ours, RECORD_FORMAT);
    byte_span found;
    store_result result = store_get(self->master, self->own_file, name_key(format_key), &found);
    if (result == STORE_NOT_FOUND)
        put(self, format_key, (byte_span){ours, sizeof ours});
    if (result == STORE_FOUND && (found.length != 4 || memcmp(found.data, ours, 4) != 0))
        return fail(why, "the data was written by a newer tp360; use that version or a later one");
    return true;
}

static bool open_file(catalog *self, store_file file, failure *why) {
    const file_declaration *declared = &self->app->files[file];
    byte_span entry;
    store_result result =
        store_get(self->master, self->own_file, name_key(declared->name.text), &entry);
    if (result == STORE_NOT_FOUND)
        put_file_entry(self, file);
    if (result != STORE_FOUND)
        return true;
    if (entry.length != FILE_ENTRY_BYTES)
        return fail(why, "the catalog entry of file %s is damaged", declared->name.text);
    if (load_be32(entry.data) != declared->key_bytes)
        return fail(why, "file %s has keys of %u bytes, but the manifest says %u",
                    declared->name.text, load_be32(entry.data), declared->key_bytes);
    self->serials[file].given = self->serials[file].reserved = load_be32(entry.data + 4);
    return true;
}

catalog *catalog_open(store *master, const application *app, failure *why) {
    catalog *self = allocate(sizeof *self);
    self->master = master;
    self->app = app;
    self->own_file = (store_file)(app->file_count + 1);
    bool opened = check_format(self, why);
    for (store_file file = 0; opened && file < app->file_count; file++)
        opened = open_file(self, file, why);
    if (opened && store_failure(master))
        opened = fail(why, "%s", store_failure(master));
    if (opened)
        return self;
    catalog_destroy(self);
    return NULL;
}

void catalog_destroy(catalog *self) {
    free(self);
}

uint32_t catalog_next_serial(catalog *self, store_file file) {
    uint32_t given = self->serials[file].given;
    if (given >= INT32_MAX)
        return 0;
    if (given == self->serials[file].reserved) {
        self->serials[file].reserved += SERIAL_BLOCK;
        put_file_entry(self, file);
    }
    return ++self->serials[file].given;
}
