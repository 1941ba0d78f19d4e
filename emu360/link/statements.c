// Control statements. Each is a verb and operands of the form NAME, NAME(A,B) or (A,B); a blank
// ends them, and the rest is a remark.
#include "emu360/link/job.h"

#include <ctype.h>

// A handler is called once for each name in parentheses, or once with `inner` empty.
typedef struct {
    char outer[NAME_BYTES + 1], inner[NAME_BYTES + 1];
} operand;

static void obey_include(link_job *job, const operand *item) {
    job_include(job, item->outer, item->inner);
}

static void obey_library(link_job *job, const operand *item) {
    module_plan *plan = &job->plan;
    const char *dd_name = strcmp(item->outer, "*") == 0 ? "" : item->outer;
    name_index_set(&plan->calls, item->inner, (uint32_t)plan->call_dd_names.length);
    buffer_append(&plan->call_dd_names, dd_name, strlen(dd_name) + 1);
}

static void obey_entry(link_job *job, const operand *item) {
    if (!*job->plan.entry_name)
        name_copy(job->plan.entry_name, item->outer);
    else if (strcmp(job->plan.entry_name, item->outer) != 0)
        log_message(&job->log, LINK_WARNING, "the entry point is %s already; %s is ignored",
                    job->plan.entry_name, item->outer);
}

static void obey_name(link_job *job, const operand *item) {
    if (job->include_depth)
        return;
    name_copy(job->plan.module->name, item->outer);
    job->plan.is_ended = true;
}

static void obey_alias(link_job *job, const operand *item) {
    load_module *module = job->plan.module;
    for (size_t at = 0; at < module->alias_count; at++)
        if (strcmp(module->aliases[at].name, item->outer) == 0)
            return;
    if (module->alias_count == ALIAS_LIMIT)
        log_message(&job->log, LINK_ERROR, "a module has at most %d aliases", ALIAS_LIMIT);
    else
        load_module_add_alias(module, item->outer);
}

static void obey_overlay(link_job *job, const operand *item) {
    module_plan *plan = &job->plan;
    uint32_t parent = (uint32_t)plan->module->segment_count - 1;
    uint32_t region = plan->module->details->segments[parent].region;
    if (*item->inner) {
        name_index_free(&plan->nodes);
        region++;
        parent = 0;
    }
    if (plan->module->segment_count == SEGMENT_LIMIT || region == REGION_LIMIT) {
        log_message(&job->log, LINK_SEVERE, "a module has at most %d segments in %d regions",
                    SEGMENT_LIMIT, REGION_LIMIT);
        return;
    }
    if (name_index_find(&plan->nodes, item->outer) == NOT_FOUND)
        name_index_set(&plan->nodes, item->outer, parent);
    load_module_add_segment(plan->module, name_index_find(&plan->nodes, item->outer), region);
}

static void obey_insert(link_job *job, const operand *item) {
    module_plan *plan = &job->plan;
    buffer_append(&plan->placed_names, item->outer, sizeof item->outer);
    if (name_index_find(&plan->inserts, item->outer) != NOT_FOUND)
        log_message(&job->log, LINK_WARNING, "%s is inserted twice; the first counts", item->outer);
    else
        name_index_set(&plan->inserts, item->outer, (uint32_t)plan->module->segment_count - 1);
}

static void obey_order(link_job *job, const operand *item) {
    buffer_append(&job->plan.placed_names, item->outer, sizeof item->outer);
    name_index_set(&job->plan.order, item->outer, (uint32_t)job->plan.order.count);
}

static void add_edit(link_job *job, const operand *item, bool drop_definition) {
    if (job->plan.edit_count == EDIT_LIMIT) {
        log_message(&job->log, LINK_SEVERE, "at most %d names of one input module can be changed",
                    EDIT_LIMIT);
        return;
    }
    symbol_edit *edit = &job->plan.edits[job->plan.edit_count++];
    name_copy(edit->old_name, item->outer);
    name_copy(edit->new_name, item->inner);
    edit->drop_definition = drop_definition;
}

static void obey_change(link_job *job, const operand *item) {
    add_edit(job, item, false);
}

static void obey_replace(link_job *job, const operand *item) {
    add_edit(job, item, true);
}

typedef struct {
    const char *verb;
    void (*obey)(link_job *, const operand *); // NULL: it means nothing here.
    const char *form;
    const char *inner; // All that may be in parentheses: "" nothing, NULL any names.
    bool needs_inner, allows_no_outer, is_single;
} statement_kind;

static const statement_kind kinds[] = {
    {"INCLUDE", obey_include, .form = "ddname or ddname(member,...)"},
    {"LIBRARY", obey_library, "ddname(name,...) or (name,...)", .needs_inner = true,
     .allows_no_outer = true},
    {"ENTRY", obey_entry, "name", "", .is_single = true},
    {"NAME", obey_name, "name or name(R)", "R", .is_single = true},
    {"ALIAS", obey_alias, "name,...", .inner = ""},
    {"OVERLAY", obey_overlay, "node or node(REGION)", "REGION", .is_single = true},
    {"INSERT", obey_insert, "section,...", .inner = ""},
    {"ORDER", obey_order, "section,...", .inner = "P"},
    {"CHANGE", obey_change, "old(new),...", .needs_inner = true},
    {"REPLACE", obey_replace, .form = "old or old(new),..."},
    {.verb = "SETSSI"},
    {.verb = "SETCODE"},
    {.verb = "IDENTIFY"},
    {.verb = "HIARCHY"},
    {.verb = "MODE"},
    {.verb = "PAGE"},
};

static bool take_name(const char **text, char *name) {
    size_t length = 0;
    while (isalnum((unsigned char)(*text)[length]) ||
           ((*text)[length] && strchr("@#$_", (*text)[length])))
        length++;
    if (!length || length > NAME_BYTES)
        return false;
    memcpy(name, *text, length);
    name[length] = '\0';
    *text += length;
    return true;
}

static bool take(const char **text, char wanted) {
    bool found = **text == wanted;
    *text += found;
    return found;
}

static bool read_operand(const statement_kind *kind, const char **text, link_job *job) {
    operand item = {0};
    if (kind->allows_no_outer && take(text, '*'))
        item.outer[0] = '*';
    else if (!take_name(text, item.outer) && !kind->allows_no_outer)
        return false;
    bool has_list = take(text, '(');
    do {
        if (has_list ? !take_name(text, item.inner) ||
                           (kind->inner && strcmp(kind->inner, item.inner) != 0)
                     : kind->needs_inner)
            return false;
        if (job)
            kind->obey(job, &item);
    } while (has_list && take(text, ','));
    return !has_list || take(text, ')');
}

// With no job it only checks the form, so that half of a bad statement is never obeyed.
static bool read_operands(const statement_kind *kind, const char *text, link_job *job) {
    do {
        if (!read_operand(kind, &text, job))
            return false;
    } while (!kind->is_single && take(&text, ','));
    return !*text || *text == ' ';
}

void statement_obey(link_job *job, const char *text) {
    text += strspn(text, " ");
    size_t length = strcspn(text, " ");
    const char *operands = text + length + strspn(text + length, " ");
    for (const statement_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        if (strlen(kind->verb) != length || memcmp(kind->verb, text, length) != 0)
            continue;
        if (kind->obey && read_operands(kind, operands, NULL))
            read_operands(kind, operands, job);
        else if (kind->obey)
            log_message(&job->log, LINK_ERROR, "write %s %s, with names of 1 to 8 characters",
                        kind->verb, kind->form);
        return;
    }
    log_message(&job->log, LINK_ERROR, "'%.40s' is not a linkage editor statement", text);
}
