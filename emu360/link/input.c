// Reads the linkage editor's input, of whatever form, and merges it into the module being made.
#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "emu360/link/deck.h"
#include "emu360/link/job.h"
#include "emu360/link/module_file.h"

#include <ctype.h>
#include <stdio.h>

enum {
    INCLUDE_DEPTH_LIMIT = 16,
    FILE_LIMIT = 20000,
    STATEMENT_COLUMNS = 71,
    GOFF_MARK = 0x03,
};

// One file on its way in.
typedef struct {
    link_job *job;
    const link_input *input;
    deck_reader deck;
    bool in_object;
    uint32_t segment;    // Where the object module began.
    name_index sections; // Those that this file gave the module, to their symbols.
    buffer statement;    // So far, if it is continued.
    bool skips_card;     // The next one continues a remark or quoted text.
} input_reader;

static bool charge(link_job *job, size_t bytes) {
    job->bytes_read += bytes;
    if (job->bytes_read > LINK_INPUT_LIMIT_BYTES && !job->is_stopped) {
        log_message(&job->log, LINK_SEVERE, "the input adds up to more than %d MiB",
                    LINK_INPUT_LIMIT_BYTES >> 20);
        job->is_stopped = true;
    }
    return !job->is_stopped;
}

static void merge(link_job *job, const link_object *object, uint32_t segment, bool is_secondary) {
    size_t bytes = object->symbol_count * sizeof(link_symbol) + object->strings.length +
                   object->constant_count * sizeof(address_constant) +
                   object->line_count * sizeof(object_line);
    for (size_t at = 0; at < object->symbol_count; at++)
        bytes += object->symbols[at].text.length;
    module_plan *plan = &job->plan;
    merge_options options = {job->called_name ? 0 : segment, is_secondary || job->called_name,
                             plan->edits, plan->edit_count, job->called_name};
    if (charge(job, bytes) &&
        !object_merge(&plan->module->details->object, object, &options, &job->log))
        job->is_stopped = true;
    plan->edit_count = 0;
}

static uint32_t current_segment(const link_job *job) {
    return (uint32_t)job->plan.module->segment_count - 1;
}

// Source lines name their sections, so note which of the names this file is the first to define.
static void merge_deck(input_reader *self) {
    const link_object *deck = &self->deck.object, *all = &self->job->plan.module->details->object;
    uint32_t first_rank = all->next_rank, first_new = (uint32_t)all->symbol_count;
    merge(self->job, deck, self->segment, false);
    if (!self->input->line_count)
        return;
    for (size_t at = 0; at < deck->symbol_count; at++) {
        const link_symbol *section = object_definition(all, deck->symbols[at].name);
        if (section && section->kind == SYMBOL_SECTION && section->rank >= first_rank &&
            section->rank < all->next_rank)
            name_index_set(&self->sections, section->name, (uint32_t)(section - all->symbols));
    }
    for (uint32_t at = first_new; at < all->symbol_count; at++)
        if (all->symbols[at].kind == SYMBOL_SECTION && !*all->symbols[at].name)
            name_index_set(&self->sections, "", at);
}

static void attach_lines(input_reader *self) {
    for (size_t at = 0; self->sections.count && at < self->input->line_count; at++) {
        const source_line *line = &self->input->lines[at];
        uint32_t section = name_index_find(&self->sections, line->section);
        if (section != NOT_FOUND && line->length)
            object_add_line(&self->job->plan.module->details->object, section, line);
    }
    name_index_free(&self->sections);
}

// PUNCH puts a NAME statement before its deck or inside it, so the module ends only once it has
// something in it and no deck is open.
static void end_module_if_named(input_reader *self) {
    link_job *job = self->job;
    if (job->plan.is_ended && !job->include_depth && !self->in_object &&
        job->plan.module->details->object.symbol_count) {
        attach_lines(self);
        job_end_module(job);
    }
}

static void read_object_card(input_reader *self, const uint8_t *card) {
    if (!self->in_object)
        self->segment = current_segment(self->job);
    deck_state state = deck_read_card(&self->deck, card, &self->job->log);
    self->in_object = state == DECK_CONTINUES;
    if (state == DECK_REFUSED)
        self->job->is_stopped = true;
    if (state == DECK_ENDED) {
        merge_deck(self);
        deck_reader_reset(&self->deck);
    }
}

// Operands that end in a comma go on in the next line, with or without a mark in column 72.
static void read_statement_line(input_reader *self, byte_span line, bool is_marked) {
    buffer *statement = &self->statement;
    bool is_first = !statement->length, is_skipped = self->skips_card;
    self->skips_card = is_marked;
    size_t at = 0;
    while (at < line.length && line.data[at] <= ' ')
        at++;
    if (is_skipped || at == line.length || line.data[0] == '*' || line.data[0] == '/')
        return;
    for (int fields = is_first ? 2 : 1; fields > 0 && at < line.length; fields--) {
        for (; at < line.length && line.data[at] > ' '; at++)
            buffer_append_byte(statement, line.data[at] < 0x7F ? (uint8_t)toupper(line.data[at])
                                                               : (uint8_t)'?');
        while (at < line.length && line.data[at] <= ' ')
            at++;
        if (fields == 2 && at < line.length)
            buffer_append_byte(statement, ' ');
    }
    if (statement->data[statement->length - 1] == ',') {
        self->skips_card = false;
        return;
    }
    statement_obey(self->job, buffer_text(statement));
    statement->length = 0;
    end_module_if_named(self);
}

static void read_cards(input_reader *self, byte_span cards) {
    link_log *log = &self->job->log;
    if (cards.length % CARD_BYTES) {
        log_message(log, LINK_SEVERE,
                    "%zu bytes are not a whole number of 80-byte cards; copy decks in binary",
                    cards.length);
        self->job->is_stopped = true;
    }
    for (size_t at = 0; at < cards.length && !self->job->is_stopped; at += CARD_BYTES) {
        const uint8_t *card = cards.data + at;
        log->place = (link_place){self->input->name, at / CARD_BYTES + 1, true};
        if (card[0] == OBJECT_CARD_MARK) {
            read_object_card(self, card);
            continue;
        }
        uint8_t text[STATEMENT_COLUMNS];
        for (size_t column = 0; column < sizeof text; column++)
            text[column] = latin1_from_ebcdic[card[column]];
        read_statement_line(self, (byte_span){text, sizeof text},
                            card[STATEMENT_COLUMNS] > EBCDIC_BLANK);
    }
}

// A line of text is free in form, unless it is laid out as a card: then what is past column 71
// is a continuation mark or a sequence number.
static void read_text_line(input_reader *self, byte_span line) {
    while (line.length && line.data[line.length - 1] <= ' ')
        line.length--;
    bool is_card = line.length > STATEMENT_COLUMNS && line.length <= CARD_BYTES &&
                   (line.data[STATEMENT_COLUMNS - 1] == ' ' || line.data[STATEMENT_COLUMNS] == ' ');
    if (is_card)
        line.length = STATEMENT_COLUMNS;
    read_statement_line(self, line, false);
}

static void read_text(input_reader *self, byte_span saved) {
    link_log *log = &self->job->log;
    buffer text = {0};
    buffer_append(&text, saved.data, saved.length);
    failure why;
    if (!text_normalize(&text, &why)) {
        log_message(log, LINK_SEVERE, "%s", why.text);
    } else if (memchr(buffer_text(&text), 0, text.length)) {
        log_message(log, LINK_SEVERE, "this is not an object deck, a load module or text");
    } else {
        const char *line = buffer_text(&text);
        for (size_t number = 1; *line && !self->job->is_stopped; number++) {
            size_t length = strcspn(line, "\n");
            log->place = (link_place){self->input->name, number, false};
            read_text_line(self, (byte_span){(const uint8_t *)line, length});
            line += length + (line[length] != '\0');
        }
    }
    buffer_free(&text);
}

static void read_module_file(link_job *job, byte_span file) {
    failure why;
    load_module *module = module_file_decode(file, &why);
    if (module)
        merge(job, &module->details->object, current_segment(job), false);
    else
        log_message(&job->log, LINK_SEVERE, "%s", why.text);
    load_module_destroy(module);
}

static bool looks_like_cards(byte_span file) {
    uint8_t first = latin1_from_ebcdic[file.data[0]];
    return file.data[0] == OBJECT_CARD_MARK || first == ' ' || first == '*' ||
           (first >= 'A' && first <= 'Z' && file.length % CARD_BYTES == 0);
}

static void read_file(input_reader *self, byte_span file) {
    if (!charge(self->job, file.length) || !file.length)
        return;
    if (module_file_recognize(file))
        read_module_file(self->job, file);
    else if (file.data[0] == GOFF_MARK)
        log_message(&self->job->log, LINK_SEVERE, "this is a GOFF file; assemble with NOGOFF");
    else if (looks_like_cards(file))
        read_cards(self, file);
    else
        read_text(self, file);
}

void job_read(link_job *self, const link_input *input) {
    link_place outer = self->log.place;
    self->log.place = (link_place){.file = input->name};
    input_reader reader = {.job = self, .input = input};
    // A punched INCLUDE comes before its own deck, which must still be where the program starts.
    if (input->module)
        merge(self, &input->module->details->object, current_segment(self),
              self->include_depth > 0);
    else
        read_file(&reader, input->deck);
    if (reader.in_object && !self->is_stopped)
        log_message(&self->log, LINK_SEVERE, "the deck has no END card; is it cut short?");
    if (reader.statement.length && !self->is_stopped)
        log_message(&self->log, LINK_ERROR, "the last statement ends in a comma");
    attach_lines(&reader);
    deck_reader_reset(&reader.deck);
    buffer_free(&reader.statement);
    self->log.place = outer;
}

static void read_nested(link_job *self, const link_input *input) {
    if (self->include_depth == INCLUDE_DEPTH_LIMIT || ++self->file_count > FILE_LIMIT) {
        log_message(&self->log, LINK_SEVERE,
                    "more than %d files, or %d inside one another; does %s include itself?",
                    FILE_LIMIT, INCLUDE_DEPTH_LIMIT, input->name);
        self->is_stopped = true;
        return;
    }
    self->include_depth++;
    job_read(self, input);
    self->include_depth--;
}

// Faults in these inputs are reported where each is linked in its own right.
static library *link_call_inputs(const link_options *options) {
    library *modules = library_new();
    for (size_t at = 0; at < options->call_input_count; at++) {
        const link_input *input = &options->call_inputs[at];
        char number[NAME_BYTES + 1];
        snprintf(number, sizeof number, "%u", (uint16_t)at);
        link_options alone = {
            .name = input->member ? input->member : number, .partial = true, .let = true};
        link_modules(input, 1, &alone, modules);
    }
    return modules;
}

static const load_module *find_module(const link_job *self, const library *modules,
                                      const char *member) {
    const load_module *named = library_find(modules, member, NULL);
    if (!self->called_name || (named && load_module_defines(named, member)))
        return named;
    const load_module *defining = library_find_definition(modules, member);
    return defining ? defining : named;
}

static const load_module *find_in_call_libraries(link_job *self, const char *member) {
    if (!self->call_modules)
        self->call_modules = link_call_inputs(self->options);
    const load_module *module = find_module(self, self->call_modules, member);
    if (module || !self->options->call_library)
        return module;
    return find_module(self, self->options->call_library, member);
}

void job_include(link_job *self, const char *dd_name, const char *member) {
    if (self->is_stopped)
        return;
    char name[2 * NAME_BYTES + sizeof "()"];
    snprintf(name, sizeof name, *member ? "%s(%s)" : "%s%s", dd_name, member);
    link_files *files = self->options->files;
    buffer contents = {0};
    failure why = {"there is no such file or member"};
    link_file_result result =
        files ? files->read(files, dd_name, member, &contents, &why) : LINK_FILE_ABSENT;
    link_input input = {.name = name, .deck = buffer_span(&contents)};
    if (result == LINK_FILE_ABSENT)
        input.module = find_in_call_libraries(self, *member ? member : dd_name);
    if (result == LINK_FILE_READ || input.module)
        read_nested(self, &input);
    else if (result == LINK_FILE_FAILED || !self->called_name || self->include_depth)
        log_message(&self->log, LINK_ERROR, "cannot include %s: %s", name, why.text);
    buffer_free(&contents);
}
