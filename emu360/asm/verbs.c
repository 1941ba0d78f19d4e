// Operation codes: the assembler's own, and machine instructions as they are first met.
#include "emu360/asm/context.h"

#include <assert.h>

static const verb unknown_verb = {.kind = VERB_UNKNOWN};

#define DESCRIBE_VERB(name) {#name, {.kind = VERB_##name}},
static const struct {
    const char *name;
    verb meaning;
} directives[] = {{"AGOB", {.kind = VERB_AGO}},
                  {"AIFB", {.kind = VERB_AIF}},
                  CONDITIONAL_VERBS(DESCRIBE_VERB) EXPANDER_VERBS(DESCRIBE_VERB)
                      ASSEMBLER_VERBS(DESCRIBE_VERB)};

verb_name *asm_verb_name(assembler *self, slice name) {
    verb_name *found = asm_names_find(&self->names, (name_key){SPACE_VERB, 0, name}, sizeof *found);
    assert(found);
    return found;
}

void asm_verbs_start(assembler *self) {
    for (size_t at = 0; at < COUNT_OF(directives); at++)
        *asm_verb_name(self, slice_of(directives[at].name)) =
            (verb_name){&directives[at].meaning, true};
}

const verb *asm_verb_known(assembler *self, verb_name *name) {
    if (name->meaning)
        return name->meaning;
    mnemonic_meaning instruction = mnemonic_find(asm_name_of(name));
    if (!instruction.info ||
        !level_is_available(instruction.info->level, self->options->strict_360))
        return name->meaning = &unknown_verb;
    verb *meaning = asm_arena_take(&self->memory, sizeof *meaning);
    *meaning = (verb){VERB_INSTRUCTION, instruction, NULL};
    // Outside ASSIST its names are macros, and a library that has them means them.
    name->is_settled = instruction.info->level != LEVEL_ASSIST;
    return name->meaning = meaning;
}

verb_kind asm_card_verb(assembler *self, const card *which) {
    return which->verb ? asm_verb_known(self, which->verb)->kind : VERB_UNKNOWN;
}

void asm_verb_remove(verb_name *name) {
    *name = (verb_name){&unknown_verb, false};
}

void asm_report_unknown_verb(assembler *self, const verb_name *name) {
    const statement *current = &self->current;
    const char *text = asm_name_of(name), *at = current->operation;
    const char *later = mnemonic_later_architecture(text);
    const instruction_info *info = mnemonic_find(text).info;
    if (later)
        asm_report(self, SEVERITY_ERROR, at,
                   "%s is an instruction of %s; this machine is an S/360 with the S/370 additions",
                   text, later);
    else if (strcmp(text, "XGET") == 0 || strcmp(text, "XPUT") == 0)
        asm_report(self, SEVERITY_ERROR, at,
                   "ASSIST's %s is not supported; use a DCB with OPEN and %s", text, text + 1);
    else if (strcmp(text, "XLIMD") == 0)
        asm_report(self, SEVERITY_ERROR, at,
                   "ASSIST's XLIMD is not supported; leave it out, as an abend dumps no storage");
    else if (info && !level_is_available(info->level, self->options->strict_360))
        asm_report(self, SEVERITY_ERROR, at,
                   "%s is an S/370 instruction, which --strict-360 rules out", text);
    else if (*current->name &&
             asm_verb_known(self, asm_verb_name(self, slice_of(current->name)))->kind)
        asm_report(self, SEVERITY_ERROR, current->name,
                   "%s starts in column 1, so it is read as a name; put a blank before it",
                   current->name);
    else
        asm_report(self, SEVERITY_ERROR, at,
                   "%.80s is not an instruction, and no macro of that name was found", text);
}
