// A transaction from its turn to its reply. Exactly once rests on two things: a terminal has one
// request at a time past transaction_start, and the terminal's record, with the reply in it, is
// part of the same commit as the changes.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "monitor/online/dumps.h"
#include "monitor/online/sharing.h"
#include "monitor/online/start_queue.h"
#include "monitor/online/terminal_record.h"

#include <inttypes.h>

enum {
    RESTART_LIMIT = 16
};

// The transaction block, as the TXBLOCK macro maps it.
enum {
    TX_INPUT = 0,
    TX_INPUT_LENGTH = 4,
    TX_WORK_AREA = 8,
    TX_WORK_AREA_LENGTH = 12,
    TX_DATE = 16,
    TX_TIME = 20,
    TX_CODE = 24,
    TX_FLAGS = 32,
    TX_TERMINAL_LENGTH = 34,
    TX_TERMINAL = 36,
    TX_BYTES = 104,
    TX_FLAG_BINARY = 0x80,
};

static wire_reply reply_for(transaction *self, Tp360__V1__Status status) {
    wire_reply reply = TP360__V1__REPLY__INIT;
    reply.terminal = (char *)self->terminal_name.data;
    reply.sequence = self->sequence;
    reply.status = status;
    return reply;
}

static bool is_timed_for_site(const transaction *self) {
    return self->region->is_shared && self->peer == &self->region->timed_work;
}

void transaction_deliver(transaction *self, byte_span frame, store_position needs) {
    online *region = self->region;
    outbox_entry entry = {needs,
                          self->arrival_ns,
                          self->outcome.ran ? (uint32_t)(self->code - region->codes) + 1 : 0,
                          buffer_span(&self->route),
                          frame,
                          false};
    if (self->outcome.tally)
        ++*self->outcome.tally;
    if (self->peer != &region->timed_work)
        outbox_add(&region->replies, &entry);
    else
        timed_work_ended(region, self->code, self->outcome.return_code);
    transaction_retire(self);
}

// Every reply waits for all commits so far. That covers what the task wrote and what it read, and
// keeps a terminal's replies in order.
static void finish(transaction *self, const store_change *extra, byte_span frame) {
    online *region = self->region;
    if (region->is_shared) {
        sharing_propose(self, extra, frame);
        return;
    }
    if (self->outcome.ran && self->adds_terminal)
        terminals_count_change(region, self->terminal.key, true);
    gathering_note_sender(&region->group, &self->peer->gathering_mark);
    unit_commit(&self->unit, extra);
    unit_end(&self->unit);
    transaction_deliver(self, frame, store_committed(region->options.master));
}

static void finish_unrun(transaction *self, Tp360__V1__Status status, const char *message) {
    online *region = self->region;
    wire_reply reply = reply_for(self, status);
    reply.message = (char *)message;
    self->outcome =
        (transaction_outcome){.tally = status == STATUS(BUSY)      ? &self->code->counts.busy
                                       : status == STATUS(EXPIRED) ? &self->code->counts.expired
                                       : status == STATUS(REFUSED) ? &region->counts.refused
                                                                   : NULL};
    if (!region->is_shared || status != STATUS(BUSY)) {
        finish(self, NULL, pack_reply(region, &reply));
        return;
    }
    // BUSY rests on nothing in the master file, and must not wait for a database that is away.
    sharing_forget_need(self);
    unit_end(&self->unit);
    transaction_deliver(self, pack_reply(region, &reply), 0);
}

void transaction_turn_away(transaction *self, const char *message) {
    online *region = self->region;
    wire_reply reply = reply_for(self, STATUS(BUSY));
    reply.message = (char *)message;
    self->code->counts.busy++;
    sharing_forget_need(self);
    if (self->peer != &region->timed_work)
        reply_at_once(region, buffer_span(&self->route), &reply);
    else
        timed_work_ended(region, self->code, 0);
    transaction_retire(self);
}

// ---- The end of the task

static void commit_and_finish(transaction *self, const wire_reply *reply, byte_span work_area,
                              uint64_t *tally) {
    online *region = self->region;
    byte_span frame = pack_reply(region, reply);
    self->outcome = (transaction_outcome){tally, true, reply->return_code};
    store_change own = {.file = catalog_terminal_file(region->options.app),
                        .key = self->terminal.key};
    if (has_terminal(self)) {
        terminal_record record = {self->sequence, self->content_hash, region->unix_time_s,
                                  work_area, frame};
        terminal_record_encode(&record, &region->record);
        own.value = buffer_span(&region->record);
    } else if (is_timed_for_site(self)) {
        own = timed_work_mark(self);
    }
    finish(self, own.value.length ? &own : NULL, frame);
}

static void end_normally(transaction *self, task *top, uint32_t return_code) {
    online *region = self->region;
    wire_reply reply = reply_for(self, STATUS(DONE));
    reply.return_code = return_code;
    buffer *data = &self->reply;
    if (!self->binary) {
        data = &region->text;
        data->length = 0;
        utf8_from_ebcdic(data, buffer_span(&self->reply));
    }
    reply.data = (ProtobufCBinaryData){data->length, data->data};
    commit_and_finish(
        self, &reply,
        (byte_span){task_fetchable(top, self->work_area_address, self->work_area_bytes),
                    self->work_area_bytes},
        &self->code->counts.committed);
}

static void report_abend(const transaction *self, task *failed, const task_end *end) {
    char abend_code[6];
    const char *dump_path = dump_take(self->region->dumps, self, failed, end);
    log_field fields[] = {{"code", self->code->type->code.text, 0},
                          {"terminal", (const char *)self->terminal_name.data, 0},
                          {"abend_code", abend_code_text(end->code, abend_code), 0},
                          {"dump", dump_path, 0}};
    failure line;
    failure_set(&line, "%s%s from terminal '%s': ABEND %s: %s%s%s",
                failed == self->unit.top ? "" : "A subtask of ", fields[0].text, fields[1].text,
                abend_code, end->reason, dump_path ? "; see " : "", dump_path ? dump_path : "");
    write_log(self->region, &(log_record){LEVEL_ERROR, "abend", line.text, fields,
                                          COUNT_OF(fields) - !dump_path});
}

void report_subtask_abend(task *ended, const task_end *end) {
    if (end->kind == TASK_ABENDED && !end->by_ancestor && task_top(ended) != ended)
        report_abend(task_owner(ended), ended, end);
}

static void end_abnormally(transaction *self, task *top, const task_end *end) {
    char code[6];
    wire_reply reply = reply_for(self, STATUS(ABENDED));
    reply.abend_code = abend_code_text(end->code, code);
    reply.message = (char *)end->reason;
    report_abend(self, top, end);
    unit_back_out(&self->unit);
    commit_and_finish(self, &reply, buffer_span(&self->saved_work_area),
                      &self->code->counts.abended);
}

static void yield_to(transaction *self, unit_of_work *elder) {
    elder->delays_transactions = elder->is_batch;
    queue_append(
        elder->is_batch ? &self->region->yielded_to_batch : &((transaction *)elder)->yielded, self);
}

// Otherwise it has been answered.
static bool may_run_again(transaction *self) {
    if (self->unit.restarts++ == RESTART_LIMIT) {
        finish_unrun(self, STATUS(BUSY), "it kept colliding with other transactions");
        return false;
    }
    self->code->counts.restarts++;
    if (self->block_bytes)
        self->expiry_ns = UINT64_MAX; // It did start in time.
    return true;
}

void transaction_lose(transaction *self) {
    if (may_run_again(self))
        sharing_note_loss(self);
}

// After `elder` has ended, unless that is NULL.
static void run_again(transaction *self, unit_of_work *elder) {
    bool has_lost = self->unit.outdated_from_afar;
    unit_end(&self->unit);
    if (!self->block_bytes) {
        finish_unrun(self, STATUS(BUSY), "main storage is short; send it again later");
    } else if (has_lost) {
        transaction_lose(self);
    } else if (may_run_again(self)) {
        sharing_forget_need(self);
        if (elder)
            yield_to(self, elder);
        else
            make_startable(self);
    }
}

static void task_ended(task *top, const task_end *end) {
    transaction *self = task_owner(top);
    online *region = self->region;
    count_as_stopped(self);
    if (region->is_shared)
        sharing_note_task_ended(self);
    region->terminals.being_added -= self->adds_terminal;
    for (transaction *yielded; (yielded = queue_take(&self->yielded));)
        make_startable(yielded);

    unit_of_work *elder;
    if (end->kind == TASK_RESTARTS || self->unit.outdated || !self->block_bytes || region->closing)
        run_again(self, NULL);
    else if (end->kind == TASK_ABENDED)
        end_abnormally(self, top, end);
    else if (!task_fetchable(top, self->work_area_address, self->work_area_bytes))
        end_abnormally(self, top,
                       &(task_end){.kind = TASK_ABENDED,
                                   .code = SYSTEM_ABEND(0x2FA),
                                   .reason = "the program freed its work area"});
    else if ((elder = unit_must_yield_to(&self->unit)))
        run_again(self, elder);
    else
        end_normally(self, top, end->code);
}

// ---- The start of the task

void transaction_restore_work_area(transaction *self) {
    uint8_t *area = task_storable(self->unit.top, self->work_area_address, self->work_area_bytes);
    if (!area)
        return;
    memset(area, 0, self->work_area_bytes);
    if (self->saved_work_area.length)
        memcpy(area, self->saved_work_area.data, self->saved_work_area.length);
}

// One piece of storage holds the block, the work area and the message.
static uint32_t input_offset_of(const transaction *self) {
    return TX_BYTES + ((self->work_area_bytes + 7) & ~7U);
}

static bool give_transaction_block(transaction *self, task *top, uint32_t length) {
    const online *region = self->region;
    uint32_t input_offset = input_offset_of(self);
    uint32_t address = task_getmain(top, length);
    if (!address)
        return false;
    self->block_bytes = length;
    self->work_area_address = address + TX_BYTES;
    task_cpu(top)->gpr[1] = address;

    uint8_t *block = task_storable(top, address, length);
    size_t name_bytes = self->terminal_name.length;
    store_be32(block + TX_INPUT, address + input_offset);
    store_be32(block + TX_INPUT_LENGTH, (uint32_t)self->input.length);
    store_be32(block + TX_WORK_AREA, self->work_area_address);
    store_be32(block + TX_WORK_AREA_LENGTH, self->work_area_bytes);
    store_be32(block + TX_DATE, (uint32_t)region->business_date);
    store_be32(block + TX_TIME, region->unix_time_s);
    memcpy(block + TX_CODE, self->code->type->code.ebcdic, NAME_BYTES);
    block[TX_FLAGS] = self->binary ? TX_FLAG_BINARY : 0;
    store_be16(block + TX_TERMINAL_LENGTH, (uint16_t)name_bytes);
    memcpy(block + TX_TERMINAL, self->terminal_name.data, name_bytes);
    if (self->saved_work_area.length)
        memcpy(block + TX_BYTES, self->saved_work_area.data, self->saved_work_area.length);
    if (self->input.length)
        memcpy(block + input_offset, self->input.data, self->input.length);
    return true;
}

static void attach(transaction *self) {
    online *region = self->region;
    const transaction_type *type = self->code->type;
    // A stored work area stays whole even if the manifest has since made them smaller.
    self->work_area_bytes = region->options.app->work_area_bytes;
    if (self->work_area_bytes < self->saved_work_area.length)
        self->work_area_bytes = (uint32_t)self->saved_work_area.length;
    uint32_t length = input_offset_of(self) + (uint32_t)self->input.length;
    attach_options options = {.first_area_bytes = length,
                              .priority = (uint8_t)type->priority,
                              .cpu_limit_ns = type->cpu_limit_ms * NS_PER_MS,
                              .wait_limit_ns = type->wait_limit_ms * NS_PER_MS,
                              .storage_limit_bytes = type->storage_limit_kb * 1024,
                              .arrival_number = self->unit.arrival_number,
                              .owner = self,
                              .ended = task_ended};
    memcpy(options.module, type->module.ebcdic, NAME_BYTES);
    self->reply.length = 0;
    self->reply_has_line = false;
    self->unit.top = task_attach(region->step, &options);
    if (!self->unit.top) {
        run_again(self, NULL);
        return;
    }
    if (!give_transaction_block(self, self->unit.top, length))
        task_restart(self->unit.top);
    count_as_running(self);
    if (region->is_shared)
        sharing_note_attached(self);
    region->terminals.being_added += self->adds_terminal;
}

// Loads the work area. Or else it answers the request, or lets it wait, and returns false.
static bool is_new_request(transaction *self) {
    online *region = self->region;
    byte_span stored;
    terminal_record last;
    failure why;
    unit_result result = unit_read_own_record(
        &self->unit, catalog_terminal_file(region->options.app), self->terminal.key, &stored);
    self->adds_terminal = result == UNIT_NOT_FOUND;
    if (self->adds_terminal)
        return true;
    if (result == UNIT_PENDING) {
        sharing_await_start(self);
    } else if (result != UNIT_DONE || !terminal_record_decode(stored, &last)) {
        finish_unrun(self, STATUS(BUSY), "the terminal's record cannot be read");
    } else if (self->sequence > last.sequence) {
        buffer_append(&self->saved_work_area, last.work_area.data, last.work_area.length);
        return true;
    } else if (self->sequence < last.sequence) {
        failure_set(&why, "the terminal has already sent sequence %" PRIu64, last.sequence);
        finish_unrun(self, STATUS(STALE), why.text);
    } else if (self->content_hash != last.content_hash) {
        finish_unrun(self, STATUS(REFUSED),
                     "the terminal has used this sequence for another request; use a higher one");
    } else {
        self->outcome = (transaction_outcome){.tally = &self->code->counts.replayed};
        region->record.length = 0;
        buffer_append(&region->record, last.reply_frame.data, last.reply_frame.length);
        finish(self, NULL, buffer_span(&region->record));
    }
    return false;
}

static bool has_expired(const transaction *self) {
    time_source *time = self->region->options.time;
    return self->expiry_ns != UINT64_MAX && time->monotonic_ns(time) > self->expiry_ns;
}

void transaction_start(transaction *self) {
    self->saved_work_area.length = 0;
    self->adds_terminal = false;
    self->block_bytes = 0;
    // The replay check comes first, so that a late resend still learns that it ran.
    if (has_terminal(self) ? !is_new_request(self)
                           : is_timed_for_site(self) && !timed_work_is_due(self))
        return;
    if (has_expired(self))
        finish_unrun(self, STATUS(EXPIRED), "it could not start within timeout_ms");
    else if (self->region->draining)
        finish_unrun(self, STATUS(BUSY), "the service is stopping");
    else if (self->adds_terminal && terminals_are_full(self->region))
        finish_unrun(self, STATUS(BUSY), "there are too many terminals; reuse a name or wait");
    else
        attach(self);
}
