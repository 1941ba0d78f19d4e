// USING and DROP, and the choice of a base register. Only the final pass needs them.
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"

typedef struct {
    const using_entry *entry; // NULL if none reaches the address.
    int64_t displacement;
    int64_t least_excess; // By how much the nearest one falls short, or 0.
} choice;

static uint16_t section_of(const value *address) {
    return is_absolute(address) ? 0 : address->terms[0].section;
}

// The smallest displacement wins, and then the highest register.
static choice choose(const using_table *table, const expression *address) {
    choice best = {0};
    int64_t target = address->value.number;
    for (const using_entry *each = table->entries; each < table->entries + table->count; each++) {
        if (each->section != section_of(&address->value) || each->qualifier != address->qualifier ||
            target < each->first)
            continue;
        int64_t displacement = target - each->first + each->displacement;
        int64_t excess = target - each->end + 1;
        if (excess > 0) {
            if (!best.least_excess || excess < best.least_excess)
                best.least_excess = excess;
        } else if (!best.entry || displacement < best.displacement ||
                   (displacement == best.displacement &&
                    each->base_register > best.entry->base_register)) {
            best.entry = each;
            best.displacement = displacement;
        }
    }
    return best;
}

static void report_unreachable(scanner *in, const expression *address, int64_t excess) {
    const char *start = address->start;
    slice text = slice_between(start, asm_entry_end(start, start + strlen(start), DIALECT_PLAIN));
    uint16_t number = section_of(&address->value);
    const char *name = number ? in->owner->program->sections[number]->name : "";
    if (excess)
        asm_object(in, start, "%.*s lies %lld bytes beyond the reach of the nearest USING; %s",
                   SHOWN(text), (long long)excess,
                   *start == '=' ? "put an LTORG nearer" : "add a base register");
    else if (!number)
        asm_object(in, start, "the displacement is %d; it must be 0 to 4095",
                   address->value.number);
    else
        asm_object(in, start, "no USING gives a base register for %.*s, which is in %s",
                   SHOWN(text), *name ? name : "the unnamed section");
}

uint16_t asm_resolve_address(scanner *in, const expression *address) {
    const program *state = in->owner->program;
    const value *target = &address->value;
    if (!state->is_final || target->is_unknown || in->has_failed)
        return 0;
    if (!is_absolute(target) && !is_address(target)) {
        asm_object(in, address->start, "this is neither one address nor a number");
        return 0;
    }
    choice best = choose(&state->usings, address);
    if (best.entry)
        return (uint16_t)(best.entry->base_register << 12 | best.displacement);
    if (is_absolute(target) && target->number >= 0 && target->number < DISPLACEMENT_LIMIT)
        return (uint16_t)target->number;
    report_unreachable(in, address, best.least_excess);
    return 0;
}

// Removes those with this label, or else the unlabelled ones of this register.
static void remove_entries(using_table *table, const symbol *qualifier, int32_t base_register) {
    size_t kept = 0;
    for (size_t at = 0; at < table->count; at++) {
        const using_entry *each = &table->entries[at];
        if (each->qualifier != qualifier || (!qualifier && each->base_register != base_register))
            table->entries[kept++] = *each;
    }
    table->count = kept;
}

static void add_entry(scanner *in, using_entry added, int64_t stated_end) {
    using_table *table = &in->owner->program->usings;
    added.end = added.first + DISPLACEMENT_LIMIT - added.displacement;
    added.end = stated_end < added.end ? stated_end : added.end;
    if (table->count == LIMIT_USINGS)
        asm_fail(in, NULL, "more than the limit of %d USINGs are active", LIMIT_USINGS);
    else
        table->entries[table->count++] = added;
}

static void add_dependent(scanner *in, using_entry added, const expression *anchor, int64_t end) {
    using_table *table = &in->owner->program->usings;
    uint16_t resolved = asm_resolve_address(in, anchor);
    added.is_dependent = true;
    added.base_register = (uint8_t)(resolved >> 12);
    added.displacement = resolved % DISPLACEMENT_LIMIT;
    size_t kept = 0;
    for (size_t at = 0; at < table->count; at++) {
        const using_entry *each = &table->entries[at];
        bool is_replaced = added.qualifier || (each->is_dependent && each->first == added.first &&
                                               each->section == added.section);
        if (each->qualifier != added.qualifier || !is_replaced)
            table->entries[kept++] = *each;
    }
    table->count = kept;
    add_entry(in, added, end);
}

static void add_registers(scanner *in, using_entry added, expression operand, int64_t end) {
    using_table *table = &in->owner->program->usings;
    if (added.qualifier)
        remove_entries(table, added.qualifier, 0);
    for (;; added.first += DISPLACEMENT_LIMIT) {
        added.base_register =
            (uint8_t)asm_require_absolute(in, &operand, "base register", 0, REGISTER_COUNT - 1);
        if (!added.qualifier)
            remove_entries(table, NULL, added.base_register);
        add_entry(in, added, end);
        if (!scan_if(in, ','))
            return;
        operand = asm_expression(in);
    }
}

// BASE, or (BASE,END).
static expression read_range(scanner *in, int64_t *end) {
    const char *start = in->at;
    *end = INT64_MAX;
    if (*start != '(' || *asm_entry_end(start + 1, start + strlen(start), DIALECT_PLAIN) != ',')
        return asm_expression(in);
    in->at++;
    expression base = asm_expression(in);
    asm_expect(in, ',');
    *end = asm_expression(in).value.number;
    asm_expect(in, ')');
    return base;
}

void asm_using(scanner *in) {
    assembler *self = in->owner;
    symbol *label = self->current.label;
    if (label && (label->is_qualifier || asm_claim(self, label))) {
        label->is_qualifier = true;
        label->attributes = (symbol_attributes){1, 0, 'U'};
    }
    int64_t end;
    expression base = read_range(in, &end);
    asm_expect(in, ',');
    expression operand = asm_expression(in);
    if (!self->program->is_final || base.value.is_unknown || operand.value.is_unknown)
        return;
    if (!is_absolute(&base.value) && !is_address(&base.value)) {
        asm_fail(in, base.start, "this is neither one address nor a number");
        return;
    }
    asm_list_address(self, 1, &base.value);
    using_entry added = {
        .qualifier = label, .section = section_of(&base.value), .first = base.value.number};
    if (is_absolute(&operand.value))
        add_registers(in, added, operand, end);
    else
        add_dependent(in, added, &operand, end);
    asm_expect_end(in);
}

void asm_drop(scanner *in) {
    using_table *table = &in->owner->program->usings;
    if (!in->owner->program->is_final)
        return;
    if (scan_is_done(in) || *in->at == ',') {
        table->count = 0;
        return;
    }
    do {
        slice name = name_at(in->at);
        const symbol *label = name.length ? asm_symbol(in->owner, name) : NULL;
        if (label && label->is_qualifier) {
            in->at += name.length;
            remove_entries(table, label, 0);
        } else {
            remove_entries(table, NULL, asm_absolute(in, "register", 0, REGISTER_COUNT - 1));
        }
    } while (scan_if(in, ','));
    asm_expect_end(in);
}
