// Lists data sets and members.
#include "emu360/base/memory.h"
#include "monitor/catalog/shelves.h"
#include "monitor/catalog/upkeep.h"
#include "monitor/jcl/names.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    const data_catalog *shelves;
    const char *prefix;
    FILE *out;
    failure *why;
    bool failed;
} inventory;

// Prints RECFM, LRECL, BLKSIZE, and the count of records or of a library's members.
static void print_label(inventory *self, const location *place, const char *member) {
    stored_file *file = location_file(place, member, NULL, NULL);
    failure why;
    stored_status status = stored_file_load(file, &why);
    stored_label label = file->label;
    stored_file_destroy(file);
    if (place->partitioned && !*member) {
        name_list members = folder_names(place->path, jcl_is_name);
        label.record_count = members.count;
        name_list_free(members);
    } else if (status != STORED_FOUND) {
        fprintf(self->out, "%-30s", status == STORED_FAILED ? "DAMAGED" : "(a host file)");
        self->failed |= status == STORED_FAILED && !fail(self->why, "%s", why.text);
        return;
    }
    char letters[RECFM_TEXT_BYTES];
    fprintf(self->out, "%-5s %5u %7u %10" PRIu64, format_letters(label.format.flags, letters),
            label.format.record_bytes, label.format.block_bytes, label.record_count);
}

static void list_members(inventory *self, const location *place) {
    fputs("MEMBER   RECFM LRECL BLKSIZE    RECORDS\n", self->out);
    name_list members = folder_names(place->path, jcl_is_name);
    for (size_t at = 0; at < members.count; at++) {
        fprintf(self->out, "%-9s", members.items[at]->d_name);
        print_label(self, place, members.items[at]->d_name);
        fputc('\n', self->out);
    }
    name_list_free(members);
}

static void list_volume(inventory *self, const char *volume) {
    char *path = shelf_path(self->shelves, volume, "");
    name_list names = folder_names(path, jcl_is_data_set_name);
    for (size_t at = 0; at < names.count; at++) {
        const char *name = names.items[at]->d_name;
        location place;
        failure ignored; // It has been deleted meanwhile.
        if (strncasecmp(name, self->prefix, strlen(self->prefix)) != 0 ||
            shelf_find(self->shelves, name, volume, &place, &ignored) != STORED_FOUND)
            continue;
        fprintf(self->out, "%-44s %-3s ", name, place.partitioned ? "PO" : "PS");
        print_label(self, &place, "");
        fprintf(self->out, " %s%s\n", *volume ? volume : "-",
                shelf_is_cataloged(self->shelves, name, volume) ? "" : " (not cataloged)");
        free(place.path);
    }
    name_list_free(names);
    free(path);
}

bool catalog_list(const data_catalog *self, const char *prefix, FILE *out, failure *why) {
    inventory listing = {self, prefix, out, why, false};
    data_set_address exact;
    location place = {0};
    if (data_set_address_parse(&exact, prefix, NULL, why))
        shelf_find(self, exact.name, NULL, &place, why);
    if (place.partitioned) {
        list_members(&listing, &place);
    } else {
        fprintf(out, "%-44s ORG RECFM LRECL BLKSIZE      COUNT VOLUME\n", "NAME");
        list_volume(&listing, "");
        char *path = format_text("%s/volumes", self->options.data_folder);
        name_list volumes = folder_names(path, jcl_is_volume_serial);
        for (size_t at = 0; at < volumes.count; at++)
            list_volume(&listing, volumes.items[at]->d_name);
        name_list_free(volumes);
        free(path);
    }
    free(place.path);
    return !listing.failed;
}
