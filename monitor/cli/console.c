// `tp360 console`: one operator command, a script of them, or a session with line editing in which
// the service's messages appear as they come.
#include "emu360/base/buffer.h"
#include "monitor/cli/commands.h"
#include "monitor/client/endpoints.h"
#include "monitor/client/tp360.h"

#include <errno.h>
#include <getopt.h>
#include <histedit.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>
#include <wchar.h>

enum {
    PATIENCE_MS = 15000,
    MESSAGE_INTERVAL_MS = 500,
    MESSAGE_PATIENCE_MS = 100,
    HISTORY_LINES = 1000,
    EXIT_COMMAND_FAILED = 1,
    EXIT_NOT_DONE = 255,
};

static const char usage[] =
    "Usage: tp360 console [OPTION...] [COMMAND]\n"
    "Gives one operator command to the service. With none, reads commands from standard input;\n"
    "at a terminal, with line editing and the service's messages. 'help' lists the commands.\n\n"
    "  --connect ENDPOINT  One monitor (default " TP360_DEFAULT_ENDPOINT ")\n"
    "  --key FILE          Your key (default: the file that $TP360_KEY names)\n\n"
    "Exits with 1 if a command failed, and with 255 if the service did not take it.\n";

typedef struct {
    tp360_client *client;
    uint64_t sequence;
    char next_message[24]; // Its number; empty at first.
} session;

static tp360_outcome ask(session *self, const char *code, const char *text, tp360_result *result,
                         int patience_ms) {
    tp360_request request = {
        .sequence = ++self->sequence, .code = code, .data = text, .length = strlen(text)};
    return tp360_transact(self->client, &request, result, patience_ms);
}

static int give_command(session *self, const char *line) {
    tp360_result result;
    tp360_outcome outcome = ask(self, "$CONSOLE", line, &result, PATIENCE_MS);
    if (outcome != TP360_OUTCOME_DONE) {
        fprintf(stderr, "tp360 console: %s%s\n", result.why,
                outcome == TP360_OUTCOME_UNKNOWN ? "\nThe command may have been carried out." : "");
        return EXIT_NOT_DONE;
    }
    fputs(result.reply.data, result.reply.return_code ? stderr : stdout);
    fflush(stdout);
    return result.reply.return_code ? EXIT_COMMAND_FAILED : 0;
}

static const char *skip_blanks(const char *line) {
    return line + strspn(line, " \t\r\n");
}

static bool is_goodbye(const char *line) {
    line = skip_blanks(line);
    return (strncasecmp(line, "quit", 4) == 0 || strncasecmp(line, "exit", 4) == 0) &&
           !*skip_blanks(line + 4);
}

static int run_script(session *self) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    char *line = NULL;
    size_t capacity = 0;
    int status = 0;
    while (status != EXIT_NOT_DONE && getline(&line, &capacity, stdin) >= 0 && !is_goodbye(line)) {
        const char *command = skip_blanks(line + (strncmp(line, byte_order_mark, 3) == 0 ? 3 : 0));
        int outcome = *command && *command != '#' ? give_command(self, command) : 0;
        status = outcome > status ? outcome : status;
    }
    free(line);
    return status;
}

// ---- At a terminal

// Returns whether there were any. The first line of the reply is the number to ask for next.
static bool show_messages(session *self) {
    tp360_result result;
    if (ask(self, "$MESSAGES", self->next_message, &result, MESSAGE_PATIENCE_MS) !=
        TP360_OUTCOME_DONE)
        return false;
    const char *text = result.reply.data;
    int length = (int)strcspn(text, "\n");
    snprintf(self->next_message, sizeof self->next_message, "%.*s", length, text);
    if (!text[length] || !text[length + 1])
        return false;
    printf("\r\033[K%s", text + length + 1);
    fflush(stdout);
    return true;
}

// In place of libedit's own reader, so that messages can appear above the line being typed.
static int read_character(EditLine *editor, wchar_t *character) {
    session *self;
    el_get(editor, EL_CLIENTDATA, &self);
    mbstate_t state = {0};
    for (;;) {
        int ready = poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, MESSAGE_INTERVAL_MS);
        if (ready == 0 && show_messages(self))
            el_set(editor, EL_REFRESH);
        if (ready == 0 || (ready < 0 && errno == EINTR))
            continue;
        char byte;
        if (ready < 0 || read(STDIN_FILENO, &byte, 1) != 1)
            return 0;
        size_t length = mbrtowc(character, &byte, 1, &state);
        if (length <= 1)
            return 1;
        if (length == (size_t)-1)
            state = (mbstate_t){0};
    }
}

static const char *prompt(EditLine *editor) {
    (void)editor;
    return "tp360> ";
}

static int converse(session *self) {
    puts("'help' lists the commands; 'quit' or Ctrl-D leaves.");
    int status = give_command(self, "display requests");
    if (status == EXIT_NOT_DONE)
        return status;
    show_messages(self);
    setlocale(LC_CTYPE, "");
    HistEvent event;
    History *past = history_init();
    history(past, &event, H_SETSIZE, HISTORY_LINES);
    history(past, &event, H_SETUNIQUE, 1);
    EditLine *editor = el_init("tp360", stdin, stdout, stderr);
    el_set(editor, EL_CLIENTDATA, self);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_set(editor, EL_PROMPT, prompt);
    el_set(editor, EL_HIST, history, past);
    el_wset(editor, EL_GETCFN, read_character);
    el_source(editor, NULL);
    int length;
    for (const char *line; (line = el_gets(editor, &length)) && !is_goodbye(line);) {
        if (!*skip_blanks(line))
            continue;
        history(past, &event, H_ENTER, line);
        give_command(self, line);
    }
    el_end(editor);
    history_end(past);
    return 0;
}

int command_console(int argc, char **argv) {
    static const struct option options[] = {{"connect", required_argument, NULL, 'c'},
                                            {"key", required_argument, NULL, 'k'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    connect_options connect = {0};
    const char *key_file = NULL;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option != 'c' && option != 'k') {
            fputs(usage, option == 'h' ? stdout : stderr);
            return option == 'h' ? 0 : EXIT_USAGE;
        }
        if (option == 'c')
            connect_options_add(&connect, optarg);
        else
            key_file = optarg;
    }
    const char *endpoint = connect_options_text(&connect);
    if (endpoints_are_several(endpoint)) {
        fputs("tp360 console: each monitor has its own console; give --connect one endpoint\n",
              stderr);
        return EXIT_USAGE;
    }
    session self = {.client = tp360_client_new_with_key(endpoint, key_file)};
    if (!self.client) {
        fprintf(stderr, "tp360 console: %s\n", tp360_problem(NULL));
        return EXIT_USAGE;
    }
    buffer command = {0};
    for (int at = optind; at < argc; at++)
        buffer_printf(&command, "%s%s", at > optind ? " " : "", argv[at]);
    int status = optind < argc ? give_command(&self, buffer_text(&command))
                 : isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) ? converse(&self)
                                                                 : run_script(&self);
    buffer_free(&command);
    tp360_client_destroy(self.client);
    return status;
}
