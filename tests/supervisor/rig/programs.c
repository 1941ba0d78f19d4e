#include "emu360/asm/assembler.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "emu360/link/linker.h"
#include "tests/supervisor/rig/rig.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    char name[NAME_BYTES + 1];
    char attributes[80];
    buffer source, statements, expected;
} module_text;

static void give_up(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    abort();
}

static load_module *build_module(module_text *text) {
    static const char *const folders[] = {SOURCE_ROOT "/tests/supervisor/macros",
                                          SOURCE_ROOT "/monitor/maclib"};
    assembler_options options = {.macro_folders = folders, .macro_folder_count = COUNT_OF(folders)};
    buffer_printf(&text->source, " END\n");
    assembly *assembled = assemble(text->name, buffer_span(&text->source), &options);
    if (assembled->severity)
        give_up(text->name, buffer_text(&assembled->diagnostics));
    buffer_append(&assembled->deck, text->statements.data, text->statements.length);

    buffer diagnostics = {0};
    link_options linking = {.name = text->name, .diagnostics = &diagnostics};
    if (strstr(text->attributes, "RENT"))
        linking.usability = MODULE_REENTERABLE;
    if (strstr(text->attributes, "REUS"))
        linking.usability = MODULE_SERIALLY_REUSABLE;
    link_input input = {.name = text->name, .deck = buffer_span(&assembled->deck)};
    int return_code;
    load_module *module = link_module(&input, 1, &linking, &return_code);
    if (!module)
        give_up(text->name, buffer_text(&diagnostics));
    module->only_loadable = strstr(text->attributes, "OL");
    buffer_free(&diagnostics);
    assembly_destroy(assembled);
    return module;
}

static void add_module(rig_programs *self, module_text *text) {
    if (text->name[0]) {
        bool is_main = strstr(text->attributes, "MAIN");
        if (!library_add(is_main ? self->main_library : self->private_library, build_module(text)))
            give_up(text->name, "the name is in use");
    }
    if (text->expected.length) {
        self->cases =
            grow_array(self->cases, &self->case_capacity, self->case_count + 1, sizeof(rig_case));
        rig_case *added = &self->cases[self->case_count++];
        *added =
            (rig_case){.job_only = strstr(text->attributes, "JOB"), .expected = text->expected};
        memcpy(added->module, text->name, sizeof added->module);
    }
    buffer_free(&text->source);
    buffer_free(&text->statements);
    *text = (module_text){0};
}

rig_programs rig_build(const char *path) {
    rig_programs self = {.main_library = library_new(), .private_library = library_new()};
    buffer file = {0};
    failure why;
    if (!text_file_read(path, 1 << 20, &file, &why))
        give_up(path, why.text);
    module_text text = {0};
    char *rest = buffer_text(&file);
    for (char *line; (line = strsep(&rest, "\n"));) {
        if (strncmp(line, "*MODULE ", 8) == 0) {
            add_module(&self, &text);
            sscanf(line + 8, "%8s %79[^\n]", text.name, text.attributes);
        } else if (strncmp(line, "*>", 2) == 0) {
            buffer_printf(&text.expected, "%s\n", line + (line[2] ? 3 : 2));
        } else if (strncmp(line, "*LINK ", 6) == 0) {
            ebcdic_pad(buffer_extend(&text.statements, 80), 80, line + 5);
        }
        buffer_printf(&text.source, "%s\n", line);
    }
    add_module(&self, &text);
    buffer_free(&file);
    return self;
}

void rig_programs_free(rig_programs *self) {
    for (size_t i = 0; i < self->case_count; i++)
        buffer_free(&self->cases[i].expected);
    free(self->cases);
    library_destroy(self->main_library);
    library_destroy(self->private_library);
}
