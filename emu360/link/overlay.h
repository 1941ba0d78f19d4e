// The parts of layout that only a planned overlay needs.
#pragma once

#include "emu360/link/layout.h"

// Decides which V-constants go through entry tables, and warns of exclusive calls.
void overlay_plan_items(load_module *self, link_log *log);

uint32_t overlay_segment_table_bytes(const load_module *self);

// Gives the segment's entry table its place, from `offset` on, and returns its end.
uint64_t overlay_place_entry_table(load_module *self, uint32_t segment, uint64_t offset);

// The item that the constant points to, or NULL if it points straight to its target.
const entry_item *overlay_item_for(const load_module *self, const address_constant *constant);

void overlay_write_tables(load_module *self);

// Whether the segment is in the placed copy. With no copy, only the root is.
bool overlay_is_in_storage(const load_module *self, const uint8_t *image, uint32_t segment);
