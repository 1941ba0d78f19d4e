// SET symbols, symbolic parameters and their sublists.
#include "emu360/asm/macro.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <stdlib.h>

enum {
    LIMIT_VARIABLE_BYTES = 128 << 20,
    BYTES_FOR_EACH_STEP = 16
};

static const variable_value empty_text = {{"", 0}, 0, true};

variable_name *asm_variable_name(assembler *self, slice name) {
    variable_name *found =
        asm_names_find(&self->names, (name_key){SPACE_VARIABLE, 0, name}, sizeof *found);
    assert(found);
    return found;
}

static variable *new_variable(assembler *self, variable_type type) {
    expander *state = self->expander;
    variable *made = state->free_variables;
    if (made) {
        state->free_variables = made->next_free;
    } else {
        made = asm_arena_take(&self->memory, sizeof *made);
        made->next_made = state->made_variables;
        state->made_variables = made;
    }
    made->type = type;
    made->is_array = made->is_given = false;
    made->scalar.number = 0;
    made->scalar.length = 0;
    return made;
}

static void free_items(expander *state, variable *array) {
    for (size_t at = 0; at < array->count; at++) {
        state->variable_bytes -= array->items[at].capacity;
        free(array->items[at].text);
    }
    state->variable_bytes -= array->count * sizeof(set_value);
    free(array->items);
    array->items = NULL;
    array->count = array->capacity = 0;
}

void asm_variables_free(expander *self) {
    for (variable *each = self->made_variables; each; each = each->next_made) {
        free_items(self, each);
        free(each->scalar.text);
    }
    free(self->bindings);
}

static void bind(expander *state, variable_name *name, variable *meaning) {
    if (state->binding_count == state->binding_capacity)
        state->bindings = grow_array(state->bindings, &state->binding_capacity,
                                     state->binding_count + 1, sizeof(binding));
    state->bindings[state->binding_count++] = (binding){name, name->bound, name->bound_depth};
    name->bound = meaning;
    name->bound_depth = state->depth;
}

variable *asm_bind_local(assembler *self, variable_name *name, variable_type type) {
    variable *made = new_variable(self, type);
    bind(self->expander, name, made);
    return made;
}

void asm_unbind_frame(assembler *self) {
    expander *state = self->expander;
    for (size_t first = current_frame(self)->first_binding; state->binding_count > first;) {
        const binding *undone = &state->bindings[--state->binding_count];
        variable *local = undone->name->bound;
        if (local != undone->name->global) {
            if (local->items)
                free_items(state, local);
            local->next_free = state->free_variables;
            state->free_variables = local;
        }
        undone->name->bound = undone->hidden;
        undone->name->bound_depth = undone->hidden_depth;
    }
}

// NULL after a fault.
static variable_name *name_in(assembler *self, const formula *reference) {
    if (reference->name)
        return reference->name;
    size_t mark = self->expander->scratch.length;
    asm_push_text(self, reference->second);
    slice text = asm_text_since(self, mark);
    self->expander->scratch.length = mark;
    if (asm_is_name(text))
        return asm_variable_name(self, text);
    asm_formula_fault(self, reference, "'%.*s' cannot name a variable symbol", SHOWN(text));
    return NULL;
}

static void declare_one(assembler *self, const formula *reference, variable_name *name,
                        verb_kind kind) {
    bool is_global = kind <= VERB_GBLC, is_array = reference->first != NULL;
    variable_type type = (variable_type)(kind - (is_global ? VERB_GBLA : VERB_LCLA));
    variable *declared = bound_variable(self->expander, name);
    if (!declared && !is_global) {
        declared = asm_bind_local(self, name, type);
        declared->is_array = is_array;
    } else if (!declared) {
        if (!name->global) {
            name->global = new_variable(self, type);
            name->global->is_array = is_array;
        }
        declared = name->global;
        bind(self->expander, name, declared);
    }
    if (declared->type != type || declared->is_array != is_array ||
        (declared == name->global) != is_global)
        asm_formula_fault(self, reference, "&%s is already declared as another kind of symbol",
                          asm_name_of(name));
}

void asm_declare(assembler *self, const compiled_card *declaration) {
    for (const clause *each = declaration->clauses; each; each = each->next) {
        variable_name *name = name_in(self, each->value);
        if (name)
            declare_one(self, each->value, name, declaration->kind);
    }
}

// For Assemblers F and XF a declaration counts even if a branch passes over it.
static variable *find_variable(assembler *self, variable_name *name) {
    variable *found = bound_variable(self->expander, name);
    if (found || name->system)
        return found;
    card *declaration = asm_body_find(self, current_frame(self)->body, SPACE_DECLARATION,
                                      slice_of(asm_name_of(name)));
    verb_kind kind = declaration ? asm_card_verb(self, declaration) : VERB_UNKNOWN;
    const compiled_card *compiled =
        kind >= VERB_GBLA && kind <= VERB_LCLC ? asm_compile(self, declaration, kind) : NULL;
    for (const clause *each = compiled ? compiled->clauses : NULL; each; each = each->next)
        if (each->value->name == name)
            declare_one(self, each->value, name, kind);
    return bound_variable(self->expander, name);
}

// From 1 for an array, and 0 for a scalar; -1 after a fault.
static int32_t subscript_of(assembler *self, const formula *reference, const variable *subject,
                            const variable_name *name) {
    const formula *subscript = reference->first;
    if (subject->is_array != (subscript != NULL) || (subscript && subscript->next)) {
        asm_formula_fault(self, reference,
                          subject->is_array
                              ? "&%s is an array, so it needs one subscript"
                              : "&%s is not an array; to follow it with a parenthesis, put a "
                                "period between",
                          asm_name_of(name));
        return -1;
    }
    int32_t index = subscript ? asm_number_of(self, subscript) : 0;
    if (!subscript || (index >= 1 && index <= LIMIT_SUBSCRIPT))
        return index;
    asm_formula_fault(self, reference, "the subscript of &%s is %d; it must be 1 to %d",
                      asm_name_of(name), index, LIMIT_SUBSCRIPT);
    return -1;
}

static set_value *element_to_set(assembler *self, variable *array, size_t index) {
    if (index > array->count) {
        size_t added = index - array->count;
        array->items = grow_array(array->items, &array->capacity, index, sizeof(set_value));
        memset(array->items + array->count, 0, added * sizeof(set_value));
        array->count = index;
        self->expander->variable_bytes += added * sizeof(set_value);
        asm_spend(self, added / 4);
    }
    return &array->items[index - 1];
}

static void store_text(assembler *self, const formula *target, set_value *slot, slice text) {
    if (text.length > LIMIT_STRING_LENGTH) {
        asm_formula_fault(self, target, "the value is longer than the limit of %d characters",
                          LIMIT_STRING_LENGTH);
        text.length = LIMIT_STRING_LENGTH;
    }
    if (text.length >= slot->capacity) {
        uint32_t capacity = ((uint32_t)text.length + 32) & ~31U;
        self->expander->variable_bytes += capacity - slot->capacity;
        slot->text = reallocate(slot->text, slot->capacity = capacity);
    }
    memcpy(slot->text, text.data, text.length);
    slot->text[text.length] = '\0';
    slot->length = (uint32_t)text.length;
}

void asm_assign(assembler *self, const formula *target, variable_type type, uint32_t offset,
                int32_t number, size_t text_mark) {
    variable_name *name = name_in(self, target);
    if (!name)
        return;
    variable *subject = find_variable(self, name);
    if (!subject && !name->system) {
        subject = asm_bind_local(self, name, type);
        subject->is_array = target->first != NULL;
    }
    if (!subject || subject->type != type) {
        asm_formula_fault(self, target, "&%s is not a SET%c symbol", asm_name_of(name),
                          "ABC"[type]);
        return;
    }
    int32_t index = subscript_of(self, target, subject, name);
    if (!index && offset)
        asm_formula_fault(self, target, "&%s is not an array, so it takes one value",
                          asm_name_of(name));
    if (index < 0 || (!index && offset))
        return;
    set_value *slot =
        index ? element_to_set(self, subject, (size_t)index + offset) : &subject->scalar;
    slot->number = number;
    if (type == TYPE_CHARACTER)
        store_text(self, target, slot, asm_text_since(self, text_mark));
    if (self->expander->variable_bytes > LIMIT_VARIABLE_BYTES)
        asm_stop(self, "SET symbols hold more than the limit of %d MiB",
                 LIMIT_VARIABLE_BYTES >> 20);
}

// Counts the entries, and finds the one numbered `wanted`. Other text is a sublist of itself.
static int32_t scan_sublist(assembler *self, slice text, int32_t wanted, slice *entry) {
    const char *end = text.data + text.length;
    *entry = empty_text.text;
    if (text.length >= 2 && text.data[0] == '(' && end[-1] == ')') {
        asm_spend(self, text.length / BYTES_FOR_EACH_STEP);
        int32_t count = 0;
        const char *at = text.data;
        do {
            const char *from = at + 1;
            at = asm_entry_end(from, end, DIALECT_PLAIN);
            if (++count == wanted)
                *entry = slice_between(from, at);
        } while (at < end && *at == ',');
        if (at == end - 1)
            return count;
    }
    *entry = wanted == 1 ? text : empty_text.text;
    return text.length > 0;
}

static variable_value select_entry(assembler *self, slice text, const formula *subscripts) {
    for (; subscripts; subscripts = subscripts->next) {
        int32_t index = asm_number_of(self, subscripts);
        if (index < 1)
            asm_formula_fault(self, subscripts, "a sublist's entries count from 1, not %d", index);
        scan_sublist(self, text, index, &text);
    }
    return (variable_value){text, 0, true};
}

static variable_value operand_in_list(assembler *self, const formula *reference) {
    const frame *call = current_frame(self);
    int32_t index = reference->first ? asm_number_of(self, reference->first) : -1;
    if (!call->macro || index < 0) {
        asm_formula_fault(self, reference,
                          "&SYSLIST belongs in a macro, and needs a subscript of 0 or more");
        return empty_text;
    }
    if ((size_t)index >= call->argument_count)
        return empty_text;
    return select_entry(self, call->arguments[index], reference->first->next);
}

variable_value asm_variable_value(assembler *self, const formula *reference) {
    variable_name *name = name_in(self, reference);
    if (!name)
        return empty_text;
    const variable *subject = find_variable(self, name);
    if (!subject) {
        if (name->system == SYSTEM_LIST)
            return operand_in_list(self, reference);
        if (name->system)
            return asm_system_value(self, name);
        asm_formula_fault(self, reference,
                          "&%s is not defined; for an ampersand itself, write it twice",
                          asm_name_of(name));
        return empty_text;
    }
    if (subject->type >= TYPE_POSITIONAL)
        return select_entry(self, subject->argument, reference->first);
    variable_value found = {{"", 0}, 0, subject->type == TYPE_CHARACTER};
    int32_t index = subscript_of(self, reference, subject, name);
    if (index < 0 || (size_t)index > subject->count)
        return found;
    const set_value *slot = index ? &subject->items[index - 1] : &subject->scalar;
    found.number = slot->number;
    if (slot->length)
        found.text = (slice){slot->text, slot->length};
    return found;
}

int32_t asm_variable_count(assembler *self, const formula *reference) {
    variable_name *name = name_in(self, reference);
    if (!name)
        return 0;
    const variable *subject = find_variable(self, name);
    const frame *call = current_frame(self);
    if (!subject && name->system == SYSTEM_LIST && !reference->first && call->macro)
        return (int32_t)call->argument_count - 1;
    if (subject && subject->type < TYPE_POSITIONAL)
        return reference->first ? 0 : (int32_t)subject->count;
    slice unused;
    variable_value found = asm_variable_value(self, reference);
    return found.is_text ? scan_sublist(self, found.text, 0, &unused) : 1;
}
