// tp360-res agent: sends each line as a message of transaction RES and prints the reply.
#include "apps/reservations/tool/commands.h"
#include "emu360/base/text.h"

#include <getopt.h>
#include <histedit.h>
#include <inttypes.h>
#include <langinfo.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    HISTORY_LINES = 500,
    PIECE_LIMIT_BYTES = 16 << 20 // A line, or the whole of a script in UTF-16.
};

static const char usage[] =
    "Usage: tp360-res agent [OPTION...]\n"
    "An agent's terminal: type HELP for the entries, and QUIT or Ctrl-D to leave.\n"
    "If standard input is not a terminal, it is a script with a message on each line;\n"
    "empty lines and lines that start with # are passed over.\n\n" CONNECT_HELP
    "  --terminal ID       Use this terminal, and leave its unfinished booking for next\n"
    "                      time. Without it, what was not ended is ignored on leaving\n\n"
    "A script exits with 1 if any of its messages was declined.\n";

static volatile sig_atomic_t is_interrupted;

static void note_interruption(int signal_number) {
    (void)signal_number;
    is_interrupted = 1;
}

// Without SA_RESTART, so that a read gives way and held seats can still be given back.
static void catch_interruptions(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t at = 0; at < COUNT_OF(signals); at++)
        sigaction(signals[at], &(struct sigaction){.sa_handler = note_interruption}, NULL);
}

typedef struct {
    connection *service;
    tp360_request request;
    bool has_quit, has_failed, was_declined;
} agent;

static bool send_message(agent *self, const char *text, tp360_reply *reply) {
    self->request.sequence++;
    self->request.data = text;
    self->request.length = strlen(text);
    *reply = (tp360_reply){0};
    failure why;
    if (connection_call(self->service, &self->request, reply, &why))
        return true;
    report_failure(&why);
    if (reply->status != TP360_REFUSED && reply->status != TP360_ABENDED) {
        fputs("The last message may or may not have been done.\n", stderr);
        self->has_failed = true;
    }
    return false;
}

// Word processors and phones put a curly apostrophe in O'Neil, and the code page has none.
static void straighten_apostrophes(char *text) {
    static const char curly[] = "\u2019";
    char *out = text;
    while (*text) {
        bool is_curly = strncmp(text, curly, strlen(curly)) == 0;
        *out++ = (char)(is_curly ? '\'' : *text);
        text += is_curly ? strlen(curly) : 1;
    }
    *out = 0;
}

static bool is_over(const agent *self) {
    return self->has_quit || self->has_failed || is_interrupted;
}

static void take_line(agent *self, char *line) {
    line += strspn(line, " \t");
    for (size_t length = strlen(line); length && strchr(" \t", line[length - 1]);)
        line[--length] = 0;
    self->has_quit = strcasecmp(line, "quit") == 0 || strcasecmp(line, "exit") == 0;
    if (!*line || *line == '#' || self->has_quit)
        return;
    straighten_apostrophes(line);
    tp360_reply reply;
    bool is_done = send_message(self, line, &reply);
    if (is_done)
        puts(reply.data);
    fflush(stdout);
    self->was_declined |= !is_done || reply.return_code;
}

static void take_text(agent *self, buffer *text) {
    failure why;
    if (!text_normalize(text, &why)) {
        report_failure(&why);
        self->has_failed = true;
    }
    for (char *rest = buffer_text(text); rest && !is_over(self);)
        take_line(self, strsep(&rest, "\n"));
    text->length = 0;
}

// Takes a line at a time, so that another program can converse through a pipe; but UTF-16, which
// shows in its first bytes, has to be decoded whole.
static void run_script(agent *self) {
    buffer text = {0};
    bool is_wide = false;
    for (int byte; !is_over(self) && (byte = getchar()) != EOF;) {
        is_wide |= text.length < 2 && (byte == 0xFF || byte == 0);
        buffer_append_byte(&text, (uint8_t)byte);
        if (text.length > PIECE_LIMIT_BYTES) {
            report_failure(&(failure){"the script has a line of more than 16 MiB"});
            self->has_failed = true;
        } else if (byte == '\n' && !is_wide) {
            take_text(self, &text);
        }
    }
    if (!is_over(self))
        take_text(self, &text);
    buffer_free(&text);
}

static char *prompt(EditLine *editor) {
    (void)editor;
    return "> ";
}

static void run_prompt(agent *self) {
    // In an ASCII locale libedit would drop accents and the section sign.
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968") == 0)
        setlocale(LC_CTYPE, "C.UTF-8");
    EditLine *editor = el_init("tp360-res", stdin, stdout, stderr);
    History *earlier = history_init();
    HistEvent event;
    history(earlier, &event, H_SETSIZE, HISTORY_LINES);
    el_set(editor, EL_PROMPT, prompt);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_set(editor, EL_HIST, history, earlier);
    el_source(editor, NULL);
    puts("Type HELP for the entries, and QUIT or Ctrl-D to leave.");
    buffer text = {0};
    int count;
    for (const char *line; !is_over(self) && (line = el_gets(editor, &count));) {
        if (*line != '\n')
            history(earlier, &event, H_ENTER, line);
        buffer_append(&text, line, strlen(line));
        take_text(self, &text);
    }
    if (!self->has_quit)
        putchar('\n');
    self->was_declined = false; // The agent has seen to those.
    buffer_free(&text);
    el_end(editor);
    history_end(earlier);
}

int run_agent(connection *service, const char *terminal) {
    agent self = {
        .service = service,
        .request = {.terminal = terminal, .sequence = tp360_first_sequence(), .code = "RES"}};
    char own_name[48];
    snprintf(own_name, sizeof own_name, "agent-%d-%" PRIx64, getpid(), self.request.sequence);
    if (!terminal)
        self.request.terminal = own_name;
    catch_interruptions();
    if (isatty(STDIN_FILENO))
        run_prompt(&self);
    else
        run_script(&self);
    tp360_reply reply;
    if (!terminal && !self.has_failed)
        send_message(&self, "I", &reply);
    return self.has_failed || self.was_declined || is_interrupted ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_agent(int argc, char **argv) {
    static const struct option options[] = {{"connect", required_argument, NULL, 'c'},
                                            {"key", required_argument, NULL, 'k'},
                                            {"terminal", required_argument, NULL, 't'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    connect_options connect = {0};
    const char *terminal = NULL;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (take_connect_option(option, &connect))
            continue;
        if (option == 't' && *optarg)
            terminal = optarg;
        else
            return report_usage(usage, option == 'h');
    }
    if (optind != argc)
        return report_usage(usage, false);
    connection service;
    failure why;
    if (!connection_open(&service, connect_options_text(&connect), &why))
        return report_failure(&why);
    int status = run_agent(&service, terminal);
    connection_close(&service);
    return status;
}
