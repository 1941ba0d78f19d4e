#include "monitor/online/views.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/online/sharing.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    VIEW_LIMIT = 4,
    IDLE_LIMIT_S = 30,
    SCAN_BYTES = 256 << 10
};

typedef struct {
    store_snapshot *snapshot; // NULL for a free place.
    uint64_t number;
    uint64_t expiry_ns; // 0 until the client has been given the number.
    system_request *opening;
} view;

struct view_table {
    online *region;
    uint64_t last_number;
    view views[VIEW_LIMIT];
};

static void discard(view *open) {
    if (open->snapshot)
        store_snapshot_destroy(open->snapshot);
    free(open->opening);
    *open = (view){0};
}

void view_table_destroy(view_table *self) {
    for (size_t at = 0; at < VIEW_LIMIT; at++)
        discard(&self->views[at]);
    free(self);
}

static void answer_view(void *context, const system_request *request) {
    view_table *self = context;
    for (view *place = self->views; place < self->views + VIEW_LIMIT; place++) {
        if (place->snapshot ||
            !(place->snapshot = store_snapshot_new(self->region->options.master)))
            continue;
        place->number = ++self->last_number;
        place->opening = system_request_keep(request);
        return;
    }
    online_answer(self->region, request,
                  &(system_answer){.status = STATUS(BUSY),
                                   .message = "too many views are open; try again later"});
}

static void keep_alive(const view_table *self, view *open) {
    time_source *time = self->region->options.time;
    open->expiry_ns = time->monotonic_ns(time) + IDLE_LIMIT_S * NS_PER_S;
}

static void announce(view_table *self, view *ready) {
    char number[24];
    int length = snprintf(number, sizeof number, "%" PRIu64, ready->number);
    online_answer(self->region, ready->opening,
                  &(system_answer){.data = {(const uint8_t *)number, (size_t)length}});
    keep_alive(self, ready);
}

void view_table_poll(view_table *self) {
    for (view *open = self->views; open < self->views + VIEW_LIMIT; open++)
        if (open->snapshot && !open->expiry_ns && store_snapshot_ready(open->snapshot))
            announce(self, open);
        else if (open->expiry_ns && self->region->now_ns >= open->expiry_ns)
            discard(open);
}

uint64_t view_table_next_deadline_ns(const view_table *self) {
    uint64_t deadline_ns = UINT64_MAX;
    for (const view *open = self->views; open < self->views + VIEW_LIMIT; open++)
        if (open->expiry_ns && open->expiry_ns < deadline_ns)
            deadline_ns = open->expiry_ns;
    return deadline_ns;
}

static view *find_view(view_table *self, const char *text, failure *why) {
    uint64_t number;
    if (parse_unsigned(text, 1, UINT64_MAX, &number))
        for (view *open = self->views; open < self->views + VIEW_LIMIT; open++)
            if (open->expiry_ns && open->number == number)
                return open;
    failure_set(why, "no such view is open; $VIEW opens one, and %d idle seconds close it",
                IDLE_LIMIT_S);
    return NULL;
}

static bool parse_key(const char *hex, uint8_t *key, size_t key_bytes) {
    if (strlen(hex) != 2 * key_bytes)
        return false;
    for (size_t at = 0; at < key_bytes; at++, hex += 2) {
        if (!isxdigit((unsigned char)hex[0]) || !isxdigit((unsigned char)hex[1]))
            return false;
        key[at] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    }
    return true;
}

// An empty reply means the end, so it is STORE_PENDING only if nothing could be copied.
static store_result copy_records(store_snapshot *snapshot, store_file file, uint8_t *key,
                                 size_t key_bytes, buffer *out) {
    store_record record;
    while (out->length < SCAN_BYTES) {
        store_result result =
            store_snapshot_seek(snapshot, file, (byte_span){key, key_bytes}, !key_bytes, &record);
        if (result != STORE_FOUND)
            return result == STORE_PENDING && out->length ? STORE_FOUND : result;
        store_be16(buffer_extend(out, 2), (uint16_t)(record.key.length + record.value.length));
        buffer_append(out, record.key.data, record.key.length);
        buffer_append(out, record.value.data, record.value.length);
        key_bytes = record.key.length;
        memcpy(key, record.key.data, key_bytes);
    }
    return STORE_FOUND;
}

static bool scan(view_table *self, const char *operands, buffer *out, bool *is_pending,
                 failure *why) {
    char number[24] = "", name[NAME_BYTES + 2] = "", hex[2 * KEY_LIMIT_BYTES + 2] = "";
    sscanf(operands, "%23s %9s %511s", number, name, hex);
    view *open = find_view(self, number, why);
    if (!open)
        return false;
    const application *app = self->region->options.app;
    const file_declaration *file = application_file(app, name);
    if (!file)
        return fail(why, "$SCAN takes a view and the name of a file in the manifest");
    uint8_t key[STORE_KEY_LIMIT_BYTES];
    if (*hex && !parse_key(hex, key, file->key_bytes))
        return fail(why, "a key of %s is %u hexadecimal digits", file->name.text,
                    2 * file->key_bytes);
    keep_alive(self, open);
    store_result result = copy_records(open->snapshot, (store_file)(file - app->files), key,
                                       *hex ? file->key_bytes : 0, out);
    *is_pending = result == STORE_PENDING;
    return result != STORE_FAILED || fail(why, "the master file cannot be read");
}

typedef struct {
    view_table *views;
    system_request *request;
    char *operands;
} scan_request;

static bool try_to_scan(void *context, bool gives_up) {
    scan_request *self = context;
    online *region = self->views->region;
    buffer *records = &region->text;
    bool is_pending = false;
    failure why;
    records->length = 0;
    if (gives_up)
        online_answer(region, self->request,
                      &(system_answer){.status = STATUS(BUSY),
                                       .message = "the view cannot be read now; try again later"});
    else if (!scan(self->views, self->operands, records, &is_pending, &why))
        online_answer_refused(region, self->request, why.text);
    else if (is_pending)
        return false;
    else
        online_answer(region, self->request, &(system_answer){.data = buffer_span(records)});
    free(self->request);
    free(self->operands);
    free(self);
    return true;
}

static void answer_scan(void *context, const system_request *request) {
    view_table *self = context;
    scan_request *asked = allocate(sizeof *asked);
    *asked = (scan_request){self, system_request_keep(request),
                            copy_text((const char *)request->data.data)};
    retry_until_fetched(self->region, try_to_scan, asked);
}

static void answer_close(void *context, const system_request *request) {
    view_table *self = context;
    failure why;
    view *open = find_view(self, (const char *)request->data.data, &why);
    if (!open) {
        online_answer_refused(self->region, request, why.text);
        return;
    }
    discard(open);
    online_answer(self->region, request, &(system_answer){0});
}

view_table *view_table_new(online *region) {
    view_table *self = allocate(sizeof *self);
    self->region = region;
    // From the clock, so that a number from before a restart finds no view.
    self->last_number = region->options.time->unix_ns(region->options.time) / NS_PER_US;
    online_add_code(region, &(system_code){"$VIEW", FOR_OPERATORS, 0, answer_view, self});
    online_add_code(region, &(system_code){"$SCAN", FOR_OPERATORS, 0, answer_scan, self});
    online_add_code(region, &(system_code){"$CLOSE", FOR_OPERATORS, 0, answer_close, self});
    return self;
}
