// Walks a job's statements, going into procedures and INCLUDE groups, and gathers each EXEC
// statement with the DD statements that follow it.
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

// The statements still to come in one scope. INCLUDE adds a level.
typedef struct {
    statement_list levels[NESTING_LIMIT + 1];
    size_t depth;
} cursor;

static const statement *peek(reader *self, cursor *place) {
    while (place->depth && !place->levels[place->depth].count)
        place->depth--;
    const statement_list *rest = &place->levels[place->depth];
    return rest->count && !self->state.stopped ? rest->items : NULL;
}

// Takes and lists the statement that peek gave. Returns false if it is not to be interpreted.
static bool take(reader *self, cursor *place) {
    job_state *state = &self->state;
    statement_list *rest = &place->levels[place->depth];
    const statement *next = rest->items++;
    rest->count--;
    if (!next->member && !state->current->caller)
        state->stream_line = next->line;
    if (++state->statement_count > STATEMENT_LIMIT || jcl_memory_is_spent(self)) {
        jcl_complain(self, next, NULL, "the job passes the limit of %d statements or %d MiB",
                     STATEMENT_LIMIT, MEMORY_LIMIT_BYTES >> 20);
        state->stopped = true;
        return false;
    }
    if (self->search_count > SEARCH_LIMIT) {
        jcl_complain(self, next, NULL,
                     "the stream passes the limit of work for symbols, references and procedures; "
                     "divide it");
        state->stopped = true;
        return false;
    }
    jcl_list(self, next);
    if (next->fault)
        jcl_complain(self, next, NULL, "%s", next->fault);
    return !next->fault;
}

static bool read_member(reader *self, const statement *source, const char *name,
                        statement_list *body) {
    const job_state *state = &self->state;
    const jcl_libraries *libraries = self->options.libraries;
    buffer saved = {0};
    failure why = {{0}};
    bool found = false;
    for (size_t at = 0; libraries && jcl_is_name(name) && at <= state->library_count; at++) {
        const char *library = at < state->library_count ? state->libraries[at] : NULL;
        self->search_count += SEARCH_FOR_MEMBER;
        if ((found = libraries->read(libraries, library, name, &saved, &why)) || *why.text)
            break;
    }
    byte_span text;
    found = found && jcl_decode(self, buffer_span(&saved), &text, &why);
    buffer_free(&saved);
    if (found)
        *body = jcl_read_cards(self, text, 1, name);
    else if (*why.text)
        jcl_complain(self, source, NULL, "%s cannot be read: %s", name, why.text);
    else if (source->verb == VERB_EXEC)
        jcl_complain(self, source, NULL,
                     "IEF612I PROCEDURE NOT FOUND: %.40s; to run a program, write PGM=", name);
    else
        jcl_complain(self, source, NULL, "IEFC002I INCLUDE GROUP NOT FOUND: %.40s", name);
    return found;
}

// The value of a statement's one keyword, or NULL after a complaint.
static const char *sole_value(reader *self, const statement *source, const char *keyword) {
    operand_list operands = jcl_operands(self, source);
    if (operands.count == 1 && operands.items->keyword &&
        strcmp(operands.items->keyword, keyword) == 0)
        return operands.items->value;
    jcl_complain(self, source, NULL, "%s needs %s= and nothing else", source->operation, keyword);
    return NULL;
}

static void include(reader *self, cursor *place, const statement *source) {
    const char *member = sole_value(self, source, "MEMBER");
    if (member && place->depth == NESTING_LIMIT) {
        jcl_complain(self, source, NULL, "INCLUDE groups are nested deeper than the limit of %d",
                     NESTING_LIMIT);
        self->state.stopped = true;
    } else if (member && read_member(self, source, member, &place->levels[place->depth + 1])) {
        place->depth++;
    }
}

static void name_libraries(reader *self, const statement *source) {
    job_state *state = &self->state;
    const char *order = sole_value(self, source, "ORDER");
    operand_list names = jcl_items(self, order ? order : "");
    for (size_t at = 0; at < names.count; at++) {
        const char *name = jcl_unquote(self, names.items[at].text);
        if (!jcl_is_data_set_name(name))
            jcl_complain(self, source, name, "IEF642I %.60s is not a data set name", name);
        else if (state->library_count == PROCEDURE_LIBRARY_LIMIT)
            jcl_complain(self, source, name, "JCLLIB is limited to %d libraries",
                         PROCEDURE_LIBRARY_LIMIT);
        else
            state->libraries[state->library_count++] = name;
    }
}

static void set_symbols(reader *self, const statement *source) {
    scope *outermost = self->state.current;
    while (outermost->caller)
        outermost = outermost->caller;
    operand_list operands = jcl_operands(self, source);
    for (size_t at = 0; at < operands.count; at++)
        jcl_define(self, outermost, source, &operands.items[at]);
}

static bool belongs_to_step(const statement *next) {
    return next->verb == VERB_DD || next->verb == VERB_INCLUDE || next->verb == VERB_IGNORED ||
           next->verb == VERB_COMMAND || next->verb == VERB_COMMENT || next->verb == VERB_UNKNOWN ||
           (next->verb == VERB_SET && next->precedes_dd);
}

// The statements that may stand anywhere.
static void interpret_other(reader *self, cursor *place, const statement *source) {
    if (source->verb == VERB_SET)
        set_symbols(self, source);
    else if (source->verb == VERB_INCLUDE)
        include(self, place, source);
    else if (source->verb == VERB_UNKNOWN && (*source->name || !strchr(source->operation, '=')))
        jcl_complain(self, source, NULL, "IEF605I UNIDENTIFIED OPERATION FIELD %.20s",
                     *source->operation ? source->operation : "(there is none)");
    else if (source->verb == VERB_UNKNOWN)
        jcl_complain(self, source, NULL,
                     "IEF605I UNIDENTIFIED OPERATION FIELD: if this card continues the one "
                     "before, that one must end in a comma");
    else if (source->verb < VERB_IGNORED)
        jcl_complain(self, source, NULL, "IEF601I this %s statement is out of place",
                     source->operation);
}

static dd_draft *gather_dds(reader *self, cursor *place) {
    dd_draft *first = NULL, **link = &first;
    size_t count = 0;
    for (const statement *next; (next = peek(self, place)) && belongs_to_step(next);) {
        if (!take(self, place))
            continue;
        if (next->verb != VERB_DD) {
            interpret_other(self, place, next);
        } else if (++count == JCL_DD_LIMIT + 1) {
            jcl_complain(self, next, NULL, "IEF240I there are more DD statements than %d",
                         JCL_DD_LIMIT);
        } else if (count <= JCL_DD_LIMIT) {
            *link = jcl_draft(self, next);
            link = &(*link)->next;
        }
    }
    return first;
}

static void define_procedure(reader *self, cursor *place, const statement *source) {
    job_state *state = &self->state;
    statement_list *rest = &place->levels[place->depth];
    size_t count = 0;
    while (count < rest->count && rest->items[count].verb != VERB_PEND)
        count++;
    if (count == rest->count) {
        jcl_complain(self, source, NULL, "IEF668I the in-stream procedure has no PEND statement");
        state->stopped = true;
        return;
    }
    if (!jcl_is_name(source->name))
        jcl_complain(self, source, NULL, "IEF663I an in-stream procedure needs a name");
    else if (state->procedure_count == IN_STREAM_PROCEDURE_LIMIT)
        jcl_complain(self, source, NULL, "IEF665I there are more in-stream procedures than %d",
                     IN_STREAM_PROCEDURE_LIMIT);
    else
        state->procedures[state->procedure_count++] =
            (in_stream_procedure){source->name, {rest->items - 1, count + 1}};
    for (size_t at = 0; at <= count && !state->stopped; at++)
        take(self, place);
}

static void declare_symbols(reader *self, const statement *source) {
    scope *own = self->state.current;
    operand_list operands = jcl_operands(self, source);
    for (const operand *next = operands.items; next < operands.items + operands.count; next++) {
        symbol *given = next->keyword ? jcl_find_symbol(own->symbols, next->keyword) : NULL;
        if (given)
            given->unused = false;
        else if (next->keyword) // Without any, a comment stands where the operands would.
            jcl_define(self, own, source, next);
    }
}

static const step_label *label_in(const scope *owner, const char *name, size_t length) {
    const step_label *label = owner->labels;
    while (label && (strlen(label->name) != length || memcmp(label->name, name, length) != 0))
        label = label->earlier;
    return length ? label : NULL;
}

const step_label *jcl_find_label(const reader *self, const char *name, size_t length) {
    const char *period = memchr(name, '.', length);
    size_t first_length = period ? (size_t)(period - name) : length;
    for (const scope *owner = self->state.current; owner; owner = owner->caller) {
        const step_label *label = label_in(owner, name, first_length);
        if (label && period)
            label = label->procedure
                        ? label_in(label->procedure, period + 1, length - first_length - 1)
                        : NULL;
        if (label)
            return label;
    }
    return NULL;
}

// Each site's cataloged procedures have symbols of their own, so there a spare one is no error.
static void report_unused(reader *self, const scope *called, const char *name, bool in_stream) {
    for (const symbol *next = called->symbols; next; next = next->next)
        if (next->unused && in_stream)
            jcl_complain(self, called->call, next->name, "IEF657I THE SYMBOL %s WAS NOT USED by %s",
                         next->name, name);
        else if (next->unused)
            buffer_printf(&self->state.listing, "%s:%u: warning: %s does not use the symbol %s\n",
                          self->options.file_name, self->state.stream_line, name, next->name);
    for (const dd_draft *next = called->overrides; next; next = next->next)
        if (!next->used && *next->name)
            jcl_complain(self, next->source, NULL,
                         "IEF611I OVERRIDDEN STEP NOT FOUND IN PROCEDURE: %s has no step %.8s that "
                         "runs a program",
                         name, next->step_name ? next->step_name : "first");
    for (size_t at = 1; at < called->call_operands.count; at++) {
        const char *keyword = called->call_operands.items[at].keyword;
        const char *period = keyword ? strchr(keyword, '.') : NULL;
        if (period && !label_in(called, period + 1, strlen(period + 1)))
            jcl_complain(self, called->call, keyword,
                         "IEF611I OVERRIDDEN STEP NOT FOUND IN PROCEDURE: %s has no step %.20s",
                         name, period + 1);
    }
}

static void give_symbols(reader *self, scope *called) {
    for (size_t at = 1; at < called->call_operands.count; at++) {
        const operand *next = &called->call_operands.items[at];
        if (!*next->text || (next->keyword && jcl_is_step_keyword(next->keyword)))
            continue;
        symbol *given = jcl_define(self, called, called->call, next);
        if (given)
            given->unused = true;
    }
}

static void call_procedure(reader *self, scope *called) {
    job_state *state = &self->state;
    const char *name = called->call_operands.items->value;
    if (called->depth > NESTING_LIMIT) {
        jcl_complain(self, called->call, NULL, "procedures are nested deeper than the limit of %d",
                     NESTING_LIMIT);
        state->stopped = true;
        return;
    }
    size_t index = 0;
    while (index < state->procedure_count && strcmp(state->procedures[index].name, name) != 0)
        index++;
    bool in_stream = index < state->procedure_count;
    statement_list body = in_stream ? state->procedures[index].body : (statement_list){0};
    if (!called->call->member && !called->caller->caller)
        state->stream_line = called->call->line;
    if (!in_stream && !read_member(self, called->call, name, &body))
        return;
    give_symbols(self, called);
    size_t steps_before = state->job->step_count, errors_before = state->job->error_count;
    state->current = called;
    jcl_expand(self, body);
    state->current = called->caller;
    if (state->job->error_count != errors_before)
        return;
    if (state->job->step_count == steps_before)
        jcl_complain(self, called->call, NULL, "IEF614I PROCEDURE HAS NO STEPS: %s", name);
    else
        report_unused(self, called, name, in_stream);
}

// An override that names no step is for the step last named.
static void pass_step_names_on(dd_draft *overrides) {
    for (dd_draft *next = overrides; next && next->next; next = next->next)
        if (!next->next->step_name)
            next->next->step_name = next->step_name;
}

static void execute(reader *self, cursor *place, const statement *source) {
    job_state *state = &self->state;
    scope *own = state->current;
    size_t errors_before = state->job->error_count;
    operand_list operands = source->fault ? (operand_list){0} : jcl_operands(self, source);
    bool is_sound = !source->fault && state->job->error_count == errors_before;
    if (*source->name && !jcl_is_name(source->name))
        jcl_complain(self, source, NULL, "IEF662I INVALID LABEL %.20s", source->name);
    dd_draft *dds = gather_dds(self, place);
    state->has_exec = true;
    step_label *label = jcl_take(self, sizeof *label);
    *label = (step_label){own->labels, source->name, state->job->step_count, 0, NULL};
    const char *first = operands.count ? operands.items->keyword : "";
    if (!is_sound) {
        jcl_override(self, NULL, source->name, !own->labels);
    } else if (first && strcmp(first, "PROC") != 0) {
        jcl_add_step(self, source, operands, jcl_override(self, dds, source->name, !own->labels));
    } else {
        scope *called = jcl_take(self, sizeof *called);
        *called = (scope){own, source, operands, dds, .mark = "++", .depth = own->depth + 1};
        pass_step_names_on(dds);
        label->procedure = called;
        own->labels = label;
        call_procedure(self, called);
    }
    own->labels = label;
    label->step_count = state->job->step_count - label->first_step;
}

// Before the first step only JOBLIB and JOBCAT may stand.
static void define_job_libraries(reader *self, cursor *place) {
    jcl_job *job = self->state.job;
    bool in_place = !self->state.has_exec && !self->state.current->caller;
    dd_draft *drafts = gather_dds(self, place), **link = &drafts;
    for (bool wanted = false; *link;) {
        const dd_draft *next = *link;
        if (*next->name || next == drafts)
            wanted = in_place && !job->libraries && strcmp(next->name, "JOBLIB") == 0;
        if (!wanted && (*next->name || next == drafts) &&
            !(in_place && jcl_is_among(next->name, "JOBCAT SYSCHK")))
            jcl_complain(self, next->source, NULL,
                         "IEF606I MISPLACED %s: no EXEC is just before it",
                         next->source->cards.length ? "DD STATEMENT" : "DATA");
        if (wanted)
            link = &(*link)->next;
        else
            *link = next->next;
    }
    if (drafts)
        jcl_define_data(self, drafts, &job->libraries, &job->library_count);
}

void jcl_expand(reader *self, statement_list statements) {
    cursor place = {.levels = {statements}};
    const jcl_branch *outer = self->state.branch;
    const scope *own = self->state.current;
    for (const statement *next; (next = peek(self, &place));) {
        if (next->verb == VERB_DD) {
            define_job_libraries(self, &place);
            continue;
        }
        bool is_sound = take(self, &place);
        if (next->verb == VERB_EXEC)
            execute(self, &place, next);
        else if (own->caller && (next->verb == VERB_PEND || next->verb == VERB_NULL))
            break;
        else if (next->verb == VERB_PROC && !own->caller)
            define_procedure(self, &place, next);
        else if (!is_sound)
            continue;
        else if (next->verb == VERB_PROC && !own->labels)
            declare_symbols(self, next);
        else if (next->verb == VERB_JCLLIB)
            name_libraries(self, next);
        else if (next->verb >= VERB_IF && next->verb <= VERB_ENDIF)
            jcl_branch_statement(self, next);
        else
            interpret_other(self, &place, next);
    }
    jcl_close_branches(self, outer);
}
