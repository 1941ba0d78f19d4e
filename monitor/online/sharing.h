// What the region does besides when other monitors share its store. A read can be pending, so a
// task or a request waits for it. A commit can lose, so a transaction stays until it is settled,
// and is run again if need be; meanwhile its terminal's next request waits.
#pragma once

#include "monitor/online/region.h"

void sharing_begin(online *self);
// Moves every transaction that has no task into `resumed`, and gives up the other waits.
void sharing_end(online *self);

// Before each flush: asks for the site's turn while something that has lost is running again.
void sharing_claim_turn(online *self);
// After a poll that has fetched.
void sharing_retry_waiters(online *self);
// The next of those that have waited for a read or lost; they go before all others. May be NULL.
transaction *sharing_take_resumed(online *self);
bool sharing_has_room(const online *self);

// ---- A transaction's way

// The record that it needs before it can start is pending.
void sharing_await_start(transaction *self);
void sharing_note_attached(transaction *self);
void sharing_note_task_ended(transaction *self);
// It is to run again because of another monitor's commit.
void sharing_note_loss(transaction *self);
// Proposes its unit, with one more change if `extra` is not NULL, and keeps the reply till then.
void sharing_propose(transaction *self, const store_change *extra, byte_span frame);
void sharing_forget_need(transaction *self);

// ---- Other waits

// The running task issues its SVC again after the next fetch.
void task_await_fetch(task *caller);

// Returns whether it is done. With `gives_up` it must be, and must leave the store alone.
typedef bool (*fetch_retry)(void *context, bool gives_up);
// Calls `retry` now, and then after each fetch until it is done. It gives up when the store stalls,
// when too many are waiting, or when the region ends.
void retry_until_fetched(online *self, fetch_retry retry, void *context);
