// The system variable symbols. A program's own variable of the same name hides one.
#include "emu360/asm/macro.h"

#include <stdio.h>
#include <time.h>

typedef enum {
    SYSTEM_INDEX = SYSTEM_LIST + 1,
    SYSTEM_SECTION,
    SYSTEM_COUNTER,
    SYSTEM_SECTION_TYPE,
    SYSTEM_PARAMETER,
    SYSTEM_DATE,
    SYSTEM_CENTURY_DATE,
    SYSTEM_TIME,
    SYSTEM_NESTING,
    SYSTEM_MACRO,
    SYSTEM_ASSEMBLER,
    SYSTEM_VERSION,
    SYSTEM_COUNT
} system_variable;

static const char *const system_names[SYSTEM_COUNT] = {
    [SYSTEM_LIST] = "SYSLIST",    [SYSTEM_INDEX] = "SYSNDX",         [SYSTEM_SECTION] = "SYSECT",
    [SYSTEM_COUNTER] = "SYSLOC",  [SYSTEM_SECTION_TYPE] = "SYSSTYP", [SYSTEM_PARAMETER] = "SYSPARM",
    [SYSTEM_DATE] = "SYSDATE",    [SYSTEM_CENTURY_DATE] = "SYSDATC", [SYSTEM_TIME] = "SYSTIME",
    [SYSTEM_NESTING] = "SYSNEST", [SYSTEM_MACRO] = "SYSMAC",         [SYSTEM_ASSEMBLER] = "SYSASM",
    [SYSTEM_VERSION] = "SYSVER",
};

void asm_system_variables_start(assembler *self) {
    expander *state = self->expander;
    for (unsigned each = SYSTEM_LIST; each < SYSTEM_COUNT; each++)
        asm_variable_name(self, slice_of(system_names[each]))->system = (uint8_t)each;
    state->start_time = time(NULL);
    buffer parameter = {0};
    if (self->options->sysparm)
        asm_line_columns(&parameter, slice_of(self->options->sysparm));
    state->sysparm = asm_arena_text(&self->memory, slice_of(buffer_text(&parameter)));
    buffer_free(&parameter);
}

static const char *clock_text(expander *state, system_variable which) {
    time_t start = (time_t)state->start_time;
    struct tm local;
    localtime_r(&start, &local);
    char *text = state->clock_text;
    size_t size = sizeof state->clock_text;
    if (which == SYSTEM_DATE)
        snprintf(text, size, "%02d/%02d/%02d", local.tm_mon + 1, local.tm_mday,
                 local.tm_year % 100);
    else
        strftime(text, size, which == SYSTEM_TIME ? "%H.%M" : "%Y%m%d", &local);
    return text;
}

static const char *index_text(frame *call) {
    if (!*call->index_text)
        snprintf(call->index_text, sizeof call->index_text, "%04u", call->index);
    return call->index_text;
}

static const char *system_text(assembler *self, system_variable which) {
    frame *call = current_frame(self);
    if (!call->macro)
        asm_note_section(self, call);
    switch (which) {
    case SYSTEM_INDEX:
        return index_text(call);
    case SYSTEM_SECTION:
        return call->section;
    case SYSTEM_COUNTER:
        return call->counter;
    case SYSTEM_SECTION_TYPE:
        return call->section_type;
    case SYSTEM_PARAMETER:
        return self->expander->sysparm;
    case SYSTEM_MACRO:
        return call->macro ? call->macro->name : "OPEN CODE";
    case SYSTEM_ASSEMBLER:
        return "TP360 ASSEMBLER";
    case SYSTEM_VERSION:
        return TP360_VERSION;
    default:
        return clock_text(self->expander, which);
    }
}

variable_value asm_system_value(assembler *self, const variable_name *name) {
    if (name->system == SYSTEM_NESTING)
        return (variable_value){{"", 0}, (int32_t)self->expander->depth, false};
    return (variable_value){slice_of(system_text(self, name->system)), 0, true};
}
