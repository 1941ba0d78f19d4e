#include "emu360/base/buffer.h"
#include "emu360/base/text.h"
#include "monitor/cli/commands.h"
#include "monitor/client/endpoints.h"
#include "monitor/client/tp360.h"

#include <getopt.h>
#include <stdio.h>

enum {
    DEFAULT_WAIT_S = 15,
    WAIT_LIMIT_S = 86400,
    EXIT_NOT_DONE = 255
};

static const char usage[] =
    "Usage: tp360 send [OPTION...] CODE [TEXT]\n"
    "Sends one transaction and prints the reply.\n\n"
    "  --connect ENDPOINT  The service (default " TP360_DEFAULT_ENDPOINT ").\n"
    "                      Several monitors of a site: repeat it, or use commas\n"
    "  --key FILE          The key file, if the service wants one (default $TP360_KEY)\n"
    "  --terminal ID       Use this terminal's work area\n"
    "  --sequence N        The request's number (default: from the clock). The terminal's\n"
    "                      last number gets its last reply again, and runs nothing\n"
    "  --wait SECONDS      How long to wait for the reply (default 15)\n\n"
    "Exits with the return code, capped at 254, or with 255 if the transaction was not done\n"
    "or its outcome is unknown; standard error then says which.\n";

static int print_reply(const tp360_reply *reply) {
    fwrite(reply->data, 1, reply->length, stdout);
    if (reply->length && reply->data[reply->length - 1] != '\n')
        putchar('\n');
    return reply->return_code < EXIT_NOT_DONE ? (int)reply->return_code : EXIT_NOT_DONE - 1;
}

static void explain(const tp360_request *request, const tp360_result *result) {
    fprintf(stderr, "%s%s\n", result->reply.status ? "" : "tp360 send: ", result->why);
    if (result->outcome == TP360_OUTCOME_NOT_DONE) {
        if (!result->reply.status)
            fputs("Not done: the request was never sent.\n", stderr);
    } else if (request->terminal && *request->terminal && *request->code != '$') {
        fprintf(stderr,
                "The outcome is unknown. To learn it, send it again with --sequence %llu.\n",
                (unsigned long long)request->sequence);
    } else {
        fputs("The outcome is unknown: it may have run.\n", stderr);
    }
}

static int send_request(const char *endpoint, const char *key_file, const tp360_request *request,
                        int wait_s) {
    tp360_client *client = tp360_client_new_with_key(endpoint, key_file);
    if (!client) {
        fprintf(stderr, "tp360 send: %s\n", tp360_problem(NULL));
        return EXIT_USAGE;
    }
    tp360_result result;
    int status = EXIT_NOT_DONE;
    if (tp360_transact(client, request, &result, wait_s * 1000) == TP360_OUTCOME_DONE)
        status = print_reply(&result.reply);
    else
        explain(request, &result);
    tp360_client_destroy(client);
    return status;
}

int command_send(int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'},
        {"terminal", required_argument, NULL, 't'},
        {"sequence", required_argument, NULL, 's'},
        {"wait", required_argument, NULL, 'w'},
        {"key", required_argument, NULL, 'k'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    connect_options connect = {0};
    const char *key_file = NULL;
    tp360_request request = {.sequence = tp360_first_sequence()};
    uint64_t wait_s = DEFAULT_WAIT_S;
    const char *words[2] = {NULL, ""};
    size_t word_count = 0;
    while (optind < argc) {
        // Text such as -RIVERA/ANA is no option, so only words that start with -- are parsed.
        if (strncmp(argv[optind], "--", 2) != 0 &&
            (word_count || strcmp(argv[optind], "-h") != 0)) {
            if (word_count == COUNT_OF(words)) {
                fputs("tp360 send: too many words; put the text in quotes\n", stderr);
                return EXIT_USAGE;
            }
            words[word_count++] = argv[optind++];
            continue;
        }
        int option = getopt_long(argc, argv, "+h", options, NULL);
        if (option == 'c') {
            connect_options_add(&connect, optarg);
        } else if (option == 'k') {
            key_file = optarg;
        } else if (option == 't') {
            request.terminal = optarg;
        } else if (option == 's' || option == 'w') {
            request.repeated |= option == 's';
            if (!(option == 's' ? parse_unsigned(optarg, 1, UINT64_MAX, &request.sequence)
                                : parse_unsigned(optarg, 1, WAIT_LIMIT_S, &wait_s))) {
                fprintf(stderr, "tp360 send: '%s' is not a usable number above 0\n", optarg);
                return EXIT_USAGE;
            }
        } else if (option == -1) {
            while (optind < argc && word_count < COUNT_OF(words))
                words[word_count++] = argv[optind++];
        } else {
            fputs(usage, option == 'h' ? stdout : stderr);
            return option == 'h' ? 0 : EXIT_USAGE;
        }
    }
    if (!word_count) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    request.code = words[0];
    request.data = words[1];
    request.length = strlen(words[1]);
    return send_request(connect_options_text(&connect), key_file, &request, (int)wait_s);
}
