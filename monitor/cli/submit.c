// `tp360 submit`: remote job entry, and fetching the output.
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/cli/commands.h"
#include "monitor/client/endpoints.h"
#include "monitor/client/tp360.h"
#include "monitor/jobs/remote_codes.h"
#include "monitor/jobs/scheduler.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

enum {
    PATIENCE_MS = 15000,
    TRIES = 3
};

static const char usage[] =
    "Usage: tp360 submit [--wait] JOB.jcl\n"
    "       tp360 submit --list | --output ID | --cancel ID\n"
    "Sends a job stream (- is standard input) to the service, and prints the id of each job once\n"
    "it is safely in the queue.\n\n"
    "  --wait              Wait for the jobs, and print their logs and SYSOUT\n"
    "  --list              List your jobs\n"
    "  --output ID         Print the output of an earlier job, waiting for it to end\n"
    "  --cancel ID         Cancel one of your jobs\n"
    "  --connect ENDPOINT  One monitor (default " TP360_DEFAULT_ENDPOINT ")\n"
    "  --key FILE          Your key (default: the file that $TP360_KEY names)\n\n"
    "--wait and --output exit with the highest return code, capped at 254. The status is 255 "
    "after\n"
    "an abend, a JCL error or a cancel, and if the service did not take the request.\n";

typedef struct {
    tp360_client *client;
    char terminal[32];
    uint64_t sequence;
    tp360_result result;
} session;

// Each of these requests is safe to repeat: the service knows a submission by its terminal and
// sequence number.
static bool ask(session *self, const char *code, const void *data, size_t length) {
    tp360_request request = {.terminal = self->terminal,
                             .sequence = ++self->sequence,
                             .code = code,
                             .data = data,
                             .length = length,
                             .binary = true};
    bool in_doubt = false;
    for (int tries = 0; tries < TRIES; tries++) {
        tp360_outcome outcome = tp360_transact(self->client, &request, &self->result, PATIENCE_MS);
        if (outcome == TP360_OUTCOME_DONE)
            return true;
        if (outcome == TP360_OUTCOME_NOT_DONE)
            break;
        in_doubt = true;
    }
    fprintf(stderr, "tp360 submit: %s\n", self->result.why);
    if (in_doubt && strcmp(code, "$SUBMIT") == 0)
        fputs("The jobs may be in the queue; 'tp360 submit --list' shows them.\n", stderr);
    return false;
}

static bool print_reply(const session *self) {
    const tp360_reply *reply = &self->result.reply;
    if (fwrite(reply->data, 1, reply->length, stdout) == reply->length && fflush(stdout) == 0)
        return true;
    fprintf(stderr, "tp360 submit: cannot write standard output: %s\n", strerror(errno));
    return false;
}

// Says what the job waits for, whenever that changes. Returns its last line, or NULL.
static char *await_end(session *self, const char *id) {
    char *shown = copy_text("");
    while (ask(self, "$WAIT", id, strlen(id))) {
        const tp360_reply *reply = &self->result.reply;
        bool ended = reply->return_code != RETURN_JOB_NOT_ENDED;
        if (!ended && !strstr(reply->data, " running") && strcmp(reply->data, shown) != 0)
            fputs(reply->data, stderr);
        free(shown);
        shown = copy_text(reply->data);
        if (ended)
            return shown;
    }
    fprintf(stderr, "If the job is there, 'tp360 submit --output %s' fetches its output later.\n",
            id);
    free(shown);
    return NULL;
}

static int print_output(session *self, const char *id) {
    char *ending = await_end(self, id);
    if (!ending)
        return EXIT_JOB_FAILED;
    const tp360_reply *reply = &self->result.reply;
    int status = (int)reply->return_code;
    bool printed = true;
    for (uint64_t offset = 0, more = true; printed && more; offset += reply->length) {
        char *place = format_text("%s %" PRIu64, id, offset);
        printed = ask(self, "$OUTPUT", place, strlen(place)) && print_reply(self);
        more = reply->return_code == RETURN_MORE_OUTPUT;
        free(place);
    }
    char full_id[JOB_ID_BYTES], name[NAME_BYTES + 1], result[RESULT_TEXT_BYTES];
    if (status && sscanf(ending, "%15s %8s %*s %*s %*s %15[^\n]", full_id, name, result) == 3)
        fprintf(stderr, "%s %s ended: %s\n", full_id, name, result);
    free(ending);
    return printed ? status : EXIT_JOB_FAILED;
}

// The service calls every stream JCL.
static void print_diagnostic(const char *line, const char *path) {
    static const char opening[] = "! JCL:";
    fprintf(stderr, "%s:%s\n", path,
            line + (strncmp(line, opening, strlen(opening)) == 0 ? strlen(opening) : 1));
}

// A line of the receipt is a job, or after "! " a diagnostic.
static int follow_receipt(session *self, char *receipt, const char *path, bool wait) {
    int status = 0;
    for (char *line; (line = strtok_r(receipt, "\n", &receipt));) {
        char id[JOB_ID_BYTES], name[NAME_BYTES + 1];
        if (*line == '!' || sscanf(line, "%15s %8s", id, name) != 2) {
            print_diagnostic(line, path);
            continue;
        }
        fprintf(wait ? stderr : stdout, "%s %s submitted\n", id, name);
        int job_status = wait                              ? print_output(self, id)
                         : strstr(line, "ended JCL ERROR") ? EXIT_JOB_FAILED
                                                           : 0;
        status = job_status > status ? job_status : status;
    }
    return status;
}

static int submit_file(session *self, const char *path, bool wait) {
    buffer cards = {0};
    failure why;
    int status = EXIT_JOB_FAILED;
    if (!file_read(strcmp(path, "-") == 0 ? "/dev/stdin" : path, SUBMISSION_LIMIT_BYTES, &cards,
                   &why)) {
        fprintf(stderr, "tp360 submit: %s\n", why.text);
    } else if (ask(self, "$SUBMIT", cards.data, cards.length)) {
        char *receipt = copy_text(self->result.reply.data);
        status = follow_receipt(self, receipt, path, wait);
        free(receipt);
    }
    buffer_free(&cards);
    return status;
}

typedef struct {
    connect_options connect;
    const char *key_file;
    int action; // The letter of its option, or 's' to submit.
    const char *operand;
    bool wait;
} submit_request;

static int carry_out(const submit_request *request) {
    const char *endpoint = connect_options_text(&request->connect);
    if (endpoints_are_several(endpoint)) {
        fputs("tp360 submit: each monitor has its own jobs; give --connect one endpoint\n", stderr);
        return EXIT_USAGE;
    }
    session self = {.client = tp360_client_new_with_key(endpoint, request->key_file)};
    if (!self.client) {
        fprintf(stderr, "tp360 submit: %s\n", tp360_problem(NULL));
        return EXIT_USAGE;
    }
    uint64_t unique = clock_read_ns(CLOCK_REALTIME);
    if (getrandom(&unique, sizeof unique, 0) < 0)
        unique ^= (uint64_t)getpid() << 40;
    snprintf(self.terminal, sizeof self.terminal, "submit-%016" PRIx64, unique);
    const char *operand = request->operand;
    int status;
    if (request->action == 's')
        status = submit_file(&self, operand, request->wait);
    else if (request->action == 'o')
        status = print_output(&self, operand);
    else
        status =
            ask(&self, request->action == 'l' ? "$JOBS" : "$CANCEL", operand, strlen(operand)) &&
                    print_reply(&self)
                ? 0
                : EXIT_JOB_FAILED;
    tp360_client_destroy(self.client);
    return status;
}

int command_submit(int argc, char **argv) {
    static const struct option options[] = {
        {"wait", no_argument, NULL, 'w'},          {"list", no_argument, NULL, 'l'},
        {"output", required_argument, NULL, 'o'},  {"cancel", required_argument, NULL, 'x'},
        {"connect", required_argument, NULL, 'c'}, {"key", required_argument, NULL, 'k'},
        {"help", no_argument, NULL, 'h'},          {0},
    };
    submit_request request = {0};
    int action_count = 0;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option == 'c') {
            connect_options_add(&request.connect, optarg);
        } else if (option == 'k') {
            request.key_file = optarg;
        } else if (option == 'w') {
            request.wait = true;
        } else if (option == 'l' || option == 'o' || option == 'x') {
            request.action = option;
            request.operand = option == 'l' ? "" : optarg;
            action_count++;
        } else {
            fputs(usage, option == 'h' ? stdout : stderr);
            return option == 'h' ? 0 : EXIT_USAGE;
        }
    }
    if (action_count + argc - optind != 1) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    if (!action_count) {
        request.action = 's';
        request.operand = argv[optind];
    }
    return carry_out(&request);
}
