#include "monitor/online/unit_of_work.h"

#include "emu360/base/memory.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>

_Static_assert(UNIT_CHANGE_LIMIT_BYTES + UNIT_KEY_LIMIT * STORE_CHANGE_OVERHEAD_BYTES +
                       2 * STORE_VALUE_LIMIT_BYTES <=
                   STORE_COMMIT_LIMIT_BYTES,
               "the largest unit and its terminal's record must fit one commit");

void unit_manager_init(unit_manager *self, store *master) {
    *self = (unit_manager){.master = master, .is_shared = store_is_shared(master)};
    claim_table_init(&self->claims);
}

void unit_manager_free(unit_manager *self) {
    claim_table_free(&self->claims);
    free(self->changes);
    free(self->seen);
}

// ---- Precedence

static unit_of_work *unit_of(const unit_manager *manager, const task *top) {
    for (unit_of_work *batch = manager->batch_units; batch; batch = batch->next_batch_unit)
        if (batch->top == top)
            return batch;
    return task_owner(top);
}

// Whether `other` may go on with what it has read or holds, at the writer's expense.
static bool has_precedence(const unit_of_work *writer, unit_of_work *other) {
    if (other->outdated || (writer->is_batch && other->is_batch))
        return false;
    if (writer->is_batch)
        return writer->restarts < RESTARTS_BEFORE_PRECEDENCE || other->restarts;
    return other->restarts >= RESTARTS_BEFORE_PRECEDENCE &&
           other->arrival_number < writer->arrival_number && !(other->is_batch && writer->restarts);
}

// Returns whether the holder was a batch unit that has had to let go.
static bool evict_holder(const unit_of_work *self, const claim *wanted) {
    unit_of_work *holder = unit_of(self->manager, wanted->hold.holder);
    if (!holder->is_batch || (self->is_batch && !holder->outdated))
        return false;
    if (has_precedence(self, holder)) {
        holder->delays_transactions = true;
        return false;
    }
    unit_evict(holder);
    return true;
}

// ---- Reading and writing

static unit_result from_store(store_result result) {
    return result == STORE_FOUND       ? UNIT_DONE
           : result == STORE_NOT_FOUND ? UNIT_NOT_FOUND
           : result == STORE_PENDING   ? UNIT_PENDING
                                       : UNIT_STORE_FAILED;
}

static void note_hold(unit_of_work *self, claim *held) {
    held->next_held = self->held;
    self->held = held;
    self->key_count++;
}

static void note_reading(unit_of_work *self, claim *read) {
    reading *added = claim_add_reader(&self->manager->claims, read, self);
    if (added) {
        added->next_of_reader = self->readings;
        self->readings = added;
        self->key_count++;
    }
}

static unit_result take_hold(unit_of_work *self, task *caller, store_file file, byte_span key,
                             claim **held) {
    if (self->key_count >= UNIT_KEY_LIMIT)
        return UNIT_TOO_LARGE;
    claim *wanted = *held = claim_get(&self->manager->claims, file, key);
    if (!wanted->hold.holder) {
        wanted->hold.holder = self->top;
        note_hold(self, wanted);
    } else if (wanted->hold.holder != self->top) {
        if (evict_holder(self, wanted))
            return take_hold(self, caller, file, key, held);
        resource_wait(&wanted->hold, caller);
        return UNIT_WAITS;
    }
    return UNIT_DONE;
}

static unit_result note_stored(claim *held, store_result result) {
    if (result != STORE_PENDING)
        held->stored = result == STORE_FOUND ? RECORD_PRESENT : RECORD_ABSENT;
    return from_store(result);
}

static unit_result read_held(unit_of_work *self, claim *held, byte_span *value) {
    if (held->changed) {
        *value = buffer_span(&held->value);
        return held->changed == RECORD_PRESENT ? UNIT_DONE : UNIT_NOT_FOUND;
    }
    return note_stored(held,
                       store_get(self->manager->master, claim_file(held), claim_key(held), value));
}

unit_result unit_read_own_record(unit_of_work *self, store_file file, byte_span key,
                                 byte_span *value) {
    if (self->manager->is_shared)
        note_reading(self, claim_get(&self->manager->claims, file, key));
    return from_store(store_get(self->manager->master, file, key, value));
}

unit_result unit_read(unit_of_work *self, store_file file, byte_span key, byte_span *value) {
    if (self->key_count >= UNIT_KEY_LIMIT)
        return UNIT_TOO_LARGE;
    claim *read = claim_get(&self->manager->claims, file, key);
    if (read->hold.holder == self->top)
        return read_held(self, read, value);
    note_reading(self, read);
    return from_store(store_get(self->manager->master, file, key, value));
}

unit_result unit_read_with_hold(unit_of_work *self, task *caller, store_file file, byte_span key,
                                byte_span *value) {
    claim *held;
    unit_result result = take_hold(self, caller, file, key, &held);
    return result == UNIT_DONE ? read_held(self, held, value) : result;
}

unit_result unit_write(unit_of_work *self, task *caller, write_kind kind, store_file file,
                       store_record record) {
    claim *held;
    byte_span old_value;
    unit_result result = take_hold(self, caller, file, record.key, &held);
    if (result != UNIT_DONE)
        return result;
    if (!held->stored)
        result = note_stored(held, (kind == WRITE_ADD ? store_get_new : store_get)(
                                       self->manager->master, file, record.key, &old_value));
    if (result == UNIT_STORE_FAILED || result == UNIT_PENDING)
        return result;
    bool present = (held->changed ? held->changed : held->stored) == RECORD_PRESENT;
    if (present == (kind == WRITE_ADD))
        return present ? UNIT_DUPLICATE : UNIT_NOT_FOUND;

    size_t change_bytes = self->change_bytes + record.value.length;
    change_bytes =
        held->changed ? change_bytes - held->value.length : change_bytes + record.key.length;
    if (change_bytes > UNIT_CHANGE_LIMIT_BYTES)
        return UNIT_TOO_LARGE;
    self->change_bytes = change_bytes;
    if (!held->changed && held->stored == RECORD_ABSENT)
        self->added = claim_tree_add(self->added, held);
    held->changed = kind == WRITE_DELETE ? RECORD_ABSENT : RECORD_PRESENT;
    if (held->value.capacity > 2 * record.value.length + 1024)
        buffer_free(&held->value); // Or records that shrink could keep memory that no limit counts.
    held->value.length = 0;
    buffer_append(&held->value, record.value.data, record.value.length);
    return UNIT_DONE;
}

// ---- Browsing

// The next stored record up to `last`, as this unit has changed it.
static unit_result seek_stored(unit_of_work *self, store_file file, byte_span key, bool inclusive,
                               const uint8_t *last, store_record *found) {
    for (;; inclusive = false) {
        store_result result = store_seek(self->manager->master, file, key, inclusive, found);
        if (result != STORE_FOUND)
            return from_store(result);
        if (memcmp(found->key.data, last, key.length) > 0)
            return UNIT_NOT_FOUND;
        const claim *own =
            self->change_bytes ? claim_find(&self->manager->claims, file, found->key) : NULL;
        if (!own || own->hold.holder != self->top || !own->changed)
            return UNIT_DONE;
        if (own->changed == RECORD_PRESENT) {
            found->value = buffer_span(&own->value);
            return UNIT_DONE;
        }
        key = claim_key(own);
    }
}

static const claim *seek_added(const unit_of_work *self, store_file file, byte_span key,
                               bool inclusive) {
    const claim *next = claim_tree_seek(self->added, file, key, inclusive);
    while (next && next->changed == RECORD_ABSENT)
        next = claim_tree_seek(self->added, file, claim_key(next), false);
    return next;
}

static void note_range(unit_of_work *self, store_file file, byte_span first, const uint8_t *last) {
    if (!self->browsed.count) {
        self->link_in_browsers = &self->manager->browsers;
        self->next_browser = self->manager->browsers;
        if (self->next_browser)
            self->next_browser->link_in_browsers = &self->next_browser;
        self->manager->browsers = self;
    }
    range_set_add(&self->browsed, file, first.data, last, first.length);
}

unit_result unit_browse(unit_of_work *self, store_file file, byte_span key, bool inclusive,
                        size_t match_bytes, store_record *found) {
    uint8_t last_match[KEY_LIMIT_BYTES];
    memcpy(last_match, key.data, match_bytes);
    memset(last_match + match_bytes, 0xFF, key.length - match_bytes);
    unit_result result = seek_stored(self, file, key, inclusive, last_match, found);
    if (result == UNIT_STORE_FAILED || result == UNIT_PENDING)
        return result;
    const uint8_t *last_seen = result == UNIT_DONE ? found->key.data : last_match;
    const claim *added = seek_added(self, file, key, inclusive);
    if (added && memcmp(claim_key(added).data, last_seen, key.length) <= 0) {
        *found = (store_record){claim_key(added), buffer_span(&added->value)};
        last_seen = found->key.data;
        result = UNIT_DONE;
    }
    note_range(self, file, key, last_seen);
    return result;
}

// ---- Ending

static bool alters_store(const claim *held) {
    return held->changed == RECORD_PRESENT ||
           (held->changed == RECORD_ABSENT && held->stored == RECORD_PRESENT);
}

typedef bool (*reader_visitor)(const unit_of_work *writer, unit_of_work *reader);

// Visits each other unit that has seen a key which this one changes, until a visit returns true.
static unit_of_work *visit_readers(const unit_of_work *self, reader_visitor visit) {
    for (const claim *held = self->held; held; held = held->next_held) {
        if (!alters_store(held))
            continue;
        for (const reading *seen = held->readings; seen; seen = seen->next_of_claim)
            if (seen->reader != self && visit(self, seen->reader))
                return seen->reader;
        for (unit_of_work *other = self->manager->browsers; other; other = other->next_browser)
            if (other != self && !other->outdated &&
                range_set_covers(&other->browsed, claim_file(held), claim_key(held)) &&
                visit(self, other))
                return other;
    }
    return NULL;
}

static bool outdate(const unit_of_work *writer, unit_of_work *reader) {
    (void)writer;
    if (!reader->outdated && !reader->is_batch)
        task_restart(reader->top);
    reader->outdated = true;
    return false;
}

unit_of_work *unit_must_yield_to(const unit_of_work *self) {
    return visit_readers(self, has_precedence);
}

// Outdates those who have seen what it changes, and lists the changes.
static store_proposal gather_changes(unit_of_work *self, const store_change *extra) {
    unit_manager *manager = self->manager;
    visit_readers(self, outdate);
    manager->changes = grow_array(manager->changes, &manager->change_capacity, self->key_count + 1,
                                  sizeof *manager->changes);
    // Holds are listed latest first; filling from the end gives the store the program's order.
    store_change *end = manager->changes + self->key_count + 1, *first = end;
    if (extra)
        *--first = *extra;
    for (const claim *held = self->held; held; held = held->next_held)
        if (alters_store(held))
            *--first = (store_change){.file = claim_file(held),
                                      .deleted = held->changed == RECORD_ABSENT,
                                      .key = claim_key(held),
                                      .value = buffer_span(&held->value)};
    return (store_proposal){.changes = first, .change_count = (size_t)(end - first)};
}

void unit_commit(unit_of_work *self, const store_change *extra) {
    store_proposal gathered = gather_changes(self, extra);
    if (gathered.change_count)
        store_commit(self->manager->master, gathered.changes, gathered.change_count);
}

static store_range range_of_claim(const claim *seen) {
    return (store_range){claim_file(seen), claim_key(seen), claim_key(seen)};
}

void unit_propose(unit_of_work *self, const store_change *extra,
                  void (*settled)(void *owner, bool kept), void *owner) {
    unit_manager *manager = self->manager;
    store_proposal proposal = gather_changes(self, extra);
    store_range *seen = manager->seen =
        grow_array(manager->seen, &manager->seen_capacity,
                   self->key_count + self->browsed.count + 1, sizeof *seen);
    for (const claim *held = self->held; held; held = held->next_held)
        if (held->stored)
            *seen++ = range_of_claim(held);
    for (const reading *read = self->readings; read; read = read->next_of_reader)
        *seen++ = range_of_claim(read->of);
    for (size_t at = 0; at < self->browsed.count; at++) {
        const key_range *range = &self->browsed.ranges[at];
        *seen++ = (store_range){
            range->file, {range->first, range->key_bytes}, {range->last, range->key_bytes}};
    }
    proposal.seen = manager->seen;
    proposal.seen_count = (size_t)(seen - manager->seen);
    proposal.settled = settled;
    proposal.owner = owner;
    store_propose(manager->master, &proposal);
}

void unit_outdate_from_afar(unit_of_work *self) {
    self->saw_doubtful_state |= store_durable(self->manager->master) < self->read_up_to;
    self->outdated_from_afar = true;
    outdate(NULL, self);
}

void units_note_foreign_change(unit_manager *self, store_file file, byte_span key) {
    const claim *changed = claim_find(&self->claims, file, key);
    if (changed && changed->hold.holder && changed->stored)
        unit_outdate_from_afar(unit_of(self, changed->hold.holder));
    for (const reading *seen = changed ? changed->readings : NULL; seen; seen = seen->next_of_claim)
        unit_outdate_from_afar(seen->reader);
    for (unit_of_work *other = self->browsers; other; other = other->next_browser)
        if (range_set_covers(&other->browsed, file, key))
            unit_outdate_from_afar(other);
}

// A transaction's task can lower its priority, and so queue behind a job.
static bool is_awaited_on_line(const unit_manager *manager, const claim *held) {
    task *first = held->hold.first_waiter;
    return first && !unit_of(manager, task_top(first))->is_batch;
}

static void release_holds(unit_of_work *self, bool keep_as_readings) {
    claim *held = self->held;
    // First, because a hold can pass straight to a waiting subtask of this same unit.
    self->held = self->added = NULL;
    self->change_bytes = 0;
    for (claim *next; held; held = next) {
        next = held->next_held;
        self->key_count--;
        if (keep_as_readings && held->stored)
            note_reading(self, held);
        task *successor = claim_release(&self->manager->claims, held);
        if (!successor)
            continue;
        unit_of_work *heir = unit_of(self->manager, successor);
        note_hold(heir, held);
        heir->delays_transactions |= heir->is_batch && is_awaited_on_line(self->manager, held);
    }
}

void unit_back_out(unit_of_work *self) {
    release_holds(self, true);
}

void unit_end(unit_of_work *self) {
    release_holds(self, false);
    for (reading *done = self->readings, *next; done; done = next) {
        next = done->next_of_reader;
        claim_remove_reading(&self->manager->claims, done);
    }
    if (self->browsed.count) {
        *self->link_in_browsers = self->next_browser;
        if (self->next_browser)
            self->next_browser->link_in_browsers = self->link_in_browsers;
    }
    self->readings = NULL;
    self->browsed.count = self->key_count = 0;
    self->outdated = self->outdated_from_afar = self->lost_changes = false;
    self->saw_doubtful_state = false;
    self->top = NULL;
}

void unit_evict(unit_of_work *self) {
    task *top = self->top;
    // What it has seen is about to be forgotten, and could not be checked any more.
    bool lost_changes = self->lost_changes || self->change_bytes || self->saw_doubtful_state ||
                        store_durable(self->manager->master) < self->read_up_to;
    task_family_leave_resources(top);
    unit_end(self);
    self->top = top;
    self->outdated = true;
    self->lost_changes = lost_changes;
    self->delays_transactions = false;
}

void unit_free(unit_of_work *self) {
    free(self->browsed.ranges);
}
