#include "apps/reservations/tool/view.h"

#include "emu360/base/buffer.h"

#include <stdio.h>

bool view_open(view *self, connection *service, failure *why) {
    tp360_reply reply;
    self->service = service;
    if (!connection_ask(service, "$VIEW", "", &reply, why))
        return false;
    if (sscanf(reply.data, "%23s", self->name) != 1)
        return fail(why, "the service gave no view");
    return connection_hold_monitor(service, why);
}

void view_close(view *self) {
    tp360_reply reply;
    failure ignored; // A view that is left open closes by itself.
    connection_ask_held(self->service, "$CLOSE", self->name, &reply, &ignored);
}

// Returns the last record of the page, or NULL if the page is malformed.
static const uint8_t *visit_page(const tp360_reply *page, size_t key_bytes,
                                 void (*visit)(void *context, byte_span record), void *context) {
    const uint8_t *next = (const uint8_t *)page->data, *end = next + page->length;
    byte_span record = {0};
    while (end - next >= 2) {
        record = (byte_span){next + 2, load_be16(next)};
        if (record.length < key_bytes || record.length > (size_t)(end - record.data))
            return NULL;
        visit(context, record);
        next = record.data + record.length;
    }
    return next == end ? record.data : NULL;
}

bool view_scan(view *self, const char *file, size_t key_bytes,
               void (*visit)(void *context, byte_span record), void *context, failure *why) {
    buffer request = {0};
    buffer_printf(&request, "%s %s", self->name, file);
    size_t stem_length = request.length;
    tp360_reply page;
    bool is_good;
    while ((is_good =
                connection_ask_held(self->service, "$SCAN", buffer_text(&request), &page, why)) &&
           page.length) {
        const uint8_t *last = visit_page(&page, key_bytes, visit, context);
        if (!last) {
            is_good = fail(why, "the file %s is not laid out as this version expects", file);
            break;
        }
        request.length = stem_length;
        buffer_append_byte(&request, ' ');
        for (size_t at = 0; at < key_bytes; at++)
            buffer_printf(&request, "%02X", last[at]);
    }
    buffer_free(&request);
    return is_good;
}
