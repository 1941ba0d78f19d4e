#include "emu360/base/ebcdic.h"
#include "monitor/utilities/utility.h"

static int run_nothing(utility *self) {
    (void)self;
    return 0;
}

typedef struct {
    const char *names; // With commas between.
    utility_program *run;
    const char *listing; // The DD name.
} supplied_program;

static const supplied_program programs[] = {
    {"IFOX00,IEUASM,IEV90,ASMA90,ASMBLR", run_assembler, "SYSPRINT"},
    {"IEWL,HEWL,LINKEDIT,IEWBLINK,HEWLKED,HEWLH096,HEWLF064,IEWLF440,IEWLF880,IEWLF128",
     run_linkage_editor, "SYSPRINT"},
    {"LOADER,IEWLDRGO,HEWLDRGO,IEWBLDGO", run_loader, "SYSLOUT"},
    {"IEFBR14", run_nothing, ""},
    {"IEBGENER,ICEGENER", run_generate, "SYSPRINT"},
    {"SORT,IERRCO00,IGHRCO00,ICEMAN,DFSORT,SYNCSORT", run_sort, "SYSOUT"},
};

const char *option_in(const char *options, const char *name) {
    size_t length = strlen(name);
    for (const char *at = options; at; at = strchr(at, ',')) {
        at += strspn(at, ", ");
        if (strncasecmp(at, name, length) == 0 && (!at[length] || strchr(",=( ", at[length])))
            return at + length;
    }
    return NULL;
}

static const supplied_program *program_of(const step_data *step) {
    const jcl_step *wanted = step_data_step(step);
    if (wanted->program_library || step_data_has_program(step))
        return NULL;
    for (size_t at = 0; at < COUNT_OF(programs); at++)
        if (option_in(programs[at].names, wanted->program))
            return &programs[at];
    return NULL;
}

bool utility_is_wanted(const step_data *step) {
    return program_of(step);
}

bool utility_abend(utility *self, uint32_t system_code, const char *format, ...) {
    if (self->result.outcome.abended)
        return false;
    self->result.outcome = (step_outcome){.abended = true, .code = SYSTEM_ABEND(system_code)};
    buffer_printf(self->log, "ABEND S%03X in %s: ", system_code,
                  step_data_step(self->step)->program);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(self->log, format, arguments);
    va_end(arguments);
    buffer_append_byte(self->log, '\n');
    return false;
}

bool utility_goes_on(utility *self) {
    if (step_data_is_cancelled(self->step))
        return utility_abend(self, 0x222, "the job was cancelled");
    if (self->cpu_deadline_ns && clock_read_ns(CLOCK_THREAD_CPUTIME_ID) > self->cpu_deadline_ns)
        return utility_abend(self, 0x322, "the step has used up its CPU time");
    return !self->result.outcome.abended;
}

char *utility_parm(const utility *self) {
    buffer text = {0};
    utf8_from_ebcdic(&text, step_data_step(self->step)->parm);
    return buffer_text(&text);
}

// SYSOUT is read as text, where the carriage control of a one-page listing would be a stray digit.
static record_format listing_format(const step_data *step, const supplied_program *program) {
    const jcl_dd *dd = step_data_definition(step, program->listing);
    if (dd && dd->kind == JCL_SYSOUT && program->run != run_assembler)
        return (record_format){RECFM_FIXED | RECFM_BLOCKED, PRINT_COLUMNS - 1, 0};
    return (record_format){RECFM_FIXED | RECFM_BLOCKED | RECFM_ASA, PRINT_COLUMNS, 0};
}

utility_result utility_run(step_data *step, uint64_t cpu_limit_ns, buffer *log) {
    const supplied_program *program = program_of(step);
    utility self = {.step = step, .log = log};
    if (cpu_limit_ns)
        self.cpu_deadline_ns = clock_read_ns(CLOCK_THREAD_CPUTIME_ID) + cpu_limit_ns;
    output_open(&self, &self.messages, program->listing, listing_format(step, program));
    int code = utility_goes_on(&self) ? program->run(&self) : 0;
    output_close(&self.messages);
    if (self.result.outcome.abended)
        self.result.program_follows = false;
    else
        self.result.outcome.code = (uint32_t)code;
    return self.result;
}
