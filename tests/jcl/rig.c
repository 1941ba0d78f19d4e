#include "tests/jcl/rig.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "monitor/utilities/utilities.h"
#include "monitor/workers/workers.h"

#include <stdlib.h>
#include <sys/stat.h>

const char tp360_path[] = PROGRAM("tp360");

typedef struct {
    host_worker worker; // First, so that its address is that of the whole.
    workers *threads;
    rig_options options;
    job_report report;
    buffer log, output, listings;
} rig;

const char *keep_text(buffer *text) {
    static char **kept;
    static size_t count, capacity;
    kept = grow_array(kept, &capacity, count + 1, sizeof *kept);
    kept[count] = buffer_text(text);
    *text = (buffer){0};
    return kept[count++];
}

const char *data_folder(void) {
    return scratch_path("data");
}

static void hand_over(host_worker *worker, void (*work)(void *), void (*done)(void *),
                      void *context) {
    rig *self = (rig *)worker;
    self->report.transfer_count++;
    workers_submit(self->threads, work, done, context);
}

static void take_sysout(void *context, const sysout_data_set *output) {
    rig *self = context;
    char *text;
    size_t length;
    failure why;
    FILE *out = open_memstream(&text, &length);
    cr_assert(sysout_print(output->path, false, out, &why), "%s", why.text);
    fclose(out);
    buffer_append(output->dd->output_class == 'X' ? &self->listings : &self->output, text, length);
    free(text);
}

// What this thread has passed to read and write calls.
static uint64_t transferred_bytes(void) {
    buffer text = {0};
    failure why;
    uint64_t total = 0;
    if (file_read("/proc/thread-self/io", 1 << 20, &text, &why))
        for (const char *at = buffer_text(&text); (at = strstr(at, "char: ")); at++)
            total += strtoull(at + strlen("char: "), NULL, 10);
    buffer_free(&text);
    return total;
}

static void dispatch(rig *self, supervisor *system, step_run *run) {
    uint64_t before = transferred_bytes();
    while (!step_run_has_ended(run)) {
        if (supervisor_dispatch(system, 100000))
            continue;
        if (self->options.cancels_in_transfer && self->report.transfer_count == 2) {
            step_run_cancel(run, 0x222, NULL);
            supervisor_dispatch(system, 100000);
            cr_expect(!step_run_has_ended(run));
        }
        workers_finish(self->threads);
    }
    self->report.own_transfer_bytes += transferred_bytes() - before;
}

static step_outcome run_program(rig *self, step_data *step) {
    char *text;
    size_t length;
    FILE *log = open_memstream(&text, &length);
    printer *console = printer_new(log, "the log", false, log);
    supervisor *system = supervisor_new(&(supervisor_options){.time = host_time()});
    access_methods *methods = access_methods_new(system);
    step_plan plan = {.console = console,
                      .data = {.log = log, .standard_output = console, .worker = &self->worker}};
    step_data_plan(step, &plan);
    step_run *run = step_run_start(system, methods, &plan);
    dispatch(self, system, run);
    step_outcome outcome = step_run_finish(run);
    supervisor_destroy(system);
    access_methods_destroy(methods);
    printer_destroy(console);
    fclose(log);
    buffer_append(&self->log, text, length);
    free(text);
    return outcome;
}

static jcl_step_result run_step(rig *self, step_data *step) {
    utility_result result = {.program_follows = true};
    if (utility_is_wanted(step))
        result = utility_run(step, self->options.cpu_limit_ns, &self->log);
    step_outcome outcome = result.program_follows ? run_program(self, step) : result.outcome;
    cr_expect(step_data_dispose(step, outcome.abended, &self->log), "%s", buffer_text(&self->log));
    return (jcl_step_result){true, outcome.abended, outcome.code};
}

static void run_steps(rig *self, const jcl_job *job, job_data *data, buffer *codes) {
    jcl_step_result results[JCL_STEP_LIMIT] = {0};
    for (size_t at = 0; at < job->step_count; at++) {
        buffer_printf(codes, "%s", at ? " " : "");
        if (jcl_step_verdict(job, at, results) != STEP_RUNS) {
            buffer_printf(codes, "-");
            continue;
        }
        step_data *step = step_data_allocate(data, at, &self->log);
        if (!step) {
            buffer_printf(codes, "JCL");
            return;
        }
        char text[6];
        results[at] = run_step(self, step);
        if (results[at].abended)
            buffer_printf(codes, "%s", abend_code_text(results[at].code, text));
        else
            buffer_printf(codes, "%u", results[at].code);
    }
}

job_report run_job_with(const char *deck, rig_options options) {
    failure why;
    rig self = {
        {hand_over}, workers_new(&(workers_options){.thread_limit = 1}, &why), .options = options};
    data_catalog *shelves = data_catalog_open(
        &(catalog_options){data_folder(), .data_set_limit_bytes = options.data_set_limit_bytes},
        &why);
    cr_assert(shelves, "%s", why.text);
    jcl_stream *stream = jcl_read((byte_span){(const uint8_t *)deck, strlen(deck)},
                                  &(jcl_options){.libraries = catalog_libraries(shelves)});
    cr_assert(stream->job_count == 1 && !stream->jobs->error_count, "%s",
              stream->job_count ? stream->jobs->errors : stream->errors);
    const char *work = scratch_path("work");
    mkdir(work, 0777);
    job_data *data = job_data_new(&(job_data_options){shelves, stream->jobs, work,
                                                      options.line_limit, NULL, take_sysout, &self},
                                  &self.log);
    buffer codes = {0};
    run_steps(&self, stream->jobs, data, &codes);
    job_data_end(data, &self.log);
    remove_folder(work);
    jcl_stream_destroy(stream);
    data_catalog_close(shelves);
    workers_destroy(self.threads);
    self.report.codes = keep_text(&codes);
    self.report.log = keep_text(&self.log);
    self.report.output = keep_text(&self.output);
    self.report.listings = keep_text(&self.listings);
    return self.report;
}

job_report run_job(const char *deck) {
    return run_job_with(deck, (rig_options){0});
}

job_report expect_job(const char *deck, const char *codes) {
    job_report report = run_job(deck);
    cr_expect_str_eq(report.codes, codes, "codes %s, not %s:\n%s", report.codes, codes, report.log);
    return report;
}
