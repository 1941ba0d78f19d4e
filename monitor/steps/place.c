#include "monitor/steps/place.h"

#include "monitor/supervisor/services.h"

#include <stdio.h>

place place_of(const task *viewer, uint32_t address) {
    place result = {0};
    module_place found;
    address &= ADDRESS_MASK;
    result.in_module = step_locate(task_step(viewer), address, &found);
    if (!result.in_module) {
        snprintf(result.short_name, sizeof result.short_name, "%06X", address);
        snprintf(result.name, sizeof result.name, "address %06X", address);
        return result;
    }
    const load_module *module = found.module;
    module_location location = load_module_locate(
        module, task_fetchable(viewer, found.origin, module->length), found.offset);
    result.line = location.line;
    snprintf(result.short_name, sizeof result.short_name, "%s+%X", module->name, found.offset);
    if (location.section && *location.section && location.section_offset != found.offset)
        snprintf(result.name, sizeof result.name, "%s (section %s+%X)", result.short_name,
                 location.section, location.section_offset);
    else
        snprintf(result.name, sizeof result.name, "%s", result.short_name);
    return result;
}

shown_instruction instruction_at(const task *viewer, uint32_t address) {
    shown_instruction shown = {0};
    for (uint32_t at = 0; at < INSTRUCTION_MAX_BYTES; at++) {
        const uint8_t *byte = task_fetchable(viewer, address + at, 1);
        shown.bytes[at] = byte ? *byte : 0;
    }
    size_t length = disassemble(shown.bytes, shown.source);
    for (size_t at = 0; at < length; at++)
        snprintf(shown.hexadecimal + 2 * at, 3, "%02X", shown.bytes[at]);
    return shown;
}

void append_statement(buffer *out, const source_line *line) {
    enum {
        STATEMENT_COLUMNS = 72,
        CARD_BYTES = 80
    };
    const char *text = line->text ? line->text : "";
    size_t length = strlen(text);
    if (length == CARD_BYTES && text[STATEMENT_COLUMNS - 1] == ' ')
        length = STATEMENT_COLUMNS;
    while (length && text[length - 1] == ' ')
        length--;
    for (size_t at = strspn(text, " \t"); at < length; at++)
        buffer_append_byte(out, (uint8_t)text[at] < ' ' ? ' ' : (uint8_t)text[at]);
}
