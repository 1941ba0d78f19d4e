// A monitor with --store leaves the file `site` in its data folder. It names the monitor to the
// others, and keeps a start without --store from serving an empty or an outdated master file.
#include "monitor/net/master_file.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/online/catalog.h"
#include "monitor/security/secrets.h"
#include "monitor/site_store/site_store.h"
#include "monitor/store/folder.h"
#include "monitor/store/master.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

#define MARKER_START "format 1 monitor "

enum {
    MARKER_LIMIT_BYTES = 64 << 10
};

static bool read_monitor_id(const char *marker, uint64_t *id, failure *why) {
    if (access(marker, F_OK) != 0)
        return getentropy(id, sizeof *id) == 0 ||
               fail(why, "cannot get random bytes: %s", strerror(errno));
    buffer text = {0};
    bool is_read = text_file_read(marker, MARKER_LIMIT_BYTES, &text, why);
    if (is_read && strncmp(buffer_text(&text), MARKER_START, strlen(MARKER_START)) != 0)
        is_read = fail(why, "%s is damaged, or was written by a newer tp360", marker);
    if (is_read)
        *id = strtoull(buffer_text(&text) + strlen(MARKER_START), NULL, 16);
    buffer_free(&text);
    return is_read;
}

static bool write_marker(const master_file_handle *self, const char *marker, failure *why) {
    char *text = format_text(MARKER_START "%016" PRIx64 " %s\n", self->monitor_id, self->place);
    bool written = private_file_write(marker, text, true, why);
    free(text);
    return written;
}

static bool open_shared(master_file_handle *self, const char *folder, const char *marker,
                        const site_store_options *shared, failure *why) {
    self->place = site_store_describe(shared->url, why);
    if (!self->place || !folder_make(host_disk(), folder, why))
        return false;
    self->lock = folder_lock(folder, why);
    self->has_lock = self->lock >= 0;
    if (!self->has_lock || !read_monitor_id(marker, &self->monitor_id, why))
        return false;
    self->opened = site_store_open(shared, why);
    if (self->opened && !master_is_absent(folder)) {
        failure line;
        failure_set(&line, "the master file in %s is not used with --store; 'tp360 copy' moves one",
                    folder);
        shared->log(shared->context, &(log_record){LEVEL_WARNING, "store", line.text, NULL, 0});
    }
    return self->opened && write_marker(self, marker, why);
}

static bool open_embedded(master_file_handle *self, const char *marker, const store_options *own,
                          failure *why) {
    self->place = copy_text(own->folder);
    if (access(marker, F_OK) == 0)
        return fail(why,
                    "%s belongs to a monitor whose master file is in PostgreSQL; give --store, or "
                    "remove %s to use the folder on its own",
                    own->folder, marker);
    self->opened = store_open(own, why);
    return self->opened;
}

static void deliver_replies(void *carrier, store_position durable) {
    courier_deliver(carrier, durable);
}

store *master_file_open(master_file_handle *self, const service_options *options, courier *carrier,
                        log_writer log, void *context, failure *why) {
    const char *names[STORE_FILE_LIMIT];
    store_options own = {.folder = options->data_folder,
                         .file_names = names,
                         .file_count = catalog_file_names(options->app, names),
                         .waits_for_space = true,
                         .synced = deliver_replies,
                         .context = carrier};
    site_store_options shared = {.url = options->store_url,
                                 .file_names = names,
                                 .file_count = own.file_count,
                                 .cache_bytes = (size_t)options->store_cache_mb << 20,
                                 .log = log,
                                 .context = context};
    char *marker = format_text("%s/site", own.folder);
    bool opened = shared.url ? open_shared(self, own.folder, marker, &shared, why)
                             : open_embedded(self, marker, &own, why);
    free(marker);
    return opened ? self->opened : NULL;
}

bool master_file_close(master_file_handle *self, failure *why) {
    bool closed = !self->opened || store_close(self->opened, why);
    if (self->has_lock)
        close(self->lock);
    free(self->place);
    return closed;
}
