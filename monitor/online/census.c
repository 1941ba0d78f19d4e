#include "monitor/online/census.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "monitor/online/region.h"
#include "monitor/online/terminal_record.h"

// ---- Clients' and programs' bytes as text

static bool is_printable(uint32_t character) {
    return character >= ' ' && (character < 0x7F || character >= 0xA0);
}

static void append_printable(buffer *out, byte_span text) {
    for (size_t at = 0, length; at < text.length; at += length ? length : 1) {
        uint32_t character = 0;
        length = utf8_decode((byte_span){text.data + at, text.length - at}, &character);
        if (length && is_printable(character))
            buffer_append(out, text.data + at, length);
        else
            buffer_append_byte(out, '?');
    }
}

void append_terminal_name(buffer *out, byte_span key) {
    size_t identity_bytes = key.data[0];
    append_printable(out, (byte_span){key.data + 1, identity_bytes});
    if (identity_bytes)
        buffer_append_byte(out, '/');
    append_printable(out,
                     (byte_span){key.data + 1 + identity_bytes, key.length - 1 - identity_bytes});
}

void append_guest_bytes(buffer *out, byte_span bytes) {
    bool is_text = true;
    for (size_t at = 0; at < bytes.length; at++)
        is_text = is_text && is_printable(latin1_from_ebcdic[bytes.data[at]]);
    buffer_printf(out, is_text ? "'" : "X'");
    if (is_text)
        utf8_from_ebcdic(out, bytes);
    for (size_t at = 0; !is_text && at < bytes.length; at++)
        buffer_printf(out, "%02X", bytes.data[at]);
    buffer_append_byte(out, '\'');
}

// ---- Modules and tasks

module_status online_module_status(const online *self, size_t index) {
    const load_module *module = version_module(self->versions, index);
    return (module_status){module, version_number(self->versions, index),
                           supervisor_module_use(self->options.system, module),
                           version_other_users(self->versions, index)};
}

void online_describe_owner(const online *self, task *subject, buffer *out) {
    if (task_step(subject) != self->step) {
        buffer_printf(out, "job %s", step_job_name(task_step(subject)));
        return;
    }
    const transaction *owner = task_owner(subject);
    buffer_printf(out, "%s%s", owner->code->type->code.text, has_terminal(owner) ? " from " : "");
    if (has_terminal(owner))
        append_terminal_name(out, owner->terminal.key);
}

// ---- Holds

static void visit_hold(const online *self, const claim *held,
                       void (*visit)(void *context, const hold_status *status), void *context) {
    buffer key = {0}, holder = {0};
    append_guest_bytes(&key, claim_key(held));
    online_describe_owner(self, held->hold.holder, &holder);
    visit(context,
          &(hold_status){self->options.app->files[claim_file(held)].name.text, buffer_text(&key),
                         buffer_text(&holder), held->changed != RECORD_UNKNOWN,
                         resource_waiter_count(&held->hold)});
    buffer_free(&key);
    buffer_free(&holder);
}

size_t online_visit_holds(const online *self, size_t limit,
                          void (*visit)(void *context, const hold_status *status), void *context) {
    const key_table *claims = &self->units.claims.by_name;
    size_t count = 0;
    for (int awaited = 1; awaited >= 0 && claims->node_count; awaited--)
        for (size_t bucket = 0; bucket < claims->bucket_count; bucket++)
            for (const key_node *node = claims->buckets[bucket]; node; node = node->next) {
                const claim *each = (const claim *)node;
                if (each->hold.holder && (each->hold.first_waiter != NULL) == awaited &&
                    count++ < limit)
                    visit_hold(self, each, visit, context);
            }
    return count;
}

// ---- Terminals

static void visit_terminal(const online *self, store_record stored,
                           void (*visit)(void *context, const terminal_status *status),
                           void *context) {
    terminal_record record = {0};
    terminal_record_decode(stored.value, &record);
    buffer name = {0};
    append_terminal_name(&name, stored.key);
    const transaction *latest =
        latest_of_terminal(self, stored.key, key_table_hash(&self->busy_terminals, stored.key));
    visit(context, &(terminal_status){buffer_text(&name), record.sequence,
                                      self->unix_time_s -
                                          (uint32_t)earlier(record.last_used_s, self->unix_time_s),
                                      latest ? latest->terminal_requests : 0});
    buffer_free(&name);
}

store_result online_visit_terminals(online *self, const char *identity, const char *prefix,
                                    size_t limit,
                                    void (*visit)(void *context, const terminal_status *status),
                                    void *context) {
    if (identity &&
        (strlen(identity) > IDENTITY_LIMIT_BYTES || strlen(prefix) > TERMINAL_NAME_LIMIT_BYTES))
        return STORE_NOT_FOUND;
    buffer key = {0};
    buffer_reserve(&key, TERMINAL_KEY_LIMIT_BYTES);
    if (identity)
        buffer_printf(&key, "%c%s%s", (int)strlen(identity), identity, prefix);
    size_t match_bytes = key.length, count = 0;
    store_record stored;
    read_clocks(self);
    store_result result;
    while ((result = store_seek(self->options.master, catalog_terminal_file(self->options.app),
                                buffer_span(&key), !count, &stored)) == STORE_FOUND &&
           stored.key.length >= match_bytes &&
           memcmp(stored.key.data, key.data, match_bytes) == 0 && count++ < limit) {
        key.length = 0;
        buffer_append(&key, stored.key.data, stored.key.length);
        visit_terminal(self, stored, visit, context);
    }
    buffer_free(&key);
    return result == STORE_FOUND && count <= limit ? STORE_NOT_FOUND : result;
}
