// Segment and entry tables: their making, and the loading of segments through them.
//
// A call's item is in the deepest segment that is in the paths of both caller and target. So it
// is in storage before the call, and still there when SVC 45 returns into it.
#include "emu360/link/overlay.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    ITEMS_PER_TABLE = 340, // As far as one branch on R15 reaches.
    ITEM_TARGET = 4,
    ITEM_SEGMENT = 8,
    ITEM_TABLE = 9,
    STATUS_BYTE = 3,
    STATUS_IN_STORAGE = 2,
    STATUS_ABSENT = 3,
};

static const uint32_t branch_on_r15 = 0x47F0F000;
// SVC 45; L 15,4(,15); BR 15
static const uint8_t last_item_code[] = {0x0A, 0x2D, 0x58, 0xF0, 0xF0, 0x04, 0x07, 0xFF};

static uint32_t common_segment(const module_segment *segments, uint32_t first, uint32_t second) {
    while (first != second)
        if (first > second)
            first = segments[first].parent;
        else
            second = segments[second].parent;
    return first;
}

static bool are_exclusive(const module_segment *segments, uint32_t first, uint32_t second) {
    uint32_t common = common_segment(segments, first, second);
    return common != first && common != second && segments[first].region == segments[second].region;
}

static bool needs_item(const load_module *self, const address_constant *constant,
                       entry_item *item) {
    if (self->segment_count == 1 || constant->kind != CONSTANT_V)
        return false;
    const link_symbol *symbols = self->details->object.symbols;
    uint32_t target = symbols[constant->target].segment;
    *item = (entry_item){.target = constant->target};
    item->holder =
        common_segment(self->details->segments, symbols[constant->section].segment, target);
    return item->holder != target;
}

static int compare_items(const void *left, const void *right) {
    const entry_item *first = left, *second = right;
    if (first->holder != second->holder)
        return first->holder < second->holder ? -1 : 1;
    return (first->target > second->target) - (first->target < second->target);
}

void overlay_plan_items(load_module *self, link_log *log) {
    load_module_details *details = self->details;
    const link_object *object = &details->object;
    size_t count = 0, capacity = 0;
    for (size_t at = 0; at < object->constant_count; at++) {
        entry_item item;
        if (!needs_item(self, &object->constants[at], &item))
            continue;
        details->items = grow_array(details->items, &capacity, count + 1, sizeof item);
        details->items[count++] = item;
        const link_symbol *caller = &object->symbols[object->constants[at].section];
        const link_symbol *target = &object->symbols[item.target];
        if (are_exclusive(details->segments, caller->segment, target->segment))
            log_message(log, LINK_WARNING, "a call from %s to %s overlays the caller",
                        symbol_title(caller), symbol_title(target));
    }
    if (count)
        qsort(details->items, count, sizeof(entry_item), compare_items);
    for (size_t at = 0; at < count; at++)
        if (!at || compare_items(&details->items[at], &details->items[details->item_count - 1]))
            details->items[details->item_count++] = details->items[at];
}

const entry_item *overlay_item_for(const load_module *self, const address_constant *constant) {
    entry_item key;
    if (!needs_item(self, constant, &key))
        return NULL;
    return bsearch(&key, self->details->items, self->details->item_count, sizeof key,
                   compare_items);
}

uint32_t overlay_segment_table_bytes(const load_module *self) {
    if (self->segment_count == 1)
        return 0;
    return SEGMENT_TABLE_HEADER_BYTES + (uint32_t)self->segment_count * SEGMENT_TABLE_ENTRY_BYTES;
}

uint64_t overlay_place_entry_table(load_module *self, uint32_t segment, uint64_t offset) {
    load_module_details *details = self->details;
    details->segments[segment].entry_table = (uint32_t)offset;
    size_t count = 0;
    for (size_t at = 0; at < details->item_count; at++) {
        if (details->items[at].holder != segment)
            continue;
        details->items[at].offset = (uint32_t)offset;
        offset += ++count % ITEMS_PER_TABLE ? ENTRY_ITEM_BYTES : 2 * ENTRY_ITEM_BYTES;
    }
    if (count % ITEMS_PER_TABLE)
        offset += ENTRY_ITEM_BYTES;
    details->segments[segment].entry_table_end = (uint32_t)offset;
    return offset;
}

static void write_item(load_module_details *details, const entry_item *item) {
    module_segment *holder = &details->segments[item->holder];
    const link_symbol *target = &details->object.symbols[item->target];
    uint32_t table_bytes = (ITEMS_PER_TABLE + 1) * ENTRY_ITEM_BYTES;
    uint32_t end = item->offset - (item->offset - holder->entry_table) % table_bytes + table_bytes;
    uint32_t last = (end < holder->entry_table_end ? end : holder->entry_table_end) -
                    ENTRY_ITEM_BYTES - holder->origin;
    uint32_t at = item->offset - holder->origin;
    store_be32(holder->text + at, branch_on_r15 | (last - at));
    store_be32(holder->text + at + ITEM_TARGET, target->address);
    holder->text[at + ITEM_SEGMENT] = (uint8_t)(target->segment + 1);
    segment_add_fixup(holder, (fixup){at + ITEM_TARGET, 4, false});
    if (at + ENTRY_ITEM_BYTES == last) {
        memcpy(holder->text + last, last_item_code, sizeof last_item_code);
        holder->text[last + ITEM_SEGMENT] = (uint8_t)(item->holder + 1);
        segment_add_fixup(holder, (fixup){last + ITEM_TABLE, 3, false});
    }
}

static size_t region_offset(uint32_t region) {
    return SEGMENT_TABLE_REGIONS + 2 * region;
}

static uint8_t *table_entry(uint8_t *table, size_t segment) {
    return table + SEGMENT_TABLE_HEADER_BYTES + segment * SEGMENT_TABLE_ENTRY_BYTES;
}

void overlay_write_tables(load_module *self) {
    if (self->segment_count == 1)
        return;
    load_module_details *details = self->details;
    uint8_t *table = details->segments[0].text;
    for (size_t at = 0; at < self->segment_count; at++) {
        const module_segment *segment = &details->segments[at];
        table[region_offset(segment->region)] = (uint8_t)(at + 1);
        if (at && (segment->parent || !segment->region))
            table_entry(table, at)[0] = (uint8_t)(segment->parent + 1);
        table_entry(table, at)[STATUS_BYTE] = at ? STATUS_ABSENT : STATUS_IN_STORAGE;
    }
    table[region_offset(0) + 1] = 1;
    for (size_t at = 0; at < details->item_count; at++)
        write_item(details, &details->items[at]);
}

// The deepest segment of the region that is in storage, or the root. NOT_FOUND if the program has
// stored over the table.
static uint32_t deepest_in_storage(const load_module *self, const uint8_t *image, uint32_t region) {
    uint32_t number = image[region_offset(region) + 1];
    if (!number && region)
        return 0;
    if (!number || number > self->segment_count ||
        self->details->segments[number - 1].region != region)
        return NOT_FOUND;
    return number - 1;
}

bool overlay_is_in_storage(const load_module *self, const uint8_t *image, uint32_t segment) {
    if (!segment || !image)
        return !segment;
    const module_segment *segments = self->details->segments;
    uint32_t deepest = deepest_in_storage(self, image, segments[segment].region);
    return deepest != NOT_FOUND && common_segment(segments, deepest, segment) == segment;
}

static uint32_t segment_of_item(const load_module *self, const uint8_t *image, uint32_t offset) {
    const load_module_details *details = self->details;
    for (size_t at = 0; at < details->item_count; at++)
        if (details->items[at].offset == offset &&
            overlay_is_in_storage(self, image, details->items[at].holder))
            return details->object.symbols[details->items[at].target].segment;
    return NOT_FOUND;
}

segment_result load_module_load_segment(const load_module *self, uint8_t *image, uint32_t address,
                                        segment_request *request) {
    const module_segment *segments = self->details->segments;
    request->changed_offset = request->changed_length = 0;
    uint32_t wanted = segment_of_item(self, image, request->item_offset);
    if (wanted == NOT_FOUND)
        return SEGMENT_NO_SUCH_ITEM;
    uint32_t deepest = deepest_in_storage(self, image, segments[wanted].region);
    if (deepest == NOT_FOUND)
        return SEGMENT_TABLE_DAMAGED;
    uint32_t kept = common_segment(segments, deepest, wanted);
    if (kept == wanted)
        return SEGMENT_READY;
    for (uint32_t at = deepest; at != kept; at = segments[at].parent)
        if (request->requester_offset - segments[at].origin < segments[at].length)
            return SEGMENT_EXCLUSIVE;
    for (uint32_t at = deepest; at != kept; at = segments[at].parent)
        table_entry(image, at)[STATUS_BYTE] = STATUS_ABSENT;
    for (uint32_t at = wanted; at != kept; at = segments[at].parent) {
        segment_place(&segments[at], image, address);
        table_entry(image, at)[STATUS_BYTE] = STATUS_IN_STORAGE;
        request->changed_offset = segments[at].origin;
        request->changed_length += segments[at].length;
    }
    image[region_offset(segments[wanted].region) + 1] = (uint8_t)(wanted + 1);
    return SEGMENT_READY;
}
