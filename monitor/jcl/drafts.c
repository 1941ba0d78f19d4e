// DD statements as keywords and values, and the merging of overrides and DDNAME= into them.
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

static const char *const keywords[KEY_COUNT] = {
    [KEY_POSITIONAL] = "",    [KEY_DSN] = "DSN DSNAME", [KEY_DISP] = "DISP",
    [KEY_SYSOUT] = "SYSOUT",  [KEY_DDNAME] = "DDNAME",  [KEY_UNIT] = "UNIT",
    [KEY_VOL] = "VOL VOLUME", [KEY_SPACE] = "SPACE",    [KEY_DSNTYPE] = "DSNTYPE",
    [KEY_OUTLIM] = "OUTLIM",  [KEY_HOLD] = "HOLD",      [KEY_DCB] = "LIKE REFDD",
    [KEY_RECFM] = "RECFM",    [KEY_LRECL] = "LRECL",    [KEY_BLKSIZE] = "BLKSIZE",
    [KEY_DSORG] = "DSORG",
};

static const char ignored_keywords[] =
    "ACCODE AFF AMP AVGREC BLKSZLIM BURST CCSID CHARS CHKPT CNTL COPIES DATACLAS DEST DLM DSID "
    "EATTR EXPDT FCB FLASH FREE KEYOFF LABEL MGMTCLAS MODIFY MSVGP OUTPUT PROTECT QNAME RETPD "
    "SECMODEL SEGMENT SEP SPIN SPLIT STORCLAS SUBALLOC TERM UCS";
static const char ignored_dcb_keywords[] =
    "BFALN BFTEK BUFIN BUFL BUFMAX BUFNO BUFOFF BUFOUT BUFSIZE CODE CPRI CYLOFL DEN DIAGNS EROPT "
    "FUNC GNCP HIARCHY INTVL KEYLEN LIMCT MODE NCP NTM OPTCD PCI PRTSP RESERVE RKP STACK THRESH "
    "TRTCH";

static void set_value(reader *self, dd_draft *draft, dd_keyword key, const operand *given) {
    if (draft->values[key] && *draft->values[key])
        jcl_complain(self, draft->source, given->text,
                     "IEF652I MUTUALLY EXCLUSIVE KEYWORDS: %.40s repeats a parameter", given->text);
    draft->values[key] = given->value;
    draft->origins[key] = draft->source;
}

static void take_keyword(reader *self, dd_draft *draft, const operand *given, bool in_dcb) {
    for (dd_keyword key = in_dcb ? KEY_RECFM : KEY_DSN; key < KEY_COUNT; key++)
        if (jcl_is_among(given->keyword, keywords[key])) {
            set_value(self, draft, key, given);
            return;
        }
    if (!jcl_is_among(given->keyword, ignored_dcb_keywords) &&
        (in_dcb || !jcl_is_among(given->keyword, ignored_keywords)))
        jcl_complain(self, draft->source, given->keyword, "IEF630I UNIDENTIFIED KEYWORD %.20s %s",
                     given->keyword, in_dcb ? "in the DCB field" : "on the DD statement");
}

static void take_dcb(reader *self, dd_draft *draft, const operand *given) {
    operand_list items = jcl_items(self, given->value);
    for (dd_keyword key = KEY_DCB; !*given->value && key < KEY_COUNT; key++)
        if (!draft->values[key])
            set_value(self, draft, key, given);
    for (const operand *item = items.items; item < items.items + items.count; item++)
        if (item->keyword)
            take_keyword(self, draft, item, true);
        else if (*item->value)
            set_value(self, draft, KEY_DCB, item);
}

static void take_name(reader *self, dd_draft *draft) {
    const char *name = draft->source->name, *period = strchr(name, '.');
    draft->name = period ? period + 1 : name;
    if (period)
        draft->step_name = jcl_keep(self, name, (size_t)(period - name));
    if (*name && (!jcl_is_name(draft->name) || (period && !jcl_is_name(draft->step_name))))
        jcl_complain(self, draft->source, NULL,
                     "IEF662I INVALID LABEL %.20s: a name is 1 to 8 letters, digits, @, # or $, "
                     "with no digit first",
                     name);
}

dd_draft *jcl_draft(reader *self, const statement *source) {
    dd_draft *draft = jcl_take(self, sizeof *draft);
    *draft = (dd_draft){.source = source, .data = source->data};
    take_name(self, draft);
    operand_list operands = jcl_operands(self, source);
    for (const operand *next = operands.items; next < operands.items + operands.count; next++) {
        if (next->keyword && strcmp(next->keyword, "DCB") == 0)
            take_dcb(self, draft, next);
        else if (next->keyword)
            take_keyword(self, draft, next, false);
        else if (jcl_is_among(next->value, "DUMMY DYNAM") ||
                 (next == operands.items && jcl_is_among(next->value, "* DATA")))
            set_value(self, draft, KEY_POSITIONAL, next);
        else if (*next->value)
            jcl_complain(self, source, next->value,
                         "IEF634I %.40s is no keyword parameter, nor *, DATA or DUMMY",
                         next->value);
    }
    return draft;
}

static bool has(const dd_draft *draft, dd_keyword key) {
    return draft->values[key] && *draft->values[key];
}

// A parameter that says what kind of data set it is takes away those that say otherwise.
static void merge(dd_draft *base, const dd_draft *override) {
    bool replaces =
        has(override, KEY_POSITIONAL) || has(override, KEY_DDNAME) || has(override, KEY_SYSOUT);
    for (dd_keyword key = KEY_POSITIONAL; replaces && key < KEY_DCB; key++)
        base->values[key] = NULL;
    if (has(override, KEY_DSN))
        base->values[KEY_POSITIONAL] = base->values[KEY_DDNAME] = base->values[KEY_SYSOUT] = NULL;
    for (dd_keyword key = KEY_POSITIONAL; key < KEY_COUNT; key++)
        if (override->values[key]) {
            base->values[key] = override->values[key];
            base->origins[key] = override->origins[key];
        }
    if (has(override, KEY_POSITIONAL))
        base->data = override->data;
    if (*override->source->operands)
        base->source = override->source;
}

static dd_draft **find_link(dd_draft **link, const char *name) {
    while (*link && strcmp((*link)->name, name) != 0)
        link = &(*link)->next;
    return link;
}

// Merges an override and those concatenated to it, and returns the override after them.
static dd_draft *apply(reader *self, dd_draft **link, dd_draft *override) {
    do {
        override->used = true;
        if (*link && (*override->name || !*(*link)->name)) {
            merge(*link, override);
        } else {
            dd_draft *added = jcl_take(self, sizeof *added);
            *added = *override;
            added->step_name = NULL;
            added->next = *link;
            *link = added;
        }
        link = &(*link)->next;
        override = override->next;
    } while (override && !*override->name);
    return override;
}

static bool is_overridden_earlier(const dd_draft *first, const dd_draft *override) {
    for (; first != override; first = first->next)
        if (strcmp(first->name, override->name) == 0)
            return true;
    return false;
}

dd_draft *jcl_override(reader *self, dd_draft *own, const char *step_name, bool is_first_step) {
    for (const dd_draft *next = own; next; next = next->next)
        if (next->step_name)
            jcl_complain(self, next->source, NULL,
                         "IEF611I OVERRIDDEN STEP NOT FOUND IN PROCEDURE: the EXEC before %.20s "
                         "calls none",
                         next->source->name);
    dd_draft *next = self->state.current->overrides;
    if (next && !*next->name && !next->used) {
        jcl_complain(self, next->source, NULL, "IEF606I the first DD statement needs a name");
        next->used = true;
    }
    for (const dd_draft *first = NULL; next;) {
        bool is_meant = next->step_name ? strcmp(next->step_name, step_name) == 0 : is_first_step;
        if (!is_meant || !*next->name || next->used) {
            first = is_meant ? first : NULL;
            next = next->next;
            continue;
        }
        first = first ? first : next;
        // As within a step, the first of two statements of one name is the one that counts.
        const char *name = is_overridden_earlier(first, next) ? "." : next->name;
        next = apply(self, find_link(&own, name), next);
    }
    return own;
}

// The statement that DDNAME= names moves up, with its concatenation, to take its place.
dd_draft *jcl_resolve_postponed(dd_draft *dds) {
    for (dd_draft *next = dds; next;) {
        dd_draft **link =
            has(next, KEY_DDNAME) ? find_link(&next->next, next->values[KEY_DDNAME]) : NULL;
        dd_draft *later = link ? *link : NULL, *last = later;
        if (!later) {
            next = next->next;
            continue;
        }
        while (last->next && !*last->next->name)
            last = last->next;
        *link = last->next;
        last->next = next->next;
        next->next = later->next;
        next->values[KEY_DDNAME] = NULL;
        merge(next, later);
    }
    return dds;
}
