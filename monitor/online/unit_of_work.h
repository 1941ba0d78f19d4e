// Units of work on the master file. They are strictly serializable, in the order of their commits:
//
// 1. A unit changes only keys that it holds, and keeps its holds until it commits or backs out.
// 2. A change is private until the commit, which reaches the store in one call.
// 3. Whatever else a live unit has seen is on record: each key read, found or not, and each
//    stretch of keys browsed. A hold given up by a back-out stays on record as a read.
// 4. A commit that changes something on another unit's record outdates that unit, whose task is
//    restarted before it runs another instruction. So a live unit's view is always current, and a
//    program never acts on a mixture of old and new.
// 5. So that a long reader ends, a commit gives way instead to an older unit that has been
//    restarted twice. The oldest unit therefore always gets through.
//
// A batch unit cannot be restarted. It is evicted instead: backed out and marked as outdated, which
// its program learns at its next request. Transactions win:
//
// 6. A transaction that wants a batch unit's hold evicts it, and a batch unit that would outdate a
//    transaction gives way.
// 7. So that a batch unit ends, after two conflicts in a row it has precedence over transactions
//    that arrive later and have not been restarted. Its owner evicts it if they wait for long.
//
// With a shared store, another monitor's commit outdates units as in 4, whatever their precedence,
// and the order of commits is settled later: a unit is proposed with all that it has on record.
//
// Durability is the caller's: nothing that a unit wrote or saw may leave before store_committed,
// as of the unit's end, is durable.
#pragma once

#include "monitor/online/claims.h"
#include "monitor/online/ranges.h"

enum {
    UNIT_CHANGE_LIMIT_BYTES = 4 << 20,
    UNIT_KEY_LIMIT = 100000,
    RESTARTS_BEFORE_PRECEDENCE = 2,
};

typedef struct {
    store *master;
    claim_table claims;
    unit_of_work *browsers; // The live units that have ranges.
    unit_of_work *batch_units;
    store_change *changes; // Room in which to build a commit.
    size_t change_capacity;
    store_range *seen; // And a proposal.
    size_t seen_capacity;
    bool is_shared;
} unit_manager;

// Zeroed before its first use. Unless it is a batch unit, it is the owner of its top task.
struct unit_of_work {
    unit_manager *manager;
    task *top;
    uint64_t arrival_number;
    unsigned restarts;
    bool outdated, outdated_from_afar;
    // With a shared store, a batch unit's reads may rest on commits up to here. If it is outdated
    // from afar before they are durable, it may have seen a state that never was.
    store_position read_up_to;
    bool saw_doubtful_state;
    bool is_batch, lost_changes, delays_transactions;
    unit_of_work *next_batch_unit;
    claim *held;
    claim *added; // The tree of held keys that it has added.
    reading *readings;
    range_set browsed;
    unit_of_work *next_browser, **link_in_browsers;
    size_t key_count, change_bytes;
};

void unit_manager_init(unit_manager *self, store *master);
void unit_manager_free(unit_manager *self);

typedef enum {
    UNIT_DONE,
    UNIT_NOT_FOUND,
    UNIT_DUPLICATE,
    UNIT_WAITS,   // The caller is queued for a hold, and will make the same request again.
    UNIT_PENDING, // Make the same request again after the store has fetched.
    UNIT_TOO_LARGE,
    UNIT_STORE_FAILED,
} unit_result;

typedef enum {
    WRITE_ADD,
    WRITE_UPDATE,
    WRITE_DELETE
} write_kind;

// `caller` is the running task. What is read is valid until the next call on any unit.
unit_result unit_read(unit_of_work *self, store_file file, byte_span key, byte_span *value);
// For the monitor's own records, which no unit holds, and only other monitors change. A unit with
// no task yet must get one, or end, before the store is next polled.
unit_result unit_read_own_record(unit_of_work *self, store_file file, byte_span key,
                                 byte_span *value);
unit_result unit_read_with_hold(unit_of_work *self, task *caller, store_file file, byte_span key,
                                byte_span *value);
unit_result unit_write(unit_of_work *self, task *caller, write_kind kind, store_file file,
                       store_record record);
// The first record from `key` on that shares its first `match_bytes`.
unit_result unit_browse(unit_of_work *self, store_file file, byte_span key, bool inclusive,
                        size_t match_bytes, store_record *found);

// Drops the changes and the holds. The unit goes on.
void unit_back_out(unit_of_work *self);
// For a batch unit: forgets everything, and leaves it outdated.
void unit_evict(unit_of_work *self);
// The unit to which this one must give way instead of committing, or NULL.
unit_of_work *unit_must_yield_to(const unit_of_work *self);
// Commits the changes, with one more if `extra` is not NULL.
void unit_commit(unit_of_work *self, const store_change *extra);
// The same for a shared store, which will call `settled`.
void unit_propose(unit_of_work *self, const store_change *extra,
                  void (*settled)(void *owner, bool kept), void *owner);
void units_note_foreign_change(unit_manager *self, store_file file, byte_span key);
void unit_outdate_from_afar(unit_of_work *self);
// Forgets everything, committed or not, and leaves the unit ready for another run.
void unit_end(unit_of_work *self);
void unit_free(unit_of_work *self);
