// `tp360 run JOB.jcl`: runs the jobs of a stream one after another, in a supervisor of its own.
// Standard output is the printer, and standard input is the operator.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"
#include "monitor/cli/run.h"
#include "monitor/jobs/job_log.h"
#include "monitor/jobs/job_output.h"
#include "monitor/jobs/job_run.h"
#include "monitor/store/folder.h"
#include "monitor/supervisor/services.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SLICE_INSTRUCTIONS = 2000000,
    REPLY_LIMIT_BYTES = 255,
    LONGEST_SLEEP_MS = 100,
    OUTPUT_PIECE_BYTES = 1 << 20,
    CODE_CANCELLED = 0x222,
    CODE_WAITS_FOREVER = 0x522,
};

typedef struct {
    const char *path;
    job_surroundings around;
    char *scratch;
    text_input *input;
    bool input_ended;
    uint32_t shown_request;
} batch_run;

static bool complain(const failure *why) {
    fprintf(stderr, "tp360 run: %s\n", why->text);
    return false;
}

// Shows new WTOR messages, and takes a line of standard input if one is there within the time.
// Returns whether a reply can still come.
static bool attend_to_requests(batch_run *self, int timeout_ms) {
    supervisor *system = self->around.system;
    operator_request request;
    buffer line = {0};
    for (; supervisor_next_request(system, self->shown_request, &request); line.length = 0) {
        utf8_from_ebcdic(&line, request.text);
        fprintf(stderr, "%s\n", buffer_text(&line));
        self->shown_request = request.id;
    }
    bool wanted = !self->input_ended && supervisor_next_request(system, 0, &request);
    if (wanted && text_input_wait(self->input, timeout_ms)) {
        failure why;
        read_status status = text_input_read(self->input, &line, REPLY_LIMIT_BYTES, "", &why);
        self->input_ended = status == READ_END || status == READ_FAILED;
        if (status == READ_DONE)
            supervisor_reply(system, request.id, buffer_span(&line));
        else if (status != READ_END)
            complain(&why);
    }
    buffer_free(&line);
    return wanted;
}

static void end_endless_wait(batch_run *self, job_run *run) {
    buffer waits = {0};
    supervisor_describe_waits(self->around.system, &waits);
    waits.length -= waits.length > 0;
    job_run_note(run, buffer_text(&waits));
    buffer_free(&waits);
    job_run_cancel(run, CODE_WAITS_FOREVER,
                   self->input_ended ? "standard input has ended, so the WTOR gets no reply"
                                     : "every task waits, and nothing can end a wait");
}

// No task is ready. Sleeps until a worker has finished, a timer ends or the operator replies.
static void idle(batch_run *self, job_run *run) {
    uint64_t deadline_ns = supervisor_next_deadline_ns(self->around.system);
    uint64_t now_ns = monotonic_ns(), left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
    if (left_ns > LONGEST_SLEEP_MS * NS_PER_MS)
        left_ns = LONGEST_SLEEP_MS * NS_PER_MS;
    if (workers_are_busy(self->around.helpers)) {
        attend_to_requests(self, 0);
    } else if (attend_to_requests(self, (int)((left_ns + NS_PER_MS - 1) / NS_PER_MS))) {
        return;
    } else if (deadline_ns == UINT64_MAX) {
        end_endless_wait(self, run);
        return;
    }
    struct pollfd finished = {.fd = workers_descriptor(self->around.helpers), .events = POLLIN};
    ppoll(&finished, 1, &(struct timespec){.tv_nsec = (long)left_ns}, NULL);
}

static job_result drive(batch_run *self, const job_order *order) {
    job_run *run = job_run_start(&self->around, order);
    for (;;) {
        if (run_interrupting_signal())
            job_run_cancel(run, CODE_CANCELLED, "interrupted");
        bool ready = supervisor_dispatch(self->around.system, SLICE_INSTRUCTIONS);
        ready |= workers_poll(self->around.helpers);
        if (job_run_advance(run))
            return job_run_finish(run);
        if (ready)
            attend_to_requests(self, 0);
        else
            idle(self, run);
    }
}

// With no operator, each volume is mounted as it is asked for.
static bool mount_volumes(const batch_run *self, const jcl_job *job, failure *why) {
    size_t count;
    volume_need *needs = catalog_job_volumes(self->around.catalog, job, &count);
    bool mounted = true;
    for (size_t at = 0; mounted && at < count; at++)
        mounted = catalog_prepare_volume(self->around.catalog, needs[at].serial, why);
    free(needs);
    return mounted;
}

// Returns 0, or else the exit status.
static int print_output(const char *folder) {
    buffer piece = {0};
    failure why;
    int status = 0;
    for (uint64_t offset = 0; !status; offset += piece.length) {
        piece.length = 0;
        if (!output_read(folder, offset, OUTPUT_PIECE_BYTES, &piece, &why)) {
            status = EXIT_FAILED;
        } else if (!piece.length) {
            break;
        } else if (fwrite(piece.data, 1, piece.length, stdout) != piece.length || fflush(stdout)) {
            status = errno == EPIPE ? EXIT_CLOSED_PIPE : EXIT_FAILED;
            failure_set(&why, "cannot write standard output: %s", strerror(errno));
        }
    }
    if (status == EXIT_FAILED)
        complain(&why);
    buffer_free(&piece);
    return status;
}

// Returns whether later jobs may run.
static bool run_job(batch_run *self, const jcl_job *job, uint32_t number, int *status) {
    char id[JOB_ID_BYTES], text[RESULT_TEXT_BYTES];
    char *folder = format_text("%s/%s", self->scratch, job_id_text(number, id));
    buffer log = {0};
    failure why;
    job_result result = job_log_open(&log, number, job);
    bool begun = (mkdir(folder, S_IRWXU) == 0 ||
                  fail(&why, "cannot make %s: %s", folder, strerror(errno))) &&
                 output_append_log(folder, buffer_span(&log), &why) &&
                 (result.kind != RESULT_NONE || mount_volumes(self, job, &why));
    int priority = job->priority == JCL_NOT_GIVEN ? DEFAULT_JOB_PRIORITY : job->priority;
    if (begun && result.kind == RESULT_NONE)
        result =
            drive(self, &(job_order){.job = job, .folder = folder, .priority = (uint8_t)priority});
    int trouble = begun || complain(&why) ? print_output(folder) : EXIT_FAILED;
    if (job->error_count)
        fputs(job->errors, stderr);
    if (begun && job_exit_status(result))
        fprintf(stderr, "%s %s ended: %s\n", id, job->name, job_result_text(result, text));
    if (trouble || job_exit_status(result) > *status)
        *status = trouble ? trouble : job_exit_status(result);
    remove_folder(folder);
    buffer_free(&log);
    free(folder);
    return !trouble && !run_interrupting_signal();
}

static int run_stream(batch_run *self, byte_span cards) {
    jcl_stream *stream =
        jcl_read(cards, &(jcl_options){.file_name = self->path,
                                       .libraries = catalog_libraries(self->around.catalog)});
    if (stream->error_count)
        fputs(stream->errors, stderr);
    for (size_t at = 0; at < stream->command_count; at++)
        fprintf(stderr, "%s:%u: warning: there is no console here, so the command is left out\n",
                self->path, stream->commands[at].line);
    int status = stream->job_count ? 0 : EXIT_FAILED;
    for (uint32_t at = 0; at < stream->job_count; at++)
        if (!run_job(self, &stream->jobs[at], at + 1, &status))
            break;
    jcl_stream_destroy(stream);
    return status;
}

static int run_on_catalog(batch_run *self, const run_request *request, byte_span cards) {
    failure why;
    job_surroundings *around = &self->around;
    around->helpers = workers_new(&(workers_options){.thread_limit = 2}, &why);
    if (!around->helpers) {
        complain(&why);
        return EXIT_FAILED;
    }
    around->time = host_time();
    around->system =
        supervisor_new(&(supervisor_options){.engine = request->engine, .time = around->time});
    around->methods = access_methods_new(around->system);
    around->step_limit_s = request->cpu_limit_ns
                               ? (uint32_t)((request->cpu_limit_ns + NS_PER_S - 1) / NS_PER_S)
                               : DEFAULT_STEP_LIMIT_S;
    around->line_limit = DEFAULT_LINE_LIMIT;
    around->obey_carriage_control = request->asa;
    self->input = text_input_new(STDIN_FILENO, "standard input");
    int status = run_stream(self, cards);
    text_input_destroy(self->input);
    workers_destroy(around->helpers);
    supervisor_destroy(around->system);
    access_methods_destroy(around->methods);
    return status;
}

// Beside the data sets, so that a new one gets its name without being copied.
static char *make_scratch(const char *data_folder, failure *why) {
    const char *parent = data_folder ? data_folder : getenv("TMPDIR");
    if (data_folder && !folder_make(host_disk(), data_folder, why))
        return NULL;
    char *path = format_text("%s/tp360-run-XXXXXX", parent && *parent ? parent : "/tmp");
    if (mkdtemp(path))
        return path;
    failure_set(why, "cannot make %s: %s", path, strerror(errno));
    free(path);
    return NULL;
}

int run_job_stream(const run_request *request) {
    run_take_over_process();
    batch_run self = {.path = request->stream_path};
    buffer cards = {0};
    failure why;
    data_catalog *data_sets = NULL;
    if (file_read(self.path, JCL_STREAM_LIMIT_BYTES, &cards, &why))
        self.scratch = make_scratch(request->data_folder, &why);
    catalog_options options = {
        .data_folder = request->data_folder ? request->data_folder : self.scratch,
        .macro_folder = request->macro_folder_count ? request->macro_folders[0] : NULL,
    };
    if (self.scratch)
        self.around.catalog = data_sets = data_catalog_open(&options, &why);
    int status = EXIT_FAILED;
    if (data_sets) {
        status = run_on_catalog(&self, request, buffer_span(&cards));
        data_catalog_close(data_sets);
    } else {
        complain(&why);
    }
    if (self.scratch)
        remove_folder(self.scratch);
    free(self.scratch);
    buffer_free(&cards);
    if (run_interrupting_signal()) // So that a shell's loop stops too.
        raise(run_interrupting_signal());
    return status;
}
