#include "monitor/online/sharing.h"

#include "emu360/base/memory.h"
#include "monitor/online/batch_unit.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>

enum {
    IN_FLIGHT_LIMIT = 8192,
    KEPT_REPLY_LIMIT_BYTES = 32 << 20,
    WAITER_LIMIT = 256,
    // How long other monitors' commits are held back for a transaction that has lost. Most need one
    // turn of the dispatcher; one that loses again and again may be long.
    BRIEF_TURN_MS = 20,
    LONG_TURN_MS = 500,
    LOSSES_BEFORE_LONG_TURN = 3,
};

struct fetch_waiter {
    fetch_retry retry;
    void *context;
};

static const char for_record[] = "a record from the database";

static void link_into(transaction **list, transaction *added) {
    added->link_in_flight = list;
    added->next_in_flight = *list;
    if (*list)
        (*list)->link_in_flight = &added->next_in_flight;
    *list = added;
}

static void unlink_from_list(transaction *removed) {
    *removed->link_in_flight = removed->next_in_flight;
    if (removed->next_in_flight)
        removed->next_in_flight->link_in_flight = removed->link_in_flight;
}

// ---- The store's news

static void changed(void *context, store_file file, byte_span key) {
    online *self = context;
    units_note_foreign_change(&self->units, file, key);
}

static void forgot(void *context) {
    online *self = context;
    for (transaction *each = self->site.running; each; each = each->next_in_flight)
        unit_outdate_from_afar(&each->unit);
    for (unit_of_work *each = self->units.batch_units; each; each = each->next_batch_unit)
        if (each->key_count || each->browsed.count)
            unit_outdate_from_afar(each);
    catalog_drop_serials(self->files);
    terminals_count_again(self);
}

static void counted(void *context, store_file file, byte_span key, bool added) {
    online *self = context;
    if (file == catalog_terminal_file(self->options.app))
        terminals_count_change(self, key, added);
}

static void fetched(void *context) {
    online *self = context;
    site_state *site = &self->site;
    for (transaction *each = site->running; each; each = each->next_in_flight)
        task_resume_family(each->unit.top, for_record);
    for (unit_of_work *each = self->units.batch_units; each; each = each->next_batch_unit)
        if (each->top)
            task_resume_family(each->top, for_record);
    for (transaction *each; (each = queue_take(&site->awaiting_start));)
        queue_append(&site->resumed, each);
    site->has_fetched = true;
}

void sharing_begin(online *self) {
    self->is_shared = store_is_shared(self->options.master);
    store_watch(self->options.master, &(store_watcher){self, changed, forgot, counted, fetched});
}

// ---- The turn

void sharing_forget_need(transaction *self) {
    if (self->turn_need)
        self->region->site.turn_needs[self->turn_need]--;
    self->turn_need = NEEDS_NO_TURN;
}

void sharing_note_loss(transaction *self) {
    sharing_forget_need(self);
    self->turn_need =
        self->unit.restarts < LOSSES_BEFORE_LONG_TURN ? NEEDS_BRIEF_TURN : NEEDS_LONG_TURN;
    self->region->site.turn_needs[self->turn_need]++;
    self->region->site.in_flight++;
    self->region->counts.site_losses++;
    queue_append(&self->region->site.resumed, self);
}

void sharing_claim_turn(online *self) {
    const size_t *needs = self->site.turn_needs;
    store_keep_turn(self->options.master, needs[NEEDS_LONG_TURN]    ? LONG_TURN_MS
                                          : needs[NEEDS_BRIEF_TURN] ? BRIEF_TURN_MS
                                          : batch_units_need_turn(self)
                                              ? self->options.limits.batch_hold_ms
                                              : 0);
}

// ---- Transactions

transaction *sharing_take_resumed(online *self) {
    transaction *taken = queue_take(&self->site.resumed);
    self->site.in_flight -= taken != NULL;
    return taken;
}

bool sharing_has_room(const online *self) {
    return self->site.in_flight < IN_FLIGHT_LIMIT &&
           self->site.kept_reply_bytes < KEPT_REPLY_LIMIT_BYTES;
}

void sharing_await_start(transaction *self) {
    unit_end(&self->unit);
    self->region->site.in_flight++;
    queue_append(&self->region->site.awaiting_start, self);
}

void sharing_note_attached(transaction *self) {
    link_into(&self->region->site.running, self);
}

void sharing_note_task_ended(transaction *self) {
    unlink_from_list(self);
}

static void leave_unsettled(transaction *self) {
    online *region = self->region;
    unlink_from_list(self);
    region->site.in_flight--;
    region->site.kept_reply_bytes -= self->reply.length;
    region->terminals.being_added -= self->adds_terminal;
}

static void settled(void *owner, bool kept) {
    transaction *self = owner;
    leave_unsettled(self);
    if (kept)
        transaction_deliver(self, buffer_span(&self->reply), 0);
    else
        transaction_lose(self);
}

void sharing_propose(transaction *self, const store_change *extra, byte_span frame) {
    online *region = self->region;
    sharing_forget_need(self);
    self->reply.length = 0;
    buffer_append(&self->reply, frame.data, frame.length);
    link_into(&region->site.unsettled, self);
    region->site.in_flight++;
    region->site.kept_reply_bytes += frame.length;
    region->terminals.being_added += self->adds_terminal;
    unit_propose(&self->unit, extra, settled, self);
    unit_end(&self->unit);
}

// ---- Other waits

void task_await_fetch(task *caller) {
    task_repeat_svc(caller);
    task_suspend(caller, for_record);
}

void retry_until_fetched(online *self, fetch_retry retry, void *context) {
    site_state *site = &self->site;
    if (retry(context, self->is_shared && (self->is_stalled || site->waiter_count == WAITER_LIMIT)))
        return;
    site->waiters = grow_array(site->waiters, &site->waiter_capacity, site->waiter_count + 1,
                               sizeof *site->waiters);
    site->waiters[site->waiter_count++] = (struct fetch_waiter){retry, context};
}

static void retry_waiters(online *self, bool gives_up) {
    site_state *site = &self->site;
    size_t left = 0;
    for (size_t at = 0; at < site->waiter_count; at++) {
        struct fetch_waiter waiter = site->waiters[at];
        if (!waiter.retry(waiter.context, gives_up))
            site->waiters[left++] = waiter;
    }
    site->waiter_count = left;
}

void sharing_retry_waiters(online *self) {
    retry_waiters(self, self->is_stalled);
    self->site.has_fetched = false;
}

void sharing_end(online *self) {
    site_state *site = &self->site;
    store_watch(self->options.master, NULL);
    store_keep_turn(self->options.master, 0);
    store_disown(self->options.master, NULL);
    retry_waiters(self, true);
    free(site->waiters);
    for (transaction *each; (each = site->unsettled);) {
        unlink_from_list(each);
        queue_append(&site->resumed, each);
    }
    for (transaction *each; (each = queue_take(&site->awaiting_start));)
        queue_append(&site->resumed, each);
}
