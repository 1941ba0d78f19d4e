// $CATALOG holds, under `$DAILY` and the name, the last day claimed (4 bytes) and by whom (8).
#include "monitor/online/occasions.h"

#include "emu360/base/memory.h"
#include "monitor/online/sharing.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MARK_BYTES = 12
};

typedef struct {
    online *region;
    char key[sizeof "$DAILY " + NAME_BYTES];
    uint8_t mark[MARK_BYTES];
    bool is_proposed, is_kept;
    void (*answer)(void *context, occasion_outcome outcome);
    void *context;
} occasion;

static void settled(void *owner, bool kept) {
    occasion *self = owner;
    self->is_proposed = false;
    self->is_kept = kept;
}

static bool conclude(occasion *self, occasion_outcome outcome) {
    store_disown(self->region->options.master, self);
    self->answer(self->context, outcome);
    free(self);
    return true;
}

static bool try_to_claim(void *context, bool gives_up) {
    occasion *self = context;
    if (self->is_kept || gives_up)
        return conclude(self, gives_up ? OCCASION_UNKNOWN : OCCASION_OURS);
    if (self->is_proposed)
        return false;
    const online_options *options = &self->region->options;
    store_change change = {.file = catalog_own_file(options->app),
                           .key = {(const uint8_t *)self->key, strlen(self->key)},
                           .value = {self->mark, MARK_BYTES}};
    byte_span stored;
    store_result result = store_get(options->master, change.file, change.key, &stored);
    if (result == STORE_PENDING || result == STORE_FAILED)
        return false;
    if (result == STORE_FOUND && stored.length == MARK_BYTES &&
        load_be32(stored.data) >= load_be32(self->mark) &&
        memcmp(stored.data, self->mark, MARK_BYTES) != 0)
        return conclude(self, OCCASION_TAKEN);
    store_range seen = {change.file, change.key, change.key};
    store_propose(options->master, &(store_proposal){&change, 1, &seen, 1, settled, self});
    self->is_proposed = true;
    return false;
}

void online_claim_occasion(online *self, const char *name, int32_t day,
                           void (*answer)(void *context, occasion_outcome outcome), void *context) {
    if (!self->is_shared) {
        answer(context, OCCASION_OURS);
        return;
    }
    occasion *claimed = allocate(sizeof *claimed);
    *claimed = (occasion){.region = self, .answer = answer, .context = context};
    snprintf(claimed->key, sizeof claimed->key, "$DAILY %s", name);
    store_be32(claimed->mark, (uint32_t)day);
    store_be64(claimed->mark + 4, self->options.monitor_id);
    retry_until_fetched(self, try_to_claim, claimed);
}
