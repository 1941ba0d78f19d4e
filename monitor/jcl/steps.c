// The parameters of JOB and EXEC statements.
#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

#include <ctype.h>
#include <stdio.h>

enum {
    ADDRESS_SPACE_BYTES = 16 << 20,
    UNLIMITED_MINUTES = 1440,
    MOST_MINUTES = 357912,
};

static const char ignored_job_keywords[] =
    "ADDRSPC BYTES CARDS CCSID DSENQSHR EMAIL GDGBIAS GROUP JESLOG JOBRC MEMLIMIT NOTIFY PAGES "
    "PASSWORD PERFORM PROFILE RD REGIONX ROLL SCHENV SECLABEL SYSAFF SYSTEM UJOBCORR USER";
static const char step_keywords[] = "PARM COND TIME REGION DPRTY ACCT ADDRSPC CCSID DYNAMNBR "
                                    "MEMLIMIT PERFORM RD REGIONX RLSTMOUT ROLL";

// A parameter with the statement that it stands in.
typedef struct {
    const statement *source;
    const operand *given;
} parameter;

static void refuse(reader *self, parameter wrong, const char *wanted) {
    jcl_complain(self, wrong.source, wrong.given->keyword, "IEF642I %.60s is wrong: %s",
                 wrong.given->text, wanted);
}

static bool optional_number(const char *text, uint64_t most, uint64_t *value) {
    *value = 0;
    return !*text || parse_unsigned(text, 0, most, value);
}

static uint32_t time_limit_s(reader *self, parameter time) {
    if (jcl_is_among(time.given->value, "NOLIMIT MAXIMUM"))
        return JCL_NO_TIME_LIMIT;
    operand_list items = jcl_items(self, time.given->value);
    uint64_t minutes = 0, seconds = 0;
    if (items.count > 2 || !optional_number(jcl_item(items, 0), MOST_MINUTES, &minutes) ||
        !optional_number(jcl_item(items, 1), 99, &seconds))
        refuse(self, time, "TIME is minutes, (minutes,seconds), 1440 or NOLIMIT");
    return minutes == UNLIMITED_MINUTES ? JCL_NO_TIME_LIMIT : (uint32_t)(60 * minutes + seconds);
}

// A region that the machine could not hold, as decks for later systems ask for, has no limit.
static uint32_t region_bytes(reader *self, parameter region) {
    const char *size = jcl_item(jcl_items(self, region.given->value), 0);
    size_t digits = strspn(size, "0123456789");
    uint64_t number = 0;
    if (*size && (!jcl_is_among(size + digits, "K M") ||
                  !parse_unsigned(jcl_keep(self, size, digits), 0, 9999999, &number)))
        refuse(self, region, "REGION is a number and K or M");
    number <<= size[digits] == 'M' ? 20 : 10;
    return number < ADDRESS_SPACE_BYTES ? (uint32_t)number : 0;
}

// Of a longer class name, as JES3 and z/OS allow, the first character counts.
static char class_of(reader *self, parameter class) {
    const char *name = class.given->value;
    if (isalnum((unsigned char)*name) && strlen(name) <= NAME_BYTES)
        return *name;
    refuse(self, class, "a class is a letter or a digit");
    return 'A';
}

// JES2 goes one higher than this system does.
static int job_priority(reader *self, parameter priority) {
    uint64_t value = 0;
    if (!parse_unsigned(priority.given->value, 0, JCL_PRIORITY_HIGHEST + 1, &value))
        refuse(self, priority, "PRTY is 0 to 14");
    return value > JCL_PRIORITY_HIGHEST ? JCL_PRIORITY_HIGHEST : (int)value;
}

static jcl_run_type run_type(reader *self, parameter type) {
    if (jcl_is_among(type.given->value, "HOLD JCLHOLD"))
        return TYPE_HOLD;
    if (!jcl_is_among(type.given->value, "SCAN COPY"))
        refuse(self, type, "TYPRUN is HOLD or SCAN");
    return TYPE_SCAN;
}

static void set_listing_level(reader *self, parameter level) {
    const char *first = jcl_item(jcl_items(self, level.given->value), 0);
    if (jcl_is_among(first, "0 1 2"))
        self->state.listing_level = (unsigned)(*first - '0');
    else if (*first)
        refuse(self, level, "MSGLEVEL starts with 0, 1 or 2");
}

static uint64_t line_limit(reader *self, parameter lines) {
    operand_list items = jcl_items(self, lines.given->value);
    uint64_t thousands = 0;
    if (!optional_number(jcl_item(items, 0), 999999, &thousands))
        refuse(self, lines, "LINES is a number of thousands");
    return strcmp(jcl_item(items, 1), "WARNING") == 0 ? 0 : 1000 * thousands;
}

static void refuse_keyword(reader *self, parameter unknown) {
    jcl_complain(self, unknown.source, unknown.given->keyword,
                 "IEF630I UNIDENTIFIED KEYWORD %.20s on the %s statement", unknown.given->keyword,
                 unknown.source->operation);
}

static void interpret_job_keyword(reader *self, parameter next) {
    jcl_job *job = self->state.job;
    const char *keyword = next.given->keyword;
    if (strcmp(keyword, "CLASS") == 0) {
        job->job_class = class_of(self, next);
    } else if (strcmp(keyword, "MSGCLASS") == 0) {
        job->message_class = class_of(self, next);
    } else if (strcmp(keyword, "PRTY") == 0) {
        job->priority = job_priority(self, next);
    } else if (strcmp(keyword, "TYPRUN") == 0) {
        job->run_type = run_type(self, next);
    } else if (strcmp(keyword, "TIME") == 0) {
        job->time_limit_s = time_limit_s(self, next);
    } else if (strcmp(keyword, "REGION") == 0) {
        job->region_bytes = region_bytes(self, next);
        self->state.has_region = true;
    } else if (strcmp(keyword, "COND") == 0) {
        jcl_parse_condition(self, next.source, next.given->value, &job->condition);
    } else if (strcmp(keyword, "MSGLEVEL") == 0) {
        set_listing_level(self, next);
    } else if (strcmp(keyword, "LINES") == 0) {
        job->line_limit = line_limit(self, next);
    } else if (strcmp(keyword, "RESTART") == 0) {
        // To pass over it would run steps that the user means to leave out.
        if (strcmp(next.given->value, "*") != 0)
            refuse(self, next, "RESTART is not supported; take the earlier steps out");
    } else if (!jcl_is_among(keyword, ignored_job_keywords)) {
        refuse_keyword(self, next);
    }
}

void jcl_interpret_job(reader *self, const statement *source) {
    jcl_job *job = self->state.job;
    jcl_list(self, source);
    self->state.stream_line = source->line;
    if (jcl_is_name(source->name))
        snprintf(job->name, sizeof job->name, "%s", source->name);
    else
        jcl_complain(self, source, NULL,
                     "IEF662I INVALID LABEL: a job's name is 1 to 8 letters, digits, @, # or $, "
                     "with no digit first");
    if (source->fault) {
        jcl_complain(self, source, NULL, "%s", source->fault);
        return;
    }
    operand_list operands = jcl_operands(self, source);
    for (size_t at = 0; at < operands.count; at++) {
        const operand *next = &operands.items[at];
        if (next->keyword && *next->value)
            interpret_job_keyword(self, (parameter){source, next});
        else if (!next->keyword && at == 1)
            job->programmer = jcl_unquote(self, next->value);
    }
}

bool jcl_is_step_keyword(const char *keyword) {
    char stem[NAME_BYTES + 1] = {0};
    size_t length = strcspn(keyword, ".");
    return length <= NAME_BYTES && jcl_is_among(memcpy(stem, keyword, length), step_keywords);
}

// With `step_name` NULL, the keyword alone; otherwise keyword.step_name.
static const operand *find_keyword(operand_list list, const char *keyword, const char *step_name) {
    size_t length = strlen(keyword);
    for (const operand *next = list.items; next < list.items + list.count; next++) {
        if (!next->keyword || strncmp(next->keyword, keyword, length) != 0)
            continue;
        const char *rest = next->keyword + length;
        if (step_name ? *rest == '.' && strcmp(rest + 1, step_name) == 0 : !*rest)
            return next;
    }
    return NULL;
}

// The outermost call has the last word. An unqualified PARM is for the first step, and takes away
// that of the others.
static parameter effective(reader *self, const statement *source, operand_list operands,
                           const char *keyword) {
    const job_state *state = &self->state;
    parameter found = {source, find_keyword(operands, keyword, NULL)};
    const char *step_name = source->name;
    for (const scope *called = state->current; called->caller; called = called->caller) {
        const operand *general = find_keyword(called->call_operands, keyword, NULL);
        const operand *special = find_keyword(called->call_operands, keyword, step_name);
        bool is_first = called->caller->labels->first_step == state->job->step_count;
        self->search_count += 2 * called->call_operands.count;
        if (special)
            found = (parameter){called->call, special};
        else if (general)
            found = (parameter){called->call,
                                is_first || strcmp(keyword, "PARM") != 0 ? general : NULL};
        step_name = called->call->name;
    }
    if (found.given && !*found.given->value)
        found.given = NULL;
    return found;
}

static byte_span parm_of(reader *self, parameter parm) {
    const char *value = parm.given->value;
    size_t length = strlen(value);
    operand_list items = jcl_items(self, value);
    bool is_list = *value == '(' && value[length - 1] == ')';
    buffer text = {0}, translated = {0};
    for (size_t index = 0; index < (is_list ? items.count : 1); index++) {
        const char *item = jcl_unquote(self, is_list ? items.items[index].text : value);
        if (index)
            buffer_append_byte(&text, ',');
        for (const char *at = item; *at; at += at[0] == '&' && at[1] == '&' ? 2 : 1)
            buffer_append_byte(&text, (uint8_t)*at);
    }
    if (ebcdic_from_utf8(&translated, buffer_span(&text)) != text.length)
        refuse(self, parm, "it has a character that EBCDIC lacks");
    buffer_free(&text);
    length = translated.length;
    return (byte_span){(const uint8_t *)jcl_keep_buffer(self, &translated), length};
}

static int dispatching_priority(reader *self, parameter priority) {
    uint64_t value = 0;
    if (!optional_number(jcl_item(jcl_items(self, priority.given->value), 0), 15, &value))
        refuse(self, priority, "DPRTY's values are 0 to 15");
    return (int)value;
}

static void name_program(reader *self, jcl_step *step, parameter program) {
    const char *name = program.given->value;
    if (*name == '*') {
        const jcl_dd *library = jcl_refer_back(self, program.source, name);
        if (!library)
            return;
        step->program_library = library;
        name = library->member;
        if (!*name) {
            refuse(self, program, "that DD statement names no member of a library");
            return;
        }
    }
    if (jcl_is_name(name))
        snprintf(step->program, sizeof step->program, "%s", name);
    else
        refuse(self, program, "a name is 1 to 8 letters, digits, @, # or $, with no digit first");
}

static void check_operands(reader *self, const statement *source, operand_list operands) {
    for (const operand *next = operands.items; next < operands.items + operands.count; next++) {
        if (!next->keyword && *next->text)
            jcl_complain(self, source, next->text,
                         "IEF634I %.40s is no keyword parameter; a PARM with commas needs "
                         "apostrophes",
                         next->text);
        else if (next->keyword && strcmp(next->keyword, "PGM") != 0 &&
                 !jcl_is_among(next->keyword, step_keywords))
            refuse_keyword(self, (parameter){source, next});
        else if (next->keyword && find_keyword(operands, next->keyword, NULL) != next)
            jcl_complain(self, source, next->text, "IEF652I %s is given twice", next->keyword);
    }
}

static void name_step(const reader *self, jcl_step *step, const statement *source) {
    const scope *called = self->state.current;
    while (called->depth > 1)
        called = called->caller;
    snprintf(step->name, sizeof step->name, "%.8s", (called->call ? called->call : source)->name);
    if (called->call)
        snprintf(step->procedure_step, sizeof step->procedure_step, "%.8s", source->name);
    char title[sizeof step->title];
    snprintf(title, sizeof title, "%s%s%s", step->name,
             *step->name && *step->procedure_step ? " " : "", step->procedure_step);
    memcpy(step->title, title, sizeof title);
    step->line = called->call ? self->state.stream_line : source->line;
}

static void interpret_step(reader *self, jcl_step *step, const statement *source,
                           operand_list operands) {
    parameter next = {source, find_keyword(operands, "PGM", NULL)};
    if (next.given)
        name_program(self, step, next);
    else
        jcl_complain(self, source, NULL,
                     "IEF632I EXEC needs PGM= or the name of a procedure first");
    if ((next = effective(self, source, operands, "PARM")).given)
        step->parm = parm_of(self, next);
    if ((next = effective(self, source, operands, "COND")).given)
        jcl_parse_condition(self, next.source, next.given->value, &step->condition);
    if ((next = effective(self, source, operands, "TIME")).given)
        step->time_limit_s = time_limit_s(self, next);
    if ((next = effective(self, source, operands, "REGION")).given)
        step->region_bytes = region_bytes(self, next);
    if ((next = effective(self, source, operands, "DPRTY")).given)
        step->priority = dispatching_priority(self, next);
}

void jcl_add_step(reader *self, const statement *source, operand_list operands, dd_draft *dds) {
    job_state *state = &self->state;
    jcl_job *job = state->job;
    if (job->step_count == JCL_STEP_LIMIT) {
        jcl_complain(self, source, NULL, "IEF602I there are more steps than the limit of %d",
                     JCL_STEP_LIMIT);
        state->stopped = true;
        return;
    }
    jcl_step step = {.branch = state->branch, .priority = JCL_NOT_GIVEN};
    name_step(self, &step, source);
    check_operands(self, source, operands);
    interpret_step(self, &step, source, operands);
    if (state->has_region)
        step.region_bytes = job->region_bytes;
    else if (step.region_bytes > job->region_bytes)
        job->region_bytes = step.region_bytes;
    job->steps = jcl_grow(self, job->steps, job->step_count, &state->step_capacity, sizeof step);
    jcl_step *added = &job->steps[job->step_count++];
    *added = step;
    jcl_define_data(self, jcl_resolve_postponed(dds), &added->dds, &added->dd_count);
}
