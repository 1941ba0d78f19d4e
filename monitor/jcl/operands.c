// The operand field: symbols, and the division into parameters and subparameters.
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

bool jcl_is_among(const char *word, const char *words) {
    size_t length = strlen(word);
    for (const char *at = words; length && (at = strstr(at, word)); at++)
        if ((at == words || at[-1] == ' ') && (!at[length] || at[length] == ' '))
            return !strchr(word, ' ');
    return false;
}

// Returns the comma that ends the first item, or `end`; NULL if the item does not balance.
static const char *item_end(const char *at, const char *end) {
    size_t depth = 0;
    bool quoted = false;
    for (; at < end && (quoted || depth || *at != ','); at++) {
        quoted ^= *at == '\'';
        if (!quoted && *at == '(')
            depth++;
        else if (!quoted && *at == ')' && !depth--)
            return NULL;
    }
    return quoted || depth ? NULL : at;
}

static operand make_operand(reader *self, const char *start, const char *end) {
    const char *text = jcl_keep(self, start, (size_t)(end - start));
    size_t length = jcl_name_length(text);
    if (length && text[length] == '.')
        length += 1 + jcl_name_length(text + length + 1);
    if (!length || text[length] != '=')
        return (operand){.text = text, .value = text};
    return (operand){jcl_keep(self, text, length), text, text + length + 1};
}

static bool split_range(reader *self, const char *at, const char *end, operand_list *list) {
    size_t capacity = 0;
    *list = (operand_list){jcl_grow(self, NULL, 0, &capacity, sizeof *list->items), 0};
    for (bool more = at < end; more; at++) {
        const char *stop = item_end(at, end);
        if (!stop) {
            list->count = 0;
            return false;
        }
        list->items = jcl_grow(self, list->items, list->count, &capacity, sizeof *list->items);
        list->items[list->count++] = make_operand(self, at, stop);
        more = stop < end;
        at = stop;
    }
    return true;
}

bool jcl_split(reader *self, const char *text, operand_list *list) {
    return split_range(self, text, text + strlen(text), list);
}

operand_list jcl_items(reader *self, const char *value) {
    size_t length = strlen(value);
    operand_list list;
    if (length < 2 || value[0] != '(' || value[length - 1] != ')' ||
        !split_range(self, value + 1, value + length - 1, &list))
        jcl_split(self, value, &list);
    return list;
}

const char *jcl_item(operand_list list, size_t index) {
    return index < list.count ? list.items[index].text : "";
}

const char *jcl_unquote(reader *self, const char *value) {
    size_t length = strlen(value);
    if (length < 2 || value[0] != '\'' || value[length - 1] != '\'')
        return value;
    char *text = jcl_take(self, length), *to = text;
    for (size_t at = 1; at + 1 < length; at++) {
        *to++ = value[at];
        at += value[at] == '\'' && value[at + 1] == '\'';
    }
    return text;
}

symbol *jcl_find_symbol(symbol *list, const char *name) {
    while (list && strcmp(list->name, name) != 0)
        list = list->next;
    return list;
}

symbol *jcl_define(reader *self, scope *owner, const statement *source, const operand *definition) {
    if (!definition->keyword || !jcl_is_name(definition->keyword)) {
        jcl_complain(self, source, definition->text,
                     "IEFC006I %.40s is not a symbol's name, an equal sign and a value",
                     definition->text);
        return NULL;
    }
    size_t count = 0;
    symbol **link = &owner->symbols;
    for (; *link && strcmp((*link)->name, definition->keyword) != 0; link = &(*link)->next)
        count++;
    if (count == SYMBOL_LIMIT) {
        jcl_complain(self, source, definition->text, "there are more symbols than the limit of %d",
                     SYMBOL_LIMIT);
        return NULL;
    }
    if (!*link)
        *link = jcl_take(self, sizeof **link);
    (*link)->name = definition->keyword;
    (*link)->value = jcl_unquote(self, definition->value);
    return *link;
}

static const char *value_of(reader *self, const char *start, size_t length) {
    char name[NAME_BYTES + 1] = {0};
    if (length > NAME_BYTES)
        return NULL;
    memcpy(name, start, length);
    for (scope *owner = self->state.current; owner; owner = owner->caller) {
        self->search_count += SYMBOL_LIMIT;
        symbol *found = jcl_find_symbol(owner->symbols, name);
        if (found) {
            found->unused = false;
            return found->value;
        }
    }
    return strcmp(name, "SYSUID") == 0 ? self->options.user : NULL;
}

// A name that is no symbol stays as it is: in DSN it names a temporary data set.
const char *jcl_substitute(reader *self, const statement *source) {
    buffer text = {0};
    bool changed = false;
    for (const char *at = source->operands; *at && text.length <= OPERANDS_LIMIT_BYTES;) {
        size_t length = *at == '&' ? jcl_name_length(at + 1) : 0;
        const char *value = length ? value_of(self, at + 1, length) : NULL;
        size_t taken = at[0] == '&' && at[1] == '&' ? 2 : 1 + length;
        buffer_append(&text, value ? value : at, value ? strlen(value) : taken);
        at += taken;
        at += value && *at == '.';
        changed |= value != NULL;
    }
    if (text.length > OPERANDS_LIMIT_BYTES) {
        jcl_complain(self, source, NULL, "symbols make the operands longer than the limit of %d",
                     OPERANDS_LIMIT_BYTES);
        text.length = 0;
    } else if (changed && self->state.listing_level == 1 && source->verb != VERB_JOB) {
        buffer_printf(&self->state.listing, "%7sIEF653I SUBSTITUTION JCL - %s\n", "",
                      buffer_text(&text));
    }
    return jcl_keep_buffer(self, &text);
}

operand_list jcl_operands(reader *self, const statement *source) {
    operand_list list;
    if (!jcl_split(self, jcl_substitute(self, source), &list))
        jcl_complain(self, source, NULL, "IEF622I UNBALANCED PARENTHESIS OR APOSTROPHE");
    return list;
}
