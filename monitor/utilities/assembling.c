// The assembler as a job step: SYSIN and SYSLIB in; SYSGO or SYSLIN, SYSPUNCH and SYSPRINT out.
// An object deck has no source lines, so the job keeps them for the linkage editor.
#include "emu360/asm/assembler.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "monitor/utilities/utility.h"

#include <stdlib.h>

enum {
    KEPT_ASSEMBLIES = 16,
    KEPT_LINES_LIMIT = 200000, // Of one of them.
    CODE_NOT_RUN = 20,
};

typedef struct {
    assembly *kept[KEPT_ASSEMBLIES];
    size_t count; // Of all that there have been.
} assemblies;

static void release_assemblies(void *contents) {
    assemblies *self = contents;
    for (size_t at = 0; at < KEPT_ASSEMBLIES; at++)
        assembly_destroy(self->kept[at]);
    free(self);
}

static void keep_for_linking(utility *self, assembly *made) {
    job_memo *memo = step_data_job_memo(self->step);
    if (!made->deck.length || made->line_count > KEPT_LINES_LIMIT) {
        assembly_destroy(made);
        return;
    }
    if (!memo->contents)
        *memo = (job_memo){allocate(sizeof(assemblies)), release_assemblies};
    assemblies *all = memo->contents;
    assembly **slot = &all->kept[all->count++ % KEPT_ASSEMBLIES];
    assembly_destroy(*slot);
    buffer_free(&made->listing);
    *slot = made;
}

source_line *assembled_lines(utility *self, byte_span cards, size_t *count) {
    const assemblies *all = step_data_job_memo(self->step)->contents;
    buffer lines = {0};
    for (size_t at = 0; all && cards.length && at < KEPT_ASSEMBLIES; at++) {
        const assembly *made = all->kept[at];
        if (made && memmem(cards.data, cards.length, made->deck.data, made->deck.length))
            buffer_append(&lines, made->lines, made->line_count * sizeof *made->lines);
    }
    *count = lines.length / sizeof(source_line);
    return (source_line *)lines.data;
}

static bool read_member(void *context, const char *name, buffer *text, failure *why) {
    utility *self = context;
    stored_status status = step_data_read_member(self->step, "SYSLIB", name, true, text, why);
    if (status == STORED_ABSENT)
        *why->text = '\0';
    return status == STORED_FOUND;
}

static bool must_stop(void *context) {
    return !utility_goes_on(context);
}

// SYSPARM(text) or SYSPARM=text. The caller frees it.
static char *sysparm_in(const char *options) {
    const char *value = option_in(options, "SYSPARM");
    if (!value || !*value || *value == ',')
        return NULL;
    const char *end = *value++ == '(' ? ")" : ",";
    if (*value == '\'') {
        value++;
        end = "'";
    }
    return format_text("%.*s", (int)strcspn(value, end), value);
}

static assembly *assemble_source(utility *self, byte_span source, const char *options) {
    char *supplied = installed_path("share/tp360/maclib"), *sysparm = sysparm_in(options);
    const char *folders[] = {step_data_catalog_options(self->step)->macro_folder, supplied};
    size_t skipped = folders[0] ? 0 : 1;
    const jcl_dd *dd = step_data_definition(self->step, "SYSIN");
    char *name = dd->kind != JCL_DATA_SET
                     ? copy_text("SYSIN")
                     : format_text(*dd->member ? "%s(%s)" : "%s%s", dd->data_set, dd->member);
    assembly *made =
        assemble(name, source,
                 &(assembler_options){
                     .macro_folders = folders + skipped,
                     .macro_folder_count = COUNT_OF(folders) - skipped,
                     .sysparm = sysparm,
                     .want_listing = self->messages.file && self->messages.dd->kind != DD_DUMMY &&
                                     !option_in(options, "NOLIST"),
                     .read_member = read_member,
                     .must_stop = must_stop,
                     .context = self,
                 });
    free(name);
    free(sysparm);
    free(supplied);
    return made;
}

static void punch(utility *self, const char *dd_name, byte_span deck) {
    output cards;
    if (!output_open(self, &cards, dd_name,
                     (record_format){RECFM_FIXED | RECFM_BLOCKED, CARD_COLUMNS, 0}))
        return;
    for (size_t at = 0; at < deck.length; at += CARD_COLUMNS)
        if (!output_write(self, &cards, (byte_span){deck.data + at, CARD_COLUMNS}))
            break;
    output_close(&cards);
}

// A deck is punched to SYSOUT only on request, for there it is only printed, as nonsense.
static void write_decks(utility *self, byte_span deck, const char *options) {
    if (!option_in(options, "NOOBJ") && !option_in(options, "NOOBJECT") &&
        !option_in(options, "NOLOAD"))
        punch(self, step_data_find(self->step, "SYSGO") ? "SYSGO" : "SYSLIN", deck);
    const jcl_dd *dd = step_data_definition(self->step, "SYSPUNCH");
    if (dd && !option_in(options, "NODECK") &&
        (dd->kind != JCL_SYSOUT || option_in(options, "DECK")))
        punch(self, "SYSPUNCH", deck);
}

int run_assembler(utility *self) {
    buffer source = {0};
    failure why;
    if (!step_data_read(self->step, "SYSIN", true, &source, &why)) {
        utility_complain(self, "The assembler cannot read SYSIN: %s", why.text);
        buffer_free(&source);
        return CODE_NOT_RUN;
    }
    char *options = utility_parm(self);
    assembly *made = assemble_source(self, buffer_span(&source), options);
    int severity = made->severity;
    self->starts_page = made->listing.length;
    utility_print_text(self,
                       buffer_span(made->listing.length ? &made->listing : &made->diagnostics));
    buffer_append(self->log, made->diagnostics.data, made->diagnostics.length);
    write_decks(self, buffer_span(&made->deck), options);
    keep_for_linking(self, made);
    free(options);
    buffer_free(&source);
    return severity;
}
