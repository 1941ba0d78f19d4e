// Recursive descent over one grammar for arithmetic, logical and character expressions.
#include "emu360/asm/macro.h"

enum {
    LIMIT_HEIGHT = 4 * LIMIT_PARENTHESES // Bounds the evaluator's recursion.
};

typedef enum {
    BINDS_XOR,
    BINDS_OR,
    BINDS_AND,
    BINDS_NOT,
    BINDS_COMPARE,
    BINDS_SHIFT,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_TERM,
} binding_power;

typedef struct {
    const char *spelling;
    binding_power power;
    formula_kind kind;
    int32_t orderings;
} infix;

static const infix infixes[] = {
    {"+", BINDS_SUM, FORMULA_ADD, 0},
    {"-", BINDS_SUM, FORMULA_SUBTRACT, 0},
    {"*", BINDS_PRODUCT, FORMULA_MULTIPLY, 0},
    {"/", BINDS_PRODUCT, FORMULA_DIVIDE, 0},
    {"EQ", BINDS_COMPARE, FORMULA_COMPARE, ORDER_EQUAL},
    {"NE", BINDS_COMPARE, FORMULA_COMPARE, ORDER_LESS | ORDER_GREATER},
    {"LT", BINDS_COMPARE, FORMULA_COMPARE, ORDER_LESS},
    {"LE", BINDS_COMPARE, FORMULA_COMPARE, ORDER_LESS | ORDER_EQUAL},
    {"GT", BINDS_COMPARE, FORMULA_COMPARE, ORDER_GREATER},
    {"GE", BINDS_COMPARE, FORMULA_COMPARE, ORDER_GREATER | ORDER_EQUAL},
    {"AND", BINDS_AND, FORMULA_AND, 0},
    {"OR", BINDS_OR, FORMULA_OR, 0},
    {"XOR", BINDS_XOR, FORMULA_XOR, 0},
    {"SLA", BINDS_SHIFT, FORMULA_SLA, 0},
    {"SLL", BINDS_SHIFT, FORMULA_SLL, 0},
    {"SRA", BINDS_SHIFT, FORMULA_SRA, 0},
    {"SRL", BINDS_SHIFT, FORMULA_SRL, 0},
    {"INDEX", BINDS_SHIFT, FORMULA_FUNCTION, 0},
    {"FIND", BINDS_SHIFT, FORMULA_FUNCTION, 0},
};

static formula *parse_at_power(scanner *in, binding_power least);

static void skip_blanks(scanner *in) {
    while (*in->at == ' ')
        in->at++;
}

static uint16_t height_of(const formula *list) {
    uint16_t height = 0;
    for (; list; list = list->next)
        height = list->height > height ? list->height : height;
    return height;
}

static formula *new_node(scanner *in, formula_kind kind, const char *at, formula *first,
                         formula *second) {
    formula *node = asm_arena_take(&in->owner->memory, sizeof *node);
    uint16_t one = height_of(first), other = height_of(second);
    *node = (formula){.kind = (uint8_t)kind,
                      .is_text =
                          kind == FORMULA_TEXT || (kind >= FORMULA_JOIN && kind <= FORMULA_REPEAT),
                      .height = (uint16_t)((one > other ? one : other) + 1),
                      .text = {at, 0},
                      .first = first,
                      .second = second};
    if (node->height > LIMIT_HEIGHT)
        asm_fail(in, at, "the expression has more than the limit of %d operators", LIMIT_HEIGHT);
    return node;
}

static formula *text_node(scanner *in, formula_kind kind, slice text) {
    formula *node = new_node(in, kind, text.data, NULL, NULL);
    node->text = text;
    return node;
}

static formula *function_node(scanner *in, slice name, formula *first, formula *second) {
    formula *node = new_node(in, FORMULA_FUNCTION, name.data, first, second);
    node->function = asm_builtin(name);
    node->is_text = asm_builtin_yields_text(node->function);
    return node;
}

static formula *joined(scanner *in, const char *at, formula *parts) {
    if (!parts)
        return text_node(in, FORMULA_TEXT, (slice){at, 0});
    return parts->is_text && !parts->next ? parts : new_node(in, FORMULA_JOIN, at, parts, NULL);
}

static bool starts_variable(const char *at) {
    return at[0] == '&' && (starts_name(at[1]) || at[1] == '(');
}

// Text and variable symbols up to `end`; or, if that is NULL, up to the closing apostrophe.
static formula *parse_parts(scanner *in, const char *end) {
    const char *start = in->at;
    formula *parts = NULL, **tail = &parts;
    while (*in->at && (end ? in->at < end : *in->at != '\'' || in->at[1] == '\'')) {
        if (starts_variable(in->at)) {
            *tail = asm_parse_variable(in);
            if (!end || in->at < end)
                scan_if(in, '.');
        } else if (!end && *in->at == '\'') {
            *tail = text_node(in, FORMULA_TEXT, (slice){in->at, 1});
            in->at += 2;
        } else {
            const char *from = in->at, *at = from;
            while (*at && (end ? at < end : *at != '\'') && !starts_variable(at))
                at += at[0] == '&' && at[1] == '&' ? 2 : 1;
            in->at = at;
            *tail = text_node(in, FORMULA_TEXT, slice_between(from, at));
        }
        tail = &(*tail)->next;
    }
    return joined(in, start, parts);
}

formula *asm_parse_template(scanner *in, const char *end) {
    return parse_parts(in, end);
}

static formula *parse_created_name(scanner *in) {
    const char *end = asm_entry_end(in->at, in->at + strlen(in->at), DIALECT_CONDITIONAL);
    if (!asm_nest(in))
        return joined(in, in->at, NULL);
    formula *name = parse_parts(in, end);
    in->depth--;
    asm_expect(in, ')');
    return name;
}

formula *asm_parse_variable(scanner *in) {
    const char *start = in->at;
    if (!starts_variable(start)) {
        asm_fail_expecting(in, "a variable symbol");
        return new_node(in, FORMULA_NUMBER, start, NULL, NULL);
    }
    in->at++;
    formula *created = scan_if(in, '(') ? parse_created_name(in) : NULL;
    slice name = created ? (slice){start, 0} : scan_name(in);
    formula *subscripts = NULL, **tail = &subscripts;
    if (scan_if(in, '(')) {
        do {
            *tail = asm_parse_formula(in);
            tail = &(*tail)->next;
        } while (scan_if(in, ','));
        asm_expect(in, ')');
    }
    formula *node = new_node(in, FORMULA_VARIABLE, start, subscripts, created);
    if (!created)
        node->name = asm_variable_name(in->owner, name);
    return node;
}

static formula *parse_string(scanner *in) {
    const char *start = in->at++;
    formula *node = parse_parts(in, NULL);
    if (!scan_if(in, '\''))
        asm_fail(in, start, "the closing apostrophe is missing");
    if (!scan_if(in, '('))
        return node;
    formula *range = asm_parse_formula(in);
    asm_expect(in, ',');
    skip_blanks(in);
    if (!scan_if(in, '*'))
        range->next = asm_parse_formula(in);
    asm_expect(in, ')');
    return new_node(in, FORMULA_SUBSTRING, start, node, range);
}

static formula *parse_attribute(scanner *in) {
    const char *start = in->at;
    char letter = upper_case(*start);
    in->at += 2;
    formula *subject;
    if (*in->at == '&') {
        subject = asm_parse_variable(in);
    } else {
        const char *from = in->at;
        if (*from == '=')
            in->at = asm_entry_end(from, from + strcspn(from, " "), DIALECT_PLAIN);
        else if (!scan_name(in).length || letter == 'K' || letter == 'N')
            asm_fail(in, start, "%c' needs a variable symbol after it", letter);
        subject = text_node(in, FORMULA_TEXT,
                            in->has_failed ? (slice){from, 0} : slice_between(from, in->at));
    }
    formula *node = new_node(in, FORMULA_ATTRIBUTE, start, subject, NULL);
    node->number = (uint8_t)letter;
    node->is_text = letter == 'T' || letter == 'O';
    return node;
}

// NAME(A), NAME(A,B) and NAME A, which is the form that stands in parentheses.
static formula *parse_function(scanner *in, slice name) {
    if (!scan_if(in, '('))
        return function_node(in, name, parse_at_power(in, BINDS_SUM), NULL);
    formula *first = asm_parse_formula(in), *second = NULL;
    if (asm_builtin_operand_count(asm_builtin(name)) == 2) {
        asm_expect(in, ',');
        second = asm_parse_formula(in);
    }
    asm_expect(in, ')');
    return function_node(in, name, first, second);
}

static formula *parse_word(scanner *in) {
    slice name = scan_name(in);
    const struct builtin *function = asm_builtin(name);
    const char *next = in->at + strspn(in->at, " ");
    if (function && (*in->at == '(' || (asm_builtin_operand_count(function) == 1 &&
                                        (is_one_of(*next, "'&(") || is_digit(*next)))))
        return parse_function(in, name);
    return text_node(in, FORMULA_SYMBOL, name);
}

static formula *parse_parenthesized(scanner *in) {
    const char *start = in->at++;
    formula *inside = asm_parse_formula(in);
    asm_expect(in, ')');
    if (*in->at != '\'' || inside->is_text)
        return inside;
    return new_node(in, FORMULA_REPEAT, start, parse_string(in), inside);
}

static formula *parse_primary(scanner *in) {
    const char *start = in->at, *fault;
    if (*start == '(')
        return parse_parenthesized(in);
    if (*start == '\'')
        return parse_string(in);
    if (*start == '&') {
        formula *variable = asm_parse_variable(in);
        if (in->at[0] == '.' && !starts_name(in->at[1]))
            in->at++;
        return variable;
    }
    if (is_one_of(upper_case(*start), "LTKNISDO") && start[1] == '\'')
        return parse_attribute(in);
    int32_t number;
    const char *end = asm_self_defining(start, &number, &fault);
    if (end)
        in->at = end;
    else if (fault)
        asm_fail(in, start, "%s", fault);
    else if (starts_name(*start))
        return parse_word(in);
    else
        asm_fail_expecting(in, "a term");
    formula *node = new_node(in, FORMULA_NUMBER, start, NULL, NULL);
    node->number = number;
    return node;
}

// A period joins strings. It may be left out after a substring.
static bool string_goes_on(scanner *in) {
    if (*in->at == '\'')
        return true;
    const char *after = in->at + (*in->at == '.');
    slice word = name_at(after);
    bool is_function = word.length && is_one_of(after[word.length], "('");
    if (*in->at != '.' || !(is_one_of(*after, "'(") || is_function))
        return false;
    in->at = after;
    return true;
}

static formula *parse_term(scanner *in) {
    const char *start = in->at;
    if (scan_if(in, '+'))
        return parse_at_power(in, BINDS_TERM);
    if (scan_if(in, '-'))
        return new_node(in, FORMULA_SUBTRACT, start,
                        new_node(in, FORMULA_NUMBER, start, NULL, NULL),
                        parse_at_power(in, BINDS_TERM));
    formula *first = parse_primary(in);
    if (!first->is_text)
        return first;
    for (formula *last = first; string_goes_on(in); last = last->next)
        last->next = parse_primary(in);
    return joined(in, start, first);
}

static const infix *infix_at(const char *at) {
    if (!*at || *at == ')' || *at == ',')
        return NULL;
    slice word = starts_name(*at) ? name_at(at) : (slice){at, 1};
    for (size_t index = 0; index < COUNT_OF(infixes); index++)
        if (asm_is_word(word, infixes[index].spelling))
            return &infixes[index];
    return NULL;
}

static formula *parse_operations(scanner *in, binding_power least) {
    skip_blanks(in);
    const char *start = in->at;
    formula *left;
    if (asm_is_word(name_at(start), "NOT")) {
        in->at += strlen("NOT");
        left = new_node(in, FORMULA_NOT, start, parse_at_power(in, BINDS_NOT), NULL);
    } else {
        left = parse_term(in);
    }
    for (;;) {
        skip_blanks(in);
        const infix *found = infix_at(in->at);
        if (!found || found->power < least)
            return left;
        slice spelling = {in->at, strlen(found->spelling)};
        in->at += spelling.length;
        formula *right = parse_at_power(in, found->power + 1);
        left = found->kind == FORMULA_FUNCTION
                   ? function_node(in, spelling, left, right)
                   : new_node(in, found->kind, spelling.data, left, right);
        left->number = found->orderings;
    }
}

static formula *parse_at_power(scanner *in, binding_power least) {
    if (!asm_nest(in))
        return new_node(in, FORMULA_NUMBER, in->at, NULL, NULL);
    formula *node = parse_operations(in, least);
    in->depth--;
    return node;
}

formula *asm_parse_formula(scanner *in) {
    return parse_at_power(in, BINDS_XOR);
}
