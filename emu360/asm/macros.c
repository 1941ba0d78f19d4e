// Macro definitions, from the source or from a library, and calls.
#include "emu360/asm/macro.h"
#include "emu360/asm/program.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <strings.h>

enum {
    STANDARD_BRANCH_LIMIT = 4096
};

size_t asm_definition_length(assembler *self, card *first, size_t available) {
    size_t depth = 0;
    for (size_t at = 0; at < available; at++) {
        verb_kind kind = asm_card_verb(self, &first[at]);
        depth += kind == VERB_MACRO;
        if (kind == VERB_MEND && !--depth)
            return at + 1;
    }
    return 0;
}

static void file_card(assembler *self, name_key key, card *subject) {
    card **slot = asm_names_find(&self->names, key, sizeof(card *));
    assert(slot);
    if (!*slot)
        *slot = subject;
}

static void file_declarations(assembler *self, uint64_t scope, card *subject) {
    const char *end = subject->operand + strlen(subject->operand);
    for (const char *at = subject->operand; at < end;
         at = asm_entry_end(at, end, DIALECT_MODEL) + 1)
        file_card(self, (name_key){SPACE_DECLARATION, scope, name_at(at + (*at == '&'))}, subject);
}

body asm_body(assembler *self, card *cards, size_t count) {
    body made = {cards, count, ++self->expander->scope_count};
    size_t depth = 0;
    for (card *each = cards; each < cards + count; each++) {
        verb_kind kind = asm_card_verb(self, each);
        if (!depth && each->name[0] == '.')
            file_card(self, (name_key){SPACE_SEQUENCE, made.scope, slice_of(each->name + 1)}, each);
        if (!depth && kind >= VERB_GBLA && kind <= VERB_LCLC)
            file_declarations(self, made.scope, each);
        depth += kind == VERB_MACRO;
        depth -= kind == VERB_MEND && depth;
    }
    return made;
}

card *asm_body_find(assembler *self, const body *where, name_space space, slice name) {
    card **slot = asm_names_find(&self->names, (name_key){space, where->scope, name}, 0);
    return slot ? *slot : NULL;
}

static variable_name *scan_parameter_name(scanner *in, const macro *made) {
    const char *start = in->at;
    if (!scan_if(in, '&') || !starts_name(*in->at))
        asm_fail(in, start, "expected a symbolic parameter, such as &NAME");
    variable_name *name = asm_variable_name(in->owner, scan_name(in));
    asm_spend(in->owner, made->parameter_count / 64);
    bool is_repeated = name == made->name_parameter;
    for (size_t at = 0; at < made->parameter_count; at++)
        is_repeated |= made->parameters[at].name == name;
    if (is_repeated)
        asm_fail(in, start, "&%s is already a parameter of this macro", asm_name_of(name));
    return name;
}

static void read_prototype(assembler *self, const card *prototype, macro *made) {
    scanner in = scanner_at(self, prototype->name);
    if (*in.at) {
        made->name_parameter = scan_parameter_name(&in, made);
        asm_expect_end(&in);
    }
    const char *end = prototype->operand + strlen(prototype->operand);
    size_t most = 1;
    for (const char *at = prototype->operand; at < end; at++)
        most += *at == ',';
    made->parameters = asm_arena_take(&self->memory, most * sizeof(parameter));
    in = scanner_at(self, prototype->operand);
    do {
        if (!*in.at || *in.at == ',')
            continue;
        parameter added = {.name = scan_parameter_name(&in, made), .standard = {"", 0}};
        added.is_keyword = scan_if(&in, '=');
        if (added.is_keyword) {
            added.standard = slice_between(in.at, asm_entry_end(in.at, end, DIALECT_PLAIN));
            in.at += added.standard.length;
        }
        if (!in.has_failed)
            made->parameters[made->parameter_count++] = added;
    } while (scan_if(&in, ',') && !self->is_stopped);
    asm_expect_end(&in);
}

// `cards` run from MACRO to MEND. NULL after a fault.
static macro *read_definition(assembler *self, card *cards, size_t count) {
    size_t at = 1;
    while (cards[at].kind != CARD_STATEMENT)
        at++;
    const card *prototype = &cards[at];
    statement outer = self->current;
    asm_focus(self, prototype);
    macro *made = NULL;
    if (at + 1 == count || !asm_is_name(slice_of(prototype->operation))) {
        asm_report(self, SEVERITY_ERROR, NULL,
                   "MACRO must be followed by a prototype, with the macro's name as its operation");
    } else {
        made = asm_arena_take(&self->memory, sizeof *made);
        made->name = asm_name_of(prototype->verb);
        made->prototype = prototype;
        made->body = asm_body(self, cards + at + 1, count - at - 1);
        self->current.macro_name = self->current.origin == prototype ? NULL : made->name;
        if (prototype->problem)
            asm_report_problem(self, prototype->problem);
        read_prototype(self, prototype, made);
    }
    self->current = outer;
    return made;
}

static const verb *verb_of_macro(assembler *self, const macro *made) {
    verb *meaning = asm_arena_take(&self->memory, sizeof *meaning);
    *meaning = (verb){.kind = VERB_CALL, .macro = made};
    return meaning;
}

size_t asm_define_macro(assembler *self, card *first, size_t available) {
    compiled_card *compiled = asm_compiled(self, first);
    if (!compiled->definition || compiled->definition_length > available) {
        size_t length = asm_definition_length(self, first, available);
        if (!length) {
            asm_stop(self, "this MACRO has no MEND");
            return available;
        }
        asm_spend(self, length);
        const macro *made = read_definition(self, first, length);
        if (!made)
            return length;
        compiled->definition = verb_of_macro(self, made);
        compiled->definition_length = length;
    }
    *compiled->definition->macro->prototype->verb = (verb_name){compiled->definition, true};
    return compiled->definition_length;
}

static macro *read_library_macro(assembler *self, const source_file *file) {
    card_list list = asm_read_cards(self, file);
    size_t at = 0;
    while (at < list.count && (list.cards[at].kind != CARD_STATEMENT ||
                               asm_card_verb(self, &list.cards[at]) == VERB_ICTL))
        at++;
    bool starts_well = at < list.count && asm_card_verb(self, &list.cards[at]) == VERB_MACRO;
    size_t length = starts_well ? asm_definition_length(self, list.cards + at, list.count - at) : 0;
    if (length)
        return read_definition(self, list.cards + at, length);
    asm_report(self, SEVERITY_ERROR, NULL, "%s is not a macro definition: it %s", file->name,
               starts_well ? "has no MEND" : "does not start with MACRO");
    return NULL;
}

const verb *asm_verb_resolve(assembler *self, verb_name *name) {
    const verb *meaning = asm_verb_known(self, name);
    if (name->is_settled)
        return meaning;
    name->is_settled = true;
    failure why;
    const source_file *file = asm_member(self, slice_of(asm_name_of(name)), MEMBER_MACRO, &why);
    if (*why.text)
        asm_report(self, SEVERITY_ERROR, NULL, "%s", why.text);
    macro *made = file ? read_library_macro(self, file) : NULL;
    if (!made)
        return meaning;
    made->is_from_library = true;
    made->is_supplied = file->is_supplied;
    return name->meaning = verb_of_macro(self, made);
}

void asm_note_section(assembler *self, frame *call) {
    const location_counter *counter = self->program->counter;
    const section *owner = counter ? counter->section : NULL;
    call->section = owner ? owner->name : "";
    call->counter = owner ? counter->name : "";
    call->section_type = !owner                          ? ""
                         : owner->kind == SECTION_DUMMY  ? "DSECT"
                         : owner->kind == SECTION_COMMON ? "COM"
                         : owner->is_read_only           ? "RSECT"
                                                         : "CSECT";
}

// Library macros test for words in upper case, so a call typed in lower case is raised to match.
static bool wants_upper_case(assembler *self, const macro *called) {
    const macro *caller = current_frame(self)->macro;
    if (!called->is_from_library || (caller && caller->is_from_library))
        return false;
    const char *operation = self->current.model->operation;
    return called->is_supplied || upper_case(*operation) != *operation;
}

static void raise_unquoted(char *text) {
    for (char *at = text; *at;) {
        const char *next = asm_step(text, at, DIALECT_PLAIN);
        if (!next)
            return;
        *at = upper_case(*at);
        at += next - at;
    }
}

// Each value is kept as its length, its text and a terminator.
static void save_argument(assembler *self, frame *callee, const formula *value, bool is_raised) {
    buffer *scratch = &self->expander->scratch;
    size_t mark = scratch->length;
    asm_push_text(self, value);
    slice text = asm_text_since(self, mark);
    if (text.length > LIMIT_STRING_LENGTH * 4) {
        asm_stop(self, "a macro operand is longer than the limit of %d characters",
                 LIMIT_STRING_LENGTH * 4);
        text.length = 0;
    }
    char *saved = (char *)buffer_extend(&callee->argument_text, sizeof(size_t) + text.length + 1);
    memcpy(saved, &text.length, sizeof(size_t));
    memcpy(saved + sizeof(size_t), text.data, text.length);
    saved[sizeof(size_t) + text.length] = '\0';
    if (is_raised)
        raise_unquoted(saved + sizeof(size_t));
    scratch->length = mark;
}

static slice next_argument(const char **saved) {
    slice text = {*saved + sizeof(size_t), 0};
    memcpy(&text.length, *saved, sizeof(size_t));
    *saved = text.data + text.length + 1;
    return text;
}

static void add_positional(frame *callee, slice text) {
    callee->arguments = grow_array(callee->arguments, &callee->argument_capacity,
                                   callee->argument_count + 1, sizeof(slice));
    callee->arguments[callee->argument_count++] = text;
}

static void give_keyword(assembler *self, frame *callee, const clause *argument, slice text) {
    variable *keyword = bound_variable(self->expander, argument->keyword);
    if (keyword && keyword->type == TYPE_KEYWORD) {
        if (keyword->is_given)
            asm_report(self, SEVERITY_ERROR, argument->text.data, "%.*s= is given twice",
                       SHOWN(argument->text));
        keyword->is_given = true;
        keyword->argument = text;
        return;
    }
    asm_report(self, SEVERITY_WARNING, argument->text.data,
               "%s has no keyword %.*s, so this is taken as a positional operand",
               callee->macro->name, SHOWN(argument->text));
    size_t prefix = argument->text.length + 1;
    char *whole = asm_arena_take(&self->memory, prefix + text.length + 1);
    memcpy(whole, argument->text.data, prefix);
    memcpy(whole + prefix, text.data, text.length);
    add_positional(callee, (slice){whole, prefix + text.length});
}

static void bind_parameters(assembler *self, frame *callee, const compiled_card *call) {
    const macro *called = callee->macro;
    const parameter *end = called->parameters + called->parameter_count;
    for (const parameter *each = called->parameters; each < end; each++)
        asm_bind_local(self, each->name, each->is_keyword ? TYPE_KEYWORD : TYPE_POSITIONAL)
            ->argument = each->standard;
    const char *saved = (const char *)callee->argument_text.data;
    add_positional(callee, next_argument(&saved));
    for (const clause *each = call->clauses; each; each = each->next) {
        if (each->keyword)
            give_keyword(self, callee, each, next_argument(&saved));
        else
            add_positional(callee, next_argument(&saved));
    }
    if (called->name_parameter)
        asm_bind_local(self, called->name_parameter, TYPE_POSITIONAL)->argument =
            callee->arguments[0];
    size_t position = 1;
    for (const parameter *each = called->parameters;
         each < end && position < callee->argument_count; each++)
        if (!each->is_keyword)
            each->name->bound->argument = callee->arguments[position++];
}

void asm_start_frame(frame *started, const body *code) {
    started->body = code;
    started->next = 0;
    started->has_exited = false;
    started->branches_left = STANDARD_BRANCH_LIMIT;
}

void asm_call_macro(assembler *self, const macro *called, const compiled_card *call) {
    expander *state = self->expander;
    if (state->depth == LIMIT_MACRO_DEPTH) {
        asm_stop(self,
                 "macro calls are nested deeper than the limit of %d; look for a recursion of %s "
                 "that does not end",
                 LIMIT_MACRO_DEPTH, called->name);
        return;
    }
    frame *callee = &state->frames[state->depth + 1];
    callee->argument_text.length = callee->argument_count = 0;
    bool is_raised = wants_upper_case(self, called);
    save_argument(self, callee, call->name, false);
    for (const clause *each = call->clauses; each; each = each->next)
        save_argument(self, callee, each->value, is_raised);
    if (callee->argument_text.length > LIMIT_STRING_LENGTH * 64)
        asm_stop(self, "the operands are longer than the limit of %d characters",
                 LIMIT_STRING_LENGTH * 64);
    asm_spend(self, called->parameter_count / 4);
    callee->macro = called;
    callee->index = ++state->call_count;
    callee->index_text[0] = '\0';
    callee->first_binding = state->binding_count;
    asm_note_section(self, callee);
    asm_start_frame(callee, &called->body);
    state->depth++;
    bind_parameters(self, callee, call);
    asm_run_body(self);
    asm_unbind_frame(self);
    state->depth--;
}

bool asm_call_mentions(assembler *self, slice name) {
    const frame *call = current_frame(self);
    while (call[-1].macro && call[-1].macro->is_supplied)
        call--;
    const char *saved = (const char *)call->argument_text.data;
    for (const char *end = saved + call->argument_text.length; saved < end;) {
        slice text = next_argument(&saved);
        if (text.length == name.length && strncasecmp(text.data, name.data, name.length) == 0)
            return true;
    }
    return false;
}
