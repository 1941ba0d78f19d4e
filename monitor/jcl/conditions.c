// COND and IF: how they are written, and which steps they let run.
#include "emu360/base/text.h"
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

#include <assert.h>
#include <stdlib.h>

enum {
    HIGHEST_CODE = 4095,
    TERM_LIMIT = 256, // Comparisons and operators in one IF.
};

#define NOT_SIGN "\xC2\xAC"

typedef enum {
    TERM_CODE,
    TERM_ABEND,
    TERM_ABEND_CODE,
    TERM_RUN,
    TERM_NOT,
    TERM_AND,
    TERM_OR,
} term_kind;

typedef struct {
    term_kind kind;
    jcl_comparison comparison;
    uint32_t value;
    size_t first_step, step_count;
} term;

struct jcl_branch {
    const jcl_branch *outer;
    const statement *source;
    const scope *owner;
    size_t depth;
    term *terms; // In postfix order.
    size_t term_count;
    bool is_else;
    bool expects_abend;
};

// ---- COND

static bool parse_comparison(const char *word, jcl_comparison *comparison) {
    static const char *const words[] = {
        "GT >", "GE >= NL " NOT_SIGN "< ^<", "EQ =",
        "LT <", "LE <= NG " NOT_SIGN "> ^>", "NE " NOT_SIGN "= ^= !="};
    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (jcl_is_among(word, words[at])) {
            *comparison = (jcl_comparison)at;
            return true;
        }
    return false;
}

static void parse_test(reader *self, const statement *source, const char *text,
                       jcl_condition *condition) {
    operand_list items = jcl_items(self, text);
    jcl_test test = {.step_count =
                         source->verb == VERB_JOB ? JCL_STEP_LIMIT : self->state.job->step_count};
    const char *step_name = jcl_item(items, 2);
    const step_label *label = jcl_find_label(self, step_name, strlen(step_name));
    uint64_t code;
    if (items.count > 3 || !parse_unsigned(jcl_item(items, 0), 0, HIGHEST_CODE, &code) ||
        !parse_comparison(jcl_item(items, 1), &test.comparison)) {
        jcl_complain(self, source, "COND",
                     "IEF642I the COND test %.40s is wrong: write (code,operator[,step]), with a "
                     "code up to 4095 and GT, GE, EQ, LT, LE or NE",
                     text);
    } else if (*step_name && !label) {
        jcl_complain(self, source, "COND",
                     "IEF645I INVALID REFERBACK IN THE COND FIELD: %.20s is "
                     "no earlier step",
                     step_name);
    } else if (condition->test_count == JCL_CONDITION_LIMIT) {
        jcl_complain(self, source, "COND", "IEF642I COND has more than %d tests",
                     JCL_CONDITION_LIMIT);
    } else {
        test.code = (uint16_t)code;
        if (label) {
            test.first_step = label->first_step;
            test.step_count = label->step_count;
        }
        condition->tests[condition->test_count++] = test;
    }
}

void jcl_parse_condition(reader *self, const statement *source, const char *value,
                         jcl_condition *condition) {
    operand_list items = jcl_items(self, value);
    if (*jcl_item(items, 0) != '(' && !jcl_is_among(jcl_item(items, 0), "EVEN ONLY")) {
        parse_test(self, source, value, condition);
        return;
    }
    for (size_t at = 0; at < items.count; at++) {
        const char *item = items.items[at].text;
        if (source->verb == VERB_JOB || condition->even || condition->only ||
            !jcl_is_among(item, "EVEN ONLY"))
            parse_test(self, source, item, condition);
        else
            *(*item == 'E' ? &condition->even : &condition->only) = true;
    }
}

// ---- IF

typedef struct {
    reader *owner;
    const char *rest, *token;
    term terms[TERM_LIMIT];
    size_t count, depth;
    bool expects_abend;
} expression_parser;

static size_t word_length(const char *text) {
    size_t length = jcl_name_length(text);
    while (length && text[length] == '.')
        length += 1 + jcl_name_length(text + length + 1);
    return length;
}

static void next_token(expression_parser *self) {
    const char *start = self->rest + strspn(self->rest, " \t");
    size_t length = word_length(start);
    if (!length && *start) {
        length = strncmp(start, NOT_SIGN, 2) == 0 ? 2 : 1;
        length += !strchr("()&|", *start) && start[length] && strchr("<=>", start[length]);
    }
    self->token = jcl_keep(self->owner, start, length);
    self->rest = start + length;
}

static bool accept_token(expression_parser *self, const char *words) {
    if (!jcl_is_among(self->token, words))
        return false;
    next_token(self);
    return true;
}

static bool emit(expression_parser *self, term made) {
    if (self->count == TERM_LIMIT)
        return false;
    self->terms[self->count++] = made;
    return true;
}

static bool parse_value(expression_parser *self, term *made) {
    const char *text = self->token;
    uint64_t number = 0;
    if (made->kind == TERM_CODE || (made->kind == TERM_ABEND_CODE && *text == 'U')) {
        if (!parse_unsigned(text + (made->kind != TERM_CODE), 0, HIGHEST_CODE, &number))
            return false;
    } else if (made->kind == TERM_ABEND_CODE) {
        if (*text != 'S' || strlen(text) != 4 || strspn(text + 1, "0123456789ABCDEF") != 3)
            return false;
        number = strtoul(text + 1, NULL, 16) << 12;
    } else if (jcl_is_among(text, "TRUE FALSE")) {
        number = *text == 'T';
    } else {
        return false;
    }
    made->value = (uint32_t)number;
    next_token(self);
    return true;
}

static bool parse_relation(expression_parser *self) {
    static const char *const subjects[] = {"RC", "ABEND", "ABENDCC", "RUN"};
    const char *period = strrchr(self->token, '.'), *subject = period ? period + 1 : self->token;
    term made = {
        .comparison = COMPARE_EQ, .value = true, .step_count = self->owner->state.job->step_count};
    while (made.kind < COUNT_OF(subjects) && strcmp(subject, subjects[made.kind]) != 0)
        made.kind++;
    const step_label *label =
        period ? jcl_find_label(self->owner, self->token, (size_t)(period - self->token)) : NULL;
    if (made.kind == COUNT_OF(subjects) || (period && !label))
        return false;
    if (label) {
        made.first_step = label->first_step;
        made.step_count = label->step_count;
    }
    self->expects_abend |= made.kind != TERM_CODE;
    next_token(self);
    if (!parse_comparison(self->token, &made.comparison))
        return (made.kind == TERM_ABEND || made.kind == TERM_RUN) && emit(self, made);
    next_token(self);
    return parse_value(self, &made) && emit(self, made);
}

static bool parse_expression(expression_parser *self);

static bool parse_factor(expression_parser *self) {
    bool negated = false;
    while (accept_token(self, "NOT ^ ! " NOT_SIGN))
        negated = !negated;
    bool good = accept_token(self, "(") ? parse_expression(self) && accept_token(self, ")")
                                        : parse_relation(self);
    return good && (!negated || emit(self, (term){.kind = TERM_NOT}));
}

// AND and OR have the same rank, and go from left to right.
static bool parse_expression(expression_parser *self) {
    bool good = ++self->depth <= NESTING_LIMIT && parse_factor(self);
    while (good && jcl_is_among(self->token, "AND & OR |")) {
        term joint = {.kind = jcl_is_among(self->token, "AND &") ? TERM_AND : TERM_OR};
        next_token(self);
        good = parse_factor(self) && emit(self, joint);
    }
    self->depth--;
    return good;
}

static void open_branch(reader *self, const statement *source) {
    job_state *state = &self->state;
    expression_parser parser = {.owner = self, .rest = jcl_substitute(self, source)};
    next_token(&parser);
    if (!parse_expression(&parser) || *parser.token)
        jcl_complain(self, source, NULL,
                     "IEFC013I the IF statement is wrong, or names no earlier step, at %.30s",
                     *parser.token ? parser.token : "its end");
    jcl_branch *opened = jcl_take(self, sizeof *opened);
    *opened = (jcl_branch){.outer = state->branch,
                           .source = source,
                           .owner = state->current,
                           .depth = state->branch ? state->branch->depth + 1 : 1,
                           .terms = jcl_take(self, parser.count * sizeof(term)),
                           .term_count = parser.count,
                           .expects_abend = parser.expects_abend};
    memcpy(opened->terms, parser.terms, parser.count * sizeof(term));
    if (opened->depth > NESTING_LIMIT)
        jcl_complain(self, source, NULL, "IF statements are nested deeper than the limit of %d",
                     NESTING_LIMIT);
    state->branch = opened;
}

void jcl_branch_statement(reader *self, const statement *source) {
    const jcl_branch *open = self->state.branch;
    if (source->verb == VERB_IF) {
        open_branch(self, source);
    } else if (!open || open->owner != self->state.current ||
               (source->verb == VERB_ELSE && open->is_else)) {
        jcl_complain(self, source, NULL, "IEFC019I MISPLACED %s STATEMENT: no IF is open",
                     source->operation);
    } else if (source->verb == VERB_ENDIF) {
        self->state.branch = open->outer;
    } else {
        jcl_branch *other = jcl_take(self, sizeof *other);
        *other = *open;
        other->is_else = true;
        self->state.branch = other;
    }
}

void jcl_close_branches(reader *self, const jcl_branch *outer) {
    for (; self->state.branch != outer; self->state.branch = self->state.branch->outer)
        jcl_complain(self, self->state.branch->source, NULL, "IEFC022I this IF has no ENDIF");
}

// ---- Which steps run

static bool compare(uint32_t left, jcl_comparison comparison, uint32_t right) {
    const bool truths[] = {left > right, left >= right, left == right,
                           left < right, left <= right, left != right};
    return truths[comparison];
}

static bool any_test_holds(const jcl_condition *condition, size_t index,
                           const jcl_step_result *results) {
    for (const jcl_test *test = condition->tests; test < condition->tests + condition->test_count;
         test++)
        for (size_t at = test->first_step; at < index && at < test->first_step + test->step_count;
             at++)
            if (results[at].ran && !results[at].abended &&
                compare(test->code, test->comparison, results[at].code))
                return true;
    return false;
}

// A test of the codes of steps of which none gave any is false.
static bool relation_holds(const term *relation, const jcl_step_result *results) {
    uint32_t subject = 0;
    bool known = relation->kind == TERM_ABEND || relation->kind == TERM_RUN ||
                 (relation->kind == TERM_CODE && !relation->step_count);
    for (size_t at = 0; at < relation->step_count; at++) {
        jcl_step_result result = results[relation->first_step + at];
        if (relation->kind == TERM_ABEND || relation->kind == TERM_RUN) {
            subject |= result.ran && (relation->kind == TERM_RUN || result.abended);
        } else if (result.ran && result.abended == (relation->kind == TERM_ABEND_CODE)) {
            subject = result.abended || result.code > subject ? result.code : subject;
            known = true;
        }
    }
    return known && compare(subject, relation->comparison, relation->value);
}

static bool is_taken(const jcl_branch *branch, const jcl_step_result *results) {
    bool stack[TERM_LIMIT] = {false};
    size_t depth = 0;
    for (const term *next = branch->terms; next < branch->terms + branch->term_count; next++) {
        if (next->kind < TERM_NOT) {
            stack[depth++] = relation_holds(next, results);
            continue;
        }
        assert(depth >= (next->kind == TERM_NOT ? 1 : 2));
        bool last = stack[depth - 1];
        depth -= next->kind != TERM_NOT;
        bool *top = &stack[depth - 1];
        *top = next->kind == TERM_NOT   ? !last
               : next->kind == TERM_AND ? *top && last
                                        : *top || last;
    }
    return stack[0] != branch->is_else;
}

jcl_verdict jcl_step_verdict(const jcl_job *job, size_t index, const jcl_step_result *results) {
    assert(!job->error_count && index < job->step_count);
    const jcl_step *step = &job->steps[index];
    bool abended = false, taken = true;
    bool expects_abend = step->condition.even || step->condition.only;
    for (size_t at = 0; at < index; at++)
        abended |= results[at].ran && results[at].abended;
    for (const jcl_branch *branch = step->branch; branch; branch = branch->outer) {
        taken &= is_taken(branch, results);
        expects_abend |= branch->expects_abend;
    }
    if (abended && !expects_abend)
        return STEP_SKIPPED_AFTER_ABEND;
    if (!taken || any_test_holds(&job->condition, index, results) ||
        any_test_holds(&step->condition, index, results))
        return STEP_SKIPPED_BY_CODES;
    return step->condition.only && !abended ? STEP_SKIPPED_BY_ONLY : STEP_RUNS;
}
