// Sends a transaction COUNT times from 16 terminals at once, and counts the outcomes.
//
//     cc pipeline.c -o pipeline $(pkg-config --cflags --libs tp360)
//     ./pipeline tcp://127.0.0.1:3600 STOCK 'BOLT +1' 10000
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tp360.h>

enum {
    TERMINAL_COUNT = 16,
    DEADLINE_MS = 15000
};

static bool start_next(tp360_client *client, tp360_request *request, char *terminal) {
    request->terminal = terminal;
    request->sequence++;
    return tp360_start(client, request, DEADLINE_MS, terminal);
}

int main(int argc, char **argv) {
    tp360_client *client = argc == 5 ? tp360_client_new(argv[1]) : NULL;
    if (!client) {
        fprintf(stderr, "%s\n",
                argc == 5 ? tp360_problem(NULL) : "Usage: pipeline ENDPOINT CODE TEXT COUNT");
        return 2;
    }
    tp360_request request = {.sequence = tp360_first_sequence(),
                             .code = argv[2],
                             .data = argv[3],
                             .length = strlen(argv[3])};
    long count = strtol(argv[4], NULL, 10), started = 0, ended[TP360_OUTCOME_UNKNOWN + 1] = {0};
    char terminals[TERMINAL_COUNT][32];
    for (int at = 0; at < TERMINAL_COUNT && started < count; at++) {
        snprintf(terminals[at], sizeof terminals[at], "pipeline-%d", at);
        started += start_next(client, &request, terminals[at]);
    }
    tp360_result result;
    while (tp360_finish(client, &result, 2 * DEADLINE_MS)) {
        ended[result.outcome]++;
        if (result.outcome != TP360_OUTCOME_DONE)
            fprintf(stderr, "%s: %s\n", (char *)result.context, result.why);
        else if (started < count)
            started += start_next(client, &request, result.context);
    }
    printf("%ld done, %ld not done, %ld unknown\n", ended[TP360_OUTCOME_DONE],
           ended[TP360_OUTCOME_NOT_DONE], ended[TP360_OUTCOME_UNKNOWN]);
    tp360_client_destroy(client);
    return ended[TP360_OUTCOME_DONE] != count;
}
