#include "monitor/site_store/snapshots.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    SNAPSHOT_LIMIT = 16,
    RETRY_PAUSE_MS = 100,
    LEAST_ROWS = 16,
    MOST_ROWS = 2048,
    PAGE_BYTES = 1 << 20, // A page grows until it has passed this.
};

typedef enum {
    AWAITS_COMMITS,
    OPENING,
    OPEN,
    BROKEN,
} snapshot_state;

struct site_snapshot {
    store_snapshot common;
    snapshot_list *list;
    site_snapshot *next;
    store_position includes;
    snapshot_state state;
    bool is_destroyed;
    worker thread;
    session server;
    range_read fetching;
    store_file fetching_file;
    range_read pages[STORE_FILE_LIMIT]; // The last one read of each file.
};

static bool begin(session *server) {
    static const statement steps[] = {{NULL, "SELECT tp360.fold(true)"},
                                      {NULL, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"},
                                      {NULL, "SELECT folded FROM tp360.site"}};
    if (!session_open(server, "tp360 view"))
        return false;
    for (size_t at = 0; at < COUNT_OF(steps); at++) {
        session_add(server, &steps[at], NULL, 0, NULL);
        session_commit(server);
    }
    return session_run(server);
}

// The first job opens it, however long the database is away. Once open it cannot be had again.
static void run_job(void *context) {
    site_snapshot *self = context;
    if (self->state == OPEN) {
        range_read_add(&self->fetching, &self->server);
        session_run(&self->server);
        return;
    }
    while (!begin(&self->server) && !atomic_load(&self->server.cancelled))
        usleep(RETRY_PAUSE_MS * 1000);
}

store_snapshot *snapshots_add(snapshot_list *self) {
    if (self->count == SNAPSHOT_LIMIT)
        return NULL;
    site_snapshot *added = allocate(sizeof *added);
    added->thread = (worker){.name = "view",
                             .job = run_job,
                             .context = added,
                             .bell = self->bell,
                             .device = host_disk()};
    failure ignored; // With no thread to be had, too many are open.
    if (!worker_open(&added->thread, &ignored)) {
        free(added);
        return NULL;
    }
    added->common.owner = self->owner;
    added->list = self;
    added->includes = self->owner->committed;
    added->server.url = self->url;
    added->next = self->first;
    self->first = added;
    self->count++;
    doorbell_ring(self->bell);
    return &added->common;
}

static void remove_snapshot(snapshot_list *self, site_snapshot **link) {
    site_snapshot *removed = *link;
    *link = removed->next;
    self->count--;
    worker_close(&removed->thread);
    session_close(&removed->server);
    pq.clear(removed->fetching.rows);
    for (size_t file = 0; file < STORE_FILE_LIMIT; file++)
        pq.clear(removed->pages[file].rows);
    free(removed);
}

static void finish_job(site_snapshot *self) {
    self->state = self->server.failed ? BROKEN : OPEN;
    if (!self->fetching.rows)
        return;
    range_read *page = &self->pages[self->fetching_file];
    pq.clear(page->rows);
    *page = self->fetching;
    self->fetching.rows = NULL;
}

bool snapshots_poll(snapshot_list *self) {
    bool has_news = false;
    for (site_snapshot **link = &self->first, *each; (each = *link);) {
        if (worker_collect(&each->thread)) {
            finish_job(each);
            has_news = true;
        }
        if (each->is_destroyed && !each->thread.busy) {
            remove_snapshot(self, link);
            continue;
        }
        if (each->state == AWAITS_COMMITS && self->owner->durable >= each->includes) {
            each->state = OPENING;
            worker_start(&each->thread, 0);
        }
        link = &each->next;
    }
    return has_news;
}

void snapshots_close(snapshot_list *self) {
    while (self->first) {
        atomic_store(&self->first->server.cancelled, true);
        if (self->first->thread.busy)
            worker_wait(&self->first->thread);
        remove_snapshot(self, &self->first);
    }
}

bool site_snapshot_ready(const store_snapshot *snapshot) {
    return ((const site_snapshot *)snapshot)->state >= OPEN || snapshot->owner->failed;
}

void site_snapshot_destroy(store_snapshot *snapshot) {
    site_snapshot *self = (site_snapshot *)snapshot;
    snapshot_list *list = self->list;
    self->is_destroyed = true;
    atomic_store(&self->server.cancelled, true);
    site_snapshot **link = &list->first;
    while (*link != self)
        link = &(*link)->next;
    if (!self->thread.busy)
        remove_snapshot(list, link);
}

// ---- Reading

static byte_span key_in_row(const PGresult *rows, int row) {
    byte_span stored = result_bytes(rows, row, 0);
    return (byte_span){stored.data + 1, stored.length - 1};
}

static int first_row_from(const PGresult *rows, byte_span key, bool inclusive) {
    int row = 0;
    for (int end = pq.ntuples(rows); row < end;) {
        int middle = (row + end) / 2;
        if (key_compare(key_in_row(rows, middle), key) < (inclusive ? 0 : 1))
            row = middle + 1;
        else
            end = middle;
    }
    return row;
}

// A scan gets ever larger pages, and a reader that jumps about small ones.
static unsigned next_limit(const range_read *page, byte_span key) {
    int count = pq.ntuples(page->rows);
    if (!count || !key_equal(key, key_in_row(page->rows, count - 1)))
        return LEAST_ROWS;
    bool grows = page->limit < MOST_ROWS && pq.resultMemorySize(page->rows) < PAGE_BYTES;
    return grows ? 2 * page->limit : page->limit;
}

store_result site_snapshot_seek(store_snapshot *snapshot, store_file file, byte_span key,
                                bool inclusive, store_record *found) {
    site_snapshot *self = (site_snapshot *)snapshot;
    if (self->state == BROKEN || snapshot->owner->failed)
        return STORE_FAILED;
    const range_read *page = &self->pages[file];
    if (page->rows && key_compare(key, saved_key_span(&page->from)) >= 0) {
        int row = first_row_from(page->rows, key, inclusive), count = pq.ntuples(page->rows);
        if (row < count) {
            *found = (store_record){key_in_row(page->rows, row), result_bytes(page->rows, row, 1)};
            return STORE_FOUND;
        }
        if ((unsigned)count < page->limit)
            return STORE_NOT_FOUND;
    }
    if (!self->thread.busy) {
        self->fetching_file = file;
        self->fetching.slot = self->list->layout->slots[file];
        self->fetching.limit = next_limit(page, key);
        saved_key_set(&self->fetching.from, key);
        worker_start(&self->thread, 0);
    }
    return STORE_PENDING;
}
