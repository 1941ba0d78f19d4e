#include "monitor/programs/program_file.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "emu360/link/deck.h"
#include "emu360/link/module_file.h"
#include "monitor/programs/assist_deck.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    FILE_LIMIT_BYTES = 64 << 20,
    SEVERITY_ERROR = 8,
};

// Control statements may come before the first object card.
static bool is_object_deck(byte_span bytes) {
    for (size_t at = 0; at + 4 <= bytes.length; at += CARD_BYTES)
        if (bytes.data[at] == OBJECT_CARD_MARK && bytes.data[at + 1] > 0xC0)
            return true;
    return false;
}

assembly *program_assemble(const char *path, byte_span source, assembler_options options) {
    size_t count = options.macro_folder_count;
    const char **folders = allocate((count + 2) * sizeof *folders);
    for (size_t at = 0; at < count; at++)
        folders[at] = options.macro_folders[at];
    char *path_copy = copy_text(path), *supplied = installed_path("share/tp360/maclib");
    folders[count++] = dirname(path_copy);
    folders[count++] = supplied;
    options.macro_folders = folders;
    options.macro_folder_count = count;
    assembly *result = assemble(path, source, &options);
    free(supplied);
    free(path_copy);
    free(folders);
    return result;
}

bool program_file_read(program_file *self, const char *path, const build_options *options,
                       buffer *diagnostics) {
    *self = (program_file){.input.name = path};
    failure why;
    if (!file_read(path, FILE_LIMIT_BYTES, &self->bytes, &why)) {
        buffer_printf(diagnostics, "%s\n", why.text);
        return false;
    }
    if (module_file_recognize(buffer_span(&self->bytes)) ||
        is_object_deck(buffer_span(&self->bytes))) {
        self->input.deck = buffer_span(&self->bytes);
        return true;
    }
    if (self->bytes.length > 2 && memcmp(self->bytes.data, "//", 2) == 0) {
        buffer_printf(diagnostics, "%s:1: this is JCL; give just the assembler source in it\n",
                      path);
        return false;
    }
    assist_deck_split(&self->bytes, options->data_cards);
    assembler_options assembling = {
        .macro_folders = options->macro_folders,
        .macro_folder_count = options->macro_folder_count,
        .strict_360 = options->strict_360,
        .want_listing = options->listing != NULL,
    };
    assembly *result = program_assemble(path, buffer_span(&self->bytes), assembling);
    self->assembled = result;
    buffer_append(diagnostics, result->diagnostics.data, result->diagnostics.length);
    if (options->listing)
        buffer_append(options->listing, result->listing.data, result->listing.length);
    self->input.deck = buffer_span(&result->deck);
    self->input.lines = result->lines;
    self->input.line_count = result->line_count;
    return result->severity < SEVERITY_ERROR;
}

load_module *program_file_link(const program_file *self, const link_options *linking) {
    int return_code;
    if (!module_file_recognize(self->input.deck))
        return link_module(&self->input, 1, linking, &return_code);
    failure why;
    load_module *module = module_file_decode(self->input.deck, &why);
    if (!module) {
        buffer_printf(linking->diagnostics, "%s: %s\n", self->input.name, why.text);
        return NULL;
    }
    snprintf(module->name, sizeof module->name, "%s", linking->name);
    if (linking->usability > module->usability && module->segment_count <= 1)
        module->usability = linking->usability;
    return module;
}

void program_file_release(program_file *self) {
    if (self->assembled)
        assembly_destroy(self->assembled);
    buffer_free(&self->bytes);
}
