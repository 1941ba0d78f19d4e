// Turns a region into x86-64 code.
#pragma once

#include "emu360/jit/gateway.h"
#include "emu360/jit/region.h"

// What the code of every region refers to.
typedef struct {
    storage *main_storage;
    guest_code guest;
    code_memory memory;
    gateway routines;
    uint64_t surcharges; // Budget that MVCL and CLCL have taken for their length.
} translation_context;

// Returns the code's offset, for the directory, or 0 if there is no room for it.
uint32_t translate_region(translation_context *context, const region *source);
