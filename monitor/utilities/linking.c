// The linkage editor and the loader as job steps. Both read SYSLIN and call modules from SYSLIB.
// The first stores what it makes in SYSLMOD; the second has the step go on to run it.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/link/linker.h"
#include "emu360/link/module_file.h"
#include "monitor/utilities/utility.h"

#include <stdlib.h>

enum {
    CODE_SEVERE = 12,
    CODE_TERMINAL = 16,
    LOGGED_LIMIT_BYTES = 64 << 10,
};

typedef struct {
    link_files files; // First, so that its address is that of the whole.
    utility *owner;
} step_files;

static link_file_result read_file(link_files *files, const char *dd_name, const char *member,
                                  buffer *contents, failure *why) {
    utility *self = ((step_files *)files)->owner;
    if (!utility_goes_on(self)) {
        failure_set(why, "the step is ending");
        return LINK_FILE_FAILED;
    }
    if (!*member)
        return step_data_read(self->step, dd_name, false, contents, why) ? LINK_FILE_READ
               : step_data_find(self->step, dd_name)                     ? LINK_FILE_FAILED
                                                                         : LINK_FILE_ABSENT;
    stored_status status = step_data_read_member(self->step, dd_name, member, false, contents, why);
    return status == STORED_FOUND    ? LINK_FILE_READ
           : status == STORED_ABSENT ? LINK_FILE_ABSENT
                                     : LINK_FILE_FAILED;
}

static module_usability usability_in(const char *options) {
    const char *level = option_in(options, "REUS");
    if (option_in(options, "RENT") || option_in(options, "REFR") ||
        (level && *level && *level != ',' && strncmp(level + 1, "RE", 2) == 0))
        return MODULE_REENTERABLE;
    return level && (!*level || strncmp(level + 1, "NONE", 4) != 0) ? MODULE_SERIALLY_REUSABLE
                                                                    : MODULE_NOT_REUSABLE;
}

// EP=name becomes an ENTRY statement.
static void append_entry_card(buffer *cards, const char *options) {
    const char *value = option_in(options, "EP");
    if (!value || *value != '=')
        return;
    char *text = format_text(" ENTRY %.*s", (int)strcspn(value + 1, ","), value + 1);
    ebcdic_pad(buffer_extend(cards, CARD_COLUMNS), CARD_COLUMNS, text);
    free(text);
}

static int link_step(utility *self, const char *options, const char *name, library *modules) {
    buffer cards = {0}, map = {0}, diagnostics = {0};
    failure why;
    if (!step_data_read(self->step, "SYSLIN", false, &cards, &why)) {
        utility_complain(self, "The linkage editor cannot read SYSLIN: %s", why.text);
        buffer_free(&cards);
        return CODE_TERMINAL;
    }
    append_entry_card(&cards, options);
    link_input input = {.name = "SYSLIN", .deck = buffer_span(&cards)};
    source_line *lines = assembled_lines(self, input.deck, &input.line_count);
    input.lines = lines;
    step_files files = {{read_file}, self};
    link_options linking = {.name = name,
                            .usability = usability_in(options),
                            .map = option_in(options, "MAP") || option_in(options, "XREF") ? &map
                                                                                           : NULL,
                            .diagnostics = &diagnostics,
                            .files = &files.files,
                            .only_loadable = option_in(options, "OL"),
                            .no_calls = option_in(options, "NCAL") || option_in(options, "NOCALL"),
                            .let = option_in(options, "LET")};
    int code = link_modules(&input, 1, &linking, modules);
    self->starts_page = true;
    utility_print_text(self, buffer_span(&diagnostics));
    utility_print_text(self, buffer_span(&map));
    if (diagnostics.length <= LOGGED_LIMIT_BYTES)
        buffer_append(self->log, diagnostics.data, diagnostics.length);
    free(lines);
    buffer_free(&cards);
    buffer_free(&map);
    buffer_free(&diagnostics);
    return code;
}

// The last name is `also`, which may be empty.
static bool store(utility *self, const load_module *module, const char *also) {
    buffer file = {0};
    module_file_encode(module, &file);
    bool good = true;
    for (size_t at = 0; good && at < module->alias_count + 2; at++) {
        const char *name = !at                         ? module->name
                           : at <= module->alias_count ? module->aliases[at - 1].name
                                                       : also;
        failure why;
        if (!*name || (at && strcmp(name, module->name) == 0))
            continue;
        good = utility_goes_on(self) &&
               (step_data_store_module(self->step, "SYSLMOD", name, buffer_span(&file), &why) ||
                utility_complain(self, "%s cannot be stored: %s", name, why.text));
        if (good)
            utility_print(self, "****%-8s HAS BEEN STORED IN THE DATA SET", name);
    }
    buffer_free(&file);
    return good;
}

int run_linkage_editor(utility *self) {
    const jcl_dd *target = step_data_definition(self->step, "SYSLMOD");
    if (!target) {
        utility_complain(self, "IEC130I SYSLMOD DD STATEMENT MISSING");
        return CODE_TERMINAL;
    }
    char *options = utility_parm(self);
    library *modules = library_new();
    int code = link_step(self, options, *target->member ? target->member : "TEMPNAME", modules);
    // A later step runs a temporary member by the DD's name for it, whatever NAME has called it.
    const char *also =
        library_count(modules) == 1 && *target->data_set == '&' ? target->member : "";
    for (size_t at = 0; at < library_count(modules); at++)
        if (!store(self, library_module(modules, at), also) && code < CODE_SEVERE)
            code = CODE_SEVERE;
    library_destroy(modules);
    free(options);
    return code;
}

// What follows a slash in the PARM is the program's own.
static byte_span program_parm(const utility *self) {
    byte_span parm = step_data_step(self->step)->parm;
    const uint8_t *slash =
        parm.length ? memchr(parm.data, ebcdic_from_latin1['/'], parm.length) : NULL;
    return slash ? (byte_span){slash + 1, (size_t)(parm.data + parm.length - slash - 1)}
                 : (byte_span){0};
}

static load_module *copy_module(const load_module *module) {
    buffer file = {0};
    failure ignored; // It has only just been encoded.
    module_file_encode(module, &file);
    load_module *copy = module_file_decode(buffer_span(&file), &ignored);
    buffer_free(&file);
    return copy;
}

int run_loader(utility *self) {
    char *options = utility_parm(self);
    options[strcspn(options, "/")] = '\0';
    library *modules = library_new();
    int code = link_step(self, options, "GO", modules);
    load_module *module = library_count(modules) ? copy_module(library_module(modules, 0)) : NULL;
    if (module)
        step_data_substitute_program(self->step, module, program_parm(self));
    self->result.program_follows = module;
    library_destroy(modules);
    free(options);
    return code;
}
