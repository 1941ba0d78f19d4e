#include "monitor/security/key_ring.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

enum {
    RECHECK_MS = 1000, // Whether the folder has been replaced, which sends no event.
    RETRY_S = 10,      // A file that could not be read may be readable later, with no event either.
    CHANGES = IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE | IN_ATTRIB | IN_MOVE_SELF,
};

typedef struct {
    const char *text;
    const allowed_client *client; // NULL if two clients claim it.
} credential_entry;

// It does not change once it is published.
struct client_list {
    atomic_uint holders;
    allowed_client *clients;
    size_t client_count, client_capacity;
    credential_entry *credentials; // In order.
    size_t credential_count;
    uint64_t retry_ns; // 0 if every file was usable.
    event_log *log;
};

struct key_ring {
    char *folder;
    event_log *log;
    key_pair server_key;
    pthread_mutex_t lock; // Keeps `latest` alive while a view takes hold of it.
    client_list *_Atomic latest;
    pthread_t watcher;
    int changes, stop; // Descriptors.
    int watch;
};

static void release(client_list *list) {
    if (!list || --list->holders)
        return;
    for (size_t at = 0; at < list->client_count; at++)
        allowed_client_clear_roles(&list->clients[at]);
    free(list->clients);
    free(list->credentials);
    free(list);
}

static void add_client(void *context, allowed_client *client, const char *fault) {
    client_list *list = context;
    if (!client) {
        event_log_print(list->log, LEVEL_ERROR, "keys", "%s; it admits nobody", fault);
        list->retry_ns = monotonic_ns() + RETRY_S * NS_PER_S;
        return;
    }
    list->clients =
        grow_array(list->clients, &list->client_capacity, list->client_count + 1, sizeof *client);
    list->clients[list->client_count++] = *client;
}

static int compare_credentials(const void *left, const void *right) {
    return strcmp(((const credential_entry *)left)->text, ((const credential_entry *)right)->text);
}

static void index_credentials(client_list *list) {
    credential_entry *entries = allocate((2 * list->client_count + 1) * sizeof *entries);
    size_t count = 0;
    for (size_t at = 0; at < list->client_count; at++) {
        const allowed_client *client = &list->clients[at];
        if (*client->public_key)
            entries[count++] = (credential_entry){client->public_key, client};
        if (*client->token_hash)
            entries[count++] = (credential_entry){client->token_hash, client};
    }
    qsort(entries, count, sizeof *entries, compare_credentials);
    for (size_t at = 1; at < count; at++)
        if (compare_credentials(&entries[at - 1], &entries[at]) == 0) {
            event_log_print(list->log, LEVEL_ERROR, "keys",
                            "%s shares a credential with another client; it admits nobody",
                            entries[at].client->name);
            entries[at - 1].client = entries[at].client = NULL;
        }
    list->credentials = entries;
    list->credential_count = count;
}

static void publish(key_ring *self) {
    client_list *list = allocate(sizeof *list);
    list->holders = 1;
    list->log = self->log;
    allowed_clients_visit(self->folder, add_client, list);
    index_credentials(list);
    log_field count = {.name = "clients", .number = list->client_count};
    pthread_mutex_lock(&self->lock);
    client_list *before = atomic_exchange(&self->latest, list);
    pthread_mutex_unlock(&self->lock);
    release(before);
    event_log_write(self->log,
                    &(log_record){LEVEL_INFO, "keys", "the list of clients was read", &count, 1});
}

static bool has_changed(key_ring *self) {
    int before = self->watch;
    self->watch = inotify_add_watch(self->changes, self->folder, CHANGES);
    uint64_t retry_ns = self->latest->retry_ns;
    bool changed = self->watch != before || (retry_ns && monotonic_ns() > retry_ns);
    char events[4096];
    while (read(self->changes, events, sizeof events) > 0)
        changed = true;
    return changed;
}

static void *run_watcher(void *context) {
    key_ring *self = context;
    struct pollfd sources[] = {{.fd = self->stop, .events = POLLIN},
                               {.fd = self->changes, .events = POLLIN}};
    while (poll(sources, COUNT_OF(sources), RECHECK_MS) < 0 || !sources[0].revents)
        if (has_changed(self))
            publish(self);
    return NULL;
}

static void free_ring(key_ring *self) {
    if (self->changes >= 0)
        close(self->changes);
    if (self->stop >= 0)
        close(self->stop);
    free(self->folder);
    free(self);
}

key_ring *key_ring_new(const char *folder, event_log *log, failure *why) {
    key_pair server_key;
    if (!server_key_read(folder, &server_key, why))
        return NULL;
    key_ring *self = allocate(sizeof *self);
    self->folder = copy_text(folder);
    self->log = log;
    self->server_key = server_key;
    self->stop = eventfd(0, EFD_CLOEXEC);
    self->changes = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
    if (self->stop < 0 || self->changes < 0 ||
        (self->watch = inotify_add_watch(self->changes, folder, CHANGES)) < 0) {
        failure_set(why, "cannot watch %s for revocations: %s", folder, strerror(errno));
        free_ring(self);
        return NULL;
    }
    pthread_mutex_init(&self->lock, NULL);
    publish(self);
    int error = pthread_create(&self->watcher, NULL, run_watcher, self);
    assert(!error);
    return self;
}

void key_ring_destroy(key_ring *self) {
    eventfd_write(self->stop, 1);
    pthread_join(self->watcher, NULL);
    assert(self->latest->holders == 1);
    release(self->latest);
    pthread_mutex_destroy(&self->lock);
    free_ring(self);
}

const key_pair *key_ring_server_key(const key_ring *self) {
    return &self->server_key;
}

const allowed_client *key_view_find(key_view *self, const char *credential) {
    if (self->list != self->ring->latest) {
        release(self->list);
        pthread_mutex_lock(&self->ring->lock);
        self->list = self->ring->latest;
        self->list->holders++;
        pthread_mutex_unlock(&self->ring->lock);
    }
    const credential_entry *found =
        bsearch(&(credential_entry){.text = credential}, self->list->credentials,
                self->list->credential_count, sizeof *found, compare_credentials);
    return found ? found->client : NULL;
}

void key_view_close(key_view *self) {
    release(self->list);
    self->list = NULL;
}
