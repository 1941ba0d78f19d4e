#include "apps/reservations/tool/ledger.h"

#include <stdbool.h>
#include <stdlib.h>

static int compare_entries(const void *one, const void *other, void *size) {
    return memcmp(one, other, *(const size_t *)size);
}

void ledger_compare(ledger *self, void (*report)(void *context, ledger_fault, const uint8_t *entry),
                    void *context) {
    size_t size = self->entry_bytes;
    buffer *implied = &self->implied, *filed = &self->filed;
    qsort_r(buffer_text(implied), implied->length / size, size, compare_entries, &size);
    for (size_t one = 0, other = 0; one < implied->length || other < filed->length;) {
        int order = one == implied->length ? 1 : -1;
        if (one < implied->length && other < filed->length)
            order = memcmp(implied->data + one, filed->data + other, size);
        if (order < 0) {
            const uint8_t *entry = implied->data + one;
            bool is_repeat = one && memcmp(entry - size, entry, size) == 0;
            report(context, is_repeat ? ENTRY_IMPLIED_TWICE : ENTRY_LACKING, entry);
        }
        if (order > 0)
            report(context, ENTRY_STRAY, filed->data + other);
        one += order <= 0 ? size : 0;
        other += order >= 0 ? size : 0;
    }
}

void ledger_free(ledger *self) {
    buffer_free(&self->implied);
    buffer_free(&self->filed);
}
