// The way in: divides the stream into jobs and commands.
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/jcl/names.h"
#include "monitor/jcl/reader.h"

#include <ctype.h>
#include <stdlib.h>

typedef struct {
    reader *owner;
    statement_list statements;
    const uint8_t *text_end;
    buffer errors;
    size_t job_capacity, command_capacity;
} divider;

static void complain(divider *self, uint32_t line, const char *text) {
    reader *owner = self->owner;
    if (owner->stream.error_count++ < ERROR_LIMIT)
        buffer_printf(&self->errors, "%s:%u: %s\n", owner->options.file_name, line, text);
}

static void add_command(divider *self, const statement *source) {
    jcl_stream *stream = &self->owner->stream;
    if (source->fault || stream->command_count == JCL_JOB_LIMIT) {
        complain(self, source->line,
                 source->fault ? source->fault : "there are more commands than the limit of 1,000");
        return;
    }
    stream->commands = jcl_grow(self->owner, stream->commands, stream->command_count,
                                &self->command_capacity, sizeof *stream->commands);
    stream->commands[stream->command_count++] =
        (jcl_command){source->operands, source->line, stream->job_count};
}

static bool starts_job(statement_list list, size_t at) {
    return list.items[at].verb == VERB_JOB ||
           (list.items[at].verb == VERB_PRIORITY && at + 1 < list.count &&
            list.items[at + 1].verb == VERB_JOB);
}

// The null statement ends a job. What follows it is passed over, which is easy to overlook.
static statement_list up_to_null(reader *self, statement_list list, buffer *warning) {
    size_t count = 0;
    while (count < list.count && list.items[count].verb != VERB_NULL)
        count++;
    for (size_t at = count; at < list.count && !warning->length; at++)
        if (list.items[at].verb < VERB_IGNORED)
            buffer_printf(warning,
                          "%s:%u: warning: the job ended at the null statement on line %u\n",
                          self->options.file_name, list.items[at].line, list.items[count].line);
    return (statement_list){list.items, count};
}

static void interpret(reader *self, jcl_job *job, statement_list list) {
    scope own = {.mark = "//"};
    self->state = (job_state){.job = job, .current = &own, .listing_level = 1};
    job_state *state = &self->state;
    uint64_t priority;
    if (list.items->verb == VERB_PRIORITY) {
        if (parse_unsigned(list.items->operands, 0, JCL_PRIORITY_HIGHEST + 1, &priority))
            job->priority = priority > JCL_PRIORITY_HIGHEST ? JCL_PRIORITY_HIGHEST : (int)priority;
        list = (statement_list){list.items + 1, list.count - 1};
    }
    const statement *first = list.items;
    buffer warning = {0};
    jcl_interpret_job(self, first);
    jcl_expand(self, up_to_null(self, (statement_list){list.items + 1, list.count - 1}, &warning));
    if (!job->step_count && !job->error_count)
        jcl_complain(self, first, NULL, "IEF607I JOB HAS NO STEPS");
    jcl_collect_claims(self);
    buffer_append(&state->listing, warning.data, warning.length);
    buffer_free(&warning);
    job->listing = jcl_keep_buffer(self, &state->listing);
    job->errors = jcl_keep_buffer(self, &state->errors);
    self->state = (job_state){0};
}

// Returns the index of the statement after the job.
static size_t add_job(divider *self, size_t first) {
    statement_list all = self->statements;
    size_t end = first + (all.items[first].verb == VERB_JOB ? 1 : 2);
    while (end < all.count && !starts_job(all, end))
        end++;
    jcl_stream *stream = &self->owner->stream;
    stream->jobs = jcl_grow(self->owner, stream->jobs, stream->job_count, &self->job_capacity,
                            sizeof *stream->jobs);
    jcl_job *job = &stream->jobs[stream->job_count++];
    const uint8_t *start = all.items[first].cards.data;
    const uint8_t *stop = end < all.count ? all.items[end].cards.data : self->text_end;
    *job = (jcl_job){.name = "NONAME",
                     .programmer = "",
                     .line = all.items[first].line,
                     .source = {start, (size_t)(stop - start)},
                     .job_class = 'A',
                     .message_class = 'A',
                     .priority = JCL_NOT_GIVEN};
    interpret(self->owner, job, (statement_list){all.items + first, end - first});
    for (size_t at = first; at < end; at++)
        if (all.items[at].verb == VERB_COMMAND)
            add_command(self, &all.items[at]);
    return end;
}

static void divide(divider *self) {
    const jcl_stream *stream = &self->owner->stream;
    bool has_strayed = false;
    for (size_t at = 0; at < self->statements.count;) {
        const statement *next = &self->statements.items[at];
        if (stream->job_count == JCL_JOB_LIMIT) {
            complain(self, next->line, "there are more jobs than the limit of 1,000");
            return;
        }
        if (starts_job(self->statements, at)) {
            at = add_job(self, at);
            continue;
        }
        if (next->verb == VERB_COMMAND) {
            add_command(self, next);
        } else if ((next->verb < VERB_COMMAND || next->verb == VERB_UNKNOWN) && !has_strayed) {
            complain(self, next->line,
                     "this card is in no job; a job starts with a statement such as //NAME JOB");
            has_strayed = true;
        }
        at++;
    }
    if (!stream->job_count && !stream->command_count && !stream->error_count)
        complain(self, self->owner->options.first_line, "there is no JOB statement");
}

// &SYSUID goes into data set names, so it is cut down to a name.
static const char *user_symbol(reader *self, const char *user) {
    char name[NAME_BYTES + 1] = {0};
    for (size_t length = 0; user && *user && length < NAME_BYTES; user++)
        if (length ? isalnum((unsigned char)*user) : isalpha((unsigned char)*user))
            name[length++] = (char)toupper((unsigned char)*user);
    return jcl_is_name(name) ? jcl_keep(self, name, strlen(name)) : "USER";
}

jcl_stream *jcl_read(byte_span saved, const jcl_options *options) {
    reader *self = allocate(sizeof *self);
    self->options = (jcl_options){.file_name = options->file_name ? options->file_name : "JCL",
                                  .first_line = options->first_line ? options->first_line : 1,
                                  .user = user_symbol(self, options->user),
                                  .libraries = options->libraries};
    divider dividing = {.owner = self};
    uint32_t line = self->options.first_line;
    byte_span text;
    failure why;
    if (jcl_decode(self, saved, &text, &why)) {
        dividing.statements = jcl_read_cards(self, text, line, NULL);
        dividing.text_end = text.data + text.length;
        if (jcl_memory_is_spent(self))
            complain(&dividing, line, "the statements need more than the limit of 256 MiB");
        else
            divide(&dividing);
    } else {
        complain(&dividing, line, why.text);
    }
    self->stream.errors = jcl_keep_buffer(self, &dividing.errors);
    return &self->stream;
}

void jcl_stream_destroy(jcl_stream *self) {
    if (self)
        jcl_free_memory((reader *)self);
    free(self);
}
