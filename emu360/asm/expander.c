// Runs cards: carries out conditional assembly, and turns the rest into plain statements.
#include "emu360/asm/macro.h"
#include "emu360/asm/program.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    AREAD_COLUMNS = 80
};

void asm_focus(assembler *self, const card *subject) {
    expander *state = self->expander;
    const macro *running = current_frame(self)->macro;
    if (!state->depth && !state->is_loading)
        state->origin = subject;
    self->current = (statement){.model = subject,
                                .origin = state->origin,
                                .name = subject->name,
                                .operation = subject->operation,
                                .operand = subject->operand,
                                .macro_name = running ? running->name : NULL};
}

static void list_card(assembler *self) {
    if (!self->listing)
        return;
    statement listed = self->current;
    listed.verb = NULL;
    asm_add_statement(self, &listed);
}

static void branch(assembler *self, clause *way) {
    frame *running = current_frame(self);
    if (way->target_scope != running->body->scope) {
        way->target = asm_body_find(self, running->body, SPACE_SEQUENCE, way->text);
        way->target_scope = running->body->scope;
    }
    if (!way->target) {
        asm_report(self, SEVERITY_ERROR, way->text.data, "the sequence symbol .%.*s is not defined",
                   SHOWN(way->text));
        running->has_exited = running->macro != NULL;
    } else if (running->branches_left-- <= 0) {
        asm_stop(self, "AIF and AGO have branched more often than ACTR allows (4096 unless it is "
                       "set); look for a loop that does not end");
    } else {
        running->next = (size_t)(way->target - running->body->cards);
    }
}

static void run_branches(assembler *self, const compiled_card *compiled) {
    clause *way = compiled->clauses;
    if (compiled->kind == VERB_AIF) {
        while (way && !asm_truth_of(self, way->value))
            way = way->next;
    } else if (compiled->operand) {
        int32_t choice = asm_number_of(self, compiled->operand);
        for (way = choice < 1 ? NULL : way; way && --choice;)
            way = way->next;
    }
    if (way)
        branch(self, way);
}

static void run_assignment(assembler *self, const compiled_card *compiled) {
    buffer *scratch = &self->expander->scratch;
    variable_type type = (variable_type)(compiled->kind - VERB_SETA);
    size_t mark = scratch->length;
    uint32_t offset = 0;
    for (const clause *each = compiled->clauses; each; each = each->next, offset++) {
        if (!each->value)
            continue;
        int32_t number = 0;
        if (type == TYPE_CHARACTER)
            asm_push_text(self, each->value);
        else
            number = type == TYPE_BINARY ? asm_truth_of(self, each->value)
                                         : asm_number_of(self, each->value);
        asm_assign(self, compiled->name, type, offset, number, mark);
        scratch->length = mark;
    }
}

static void run_aread(assembler *self, const compiled_card *compiled) {
    expander *state = self->expander;
    frame *open_code = &state->frames[0];
    size_t mark = state->scratch.length;
    if (!state->depth) {
        asm_report(self, SEVERITY_ERROR, NULL, "AREAD belongs in a macro");
        return;
    }
    if (open_code->next < open_code->body->count) {
        const card *taken = &open_code->body->cards[open_code->next++];
        asm_line_columns(&state->scratch, asm_card_line(taken, 0));
        memset(buffer_extend(&state->scratch, AREAD_COLUMNS), ' ', AREAD_COLUMNS);
        state->scratch.length = mark + AREAD_COLUMNS;
    }
    asm_assign(self, compiled->name, TYPE_CHARACTER, 0, 0, mark);
    state->scratch.length = mark;
}

static void run_definition(assembler *self, card *first) {
    frame *running = current_frame(self);
    size_t length = asm_define_macro(self, first, running->body->count - running->next + 1);
    running->next += length - 1;
    for (size_t at = 1; at < length && !running->macro && self->listing; at++) {
        asm_focus(self, first + at);
        list_card(self);
    }
}

static void run_conditional(assembler *self, card *subject, verb_kind kind) {
    frame *running = current_frame(self);
    if (!running->macro)
        list_card(self);
    if (kind == VERB_MACRO) {
        run_definition(self, subject);
    } else if (kind == VERB_MEND || kind == VERB_MEXIT) {
        if (running->macro)
            running->has_exited = true;
        else
            asm_report(self, SEVERITY_ERROR, NULL, "%s belongs in a macro", subject->operation);
    } else if (kind != VERB_ANOP) {
        const compiled_card *compiled = asm_compile(self, subject, kind);
        if (!compiled)
            return;
        if (kind == VERB_AIF || kind == VERB_AGO)
            run_branches(self, compiled);
        else if (kind >= VERB_SETA)
            run_assignment(self, compiled);
        else if (kind == VERB_ACTR)
            running->branches_left = asm_number_of(self, compiled->operand);
        else if (kind == VERB_AREAD)
            run_aread(self, compiled);
        else
            asm_declare(self, compiled);
    }
}

// Blanks around a generated field are dropped.
static const char *substitute(assembler *self, const formula *field) {
    buffer *scratch = &self->expander->scratch;
    size_t mark = scratch->length;
    asm_push_text(self, field);
    slice text = asm_text_since(self, mark);
    scratch->length = mark;
    while (text.length && text.data[text.length - 1] == ' ')
        text.length--;
    while (text.length && text.data[0] == ' ')
        text = (slice){text.data + 1, text.length - 1};
    return text.length ? asm_arena_text(&self->memory, text) : "";
}

static bool substitute_fields(assembler *self, card *subject, verb_kind kind) {
    const compiled_card *compiled = asm_compile(self, subject, kind);
    if (!compiled)
        return false;
    const char *name = strchr(subject->name, '&') ? substitute(self, compiled->name) : NULL;
    const char *operand =
        strchr(subject->operand, '&') ? substitute(self, compiled->operand) : NULL;
    self->current.name = name ? name : subject->name;
    self->current.operand = operand ? operand : subject->operand;
    self->current.is_generated = true;
    return true;
}

// NULL after a fault.
static verb_name *generated_verb(assembler *self, card *subject) {
    compiled_card *compiled = asm_compiled(self, subject);
    if (!compiled->operation) {
        scanner in = scanner_at(self, subject->operation);
        formula *operation = asm_parse_template(&in, in.at + strlen(in.at));
        if (in.has_failed)
            return NULL;
        compiled->operation = operation;
    }
    self->current.operation = substitute(self, compiled->operation);
    if (*self->current.operation)
        return asm_verb_name(self, slice_of(self->current.operation));
    bool is_jcl = strncmp(subject->name, "//", 2) == 0 || strncmp(subject->name, "/*", 2) == 0;
    asm_report(self, SEVERITY_ERROR, subject->name,
               is_jcl ? "this is job control, not assembler language"
                      : "the statement has no operation; a word in column 1 is read as a name");
    return NULL;
}

static void run_mnote(assembler *self) {
    scanner in = scanner_at(self, self->current.operand);
    int32_t severity = -1; // A comment, which is only listed.
    if (scan_if(&in, '*')) {
        asm_expect(&in, ',');
    } else if (scan_if(&in, ',')) {
        severity = 1;
    } else if (*in.at != '\'') {
        severity = asm_probe_absolute(&in, "severity", 0, UINT8_MAX);
        asm_expect(&in, ',');
    }
    buffer text = {0};
    const char *start = in.at, *last = strrchr(start, '\'');
    asm_scan_string(&in, &text);
    if (!in.has_failed && in.at <= last) { // A substituted operand had apostrophes of its own.
        text.length = 0;
        buffer_append(&text, start + 1, (size_t)(last - start - 1));
    }
    if (self->listing)
        asm_add_statement(self, &self->current);
    // The user knows the macro that open code called, not the inner one that speaks.
    const char *speaker = self->expander->depth ? self->expander->frames[1].macro->name : "";
    if (!in.has_failed && severity > 0)
        asm_report(self, severity < SEVERITY_ERROR ? SEVERITY_WARNING : severity, NULL, "%s%s%s",
                   speaker, *speaker ? ": " : "", buffer_text(&text));
    buffer_free(&text);
}

static const verb *resolve(assembler *self, verb_name *name) {
    if (name->is_settled)
        return name->meaning;
    self->expander->is_loading = true;
    const verb *meaning = asm_verb_resolve(self, name);
    self->expander->is_loading = false;
    return meaning;
}

static void run_opsyn(assembler *self) {
    const statement *current = &self->current;
    slice old = name_at(current->operand);
    list_card(self);
    if (!asm_is_name(slice_of(current->name))) {
        asm_report(self, SEVERITY_ERROR, NULL, "OPSYN needs an operation code in the name field");
        return;
    }
    verb_name *name = asm_verb_name(self, slice_of(current->name));
    if (!old.length) {
        asm_verb_remove(name);
        return;
    }
    const verb *meaning = resolve(self, asm_verb_name(self, old));
    if (meaning->kind == VERB_UNKNOWN)
        asm_report(self, SEVERITY_ERROR, old.data, "%.*s is not an operation code", SHOWN(old));
    else
        *name = (verb_name){meaning, true};
}

// A member whose name was generated could not be put in place when the source was read.
static void run_late_copy(assembler *self) {
    expander *state = self->expander;
    const char *name = self->current.operand;
    failure why;
    const source_file *file = asm_member(self, slice_of(name), MEMBER_COPY, &why);
    if (!file) {
        if (!*why.text)
            failure_set(&why, "no macro folder has a member named %.80s", name);
        asm_report(self, SEVERITY_ERROR, name, "%s", why.text);
        return;
    }
    if (state->copy_depth == LIMIT_COPY_DEPTH) {
        asm_stop(self, "COPY is nested deeper than the limit of %d", LIMIT_COPY_DEPTH);
        return;
    }
    card_list list = asm_read_cards(self, file);
    body copied = asm_body(self, list.cards, list.count);
    frame *running = current_frame(self);
    const body *outer = running->body;
    size_t resume = running->next;
    running->body = &copied;
    running->next = 0;
    state->copy_depth++;
    asm_run_body(self);
    state->copy_depth--;
    running->body = outer;
    running->next = resume;
}

static void generate(assembler *self, card *subject, const verb *meaning) {
    statement *current = &self->current;
    if (subject->has_variables && !substitute_fields(self, subject, meaning->kind))
        return;
    if (*current->name == '.') {
        current->name = "";
        current->is_generated |= current->macro_name != NULL;
    }
    current->verb = meaning;
    if (meaning->kind == VERB_MNOTE) {
        run_mnote(self);
    } else if (meaning->kind == VERB_OPSYN) {
        run_opsyn(self);
    } else if (meaning->kind == VERB_COPY) {
        if (!current->macro_name)
            list_card(self);
        if (!subject->is_copied)
            run_late_copy(self);
    } else {
        const macro *running = current_frame(self)->macro;
        current->yields = running && running->is_supplied && *current->name &&
                          !asm_call_mentions(self, slice_of(current->name));
        self->expander->has_ended = meaning->kind == VERB_END;
        asm_accept_statement(self);
    }
}

static void run_statement(assembler *self, card *subject) {
    verb_name *name = subject->verb ? subject->verb : generated_verb(self, subject);
    if (!name)
        return;
    const verb *meaning = resolve(self, name);
    if (is_conditional(meaning->kind)) {
        if (subject->verb)
            run_conditional(self, subject, meaning->kind);
        else
            asm_report(self, SEVERITY_ERROR, NULL, "%s cannot be generated by substitution",
                       self->current.operation);
    } else if (meaning->kind == VERB_CALL) {
        if (!self->expander->depth)
            list_card(self);
        const compiled_card *call = asm_compile(self, subject, VERB_CALL);
        if (call)
            asm_call_macro(self, meaning->macro, call);
    } else if (meaning->kind == VERB_UNKNOWN) {
        // It still defines its name, or each use of that would be one more message.
        if (!subject->has_variables && asm_is_name(slice_of(subject->name))) {
            self->current.verb = meaning;
            asm_accept_statement(self);
        } else {
            list_card(self);
        }
        asm_report_unknown_verb(self, name);
    } else {
        generate(self, subject, meaning);
    }
}

void asm_run_body(assembler *self) {
    expander *state = self->expander;
    frame *running = current_frame(self);
    while (running->next < running->body->count && !running->has_exited && !state->has_ended &&
           !self->is_stopped) {
        card *subject = &running->body->cards[running->next++];
        if (subject->kind != CARD_STATEMENT && !self->listing) {
            asm_spend(self, 1);
            continue;
        }
        asm_focus(self, subject);
        state->has_fault = false;
        if (!asm_spend(self, subject->line_count))
            return;
        if (subject->problem)
            asm_report_problem(self, subject->problem);
        if (subject->kind == CARD_STATEMENT)
            run_statement(self, subject);
        else if (subject->kind == CARD_COMMENT || !running->macro)
            list_card(self);
    }
}

// Literals need a home even if the source stops short.
static void supply_end(assembler *self) {
    static const verb end = {.kind = VERB_END};
    const body *code = &self->expander->open_code;
    asm_focus(self, &code->cards[code->count - 1]);
    asm_report(self, SEVERITY_WARNING, NULL, "the program has no END statement");
    self->current.verb = &end;
    self->current.name = self->current.operand = "";
    self->current.operation = "END";
    self->current.is_generated = true;
    asm_accept_statement(self);
}

// What follows END is often data, but a further program there would be lost without a word.
static void check_after_end(assembler *self) {
    const frame *open_code = &self->expander->frames[0];
    for (size_t at = open_code->next; at < open_code->body->count; at++) {
        const card *each = &open_code->body->cards[at];
        verb_kind kind = asm_card_verb(self, each);
        if (strcmp(each->name, "$ENTRY") == 0)
            return;
        if (kind == VERB_CSECT || kind == VERB_START) {
            asm_focus(self, each);
            asm_report(self, SEVERITY_WARNING, NULL,
                       "this comes after END, so it is not assembled; move the END down, or give "
                       "each program an END of its own");
            return;
        }
    }
}

void asm_expand(assembler *self, card_list source) {
    expander *state = self->expander = allocate(sizeof *state);
    buffer_reserve(&state->scratch, LIMIT_STRING_LENGTH);
    self->steps_left = STEPS_TO_START + (uint64_t)STEPS_FOR_EACH_LINE * source.count;
    asm_system_variables_start(self);
    state->open_code = asm_body(self, source.cards, source.count);
    asm_start_frame(&state->frames[0], &state->open_code);
    asm_focus(self, source.cards);
    asm_run_body(self);
    if (state->has_ended)
        check_after_end(self);
    else if (!self->is_stopped)
        supply_end(self);
    for (size_t at = 0; at < COUNT_OF(state->frames); at++) {
        buffer_free(&state->frames[at].argument_text);
        free(state->frames[at].arguments);
    }
    asm_variables_free(state);
    buffer_free(&state->scratch);
    free(state);
    self->expander = NULL;
}
