// Drives one job step in a supervisor of its own. Standard output is the printer and the console,
// and standard input is the card reader and the operator.
#include "monitor/cli/run.h"
#include "monitor/supervisor/services.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SLICE_INSTRUCTIONS = 2000000,
    STEP_PRIORITY = PRIORITY_HIGHEST,
    REPLY_LIMIT_BYTES = 255,
    FLUSH_INTERVAL_MS = 100,
    LONGEST_SLEEP_MS = 1000,
};

typedef struct {
    supervisor *system;
    step_run *step;
    text_input *input;
    printer *output;
    bool input_ended;
    uint64_t flushed_ns;
} foreground;

static volatile sig_atomic_t interrupting_signal;

static void note_signal(int number) {
    interrupting_signal = number;
}

// The first signal cancels the step, so that its files are completed; a second one kills.
static void catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction once = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND}, old;
    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        if (sigaction(numbers[at], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(numbers[at], &once, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void flush_output(void *context) {
    foreground *self = context;
    failure ignored; // The printer remembers its error.
    printer_flush(self->output, &ignored);
}

static bool reply_is_wanted(const foreground *self, operator_request *request) {
    return !self->input_ended && supervisor_next_request(self->system, 0, request);
}

static void answer(foreground *self, const operator_request *request) {
    buffer line = {0};
    failure why;
    read_status status = text_input_read(self->input, &line, REPLY_LIMIT_BYTES, "", &why);
    self->input_ended = status == READ_END || status == READ_FAILED;
    if (status == READ_DONE)
        supervisor_reply(self->system, request->id, buffer_span(&line));
    else if (status != READ_END)
        fprintf(stderr, "tp360 run: no reply taken: %s\n", why.text);
    buffer_free(&line);
}

static void report_deadlock(foreground *self) {
    operator_request request;
    bool unanswered = supervisor_next_request(self->system, 0, &request);
    buffer waits = {0};
    supervisor_describe_waits(self->system, &waits);
    fprintf(stderr, "Deadlock: every task waits, and nothing can end a wait.\n%s",
            buffer_text(&waits));
    buffer_free(&waits);
    step_run_cancel(self->step, 0x522,
                    unanswered ? "standard input has ended, so the WTOR gets no reply"
                               : "deadlock");
}

// Nothing is ready. Sleeps until a timer ends or the operator replies.
static void idle(foreground *self) {
    flush_output(self);
    operator_request request;
    bool wanted = reply_is_wanted(self, &request);
    uint64_t deadline_ns = supervisor_next_deadline_ns(self->system), now_ns = monotonic_ns();
    if (!wanted && deadline_ns == UINT64_MAX) {
        report_deadlock(self);
        return;
    }
    uint64_t left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
    if (left_ns > LONGEST_SLEEP_MS * NS_PER_MS)
        left_ns = LONGEST_SLEEP_MS * NS_PER_MS;
    if (!wanted)
        nanosleep(&(struct timespec){(time_t)(left_ns / NS_PER_S), (long)(left_ns % NS_PER_S)},
                  NULL);
    else if (text_input_wait(self->input, (int)((left_ns + NS_PER_MS - 1) / NS_PER_MS)))
        answer(self, &request);
}

// A program that computes still shows what it has printed, and still gets its replies.
static void attend(foreground *self) {
    operator_request request;
    if (reply_is_wanted(self, &request) && text_input_wait(self->input, 0))
        answer(self, &request);
    uint64_t now_ns = monotonic_ns();
    if (now_ns - self->flushed_ns > FLUSH_INTERVAL_MS * NS_PER_MS) {
        self->flushed_ns = now_ns;
        printer_catch_up(self->output);
    }
}

static void drive(foreground *self) {
    for (;;) {
        if (printer_error(self->output) || ferror(stderr))
            step_run_cancel(self->step, 0x222, NULL);
        else if (interrupting_signal)
            step_run_cancel(self->step, 0x222, "interrupted");
        bool ready = supervisor_dispatch(self->system, SLICE_INSTRUCTIONS);
        if (step_run_has_ended(self->step))
            return;
        if (ready)
            attend(self);
        else
            idle(self);
    }
}

static int exit_status(foreground *self, step_outcome outcome) {
    failure why;
    if (!printer_flush(self->output, &why)) {
        if (printer_error(self->output) == EPIPE)
            return EXIT_CLOSED_PIPE;
        fprintf(stderr, "tp360 run: %s\n", why.text);
        return EXIT_FAILED;
    }
    if (outcome.abended || outcome.output_lost)
        return EXIT_FAILED;
    return outcome.code < EXIT_FAILED ? (int)outcome.code : EXIT_FAILED - 1;
}

static int run_step(foreground *self, access_methods *methods, const run_request *request,
                    const library *modules) {
    step_plan plan = {
        .job_name = request->members[0].name,
        .step_name = "GO",
        .program = request->members[0].name,
        .private_library = modules,
        .parm = buffer_span(&request->parm),
        .priority = STEP_PRIORITY,
        .cpu_limit_ns = request->cpu_limit_ns,
        .data = {.statements = request->statements,
                 .statement_count = request->statement_count,
                 .standard_input = self->input,
                 .standard_output = self->output,
                 .obey_carriage_control = request->asa,
                 .log = stderr,
                 .missing_dd_advice = "; give it with --dd NAME=PATH"},
        .console = self->output,
        .trace = request->trace,
    };
    self->step = step_run_start(self->system, methods, &plan);
    if (!self->step) {
        fputs("tp360 run: there is no storage for the job step\n", stderr);
        return EXIT_FAILED;
    }
    drive(self);
    return exit_status(self, step_run_finish(self->step));
}

// Otherwise a data set could get the descriptor of a closed standard stream, and its traffic.
static void fill_closed_streams(void) {
    int descriptor;
    while ((descriptor = open("/dev/null", O_RDONLY)) >= 0 && descriptor <= STDERR_FILENO)
        continue;
    if (descriptor >= 0)
        close(descriptor);
}

void run_take_over_process(void) {
    fill_closed_streams();
    catch_signals();
}

int run_interrupting_signal(void) {
    return interrupting_signal;
}

// Returns a descriptor to read them from, or -1.
static int store_cards(const buffer *cards) {
    int descriptor = memfd_create("cards", MFD_CLOEXEC);
    if (descriptor >= 0 &&
        pwrite(descriptor, cards->data, cards->length, 0) == (ssize_t)cards->length)
        return descriptor;
    perror("tp360 run: cannot store the data cards");
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

int run_in_foreground(const run_request *request, const library *modules) {
    run_take_over_process();
    bool own_cards = request->data_cards.length;
    int reader = own_cards ? store_cards(&request->data_cards) : STDIN_FILENO;
    if (reader < 0)
        return EXIT_FAILED;
    foreground self = {
        .system =
            supervisor_new(&(supervisor_options){.engine = request->engine, .time = host_time()}),
        .input = text_input_new(reader, own_cards ? "the cards after $ENTRY" : "standard input"),
        .output = printer_new(stdout, "standard output", request->asa, stderr),
    };
    text_input_before_reading(self.input, flush_output, &self);
    access_methods *methods = access_methods_new(self.system);
    int status = run_step(&self, methods, request, modules);
    supervisor_destroy(self.system);
    access_methods_destroy(methods);
    printer_destroy(self.output);
    text_input_destroy(self.input);
    if (own_cards)
        close(reader);
    if (interrupting_signal) // So that a shell's loop stops too.
        raise(interrupting_signal);
    return status;
}
