#include "monitor/online/terminal_record.h"

enum {
    AT_SEQUENCE = 0,
    AT_HASH = 8,
    AT_LAST_USED = 16,
    AT_WORK_LENGTH = 20,
    HEADER_BYTES = 22
};

static size_t length_less_zeros(byte_span area) {
    static const uint8_t zeros[64];
    size_t length = area.length;
    // Most often it is all zeros, which one overlapping comparison shows.
    if (length >= sizeof zeros && memcmp(area.data, zeros, sizeof zeros) == 0 &&
        memcmp(area.data, area.data + sizeof zeros, length - sizeof zeros) == 0)
        return 0;
    while (length >= sizeof zeros &&
           memcmp(area.data + length - sizeof zeros, zeros, sizeof zeros) == 0)
        length -= sizeof zeros;
    while (length && !area.data[length - 1])
        length--;
    return length;
}

void terminal_record_encode(const terminal_record *self, buffer *out) {
    size_t work_bytes = length_less_zeros(self->work_area);
    out->length = 0;
    uint8_t *header = buffer_extend(out, HEADER_BYTES);
    store_be64(header + AT_SEQUENCE, self->sequence);
    store_be64(header + AT_HASH, self->content_hash);
    store_be32(header + AT_LAST_USED, self->last_used_s);
    store_be16(header + AT_WORK_LENGTH, (uint16_t)work_bytes);
    buffer_append(out, self->work_area.data, work_bytes);
    buffer_append(out, self->reply_frame.data, self->reply_frame.length);
}

bool terminal_record_decode(byte_span stored, terminal_record *self) {
    if (stored.length < HEADER_BYTES)
        return false;
    size_t work_bytes = load_be16(stored.data + AT_WORK_LENGTH);
    if (stored.length - HEADER_BYTES < work_bytes)
        return false;
    const uint8_t *work_area = stored.data + HEADER_BYTES;
    *self = (terminal_record){
        .sequence = load_be64(stored.data + AT_SEQUENCE),
        .content_hash = load_be64(stored.data + AT_HASH),
        .last_used_s = load_be32(stored.data + AT_LAST_USED),
        .work_area = {work_area, work_bytes},
        .reply_frame = {work_area + work_bytes, stored.length - HEADER_BYTES - work_bytes},
    };
    return true;
}
